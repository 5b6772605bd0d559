"""A sheet as one of a plant's tables, with an account of how it was understood."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from silwatch.errors import Faults, Problem
from silwatch.plant.codes import Codes
from silwatch.plant.findings import Finding, SourceRow
from silwatch.plant.rows import MOST_ROWS_OF_A_FINDING
from silwatch.plant.schema import FACTOR_PREFIX, TABLES, Column
from silwatch.readers import headings, orders, suggestions
from silwatch.readers.body import table_body
from silwatch.readers.column_fit import CODED, Known
from silwatch.readers.filters import RowFilters
from silwatch.readers.headings import Line, Match
from silwatch.readers.moments import Moments
from silwatch.readers.options import SETTINGS_FILE, toml_line
from silwatch.readers.quantities import UNIT_EXAMPLES, readings
from silwatch.readers.results import unread_results
from silwatch.readers.settings import Configuration
from silwatch.readers.sheet import ROW, Sheet, column_letters, shown
from silwatch.readers.values import Field, Values

# Where the preferred column is empty, the next one stands in.
_WITH_FALLBACK = {("failures", "date"), ("failures", "cause"), ("failures", "mode"), ("tests", "date")}
# No count rests on these, so neither a second heading nor an odd cell stops the run.
_PROSE = ("description", "long_text", "reason", "approved_by", "measure")
_SHOWN_ONLY = ("long_text", "completed")


@dataclass(frozen=True)
class ColumnReading:
    """`column` is ours, or None for a factor and for a column that is ignored; `note` tells which."""

    letter: str
    heading: str
    column: str | None
    note: str


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """How a file or sheet was read. `settings` holds lines that would place the columns that were not.

    `offered` is the part of those that is worth showing: without the optional columns that nothing suggests.
    """

    table: str
    file: str
    form: str
    heading_row: int
    rows: int
    columns: tuple[ColumnReading, ...]
    passed_over: tuple[SourceRow, ...]
    settings: str | None
    offered: str | None = field(default=None, repr=False, metadata={"internal": True})


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadTable:
    """`frame` is as `plant.schema` says; None if `problems` leave nothing that further checks could judge."""

    frame: pl.DataFrame | None
    reading: TableReading
    problems: tuple[Problem, ...]
    findings: tuple[Finding, ...]
    advice: suggestions.Advice | None = None


def read_table(
    sheet: Sheet, table: str, configuration: Configuration, known: Known | None = None
) -> ReadTable:
    """Raises `InputError` if the sheet has no such table at all, or its rows are out of shape."""
    head = headings.head_lines(sheet)
    fit, heading = headings.best_heading(head, table, configuration.options(table))
    if heading is None or (not fit.complete and fit.columns < 2):
        heading = headings.guess_heading(head, sheet.label)
    return _Reader(sheet, table, configuration, head, heading).read(
        known or Known(codes=Codes(configuration.settings.codes))
    )


class _Reader:
    def __init__(
        self, sheet: Sheet, table: str, configuration: Configuration, head: Sequence[Line], heading: Line
    ) -> None:
        self.sheet, self.table, self.heading = sheet, table, heading
        self.options = headings.with_joined_names(configuration.options(table), heading)
        self.codes = Codes(configuration.settings.codes)
        self.names = headings.names(heading)
        self.matches = headings.matches(heading, table, self.options)
        if table == "tests" and "date" in self.matches:
            self.matches["date"] = orders.dates_of_tests(self.matches["date"])
        self.columns = [column for column in TABLES[table] if column.name in self.matches]
        keys = [self.matches[column.name][0].position for column in self.columns if column.required]
        self.body = table_body(sheet, head, heading, keys=keys or list(self.names))
        self.findings = list(self.body.findings)
        filters = RowFilters(
            table, sheet.label, self.names, self.matches, options=self.options, codes=self.codes
        )
        self.cells = filters.apply(self.body.cells)
        self.findings += filters.findings
        self.filtered_by = filters.positions
        self.form = configuration.format_of(sheet.label)
        numeric = [self.matches[c.name][0].position for c in self.columns if c.kind not in ("text", "date")]
        self.values = Values(sheet, self.cells, self.form, numeric=numeric)
        self.faults = Faults(file=sheet.label)
        self.uses: dict[str, tuple[str | None, str]] = {}

    def read(self, known: Known) -> ReadTable:
        is_timed = self.table == "bypasses"
        series = {c.name: self._column(c) for c in self.columns if not (is_timed and c.kind == "date")}
        series |= self._moments() if is_timed else {}
        marks = self._complete_tests(series) if self.table == "tests" else []
        spare = self._spare()
        layout = suggestions.Layout(
            table=self.table,
            label=self.sheet.label,
            row=self.heading.row,
            options=self.options,
            cells=self.cells,
            names=self.names,
            matches=self.matches,
            spare=spare,
        )
        advice = suggestions.advise(layout, known)
        if self.table == "tests":
            found = unread_results(
                layout.label, spare, self.cells, series.get("result"), self.codes, self.options
            )
            advice = replace(advice, on_results=dict(found))
        lacks_date = self.table == "tests" and "date" not in {*self.matches, *self.options.columns}
        undated = (
            orders.only_planned_dates(spare.values(), self.sheet.label, self.heading.row)
            if lacks_date
            else None
        )
        self.faults.problems += [undated] if undated else advice.problems()
        self.findings += advice.findings()
        if self.table == "equipment":
            series |= {FACTOR_PREFIX + name: self._factor(position, name) for position, name in spare.items()}
        frame = self.cells.select(pl.lit(self.sheet.label).alias("file"), ROW, **series).with_columns(marks)
        if self.table == "groups" and "design_rate" in self.matches:
            frame = frame.with_columns(rate_has_unit=self._has_unit("design_rate"))
        is_usable = self.values.is_itemised and not self.faults.problems
        reading = TableReading(
            table=self.table,
            file=self.sheet.label,
            form=self.sheet.form,
            heading_row=self.heading.row,
            rows=self.body.cells.height,
            columns=tuple(self._readings()),
            passed_over=self.body.passed_over,
            settings=advice.settings(with_optional=True),
            offered=advice.settings(),
        )
        return ReadTable(
            frame=frame if is_usable else None,
            reading=reading,
            problems=(*self.faults.problems, *self.values.problems),
            findings=(*self.findings, *self.values.findings),
            advice=advice,
        )

    def _spare(self) -> dict[str, str]:
        return headings.spare(self.names, self.uses, self.options)

    def _moments(self) -> dict[str, pl.Series]:
        moments = Moments(self.cells, self.names, self.values)
        series = moments.read(self.matches)
        self.uses |= moments.uses
        place = f"under [columns.bypasses] in {SETTINGS_FILE}"
        if not {"tag", "function"} & set(self.matches):
            remedy = f"Head it 'tag' or 'function', or set {toml_line('tag', 'its heading')} {place}."
            self.faults.add("The bypasses table has no tag or function column.", remedy, row=self.heading.row)
        if not {"end", "duration_hours"} & set(series) and self.cells.height:
            message = f"{self.sheet.label} has no end column, so all its bypasses count as still on. "
            message += f"Head it 'end', or set {toml_line('end', 'its heading')} {place}."
            self.findings.append(Finding("warning", "bypasses_without_ends", message))
        return series

    def _complete_tests(self, series: dict[str, pl.Series]) -> list[pl.Expr]:
        """Add what further columns tell of the tests to `series`. Gives the marks of an order list."""
        columns = {column.name: column for column in TABLES["tests"]}
        found = orders.placed_by_values(self._spare(), self.matches, self.cells, self.codes)
        lacks_date = "date" not in {*self.matches, *self.options.columns}
        start = orders.basic_start(self._spare(), self.matches, self.cells) if lacks_date else None
        self.matches |= found | ({"date": [start[0]]} if start else {})
        series |= {name: self._column(columns[name]) for name in found}
        if start:
            series["date"] = self._column(columns["date"]).set(~start[1], None)
            self.findings.append(orders.dated_by_start(self.sheet.label, start[0].heading))
        marks = orders.order_marks(
            self.names.values(), self.matches, self.cells, self.codes, by_start=start is not None
        )
        for position in orders.as_found_among(self._spare(), self.cells, self.codes):
            self.uses[position] = "result", "a failure as found decides"
            as_found = self.codes.column(self.cells[position], "result")
            stated = series.get("result", as_found).fill_null(as_found)
            series["result"] = stated.set(as_found.eq_missing("fail"), "fail")
        if remarks := orders.remarks_among(self._spare()):
            self.uses |= dict.fromkeys(remarks, (None, "may say that a test was not done"))
            texts = (self.values.prose(Field(position=at, heading=self.names[at])) for at in remarks)
            series["remarks"] = pl.select(pl.concat_str(texts, separator="\n", ignore_nulls=True)).to_series()
        return marks

    def _column(self, column: Column) -> pl.Series:
        first, *rivals = self.matches[column.name]
        series = self._cells(column, first)
        for rival in rivals:
            if self.cells[rival.position].equals(self.cells[first.position]):
                self.uses[rival.position] = None, f"ignored: the same as '{first.heading}'"
            elif column.name in ("status", "task_list"):
                both = pl.concat_str(series, self._cells(column, rival), separator=" ", ignore_nulls=True)
                series = pl.select(both.replace("", None)).to_series()
            elif rival.rank < 0 or self._is_fallback(column, first, rival):
                series = series.fill_null(self._cells(column, rival, only=series.is_null()))
                self.uses[rival.position] = column.name, f"where '{first.heading}' is empty"
            elif self._is_choice_needed(column, first, rival):
                cause = f"Both '{first.heading}' and '{rival.heading}' could be the {column.name} column."
                line = toml_line(column.name, first.heading)
                remedy = f"Choose in {SETTINGS_FILE}, under [columns.{self.table}], like {line}."
                self.faults.add(cause, remedy, row=self.heading.row)
            elif self.table != "equipment":  # where it is a factor
                self.uses[rival.position] = None, f"ignored in favour of '{first.heading}'"
        return series

    def _is_fallback(self, column: Column, first: Match, rival: Match) -> bool:
        may_fill = rival.rank > first.rank and (self.table, column.name) in _WITH_FALLBACK
        return may_fill and not self._disagree(column, first, rival)

    def _is_choice_needed(self, column: Column, first: Match, rival: Match) -> bool:
        if column.name in (*_PROSE, *_SHOWN_ONLY) or not self.cells[rival.position].count():
            return False
        is_empty = not self.cells[first.position].count()
        is_open = is_empty or rival.rank == first.rank or column.kind not in ("text", "date")
        return is_open or self._disagree(column, first, rival)

    def _disagree(self, column: Column, first: Match, rival: Match) -> bool:
        """Whether some row has known codes of different meaning in two columns."""
        if first.rank < 0 or (kind := CODED.get((self.table, column.name))) is None:
            return False
        pairs = self.cells.select(first.position, rival.position).drop_nulls().unique().iter_rows()
        meanings = ([self.codes.meaning(kind, shown(cell)[:100]) for cell in pair] for pair in pairs)
        return any(None not in (ours, theirs) and ours != theirs for ours, theirs in meanings)

    def _cells(self, column: Column, match: Match, *, only: pl.Series | None = None) -> pl.Series:
        self.uses[match.position] = column.name, ""
        field = Field(
            position=match.position,
            heading=match.heading,
            unit=self._unit(column.name, match),
            unit_remedy=self._unit_remedy(column),
        )
        if column.name in _PROSE:
            return self.values.prose(field)
        if column.name in _SHOWN_ONLY:
            unreported = Values(self.sheet, self.cells, self.form, numeric=())
            return unreported.dates(field, only=only)
        if column.name == "id":  # a number that has passed through a program as a decimal
            return self.values.name(field, optional=True).str.replace(r"^(\d{5,})\.0+$", "$1")
        if column.kind == "text":
            return self.values.name(field, optional=not column.required)
        if column.kind == "date":
            series = self.values.dates(field, only=only)
        else:
            series = self.values.quantities(field, column.kind, is_interval=column.name.endswith("interval"))
        if series.null_count() > self.cells[match.position].null_count() and not column.required:
            self._note_placeholders(field)
        return series

    def _unit(self, name: str, match: Match) -> str:
        return self.options.units.get(name) or match.unit or self.body.units.get(match.position, "")

    def _has_unit(self, name: str) -> pl.Series:
        """Whether each number of a column has a unit, its own or the column's."""
        match = self.matches[name][0]
        units = (
            self._unit(name, match) or (cell and readings(cell)[1]) for cell in self.cells[match.position]
        )
        return pl.Series([bool(unit) for unit in units], dtype=pl.Boolean)

    def _unit_remedy(self, column: Column) -> str:
        if column.kind not in UNIT_EXAMPLES:
            return ""
        unit = UNIT_EXAMPLES[column.kind]
        return (
            f"Or give the whole column a unit: head it '{column.name} ({unit})', or set "
            f"{toml_line(column.name, unit)} under [units.{self.table}] in {SETTINGS_FILE}."
        )

    def _note_placeholders(self, field: Field) -> None:
        if rows := self.values.placeholder_rows(field):
            message = (
                f"'{field.heading}' in {self.sheet.label} has n/a in place of a value. It is read as an "
                "empty cell, so the column's default applies."
            )
            self.findings.append(
                Finding("info", "value_not_given", message, rows=tuple(rows[:MOST_ROWS_OF_A_FINDING]))
            )

    def _factor(self, position: str, name: str) -> pl.Series:
        self.uses[position] = None, "a factor"
        return self.values.level(Field(position=position, heading=name))

    def _readings(self) -> list[ColumnReading]:
        names: Mapping[str, str] = {
            position: self.names.get(position, "")
            for position in self.cells.columns[1:]
            if position in self.names or self.cells[position].count()
        }
        readings = []
        for position, name in names.items():
            column, note = self.uses.get(
                position, (None, "ignored" if name else "ignored: it has no heading")
            )
            if position in self.filtered_by and column is None:
                note = "filters the rows"
            note = ", ".join(filter(None, (note, self.values.notes.get(position))))
            readings.append(ColumnReading(column_letters(int(position)), name, column, note))
        return readings
