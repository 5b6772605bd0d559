"""Closing a review: its results, settings and input hashes are frozen in the journal."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from silwatch.assessment.results import Assessment
from silwatch.errors import refuse
from silwatch.journal.entries import Draft, Entry
from silwatch.journal.store import LONGEST_NAME, frozen_text, read_entries
from silwatch.plant.model import Plant
from silwatch.review.period import operated_period
from silwatch.review.recording import Signature, files_digest, journal_of, record_for
from silwatch.serialise import to_plain


def review_document(assessment: Assessment) -> dict[str, Any]:
    """What a review freezes: the assessment's JSON, how the functions were operated, and the DU failures."""
    failures = assessment.notifications.filter(pl.col("counted") & (pl.col("class") == "DU"))
    listed = failures.select("key", "id", "tag", "group", "date", "basis", "entry").sort("date", "key")
    return {
        "assessment": assessment.to_dict(),
        "operated": operated_period(assessment).to_dict(),
        "du_failures": to_plain(listed.to_dicts()),
    }


def basis_digest(assessment: Assessment) -> str:
    """A digest of the files, settings and date behind an assessment, to tell when they have changed."""
    basis = to_plain([assessment.inputs, assessment.settings, assessment.as_of])
    return hashlib.sha256(json.dumps(basis).encode()).hexdigest()


def close_review(
    assessment: Assessment,
    *,
    title: str,
    signature: Signature,
    basis: str | None = None,
    files: Callable[[Assessment, str, dict[str, Any]], Mapping[str, bytes]] = lambda *_: {},
) -> Entry:
    """Freeze the assessment. `basis` is the `basis_digest` of the results that the signer looked at.

    `files` makes what is frozen beside the results, from the assessment, the title and the review's document.
    """

    def draft() -> list[Draft]:
        if basis is not None and basis != basis_digest(assessment):
            raise refuse(
                "The files or the date have changed since you opened this page.",
                "Look at the new results, then close the review.",
            )
        subject = _new_title(title, journal_of(assessment.plant))
        frozen = review_document(assessment)
        operated = frozen["operated"]["functions"]
        details: dict[str, Any] = {
            "as_of": assessment.as_of.isoformat(),
            "inputs": files_digest(assessment.plant),
            "du_records": len(frozen["du_failures"]),
            "since": frozen["operated"]["since"],
            "groups": len(assessment.groups),
            "red_groups": sum(group.status == "red" for group in assessment.groups),
            "functions": len(assessment.functions),
            "functions_missing_target": sum(f["meets_target"] is False for f in operated),
            "functions_unproven": sum(f.get("verdict") == "unproven" for f in operated),
            "du_failures": sum(group.du_failures for group in assessment.groups),
            "unclassified": sum(group.unclassified for group in assessment.groups),
        }
        made = files(assessment, subject, frozen)
        details["file_names"], document = list(made), frozen_text(frozen, made)
        return [Draft(kind="review", subject=subject, details=details, document=document)]

    return record_for(assessment.plant, draft, signature, assessed=assessment.decisions.last_entry)[0]


def is_outdated(entry: Entry, plant: Plant) -> bool:
    """Whether this is a review that was closed on other files than the plant has now."""
    return entry.kind == "review" and entry.details.get("inputs") not in (None, files_digest(plant))


def reviews_in(entries: Sequence[Entry]) -> list[Entry]:
    """The closed reviews, oldest first, with those that were withdrawn."""
    return [entry for entry in entries if entry.kind == "review"]


def find_review(entries: Sequence[Entry], wanted: str) -> Entry:
    """The review with this title, or else this entry number."""
    reviews = reviews_in(entries)
    by_title = [entry for entry in reviews if entry.subject.casefold() == wanted.strip().casefold()]
    found = by_title or [entry for entry in reviews if str(entry.number) == wanted.strip()]
    if not found:
        known = "; ".join(f"{entry.number} ({entry.subject})" for entry in reviews)
        remedy = f"The closed reviews are entries {known}." if reviews else "No review has been closed yet."
        raise refuse(f"There is no review '{wanted}'.", remedy)
    return found[-1]


def _new_title(title: str, journal: Path) -> str:
    title = " ".join(title.encode(errors="replace").decode().replace("\0", " ").split())
    if not 0 < len(title) <= LONGEST_NAME:
        raise refuse(
            f"A review needs a title of at most {LONGEST_NAME} characters.", "Write one like Review 2026."
        )
    for entry in reviews_in(read_entries(journal)):
        if entry.undone_by is None and entry.subject.casefold() == title.casefold():
            raise refuse(
                f"{entry.name} has already closed '{entry.subject}' (entry {entry.number}).",
                "Choose another title, or undo that entry first.",
            )
    return title
