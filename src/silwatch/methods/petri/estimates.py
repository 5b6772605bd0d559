"""From the tallies of many histories to a mean with its confidence interval."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy.special import gammaincinv

CONFIDENCE = 0.95
_FEW_HITS = 10
# The squares of smaller scores underflow, which would make any estimate look precise.
_SMALLEST_SCORE = 1e-140


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The scores of `histories` histories, of which `hits` were above 0. None can exceed `ceiling`."""

    histories: int
    hits: int
    total: float
    squares: float
    largest: float
    ceiling: float = 1.0

    @property
    def mean(self) -> float:
        return self.total / self.histories

    @property
    def standard_deviation(self) -> float:
        """Of one history's score: Wu's σ."""
        if self.histories < 2:
            return math.nan
        return math.sqrt(self._scatter / (self.histories - 1))

    @property
    def _scatter(self) -> float:
        return max(self.squares - self.total * self.mean, 0.0)

    def bounds(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        """The gamma interval of Fay and Feuer (1997) for a weighted sum of rare events.

        With many hits it is Wu's mean ± z·σ/√N. With few, that is too low and too narrow; this one is
        skewed, and its upper end allows for one hit more, as large as the largest seen. While hits are very
        few, the largest seen may be small by chance, so the allowance is at least ceiling / (hits + 1).
        With no hit, the upper end is the Poisson bound, 3.69 · ceiling / N at 95 %.
        """
        if 0 < self.largest < _SMALLEST_SCORE:
            return 0.0, 1.0
        tail = (1 - confidence) / 2
        extra = max(self.largest, self.ceiling / (self.hits + 1) if self.hits < _FEW_HITS else 0.0)
        lower = _gamma_quantile(tail, mean=self.total, variance=self._scatter)
        upper = _gamma_quantile(1 - tail, mean=self.total + extra, variance=self._scatter + extra**2)
        # Histories that are all alike do not show that no other kind exists.
        lower = min(lower, self.total * tail ** (1 / self.histories))
        return min(lower / self.histories, 1.0), min(upper / self.histories, 1.0)


def _gamma_quantile(probability: float, *, mean: float, variance: float) -> float:
    if variance <= 1e-14 * mean**2:
        return mean
    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean
