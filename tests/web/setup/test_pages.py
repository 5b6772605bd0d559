import tomllib

import openpyxl
import pytest

import silwatch
from silwatch.cli import serve
from silwatch.web.guard import Access
from silwatch.web.links import address
from tests.web.setup.plants import (
    EQUIPMENT,
    FAILURES,
    GROUPS,
    OWN_DOCUMENTS,
    SITE_FAILURES,
    contents,
    drop,
    du_failures,
    send,
)

pytestmark = pytest.mark.slow

SAVE = {"save": ""}


def sheet(client, step, table="failures", file=None):
    return client.page(address("/setup/sheet", table=table, file=file or f"{table}.csv", step=step))


def settings(folder):
    return tomllib.loads((folder / "silwatch.toml").read_text(encoding="utf-8"))


def lay(folder, toml=None, **tables):
    for name, text in ({"equipment": EQUIPMENT, "groups": GROUPS} | tables).items():
        (folder / f"{name}.csv").write_text(text)
    if toml:
        (folder / "silwatch.toml").write_text(toml)


def test_every_page_of_the_own_documents_opens_and_saving_it_unchanged_writes_nothing(folder, client):
    drop(client, {file.name: file.read_bytes() for file in OWN_DOCUMENTS.iterdir()})
    before = contents(folder)
    links = client.page("/setup").xpath("//table//a[contains(@href, 'sheet')]/@href")
    assert len(links) >= 4
    for link in links:
        for step in ("columns", "codes", "rows"):
            page = client.page(f"{link.rpartition('=')[0]}={step}")
            assert send(client, page, "sheet", SAVE).status_code == 200
    assert send(client, client.page("/setup/design"), "design", SAVE).url.path == "/"
    assert send(client, client.page("/setup/holdings"), "holdings").status_code == 200
    assert send(client, client.page("/setup"), "plant").status_code == 200
    assert contents(folder) == before


def test_a_file_that_is_not_recognised_can_be_named_and_left_out_again(folder, client):
    lay(folder, export="Thing,When,Why\nXV-1,2021-03-01,FTC\n")
    send(client, client.page("/setup/holdings"), "holdings", {"export.csv": "failures"})
    send(client, sheet(client, "columns", file="export.csv"), "sheet", SAVE | {"Failure mode": "2"})
    assert du_failures(client) == 1
    page = client.parsed(drop(client, {"failures 2023.csv": "Thing,When,Why\nXV-2,2023-03-01,FTC\n"}))
    send(client, page, "offer-1")
    assert du_failures(client) == 2
    send(client, client.page("/setup/holdings"), "holdings", {"export.csv": ""})
    assert (du_failures(client), settings(folder)["ignore"]) == (1, ["export.csv"])


def test_a_choice_for_one_file_keeps_the_other_readable(folder, client):
    lay(folder, failures=FAILURES, failures_2023="id,Thing,date,mode\nN3,XV-3,2023-03-01,FTC\n")
    send(client, sheet(client, "columns", file="failures_2023.csv"), "sheet", SAVE)
    assert (du_failures(client), sorted(settings(folder)["columns"]["failures"]["tag"])) == (
        2,
        ["Thing", "tag"],
    )


def test_rival_headings_and_the_order_of_dates_are_settled_on_the_page(folder, client):
    lay(folder, failures="id,tag,date,mode,Mode\nN1,XV-1,01/02/2021,FTC,ELU\n")
    assert client.get("/api/v1/groups").status_code == 503
    send(client, sheet(client, "columns"), "sheet", SAVE | {"date_order": "mdy"})
    assert du_failures(client) == 1
    assert str(silwatch.load_plant(folder).failures["date"][0]) == "2021-01-02"


def test_a_column_can_be_unchosen(folder, client):
    lay(folder, failures="id,tag,date,mode,class\nN1,XV-1,2021-03-01,FTC,safe\n")
    send(client, sheet(client, "columns"), "sheet", SAVE | {"Class": ""})
    assert (du_failures(client), settings(folder)) == (1, {"columns": {"failures": {"ignore": ["class"]}}})


def test_codes_and_filters_change_only_their_own_lines(folder, client):
    toml = (
        '# Ours\n[columns.failures]\ntag = "Thing"  # asked\n[codes.mode]\nv01 = "ELU"  # doubtful\n'
        '[keep.failures]\n"notification type" = ["M2"]\n'
    )
    lay(folder, toml, failures=SITE_FAILURES)
    send(client, sheet(client, "codes"), "sheet", SAVE | {"V01": "FTC"})
    assert du_failures(client) == 2
    page = client.parsed(send(client, sheet(client, "rows"), "sheet", {"Z9": "on"}))
    assert ("5 of 5 rows" in page.text_content(), du_failures(client)) == (True, 2)  # only tried
    send(client, page, "sheet", SAVE)
    assert du_failures(client) == 3
    assert (folder / "silwatch.toml").read_text() == toml.replace("ELU", "FTC").replace('"M2"', '"M2", "Z9"')


def test_the_words_of_orders_that_a_finding_asks_about_can_be_explained(folder, client):
    orders = "Order,tag,Actual finish,Description,System status\n1,XV-1,2021-05-01,Proof test XV-1,TECO\n"
    lay(folder, failures=FAILURES, tests=orders + "2,XV-2,2021-05-01,Rutine QX XV-2,TECO\n")
    page = sheet(client, "codes", "tests")
    (field,) = page.xpath("//select[option[1]='Not known']/@name")
    send(client, page, "sheet", SAVE | {field: "proof"})
    assert silwatch.load_plant(folder).tests.height == 2


def test_a_value_that_would_drop_others_with_it_is_refused(folder, client):
    lay(folder, failures="id,tag,date,mode,Order type\nN1,XV-1,2021-03-01,FTC,A\nN2,XV-2,2021-03-01,ELU,?\n")
    assert send(client, sheet(client, "rows"), "sheet", SAVE, without=["?"]).status_code == 422
    assert du_failures(client) == 1


def test_a_form_for_files_that_have_since_changed_saves_nothing(folder, client):
    lay(folder, failures=SITE_FAILURES)
    page = sheet(client, "columns")
    (folder / "failures.csv").write_text(FAILURES)
    assert send(client, page, "sheet", SAVE).status_code == 422
    assert not (folder / "silwatch.toml").exists()


def test_settings_that_cannot_be_read_are_shown_and_can_be_put_away(folder, client):
    lay(folder, "name = North", failures=FAILURES)
    page = client.page("/")
    assert "not valid TOML" in page.text_content()
    send(client, page, "put-away", {"put_away": ""})
    assert (du_failures(client), b"name = North" in contents(folder).values()) == (1, True)


def test_settings_that_decisions_rest_on_are_not_put_away(folder, client, run):
    lay(folder, failures=FAILURES)
    run("journal", "exclude", folder, "N2", "--name", "Reviewer A", "--reason", "Wrong tag")
    (folder / "silwatch.toml").write_text("approval = on")
    client.post("/setup/settings", data=dict(client.page("/").forms[0].form_values()) | {"put_away": ""})
    assert (folder / "silwatch.toml").exists()


@pytest.mark.parametrize("approval", ["on", "verified"])
def test_a_shared_dashboard_gives_no_way_round_approval(folder, dashboard, approval):
    lay(folder, f'approval = "{approval}"', failures=FAILURES)
    before, client = contents(folder), dashboard(folder, Access(shared=True))
    answers = [
        send(client, client.page("/setup/design"), "design", SAVE | {"Test interval of Valves": "3y"}),
        send(client, sheet(client, "rows"), "sheet", SAVE, without=["FTC"]),
        drop(client, {"failures 2023.csv": FAILURES}),
    ]
    assert ["ask for approval" in answer.text for answer in answers] == [True] * 3
    assert contents(folder) == before


def test_the_plants_name_and_first_day(folder, client):
    lay(folder, failures=FAILURES)
    assert send(client, client.page("/setup"), "plant", {"start": "soon"}).status_code == 422
    send(client, client.page("/setup"), "plant", {"name": 'A "B"', "start": "2022-01-01"})
    assert (du_failures(client), silwatch.load_plant(folder).name) == (0, 'A "B"')


def test_design_values_start_empty_may_wait_and_must_be_readable(folder, client):
    drop(client, {"equipment.csv": EQUIPMENT + "PI-1,=Gauges <b>,2020-01-01\n", "failures.csv": FAILURES})
    page = client.page("/setup/design")
    assert page.xpath("//input[@class='design_rate' or @class='test_interval']/@value") == [""] * 4
    refused = send(client, page, "design", SAVE | {"Design rate of Valves": "low"})
    assert (refused.status_code, (folder / "groups.csv").exists()) == (422, False)
    assert client.parsed(refused).xpath("//input[@value='low']")
    half = send(client, page, "design", SAVE | {"Design rate of Valves": "2e-6"})
    assert (half.url.path, "\n =Gauges <b>," in (folder / "groups.csv").read_text()) == (
        "/setup/design",
        True,
    )
    rest = SAVE | {"Test interval of Valves": "1y", "Dangerous modes of Valves": "FTC"}
    assert send(client, client.parsed(half), "design", rest, without=["Assess =Gauges <b>"]).url.path == "/"
    assert (du_failures(client), list(silwatch.load_plant(folder).groups)) == (1, ["Valves"])


def test_a_groups_table_in_another_dialect_keeps_all_else(folder, client):
    lay(folder, equipment=EQUIPMENT + "PT-1,Pressure transmitter,2020-01-01\n", failures=FAILURES)
    heading = "Notiz;group;design_rate (FIT);test_interval;dangerous_modes"
    (folder / "groups.csv").write_bytes(
        f'{heading}\r\n"geprüft; gut";Valves;2100,5;1y;FTC\r\n'.encode("cp1252")
    )
    typed = {"Test interval of Valves": "6 months", "Assess Pressure transmitter": "yes"}
    typed |= {"Design rate of Pressure transmitter": "500", "Test interval of Pressure transmitter": "1y"}
    typed |= {"Dangerous modes of Pressure transmitter": "FTF"}
    page = client.page("/setup/design")
    assert "Design rate (FIT)" in page.text_content()
    assert send(client, page, "design", SAVE | typed).url.path == "/"
    assert (folder / "groups.csv").read_bytes().decode("cp1252") == (
        f'{heading};modes_checked\r\n"geprüft; gut";Valves;2100,5;6 months;FTC;\r\n'
        ";Pressure transmitter;500;1y;FTF;no\r\n"
    )


def test_what_was_changed_in_excel_meanwhile_is_not_undone(folder, client):
    lay(folder, failures=FAILURES)
    page = client.page("/setup/design")
    (folder / "groups.csv").write_text(GROUPS.replace("2e-6", "3e-6"))
    assert send(client, page, "design", SAVE | {"Design rate of Valves": "4e-6"}).status_code == 422
    send(client, page, "design", SAVE | {"Test interval of Valves": "2y"})
    assert (folder / "groups.csv").read_text() == GROUPS.replace("2e-6,12 months", "3e-6,2y")


def test_a_groups_workbook_is_shown_and_never_written(folder, client):
    book = openpyxl.Workbook()
    for line in GROUPS.splitlines():
        book.active.append(line.split(","))
    book.save(folder / "groups.xlsx")
    (folder / "equipment.csv").write_text(EQUIPMENT)
    before, page = contents(folder), client.page("/setup/design")
    assert "12 months" in page.text_content()
    assert send(client, page, "design", SAVE).status_code == 422
    assert contents(folder) == before


@pytest.mark.parametrize("path", ["clash", "settings", "holdings", "design", "sheet", "files"])
def test_every_form_needs_the_token(client, path):
    assert client.post(f"/setup/{path}", data={"token": "wrong"}).status_code == 403


def test_a_plant_of_one_file_has_no_set_up(folder, dashboard):
    lay(folder)
    assert dashboard(folder / "groups.csv").get("/setup").status_code == 404


def test_without_a_folder_it_takes_this_one_but_never_the_home_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert serve._default_folder().samefile(folder)
    monkeypatch.setattr(serve.Path, "home", lambda: folder)
    assert serve._default_folder().samefile(folder / "Silwatch plant")
