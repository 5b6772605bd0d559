"""The verdicts on a plant's groups, as recorded: before doubts and functions are considered."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from silwatch.assessment.group_verdict import Counts, YearCounts, group_findings, judge
from silwatch.assessment.intervals import in_words, withhold
from silwatch.assessment.results import GroupResult
from silwatch.assessment.sources import group_priors
from silwatch.evidence import effective_hours
from silwatch.evidence.exposure import IS_COUNTED_DU, hours_between, proof_tests
from silwatch.evidence.records import Records
from silwatch.evidence.schedule import intervals_on
from silwatch.methods.policies import exceeds
from silwatch.plant.decisions import Adoption, Decisions, TagAdoption
from silwatch.plant.failures import LABEL
from silwatch.plant.findings import Finding
from silwatch.plant.groups import folded
from silwatch.plant.model import Group, Plant
from silwatch.plant.rows import listing, some_of, words
from silwatch.plant.settings import Settings
from silwatch.units import HOURS_PER_DAY, HOURS_PER_MONTH

# A test at this share of an interval after the one before ends a whole interval.
NEARLY_WHOLE = 0.9


def has_run_once_on(adoption: Adoption | TagAdoption) -> date:
    """The day on which an adopted interval has run once in full by the calendar."""
    days = math.ceil(round(adoption.months * HOURS_PER_MONTH / HOURS_PER_DAY, 6))
    return adoption.effective + timedelta(days=days)


def assess_groups(
    plant: Plant,
    records: Records,
    settings: Settings,
    decisions: Decisions,
    only: Collection[str] | None = None,
) -> tuple[list[GroupResult], list[Finding]]:
    """Every group, or `only` some, as of the date in `settings`."""
    as_of = settings.as_of or date.today()
    priors, findings = group_priors(plant)
    counts = _counts(plant, records, plant.groups if only is None else only)
    adoptions = {
        folded(adoption.group): adoption for adoption in decisions.adoptions if adoption.effective <= as_of
    }
    results = []
    for name, group in plant.groups.items():
        adoption = adoptions.pop(folded(name), None)
        if only is not None and name not in only:
            continue
        if adoption:
            findings += _overruled(group, adoption)
            group = replace(group, current_interval_hours=adoption.months * HOURS_PER_MONTH)
        result = judge(group, counts[name], settings, priors.get(name))
        advice = result.interval
        if why := adoption and _why_not_run_once(plant, records, name, adoption, decisions, as_of):
            advice = withhold(advice, "not_run_once", why)
        results.append(
            replace(result, interval=advice, adoption=adoption, has_run_once=not why if adoption else None)
        )
        findings += group_findings(results[-1])
    if adoptions:
        names = some_of(adoption.group for adoption in adoptions.values())
        message = (
            f"The journal has intervals for groups that no longer exist: {names}. Adopt them anew if renamed."
        )
        findings.append(Finding("warning", "adopted_but_missing", message))
    return results, [*findings, *_adopted_for_missing_tags(plant, decisions), *_unclassified(records)]


def _adopted_for_missing_tags(plant: Plant, decisions: Decisions) -> Iterator[Finding]:
    """A renamed tag falls back on the tables' interval, while the plant goes on testing it as adopted."""
    known = {tag.upper() for tag in plant.equipment["tag"]} if decisions.tag_adoptions else set()
    if missing := [each.tag for each in decisions.tag_adoptions if each.tag.upper() not in known]:
        message = (
            f"The journal has intervals for tags that are not in the register: {some_of(missing)}. "
            "Adopt them anew if renamed."
        )
        yield Finding("warning", "adopted_but_missing", message)


def _why_not_run_once(
    plant: Plant, records: Records, name: str, adoption: Adoption, decisions: Decisions, as_of: date
) -> str | None:
    """A tag has run the interval if a test since the adoption ended a whole one, or came a whole one later.

    Tags with an interval of their own never run it, and count only where the group has no others.
    """
    adopted, ready = f"the interval adopted on {adoption.effective}", has_run_once_on(adoption)
    if as_of < ready:
        return f"{adopted} will not have run once in full until {ready}"
    tags = records.spells.filter(pl.col("group") == name, "has_tests", "in_service_now")
    follows = ~intervals_on(plant, decisions, as_of)["own"].gather(tags["tag_id"])
    if follows.any():
        tags = tags.filter(follows)
    tests = proof_tests(plant, records.spells, as_of).join(
        tags.select("spell_id", "in_service"), on="spell_id", maintain_order="left"
    )
    day = pl.col("date")
    since_last = hours_between(day.shift().over("spell_id").fill_null(pl.col("in_service")), day)
    is_whole = since_last >= NEARLY_WHOLE * adoption.months * HOURS_PER_MONTH
    done = tests.filter((day >= ready) | ((day > adoption.effective) & is_whole))["spell_id"].n_unique()
    if 2 * done >= tags.height:
        return None
    return f"{adopted} has run once in full for only {done:,} of {tags.height:,} tags"


def _overruled(group: Group, adoption: Adoption) -> Iterator[Finding]:
    """The table may have been changed since the adoption, and the plant may in truth test that seldom."""
    months = group.current_interval_hours / HOURS_PER_MONTH
    if group.current_interval_hours != group.design_interval_hours and exceeds(months, adoption.months):
        message = (
            f"{group.name}: the groups table has a current interval of {in_words(months)}, but the "
            f"{in_words(adoption.months)} adopted in journal entry {adoption.entry} is used. If the table is "
            "right, every PFD is too low: undo that entry. Otherwise correct the table."
        )
        yield Finding("warning", "adoption_overrides_table", message, group.name)


def _counts(plant: Plant, records: Records, names: Collection[str]) -> dict[str, Counts]:
    rows, is_open = records.notifications, pl.col("class") == "unclassified"
    failures = rows.filter(IS_COUNTED_DU).group_by("group", pl.col("date").dt.year()).len()
    unclassified = dict(rows.filter(is_open & "counted").group_by("group").len().rows())
    by_year: dict[str, dict[int, int]] = {}
    for name, year, count in failures.rows():
        by_year.setdefault(name, {})[year] = count
    spans = records.spells.select(
        "tag_id", "group", "start", "end", "hours", "effective_hours", "calendar_hours", "in_period"
    )
    stretches = records.stretches
    if len(names) < len(plant.groups):
        spans, stretches = (frame.filter(pl.col("group").is_in(list(names))) for frame in (spans, stretches))
    tags = spans.filter("in_period").partition_by("group", as_dict=True)
    effective = effective_hours.by_year(stretches)
    counts = {}
    for name, group in plant.groups.items():
        if name not in names:
            continue
        own, yearly = tags.get((name,), spans.clear()), by_year.get(name, {})
        if group.hours is not None:
            counts[name] = Counts(
                failures=max(group.failures or 0, sum(yearly.values())),
                hours=group.hours,
                effective_hours=group.hours * _weight_of_totals(group, own),
                calendar_hours=group.hours,
                unclassified=unclassified.get(name, 0),
            )
            continue
        hours, weighed = _hours_by_year(own), effective.get(name, {})
        counts[name] = Counts(
            failures=sum(yearly.values()),
            hours=float(own["hours"].sum()),
            effective_hours=math.fsum(weighed.values()),
            calendar_hours=float(own["calendar_hours"].sum()),
            tags=own["tag_id"].n_unique(),
            unclassified=unclassified.get(name, 0),
            years=[
                YearCounts(year, hours.get(year, 0.0), weighed.get(year, 0.0), yearly.get(year, 0))
                for year in sorted({*hours, *weighed, *yearly})
            ],
        )
    return counts


def _weight_of_totals(group: Group, spans: pl.DataFrame) -> float:
    """Totals have no dates, so they weigh as the hours of the group's tags do, or as never overhauled."""
    hours = float(spans["hours"].sum())
    return float(spans["effective_hours"].sum()) / hours if hours else group.proof_coverage


def _hours_by_year(spans: pl.DataFrame) -> dict[int, float]:
    if spans.is_empty():
        return {}
    first, last = spans["start"].to_numpy(), spans["end"].to_numpy()
    years = np.arange(first.min().astype("M8[Y]"), last.max().astype("M8[Y]") + np.timedelta64(2, "Y"))
    starts, firsts, lasts = (days.astype("M8[D]").astype(np.int32) for days in (years, first, last))
    days_before = (np.clip(starts[:, None], firsts, lasts) - firsts).sum(axis=1, dtype=np.int64)
    return {
        day.year: float(days * HOURS_PER_DAY)
        for day, days in zip(years.tolist(), np.diff(days_before).tolist(), strict=False)
        if days
    }


def _unclassified(records: Records) -> list[Finding]:
    rows = records.notifications.filter((pl.col("class") == "unclassified") & "counted")
    message = (
        "Notifications that may or may not be DU failures: {count}. They are not in the rates, but they can "
    )
    message += "hold back an extension. Give them a class in the table or on the dashboard."
    return listing("warning", "unclassified", message, rows, words(LABEL, "basis"))
