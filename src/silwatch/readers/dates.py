"""Dates in any profile's form. The day is taken as written: a time or a zone after it changes nothing."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from silwatch.readers.cell_formats import LAST_SERIAL, serial_date
from silwatch.readers.options import DateOrder
from silwatch.readers.sheet import STORED

# Polars removes this from every distinct cell first, so that each day is parsed once.
TIME = (
    r"(?i)(?:(?:T|:|,?\s+)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?|(?:T|-|\s+)\d\d?\.\d\d\.\d\d(?:\.\d+)?"
    r"|\s+kl\.? ?\d\d?[.:]\d\d)\s*(?:[ap]\.?m\.?|uhr)?"
    r"\s*(?:Z|UTC|GMT|[A-Z]{1,3}[SDE]?[TZ])?\s*(?:[+-]\d\d?(?::?\d\d)?)?$"
)
ORDER_WORDS: Mapping[DateOrder, str] = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTH_NAMES = (
    "january januar jänner",
    "february februar",
    "march märz mrz maerz mars",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember desember",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_ISO = re.compile(r"(?:19[1-9]|20[0-9])[0-9]-[0-9]{2}-[0-9]{2}")
_NUMERIC = re.compile(r"([0-9]{1,4}) ?([./-]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?(?:z|[+-]\d\d:\d\d)?")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:[.,]0+|[t ]?[0-9]{6}z?)?")
_SERIAL = re.compile(r"(?:[0-9]{5}|2958465|0)(?:[.,][0-9]+)?")
_WEEKDAY = re.compile(r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? (?=.*[0-9]{4})")
_NAMED = (
    re.compile(r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?[ ./-]*(?P<month>[^\W\d]+)[ .,/-]*(?P<year>[0-9]{2,4})"),
    re.compile(r"(?P<month>[^\W\d]+)[ ./-]*(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?[ ,/-]+(?P<year>[0-9]{2,4})"),
    re.compile(r"(?P<year>[0-9]{4})[ ./-]*(?P<month>[^\W\d]+)[ ./-]*(?P<day>[0-9]{1,2})"),
)
_FIRST_DAY, _LAST_DAY = date(1900, 1, 2), date(2199, 12, 31)
_CENTURY_TURNS_AT = 50  # as in Windows: 49 is 2049 and 50 is 1950
_NO_DATE = {(0, 0, 0), (1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 0), (1900, 1, 1)}

# A cell's day by each order that fits it. None is a day that was left empty, or an open end.
Readings = dict[DateOrder, date | None]


@dataclass
class DateColumn:
    """The distinct cells of a column: those with one reading, those that depend on the order, the rest."""

    plain: dict[str, date | None] = field(default_factory=dict)
    ordered: dict[str, Readings] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)

    def telling(self) -> set[DateOrder]:
        """The orders for which a cell speaks, by fitting only one of day first and month first."""
        fitting = ({"dmy", "mdy"} & set(readings) for readings in self.ordered.values())
        told = set().union(*(orders for orders in fitting if len(orders) == 1))
        return {order for order in ORDER_WORDS if order in told}

    def ambiguous(self) -> str | None:
        """A cell that is two different days."""
        both = ((cell, r) for cell, r in self.ordered.items() if "dmy" in r and "mdy" in r)
        return next((cell for cell, readings in both if readings["dmy"] != readings["mdy"]), None)

    def fits_year_first(self) -> bool:
        """Whether all are days of the past when read year first."""
        soon = _a_year_ahead()
        return all((readings.get("ymd", date.max) or date.min) < soon for readings in self.ordered.values())

    def may_be_year_first(self, order: DateOrder) -> str | None:
        """A cell such as 21/03/30, which `order` puts years ahead and which is past if the year is first."""
        soon = _a_year_ahead()
        ahead = (cell for cell, readings in self.ordered.items() if (readings.get(order) or soon) > soon)
        return next(ahead, None) if self.fits_year_first() else None


def _a_year_ahead() -> date:
    return date.today() + timedelta(days=366)


def _day(year: str, month: str | int, day: str) -> date | None:
    """Raises ValueError for a day that does not exist."""
    parts = int(year), int(month), int(day)
    if parts in _NO_DATE or parts == (9999, 12, 31) or (year, *parts[1:]) == ("00", 1, 0):
        return None
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if parts[0] < _CENTURY_TURNS_AT else 1900
    found = date(parts[0] + century, *parts[1:])
    if not _FIRST_DAY <= found <= _LAST_DAY:
        raise ValueError(year)
    return found


def _in_each_order(first: str, middle: str, last: str) -> Readings:
    readings: Readings = {}
    orders: dict[DateOrder, tuple[str, str, str]] = {
        "dmy": (last, middle, first),
        "mdy": (last, first, middle),
        "ymd": (first, middle, last),
    }
    for order, parts in orders.items():
        try:
            readings[order] = _day(*parts)
        except ValueError:
            continue
    # An empty date or an open end says nothing about the order of the others.
    return dict.fromkeys(orders) if None in readings.values() else readings


def _read(cell: str, *, from_1904: bool, dots_vary: bool) -> date | Readings | None:
    if _ISO.fullmatch(cell):
        return date.fromisoformat(cell)
    text = cell.rpartition(STORED)[2].lower()
    if not text.isascii():
        text = re.sub("[年月년월] ?", "-", unicodedata.normalize("NFKC", text)).rstrip("日일")
        text = re.sub("[‐‑–−]", "-", text)
    text = _WEEKDAY.sub("", text)
    if match := _NUMERIC.fullmatch(text):
        first, mark, middle, last = match.groups()
        if len(first) == 4:
            return _day(first, middle, last)
        if mark == "." and not dots_vary:
            return _day(last, middle, first)
        return _in_each_order(first, middle, last) or _day(last, middle, first)
    if match := _COMPACT.fullmatch(text):
        return _day(*match.groups())
    if _SERIAL.fullmatch(text):
        serial = float(text.replace(",", "."))
        return serial_date(serial, from_1904=from_1904) if 1 <= serial < LAST_SERIAL else None
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _MONTHS:
            return _day(match["year"], _MONTHS[match["month"]], match["day"])
    raise ValueError(cell)


def read_dates(
    cells: Iterable[str], *, from_1904: bool = False, stated: DateOrder | None = None
) -> DateColumn:
    """Sort distinct cells. Dotted dates are day first, unless they cannot be and `stated` differs."""
    cells = list(cells)
    read = functools.partial(_read, from_1904=from_1904)
    column = _sorted(cells, functools.partial(read, dots_vary=stated == "ymd"))
    if column.unread and stated == "mdy":
        other = _sorted(cells, functools.partial(read, dots_vary=True))
        return other if "dmy" not in other.telling() else column
    return column


def _sorted(cells: Iterable[str], read: Callable[[str], date | Readings | None]) -> DateColumn:
    column = DateColumn()
    for cell in cells:
        try:
            found = read(cell)
        except ValueError:
            column.unread.append(cell)
            continue
        if isinstance(found, dict):
            column.ordered[cell] = found
        else:
            column.plain[cell] = found
    return column


def order_in_heading(note: str) -> DateOrder | None:
    """The order that a note such as `dd/mm/yyyy` or `TT.MM.JJJJ` states."""
    letters = re.sub(r"(.)\1*[./ -]?", r"\1", note.lower().replace("t", "d").replace("j", "y"))
    return next((order for order in ORDER_WORDS if order == letters), None)
