"""Doubts in words: the few things to settle."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from silwatch.evidence.doubts.model import WHOLE_PLANT
from silwatch.formats import counted
from silwatch.plant.rows import some_of
from silwatch.report.kit.tables import Label

if TYPE_CHECKING:
    from silwatch.evidence.doubts.model import Doubt

# By code: a label, and what several such doubts have in common. A code that is not here is listed one by one.
_KINDS = {
    "unclassified": ("Classify", "{notifications} may or may not be DU failures, in {groups}"),
    "silence": ("Missing records", "Records may be missing in {periods}"),
    "no_records": ("Missing records", None),
    "untested": ("Missing tests", "No proof test is on record for {groups}"),
    "dropped_failures": ("Check dates", "Failures outside a tag's service are left out in {groups}"),
    "stray_failures": ("Check records", "Records that may be DU failures are not counted"),
    "incomplete": ("Check register", "Equipment may be missing from {functions}"),
    "removed": ("Check dates", "Hours count for equipment that is flagged as deleted in {groups}"),
    "unknown_age": ("Check dates", "The PFD depends on age, and tags have no in_service date, in {groups}"),
    "worsening": ("Worsening", "Failures have become more frequent in {groups}"),
    "late_tests": ("Late tests", "The running or the last proof test is late on {tags}"),
    "partial_tests": ("Missing tests", "Partial tests are credited but not on record in {groups}"),
    "overhauls": ("Overhauls", "Overhauls are assumed but not on record in {groups}"),
    "common_cause": ("Common cause", "Redundant channels failed together in {groups}"),
    "detected_rate": ("Check rates", "Diagnostics find more failures than designed for in {groups}"),
    "channel_down": ("Channel down", "By the records, {tags} cannot act"),
    "bypassed": ("Bypassed", "Bypasses in the last 12 months took protection from {functions}"),
    "unmatched_bypass": ("Check tags", "The bypass log names {tags} that the plant's tables do not have"),
    "unmatched": ("Check files", None),
    "failed_demand": ("Failed demand", "No DU failure explains a failure on demand of {functions}"),
    "low_demand": ("Demand mode", "A PFH target hides a PFD target that is missed by {functions}"),
    "high_demand": ("High demand", "PFD is not the measure above one demand a year, as with {functions}"),
}


def in_a_sentence(doubt: Doubt) -> str:
    """What is in doubt, with its subject."""
    return doubt.message if doubt.subject == WHOLE_PLANT else f"{doubt.subject}: {doubt.message}"


@dataclass(frozen=True)
class ToSettle:
    """Doubts of one kind. Settling them all could prove `proves` functions, and the rest need others too."""

    doubts: tuple[Doubt, ...]
    proves: int

    @property
    def functions(self) -> int:
        """How many unproven functions they matter to."""
        return len(_functions(self.doubts))

    @property
    def groups(self) -> int:
        """How many groups' extensions they hold back."""
        return len({name for doubt in self.doubts for name in doubt.groups})

    @property
    def label(self) -> Label:
        return Label("amber", _KINDS.get(self.doubts[0].code, ("Settle",))[0])

    @property
    def what(self) -> str:
        if len(self.doubts) == 1:
            return in_a_sentence(self.doubts[0])
        nouns = {f"{n}s": counted(len(self.doubts), n) for n in ("group", "tag", "function", "period")}
        nouns["notifications"] = counted(
            sum(len(d.effect.added_failures) for d in self.doubts), "notification"
        )
        subjects = some_of([doubt.subject for doubt in self.doubts], 3)
        return f"{(_shared(self.doubts[0]) or '').format(**nouns)} ({subjects})."

    @property
    def remedy(self) -> str:
        """The commonest one."""
        remedy = Counter(doubt.remedy for doubt in self.doubts).most_common(1)[0][0]
        if len(self.doubts) == 1 or not self.doubts[0].can_be_dismissed:
            return remedy
        return f"For each: {remedy[0].lower()}{remedy[1:]}"

    @property
    def gain(self) -> str:
        """What settling them could bring, if the answer is good. Empty if no verdict or advice waits."""
        names = _functions(self.doubts)
        proven = min(names) if len(names) == 1 else counted(self.proves, "function")
        gains = [f"prove {proven}"] if self.proves else []
        if rest := self.functions - self.proves:
            gains.append(f"help to prove {counted(rest, *(('more', 'more') if gains else ('function',)))}")
        if self.groups:
            gains.append(f"allow a longer interval in {counted(self.groups, 'group')}")
        return f"That could {' and '.join(gains[:2])}." if gains else ""

    @property
    def text(self) -> str:
        return f"{self.what} {self.remedy} {self.gain}".rstrip()


def to_settle(doubts: Sequence[Doubt]) -> list[ToSettle]:
    """The doubts that matter, by kind. First come those that could prove the most functions.

    Those that only hold back an extension stand apart from others of their kind.
    """
    kinds: dict[object, list[Doubt]] = {}
    for doubt in doubts:
        if doubt.matters:
            kinds.setdefault((doubt.code, bool(doubt.functions)) if _shared(doubt) else doubt.key, []).append(
                doubt
            )
    waiting = Counter(name for own in kinds.values() for name in _functions(own))
    found = [
        ToSettle(
            tuple(own), max(sum(waiting[name] == 1 for name in _functions(own)), *(d.proves for d in own))
        )
        for own in kinds.values()
    ]
    return sorted(found, key=lambda each: (-each.proves, -each.functions, -each.groups))


def _shared(doubt: Doubt) -> str | None:
    return _KINDS.get(doubt.code, (None, None))[1]


def _functions(doubts: Iterable[Doubt]) -> set[str]:
    return {name for doubt in doubts for name in doubt.functions}
