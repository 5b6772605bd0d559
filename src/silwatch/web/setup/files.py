"""Which file holds which table: what the readers offer, and the settings that a choice comes to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from silwatch.errors import InputError, refuse
from silwatch.plant.findings import Finding
from silwatch.plant.schema import TABLES
from silwatch.readers import headings
from silwatch.readers.containers import open_parts, read_bytes
from silwatch.readers.discovery import Ignored
from silwatch.readers.folder import may_hold_table
from silwatch.readers.settings import Configuration, is_named_by
from silwatch.report.plant.settings_edits import Changes, changes_in
from silwatch.web.setup import words
from silwatch.web.setup.codes import field_key
from silwatch.web.setup.survey import SheetView, Survey, read_views


@dataclass(frozen=True)
class Offer:
    """A finding whose ready-made lines can be used as they are. `action` says what they do."""

    finding: Finding
    changes: Changes
    action: str

    @property
    def key(self) -> str:
        return field_key(repr(self.changes))


def offers(findings: Iterable[Finding]) -> list[Offer]:
    """The findings on the files that a press of a button can settle."""
    found = {}
    for finding in findings:
        is_pressing = finding.severity != "info" or finding.code == "orders_as_failures"
        if is_pressing and finding.settings and (changes := changes_in(finding.settings)):
            found[finding.settings] = Offer(finding, changes, _action(*list(changes.items())[-1]))
    return list(found.values())


def exclusions(findings: Iterable[Finding]) -> list[Offer]:
    """The unread records that keep every function unproven, each with the settings that leave it out."""
    return [
        Offer(finding, changes_in(finding.unread.ignoring), "Leave it out")
        for finding in findings
        if finding.unread and finding.unread.ignoring
    ]


def _action(path: tuple[str, ...], value: Any) -> str:
    values = [value] if isinstance(value, str) else value
    if path[0] == "columns":
        return f"Read '{values[0]}' as {words.column_name(path[-1]).lower()}"
    if path[0] == "files":
        return f"Read it as {words.table_name(path[-1]).lower()}"
    if path[0] in ("keep", "drop"):
        return f"{'Leave out' if path[0] == 'drop' else 'Use'} {', '.join(values)}"
    return "Leave it out" if path[0] == "ignore" else f"Use {values[-1]}"


def unread(survey: Survey) -> list[Ignored]:
    """The files and sheets that could hold a table, and are not read."""
    return [one for one in survey.ignored if may_hold_table(survey.folder / one.file)]


def holdings(survey: Survey) -> dict[str, str]:
    """The table that each file or sheet is read as; empty for one that is not."""
    return {one.file: "" for one in unread(survey)} | {view.label: view.table for view in survey.sheets}


def holding_changes(survey: Survey, form: Mapping[str, str]) -> Changes:
    """The settings that read each file as the form says."""
    now = holdings(survey)
    wanted = {label: form.get(f"file-{field_key(label)}", table) for label, table in now.items()}
    moved = [label for label in now if wanted[label] != now[label]]
    if set(wanted.values()) - {"", *TABLES}:
        raise refuse("There is no such table.", "Load the page again.")
    configuration = survey.configuration
    changes: dict[tuple[str, ...], list[str] | None] = {}
    gaining = {wanted[label] for label in moved} - {""}
    for table in sorted(gaining | ({now[label] for label in moved} & set(configuration.files))):
        lost = [label for label in moved if now[label] == table]
        patterns = [p for p in configuration.files.get(table, ()) if not any(is_named_by(p, o) for o in lost)]
        own = [view.label for view in survey.of(table) if view.label not in lost]
        own += [label for label in moved if wanted[label] == table]
        patterns += [label for label in own if not any(is_named_by(p, label) for p in patterns)]
        changes["files", table] = patterns or None
    ignore = [pattern for pattern in configuration.ignore if pattern not in moved]
    ignore += [label for label in moved if not wanted[label]]
    if ignore != list(configuration.ignore):
        changes["ignore",] = ignore or None
    return changes


def alike_changes(configuration: Configuration, old: str, new: str) -> Changes:
    """The settings that treat the file `new` as they do `old`."""

    def twin(pattern: str) -> str | None:
        file, mark, sheet = (pattern, "", "") if is_named_by(pattern, old) else pattern.rpartition("#")
        return new + mark + sheet if is_named_by(file, old) and not is_named_by(file, new) else None

    changes: dict[tuple[str, ...], Any] = {}
    for table, patterns in configuration.files.items():
        if twins := list(filter(None, map(twin, patterns))):
            changes["files", table] = [*patterns, *twins]
    if sheets := [name for name in map(twin, configuration.ignore) if name and name != new]:
        changes["ignore",] = [*configuration.ignore, *sheets]
    for pattern, own in configuration.formats.items():
        if name := twin(pattern):
            changes |= {("formats", name, setting): value for setting, value in own.items()}
    return changes


def rows_lost(survey: Survey, old: Path, new: Path) -> list[tuple[str, int, int]]:
    """For each table in `old`: its name, its rows, and how many of those `new` lacks."""
    losses = []
    for view in survey.sheets:
        if view.source.file.path == old:
            before = _identities(view)
            try:
                parts = open_parts(
                    read_bytes(new, old.name), old.name, view.configuration.format_of(old.name)
                )
                parts = [part for part in parts if part.label == view.label] or parts[:1]
                sheets = [(view.source, part.whole()) for part in parts]
                after = [_identities(one) for one in read_views(sheets, survey.groups, view.configuration)]
            except InputError:
                after = []
            lost = before.filter(~before.is_in(after[0].implode())) if after else before
            losses.append((view.table, len(before), len(lost)))
    return losses


def _identities(view: SheetView) -> pl.Series:
    """A text for each row that tells it from others: its tag and date, or the like."""
    keys = ["function"] if view.table == "functions" else headings.required(view.table)
    frame = view.read.frame if view.read else None
    if frame is None or view.table == "functions" or not set(keys) <= set(frame.columns):
        frame = pl.DataFrame({name: view.cells(name) for name in keys})
    texts = pl.concat_str(pl.col(keys).cast(pl.String), separator="\n", ignore_nulls=True)
    return frame.select(texts).to_series()
