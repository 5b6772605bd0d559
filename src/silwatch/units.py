"""Durations, rates and fractions as people write them. Inside Silwatch all time is in hours."""

from __future__ import annotations

import math
import re

from silwatch.errors import refuse

HOURS_PER_DAY = 24.0
HOURS_PER_MONTH = 730.0
HOURS_PER_YEAR = 8760.0

_HOURS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("d", "day", "days"), HOURS_PER_DAY),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 7 * HOURS_PER_DAY),
    **dict.fromkeys(("mo", "month", "months"), HOURS_PER_MONTH),
    **dict.fromkeys(("y", "yr", "year", "years"), HOURS_PER_YEAR),
}
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"


def _split(text: str, example: str) -> tuple[float, str]:
    match = re.fullmatch(rf"({_NUMBER})\s*(.*)", text.strip().lower())
    if match is None or not math.isfinite(float(match[1])):
        raise refuse("This is not a number.", f"Write it like {example}.")
    if float(match[1]) < 0:
        raise refuse("This cannot be negative.", f"Write it like {example}.")
    return float(match[1]), match[2]


def parse_duration(text: str) -> float:
    """Hours from `12mo`, `12 months`, `8760h` or `1y`. A bare number is refused."""
    number, unit = _split(text, "12mo, 8760h or 1y")
    if unit not in _HOURS:
        cause = f"'{unit}' is not a unit of time." if unit else "The duration has no unit."
        raise refuse(cause, f"Write {number:g}mo for months, {number:g}h for hours or {number:g}y for years.")
    return number * _HOURS[unit]


def parse_rate(text: str) -> float:
    """Failures per hour from `2.9e-6`, `0.0335/y`, `2900 FIT` or `2.9/1e6h`."""
    example = "2.9e-6, 0.0335/y, 2900 FIT or 2.9/1e6h"
    number, unit = _split(text, example)
    if not unit:
        if number >= 0.01:
            raise refuse("A rate this high is unlikely to be per hour.", f"Give its unit: {example}.")
        return number
    if unit == "fit":
        return number * 1e-9
    per = re.fullmatch(rf"(?:/|per)\s*({_NUMBER})?\s*([a-z]+)", unit)
    if per is None or per[2] not in _HOURS or float(per[1] or 1) <= 0:
        raise refuse(f"'{unit}' is not a unit of rate.", f"Write it like {example}.")
    return number / (float(per[1] or 1) * _HOURS[per[2]])


def parse_fraction(text: str) -> float:
    """A fraction from `0.1` or `10%`. A bare 10 is refused."""
    number, unit = _split(text, "0.1 or 10%")
    fraction = number / 100 if unit == "%" else number
    if unit not in ("", "%") or fraction > 1:
        raise refuse("This is not a fraction between 0 and 1.", "Write it like 0.1 or 10%.")
    return fraction
