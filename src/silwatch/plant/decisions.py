"""What people have decided about a plant: the journal's entries that are in force."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

_REVIEWED_COLUMNS = ("tag", "date", "mode", "detection", "cause", "description", "stated_class")


@dataclass(frozen=True, kw_only=True)
class Ruling:
    """A decision on the notification `key`. It holds while the notification has this `fingerprint`.

    `failure_class` (DU, DD, SD, SU, safe, none) goes with `classify`, and `into`, the key of the
    notification that stands for the failure, with `merge`.
    """

    entry: int
    key: str
    fingerprint: str
    action: Literal["classify", "exclude", "merge"]
    failure_class: str | None = None
    into: str | None = None
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Adoption:
    """An interval that is a group's current one from the day `effective`, in place of `previous_months`."""

    entry: int
    group: str
    months: float
    effective: date
    name: str
    reason: str
    previous_months: float | None = None


@dataclass(frozen=True, kw_only=True)
class TagAdoption:
    """An interval that is one tag's own from the day `effective`. `tag` is spelled as in the register.

    `partial_months` of None leaves the interval of its partial tests as it is.
    """

    entry: int
    tag: str
    months: float
    partial_months: float | None = None
    effective: date
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Dismissal:
    """The doubt `key` is set aside. That holds while the facts behind the doubt have this `fingerprint`.

    `label` says what the doubt was about, in the words that the reviewer saw.
    """

    entry: int
    key: str
    fingerprint: str
    label: str = ""
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Deferral:
    """From the day `effective`, the test of `tag` that follows `since` is due on `until`, not on `planned`.

    `acceptable` is the answer that it got then, and None if it could not be judged.
    """

    entry: int
    tag: str
    partial: bool = False
    since: date
    planned: date
    until: date
    effective: date
    acceptable: bool | None
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Credit:
    """The trip of `function` on `day` tested `tag`. That holds while the event has this `fingerprint`."""

    entry: int
    tag: str
    function: str
    day: date
    proof: bool
    fingerprint: str
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class ClosedReview:
    """A review whose period ended on `as_of`, where the next one's begins.

    It listed `du_records` DU failures; 0 if its entry does not say.
    """

    entry: int
    as_of: date
    du_records: int = 0


@dataclass(frozen=True)
class Decisions:
    """The decisions that have not been undone, oldest first; the latest on an item holds."""

    rulings: tuple[Ruling, ...] = ()
    adoptions: tuple[Adoption, ...] = ()
    last_entry: int = 0
    dismissals: tuple[Dismissal, ...] = ()
    tag_adoptions: tuple[TagAdoption, ...] = ()
    reviews: tuple[ClosedReview, ...] = ()
    deferrals: tuple[Deferral, ...] = ()
    credits: tuple[Credit, ...] = ()


def fingerprint(notification: Mapping[str, Any]) -> str:
    """A digest of what a reviewer judges in a notification. Journals store it: it must never change.

    Status is left out, since closing a notification says nothing new about the failure. Letter case
    and spacing are too, since they differ between forms of the same export.
    """
    cells = [" ".join(str(notification[name] or "").casefold().split()) for name in _REVIEWED_COLUMNS]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()
