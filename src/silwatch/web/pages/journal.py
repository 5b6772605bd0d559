"""The journal, one entry of it, and undoing."""

from __future__ import annotations

import polars as pl
from fastapi import APIRouter
from fastapi.responses import Response

from silwatch.errors import InputError
from silwatch.journal.entries import KINDS, Entry, decision_of, subject_of
from silwatch.journal.export import to_csv
from silwatch.review.approval import approve
from silwatch.review.closing import is_outdated
from silwatch.review.undoing import can_be_undone, undo
from silwatch.web.links import address
from silwatch.web.listing import frame_of, listing
from silwatch.web.request import CurrentRequest, PageRequest, download

router = APIRouter()

_SEARCHED = ("number", "subject", "tag", "group", "decision", "name", "reason")


def _entries(entries: list[Entry]) -> pl.DataFrame:
    return frame_of(
        {
            "number": entry.number,
            "kind": entry.kind,
            "subject": subject_of(entry),
            "tag": entry.details.get("tag") or "",
            "group": entry.details.get("group") or "",
            "decision": decision_of(entry),
            "name": entry.name,
            "reason": entry.reason,
        }
        for entry in reversed(entries)
    )


@router.get("/journal")
def journal(request: CurrentRequest) -> Response:
    entries = request.state.entries
    shown = listing(
        request.state.cached(_entries, entries), request.parameters, search=_SEARCHED, choices=("kind",)
    )
    return request.page(
        "journal.html",
        kinds={name: kind.label for name, kind in KINDS.items()},
        list=shown,
        entries=[entries[row["number"] - 1] for row in shown.rows],
    )


@router.get("/journal.csv")
def export(request: CurrentRequest) -> Response:
    return download(to_csv(request.state.entries), "journal.csv", "text/csv; charset=utf-8")


@router.get("/entry")
def entry(request: CurrentRequest, number: str) -> Response:
    return _entry_page(request)


@router.post("/entry")
def undo_entry(request: CurrentRequest, number: str) -> Response:
    chosen = request.entry(number)
    entries = _undoable_with(request, chosen) if request.form.get("scope") == "batch" else []
    numbers = [entry.number for entry in entries or [chosen]]
    return request.submit(
        lambda: undo(request.monitor.journal, numbers, request.signature),
        again=_entry_page,
        then=lambda _: "/queue" if "queue" in request.parameters else address("/entry", number=chosen.number),
    )


@router.post("/approve")
def approve_entry(request: CurrentRequest, number: str) -> Response:
    chosen = request.entry(number)
    together = _undoable_with(request, chosen) if request.form.get("scope") == "batch" else []
    numbers = [chosen.number, *(entry.number for entry in together if entry.awaits_approval)]
    page = ("/review", "entry") if chosen.kind == "review" else ("/entry", "number")
    return request.submit(
        lambda: approve(request.state.reviewed, numbers, request.signature),
        again=_entry_page,
        then=lambda _: address(page[0], **{page[1]: chosen.number}),
    )


def _undoable_with(request: PageRequest, entry: Entry) -> list[Entry]:
    later = request.state.entries[entry.batch - 1 :]
    return [other for other in later if other.batch == entry.batch and can_be_undone(other)]


def _entry_page(request: PageRequest, refusal: InputError | None = None) -> Response:
    entry = request.entry(request.parameters["number"])
    return request.page(
        "entry.html",
        refusal=refusal,
        entry=entry,
        is_outdated=is_outdated(entry, request.state.reviewed.plant),
        undoable=can_be_undone(entry),
        batch=_undoable_with(request, entry),
    )
