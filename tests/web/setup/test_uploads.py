import io
import tomllib

import pytest

from silwatch.errors import InputError
from silwatch.readers import limits
from silwatch.readers.options import Format
from silwatch.web import guard
from silwatch.web.setup import uploads
from tests.web.setup.plants import EQUIPMENT, FAILURES, GROUPS, contents, drop, du_failures, send

pytestmark = pytest.mark.slow

PLANT = {"equipment.csv": EQUIPMENT, "groups.csv": GROUPS, "failures.csv": FAILURES}
NEXT_YEAR = "id,tag,date,mode\nN3,XV-3,2023-03-01,FTC\nN4,XV-4,2023-04-01,FTC\n"


@pytest.mark.parametrize(
    "name",
    [
        *("../up.csv", "..\\up.csv", "sub/in.csv", "C:in.csv", "a.csv:stream.csv", ".hidden.csv", "~$a.xlsx"),
        *("CON.csv", "nul .txt", "com1.tar.csv", "a.csv.", "a.csv ", "a\x00.csv", "a\u202e.csv", "*.csv"),
        *("silwatch.toml", "SILWATCH.DB", "silwatch.db-wal", "silwatch.toml.txt", "a.silwatch.db.csv"),
        *("a.bak", "run.exe", "", "x" * 300 + ".csv"),
    ],
)
def test_a_name_that_is_no_plain_name_of_a_table_is_refused(folder, name):
    with pytest.raises(InputError):
        uploads.receive(folder, name, io.BytesIO(FAILURES.encode()), Format())
    assert list(folder.parent.rglob("*")) == [folder]


def test_good_files_are_taken_and_the_others_named(folder, client):
    files = {"Prüfung 2.csv": FAILURES, "../up.csv": FAILURES, "old.csv": b"SQLite format 3\0", "no.csv": b""}
    response = drop(client, files)
    refused = client.parsed(response).get_element_by_id("refusal").findall(".//li")
    assert (response.status_code, [li.text.partition(":")[0] for li in refused]) == (422, list(files)[1:])
    assert sorted(path.name for path in folder.parent.rglob("*")) == ["North", "Prüfung 2.csv"]


def test_files_need_the_token_and_keep_to_the_limit(folder, client, monkeypatch):
    assert drop(client, PLANT, token="wrong").status_code == 403
    monkeypatch.setattr(limits, "FILE_BYTES", 50)
    assert "the limit is 50" in drop(client, {"failures.csv": FAILURES}).text
    assert drop(client, {"failures.csv": "x" * (guard.LARGEST_FORM_BYTES + 51)}).status_code == 413
    assert contents(folder) == {}


def test_only_the_address_for_files_takes_more_than_a_form(folder, client):
    large = "a,b\n" + "1,2\n" * (guard.LARGEST_FORM_BYTES // 4)
    assert client.post("/queue", files={"files": ("a.csv", large)}).status_code == 413
    assert client.post(guard.UPLOAD_PATH, data={"text": large}).status_code == 413
    assert drop(client, {"a.csv": large}).status_code == 200
    assert contents(folder) == {"a.csv": large.encode()}


@pytest.mark.parametrize("link", ["failures.csv", ".silwatch-waiting"])
def test_nothing_is_written_through_a_link(folder, client, tmp_path, link):
    (outside := tmp_path / "outside").mkdir()
    try:
        (folder / link).symlink_to(outside if link[0] == "." else outside / "failures.csv")
    except OSError:
        pytest.skip("This account may make no links.")
    assert drop(client, {"failures.csv": FAILURES}).status_code == 422
    assert list(outside.iterdir()) == []


def test_next_years_export_is_one_more_drop(client):
    assert "Show the verdict" in drop(client, PLANT).text
    assert du_failures(client) == 1
    assert client.page("/").xpath("//a[@href='/setup']")
    drop(client, {"failures 2023.csv": NEXT_YEAR})
    assert du_failures(client) == 3


@pytest.mark.parametrize("settings", ["", '[files]\nfailures = "failures.csv"\n'])
@pytest.mark.parametrize(("choice", "counted"), [("both", 3), ("replace", 2), ("discard", 1)])
def test_a_file_of_the_same_name_waits_for_a_choice(folder, client, choice, counted, settings):
    drop(client, PLANT)
    (folder / "silwatch.toml").write_text(settings)
    assert "1 file was there already" in drop(client, {"failures.csv": FAILURES}).text
    page = client.parsed(drop(client, {"FAILURES.csv": NEXT_YEAR}))
    assert "lacks 2 of the old one's 2 rows" in page.find_class("loss")[0].text_content()
    assert du_failures(client) == 1
    assert send(client, page, "clash", {"choice": choice}).status_code == 200
    assert du_failures(client) == counted
    assert FAILURES.encode() in contents(folder).values()
    assert not (folder / ".silwatch-waiting").exists()


def test_no_function_meets_its_target_while_a_dropped_file_waits(client):
    def verdict():
        return client.get("/api/v1/functions").json()["functions"][0]["verdict"]

    functions = "function,subsystem,voting,tag,pfd_target\nTrip,Valve,1oo1,XV-1,0.1\n"
    drop(client, PLANT | {"functions.csv": functions})
    assert verdict() == "meets"
    page = client.parsed(drop(client, {"failures.csv": NEXT_YEAR}))
    assert verdict() == "unproven"
    assert "A new failures.csv has been dropped, and is not read yet." in client.get("/").text
    send(client, page, "clash", {"choice": "discard"})
    assert verdict() == "meets"


def test_records_that_are_not_read_can_be_left_out_with_a_button(folder, client):
    tests = "tag,date,Acceptance\nXV-1,2021-01-01,Accepted\nXV-2,2021-01-01,Rejected\n"
    legacy = "Ref,Item,Raised,Code\n1,XV-1,2020-05-01,FTC\n2,XV-2,2020-06-01,FTC\n"
    drop(client, PLANT | {"tests.csv": tests, "Legacy.csv": legacy})
    for left in (2, 1):
        assert "Unread records" in client.get("/doubts").text
        page = client.page("/setup")
        assert len(links := page.xpath("//form[starts-with(@id, 'exclusion')]//a/@href")) == left
        assert all(client.get(link).status_code == 200 for link in links)
        send(client, page, "exclusion-1")
    assert "Unread records" not in client.get("/doubts").text
    assert tomllib.loads((folder / "silwatch.toml").read_text()) == {
        "ignore": ["Legacy.csv"],
        "columns": {"tests": {"ignore": ["Acceptance"]}},
    }


def test_reading_both_counts_a_notification_once_and_loses_no_file(folder, client):
    drop(client, PLANT)
    for extra, counted in (("N3,XV-3,2023-03-01,FTC\n", 2), ("N4,XV-4,2023-04-01,FTC\n", 3)):
        page = client.parsed(drop(client, {"failures.csv": FAILURES + extra}))
        assert "has all of the old one's 2 rows" in page.text_content()
        send(client, page, "clash", {"choice": "both"})
        assert du_failures(client) == counted
    assert len(contents(folder)) == 5
