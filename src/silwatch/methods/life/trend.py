"""Whether failures come more often with age."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from silwatch.methods.life.kaplan_meier import REACH
from silwatch.methods.life.lifetimes import Lifetimes

FEWEST_FAILURES = 3


@dataclass(frozen=True)
class Trend:
    """`z` is standard normal if the rate is constant, and above 0 if it rises. `p` is two-sided."""

    z: float
    p: float
    direction: Literal["rising", "falling", "none"]


def laplace_trend(data: Lifetimes, *, rate: float) -> Trend | None:
    """Laplace's test: do failures happen at greater ages than the time in service was spent at?

    It is the score test of b = 0 in the hazard exp(a + b·age), at the fitted constant `rate`. In that form
    it carries over to many items, late entry and intervals. `None` if the data cannot show a trend.
    """
    if data.failures < FEWEST_FAILURES:
        return None
    unit = float(data.last_seen.max())
    entry, lower, upper = data.entry / unit, data.lower / unit, data.upper / unit
    rate *= unit
    exact, hidden, counts = data.exact, data.hidden, data.counts
    # Moments 0, 1 and 2 of age: over the time survived, and within each interval.
    survived = np.array([rate * counts @ (lower**k - entry**k) / k for k in (1, 2, 3)])
    width, middle = upper[hidden] - lower[hidden], (upper[hidden] + lower[hidden]) / 2
    hazard = np.minimum(rate * width, 700.0)
    first = hazard / np.expm1(hazard)  # the derivatives of log(1 − exp(−x)), times x and −x²
    second = first * (first + hazard)
    score = counts[exact] @ upper[exact] + counts[hidden] @ (first * middle) - survived[1]
    by_a, by_both, by_b = survived + [
        counts[hidden] @ (second * middle**k - first * (middle**k + (k == 2) * width**2 / 12))
        for k in range(3)
    ]
    variance = by_b - by_both**2 / by_a
    if variance <= 1e-9 * by_a:
        return None
    z = float(score / math.sqrt(variance))
    direction: Literal["rising", "falling", "none"] = (
        "rising" if z > REACH else "falling" if z < -REACH else "none"
    )
    return Trend(z, float(2 * special.ndtr(-abs(z))), direction)
