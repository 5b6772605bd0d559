"""Which unused heading to offer for a column that is absent, or whose values do not fit.

A heading is offered only if its values bear it out, so that a pasted line never makes things worse.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from silwatch.errors import Faults, Problem
from silwatch.plant.better_columns import BetterColumn, BetterColumnFinding
from silwatch.plant.findings import Finding, Severity
from silwatch.plant.rows import some_of
from silwatch.plant.schema import TABLES, Column
from silwatch.readers.column_fit import CODED, Known, among, as_text, judge, tags_mentioned
from silwatch.readers.headings import Match, likeness
from silwatch.readers.options import SETTINGS_FILE, TableOptions, toml_line
from silwatch.readers.vocabulary import key

_ALIKE, _SOMEWHAT_ALIKE = 0.8, 0.5
_SAMPLE = 2_000
# Their names resemble ours, but they hold something else.
_FALSE_FRIENDS = re.compile(r"failure(?:code|class|impact)|auswirkung|userstatus|longtext|statusdate|.*2")
_REMOVAL = re.compile("remov|decom|retire|scrap|dismantl|ausbau|stillleg|^end|end$|until|validto")
_NOT_YET = re.compile("plan|sched|target|due|next|^bas|^req|^eck")
_WRITTEN = re.compile("creat|enter|report|angelegt|chang")


@dataclass(frozen=True, kw_only=True)
class Advice:
    """What to say of one sheet's columns.

    `used` gives the heading that each column is read from, and `guesses` the spare one likely meant for it.
    `offers` gives the headings for its line in the settings, if a line can settle it.
    """

    table: str
    label: str
    row: int
    options: TableOptions
    headings: Sequence[str]
    used: Mapping[str, str]
    spare: Sequence[str]
    guesses: Mapping[str, str]
    offers: Mapping[str, Sequence[str]]
    better: Sequence[BetterColumn]
    tags: pl.Series | None  # the column that is, or ought to be, read as the tags
    on_results: Mapping[str, Finding] = dataclasses.field(default_factory=dict)  # by the spare heading

    def _absent(self) -> list[Column]:
        return [column for column in TABLES[self.table] if column.name not in self.used]

    def _line(self, column: str) -> str | None:
        offer = self.offers.get(column)
        return toml_line(column, offer[0] if len(offer) == 1 else list(offer)) if offer else None

    def _block(self, column: str) -> str | None:
        return (line := self._line(column)) and f"[columns.{self.table}]\n{line}"

    def _remedy(self, column: str) -> str:
        line = self._line(column) or (None if column in self.guesses else toml_line(column, "its heading"))
        setting = f", or set {line} under [columns.{self.table}] in {SETTINGS_FILE}" if line else ""
        return f"Head it '{column}'{setting}."

    def problems(self) -> list[Problem]:
        """A problem for each required column that is absent, and for each that the settings name in vain."""
        faults = Faults(file=self.label)
        for column in self._absent():
            guess = self.guesses.get(column.name)
            remedy = (f"Is it '{guess}'? " if guess else "") + self._remedy(column.name)
            remedy += f" Headings not yet placed: {some_of(self.spare, 12)}." if self.spare else ""
            if wanted := self.options.columns.get(column.name):
                cause = (
                    f"{SETTINGS_FILE} takes {column.name} from '{wanted[0]}', but there is no such heading."
                )
                faults.add(cause, remedy, row=self.row)
            elif column.required:
                faults.add(f"The {self.table} table has no {column.name} column.", remedy, row=self.row)
        return faults.problems

    def findings(self) -> list[Finding]:
        """A column that goes unread can make a result look better than it is."""
        findings: list[Finding] = []
        on_results = dict(self.on_results)
        for one in self.better:
            what = {"tag": "a tag of the register", "group": "a group"}[one.column]
            if one.table == "equipment" and one.column == "tag":
                what = "a tag that the other tables name"
            message = (
                f"In {self.label}, {one.matching:,} of {one.rows:,} rows have {what} under '{one.heading}', "
                f"but only {one.matching_now:,} under '{one.heading_now}', which is read as the "
                f"{one.column}. If '{one.heading}' is the {one.column}: {self._remedy(one.column)} "
                "If not, list it under ignore."
            )
            severity: Severity = "red" if one.is_decisive else "warning"
            findings.append(
                BetterColumnFinding(
                    severity, "better_column", message, settings=self._block(one.column), better=one
                )
            )
        for column in self._absent():
            if not column.required and (guess := self.guesses.get(column.name)):
                message = (
                    f"'{guess}' in {self.label} may be the {column.name} column, but is not read as that. "
                    f"If it is, rename it or map it in {SETTINGS_FILE}; if not, list it there under ignore."
                )
                lines = self._block(column.name)
                unread = same.unread if (same := on_results.pop(guess, None)) else None
                findings.append(
                    Finding("warning", "column_not_placed", message, settings=lines, unread=unread)
                )
        return [*findings, *on_results.values()]

    def settings(self, *, with_optional: bool = False) -> str | None:
        """The lines on offer, and ones to complete where a column that matters is still open."""
        lines = [line for column in self.offers if (line := self._line(column))]
        placed = {*self.used, *self.guesses}
        needed = [column.name for column in self._absent() if column.required and column.name not in placed]
        if self.table == "failures" and not {"mode", "mode_text", "class"} & placed:
            needed += ["mode", "class"]
        if with_optional and self.table != "equipment":  # whose other columns are factors
            needed = [column.name for column in self._absent() if column.name not in placed]
        if needed and (left := [name for name in self.spare if name not in self.guesses.values()]):
            lines.append(f"# Not found: {', '.join(needed)}. To place one:")
            lines += [f"# {toml_line('COLUMN', name)}" for name in left[:20]]
        return "\n".join([f"[columns.{self.table}]", *lines]) if lines else None


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """A sheet's columns as they are read: `names` and `spare` give headings by position."""

    table: str
    label: str
    row: int
    options: TableOptions
    cells: pl.DataFrame
    names: Mapping[str, str]
    matches: Mapping[str, Sequence[Match]]
    spare: Mapping[str, str]


def advise(layout: Layout, known: Known) -> Advice:
    """Pair columns with spare headings, by their spelling and by what stands below them."""
    cells, table = layout.cells, layout.table
    spare = {at: name for at, name in layout.spare.items() if cells[at].count() or cells.is_empty()}
    places = {column: own[0].position for column, own in layout.matches.items()}
    better = []
    for column in TABLES[table]:
        if column.name in places and (found := _better(layout, column, spare, known)):
            places[column.name] = found[0]
            better.append(found[1])
    guesses = {one.column: one.heading for one in better}
    absent = [column for column in TABLES[table] if column.name not in places]
    sample = _spread(cells)
    scored = [
        (not column.required, -score, int(at), column)
        for at, name in spare.items()
        for column in absent
        if (score := _score(table, column, name, sample[at], known))
        >= (_SOMEWHAT_ALIKE if column.required else _ALIKE)
    ]
    unoffered = set()
    for *_, position, column in sorted(scored, key=lambda one: one[:3]):
        at = str(position)
        if column.name in places or at in places.values():
            continue
        objection = judge(table, column, _counted_rows(layout, column, places, known)[at], known).objection
        if objection is None or cells.is_empty() or _awaits_codes(table, column, objection):
            places[column.name], guesses[column.name] = at, spare[at]
            # A word that is not known stops the run in these columns, so the codes must come first.
            if CODED.get((table, column.name)) in ("class", "result", "test_kind", "demand_kind"):
                fit = judge(table, column, cells[at], known)
                unoffered |= {column.name} if fit.matching < fit.filled else set()
    return Advice(
        table=table,
        label=layout.label,
        row=layout.row,
        options=layout.options,
        headings=list(layout.names.values()),
        used={column: own[0].heading for column, own in layout.matches.items()},
        spare=list(spare.values()),
        guesses=guesses,
        offers={column: [name] for column, name in guesses.items() if column not in unoffered},
        better=better,
        tags=as_text(cells[places["tag"]]) if table == "equipment" and "tag" in places else None,
    )


def _spread(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.gather_every(cells.height // _SAMPLE + 1)


def _awaits_codes(table: str, column: Column, objection: str) -> bool:
    """Under a heading like ours, codes that are not known are the site's own."""
    return objection == "no_match" and (table, column.name) in CODED


def _counted_rows(layout: Layout, column: Column, places: Mapping[str, str], known: Known) -> pl.DataFrame:
    """A column that can exclude rows is judged on those that count."""
    if column.name not in ("exclude_reason", "status") or "tag" not in places or not known.has_register:
        return layout.cells
    own = layout.cells.filter(known.registered(as_text(layout.cells[places["tag"]])))
    return layout.cells if own.is_empty() else own


def _score(table: str, column: Column, name: str, sample: pl.Series, known: Known) -> float:
    alike = likeness(name, table, column.name)
    if _FALSE_FRIENDS.fullmatch(key(name)) and column.name not in ("tag", "group"):
        return alike if column.required and column.kind == "text" else 0.0
    if column.kind == "date" and column.name != "out_of_service":
        if _NOT_YET.search(key(name)) or (table == "tests" and _WRITTEN.search(key(name))):
            return 0.0
        if column.name == "in_service" and _REMOVAL.search(key(name)):
            return 0.0
    is_told = column.name == "tag" or (column.name == "group" and table != "groups" and known.groups)
    if sample.is_empty() or not (is_told or column.kind == "date" or (table, column.name) in CODED):
        return alike if len(sample) or column.required else 0.0
    fit = judge(table, column, sample, known)
    if fit.objection:
        return alike if fit.objection == "empty" or _awaits_codes(table, column, fit.objection) else 0.0
    if column.kind == "date":
        is_removal = column.name == "out_of_service" and _REMOVAL.search(key(name))
        return (
            1.0
            if is_removal
            else _SOMEWHAT_ALIKE + alike / 2 * (fit.matching / fit.rows if column.required else 1)
        )
    if table == "equipment" and column.name == "tag":
        return 1 + tags_mentioned(sample, known) + (fit.matching / fit.rows + alike) / 4
    return 1 + fit.matching / fit.rows + alike / 1e6 if is_told else 1.0


def _better(
    layout: Layout, column: Column, spare: Mapping[str, str], known: Known
) -> tuple[str, BetterColumn] | None:
    """An unused column under which more rows would match than under the one in use, and its position."""
    table, cells, own = layout.table, layout.cells, layout.matches[column.name]

    def count(values: pl.Series) -> int:
        if column.name == "group":
            return among(values, known.groups)
        if table == "equipment":
            return tags_mentioned(values, known)
        return int(known.registered(as_text(values)).sum())

    if column.name != "tag" and (table, column.name) != ("equipment", "group"):
        return None
    rivals = {match.position: match.heading for match in own[1:]}
    read = [match.position for match in own if match is own[0] or match.rank < 0]
    others = {at: name for at, name in {**rivals, **spare}.items() if at not in read}
    if not others or cells.is_empty():
        return None
    current = cells.select(pl.coalesce(read)).to_series()
    is_register = (table, column.name) == ("equipment", "tag")
    if is_register and 2 * current.n_unique() > len(current) and current.is_in(list(known.mentioned)).any():
        return None
    if (now := count(current)) == cells.height:
        return None
    if is_register:  # every column of a long register is too much to try, and one that repeats is no tag
        sample = _spread(cells)
        if now and judge(table, column, current, known).objection is None:
            return None
        others = {
            at: name for at, name in others.items() if not judge(table, column, sample[at], known).objection
        }
    elif cells.height > _SAMPLE:
        sample = _spread(cells)
        others = {at: name for at, name in others.items() if count(sample[at])}
    counts = {at: count(cells[at]) for at in others}
    best = max(counts, key=lambda at: counts[at], default=None)
    if best is None or counts[best] <= now:
        return None
    return best, BetterColumn(
        table=table,
        file=layout.label,
        column=column.name,
        heading=others[best],
        heading_now=own[0].heading,
        rows=cells.height,
        matching=counts[best],
        matching_now=now,
    )


def agreed(advice: Advice, sheets: Sequence[Advice]) -> Advice:
    """The advice with lines that suit all `sheets` of its table, as a line in the settings holds for all."""
    offers = {}
    for column in advice.offers:
        wanted = [(one.offers.get(column) or [one.used.get(column, "")])[0] for one in sheets]
        line = _preference(wanted, [{key(name) for name in one.headings} for one in sheets])
        if line:
            offers[column] = line
    return dataclasses.replace(advice, offers=offers)


def _preference(wanted: Sequence[str], present: Sequence[set[str]]) -> list[str] | None:
    """An order of headings in which each sheet's first is the one that it wants, if there is one."""
    line: list[str] = []
    waiting = list(zip(wanted, present, strict=True))
    while waiting:
        free = (
            n for n, _ in waiting if n and all(key(n) == key(w) or key(n) not in has for w, has in waiting)
        )
        if (name := next(free, None)) is None:
            return None
        line.append(name)
        waiting = [(want, has) for want, has in waiting if key(want) != key(name)]
    return line
