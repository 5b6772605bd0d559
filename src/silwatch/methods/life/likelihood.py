"""The likelihood of censored lifetimes with late entry, and its maximum.

A row adds log f(t) for an exact time, log S(lower) if it has not failed, and log(S(lower) − S(upper))
for an interval; late entry takes log S(entry) away. With late entry or wide intervals there may be no
maximum at all. Two nested searches for a sign change of the slope find that out, where a general
optimiser would stop somewhere on the plateau and report success.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize

from silwatch.methods.life.families import Family
from silwatch.methods.life.kaplan_meier import Floats
from silwatch.methods.life.lifetimes import Lifetimes

_FARTHEST_SHIFT = 1e4


class Likelihood:
    """A function of `shift` and `log_spread`, for the score z = shift + (axis(age) − origin) / spread.

    The origin is the greatest age, so that no score exceeds the shift.
    """

    def __init__(self, family: Family, data: Lifetimes) -> None:
        self.family = family
        seen = np.concatenate([data.last_seen, data.lower])
        places = family.axis(seen[seen > 0])
        self.origin, self.extent = float(places.max()), float(np.ptp(places))
        exact, hidden = data.exact, data.hidden
        # Survival to `lower` and the condition of survival to `entry` are one sum with signed weights.
        ages = np.concatenate([data.lower[~exact], data.entry])
        signed = np.concatenate([data.counts[~exact], -data.counts])
        distinct, codes = np.unique(ages[ages > 0], return_inverse=True)
        weights = np.bincount(codes, signed[ages > 0], len(distinct)).astype(np.float64)
        self._survived = self._place(distinct), weights
        self._exact = self._place(data.upper[exact]), data.counts[exact]
        self._from_new = data.lower[hidden] == 0
        starts = np.where(self._from_new, data.upper[hidden], data.lower[hidden])
        self._hidden = self._place(starts), self._place(data.upper[hidden]), data.counts[hidden]
        self._constant = -float(data.counts[exact] @ np.log(data.upper[exact])) * family.is_logarithmic
        self._shift = 0.0

    def _place(self, ages: Floats) -> Floats:
        return self.family.axis(ages) - self.origin

    def __call__(self, shift: float, log_spread: float) -> Floats:
        """The log-likelihood, and its slopes by the two arguments."""
        stretch = math.exp(-log_spread)

        def sums(weights: Floats, values: Floats | None, slopes: Floats, places: Floats) -> Floats:
            weighted = weights * slopes
            value = 0.0 if values is None else (weights * values).sum()
            return np.array([value, weighted.sum(), -stretch * (weighted * places).sum()])

        places, weights = self._survived
        total = -sums(weights, *self.family.hazards(shift + stretch * places), places)
        places, weights = self._exact
        total += sums(weights, *self.family.log_density(shift + stretch * places), places)
        total += [self._constant - log_spread * weights.sum(), 0.0, -weights.sum()]
        starts, ends, weights = self._hidden
        before, rising = (
            np.where(self._from_new, 0.0, h) for h in self.family.hazards(shift + stretch * starts)
        )
        after, hazard = self.family.hazards(shift + stretch * ends)
        gap = np.clip(after - before, 1e-150, 700.0)
        odds = 1 / np.expm1(gap)
        total += sums(weights, np.log(-np.expm1(-gap)), odds * hazard, ends)
        return total - sums(weights, None, odds * rising, starts)

    def best_shift(self, log_spread: float) -> float | None:
        """The shift of greatest likelihood at this spread, if there is one."""

        def slope(shift: float) -> float:
            return float(self(shift, log_spread)[1])

        shift = crossing(slope, self._shift, -_FARTHEST_SHIFT, _FARTHEST_SHIFT)
        self._shift = 0.0 if shift is None else shift
        return shift

    def profile(self, log_spread: float) -> tuple[float, float]:
        """The greatest log-likelihood at this spread, and its slope. If all fail for certain, both are 0."""
        shift = self.best_shift(log_spread)
        if shift is None:
            return 0.0, 0.0
        value, _, slope = self(shift, log_spread).tolist()
        return value, slope

    def spread_limits(self) -> tuple[float, float]:
        """The logarithms of the spreads beyond which a fit says nothing."""
        widest = 50.0 if self.family.is_logarithmic else 50 * self.origin
        return math.log(1e-3 * self.extent), math.log(widest)


def best_log_spread(parts: Sequence[Likelihood]) -> float | None:
    """The spread of greatest likelihood, shared by parts that each have their own shift."""
    widest = max(parts, key=lambda part: part.extent)
    if widest.extent == 0:
        return None
    low, high = widest.spread_limits()
    start = min(math.log(widest.extent / 3), high)
    return crossing(lambda log_spread: sum(part.profile(log_spread)[1] for part in parts), start, low, high)


def crossing(falling: Callable[[float], float], start: float, low: float, high: float) -> float | None:
    """Where a falling function crosses zero, searching outwards from `start`, or `None` within the limits."""
    known = {start: falling(start)}
    direction = 1 if known[start] >= 0 else -1
    near, step = start, 0.5
    while near != (high if direction > 0 else low):
        far = min(max(near + direction * step, low), high)
        known[far] = falling(far)
        if direction * known[far] < 0:
            return float(
                optimize.brentq(lambda x: known[x] if x in known else falling(x), near, far, xtol=1e-11)
            )
        near, step = far, 2 * step
    return None
