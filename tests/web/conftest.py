import contextlib
import json
import os
import subprocess
import sys

import lxml.html
import pytest
from starlette.testclient import TestClient

from silwatch.web.app import create_app
from silwatch.web.guard import Access
from silwatch.web.monitor import Monitor
from tests.review.plants import VALVES


class Dashboard(TestClient):
    """A visitor without scripts, who fills in the forms that the pages give."""

    def page(self, url, status=200):
        response = self.get(url)
        assert response.status_code == status, response.text
        return self.parsed(response)

    def parsed(self, response):
        return lxml.html.fromstring(response.text, base_url=str(response.url))

    def submit(self, page, form_id, *, action=None, **typed):
        """Submit a form of `page` as it stands, but for the `typed` fields. A list gives several values."""
        form = page.get_element_by_id(form_id)
        fields = {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value)
        signed = {"name": "Reviewer A", "reason": "Seen on site"}
        return self.post(action or form.action or page.base_url, data=fields | signed | typed)

    def rule(self, page, ids, decision, **typed):
        """Tick notifications in a page of the queue, and decide on them."""
        items = [page.xpath("//input[@aria-label=$label]/@value", label=f"Tick {name}")[0] for name in ids]
        return self.submit(page, "ruling", item=items, decision=decision, **typed)


@pytest.fixture
def plant(write_plant):
    return write_plant(**VALVES)


@pytest.fixture(scope="session")
def dashboard():
    """The dashboard of a plant folder, in this process."""

    def open_dashboard(folder, access=None, **dates):
        app = create_app(Monitor(folder, **dates), access or Access())
        return Dashboard(app, base_url="http://127.0.0.1:8765")

    return open_dashboard


@pytest.fixture
def serve():
    """Start `silwatch serve` on a free port of this computer, and give the process and its address.

    SILWATCH_COMMAND names an installed `silwatch` to start in the place of the checkout's.
    """
    installed = os.environ.get("SILWATCH_COMMAND")
    program = [installed] if installed else [sys.executable, "-m", "silwatch"]
    with contextlib.ExitStack() as stack:

        def start(folder):
            command = [*program, "serve", str(folder), "--port", "0", "--json"]
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            stack.callback(process.kill)
            return process, json.loads(process.stdout.readline())["url"]

        yield start
