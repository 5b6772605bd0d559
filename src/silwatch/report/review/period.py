"""A review's period in tables and words: how the functions stood, apart from what was decided."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from silwatch.assessment.functions.results import figure
from silwatch.formats import counted, number
from silwatch.methods.pfd.bands import meets_target
from silwatch.plant.rows import some_of
from silwatch.report.assessment import tables, verdicts
from silwatch.report.kit import tables as t
from silwatch.report.kit.tables import BeforeAfter, Column, Label, Row, Table
from silwatch.review.comparison import Document, operated_in

_AHEAD = tables.FUNCTIONS.only("function", "verdict", "pfd_target", "pfd_actual", "probability_meets_target")
_TABLES = {
    "functions": _AHEAD.plus(on_dates=t.pfd_column("PFD on test dates", "on_dates")),
    "ahead": _AHEAD,
    "intervals": Table(
        "Intervals",
        group=tables.GROUP,
        tags=Column("Tags", t.COUNT),
        operated_months=Column("Longest in the period", t.MONTHS, unit="months"),
        months=Column("From now on", t.MONTHS, unit="months"),
    ),
}


@dataclass(frozen=True, kw_only=True)
class PeriodView:
    """`ahead` has the functions whose figures the changed `intervals` move, before and after."""

    tables: ClassVar[dict[str, Table]] = _TABLES

    headline: Label
    basis: str
    warnings: list[str]
    functions: list[Any]
    intervals: list[Row]
    ahead: list[BeforeAfter]


def period_view(document: Document) -> PeriodView:
    """For a document of `closing.review_document`, of this release or an earlier one."""
    period, frozen = operated_in(document), document["assessment"]
    rows: list[Any] = [
        Row(function, on_dates=(function.get("as_operated") or {}).get("pfd_avg"))
        for function in period["functions"]
    ]
    functions = verdicts.functions_by_urgency(rows)
    ahead: dict[str, Any] = {function["function"]: Row(function) for function in frozen["functions"]}
    span = f"from {period['since']} to" if period["since"] else "on"
    return PeriodView(
        headline=_headline(functions),
        basis=f"Each function is judged on the longest test intervals in force {span} {frozen['as_of']}. "
        "The PFD on test dates follows the tests as they were done, averaged over all the records.",
        warnings=list(_warnings(document, functions)),
        functions=functions,
        intervals=[Row(change) for change in period["intervals"]],
        ahead=[
            BeforeAfter(function, ahead[function.function])
            for function in functions
            if figure(function, "pfd_actual") != figure(ahead[function.function], "pfd_actual")
        ],
    )


def headlines(today: Label, period: PeriodView | None) -> list[Label]:
    """A closed review first says how the period went, if its intervals have changed since."""
    if not (period and period.ahead):
        return [today]
    return [period.headline, Label(today.tone, f"At today's intervals: {today.words}")]


def _headline(functions: Sequence[Any]) -> Label:
    found = [verdicts.verdict(function) for function in functions]
    missed, unproven = found.count("misses"), found.count("unproven")
    total = counted(len(found) - found.count("no_target"), "safety function")
    target = verdicts.target_in_words(functions)
    words = f"As operated, {number(missed) if missed else 'none'} of {total} missed the {target}"
    names = [function.function for function, own in zip(functions, found, strict=True) if own == "misses"]
    words += f" ({some_of(names, 3)})." if names else "."
    if unproven:
        words += f" For {counted(unproven, 'other' if missed else 'function')}, the records leave that open."
    return Label("red" if missed else "amber" if unproven else "grey", words)


def _warnings(document: Document, functions: Sequence[Any]) -> Iterator[str]:
    adopted = [group["group"] for group in document["assessment"]["groups"] if group.get("adoption")]
    if adopted and "operated" not in document:
        yield (
            f"An earlier Silwatch closed this review, and judged it on the intervals adopted for "
            f"{some_of(adopted)}. Before those took effect, a function may have missed its target."
        )
    above = [
        function.function
        for function in functions
        if function.meets_target and meets_target(function.on_dates or 0.0, function.pfd_target) is False
    ]
    if above:
        yield f"On the recorded test dates, the PFD was above the target for {some_of(above)}."
