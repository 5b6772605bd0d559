"""Reading what is typed into a form. A field's label gives its unit, and another may be typed."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from silwatch.errors import InputError, Problem
from silwatch.units import HOURS_PER_MONTH, parse_duration, parse_fraction

T = TypeVar("T")


class Fields:
    """Reads fields one by one, and raises all their faults together."""

    def __init__(self) -> None:
        self._problems: list[Problem] = []

    def read(self, parse: Callable[[str], T], text: str, label: str) -> T | None:
        """The value, or None if the field is empty or at fault."""
        try:
            return parse(text) if text.strip() else None
        except InputError as error:
            self._problems += [Problem(f"{label}, '{text}': {p.cause}", p.remedy) for p in error.problems]
            return None

    def check(self) -> None:
        if self._problems:
            raise InputError(*self._problems)


def parse_months(text: str) -> float:
    """Months from `18`, `1,5` or `2y`."""
    return round(parse_duration(_with_unit(text, "mo")) / HOURS_PER_MONTH, 10)


def parse_percent(text: str) -> float:
    """A fraction from `60` or `60 %`."""
    return parse_fraction(_with_unit(text, "%"))


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if text.strip()[-1:].isdigit() else text
