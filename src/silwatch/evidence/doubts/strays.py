"""The doubt about dangerous failures that are on record, but reach no group's count."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from silwatch.evidence.doubts.model import Doubt, Effect, Evidence, digest
from silwatch.evidence.unreported import WINDOW_DAYS
from silwatch.formats import counted
from silwatch.plant.classification import Basis
from silwatch.plant.failures import LABEL
from silwatch.plant.findings import LostFailure, SourceRow
from silwatch.plant.register import tag_key
from silwatch.plant.rows import MOST_ROWS_OF_A_FINDING

# By subject: why they do not count, and what settles it.
_CAUSES = {
    "No tag": ("for want of a tag", "Give each its tag, or exclude it with a reason."),
    "Similar tags": (
        "being on a tag that only resembles or extends one of the register",
        "Put each on the tag of the register, or add its tag to the equipment table.",
    ),
    "Row filters": (
        "as a row filter leaves them out",
        "Widen the filter, in the set-up or in silwatch.toml.",
    ),
    "Test remarks": (
        "as only the remarks on a test tell of them",
        "Mark each test as failed if the item failed as it was found, or write a notification.",
    ),
    "Future dates": ("being dated after today", "Correct their dates."),
    "Failure modes": (
        "as their group's dangerous_modes lack their mode of FTF or FTI (fail to function)",
        "Add the mode to dangerous_modes, or give each a class.",
    ),
}


class _Stray(NamedTuple):
    """`groups` are those that it may belong to, and `day` is None where it is not known."""

    subject: str
    source: SourceRow
    day: date | None
    groups: tuple[str, ...]


class _Tags:
    """Finds the tag of the register that is a part of a longer one, whatever the punctuation."""

    def __init__(self, evidence: Evidence) -> None:
        self._plant = evidence.plant

    @functools.cached_property
    def _groups(self) -> dict[str, str]:
        key = tag_key(pl.col("tag"), self._plant.settings.tag_prefix).str.replace_all(r"[\W_]", "")
        return dict(self._plant.equipment.select(key, "group").rows())

    def groups(self, tag: str, *, under_any_prefix: bool = False) -> tuple[str, ...]:
        """The group of the longest such tag, or none."""
        own = tag.upper().removeprefix((self._plant.settings.tag_prefix or "").upper())
        parts = re.findall(r"[^\W_]+", own[:100])
        firsts = range(len(parts) if under_any_prefix else 1)
        runs = ("".join(parts[first:last]) for first in firsts for last in range(len(parts), first, -1))
        return next(((self._groups[run],) for run in runs if run in self._groups), ())


def stray_failures(evidence: Evidence) -> Iterator[Doubt]:
    """For each cause and group, the rows that look like DU failures and are not counted."""
    tags = _Tags(evidence)
    found: dict[tuple[str, str], list[_Stray]] = {}
    for stray in (*_among_notifications(evidence, tags), *_left_out_by_readers(evidence, tags)):
        if stray.day is None or (evidence.start or date.min) <= stray.day <= evidence.as_of:
            for group in filter(evidence.groups.__contains__, stray.groups):
                found.setdefault((stray.subject, group), []).append(stray)
    for (subject, group), own in found.items():
        why, remedy = _CAUSES[subject]
        yield Doubt(
            code="stray_failures",
            subject=f"{group}, {subject.lower()}",
            message=f"{counted(len(own), 'record')} that may be DU failures of this group "
            f"{'is' if len(own) == 1 else 'are'} not counted, {why}.",
            remedy=remedy,
            fingerprint=digest(stray.source.label for stray in own),
            rows=tuple(stray.source for stray in own[:MOST_ROWS_OF_A_FINDING]),
            effect=Effect(groups=(group,), added_failures=tuple(stray.day for stray in own)),
        )


def _among_notifications(evidence: Evidence, tags: _Tags) -> Iterator[_Stray]:
    kind, groups = pl.col("class"), evidence.groups
    is_open = kind.is_in(["DU", "unclassified"])
    is_unknown = pl.all_horizontal(pl.col("group", "near_group").is_null()) & ~pl.col("left_out")
    says_it_failed = (pl.col("basis_code") == Basis.HARMLESS_MODE.value) & (kind == "safe")
    subject = (
        pl.when(is_open & pl.col("may_be_du"))
        .then(pl.lit("No tag"))
        .when(is_open & is_unknown & pl.col("tag").is_not_null())
        .then(pl.lit("Similar tags"))
        .when(is_open & pl.col("group").is_not_null() & (pl.col("date") > max(evidence.as_of, date.today())))
        .then(pl.lit("Future dates"))
        .when("counted", says_it_failed, pl.col("mode_code").str.contains("FTF|FTI"))
        .then(pl.lit("Failure modes"))
    )
    rows = evidence.records.notifications.with_columns(subject=subject).drop_nulls("subject")
    rows = rows.select("file", "row", "tag", "group", "date", "class", "mode_code", LABEL, "subject")

    @functools.cache
    def endangered(modes: str) -> tuple[str, ...]:
        return tuple(name for name, group in groups.items() if set(modes.split()) & {*group.dangerous_modes})

    for file, row, tag, group, day, own_class, modes, label, cause in rows.iter_rows():
        if cause == "No tag":
            names = endangered(modes or "") or tuple(groups)
        elif cause != "Similar tags":
            names = (group,)
        elif own_class == "DU" or endangered(modes or ""):
            names = tuple(name for name in tags.groups(tag) if own_class == "DU" or name in endangered(modes))
        else:
            continue
        yield _Stray(cause, SourceRow(file, row, label), None if cause == "Future dates" else day, names)


def _left_out_by_readers(evidence: Evidence, tags: _Tags) -> Iterator[_Stray]:
    for finding in evidence.plant.findings:
        if finding.code == "failure_in_remarks":
            yield from _in_remarks(evidence, finding.lost_failures, tags)
            continue
        is_filtered = finding.code == "failure_filtered"
        for lost in finding.lost_failures:
            subject = "Row filters" if is_filtered else "Similar tags" if lost.tag else "No tag"
            groups = tags.groups(lost.tag, under_any_prefix=is_filtered) if lost.tag else evidence.groups
            yield _Stray(subject, lost.source, lost.day, tuple(groups))


def _in_remarks(evidence: Evidence, tests: Sequence[LostFailure], tags: _Tags) -> Iterator[_Stray]:
    """The failures in tests' remarks that no notification stands for."""
    notified = _notified_days(evidence)
    for source, tag, day in tests:
        if not (day and any(abs((other - day).days) <= WINDOW_DAYS for other in notified.get(tag, ()))):
            yield _Stray("Test remarks", source, day, tags.groups(tag or ""))


def _notified_days(evidence: Evidence) -> dict[str | None, list[date]]:
    """By tag, the days of the notifications that are or may be DU, or have been decided on."""
    rows = evidence.records.notifications.select("tag_id", "date", "class", "entry").drop_nulls(
        ["tag_id", "date"]
    )
    rows = rows.filter(pl.col("class").is_in(["DU", "unclassified"]) | pl.col("entry").is_not_null())
    rows = rows.with_columns(evidence.plant.equipment["tag"].gather(rows["tag_id"]))
    return dict(rows.group_by("tag").agg("date").rows())
