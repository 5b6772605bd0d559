"""Workbooks that are one XML document: OpenDocument (.ods), and Excel 2003 XML, which SAP also writes."""

from __future__ import annotations

import re
from typing import IO

from silwatch.readers import limits, xml_events
from silwatch.readers.cell_formats import formatter, number_cell
from silwatch.readers.sheet import STORED, UNCALCULATED, Grid, Part, ready_part
from silwatch.readers.xml_events import Attributes, damage_reported, local


def ods_parts(stream: IO[bytes], label: str) -> list[Part]:
    """The sheets in the `content.xml` of an OpenDocument spreadsheet."""
    return _parts(stream, _OpenDocument(label), "OpenDocument spreadsheet", None)


def excel_xml_parts(utf8: IO[bytes], label: str) -> list[Part]:
    """The sheets of an Excel 2003 XML workbook."""
    return _parts(utf8, _ExcelXml(label), "Excel 2003 XML workbook", "utf-8")


def _parts(
    stream: IO[bytes], handler: _OpenDocument | _ExcelXml, form: str, encoding: str | None
) -> list[Part]:
    with damage_reported(handler.label):
        xml_events.parse(stream, handler, encoding=encoding)
    return [ready_part(name, grid.sheet(form, has_stored=True)) for name, grid in handler.grids.items()]


class _Book:
    def __init__(self, label: str) -> None:
        self.label = label
        self.text: list[str] = []
        self.grids: dict[str, Grid] = {}
        self._grid = Grid(label)
        self._row = self._column = 0
        self._cell: Attributes = {}

    def _new_sheet(self, name: str) -> None:
        self._grid = self.grids[name] = Grid(f"{self.label}#{name}")
        self._row = 0


class _OpenDocument(_Book):
    def __init__(self, label: str) -> None:
        super().__init__(label)
        self._paragraphs: list[str] = []
        self._row_repeats = 1
        self._filled = 0
        self._in_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table":
            self._new_sheet(attributes["table:name"])
        elif tag == "table:table-row":
            self._row, self._column = self._row + 1, 0
            self._row_repeats = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            if attributes.get("table:visibility", "visible") != "visible":
                self._grid.hidden_rows.add(self._row)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell, self._paragraphs = attributes, []
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "text:p":
            self.text.clear()
        elif tag == "text:s":
            self.text.append(" " * min(int(attributes.get("text:c", 1)), 1000))
        elif tag in ("text:tab", "text:line-break"):
            self.text.append("\t" if tag == "text:tab" else "\n")

    def end(self, tag: str) -> None:
        if tag == "text:p" and not self._in_comment:
            self._paragraphs.append("".join(self.text))
        elif tag == "office:annotation":
            self._in_comment = False
        elif tag == "table:table-row":
            self._row += self._row_repeats - 1
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = max(1, int(self._cell.get("table:number-columns-repeated", 1)))
            if tag == "table:table-cell" and (cell := self._finished_cell()):
                self._fill(cell, repeats)
            self._column += repeats

    def _fill(self, cell: str, repeats: int) -> None:
        self._filled += repeats * self._row_repeats
        limits.check(self._filled, limits.REPEATED_CELLS, "filled cells", file=self.label)
        limits.check(repeats, limits.COLUMNS, "columns", file=self.label)
        rows = dict.fromkeys(range(self._row, self._row + self._row_repeats), cell)
        for column in range(self._column, self._column + repeats):
            self._grid.columns[column].update(rows)
        if (spanned := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
            self._grid.merge(column=self._column, first_row=self._row, last_row=self._row + spanned - 1)

    def _finished_cell(self) -> str:
        cell, text = self._cell, "\n".join(self._paragraphs)
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return text or "#VALUE!"
        if kind == "date":
            return cell["office:date-value"][:10]
        if kind == "percentage":
            return number_cell(float(cell["office:value"]) * 100, "%")
        if kind == "boolean":
            return cell["office:boolean-value"].upper()
        if kind in ("float", "currency"):
            return _shown_number(float(cell["office:value"]), text)
        if kind is None and "table:formula" in cell and not self._paragraphs:
            return f"{local(cell['table:formula'])}{STORED}{UNCALCULATED}"
        return text or cell.get("office:string-value", "")


def _shown_number(value: float, text: str) -> str:
    """A number with the leading or trailing zeros, or the unit, that its format showed."""
    if re.fullmatch(r"0[0-9]+|[0-9]+\.[0-9]*0", text) and float(text) == value:
        return f"{text}{STORED}{value!r}"
    with_unit = re.fullmatch(r"[0-9.,]+ ?([^\W\d]+)", text)
    return number_cell(value, with_unit[1] if with_unit else "")


class _ExcelXml(_Book):
    def __init__(self, label: str) -> None:
        super().__init__(label)
        self._formats: dict[str, str] = {}
        self._style = self._kind = self._value = ""
        self._in_comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag, given = local(tag), {local(key): value for key, value in attributes.items()}
        if tag == "Style":
            self._style = given.get("ID", "")
        elif tag == "NumberFormat":
            self._formats[self._style] = given.get("Format", "")
        elif tag == "Worksheet":
            self._new_sheet(given["Name"])
        elif tag == "Row":
            self._row, self._column = int(given.get("Index", self._row + 1)), 0
            if given.get("Hidden") == "1":
                self._grid.hidden_rows.add(self._row)
        elif tag == "Cell":
            self._column = max(1, int(given.get("Index", self._column + 1)))
            self._cell, self._kind, self._value = given, "", ""
        elif tag == "Comment":
            self._in_comment = True
        elif tag == "Data" and not self._in_comment:
            self._kind = given.get("Type", "String")
            self.text.clear()

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "Comment":
            self._in_comment = False
        elif tag == "Data" and not self._in_comment:
            self._value = "".join(self.text)
        elif tag == "Cell":
            if cell := self._finished_cell():
                self._grid.columns[self._column - 1][self._row] = cell
            if down := int(self._cell.get("MergeDown", 0)):
                self._grid.merge(column=self._column - 1, first_row=self._row, last_row=self._row + down)
            self._column += int(self._cell.get("MergeAcross", 0))

    def _finished_cell(self) -> str:
        if not self._kind and "Formula" in self._cell:
            return f"{self._cell['Formula']}{STORED}{UNCALCULATED}"
        if self._kind == "Number" and self._value.strip():
            code = self._formats.get(self._cell.get("StyleID", ""), "")
            code = "0%" if code == "Percent" else code if "0" in code else ""
            return formatter(code, from_1904=False)(float(self._value))
        return self._value[:10] if self._kind == "DateTime" else self._value
