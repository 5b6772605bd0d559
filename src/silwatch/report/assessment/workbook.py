"""The assessment as an Excel workbook. Unlike the report, it leaves nothing out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from silwatch.report.advice import intervals
from silwatch.report.advice.change_list import change_lists
from silwatch.report.assessment import bypasses, provenance, tables, verdicts
from silwatch.report.assessment.actions import actions
from silwatch.report.kit.tables import Row, Rows, Table
from silwatch.report.kit.workbook import sheet, workbook_bytes
from silwatch.report.review.period import PeriodView, headlines

if TYPE_CHECKING:
    from silwatch.assessment.results import Assessment


def assessment_workbook(assessment: Assessment) -> bytes:
    """Return every table of an `assessment` as the bytes of an .xlsx file.

    >>> import pathlib, silwatch
    >>> assessment = silwatch.assess(silwatch.load_plant(silwatch.write_demo("demo")))
    >>> size = pathlib.Path("assessment.xlsx").write_bytes(silwatch.assessment_workbook(assessment))
    """
    return review_workbook(assessment, None)


def review_workbook(assessment: Assessment, period: PeriodView | None) -> bytes:
    """The workbook. That of a closed review also says how the functions stood in its `period`."""
    lines = [label.words for label in headlines(verdicts.headline(assessment), period)]
    preamble = (f"{assessment.name}, up to {assessment.as_of}", *lines, "")
    sheets = [sheet(tables.ACTIONS, actions(assessment), preamble)]
    if period and period.ahead:
        operated = sheet(period.tables["functions"], period.functions, (period.basis, ""))
        sheets.append(replace(operated, name="As operated"))
    return workbook_bytes(
        [*sheets, *(sheet(*pair) for pair in all_tables(assessment))], title=assessment.name
    )


def all_tables(assessment: Assessment) -> Iterator[tuple[Table, Rows]]:
    """Each table of an assessment with all its rows, for a sheet or for `Table.frame`."""
    groups, indicators = assessment.groups, assessment.indicators
    register = assessment.plant.equipment.select("tag_id", "tag", "file", "row")
    findings = [Row(finding, number=number) for number, finding in enumerate(assessment.findings, 1)]
    yield from change_lists(assessment)
    yield intervals.GROUPS, intervals.group_rows(assessment, groups)
    yield tables.FUNCTIONS, assessment.functions
    yield tables.DOUBTS, assessment.doubts
    yield tables.SUBSYSTEMS, tables.subsystem_rows(assessment.functions)
    yield tables.HISTORY, (Row(year, group=g.group) for g in groups for year in g.history)
    yield (
        tables.SOURCES,
        (Row(source, group=g.group) for g in groups if g.prior for source in g.prior.sources),
    )
    yield tables.NOTIFICATIONS, assessment.notifications
    yield tables.TAGS, assessment.exposure.join(register, on="tag_id", maintain_order="left")
    yield tables.PROOF_TESTS, indicators.proof_tests
    yield tables.OVERDUE, indicators.overdue
    yield tables.DEFERRALS, indicators.deferrals
    yield tables.DEMANDS, indicators.demands
    yield bypasses.BY_FUNCTION, indicators.bypasses
    yield bypasses.LOG, indicators.bypass_log
    yield tables.WORST_TAGS, indicators.worst_tags
    yield tables.FINDINGS, findings
    yield tables.FINDING_ROWS, (Row(row, number=f.number, code=f.code) for f in findings for row in f.rows)
    yield tables.DECISIONS, provenance.decisions(assessment)
    yield tables.BASIS, _basis(assessment)


def _basis(assessment: Assessment) -> Iterator[dict[str, Any]]:
    yield {"kind": "Program", "name": "Silwatch", "value": assessment.version}
    yield {"kind": "Journal", "name": "last entry read", "value": str(assessment.journal_entries or "none")}
    for name, value in provenance.settings_rows(assessment):
        yield {"kind": "Setting", "name": name, "value": value}
    for file in assessment.inputs:
        yield {
            "kind": "Input file, SHA-256",
            "name": file.name,
            "value": file.sha256,
            "size_bytes": file.size_bytes,
        }
