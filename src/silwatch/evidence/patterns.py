"""Patterns in the records that a rate hides: an empty table, repeats and clusters."""

from __future__ import annotations

import bisect
from collections.abc import Iterator

import polars as pl
from scipy import special

from silwatch.evidence.doubts.model import by_group
from silwatch.evidence.exposure import IS_COUNTED_DU
from silwatch.evidence.records import Records
from silwatch.evidence.unreported import WINDOW_DAYS
from silwatch.plant.failures import LABEL
from silwatch.plant.findings import Finding
from silwatch.plant.model import Plant
from silwatch.plant.rows import listing, some_of, words


def pattern_findings(plant: Plant, records: Records) -> list[Finding]:
    failures = (
        records.notifications.filter(IS_COUNTED_DU).drop_nulls("tag_id").sort("date", maintain_order=True)
    )
    return [
        *_empty_table(plant, records),
        *_repeats(failures),
        *_clusters(failures, records.exposure),
    ]


def _empty_table(plant: Plant, records: Records) -> Iterator[Finding]:
    counted = [name for name, group in plant.groups.items() if group.hours is None]
    has_hours = records.spells.filter(pl.col("hours") > 0, pl.col("group").is_in(counted)).height
    if has_hours and plant.has_failures_table and not plant.failures["date"].count():
        message = "The failures table is empty. If the export is incomplete, every rate is too good."
        yield Finding("warning", "no_notifications", message)


def _repeats(failures: pl.DataFrame) -> Iterator[Finding]:
    repeated = failures.filter(pl.col("tag_id").is_duplicated()).sort("tag_id", maintain_order=True)
    for group, rows in by_group(repeated):
        message = (
            f"{group}: tags with more than one DU failure: {some_of(rows['tag'])}. Look for a cause that "
        )
        message += "repair did not remove; if notifications tell of one failure, merge them."
        yield from listing("warning", "repeated_failures", message, rows, LABEL, group=group)


def _clusters(failures: pl.DataFrame, exposure: pl.DataFrame) -> Iterator[Finding]:
    """The window with most failed tags in each group, if steady failures would seldom fill one so."""
    spans = dict(exposure.group_by("group").agg((pl.max("end") - pl.min("start")).dt.total_days()).rows())
    for group, rows in by_group(failures):
        days, tags = rows["date"].to_physical().to_list(), rows["tag_id"].to_list()
        ends = [bisect.bisect_right(days, day + WINDOW_DAYS) for day in days]
        sizes = [len(set(tags[first:end])) for first, end in enumerate(ends)]
        size, usual = max(sizes), (len(days) - 1) * WINDOW_DAYS / max(spans[group], WINDOW_DAYS)
        if size > 1 and len(days) * special.gammainc(size - 1, usual) < 0.1:
            first = sizes.index(size)
            cluster = rows[first : ends[first]]
            message = (
                f"{group}: {size} tags were found failed from {cluster['date'][0]} to {cluster['date'][-1]}. "
                "Unless one test campaign explains that, look for a common cause."
            )
            yield from listing(
                "warning", "failure_cluster", message, cluster, words(LABEL, "cause"), group=group
            )
