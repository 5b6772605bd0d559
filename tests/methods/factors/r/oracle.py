"""The results that `expected.R` got from R, and the made-up valves that it got them on."""

import json
from pathlib import Path

import numpy as np

from silwatch.methods.factors.design import build_design
from silwatch.methods.factors.levels import categorical, numeric

MADE_UP = json.loads((Path(__file__).parent / "made_up.json").read_text(encoding="utf-8"))
PUBLISHED = json.loads((Path(__file__).parent / "published.json").read_text(encoding="utf-8"))
VALVES = {name: np.array(cells) for name, cells in MADE_UP["valves"].items()}

# R converged to 1e-12 and printed 11 digits. This is a hundred times stricter than the 1e-6 we promise.
TOLERANCE = 1e-8


def agrees(ours, theirs, tolerance=TOLERANCE):
    ours = np.asarray(ours, dtype=float)
    np.testing.assert_allclose(ours, np.reshape(theirs, ours.shape), rtol=tolerance, atol=tolerance)


def summed(values):
    """The three sums that `expected.R` keeps of a residual."""
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    waves = np.sin(np.arange(1, len(values) + 1))
    return [np.abs(values).sum(axis=0), (values**2).sum(axis=0), waves @ values]


def valve_factor(name):
    return numeric(name, VALVES[name]) if name == "pressure" else categorical(name, VALVES[name].tolist())


def valve_design(*effects):
    """The design for effects like `size` and `size:medium`."""
    factors = [valve_factor(name) for name in effects if ":" not in name]
    interactions = [tuple(name.split(":")) for name in effects if ":" in name]
    return build_design(factors, interactions, rows=len(VALVES["time"]))
