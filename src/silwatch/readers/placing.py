"""Advice on columns that were not found, and on headings that may be meant for them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from silwatch.errors import Problem
from silwatch.plant.codes import Codes
from silwatch.plant.findings import Finding
from silwatch.plant.rows import some_of
from silwatch.plant.schema import Column
from silwatch.readers.dates import TIME, read_dates
from silwatch.readers.headings import likeness
from silwatch.readers.options import SETTINGS_FILE, TableOptions, toml_line
from silwatch.readers.vocabulary import key

_ALIKE, _SOMEWHAT_ALIKE = 0.8, 0.5
_SAMPLE = 200
CODED = {
    ("failures", "mode"): "mode",
    ("failures", "detection"): "detection",
    ("failures", "class"): "class",
    ("tests", "result"): "result",
    ("tests", "kind"): "test_kind",
    ("demands", "result"): "result",
    ("demands", "kind"): "demand_kind",
}
# Their names resemble ours, but they hold something else.
_FALSE_FRIENDS = re.compile(r"failure(?:code|class|impact)|auswirkung|userstatus|longtext|statusdate|.*2")
_REMOVAL = re.compile("remov|decom|retire|scrap|dismantl|ausbau|stillleg|^end|end$|until|validto")


@dataclass(frozen=True, kw_only=True)
class Advice:
    """`guesses` maps an absent column to the spare heading that is most likely meant for it."""

    table: str
    absent: Sequence[Column]
    spare: Sequence[str]
    guesses: Mapping[str, str]


def advise(
    table: str, absent: Sequence[Column], spare: Mapping[str, str], cells: pl.DataFrame, codes: Codes
) -> Advice:
    """Pair absent columns with spare headings, by their spelling and by what stands below them."""
    scored = []
    for position, name in spare.items():
        sample = cells[position].head(50 * _SAMPLE).drop_nulls().unique(maintain_order=True).head(_SAMPLE)
        if _FALSE_FRIENDS.fullmatch(key(name)) or (sample.is_empty() and cells.height):
            sample = sample.clear()
        for column in absent:
            score = _score(table, column, name, sample, codes)
            if score >= (_SOMEWHAT_ALIKE if column.required else _ALIKE):
                scored.append((not column.required, -score, int(position), column.name, name))
    guesses: dict[str, str] = {}
    for *_, column_name, name in sorted(scored):
        if column_name not in guesses and name not in guesses.values():
            guesses[column_name] = name
    return Advice(table=table, absent=absent, spare=list(spare.values()), guesses=guesses)


def _score(table: str, column: Column, name: str, sample: pl.Series, codes: Codes) -> float:
    if sample.is_empty() and not column.required:
        return 0.0
    alike = likeness(name, table, column.name)
    if column.kind == "date" and len(sample):
        has_dates = 2 * len(read_dates(sample.head(20).str.replace(TIME, "")).unread) < min(20, len(sample))
        is_removal = column.name == "out_of_service" and _REMOVAL.search(key(name))
        return (1.0 if is_removal else _SOMEWHAT_ALIKE + alike / 2) if has_dates else 0.0
    kind = CODED.get((table, column.name))
    if kind and 2 * sum(codes.meaning(kind, cell[:100]) is not None for cell in sample) > len(sample):
        return 1.0
    return alike


def missing_columns(advice: Advice, label: str, row: int, options: TableOptions) -> list[Problem]:
    """A problem for each required column that is absent, and for each that the settings name in vain."""
    problems = []
    for column in advice.absent:
        guess = advice.guesses.get(column.name)
        line = toml_line(column.name, guess or "its heading")
        remedy = f"Head it '{column.name}', or set {line} under [columns.{advice.table}] in {SETTINGS_FILE}."
        remedy += f" Headings not yet placed: {some_of(advice.spare, 12)}." if advice.spare else ""
        if wanted := options.columns.get(column.name):
            cause = f"{SETTINGS_FILE} takes {column.name} from '{wanted[0]}', but there is no such heading."
            problems.append(Problem(cause, remedy, label, row))
        elif column.required:
            cause = f"The {advice.table} table has no {column.name} column."
            problems.append(Problem(cause, (f"Is it '{guess}'? " if guess else "") + remedy, label, row))
    return problems


def near_misses(advice: Advice, label: str) -> list[Finding]:
    """An optional column that goes unread can make a result look better than it is."""
    return [
        Finding(
            "warning",
            "column_not_placed",
            f"'{guess}' in {label} may be the {column.name} column, but is not read as that. If it is, "
            f"rename it or map it in {SETTINGS_FILE}; if not, list it there under ignore.",
            settings=f"[columns.{advice.table}]\n{toml_line(column.name, guess)}",
        )
        for column in advice.absent
        if not column.required and (guess := advice.guesses.get(column.name))
    ]


def settings_lines(advice: Advice) -> str | None:
    """Lines that place the guesses, and further ones to complete, if there are headings left to place."""
    if not advice.absent or not advice.spare:
        return None
    lines = [toml_line(column, heading) for column, heading in advice.guesses.items()]
    left = [name for name in advice.spare if name not in advice.guesses.values()]
    open_columns = [column for column in advice.absent if column.name not in advice.guesses]
    is_factor = advice.table == "equipment" and not any(column.required for column in open_columns)
    if left and open_columns and not is_factor:
        lines.append(f"# Not found: {', '.join(column.name for column in open_columns)}. To place one:")
        lines += [f"# {toml_line('COLUMN', name)}" for name in left[:20]]
    return "\n".join([f"[columns.{advice.table}]", *lines]) if lines else None
