"""Excel workbooks (Office Open XML).

They are read here because the fast libraries deliver an error value or an uncalculated formula as an empty
cell, and a percentage as a bare number. Either would change a result without a word.
"""

from __future__ import annotations

import functools
import posixpath
import re
import zipfile
from collections.abc import Callable
from typing import IO

from silwatch.readers import xml_events
from silwatch.readers.cell_formats import BUILT_IN_FORMATS, formatter, number_cell
from silwatch.readers.sheet import HEAD_ROWS, STORED, UNCALCULATED, Grid, Part, Sheet
from silwatch.readers.xml_events import Attributes, Enough, damage_reported, elements, local

_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_DIGITS = "0123456789"


def xlsx_parts(archive: zipfile.ZipFile, label: str) -> list[Part]:
    """The worksheets of a workbook, in order."""
    with damage_reported(label):
        book = _Workbook(archive)

    def read(member: str, sheet_label: str, rows: int | None) -> Sheet:
        with damage_reported(sheet_label):
            handler = _Cells(book, Grid(sheet_label), rows)
            xml_events.parse(book.open(member), handler)
            return handler.grid.sheet("Excel workbook", has_stored=True, dates_from_1904=book.from_1904)

    parts = []
    for name, member in book.sheets.items():
        sheet = functools.partial(read, member, f"{label}#{name}")
        head, whole = (functools.cache(functools.partial(sheet, rows)) for rows in (HEAD_ROWS, None))
        parts.append(Part(name, f"{label}#{name}", head, whole))
    return parts


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        main = next((to for _, kind, to in self._links("") if kind == "officeDocument"), "xl/workbook.xml")
        links = self._links(main)
        self._by_kind = {kind: to for _, kind, to in links}
        worksheets = {key: to for key, kind, to in links if kind == "worksheet"}
        found = elements(self.open(main))
        self.sheets = {
            sheet["name"]: worksheets[sheet["id"]]
            for path, sheet in found
            if path == "sheets/sheet" and sheet["id"] in worksheets
        }
        facts = {key: value for path, each in found if path.endswith("Pr") for key, value in each.items()}
        self.from_1904 = facts.get("date1904") in ("1", "true")
        # Programs that cannot calculate write 0 for each formula, and ask Excel to calculate on opening.
        self.never_calculated = facts.get("fullCalcOnLoad") in ("1", "true")

    def open(self, member: str) -> IO[bytes]:
        return self._archive.open(self._members[member.lower()])

    def _links(self, member: str) -> list[tuple[str, str, str]]:
        folder, name = posixpath.split(member)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return [
            (
                link["Id"],
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for path, link in (elements(self.open(listing)) if listing.lower() in self._members else [])
            if path == "Relationships/Relationship"
        ]

    @functools.cached_property
    def strings(self) -> list[str]:
        handler = _Strings()
        if self._by_kind.get("sharedStrings", "").lower() in self._members:
            xml_events.parse(self.open(self._by_kind["sharedStrings"]), handler)
        return handler.strings

    @functools.cached_property
    def formatters(self) -> dict[str, Callable[[float], str]]:
        """By the style number of a cell."""
        found = elements(self.open(self._by_kind["styles"])) if "styles" in self._by_kind else []
        own = {int(each["numFmtId"]): each["formatCode"] for path, each in found if path == "numFmts/numFmt"}
        codes = BUILT_IN_FORMATS | own
        styles = [int(style.get("numFmtId", 0)) for path, style in found if path == "cellXfs/xf"]
        return {
            str(index): formatter(codes.get(number, ""), from_1904=self.from_1904)
            for index, number in enumerate(styles)
        }


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text).replace(STORED, "")
    return text.replace("\r\n", "\n")


class _Strings:
    """The shared strings, without the phonetic guides of Japanese text."""

    def __init__(self) -> None:
        self.text: list[str] = []
        self.strings: list[str] = []
        self._runs: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "t":
            self._runs.append("".join(self.text))
        elif tag == "rPh":
            self._runs.pop()
        elif tag == "si":
            self.strings.append(_unescaped("".join(self._runs)))
            self._runs.clear()


@functools.lru_cache(maxsize=20_000)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no such column: {letters}")
    return functools.reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters.upper(), 0) - 1


class _Cells:
    def __init__(self, book: _Workbook, grid: Grid, most_rows: int | None) -> None:
        self.text: list[str] = []
        self.grid = grid
        self._book = book
        self._rows_left = most_rows
        self._row = self._last_filled_row = 0
        self._column = -1
        self._cell: Attributes = {}
        self._value = self._before_guide = ""
        self._formula: str | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()
        tag = local(tag)
        if tag == "c":
            place = attributes.get("r")
            self._column = _position(place.rstrip(_DIGITS)) if place else self._column + 1
            self._cell, self._value, self._formula = attributes, "", None
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            if attributes.get("hidden") in ("1", "true"):
                self.grid.hidden_rows.add(self._row)
        elif tag == "rPh":
            self._before_guide = self._value
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            top, bottom = (int(re.sub(r"\D", "", corner)) for corner in (first, last or first))
            self.grid.merge(column=_position(first.rstrip(_DIGITS)), first_row=top, last_row=bottom)

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag in ("v", "t"):
            self._value += "".join(self.text)
        elif tag == "c":
            if cell := self._finished_cell():
                self.grid.columns[self._column][self._row] = cell
                self._last_filled_row = self._row
        elif tag == "f":
            self._formula = "".join(self.text)
        elif tag == "rPh":
            self._value = self._before_guide
        elif tag == "row" and self._rows_left is not None and self._last_filled_row == self._row:
            self._rows_left -= 1
            if self._rows_left == 0:
                raise Enough

    def _finished_cell(self) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if self._formula is not None and kind == "n":
            is_placeholder = value == "0" and self._book.never_calculated
            if not value or is_placeholder:
                return f"={self._formula}{STORED}{UNCALCULATED}"
        if not value:
            return ""
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "n":
            return self._book.formatters.get(self._cell.get("s", "0"), number_cell)(float(value))
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        return _unescaped(value)
