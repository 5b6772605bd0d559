"""The valves' rate is 1.58e-6 per hour, so λτ/2 is 3.5e-3 at 6 months, 6.9e-3 at 12 and 1.4e-2 at 24."""

import io
import json
from datetime import date
from pathlib import Path

import lxml.html
import openpyxl
import pytest

from silwatch.assessment.assess import assess
from silwatch.journal.store import read_document
from silwatch.plant.decisions import Adoption, ClosedReview, Decisions
from silwatch.readers.load import load_plant
from silwatch.report.assessment.downloads import review_files
from silwatch.report.review.comparison import comparison_sections
from silwatch.report.review.period import period_view
from silwatch.review.adoption import Choice, adopt_intervals
from silwatch.review.closing import close_review, review_document
from silwatch.review.comparison import compare_reviews
from silwatch.review.period import operated_period
from tests.review.plants import SIGNED, VALVES, casework_of

TIGHT = VALVES | {
    "failures": "id,tag,date,mode\nN1,V1,2021-06-01,FTO\nN2,V2,2022-05-01,ELU\nN3,V3,2023-04-01,ELU",
    "functions": VALVES["functions"].replace("0.03", "0.005"),
}


@pytest.fixture
def plant(write_plant):
    return write_plant(**TIGHT)


def decided(*adopted, closed=()):
    adoptions = (
        Adoption(entry=1, group="Valves", months=months, effective=date(*day), name="A", reason="Seen")
        for months, day in adopted
    )
    reviews = tuple(ClosedReview(entry=1, as_of=date(*day)) for day in closed)
    return Decisions(adoptions=tuple(adoptions), reviews=reviews)


def test_a_shortening_does_not_mend_the_period_that_it_ends(plant):
    before = review_document(casework_of(plant).assess())
    adopt_intervals(casework_of(plant).assess(), [Choice(group="Valves", months=6)], SIGNED)
    entry = close_review(casework_of(plant).assess(), title="Review 2023", signature=SIGNED)
    frozen = read_document(plant / "silwatch.db", entry)
    assert entry.details["functions_missing_target"] == 1
    assert frozen["operated"]["functions"] == before["operated"]["functions"]
    assert frozen["operated"]["intervals"] == [
        {"group": "Valves", "tags": 35, "operated_months": 12, "months": 6}
    ]
    view = period_view(frozen)
    assert view.headline.tone == "red"
    assert [side.pfd_actual for side in view.ahead[0]] == pytest.approx([6.9e-3, 3.5e-3], rel=0.02)
    operated, ahead, *_ = comparison_sections(compare_reviews(before, frozen, titles=("A", "B")))
    assert (len(operated.rows), len(ahead.rows)) == (0, 1)


def test_every_file_of_that_review_opens_with_the_miss(plant):
    adopt_intervals(casework_of(plant).assess(), [Choice(group="Valves", months=6)], SIGNED)
    assessment = casework_of(plant).advise()
    files = review_files(assessment, "Review 2023", review_document(assessment))
    book = openpyxl.load_workbook(io.BytesIO(files["results.xlsx"]))
    openings = [[cell.value for cell in book.worksheets[0]["A"][1:3]]] + [
        lxml.html.fromstring(files[name]).xpath("//p[@class='headline']/text()")
        for name in ("summary.html", "report.html")
    ]
    for first, second in openings:
        assert first == "As operated, 1 of 1 safety function missed the PFD target (Blowdown)."
        assert second.startswith("At today's intervals: ")
    assert "Misses target" in list(book["As operated"].values)[-1]


@pytest.mark.parametrize(
    ("decisions", "pfd"),
    [
        (decided((6, (2023, 12, 1))), 6.9e-3),
        (decided((6, (2020, 1, 1))), 3.5e-3),  # before any valve was in service
        (decided((6, (2023, 1, 1)), closed=[(2023, 1, 1)]), 3.5e-3),
        (decided((6, (2023, 1, 1)), closed=[(2022, 1, 1), (2024, 1, 1)]), 6.9e-3),
        (decided((24, (2022, 1, 1)), (6, (2023, 1, 1))), 1.4e-2),
        (decided((24, (2024, 1, 1))), 6.9e-3),  # it has not been operated yet
    ],
)
def test_the_period_is_judged_on_its_longest_interval(plant, decisions, pfd):
    (function,) = operated_period(assess(load_plant(plant), decisions=decisions)).functions
    assert function.pfd_actual == pytest.approx(pfd, rel=0.02)


def test_the_period_keeps_the_assessments_own_options(plant):
    options = {"as_of": date(2023, 6, 1), "start": date(2021, 3, 1), "estimator": "empirical"}
    was = assess(load_plant(plant), **options)
    period = operated_period(assess(load_plant(plant), decisions=decided((6, (2023, 6, 1))), **options))
    assert (period.since, period.functions[0].pfd_actual) == (options["start"], was.functions[0].pfd_actual)


def test_tests_that_were_late_in_truth_are_named(plant):
    document = review_document(assess(load_plant(plant), decisions=decided((6, (2020, 1, 1)))))
    document["operated"]["functions"][0] |= {"meets_target": True, "as_operated": {"pfd_avg": 0.006}}
    assert period_view(document).warnings == [
        "On the recorded test dates, the PFD was above the target for Blowdown."
    ]


def test_a_review_of_the_first_release_opens_and_compares(plant):
    released = Path(__file__).parents[1] / "release" / "released" / "journal.json"
    now = review_document(casework_of(plant).assess())
    for frozen in json.loads(released.read_text(encoding="utf-8"))["reviews"].values():
        view = period_view(frozen)
        assert len(view.functions) == len(frozen["assessment"]["functions"])
        assert bool(view.warnings) == any(group["adoption"] for group in frozen["assessment"]["groups"])
        changes = compare_reviews(frozen, now, titles=("Then", "Now"))
        assert [c.name for c in changes.operated if c.change == "added"] == ["Blowdown"]
