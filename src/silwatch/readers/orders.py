"""Telling an order list from a plain table of tests, and which of its dates says that work was done."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import polars as pl

from silwatch.errors import Problem
from silwatch.plant.codes import Codes
from silwatch.plant.findings import Finding
from silwatch.plant.work import FINALLY_CONFIRMED, TEST_KINDS
from silwatch.readers.filters import is_type_heading
from silwatch.readers.headings import Match
from silwatch.readers.options import SETTINGS_FILE, toml_line
from silwatch.readers.vocabulary import ACTUAL_FINISH, ORDER_NUMBER, key

_FINISHES = frozenset(map(key, ACTUAL_FINISH.split(", ")))
_TEST_DATES = frozenset({"testdate", "testedon", "pruefdatum"})
# In order of their likely nearness to the day of the work.
_NOT_TEST_DATES = (
    re.compile("bas(?:ic)?(?:fin|end|start).*|eck(?:end|start).*|g[ls]trp"),
    re.compile("(?:sched|targ|plan|due).*(?:date|finish|start)|created.*|angelegtam|erdat|report(?:ed)?date"),
    re.compile("notif(?:ication)?date|meldungsdatum|qmdat"),
)
_BASIC_START = re.compile("bas(?:ic)?start(?:date)?|eckstart(?:termin)?|gstrp")
_REMARKS = re.compile(
    "(?:completion|closing|closeout|technician|test)?(?:remarks?|comments?|notes?)|longtext|longdescription|"
    "langtext|bemerkung(?:en)?|kommentare?|confirmationtext|rueckmeldetext|merknad(?:er)?|"
    "actions?taken|observations?|findings"
)
_AS_FOUND = re.compile("(?:result)?asfound(?:result|condition|status)?|vorgefunden|istzustand")
_SAMPLE = 500


def _is_finish(match: Match) -> bool:
    return key(match.heading.partition("(")[0]) in _FINISHES


def dates_of_tests(found: list[Match]) -> list[Match]:
    """Beside an actual finish, a bare `Date` may be the planned one, and must not stand in for it."""
    if not any(map(_is_finish, found)):
        return found
    return [m for m in found if m.rank < 0 or _is_finish(m) or key(m.heading) in _TEST_DATES]


def remarks_among(spare: Mapping[str, str]) -> list[str]:
    """The positions of the columns with free comments on a test."""
    return [at for at, name in spare.items() if _REMARKS.fullmatch(key(name))]


def as_found_among(spare: Mapping[str, str], cells: pl.DataFrame, codes: Codes) -> list[str]:
    """The positions of the columns that say pass or fail of an item before it was put right."""
    headed = (at for at, name in spare.items() if _AS_FOUND.fullmatch(key(name)))
    return [at for at in headed if codes.column(cells[at], "result").count()]


def placed_by_values(
    spare: Mapping[str, str], matches: Mapping[str, list[Match]], cells: pl.DataFrame, codes: Codes
) -> dict[str, list[Match]]:
    """A column that names the work is the description of a table that says nothing else of it."""
    if {"kind", "description", "task_list"} & matches.keys():
        return {}
    remarks = remarks_among(spare)
    for at, name in spare.items():
        if at not in remarks and not is_type_heading(name) and _names_work(cells[at], codes, mostly=True):
            return {"description": [Match(at, name, 0, "")]}
    return {}


def basic_start(
    spare: Mapping[str, str], matches: Mapping[str, list[Match]], cells: pl.DataFrame
) -> tuple[Match, pl.Series] | None:
    """The basic start of a SAP list without an actual finish, and the orders that it may date.

    A final confirmation says that the work was done, and work seldom precedes its basic start. So that day
    errs towards fewer hours and an earlier due date.
    """
    starts = [Match(at, name, 0, "") for at, name in spare.items() if _BASIC_START.fullmatch(key(name))]
    if not starts or "status" not in matches:
        return None
    flags = (pl.col(m.position).str.contains(FINALLY_CONFIRMED).fill_null(False) for m in matches["status"])
    confirmed = cells.select(pl.any_horizontal(flags)).to_series()
    return (starts[0], confirmed) if confirmed.any() else None


def dated_by_start(label: str, heading: str) -> Finding:
    """The warning that goes with `basic_start`."""
    message = (
        f"{label} has no actual finish. Only orders with a final confirmation (CNF) are tests, and they are "
        f"dated by '{heading}', so a late test looks punctual. Export the list with its actual finish."
    )
    return Finding("warning", "tests_dated_by_start", message)


def only_planned_dates(headings: Collection[str], label: str, row: int) -> Problem | None:
    """The refusal of a list that has no date of tests, but has a date that could be taken for one."""
    found = [name for pattern in _NOT_TEST_DATES for name in headings if pattern.fullmatch(key(name))]
    if not found:
        return None
    cause = f"The tests table has no actual finish, and '{found[0]}' does not say when the work was done."
    remedy = (
        "Export the list with its actual finish. If tests are done on that other day, set "
        f"{toml_line('date', found[0])} under [columns.tests] in {SETTINGS_FILE}."
    )
    return Problem(cause, remedy, label, row)


def order_marks(
    headings: Collection[str],
    matches: Mapping[str, list[Match]],
    cells: pl.DataFrame,
    codes: Codes,
    *,
    by_start: bool,
) -> list[pl.Expr]:
    """The columns that `plant.orders` reads, or none for a plain table of tests."""
    by_finish = any(map(_is_finish, matches.get("date", ())))
    is_order = by_finish or by_start or "task_list" in matches or any(map(is_type_heading, headings))
    if not is_order and not {"kind", "result"} & matches.keys():
        is_order = any(re.fullmatch(ORDER_NUMBER, key(heading)) for heading in headings) or (
            "description" in matches and _names_work(cells[matches["description"][0].position], codes)
        )
    elif not is_order and "kind" not in matches and "description" in matches:
        is_order = _names_work(cells[matches["description"][0].position], codes, mostly=True)
    if not is_order:
        return []
    has_words = bool({"description", "task_list"} & matches.keys())
    marks = {"is_order": True, "by_finish": by_finish, "has_words": has_words}
    return [pl.lit(value).alias(name) for name, value in marks.items()]


def _names_work(descriptions: pl.Series, codes: Codes, *, mostly: bool = False) -> bool:
    """Whether a column says what work was done, as against holding remarks on tests."""
    kinds = [codes.work(text) for text in descriptions.gather_every(len(descriptions) // _SAMPLE + 1) if text]
    is_told = 2 * sum(kind is not None for kind in kinds) > min(len(descriptions), _SAMPLE)
    names_test = any(kind in TEST_KINDS for kind in kinds)
    return (is_told and names_test) if mostly else (is_told or names_test)
