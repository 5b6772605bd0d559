"""The assessment as one offline HTML file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import polars as pl

from silwatch.advice.lookup import advice_of
from silwatch.report.advice import intervals
from silwatch.report.advice.change_list import change_lists
from silwatch.report.advice.plan import plan_view
from silwatch.report.assessment import bypasses, provenance, tables, verdicts
from silwatch.report.assessment.actions import actions
from silwatch.report.assessment.charts import overview
from silwatch.report.assessment.doubts import to_settle
from silwatch.report.assessment.views import Figure, function_view, group_view
from silwatch.report.kit.page import render
from silwatch.report.kit.tables import Links
from silwatch.report.review.period import PeriodView, headlines

if TYPE_CHECKING:
    from silwatch.advice.plan import Plan
    from silwatch.assessment.functions.results import FunctionResult
    from silwatch.assessment.results import Assessment, GroupResult


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The most that a report shows of each thing. The most urgent come first; the workbook has them all."""

    first_actions: int = 12
    actions: int = 300
    overview_rows: int = 10
    table_rows: int = 2000
    group_sections: int = 150
    group_charts: int = 25
    function_sections: int = 200
    function_charts: int = 60
    notifications: int = 4000
    indicator_rows: int = 25
    findings: int = 300
    finding_rows: int = 30
    decisions: int = 1000


class _Anchors(Links):
    """Links to the sections that the report has."""

    def __init__(self, groups: Sequence[GroupResult], functions: Sequence[FunctionResult]) -> None:
        self._groups = {group.group: f"#group-{n}" for n, group in enumerate(groups, 1)}
        self._functions = {function.function: f"#function-{n}" for n, function in enumerate(functions, 1)}

    def group(self, name: str) -> str | None:
        return self._groups.get(name)

    def function(self, name: str) -> str | None:
        return self._functions.get(name)


def assessment_report(
    assessment: Assessment, *, plan: Plan | None = None, budget: Budget | None = None
) -> str:
    """Return the report of an `assessment` as HTML text that needs no other file.

    A `plan` gets a section of its own. `budget` is for internal use.

    >>> import polars, silwatch
    >>> groups = polars.DataFrame({"group": ["Valves"], "design_rate": [2e-6], "test_interval": ["12mo"]})
    >>> plant = silwatch.load_plant({"groups": groups.with_columns(failures=1, hours=900_000)})
    >>> "Valves" in silwatch.assessment_report(silwatch.assess(plant))
    True
    """
    view = None if plan is None else plan_view(plan)
    return _report(assessment, report_context(assessment, budget or Budget()), view)


def review_report(assessment: Assessment, period: PeriodView) -> str:
    """The report that a closed review keeps."""
    return _report(assessment, report_context(assessment, Budget(), period))


def _report(assessment: Assessment, context: dict[str, Any], plan: object = None) -> str:
    return render("assessment/report.html", plan=plan, change_lists=list(change_lists(assessment)), **context)


def report_context(
    assessment: Assessment, budget: Budget, period: PeriodView | None = None
) -> dict[str, Any]:
    """What the templates of an assessment show, in the report and in the dashboard."""
    groups = verdicts.groups_by_urgency(assessment.groups)
    functions = verdicts.functions_by_urgency(assessment.functions)
    group_sections, function_sections = groups[: budget.group_sections], functions[: budget.function_sections]
    rows = _notifications_each(assessment, group_sections, budget.notifications)
    indicators = assessment.indicators
    tested = [tests for tests in indicators.proof_tests if tests.tests]
    demands = [d for d in indicators.demands if d.demands or d.spurious_trips]
    return {
        "assessment": assessment,
        "budget": budget,
        "links": _Anchors(group_sections, function_sections),
        "verdicts": verdicts,
        "tables": tables,
        "headlines": headlines(verdicts.headline(assessment), period),
        "tally": verdicts.tally(assessment),
        "actions": [action for action in actions(assessment) if action.kind != "settle"],
        "to_settle": to_settle(assessment.doubts),
        "advice": advice_of(assessment),
        "intervals": intervals,
        "groups": intervals.group_rows(assessment, groups),
        "functions": functions,
        "figures": _overview(groups, functions, budget.overview_rows),
        # Generators, so that only one section's charts are held at a time.
        "group_views": (
            group_view(assessment, group.group, notifications=rows, charts=n < budget.group_charts)
            for n, group in enumerate(group_sections)
        ),
        "function_views": (
            function_view(assessment, function.function, charts=n < budget.function_charts)
            for n, function in enumerate(function_sections)
        ),
        "demands": sorted(
            demands,
            key=lambda d: (
                not d.failed,
                not d.high_demand,
                not d.above_design,
                -d.demands - d.spurious_trips,
            ),
        ),
        "overdue": indicators.overdue,
        "tested": sorted(tested, key=lambda tests: (not tests.above_limit, -tests.overdue)),
        "bypass_tables": bypasses,
        "bypassed": sorted(indicators.bypasses, key=lambda own: (not own.open, -own.hours_last_year)),
        "bypass_log": indicators.bypass_log.sort("is_open", "start", descending=True),
        "has_indicators": bool(
            indicators.bypass_log.height
            or indicators.deferrals
            or tested
            or demands
            or indicators.worst_tags
            or indicators.overdue.height
        ),
        "disputed": [group for group in groups if verdicts.policies_disagree(group)],
        "decisions": provenance.decisions(assessment),
        "settings": provenance.settings_rows(assessment),
    }


def _notifications_each(assessment: Assessment, groups: Sequence[GroupResult], total: int) -> int:
    """The most rows that each group may list, so that together they keep within `total`."""
    own = assessment.notifications.filter(pl.col("group").is_in([group.group for group in groups]))
    counts = sorted(own.group_by("group").len()["len"])
    for position, count in enumerate(counts):
        share = total // (len(counts) - position)
        if count > share:
            return max(share, 1)
        total -= count
    return max(counts, default=1)


def _overview(groups: Sequence[GroupResult], functions: Sequence[FunctionResult], rows: int) -> list[Figure]:
    figures: list[Figure] = []
    if judged := [function for function in functions if function.target]:
        which = f"The {rows} most urgent of {len(judged):,} functions. " if len(judged) > rows else ""
        caption = f"{which}Bars span the 90 % interval of each figure."
        if any(f.verdict == "unproven" and f.careful > f.actual for f in judged[:rows]):
            caption += " A hollow mark takes the worse answer wherever the records leave one open."
        figures.append((overview.pfds_against_target(judged[:rows]), caption))
    if groups:
        which = f"The {rows} most urgent of {len(groups):,} groups. " if len(groups) > rows else ""
        shown = sorted(groups[:rows], key=lambda group: -group.rate / group.design_rate)
        figures.append(
            (overview.rates_against_design(shown), f"{which}Bars span the 90 % interval of each rate.")
        )
    return figures
