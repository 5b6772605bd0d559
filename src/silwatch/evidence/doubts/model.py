"""A doubt, what it does to the evidence, and the evidence that it is raised on."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from silwatch.evidence.bypasses import bypasses_on
from silwatch.evidence.exposure import IS_COUNTED_DU
from silwatch.evidence.records import Records
from silwatch.plant.decisions import Decisions, Dismissal
from silwatch.plant.findings import Finding, SourceRow
from silwatch.plant.model import Group, Plant
from silwatch.plant.rows import MOST_ROWS_OF_A_FINDING
from silwatch.serialise import INTERNAL

WHOLE_PLANT = "Plant"


@dataclass(frozen=True, kw_only=True, eq=False)
class Effect:
    """How the evidence changes when a doubt is settled against the plant.

    These change what is known of each of `groups`:

    added_failures  the dates of further DU failures, None where it is not known
    lost            the first and last day of a time whose hours do not count
    ends            by spell_id, the day after which its hours do not count
    recent          a day, and by spell_id the start of the hours that belong to the time after it.
                    That time is also judged alone
    prior_only      the prior is also judged alone
    no_assumed_overhauls  only recorded overhauls earn hours
    common_cause    how many DU failures on redundant tags had a common cause, and of how many
    dd_rate         the rate per hour of detected failures

    These change the functions of single tags, by tag_id:

    stretch            the real proof-test interval as a multiple of the planned one
    no_partial_tests   they get no credit for partial tests
    not_overhauled     their last overhaul did not happen
    down               they cannot act, from `down_since` if that is known
    bypassed           their bypass stays on

    These change `functions`:

    adds_bypasses      what the last 12 months' bypasses added to the PFD is added
    cannot_act         the bypass of the whole function stays on

    A blocking doubt touches `functions`, and bars any extension in `groups`.
    """

    groups: tuple[str, ...] = ()
    added_failures: tuple[date | None, ...] = ()
    lost: tuple[date, date] | None = None
    ends: Mapping[int, date] = field(default_factory=dict)
    recent: tuple[date, Mapping[int, date]] | None = None
    prior_only: bool = False
    no_assumed_overhauls: bool = False
    common_cause: tuple[int, int] | None = None
    dd_rate: float = 0.0
    stretch: Mapping[int, float] = field(default_factory=dict)
    no_partial_tests: frozenset[int] = frozenset()
    not_overhauled: frozenset[int] = frozenset()
    down: frozenset[int] = frozenset()
    down_since: date | None = None
    bypassed: frozenset[int] = frozenset()
    functions: tuple[str, ...] = ()
    adds_bypasses: bool = False
    cannot_act: bool = False

    @functools.cached_property
    def tags(self) -> frozenset[int]:
        """The tags that it changes one by one."""
        return self.no_partial_tests.union(self.stretch, self.not_overhauled, self.down, self.bypassed)

    @property
    def changes_hours(self) -> bool:
        """Whether it changes the hours of its groups."""
        return bool(self.lost or self.ends or self.recent or self.no_assumed_overhauls)

    @property
    def changes_rate(self) -> bool:
        """Whether it changes the failures or the hours of its groups."""
        return bool(self.added_failures or self.prior_only) or self.changes_hours


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """Something that the records leave open about `subject`. `remedy` says what would settle it.

    `key` names it from one assessment to the next, and `fingerprint` changes with the facts behind it. It
    `matters` if it is blocking, or changes a verdict or a recommended interval; otherwise it is a note.
    `proves` is the number of unproven functions that would meet their target if it alone were settled.
    With a `dismissal` it changes nothing.
    """

    code: str
    subject: str
    blocking: bool = False
    message: str
    remedy: str
    key: str = field(init=False)
    fingerprint: str
    matters: bool = False
    proves: int = 0
    dismissal: Dismissal | None = None
    # The unproven functions that it matters to, and the groups whose extension it holds back.
    functions: tuple[str, ...] = field(default=(), metadata=INTERNAL, repr=False)
    groups: tuple[str, ...] = field(default=(), metadata=INTERNAL, repr=False)
    rows: tuple[SourceRow, ...] = field(default=(), metadata=INTERNAL, repr=False)
    findings: tuple[Finding, ...] = field(default=(), metadata=INTERNAL, repr=False, compare=False)
    effect: Effect = field(metadata=INTERNAL, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", f"{self.code}:{self.subject}")

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def can_be_dismissed(self) -> bool:
        """Unclassified notifications are classified instead."""
        return self.code != "unclassified"


def digest(facts: Iterable[object]) -> str:
    """The fingerprint of these facts, in any order. Journals store it, so it must never change.

    A fact is text, a whole number, a date, None, or a tuple of those. The assessment's date is never one;
    a doubt that grows with time has `Evidence.periods_since` among its facts.
    """
    lines = sorted("\t".join(map(str, fact)) if isinstance(fact, tuple) else str(fact) for fact in facts)
    return hashlib.sha256("\n".join(lines).casefold().encode()).hexdigest()


def source_rows(rows: pl.DataFrame, label: pl.Expr) -> tuple[SourceRow, ...]:
    """Where `rows` stand in the files."""
    shown = rows.head(MOST_ROWS_OF_A_FINDING).select(pl.col("file").cast(pl.String), "row", label=label)
    return tuple(SourceRow(*row) for row in shown.rows())


def by_group(rows: pl.DataFrame) -> Iterable[tuple[str, pl.DataFrame]]:
    """Each group's name, and its rows."""
    return ((str(name), own) for (name,), own in rows.partition_by("group", as_dict=True).items())


@dataclass(frozen=True, eq=False)
class Evidence:
    """The plant and its records as they stand. `plant` is that of `exposure.plant_on`."""

    plant: Plant
    records: Records
    as_of: date
    start: date | None = None
    decisions: Decisions = field(default_factory=Decisions)

    @functools.cached_property
    def groups(self) -> dict[str, Group]:
        """The groups that are known by records, and not by totals."""
        return {name: group for name, group in self.plant.groups.items() if group.hours is None}

    @functools.cached_property
    def spells(self) -> pl.DataFrame:
        """Those groups' spells in the period."""
        return self.records.spells.filter("in_period", pl.col("group").is_in(list(self.groups)))

    @functools.cached_property
    def du_failures(self) -> pl.DataFrame:
        """The counted DU failures, by date."""
        return self.records.notifications.filter(IS_COUNTED_DU).sort("date", maintain_order=True)

    @functools.cached_property
    def bypasses(self) -> pl.DataFrame:
        """The log of `bypasses_on`."""
        return bypasses_on(self.plant, self.as_of)

    @functools.cached_property
    def functions_of(self) -> dict[int, list[str]]:
        """The functions of each tag that is in any, by tag_id."""
        found: dict[int, list[str]] = {}
        for name, function in self.plant.functions.items():
            for tag in set(function.tag_ids):
                found.setdefault(tag, []).append(name)
        return found

    @functools.cached_property
    def function_tags(self) -> pl.DataFrame:
        """The tags in functions, with the columns of the register and of `Records.exposure`."""
        used = pl.Series(sorted(self.functions_of), dtype=pl.UInt32)
        register = self.plant.equipment.select(
            "file", "row", "tag", "in_service", "out_of_service", "test_interval", "deleted", "undated"
        )
        return self.records.exposure[used].hstack(register[used])

    @functools.cached_property
    def function_tests(self) -> pl.DataFrame:
        """The tests of those tags in service up to the date, by tag_id and date."""
        tests = self.plant.tests.select("tag_id", "date", "proof", "overhaul", "failed", "in_service")
        is_used = pl.col("tag_id").is_in(self.function_tags["tag_id"].implode())
        return tests.filter(is_used, "in_service", pl.col("date") <= self.as_of).drop("in_service")

    @functools.cached_property
    def first_record(self) -> date:
        """The day of the first test or notification on a tag of the register."""
        tables = (self.plant.tests, self.plant.failures.drop_nulls("tag_id"))
        firsts: list[date | None] = [rows.select(pl.col("date").min()).item() for rows in tables]
        return min(filter(None, (*firsts, self.as_of)))

    @functools.cached_property
    def first_day(self) -> date:
        """The first day whose hours count."""
        return self.spells.select(pl.min("start")).item() or self.as_of

    def periods_since(self, day: date, days: float = 365) -> int:
        """The whole periods since `day`. As a fact, it ends the dismissal of a doubt that has grown."""
        return int((self.as_of - day).days // days)

    @property
    def in_period(self) -> pl.Expr:
        """Whether a row's date is in the period, or is not known."""
        return pl.col("date").is_between(self.start or date.min, self.as_of).fill_null(True)
