"""The doubt about a time without records: in the whole plant, in its failures table, or in one group."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from silwatch.evidence.doubts.model import Doubt, Effect, Evidence, digest
from silwatch.evidence.exposure import hours_between, proof_tests
from silwatch.evidence.unreported import WINDOW_DAYS
from silwatch.plant.findings import Finding

_SILENT_DAYS = 15 * 365 / 12
_YEAR_DAYS = 365
_BY_FREQUENCY = 0.01
_BY_DESIGN = 0.05
# Between turnarounds, this share of the tags is tested within this multiple of their interval.
_TAGS_ON_TIME = 0.9
_ON_TIME = 1.1


class _Gap(NamedTuple):
    first: date
    last: date
    is_first: bool
    is_last: bool

    @property
    def days(self) -> int:
        return (self.last - self.first).days

    def is_mostly_within(self, others: Sequence[_Gap]) -> bool:
        shared = sum(max((min(self.last, o.last) - max(self.first, o.first)).days, 0) for o in others)
        return shared > 0 and self.days - shared < _YEAR_DAYS


def silence(evidence: Evidence) -> Iterator[Doubt]:
    """A long time without a notification or a test result, which is hard to believe."""
    plant = evidence.plant
    spells = evidence.spells.filter(pl.col("hours") > 0)
    results = plant.tests.select("tag_id", "date").filter(plant.tests["failed"].is_not_null())
    if spells.is_empty() or (results.is_empty() and not plant.has_failures_table):
        return
    whole = list(_in_plant(evidence, spells, pl.concat([plant.failures["date"], results["date"].unique()])))
    yield from (_doubt(evidence, gap) for gap in whole)
    # Tests say nothing of the failures that showed between them, so the failures table is judged alone too.
    if not results.is_empty():
        for gap in _in_notifications(evidence, spells, plant.failures, results.clear(), _BY_FREQUENCY):
            if not gap.is_mostly_within(whole):
                whole.append(gap)
                yield _doubt(evidence, gap, table="Failures table")
    # For one group, a passed test vouches for its time where failures show as failed tests.
    vouching = results if _tests_show_failures(evidence) else results.clear()
    spans = spells.group_by("group").agg(pl.min("start"), pl.max("end"))
    for name in _with_long_gaps(plant.failures, spans):
        own, rows = (table.filter(pl.col("group") == name) for table in (spells, plant.failures))
        for gap in _in_notifications(evidence, own, rows, vouching, _BY_FREQUENCY / spans.height):
            if not gap.is_mostly_within(whole):
                yield _doubt(evidence, gap, group=name)


def _with_long_gaps(failures: pl.DataFrame, spans: pl.DataFrame) -> pl.Series:
    """The groups that have notifications, and a year between their `start` and `end` without one."""
    rows = failures.select("group", "date").join(spans, on="group", maintain_order="left")
    days = pl.col("date").clip("start", "end").drop_nulls()
    longest = days.append(pl.first("start")).append(pl.first("end")).to_physical().sort().diff().max()
    gaps = rows.group_by("group", maintain_order=True).agg(longest=longest)
    return gaps.filter(pl.col("longest") > _YEAR_DAYS)["group"]


def _in_plant(evidence: Evidence, spells: pl.DataFrame, marks: pl.Series) -> Iterator[_Gap]:
    began, as_of = spells.select(pl.min("start")).item(), evidence.as_of
    days = _days(marks, began, as_of)
    gaps = _gaps(days, began, as_of)
    rare = _too_long(gaps, len(days), (as_of - began).days, _BY_FREQUENCY)
    # A date that is not today's was chosen by the user.
    is_end_set = as_of == evidence.plant.settings.as_of or as_of < date.today()
    for gap in gaps:
        is_open = (gap.is_first and evidence.start is None) or (gap.is_last and not is_end_set)
        if not (gap in rare or (is_open and gap.days > _SILENT_DAYS)):
            continue
        expected = _expected(evidence, spells, gap)
        is_unlikely = expected > 0 and (gap in rare or math.exp(-expected) < _BY_DESIGN)
        if is_unlikely and not _is_between_turnarounds(evidence, spells, gap, evidence.plant.failures):
            yield gap


def _in_notifications(
    evidence: Evidence, spells: pl.DataFrame, rows: pl.DataFrame, results: pl.DataFrame, level: float
) -> Iterator[_Gap]:
    """The gaps in `rows` that are rare by the frequency of those that are not DU, which may truly vary."""
    began, ended = spells.select(pl.min("start"), pl.max("end")).row(0)
    days = _days(rows["date"], began, ended)
    routine = len(_days(rows.filter(pl.col("file_class") != "DU")["date"], began, ended))
    if not _too_long(gaps := _gaps(days, began, ended), routine, (ended - began).days, level):
        return
    if not results.is_empty():
        own = results.join(spells, on="tag_id", how="semi")["date"]
        gaps = _gaps(_days(pl.concat([rows["date"], own]), began, ended), began, ended)
    for gap in _too_long(gaps, routine, (ended - began).days, level):
        if _expected(evidence, spells, gap) and not _is_between_turnarounds(evidence, spells, gap, rows):
            yield gap


def _tests_show_failures(evidence: Evidence) -> bool:
    """Whether the results tell of failures: none is on record, or some test is marked as failed."""
    return evidence.du_failures.is_empty() or bool(evidence.plant.tests["failed"].any())


def _days(marks: pl.Series, first: date, last: date) -> list[date]:
    marks = marks.drop_nulls().unique().sort()
    return marks.filter(marks.is_between(first, last)).to_list()


def _gaps(days: Sequence[date], began: date, ended: date) -> list[_Gap]:
    """The gaps of over 15 months. Where records come all the year round, one year is enough."""
    gaps = [
        _Gap(first, last, place == 0, place == len(days))
        for place, (first, last) in enumerate(pairwise([began, *days, ended]))
        if (last - first).days > _YEAR_DAYS / 2
    ]
    is_steady = sum(gap.days for gap in gaps) < (ended - began).days / 2
    return [gap for gap in gaps if gap.days > (_YEAR_DAYS if is_steady else _SILENT_DAYS)]


def _too_long(gaps: Sequence[_Gap], records: int, span_days: int, level: float) -> list[_Gap]:
    """The gaps that so many days with records, spread at random over the span, would seldom leave.

    One of the n + 1 gaps exceeds a share g of the span with probability (1 − g)^n. A gap that is too long is
    taken out of the span, so that it cannot hide the next.
    """
    found = []
    for gap in sorted(gaps, key=lambda gap: -gap.days):
        if records < 1 or (records + 1) * (1 - gap.days / span_days) ** records >= level:
            break
        found.append(gap)
        records, span_days = records - 1, span_days - gap.days
    return found


def _expected(evidence: Evidence, spells: pl.DataFrame, gap: _Gap) -> float:
    """The DU failures that the design rates give in the counted hours of the gap."""
    rate = pl.col("group").replace_strict({name: g.design_rate for name, g in evidence.groups.items()})
    silent = hours_between(pl.max_horizontal("start", gap.first), pl.min_horizontal("end", gap.last))
    return float(spells.select((silent * rate).sum()).item())


def _is_between_turnarounds(evidence: Evidence, spells: pl.DataFrame, gap: _Gap, rows: pl.DataFrame) -> bool:
    """Whether no test was due or done in the gap, and `rows` away from tests are too few to be missed."""
    window, day = timedelta(WINDOW_DAYS), pl.col("date")
    tests = proof_tests(evidence.plant, evidence.records.spells, evidence.as_of)
    tests = tests.join(spells, on="spell_id", how="semi")
    if tests.is_empty() or tests["date"].is_between(gap.first + window, gap.last - window, "none").any():
        return False
    around = tests.group_by("spell_id").agg(
        before=day.filter(day <= gap.first + window).max(), after=day.filter(day >= gap.last - window).min()
    )
    planned = {n: max(g.design_interval_hours, g.current_interval_hours) for n, g in evidence.groups.items()}
    interval = pl.coalesce("test_interval", pl.col("group").replace_strict(planned))
    real = hours_between(pl.coalesce("before", "start"), pl.coalesce("after", evidence.as_of))
    present = spells.filter(pl.col("start") < gap.last, pl.col("end") > gap.first, "has_tests")
    on_time = present.join(around, on="spell_id", how="left").select((real <= _ON_TIME * interval).mean())
    if (on_time.item() or 0.0) < _TAGS_ON_TIME:
        return False
    began = spells.select(pl.min("start")).item()
    busy = {
        tested + timedelta(n)
        for tested in tests["date"].unique()
        for n in range(-WINDOW_DAYS, WINDOW_DAYS + 1)
    }
    others = len(set(_days(rows["date"], began, evidence.as_of)) - busy)
    return not _too_long([gap], others, (evidence.as_of - began).days, _BY_FREQUENCY)


def _doubt(evidence: Evidence, gap: _Gap, *, table: str | None = None, group: str | None = None) -> Doubt:
    first, last = gap.first, gap.last
    part = table or group
    what = "notification" if part else "notification or test result"
    if gap.is_first and gap.is_last:
        code, subject, message = None, "Whole period", "There is no notification and no test result at all."
        remedy = (
            "Check that the exports are complete. If they are, set --from and --as-of to what they cover."
        )
    elif gap.is_first:
        code, subject = "records_begin_late", f"Before {last}"
        message = f"Hours count from {first}, but the first {what} is from {last}."
        remedy = (
            "Add the earlier exports, or give the first day that they cover, in the set-up or with --from."
        )
    elif gap.is_last:
        code, subject = "records_end_early", f"After {first}"
        message = f"The last {what} is from {first}, but later hours count too."
        remedy = "Export the records again, or set --as-of to the day on which they were exported."
    else:
        code, subject = "records_gap", f"{first} to {last}"
        message = f"There is no {what.replace(' or ', ' and no ')} between {first} and {last}."
        remedy = "Add the exports for that time."
    text = f"{message} If records are missing, {'its' if group else 'every'} rate is too good. {remedy}"
    return Doubt(
        code="silence",
        subject=f"{part}, {subject.lower()}" if part else subject,
        message=message,
        remedy=remedy,
        fingerprint=digest([(first, evidence.periods_since(first) if gap.is_last else last)]),
        findings=(Finding("warning", code, f"{group}: {text}" if group else text, group),) if code else (),
        effect=Effect(groups=(group,) if group else tuple(evidence.groups), lost=(first, last)),
    )
