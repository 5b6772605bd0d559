"""The groups table and its checks."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

import polars as pl

from silwatch.errors import suggestion
from silwatch.plant.codes import MODES, Codes
from silwatch.plant.findings import Finding
from silwatch.plant.model import Group
from silwatch.plant.rows import Notes, Row, source_row
from silwatch.units import HOURS_PER_YEAR

_LONGEST_HOURS = 100 * HOURS_PER_YEAR
# Each column's lowest and highest value, and how to say so.
_INTERVAL = (1.0, _LONGEST_HOURS, "an interval from an hour to 100 years")
_REPAIR = (0.0, HOURS_PER_YEAR, "a time from 0 to a year")
_FRACTION = (0.0, 1.0, "a fraction from 0 to 100%")
_RANGES = {
    "design_rate": (1e-15, 1.0, "a rate above 0 and below 1 per hour"),
    "conservative_rate": (0.0, 1.0, "a rate below 1 per hour"),
    "dd_rate": (0.0, 1.0, "a rate below 1 per hour"),
    "weibull_shape": (0.1, 10.0, "a shape from 0.1 to 10"),
    "proof_coverage": (1e-6, 1.0, "a fraction above 0, up to 100%"),
    "test_hours": (0.0, 1e5, "the hours of work for one test"),
    "failures": (0.0, 1e9, "a whole number from 0 up"),
    "hours": (0.0, 1e14, "hours from 0 up"),
    **dict.fromkeys(
        ("test_interval", "current_interval", "partial_interval", "overhaul_interval"), _INTERVAL
    ),
    **dict.fromkeys(("mttr", "mrt"), _REPAIR),
    **dict.fromkeys(("beta", "beta_d", "partial_coverage", "failure_fraction_limit"), _FRACTION),
}


def folded(name: str) -> str:
    """The form in which names are compared."""
    return " ".join(name.casefold().split())


def read_groups(
    table: pl.DataFrame, codes: Codes, used_modes: Collection[str], notes: Notes
) -> dict[str, Group]:
    """The groups by name. One with faults is kept, so that other tables can still be checked against it."""
    groups: dict[str, Group] = {}
    first_rows: dict[str, Row] = {}
    notes.require(table, "design_rate", "test_interval")
    for row in notes.require(table, "group").iter_rows(named=True):
        first = first_rows.setdefault(folded(row["group"]), row)
        if first is row:
            for column, cause, remedy in _faults(row):
                notes.refuse(row, column, cause, remedy)
            group = _group(row, _dangerous_modes(row, codes, used_modes, notes))
            groups[group.name] = group
            notes.findings += _doubts(group)
        elif row["file"] == first["file"] or any(row[c] != first[c] for c in (*_RANGES, "dangerous_modes")):
            cause = f"This group is also on row {first['row']} of {first['file']}."
            notes.refuse(row, "group", cause, "Keep one row for each group.")
    notes.findings += _similar_names(groups)
    return groups


def resolve_groups(table: pl.DataFrame, groups: Mapping[str, Group], notes: Notes) -> pl.DataFrame:
    """The rows whose `group` exists, spelled as in the groups table; the others are refused."""
    names = {folded(name): name for name in groups}
    spelled = {text: names.get(folded(text)) for text in table["group"].unique(maintain_order=True)}
    for text in [text for text, name in spelled.items() if name is None][:100]:
        remedy = f"{suggestion(text, groups)}Add it to the groups table, or correct the name."
        notes.refuse_all(table.filter(pl.col("group") == text), "group", "There is no such group.", remedy)
    resolved = pl.col("group").replace_strict(spelled, return_dtype=pl.String) if spelled else pl.col("group")
    return table.with_columns(resolved).drop_nulls("group")


def _faults(row: Row) -> Iterator[tuple[str, str, str]]:
    for column, (low, high, wanted) in _RANGES.items():
        value = row[column]
        if value is not None and (not low <= value <= high or (column == "failures" and value % 1)):
            yield column, "This value is impossible.", f"Give {wanted}."
    for column, other in (("failures", "hours"), ("hours", "failures")):
        if row[column] is None and row[other] is not None:
            yield column, f"The group has {other} but no {column}.", "Give both totals, or neither."
    if row["failures"] and row["hours"] == 0:
        yield "hours", "There are failures in no hours.", "Give the hours in service, summed over all items."
    if row["partial_coverage"] and row["partial_interval"] is None:
        yield "partial_interval", "Partial tests have a coverage but no interval.", "Give both, or neither."
    if (row["partial_coverage"] or 0) > (row["proof_coverage"] or 1):
        cause = "A partial test cannot reveal more than a proof test."
        yield "partial_coverage", cause, "Give at most the proof coverage."


def _dangerous_modes(row: Row, codes: Codes, used_modes: Collection[str], notes: Notes) -> tuple[str, ...]:
    """A slip here would make dangerous failures harmless, so every code must be known or in use."""
    found: list[str] = []
    for part in re.split(r"[,;/|+\n]", row["dangerous_modes"] or ""):
        whole = codes.meaning("mode", part) or part.strip().upper() in used_modes
        for text in [part.strip()] if whole else part.split():
            meaning = codes.meaning("mode", text)
            found += meaning.split() if meaning else [text.upper()]
            if meaning is None and text.upper() not in used_modes:
                remedy = f"{suggestion(text, MODES)}Use a listed mode, or map yours under [codes.mode]."
                cause = f"'{text}' is no known failure mode, and no notification has it."
                notes.refuse(row, "dangerous_modes", cause, remedy)
    return tuple(dict.fromkeys(found))


def _group(row: Row, dangerous_modes: tuple[str, ...]) -> Group:
    return Group(
        name=row["group"],
        design_rate=row["design_rate"],
        design_interval_hours=row["test_interval"],
        current_interval_hours=row["current_interval"] or row["test_interval"],
        conservative_rate=row["conservative_rate"],
        dangerous_modes=dangerous_modes,
        beta=row["beta"],
        beta_d=row["beta_d"],
        dd_rate=row["dd_rate"] or 0.0,
        mttr_hours=row["mttr"] or 0.0,
        mrt_hours=row["mrt"] or 0.0,
        partial_interval_hours=row["partial_interval"],
        partial_coverage=row["partial_coverage"] or 0.0,
        proof_coverage=row["proof_coverage"] or 1.0,
        overhaul_hours=row["overhaul_interval"],
        weibull_shape=row["weibull_shape"] or 1.0,
        test_hours=row["test_hours"],
        failure_fraction_limit=row["failure_fraction_limit"],
        failures=None if row["failures"] is None else int(row["failures"]),
        hours=row["hours"],
        source=source_row(row, row["group"]),
    )


def _doubts(group: Group) -> Iterator[Finding]:
    rows = (group.source,) if group.source else ()
    if group.partial_interval_hours and not group.partial_coverage:
        message = f"{group.name}: partial tests have no partial_coverage, so they earn no credit."
        yield Finding("warning", "no_partial_coverage", message, group.name, rows=rows)


def _similar_names(groups: Mapping[str, Group]) -> Iterator[Finding]:
    seen: dict[str, Group] = {}
    for group in groups.values():
        letters = "".join(
            word.removesuffix("s") for word in re.findall(r"[^\W_]+|[<>=+]", folded(group.name))
        )
        first = seen.setdefault(letters, group)
        if first is not group:
            message = f"The groups '{first.name}' and '{group.name}' may be one. If so, keep one name."
            rows = tuple(source for source in (first.source, group.source) if source)
            yield Finding("warning", "similar_groups", message, group.name, rows=rows)
