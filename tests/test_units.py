"""Expected values follow from 730 hours a month, 8,760 a year, and 1 FIT = 1e-9 per hour."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from silwatch.errors import InputError
from silwatch.units import parse_duration, parse_fraction, parse_rate, readings


@pytest.mark.parametrize(
    "text",
    [
        *("12mo", "12 months", "8760h", "1y", "365 d", " 12  MONTHS ", "12 month(s)", "8.76e3 h", "1.000 y"),
        *("12 Monate", "1 Jahr", "8760 Std.", "12 mnd", "1 år", "8 760 timer", "8\u00a0760\u00a0h", "1,0 a"),
        *("１２ mo", "yearly", "Jährlich", "8,760.0 h", "8.760,0 h", "525600 min"),
    ],
)
def test_a_year(text):
    assert parse_duration(text) == pytest.approx(8760, rel=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        *("2.9e-6", "2,9E-06", "2900 FIT", "2.9/1e6h", "2.9 per 10^6 h", "2,9 pro 10⁶ Std", "0.0000029/h"),
        *("2.9 per million hours", "2.9×10⁻⁶ h⁻¹", "2.9 x 10-6", "2.9e−6 1/h", "0.025404/y", "2.9 FPMH"),
        *("0,025404 per år", "2.9 failures per 1,000,000 h", "2.9e-6 per time", "2,900E-06", "2 900 fit"),
    ],
)
def test_one_rate_in_many_spellings_is_the_very_same_number(text):
    assert parse_rate(text) == 2.9e-6


def test_once_in_ten_years():
    assert parse_rate("1/10y") == parse_rate("1 per 10 years") == pytest.approx(1 / 87600)


@pytest.mark.parametrize("text", ["0.1", "0,1", ".1", "10%", "10 %", "10,0 Prozent", "１０％", "10^-1"])
def test_a_tenth(text):
    assert parse_fraction(text) == 0.1


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_duration, "12", "no unit"),
        (parse_duration, "12m", "not a unit of time"),
        (parse_duration, "12 t", "not a unit of time"),
        (parse_duration, "1 6mo", "not a unit of time"),
        (parse_duration, "6-12 mo", "not a unit of time"),
        (parse_duration, "2x y", "not a unit of time"),
        (parse_duration, "1y 6mo", "not a unit of time"),
        (parse_duration, "8,760h", "thousands"),
        (parse_duration, "-1y", "negative"),
        (parse_duration, "1e308y", "too large"),
        (parse_duration, "biannual", "not a number"),
        (parse_rate, "2.9", "unlikely to be per hour"),
        (parse_rate, "0.01", "unlikely to be per hour"),
        (parse_rate, "2.9 per 106 h", "not a unit of rate"),
        (parse_rate, "2.9/10e6 h", "not a unit of rate"),
        (parse_rate, "1/0h", "not a unit of rate"),
        (parse_rate, "2 3/y", "not a unit of rate"),
        (parse_rate, "2-3/y", "not a unit of rate"),
        (parse_rate, "nan", "not a number"),
        (parse_rate, "1e999", "not a number"),
        (parse_fraction, "10", "between 0 and 1"),
        (parse_fraction, "101%", "between 0 and 1"),
        (parse_fraction, "0.1.2", "not a number"),
    ],
)
def test_refusals_name_the_cause(parse, text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_readings_by_decimal_mark():
    assert readings("1.234 h") == ({".": 1.234, ",": 1234}, "h")
    assert readings("1.234,56") == ({",": 1234.56}, "")
    assert readings("0,125") == ({",": 0.125}, "")
    assert readings("1,23,4") == ({}, "")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,e-+ /^x%hymoperfit⁶⁻", max_size=14))
def test_any_text_gives_a_sound_number_or_a_refusal(text):
    for parse in (parse_duration, parse_rate, parse_fraction):
        try:
            value = parse(text)
        except InputError:
            continue
        assert math.isfinite(value)
        assert value >= 0
