"""Findings: what is doubtful or needs action, without stopping the run."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from silwatch.serialise import INTERNAL, short_repr

Severity = Literal["red", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("red", "warning", "info")


@dataclass(frozen=True)
class SourceRow:
    """A row of an input file, numbered as the user sees it, and what stands there."""

    file: str
    row: int
    label: str = ""


class LostFailure(NamedTuple):
    """A row that looks like a dangerous failure, and is in none of the plant's tables."""

    source: SourceRow
    tag: str | None
    day: date | None


class Unread(NamedTuple):
    """Records that are there and could hold failures, but are not read.

    `ignoring` has the settings that leave them out, and `digest` changes with them if `sentence` does not.
    `sheet` is the sheet that they are a column of.
    """

    sentence: str
    ignoring: str | None = None
    digest: str = ""
    sheet: str | None = None


@dataclass(frozen=True)
class Finding:
    """`message` gives cause and remedy; `rows` lists every row concerned.

    `settings` holds ready-made lines for `silwatch.toml` when a setting would resolve it.
    """

    severity: Severity
    code: str
    message: str
    group: str | None = None
    function: str | None = None
    rows: tuple[SourceRow, ...] = ()
    settings: str | None = None
    lost_failures: tuple[LostFailure, ...] = field(default=(), metadata=INTERNAL, repr=False)
    unread: Unread | None = field(default=None, metadata=INTERNAL, repr=False)

    __repr__ = short_repr
