"""The application is called in this process: no request here leaves it, whatever host it names."""

import pytest

from silwatch.errors import InputError
from silwatch.web import guard

PASSWORD = "a made-up password"


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:8765", "127.0.0.1", "[::1]:8765")),
        *(
            (host, 400)
            for host in ("other.example", "localhost.other.example", "192.0.2.7", "a@localhost", "")
        ),
    ],
)
def test_it_answers_to_this_computers_names_only(plant, dashboard, host, status):
    assert dashboard(plant).get("/revision", headers={"host": host}).status_code == status


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://other.example"},
        {"origin": "http://127.0.0.1:9999"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ],
)
def test_a_form_from_another_site_records_nothing(plant, dashboard, headers):
    client = dashboard(plant)
    queue = client.page("/queue")
    client.headers.update(headers)
    assert client.rule(queue, ["N2"], "safe").status_code == 403
    assert not (plant / "silwatch.db").exists()


@pytest.mark.parametrize("token", ["", "wrong", "blåbær"])
def test_every_form_needs_the_token(plant, dashboard, token):
    client = dashboard(plant)
    for url in ("/queue", "/queue/effect", "/notification?key=N2", "/adopt", "/reviews", "/entry?number=1"):
        assert client.post(url, data={"token": token}).status_code == 403


def test_a_form_that_is_too_large_is_refused(plant, dashboard):
    assert dashboard(plant).post("/queue", data={"reason": "x" * guard.LARGEST_FORM_BYTES}).status_code == 413


def test_pages_may_load_nothing_from_elsewhere_and_cannot_be_framed(plant, dashboard):
    policy = dashboard(plant).get("/queue").headers["content-security-policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


@pytest.mark.parametrize(
    ("host", "names"), [("0.0.0.0", ()), ("::", ()), ("", ()), ("127.0.0.1", ["plant.example"])]
)
def test_where_others_can_reach_it_it_needs_a_password(host, names):
    with pytest.raises(InputError, match="needs a password"):
        guard.access_for(host, password=None, names=names)
    with pytest.raises(InputError, match="too short"):
        guard.access_for(host, password="short", names=names)


def test_the_password_guards_pages_and_api_alike(plant, dashboard, monkeypatch):
    monkeypatch.setattr(guard, "WRONG_PASSWORD_SECONDS", 0)
    client = dashboard(plant, guard.access_for("0.0.0.0", password=PASSWORD, names=["Plant.example"]))
    client.headers["host"] = "plant.example:8765"
    for url in ("/queue", "/journal.csv", "/api/v1/status", "/api/v1/openapi.json"):
        assert client.get(url).status_code == 401
        assert client.get(url, auth=("anyone", "not the password")).status_code == 401
        assert client.get(url, headers={"authorization": "Basic ?"}).status_code == 401
        assert client.get(url, auth=("anyone", PASSWORD)).status_code == 200
