import json

GROUPS = "group,design_rate,test_interval,dangerous_modes\nValves,2.9e-6,12mo,FTC"
EQUIPMENT = "tag,group,in_service\nA,Valves,2020-01-01"


def suggested_settings(output):
    lines = output.partition("keep those that are right\n")[2]
    return lines.partition("The plant can be assessed")[0]


def test_it_tells_how_each_column_was_read(run_json, write_plant):
    failures = "List 1\nLocation;Failed Date;Problem Code;Cost\nA;03/15/21;01-FTC;5\nA;04/01/22;V9;5"
    folder = write_plant(groups=GROUPS, equipment=EQUIPMENT, failures=failures)
    (folder / "photo.png").write_bytes(b"")
    document = run_json("check", folder)
    table = document["tables"][2]
    assert (table["table"], table["heading_row"], table["rows"]) == ("failures", 2, 2)
    assert [(column["heading"], column["column"], column["note"]) for column in table["columns"]] == [
        ("Location", "tag", ""),
        ("Failed Date", "date", "month first"),
        ("Problem Code", "mode", ""),
        ("Cost", None, "ignored"),
    ]
    assert document["ignored"] == [{"file": "photo.png", "reason": "not a table"}]
    assert {code["text"]: code["meaning"] for code in document["codes"]} == {"01-FTC": "FTC", "V9": None}


def test_its_lines_for_the_settings_mend_the_plant(run, run_json, write_plant):
    failures = "Tag-Nr,Found,Symptom\nA,2021-03-15,FTC"
    folder = write_plant(groups=GROUPS, equipment=EQUIPMENT, failures_1=failures, failures_2=failures)
    result = run("check", folder)
    assert result.exit_code == 2 and "has no date column" in result.stderr
    (folder / "silwatch.toml").write_text(suggested_settings(result.stdout), encoding="utf-8")
    assert run_json("assess", folder)["groups"][0]["du_failures"] == 1


def test_errors_come_in_the_one_json_document(run, write_plant):
    result = run("check", write_plant(groups=GROUPS.replace("12mo", "12")), "--json")
    document = json.loads(result.stdout)
    assert result.exit_code == 2
    assert (document["tables"][0]["file"], document["errors"][0]["value"]) == ("groups.csv", "12")


def test_it_includes_the_findings_that_depend_on_the_dates(run_json, write_plant):
    folder = write_plant(groups=GROUPS, equipment=EQUIPMENT, failures="tag,date,mode\nA,2019-03-15,FTC")
    findings = run_json("check", folder, "--as-of", "2024-01-01")["findings"]
    assert any(row["file"] == "failures.csv" for finding in findings for row in finding["rows"])


def test_a_heading_cannot_steer_the_terminal(run, write_plant):
    result = run(
        "check",
        write_plant(groups=GROUPS, equipment="tag,group,in_service,[red]\x1b[2Jx\nA,Valves,2020-01-01,"),
    )
    assert "[red]" in result.stdout and "\x1b" not in result.stdout


def test_a_period_that_assess_refuses_does_not_pass_the_check(run, write_plant):
    plant = write_plant(groups="group,design_rate,test_interval\nValves,2e-6,12mo")
    result = run("check", plant, "--from", "2024-01-01", "--as-of", "2023-01-01")
    assert result.exit_code == 2
    assert "after it ends" in result.stderr
