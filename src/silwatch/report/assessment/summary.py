"""The few pages that are printed and signed. The full report is their appendix."""

from __future__ import annotations

from typing import TYPE_CHECKING

from silwatch.report.assessment.page import Budget, report_context
from silwatch.report.kit.page import render
from silwatch.report.review.period import PeriodView

if TYPE_CHECKING:
    from silwatch.assessment.results import Assessment

# Nothing is folded away on paper, so each list is cut to what fits a page or two.
_BUDGET = Budget(table_rows=100, actions=20, decisions=30, findings=20, group_sections=0, function_sections=0)


def assessment_summary(
    assessment: Assessment, title: str | None = None, period: PeriodView | None = None
) -> str:
    """Scope, verdicts, open doubts, decisions and a place to sign. A closed review has a title and period."""
    context = report_context(assessment, _BUDGET, period)
    return render("assessment/summary.html", review_title=title, period=period, **context)
