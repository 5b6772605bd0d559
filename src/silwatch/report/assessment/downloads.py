"""The files that the dashboard offers, and that a closed review keeps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from silwatch.assessment.results import Assessment
from silwatch.report.advice.change_list import adopted_csv, advised_csv
from silwatch.report.assessment.page import assessment_report, review_report
from silwatch.report.assessment.summary import assessment_summary
from silwatch.report.assessment.workbook import assessment_workbook, review_workbook
from silwatch.report.review.period import period_view

_HTML = "text/html; charset=utf-8"
_CSV = "text/csv; charset=utf-8"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Download(NamedTuple):
    label: str
    media_type: str
    make: Callable[[Assessment], bytes]


def _encoded(html: str) -> bytes:
    return html.encode(errors="replace")


DOWNLOADS = {
    "summary.html": Download("Summary to print and sign", _HTML, lambda a: _encoded(assessment_summary(a))),
    "report.html": Download("Full report", _HTML, lambda a: _encoded(assessment_report(a))),
    "results.xlsx": Download("Excel workbook", _XLSX, assessment_workbook),
    "advised-changes.csv": Download("Advised changes, as CSV", _CSV, advised_csv),
    "adopted-changes.csv": Download("Adopted changes, as CSV", _CSV, adopted_csv),
}


def review_files(assessment: Assessment, title: str, review: Mapping[str, Any]) -> dict[str, bytes]:
    """Every download. Those with verdicts also say how the functions stood in the review's period."""
    period = period_view(review)
    own = {
        "summary.html": _encoded(assessment_summary(assessment, title, period)),
        "report.html": _encoded(review_report(assessment, period)),
        "results.xlsx": review_workbook(assessment, period),
    }
    return {name: own.get(name) or download.make(assessment) for name, download in DOWNLOADS.items()}
