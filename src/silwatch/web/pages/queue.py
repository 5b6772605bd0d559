"""The review queue and a single notification, which share the form for a ruling."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

import polars as pl
from fastapi import APIRouter, HTTPException
from fastapi.responses import Response

from silwatch.errors import InputError, refuse
from silwatch.journal.entries import items_of
from silwatch.plant.decisions import fingerprint
from silwatch.plant.rows import some_of
from silwatch.report.review.suggestions import suggestion_words
from silwatch.review.effect import effect_of_batch, effect_of_drafts
from silwatch.review.queue import Notification, in_review_order, label_of, queues
from silwatch.review.rulings import ProposedRuling, drafts_of, rule
from silwatch.review.suggestions.suggest import Suggestion
from silwatch.web.links import address
from silwatch.web.listing import listing, whole_number
from silwatch.web.request import CurrentRequest, PageRequest

router = APIRouter()

_SEARCHED = ("id", "tag", "group", "mode", "detection", "cause", "description", "long_text", "class")
_NEIGHBOURS = 20


@router.get("/queue")
def queue(request: CurrentRequest) -> Response:
    return _queue_page(request)


@router.post("/queue")
def rule_in_queue(request: CurrentRequest) -> Response:
    staying = {key: request.parameters.get(key) for key in ("view", "q", "group", "sort", "page")}
    url = address("/queue", **staying, at=whole_number(request.form.get("at", "")) or None)
    return _record(request, again=_queue_page, url=url)


@router.post("/queue/effect")
def preview(request: CurrentRequest) -> Response:
    """What the form would do as it stands. Nothing is recorded."""
    reviewed = request.state.reviewed
    try:
        drafts = drafts_of(reviewed, _with_suggestions(request))
    except InputError as error:
        return request.page("preview.html", problems=error.problems)
    return request.page(
        "preview.html", problems=(), drafts=drafts, effects=effect_of_drafts(reviewed, drafts)
    )


@router.get("/notification")
def notification(request: CurrentRequest, key: str) -> Response:
    return _notification_page(request)


@router.post("/notification")
def rule_on_notification(request: CurrentRequest, key: str) -> Response:
    return _record(request, again=_notification_page, url=address("/notification", key=key))


def _record(
    request: PageRequest, *, again: Callable[[PageRequest, InputError], Response], url: str
) -> Response:
    return request.submit(
        lambda: rule(request.state.reviewed, _with_suggestions(request), request.signature),
        again=again,
        then=lambda _: url,
    )


def _proposed(request: PageRequest) -> ProposedRuling:
    """The ticked notifications, or else the one under the cursor, each as `fingerprint:key`."""
    items = request.form.getlist("item") or request.form.getlist("current")
    seen = {unquote(item.partition(":")[2]): item.partition(":")[0] for item in items if item}
    return ProposedRuling(
        notifications=list(seen),
        decision=request.form.get("decision", ""),
        into=request.form.get("into", "").strip() or None,
        fingerprints=seen,
    )


def _with_suggestions(request: PageRequest) -> ProposedRuling:
    """The proposed ruling, with the suggestions that its notifications were shown with.

    Those that read like DU failures are not swept away with others that happen to be ticked.
    """
    proposed, state = _proposed(request), request.state
    rows = state.reviewed.notifications.filter(pl.col("key").is_in(list(proposed.notifications)))
    suggested = _suggestions(request, ticked := rows.to_dicts())
    grave = [
        label_of(row) for row in ticked if (own := suggested.get(row["key"])) and own.failure_class == "DU"
    ]
    if proposed.decision not in ("DU", "merge") and 0 < len(grave) < len(ticked):
        raise refuse(
            f"DU is suggested for {len(grave):,} of the {len(ticked):,} ticked ({some_of(grave, 3)}).",
            "Untick those, and decide on them apart.",
        )
    return replace(proposed, suggested=suggested)


def _suggestions(request: PageRequest, rows: list[Notification]) -> dict[str, Suggestion]:
    return request.state.suggester.suggest(request.state.reviewed, rows)


def _to_show(request: PageRequest, rows: list[Notification]) -> list[Notification]:
    suggested = _suggestions(request, rows)
    return [
        row | {"item": f"{fingerprint(row)}:{quote(row['key'])}", "suggestion": suggested.get(row["key"])}
        for row in rows
    ]


def _shared(request: PageRequest) -> dict[str, Any]:
    """After a ruling, its effect is shown and its reason is offered for the next."""
    done, state = request.done, request.state
    return {
        "effects": effect_of_batch(state.reviewed, state.entries, done[0].batch, state.before)
        if done
        else (),
        "suggestion_words": suggestion_words,
        "last_reason": done[0].reason if done and done[0].name == request.signer else "",
    }


def _queue_page(request: PageRequest, refusal: InputError | None = None) -> Response:
    state = request.state
    frames = state.cached(queues, state.reviewed)
    frames = frames | {"waiting": in_review_order(frames["waiting"], state.deciding)}
    view = request.parameters.get("view", "")
    view = view if view in frames else "waiting"
    # A refused form shows its own notifications again, even those that have left this list meanwhile.
    refused = frames["all"].filter(pl.col("key").is_in(list(_proposed(request).notifications)))
    if refused.is_empty():
        shown = listing(frames[view], request.parameters, search=_SEARCHED, choices=("group",))
    else:
        shown = listing(refused, {}, search=(), size=refused.height)
    return request.page(
        "queue.html",
        refusal=refusal,
        view=view,
        counts={name: frame.height for name, frame in frames.items()},
        list=shown,
        rows=_to_show(request, shown.rows),
        ticked=not refused.is_empty(),
        **_shared(request),
    )


def _notification_page(request: PageRequest, refusal: InputError | None = None) -> Response:
    key, state = request.parameters["key"], request.state
    notifications = state.reviewed.notifications
    found = notifications.filter(pl.col("key") == key)
    if found.is_empty():
        raise HTTPException(404, "This notification is not in the export. Its entries stay in the journal.")
    (row,) = _to_show(request, found.head(1).to_dicts())
    others = notifications.filter(pl.col("tag_id") == pl.lit(row["tag_id"], pl.UInt32), pl.col("key") != key)
    nearest = others.sort((pl.col("date") - pl.lit(row["date"], pl.Date)).abs()).head(_NEIGHBOURS)
    history = [entry for entry in state.entries if ("notification", key) in items_of(entry)]
    return request.page(
        "notification.html",
        refusal=refusal,
        row=row,
        others=nearest.sort("date", descending=True),
        history=history,
        earlier=next((e for e in history[::-1] if e.subject == key and "fingerprint" in e.details), None),
        **_shared(request),
    )
