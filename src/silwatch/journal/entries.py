"""The entries of a journal, their kinds, and which of them are in force."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

from silwatch.errors import InputError, Problem
from silwatch.plant.decisions import (
    Adoption,
    ClosedReview,
    Credit,
    Decisions,
    Deferral,
    Dismissal,
    Ruling,
    TagAdoption,
)

Item = tuple[str, str]

_DAYS_OF_A_DEFERRAL = ("since", "planned", "until", "effective")
NameSource = Literal["typed", "account", "proxy"]
NAME_SOURCES = {"typed": "typed", "account": "verified by the system", "proxy": "verified by the proxy"}


@dataclass(frozen=True, kw_only=True)
class Draft:
    """An entry before it is recorded.

    `kind` is a key of `KINDS`. `subject` names the item decided on, such as a notification's key; an undo
    repeats that of the entry which it `undoes`. `document` is the JSON text that a review freezes.
    """

    kind: str
    subject: str
    details: Mapping[str, Any]
    undoes: int | None = None
    document: str | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A recorded entry. Those of one action share a `batch`: the number of the first of them."""

    number: int
    batch: int
    recorded_at: str
    kind: str
    subject: str
    name: str
    reason: str
    details: Mapping[str, Any]
    undoes: int | None
    silwatch_version: str
    digest: str
    undone_by: int | None = None
    approved_by: int | None = None

    @property
    def name_source(self) -> NameSource:
        """Whether the name was typed, or is vouched for by the operating system or a sign-in proxy."""
        source: NameSource = self.details.get("name_source", "typed")
        return source

    @property
    def awaits_approval(self) -> bool:
        needs = "approval" in self.details.get("requires", ())
        return needs and self.approved_by is None and self.undone_by is None

    @property
    def holds(self) -> bool:
        """Whether it is neither undone nor waiting for approval."""
        return self.undone_by is None and not self.awaits_approval


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A kind of entry. Journals store its name and the keys of its `details`: none may be renamed or dropped.

    `item` says what its subject names; entries on one item conflict. `words` says what an entry decided.
    `decision` gives the field of `Decisions` that an entry in force joins, and what it adds there:
    one decision, or a list of them.
    `format` is the oldest format of journal whose readers either understand the kind or refuse it.
    """

    label: str
    item: str
    details: tuple[str, ...]
    words: Callable[[Entry], str]
    decision: tuple[str, Callable[[Entry], object]] | None = None
    format: int = 2


class ConflictError(InputError):
    """Somebody else decided on the same item first. Nothing was recorded."""

    def __init__(self, *entries: Entry) -> None:
        super().__init__(
            *(
                Problem(
                    f"Meanwhile {entry.name} recorded entry {entry.number}, on {subject_of(entry)}:"
                    f" {decision_of(entry)} ({entry.reason}).",
                    "If your decision still stands, send it again.",
                )
                for entry in entries
            )
        )
        self.entries = entries


def subject_of(entry: Entry) -> str:
    """What an entry is about, as people know it: a notification's id and not its key."""
    return str(entry.details.get("label") or entry.subject)


def decision_of(entry: Entry) -> str:
    """What an entry decided, in a few words."""
    words = KINDS[entry.kind].words(entry)
    return f"Waiting for approval: {words[0].lower()}{words[1:]}" if entry.awaits_approval else words


def linked(entries: Sequence[Entry]) -> list[Entry]:
    """The entries with `undone_by` and `approved_by`. An undo or approval counts only if it holds."""
    undone_by: dict[int, int] = {}
    approved_by: dict[int, int] = {}
    found = []
    for entry in reversed(entries):
        if entry.number in undone_by or entry.number in approved_by:
            entry = replace(
                entry, undone_by=undone_by.get(entry.number), approved_by=approved_by.get(entry.number)
            )
        if entry.undoes and entry.holds:
            undone_by[entry.undoes] = entry.number
        if entry.kind == "approve" and entry.holds:
            approved_by[entry.details["approves"]] = entry.number
        found.append(entry)
    return found[::-1]


def item_kind(entry: Draft | Entry) -> str:
    """What the subject of an entry names. For an undo or an approval, that is as for its entry."""
    return KINDS[entry.details["kind"] if entry.kind in ("undo", "approve") else entry.kind].item


def items_of(entry: Draft | Entry) -> set[Item]:
    """What an entry decides on. A merge concerns the notification that it merges into as well."""
    if (item := item_kind(entry)) == "tags":
        return {(item, tag.casefold()) for tag in entry.details["tags"]}
    if item != "notification":
        return {(item, entry.subject.casefold())}
    return {(item, key) for key in (entry.subject, entry.details.get("into")) if key}


def format_for(draft: Draft) -> int:
    """The format that a journal needs, so that no older Silwatch misreads this entry."""
    return max(KINDS[draft.kind].format, 2 if draft.details.get("requires") else 1)


def not_understood(entry: Entry) -> list[str]:
    """The entry's kind, and the features that it requires, where this release does not know them."""
    unknown = [] if entry.kind in KINDS else [entry.kind]
    return unknown + [feature for feature in entry.details.get("requires", ()) if feature not in FEATURES]


def conflicts(drafts: Sequence[Draft], unseen: Iterable[Entry]) -> list[Entry]:
    """The `unseen` entries that concern the drafts' items. Every entry concerns a review."""
    if any(draft.kind == "review" for draft in drafts):
        return list(unseen)
    items = {item for draft in drafts for item in items_of(draft)}
    return [entry for entry in unseen if items & items_of(entry)]


def decisions_of(entries: Sequence[Entry]) -> Decisions:
    """The decisions among `entries` that hold."""
    approved_on = {entry.number: entry.details["as_of"] for entry in entries if entry.kind == "approve"}
    found: dict[str, list[Any]] = {}
    for entry in entries:
        if entry.holds and (decision := KINDS[entry.kind].decision):
            if entry.approved_by in approved_on and "effective" in entry.details:
                day = max(entry.details["effective"], approved_on[entry.approved_by])
                entry = replace(entry, details={**entry.details, "effective": day})
            made = decision[1](entry)
            found.setdefault(decision[0], []).extend(made if isinstance(made, list) else [made])
    fields: dict[str, Any] = {name: tuple(decisions) for name, decisions in found.items()}
    return Decisions(**fields, last_entry=entries[-1].number if entries else 0)


def ruling_of(entry: Draft | Entry, *, number: int, name: str = "", reason: str = "") -> Ruling:
    """The ruling that an entry on a notification makes, or that a draft would make."""
    action: Any = entry.kind
    if KINDS[action].item != "notification":
        raise ValueError(f"An entry of kind {action} is not a ruling")
    return Ruling(
        entry=number,
        key=entry.subject,
        fingerprint=entry.details["fingerprint"],
        action=action,
        failure_class=entry.details.get("class"),
        into=entry.details.get("into"),
        name=name,
        reason=reason,
    )


def _ruling(entry: Entry) -> Ruling:
    return ruling_of(entry, number=entry.number, name=entry.name, reason=entry.reason)


def _classified(entry: Entry) -> str:
    return f"Classified as {entry.details['class']}" + (
        ", the suggested class" if "suggested" in entry.details else ""
    )


def _signed(entry: Entry) -> dict[str, Any]:
    return {"entry": entry.number, "name": entry.name, "reason": entry.reason}


def _adoption(entry: Entry) -> Adoption:
    return Adoption(
        group=entry.subject,
        months=entry.details["months"],
        effective=date.fromisoformat(entry.details["effective"]),
        previous_months=entry.details.get("previous_months"),
        **_signed(entry),
    )


def _tag_adoptions(entry: Entry) -> list[TagAdoption]:
    details, day = entry.details, date.fromisoformat(entry.details["effective"])
    intervals = {"months": details["months"], "partial_months": details.get("partial_months")}
    return [TagAdoption(tag=tag, effective=day, **intervals, **_signed(entry)) for tag in details["tags"]]


def _adopted(entry: Entry) -> str:
    beyond = ", beyond the recommendation" if entry.details.get("beyond_recommendation") else ""
    months = round(entry.details["months"], 2)
    words = f"Adopted {months:g} month{'s' * (months != 1)}"
    if partial := entry.details.get("partial_months"):
        words += f", with partial tests at {round(partial, 2):g},"
    return f"{words} from {entry.details['effective']}{beyond}"


def _dismissal(entry: Entry) -> Dismissal:
    fingerprint = entry.details["fingerprint"]
    return Dismissal(key=entry.subject, fingerprint=fingerprint, label=subject_of(entry), **_signed(entry))


def _deferral(entry: Entry) -> Deferral:
    said = entry.details
    days: dict[str, Any] = {key: date.fromisoformat(said[key]) for key in _DAYS_OF_A_DEFERRAL}
    partial = said["test"] == "partial"
    return Deferral(tag=said["tag"], partial=partial, acceptable=said["acceptable"], **days, **_signed(entry))


def _deferred(entry: Entry) -> str:
    said = entry.details
    mark = {True: "", False: ", though not acceptable", None: ", though it could not be judged"}
    return f"Deferred the {said['test']} test until {said['until']}{mark[said['acceptable']]}"


def _credit(entry: Entry) -> Credit:
    said = entry.details
    return Credit(
        tag=said["tag"],
        function=said["function"],
        day=date.fromisoformat(said["date"]),
        proof=said["test"] == "proof",
        fingerprint=said["fingerprint"],
        **_signed(entry),
    )


def _credited(entry: Entry) -> str:
    return "Credited the trip of {function} on {date} as a {test} test".format_map(entry.details)


def _review(entry: Entry) -> ClosedReview:
    details = entry.details
    return ClosedReview(
        entry=entry.number,
        as_of=date.fromisoformat(details["as_of"]),
        du_records=int(details.get("du_records", 0)),
    )


KINDS: dict[str, Kind] = {
    "classify": Kind(
        label="Classified",
        item="notification",
        details=("fingerprint", "class"),
        words=_classified,
        decision=("rulings", _ruling),
        format=1,
    ),
    "exclude": Kind(
        label="Excluded",
        item="notification",
        details=("fingerprint",),
        words=lambda _: "Excluded",
        decision=("rulings", _ruling),
        format=1,
    ),
    "merge": Kind(
        label="Merged",
        item="notification",
        details=("fingerprint", "into"),
        words=lambda entry: f"Merged into {entry.details.get('into_label') or entry.details['into']}",
        decision=("rulings", _ruling),
        format=1,
    ),
    "adopt": Kind(
        label="Adopted",
        item="group",
        details=("months", "effective"),
        words=_adopted,
        decision=("adoptions", _adoption),
        format=1,
    ),
    "adopt_tags": Kind(
        label="Adopted for tags",
        item="tags",
        details=("tags", "months", "effective"),
        words=_adopted,
        decision=("tag_adoptions", _tag_adoptions),
    ),
    "dismiss": Kind(
        label="Dismissed a doubt",
        item="doubt",
        details=("fingerprint",),
        words=lambda _: "Dismissed the doubt",
        decision=("dismissals", _dismissal),
    ),
    "defer": Kind(
        label="Deferred a test",
        item="test",
        details=("tag", "test", *_DAYS_OF_A_DEFERRAL, "acceptable"),
        words=_deferred,
        decision=("deferrals", _deferral),
    ),
    "credit": Kind(
        label="Credited a trip",
        item="trip",
        details=("tag", "function", "date", "test", "fingerprint"),
        words=_credited,
        decision=("credits", _credit),
    ),
    "review": Kind(
        label="Closed a review",
        item="review",
        details=("as_of",),
        words=lambda entry: f"Closed the review as of {entry.details['as_of']}",
        decision=("reviews", _review),
        format=1,
    ),
    "approve": Kind(
        label="Approved",
        item="entry",
        details=("kind", "approves", "as_of"),
        words=lambda entry: f"Approved entry {entry.details['approves']}",
    ),
    "undo": Kind(
        label="Undid",
        item="entry",
        details=("kind",),
        words=lambda entry: f"Undid entry {entry.undoes}",
        format=1,
    ),
}

# An entry that a reader would misjudge by skipping one of its details lists a feature under `requires`.
# A reader refuses a journal that requires a feature which is not here.
FEATURES: frozenset[str] = frozenset({"approval"})
