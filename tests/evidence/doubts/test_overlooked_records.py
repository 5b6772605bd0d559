"""Failures that stand in the plant's folder, where a code, a heading or a choice keeps them from the count.

The plant has two DU failures in `HOURS`, so each further one raises the rate by 1 / `HOURS`.
"""

import pytest
from pytest import approx

from silwatch.plant.decisions import ClosedReview, Decisions
from tests.assessment.careful.plants import AS_OF, HOURS, Valves, day, keys, verdicts

UNREAD = ["unmatched:Unread records"]


@pytest.fixture
def plant(tmp_path):
    return Valves(tmp_path)


@pytest.mark.parametrize("column", ["description", "long_text"])
@pytest.mark.parametrize(
    ("mode", "text"),
    [
        ("STD", "Valve did not close on ESD"),
        ("FTO", "Stuck open; stem seized"),
        ("SER", "Wouldn’t fully shut"),
        ("ELU", "Failed to trip"),
        ("STD", "Valve should have closed but did not close"),
        ("STD", "Verify trip: stuck open"),
        ("STD", "Ventil schließt nicht"),
    ],
)
def test_a_harmless_mode_does_not_outrank_its_text(plant, column, mode, text):
    for year in (1, 3, 5, 7):
        plant.notify("V30", day(year, 100), mode, **{column: text})
    result = plant.assess()
    assert keys(result) == ["unclassified:Valves"]
    assert (result.groups[0].rate, result.groups[0].careful_rate) == approx((2 / HOURS, 6 / HOURS))
    assert verdicts(result)[0] == "unproven"


@pytest.mark.parametrize(
    "row",
    [
        {"mode": "FTO", "description": "Did not open after the reset"},
        {"mode": "SER", "description": "Cover not closed; no shutdown needed"},
        {"mode": "SER", "long_text": "Paint it. If the valve does not close call the control room."},
        {"mode": "SER", "description": "No failure to close observed; checked for stuck open"},
        {"mode": "SER", "description": "Paint on a fail to close valve"},
        {"mode": "STD", "description": "Junction box lid did not close", "class": "safe"},
    ],
)
def test_other_words_and_a_stated_class_leave_it_harmless(plant, row):
    plant.notify("V30", day(3, 100), **row)
    assert keys(plant.assess()) == []


def test_a_pass_after_a_failed_attempt_is_du_in_the_careful_reading_unless_it_is_notified(plant):
    for row in plant.tests:
        if row["tag"] in ("V20", "V30") and day(2) <= row["date"] <= day(4):
            row["remarks"] = "Failed to close at first attempt; freed and retested OK"
    result = plant.assess()
    assert keys(result) == ["stray_failures:Valves, test remarks"]
    # Six such tests, of which that of V20 in year 2 has its notification.
    assert result.groups[0].careful_rate == approx(7 / HOURS)
    assert verdicts(result)[0] == "unproven"


def with_results_under(plant, heading, good, bad):
    for number, row in enumerate(plant.tests):
        del row["result"]
        row[heading] = good if number % 40 else bad


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Acceptance", "Accepted", "Rejected"),
        ("Valuation", "A", "R"),
        ("Outcome code", "1", "2"),
        ("Col 7", "Sat", "Unsat"),
        ("Col 7", "pass", "fail"),
        ("Closed on demand?", "Y", "N"),
        ("Failed", "no", "X"),
    ],
)
def test_results_that_are_not_read_leave_every_function_unproven(plant, heading, good, bad):
    with_results_under(plant, heading, good, bad)
    result = plant.assess()
    assert (keys(result), verdicts(result)) == (UNREAD, ["unproven"] * 2)
    assert heading in result.doubts[0].message

    settings = plant.folder / "silwatch.toml"
    settings.write_text(f'[columns.tests]\nignore = ["{heading}"]')
    assert verdicts(plant.assess()) == ["meets"] * 2
    settings.write_text(
        f'[columns.tests]\nresult = "{heading}"\n[codes.result]\n{good} = "pass"\n{bad} = "fail"'
    )
    assert plant.assess().groups[0].du_failures == 2 + 10


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Valuation", "A", "A"),
        ("Shift", "Day", "Night"),
        ("Valuation type", "C1", "C2"),
        ("Accepted by", "AB", "CD"),
    ],
)
def test_a_column_that_can_hide_no_failure_is_no_doubt(plant, heading, good, bad):
    with_results_under(plant, heading, good, bad)
    assert keys(plant.assess()) == []


@pytest.mark.parametrize(("usual", "rare"), [("", "Mangel"), ("-", "Mangel"), ("Mangel", "OK")])
def test_the_commonest_code_is_no_pass_beside_empty_cells_or_a_known_pass(plant, usual, rare):
    with_results_under(plant, "Befund", usual, rare)
    assert keys(plant.assess()) == UNREAD


@pytest.mark.parametrize(("name", "doubts"), [("Unit 2 export.xlsx", UNREAD), ("Unit 2 backup.xlsx", [])])
def test_a_workbook_that_cannot_be_opened_is_not_taken_to_hold_nothing(plant, name, doubts):
    (plant.folder / name).write_bytes(b"PK\x03\x04 cut short")
    assert keys(plant.assess()) == doubts


def test_a_first_attempt_beside_the_result_is_doubted_anew_as_more_fail(plant):
    for row in plant.tests:
        row["First attempt"] = "Pass"
    plant.test("V20", day(2), result="fail")
    plant.tests[-1]["First attempt"] = "Fail"
    assert keys(plant.assess()) == []
    plant.tests[0]["First attempt"] = "Fail"
    result = plant.assess()
    assert (keys(result), verdicts(plant.assess(dismissed=result.doubts))) == (UNREAD, ["meets"] * 2)
    plant.tests[1]["First attempt"] = "Fail"
    assert verdicts(plant.assess(dismissed=result.doubts)) == ["unproven"] * 2


@pytest.mark.parametrize(("heading", "doubts"), [("Acceptance", UNREAD), ("Approval status", [])])
def test_a_list_of_failed_tests_under_strange_headings_is_not_passed_over(plant, heading, doubts):
    rows = "".join(f"V{n},{day(n)},Rejected\n" for n in range(1, 6))
    (plant.folder / "Contractor.csv").write_text(f"Item,Done,{heading}\n{rows}")
    assert keys(plant.assess()) == doubts


def test_an_old_list_is_a_copy_only_if_its_failures_are_read_elsewhere(plant):
    old = plant.folder / "failures old.csv"
    old.write_text(f"id,tag,date,mode\nN0,V20,{day(2)},FTC\n")
    assert keys(plant.assess()) == []
    old.write_text(f"id,tag,date,mode\nN0,V20,{day(2)},FTC\nA7,V33,{day(1)},FTC\n")
    assert keys(plant.assess()) == UNREAD


@pytest.mark.parametrize(("code", "doubts"), [("FTC", UNREAD), ("Air", [])])
def test_a_list_of_failures_under_strange_headings_is_not_passed_over(plant, code, doubts):
    rows = "".join(f"{n},V{n},{day(n)},Seen by the operator,{code}\n" for n in range(1, 6))
    (plant.folder / "Legacy CMMS.csv").write_text(f"Ref,Item,Raised,Fault found,Code\n{rows}")
    assert keys(plant.assess()) == doubts
    (plant.folder / "silwatch.toml").write_text('ignore = ["Legacy CMMS.csv"]')
    assert keys(plant.assess()) == []


def test_failures_that_a_closed_review_counted_do_not_vanish(plant):
    def doubts(counted, **more):
        review = ClosedReview(entry=1, as_of=day(9), du_records=counted)
        return keys(plant.assess(decisions=Decisions(reviews=(review,)), **more))

    assert doubts(2 + 3) == ["unmatched:Closed review"]
    assert doubts(2 + 2) == []
    assert doubts(2 + 2, start=day(3)) == ["unmatched:Closed review"]  # the failure of year 2 is left out
    assert doubts(2 + 3, as_of=day(8, 30)) == []
    for tag in ("V30", "V31", "V32"):  # later failures do not stand in for them
        plant.notify(tag, AS_OF)
    assert "unmatched:Closed review" in doubts(2 + 3)
