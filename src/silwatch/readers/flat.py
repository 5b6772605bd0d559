"""One table on its own, from a plain CSV file or a workbook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from silwatch import units
from silwatch.errors import InputError, Problem, suggestion
from silwatch.plant.schema import FACTOR_PREFIX, TABLES, Kind

_PARSERS: dict[str, Any] = {
    "duration": units.parse_duration,
    "rate": units.parse_rate,
    "demand_rate": units.parse_rate,
    "fraction": units.parse_fraction,
    "date": lambda text: date(*map(int, text[:10].replace("/", "-").split("-"))),
}


def _parsed(cells: Sequence[str | None], kind: str, file: str, column: str, rows: Sequence[int]) -> list[Any]:
    known: dict[str | None, Any] = {None: None, "": None}
    for cell, row in zip(cells, rows, strict=True):
        if cell not in known:
            try:
                known[cell] = _PARSERS.get(kind, float)(cell)
            except (ValueError, TypeError) as error:
                raise InputError(Problem(str(error), "", file, row, column, cell)) from None
    return [known[cell] for cell in cells]


def numbers_from_text(
    cells: Sequence[str | None], *, file: str, column: str, rows: Sequence[int]
) -> NDArray[np.float64]:
    """Numbers from a column's cells, with NaN for an empty one."""
    return np.array([math.nan if n is None else n for n in _parsed(cells, "number", file, column, rows)])


@dataclass(frozen=True)
class FlatTable:
    """A table whose cells are text until a column is asked for."""

    file: str
    columns: tuple[str, ...]
    rows: tuple[int, ...]
    _cells: pl.DataFrame

    def find(self, name: str) -> str:
        for column in self.columns:
            if column.casefold() == name.strip().casefold():
                return column
        raise InputError(Problem(f"There is no column '{name}'.", suggestion(name, self.columns), self.file))

    def text(self, column: str) -> list[str | None]:
        return self._cells[self.find(column)].to_list()

    def numbers(self, column: str) -> NDArray[np.float64]:
        return numbers_from_text(self.text(column), file=self.file, column=column, rows=self.rows)

    def is_numeric(self, column: str) -> bool:
        try:
            self.numbers(column)
        except InputError:
            return False
        return True

    def values(self, column: str, kind: Kind) -> list[Any]:
        cells = self.text(column)
        return cells if kind == "text" else _parsed(cells, kind, self.file, column, self.rows)


def read_flat_table(path: Path, *, sheet: str | None = None) -> FlatTable:
    """Read a table whose first row is its heading."""
    path = Path(path)
    if not path.is_file():
        raise InputError(Problem("There is no such file.", file=str(path)))
    if path.suffix == ".xlsx":
        cells = pl.read_excel(path, sheet_name=sheet, read_options={"dtypes": "string"})
    else:
        cells = pl.read_csv(path, infer_schema=False)
    cells = cells.select(pl.all().str.strip_chars().replace("", None))
    return FlatTable(path.name, tuple(cells.columns), tuple(range(2, cells.height + 2)), cells)


def read_plant_table(path: Path, table: str) -> pl.DataFrame:
    """One of a plant's tables, typed as `plant.schema` says."""
    flat = read_flat_table(path)
    kinds = {column.name: column.kind for column in TABLES[table]}
    columns = [
        pl.Series("file", [flat.file] * len(flat.rows), pl.String),
        pl.Series("row", flat.rows, pl.Int32),
    ]
    for heading in flat.columns:
        name = heading.lower().replace(" ", "_")
        if name in kinds:
            dtype = {"text": pl.String, "date": pl.Date}.get(kinds[name], pl.Float64)
            columns.append(pl.Series(name, flat.values(heading, kinds[name]), dtype))
        elif table == "equipment":
            columns.append(pl.Series(FACTOR_PREFIX + heading, flat.text(heading), pl.String))
    return pl.DataFrame(columns)
