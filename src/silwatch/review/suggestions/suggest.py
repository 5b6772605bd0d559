"""A suggested mode and class for a notification, with the words or the earlier decisions behind it.

Three sources each have a say: decisions on like notifications, the modes of like notifications, and the
built-in phrases. Where they disagree the gravest class is suggested, so that a slip errs on the safe side.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from silwatch.plant.codes import MODES, VAGUE_MODES, Codes
from silwatch.plant.model import Group, Plant
from silwatch.review.queue import TEXT, WORDING, Notification, ReviewedRecords, label_of
from silwatch.review.suggestions.learning import LikeTexts, ModeClassifier
from silwatch.review.suggestions.phrases import diagnostic_alarm, hints_at_trouble, phrases_in

# The latest distinct texts that are learnt from. More would slow the page and teach little.
_EXAMPLES = 1000
# Cosines between texts. A decision, or a harmless mode, is carried over only to nearly the same words.
_LIKE, _NEARLY_THE_SAME = 0.3, 0.8
_CITED = 3
# An item that did not act has failed dangerously, whichever code its group lists for that.
_FAILS_TO_ACT = frozenset({"FTF", "FTI", "BRD"})
# These may stop an item from acting. Where the group does not list them, no class is suggested.
_DEPENDS = frozenset({"PLU", "ERO", "PDE", "INL", "DOP", "LCP", "NOO", "VLO"})
_GRAVITY = {"DU": 3, None: 2, "DD": 1}


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """`failure_class` is None where the text does not tell. Nothing counts until a person records it.

    `evidence` holds words of the text if the `source` is `phrase`, and else the ids of like notifications.
    """

    mode: str | None
    failure_class: str | None
    source: Literal["decision", "mode", "phrase"]
    evidence: tuple[str, ...]


class Suggester:
    """Suggestions for one reading of a plant's files. Its modes are learnt once, when first needed."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def suggest(self, reviewed: ReviewedRecords, rows: Sequence[Notification]) -> dict[str, Suggestion]:
        """By key, for those of `rows` that are unclassified and whose text gives a clue."""
        asked = [row for row in rows if row["class"] == "unclassified" and _text(row).strip()]
        if not asked:
            return {}
        codes, found = Codes(self._plant.settings.codes), {}
        sources = zip(asked, _by_decisions(reviewed, asked), self._learnt(asked), strict=True)
        for row, decided, learnt in sources:
            group = self._plant.groups.get(row["group"] or row["near_group"])
            options = [*filter(None, [decided]), *_from_modes(row, learnt, group, codes)]
            # People's decision on the same words settles what the words alone leave open.
            if options := [option for option in options if option.failure_class or not decided]:
                found[row["key"]] = max(options, key=lambda option: _GRAVITY.get(option.failure_class, 0))
        return found

    @functools.cached_property
    def _coded(self) -> tuple[list[Notification], ModeClassifier, LikeTexts] | None:
        mode = pl.col("mode_code")
        coded = self._plant.failures.filter(
            mode.is_in(list(MODES.keys() - VAGUE_MODES)), pl.col("file_class") != "excluded"
        )
        if not (examples := _examples(coded, "mode_code")):
            return None
        texts = [row["text"] for row in examples]
        return examples, ModeClassifier(texts, [row["mode_code"] for row in examples]), LikeTexts(texts)

    def _learnt(self, asked: Sequence[Notification]) -> list[dict[str, list[str]]]:
        """For each, the learnt mode with like notifications that have it; nothing where none is like it."""
        if self._coded is None:
            return [{}] * len(asked)
        examples, classifier, known = self._coded
        texts, found = [_text(row) for row in asked], []
        for row, text, mode in zip(asked, texts, classifier.modes(texts), strict=True):
            group = self._plant.groups.get(row["group"] or row["near_group"])
            is_harmless = _class_of(mode, group, detected=False) == "safe"
            (places,) = known.places([text], _NEARLY_THE_SAME if is_harmless else _LIKE)
            like = [label_of(examples[place]) for place in places if examples[place]["mode_code"] == mode]
            found.append({mode: like[:_CITED]} if like else {})
        return found


def _text(row: Notification) -> str:
    return " ".join(filter(None, (row["description"], row["long_text"])))


def _examples(rows: pl.DataFrame, *distinct: str) -> list[Notification]:
    latest = rows.with_columns(text=TEXT, wording=WORDING).sort(
        "date", "key", descending=True, nulls_last=True
    )
    worded = latest.filter(pl.col("wording") != "")
    return worded.unique(["wording", *distinct], keep="first", maintain_order=True).head(_EXAMPLES).to_dicts()


def _by_decisions(reviewed: ReviewedRecords, asked: Sequence[Notification]) -> Iterator[Suggestion | None]:
    """For each, the gravest class that people gave to nearly the same words in the same group."""
    classes = {r.entry: r.failure_class for r in reviewed.decisions.rulings if r.action == "classify"}
    ruled = reviewed.notifications.filter(
        pl.col("entry").is_in(list(classes)),
        ~pl.col("changed"),
        pl.col("group").is_in([row["group"] for row in asked if row["group"]]),
    )
    if not (examples := _examples(ruled, "group", "class")):
        yield from [None] * len(asked)
        return
    known, texts = LikeTexts([row["text"] for row in examples]), [_text(row) for row in asked]
    for row, text, places in zip(asked, texts, known.places(texts, _NEARLY_THE_SAME), strict=True):
        like = [examples[place] for place in places if examples[place]["group"] == row["group"]]
        if not like:
            yield None
            continue
        gravest = classes[max(like, key=lambda other: _GRAVITY.get(other["class"], 0))["entry"]]
        cited = tuple(label_of(other) for other in like if classes[other["entry"]] == gravest)
        mode = next((phrase.mode for phrase in phrases_in(text)), None)
        yield Suggestion(mode=mode, failure_class=gravest, source="decision", evidence=cited[:_CITED])


def _from_modes(
    row: Notification, learnt: Mapping[str, list[str]], group: Group | None, codes: Codes
) -> Iterator[Suggestion]:
    text = _text(row)
    alarm = None if row["detection"] else diagnostic_alarm(text)
    detected = bool(
        alarm or (row["detection"] and codes.meaning("detection", row["detection"]) == "detected")
    )
    for mode, like in learnt.items():
        failure_class = _class_of(mode, group, detected=detected)
        yield Suggestion(mode=mode, failure_class=failure_class, source="mode", evidence=tuple(like))
    for mode, words in phrases_in(text):
        failure_class = _class_of(mode, group, detected=detected)
        if failure_class == "safe" and hints_at_trouble(text.replace(words, "")):
            failure_class = None
        evidence = (words, alarm) if alarm and failure_class == "DD" and words not in alarm else (words,)
        yield Suggestion(mode=mode, failure_class=failure_class, source="phrase", evidence=evidence)


def _class_of(mode: str, group: Group | None, *, detected: bool) -> str | None:
    dangerous = group.dangerous_modes if group else ()
    if mode in dangerous or mode in _FAILS_TO_ACT:
        return "DD" if detected else "DU"
    return "safe" if dangerous and mode not in _DEPENDS else None
