"""What counts in a period: each notification's class, and each tag's hours."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import polars as pl

from silwatch.plant.decisions import Decisions
from silwatch.plant.findings import Finding
from silwatch.plant.model import Plant
from silwatch.workflows.records import exposure as hours
from silwatch.workflows.records import unreported
from silwatch.workflows.records.rulings import apply_rulings


@dataclass(frozen=True, eq=False)
class Records:
    """The frames are those of an `Assessment`."""

    notifications: pl.DataFrame
    exposure: pl.DataFrame
    findings: tuple[Finding, ...]


def plant_records(
    plant: Plant, *, as_of: date, start: date | None = None, decisions: Decisions | None = None
) -> Records:
    """Count the plant's records from `start` to `as_of`, both included, under the journal's rulings."""
    rulings = (decisions or Decisions()).rulings
    added = [unreported.failed_tests(plant, rulings), unreported.failed_demands(plant)]
    rows = pl.concat([plant.failures.with_columns(origin=pl.lit("notification")), *added], how="diagonal")
    spans = hours.service_spans(plant, as_of=as_of, start=start)
    notifications, findings = apply_rulings(
        hours.mark_counted(rows, spans, as_of=as_of, start=start), rulings
    )
    exposure = hours.tag_hours(plant, spans, notifications, as_of=as_of)
    findings += [*unreported.findings(notifications), *hours.findings(plant, notifications, exposure, as_of)]
    return Records(notifications, exposure, tuple(findings))
