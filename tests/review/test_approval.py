"""Approval by a second person, on the made-up plant of 35 valves whose design interval is 12 months."""

import io
import zipfile

import pytest
from starlette.testclient import TestClient

from silwatch.errors import InputError
from silwatch.journal.store import read_entries
from silwatch.review import recording
from silwatch.web.app import create_app
from silwatch.web.guard import Access, access_for
from silwatch.web.monitor import Monitor
from tests.review.plants import VALVES, rewrite
from tests.web.conftest import Dashboard

A, B = (("--name", name, "--reason", "Checked") for name in ("Reviewer A", "Reviewer B"))
EXTEND = ("Valves", "--interval", "18mo", "--checklist-yes", "--beyond")


@pytest.fixture
def plant(write_plant):
    return write_plant(**VALVES | {"toml": 'as_of = 2024-01-01\napproval = "on"\n'})


@pytest.fixture
def months(plant, run_json):
    return lambda *more: run_json("assess", plant, *more)["groups"][0]["interval"]["current_months"]


def test_an_extension_holds_only_from_a_second_persons_approval(plant, run, run_json, months):
    assert "Waiting for approval" in run("journal", "adopt", plant, *EXTEND, *A).output
    assert months() == 12
    refused = run("journal", "approve", plant, 1, "--name", " reviewer  a.", "--reason", "Mine")
    assert (refused.exit_code, "second person" in refused.output) == (2, True)
    run_json("journal", "approve", plant, 1, *B, "--as-of", "2024-02-01")
    assert (months(), months("--as-of", "2024-02-01")) == (12, 18)
    assert run("journal", "approve", plant, 1, *B).exit_code == 2
    assert run("journal", "undo", plant, 2, *B).exit_code == 2
    run_json("journal", "undo", plant, 1, *B)
    assert months("--as-of", "2024-02-01") == 12


def test_a_shortening_holds_at_once_and_undoing_it_waits(plant, run_json, months):
    run_json("journal", "adopt", plant, "Valves", "--interval", "6mo", *A)
    run_json("journal", "undo", plant, 1, *A)
    assert months() == 6
    run_json("journal", "undo", plant, 2, *B)
    run_json("journal", "undo", plant, 1, *A)
    assert months() == 6
    run_json("journal", "approve", plant, 4, *B)
    assert months() == 12


def test_what_waits_is_not_approved_by_new_files_or_by_the_setting(plant, run, run_json, months):
    run_json("journal", "adopt", plant, *EXTEND, *A)
    rewrite(plant / "silwatch.toml", '"on"', '"off"')
    assert months() == 12
    assert "files have changed" in run("journal", "approve", plant, 1, *B).output


def test_an_extension_cannot_be_approved_over_a_later_shortening(plant, run, run_json, months):
    run_json("journal", "adopt", plant, *EXTEND, *A)
    run_json("journal", "adopt", plant, "Valves", "--interval", "6mo", *A)
    assert "has since decided" in run("journal", "approve", plant, 1, *B).output
    assert months() == 6


def test_an_extension_cannot_be_approved_after_a_new_failure(plant, run, run_json):
    run_json("journal", "adopt", plant, *EXTEND, *A)
    run_json("journal", "classify", plant, "N2", "--class", "DU", *A)
    assert "added a DU failure" in run("journal", "approve", plant, 1, *B).output


def test_a_dismissal_waits(plant, run_json):
    (plant / "failures.csv").unlink()

    def dismissed():
        return [d["code"] for d in run_json("assess", plant)["doubts"] if d["dismissal"]]

    run_json("journal", "dismiss", plant, "no_records", *A)
    assert dismissed() == []
    run_json("journal", "approve", plant, 1, *B)
    assert dismissed() == ["no_records"]


def test_verified_names_come_from_the_operating_system(plant, run, run_json, months, monkeypatch):
    rewrite(plant / "silwatch.toml", '"on"', '"verified"')
    monkeypatch.setattr(recording, "account_name", lambda: "Reviewer A")
    run_json("journal", "adopt", plant, *EXTEND, *A)
    assert "Your name was typed" in run("journal", "approve", plant, 1, *B).output
    monkeypatch.setattr(recording, "account_name", lambda: "Reviewer B")
    run_json("journal", "approve", plant, 1, *B)
    assert months() == 18
    assert [entry.name_source for entry in read_entries(plant / "silwatch.db")] == ["account", "account"]


def test_a_shared_dashboard_vouches_for_no_name(plant, monkeypatch):
    monkeypatch.setattr(recording, "account_name", lambda: "Reviewer A")
    site = Dashboard(create_app(Monitor(plant), Access(shared=True)), base_url="http://127.0.0.1:8765")
    site.rule(site.page("/queue"), ["N2"], "safe")
    assert [entry.name_source for entry in read_entries(plant / "silwatch.db")] == ["typed"]


def test_a_review_is_closed_and_approved_behind_a_proxy_and_keeps_its_files(plant):
    access = access_for("127.0.0.1", password=None, proxy="127.0.0.2", name_header="X-User")
    app, base = create_app(Monitor(plant), access), "http://127.0.0.1:8765"
    first, second = (
        Dashboard(app, base_url=base, client=("127.0.0.2", 1), headers={"X-User": name}) for name in "ab"
    )
    for peer, headers in (
        ("127.0.0.1", [("X-User", "a")]),
        ("127.0.0.2", []),
        ("127.0.0.2", [("X-User", "a")] * 2),
    ):
        assert TestClient(app, base_url=base, client=(peer, 1)).get("/", headers=headers).status_code == 403

    assert "not closed until" in first.submit(first.page("/reviews"), "closing").text
    assert "1 decision waits" in second.get("/").text
    assert first.submit(first.page("/entry?number=1"), "approving", name="b").status_code == 422
    assert (
        "Approved by b (verified by the proxy)"
        in second.submit(second.page("/entry?number=1"), "approving").text
    )

    frozen = {name: first.get(f"/download?file={name}&entry=1") for name in ("summary.html", "results.xlsx")}
    rewrite(plant / "failures.csv", "UNK,Slow", "FTO,Slow")
    assert "2 dangerous undetected" in " ".join(first.get("/download?file=summary.html").text.split())
    assert "1 dangerous undetected" in " ".join(frozen["summary.html"].text.split())
    assert first.get("/download?file=results.xlsx&entry=1").content == frozen["results.xlsx"].content
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(frozen["results.xlsx"].content)).namelist()
    assert "files" not in first.get("/review.json?entry=1").json()
    assert first.get("/download?file=silwatch.db").status_code == 404


def test_whoever_approves_a_review_is_told_of_new_files(plant):
    client = Dashboard(create_app(Monitor(plant), Access()), base_url="http://127.0.0.1:8765")
    client.submit(client.page("/reviews"), "closing")
    assert not client.page("/entry?number=1").xpath("//*[@id='outdated']")
    rewrite(plant / "failures.csv", "UNK,Slow", "FTO,Slow")
    assert client.page("/entry?number=1").xpath("//*[@id='outdated']/a/@href") == ["/compare?before=1"]


def test_a_proxy_needs_an_address_and_a_header():
    for proxy, header in (("127.0.0.1", None), (None, "X-User"), ("gateway", "X-User")):
        with pytest.raises(InputError, match="IP address and the name of its header"):
            access_for("127.0.0.1", password=None, proxy=proxy, name_header=header)


def test_a_tags_extension_is_not_approved_over_a_later_shortening_of_its_group(plant, run, run_json):
    run_json("journal", "adopt", plant, "--tag", "V1", *EXTEND[1:], *A)
    run_json("journal", "adopt", plant, "Valves", "--interval", "6mo", *A)
    assert "shortened to 6 months" in run("journal", "approve", plant, 1, *B).output
    assert run_json("assess", plant)["advice"]["tags"][0]["current_months"] == 6


def test_undoing_a_change_that_also_shortened_a_test_waits(write_plant, run_json):
    groups = "group,design_rate,test_interval,partial_interval,partial_coverage\nValves,2.9e-6,12mo,1mo,60%"
    plant = write_plant(**VALVES | {"toml": 'as_of = 2024-01-01\napproval = "on"\n', "groups": groups})
    both = ("--tag", "V1", "--interval", "6mo", "--partial", "3mo", "--checklist-yes", "--beyond")
    run_json("journal", "adopt", plant, *both, *A)
    run_json("journal", "undo", plant, 1, *B)  # a rejection holds at once
    run_json("journal", "adopt", plant, *both, *A)
    run_json("journal", "approve", plant, 3, *B)
    run_json("journal", "undo", plant, 3, *A)
    assert run_json("assess", plant)["advice"]["tags"][0]["current_months"] == 6
    run_json("journal", "approve", plant, 5, *B)
    assert run_json("assess", plant)["advice"]["tags"][0]["current_months"] == 12
