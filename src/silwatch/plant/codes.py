"""What the codes of a maintenance system mean. A code that is not known has the meaning None."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import polars as pl

if TYPE_CHECKING:
    from silwatch.plant.model import Plant

MODES: Mapping[str, str] = {
    "AIR": "abnormal instrument reading|abnormal reading",
    "DOP": "delayed operation",
    "ELP": "external leakage process medium|external leak process medium|external leak of process medium",
    "ELU": "external leakage utility medium|external leak utility medium|external leak of utility medium",
    "ERO": "erratic output",
    "FTC": "fail to close|fails to close|failure to close|fail to close on demand|failure to close on demand",
    "FTO": "fail to open|fails to open|failure to open|fail to open on demand|failure to open on demand",
    "FTF": "fail to function|failure to function|fail to function on demand|failure to function on demand",
    "HIO": "high output",
    "LOO": "low output",
    "VLO": "very low output",
    "NOO": "no output",
    "INL": "internal leakage|internal leak",
    "LCP": "leakage in closed position|leak in closed position",
    "NOI": "noise",
    "PLU": "plugged|plugged choked",
    "SER": "minor in service problems|minor problem",
    "SHH": "spurious high alarm level|spurious high alarm",
    "SLL": "spurious low alarm level|spurious low alarm",
    "SPO": "spurious operation",
    "STD": "structural deficiency",
    "VIB": "vibration",
    "OTH": "other",
    "UNK": "unknown",
}
VAGUE_MODES = frozenset({"OTH", "UNK"})

_PHRASES: Mapping[str, Mapping[str, str]] = {
    "mode": MODES,
    "detection": {
        "hidden": "hidden|periodic maintenance|preventive maintenance|functional test|functional testing|"
        "function test|proof test|partial stroke|partial stroke test|leakage test|leak test|pressure test|"
        "test|inspection|periodic condition monitoring|casual observation|random observation|"
        "corrective maintenance|demand|on demand",
        "detected": "detected|continuous condition monitoring|continuous monitoring|self diagnostics|"
        "self diagnostic|diagnostics",
    },
    "class": {
        "DU": "du|dangerous undetected",
        "DD": "dd|dangerous detected",
        "SD": "sd|safe detected",
        "SU": "su|safe undetected",
        "safe": "safe",
        "none": "none|no failure|no effect",
        "unclassified": "unclassified",
    },
    "result": {
        "pass": "pass|passed|ok|success|successful|bestanden|i o|io|godkjent|bestått",
        "fail": "fail|failed|failure|nok|not ok|nicht bestanden|n i o|nio|ikke godkjent|ikke bestått|feil",
    },
    "test_kind": {
        "proof": "proof|proof test|full|full test|full stroke|full stroke test|functional test|function test",
        "partial": "partial|partial test|partial stroke|partial stroke test|pst|manual|manual test",
    },
    "demand_kind": {"demand": "demand|real demand|real", "spurious": "spurious|spurious trip"},
    "status": {"cancelled": "can|cancelled|canceled|deleted|gelöscht|storniert|kansellert|slettet"},
}
_MEANINGS = {
    kind: {phrase: meaning for meaning, phrases in table.items() for phrase in phrases.split("|")}
    for kind, table in _PHRASES.items()
}
_CODE = "|".join(MODES)
# A code after a prefix (01-FTC), before its text (FTC - Fail to close) or after it (Fail to close (FTC)).
# "No-air" and "Air supply lost" must not be read as the harmless AIR.
_DRESSED_MODE = re.compile(
    rf"(?:\w*\d[-_ .:/]*|\w+[-_](?!AIR))?({_CODE})(?:(?:\s+[-–]|\s*[:(]).*)?|.*\(({_CODE})\)", re.DOTALL
)
_WORD_CODE = rf"(?<![A-Z])(?!(?<=[A-Z] )AIR)({_CODE})(?![A-Z])"
_DELETION_FLAGS = frozenset({"DLFL", "LÖVM", "CAN"})


def _phrase(text: str) -> str:
    """Lower-case words, without punctuation or a number in front."""
    return re.sub(r"^\d+ (?=\D)", "", " ".join(re.findall(r"[^\W_]+", text.casefold())))


class Codes:
    """The built-in codes, outranked by a site's own."""

    def __init__(self, own: Mapping[str, Mapping[str, str]]) -> None:
        self._own = {
            kind: {code.strip().casefold(): meaning for code, meaning in table.items()}
            for kind, table in own.items()
        }

    def meaning(self, kind: str, text: str) -> str | None:
        """What `text` means as a code of `kind`. Several modes in one cell are set off by spaces."""
        if kind == "status":
            return self._status(text)
        if own := self._own.get(kind, {}).get(text.strip().casefold()):
            return own.upper() if kind == "mode" else own
        if known := _MEANINGS[kind].get(_phrase(text)):
            return known
        if kind == "mode":
            return self._modes(text.strip().upper())
        # A code with its text, like "DU - dangerous undetected", if the parts agree.
        parts = [_MEANINGS[kind].get(_phrase(part)) for part in re.split(r"\s[-–]\s|[:(]", text)]
        agreed = set(parts)
        return agreed.pop() if len(agreed) == 1 else None

    def column(self, cells: pl.Series, kind: str) -> pl.Series:
        """The meaning of each cell."""
        texts = cells.drop_nulls().unique().to_list()
        meanings = pl.Series([self.meaning(kind, text) for text in texts], dtype=pl.String)
        return cells.replace_strict(pl.Series(texts, dtype=pl.String), meanings, default=None).cast(pl.String)

    def _modes(self, text: str) -> str | None:
        tokens: list[str] = re.findall(r"\w+", text)
        if tokens and all(token in MODES for token in tokens):
            return " ".join(dict.fromkeys(tokens))
        if tokens and _MEANINGS["mode"].get(_phrase(text[3:])) == tokens[0]:
            return tokens[0]
        if _DRESSED_MODE.fullmatch(text) is None:
            return None
        # Every code in the cell counts, so that a dangerous one cannot hide behind a harmless one.
        return " ".join(dict.fromkeys(re.findall(_WORD_CODE, text)))

    def _status(self, text: str) -> str:
        own = self._own.get("status", {})
        if whole := own.get(text.strip().casefold()):
            return whole
        tokens = re.findall(r"\w+", text)
        if {"not", "nicht", "ikke"} & {token.casefold() for token in tokens}:
            return "active"
        # "Can" is also a word, so among others it is a flag only in capitals.
        flags = [
            token if token.upper() == "CAN" and not text.islower() else token.upper() for token in tokens
        ]
        is_list = all(len(token) <= 6 for token in tokens) and (text.isupper() or len(tokens) <= 2)
        meanings = {
            own.get(flag.casefold(), "cancelled" if flag in _DELETION_FLAGS else "active")
            for flag in flags
            if flag != "CAN" or is_list or re.match(r"CAN\s*[-–:(]", text)
        }
        cancelled = "cancelled" in meanings or _phrase(text) in _MEANINGS["status"]
        return "cancelled" if cancelled else "active"


def settings_lines(kind: str, texts: Iterable[str], example: str) -> str:
    """Lines for `silwatch.toml` that map `texts`, for the user to complete."""
    lines = [f'# {json.dumps(text, ensure_ascii=False)} = "{example}"' for text in list(texts)[:50]]
    return "\n".join([f"[codes.{kind}]", *lines])


def code_readings(plant: Plant) -> list[tuple[str, str, str | None, int]]:
    """Each code in the notifications as (kind, text, meaning, count), most frequent first."""
    codes = Codes(plant.settings.codes)
    columns = {"mode": "mode", "detection": "detection", "class": "stated_class", "status": "status"}
    return [
        (kind, text, codes.meaning(kind, text), count)
        for kind, column in columns.items()
        for text, count in sorted(
            plant.failures[column].drop_nulls().value_counts().rows(), key=lambda pair: (-pair[1], pair[0])
        )
    ]
