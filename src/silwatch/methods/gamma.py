"""The gamma distribution of a failure rate."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Gamma:
    """A rate per hour, known as well as from `shape` failures in `hours` (Hauge's α and γ)."""

    shape: float
    hours: float

    @property
    def mean(self) -> float:
        """Hauge eq. 8."""
        return self.shape / self.hours

    @property
    def sd(self) -> float:
        """Hauge eq. 9."""
        return math.sqrt(self.shape) / self.hours

    def quantile(self, probability: float) -> float:
        """The rate below which `probability` of the distribution lies."""
        return float(special.gammaincinv(self.shape, probability)) / self.hours

    def updated(self, *, failures: float, hours: float) -> Gamma:
        """The posterior after `failures` in `hours` (Hauge eq. 13; Kodoth eqs. 5 and 6)."""
        return Gamma(self.shape + failures, self.hours + hours)
