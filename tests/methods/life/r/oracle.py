"""The results that `expected.R` got from R, and their comparison with the JSON of `silwatch life`."""

import json
import math
from pathlib import Path

import pytest

MADE_UP = json.loads((Path(__file__).parent / "made_up.json").read_text(encoding="utf-8"))
PUBLISHED = json.loads((Path(__file__).parent / "published.json").read_text(encoding="utf-8"))
Z = 1.959963984540054


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


def assert_fit_agrees(fit, theirs):
    """R gives location and spread, with the errors of the location and of the log spread."""
    location, spread, errors = theirs["location"], theirs["spread"], theirs["se"]
    locations = [location + side * Z * errors[0] for side in (0, -1, 1)]
    spreads = [spread * math.exp(side * Z * errors[-1]) for side in (0, -1, 1)]
    expected = {
        "exponential": lambda: {"rate": [math.exp(-locations[at]) for at in (0, 2, 1)]},
        "weibull": lambda: {
            "shape": [1 / spread, *theirs["shape_interval"]],
            "scale": [*map(math.exp, locations)],
        },
        "lognormal": lambda: {"mu": locations, "sigma": spreads},
        "normal": lambda: {"mean": locations, "sd": spreads},
    }[fit["distribution"]]()
    assert fit["parameters"] == close({name: values[0] for name, values in expected.items()})
    assert fit["log_likelihood"] == close(theirs["loglik"], 1e-9)
    for name, values in expected.items():  # with late entry R's errors come from numerical derivatives
        assert fit["intervals"][name] == close(values[1:], 1e-6 if "lives" in theirs else 1e-5)
    if "lives" in theirs:
        assert fit["aic"] == close(theirs["aic"], 1e-9)
        back = float if fit["distribution"] == "normal" else math.exp
        for name, (life, error) in zip(("b10_life", "median_life"), theirs["lives"], strict=True):
            assert [fit[name], *fit["intervals"][name]] == close(
                [back(life + s * Z * error) for s in (0, -1, 1)]
            )


def assert_study_agrees(study, theirs, keep=list):
    assert [fit["distribution"] for fit in study["fits"]] == list(theirs["fits"])
    for fit in study["fits"]:
        assert_fit_agrees(fit, theirs["fits"][fit["distribution"]])
    assert study["trend"]["z"] == close(theirs["trend"], 1e-5)  # numerical derivatives in R
    for ours, name in zip(("times", "survival", "lower", "upper"), theirs.get("curve", ()), strict=False):
        assert keep(study["curve"][ours]) == pytest.approx(theirs["curve"][name], rel=1e-8)
    if test := theirs.get("level_test"):
        assert study["level_test"]["chisq"] == close(test["chisq"])
        if "expected" in test:
            assert [level["expected_failures"] for level in study["levels"]] == close(test["expected"])
