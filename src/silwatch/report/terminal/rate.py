"""One group's verdict in the terminal, with its working."""

from __future__ import annotations

from silwatch.report import verdicts
from silwatch.report.console import console, table, text
from silwatch.report.formats import number
from silwatch.report.working import group_steps
from silwatch.workflows.group import group_findings
from silwatch.workflows.results import GroupResult


def print_rate(result: GroupResult) -> None:
    out = console()
    count = verdicts.counted(result.du_failures, "DU failure")
    out.print(text(f"{verdicts.advice(result)}.", "bold"))
    out.print(
        f"{count} against {number(result.expected_failures, 1)} expected: {verdicts.status_words(result)}."
    )
    out.print(result.interval.reason)
    for finding in group_findings(result):
        out.print(text(f"Warning: {finding.message.removeprefix(f'{result.group}: ')}", "yellow"))
    out.print()
    steps = [(step.name, step.result, step.formula) for step in group_steps(result)[2:]]
    out.print(table(("Step", "Result", "Working"), steps, left=3))
