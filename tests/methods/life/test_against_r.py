"""Fits, intervals, curves, trend and level tests against R's survival package: see `r/expected.R`."""

import csv
import math

import numpy as np
import pytest

from tests.methods.life.r.oracle import MADE_UP, PUBLISHED, assert_study_agrees

OPTIONS = {
    "bleed-systems": "--time hours --event event --count count --by base",
    "air-conditioners": "--time time --by aircraft",
    "braking-grids": "--entry day1 --time day2 --event status --by batch",
    "valve-seats": "--time time --event status --item id",
    "turbine-wheels": "--time hours --event failed --trials inspected",
}


def summed(values):
    values = [value or 0.0 for value in values]
    return [sum(values), sum(value * math.sin(at) for at, value in enumerate(values, 1))]


@pytest.mark.parametrize("name", MADE_UP)
def test_made_up_lifetimes_with_ties_intervals_counts_and_late_entry(run_json, tmp_path, name):
    columns = MADE_UP[name]["rows"]
    with (tmp_path / "rows.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([columns, *zip(*columns.values(), strict=True)])
    options = "--lower lower --upper upper --entry entry --count count --by level"
    assert_study_agrees(run_json("life", tmp_path / "rows.csv", *options.split()), MADE_UP[name])


@pytest.mark.parametrize("name", OPTIONS)
def test_published_data(run_json, reference, name):
    study = run_json("life", reference / "data" / f"{name}.csv", *OPTIONS[name].split())
    assert_study_agrees(study, PUBLISHED[name], summed)


def test_one_inspection_each_gives_the_isotonic_regression(run_json, reference):
    file = reference / "data" / "turbine-wheels.csv"
    curve = run_json("life", file, *OPTIONS["turbine-wheels"].split())["curve"]
    inspections = np.loadtxt(file, delimiter=",", skiprows=1)[:, 0]
    survival = np.array([1, *curve["survival"]])[np.searchsorted(curve["times"], inspections, side="right")]
    assert summed(1 - survival) == pytest.approx(PUBLISHED["turbine-wheels"]["failed_shares"], abs=1e-6)
