"""Four distributions, each a standard law of the age or of its logarithm, moved and stretched."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from silwatch.methods.life.kaplan_meier import Floats

_LARGEST_SCORE = 300.0  # keeps exp() finite while a search is far from the maximum


@dataclass(frozen=True)
class Family:
    """The standard law is the smallest extreme value if `is_extreme`, else the normal. `z` is its score."""

    name: str
    is_extreme: bool
    is_logarithmic: bool
    has_spread: bool = True

    def axis(self, ages: Floats) -> Floats:
        """The scale on which the family is moved and stretched."""
        with np.errstate(divide="ignore"):
            return np.log(ages) if self.is_logarithmic else ages

    def hazards(self, z: Floats) -> tuple[Floats, Floats]:
        """The standard law's cumulative hazard, and its hazard."""
        if self.is_extreme:
            cumulative = np.exp(np.minimum(z, _LARGEST_SCORE))
            return cumulative, cumulative
        return -special.log_ndtr(-z), math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))

    def log_density(self, z: Floats) -> tuple[Floats, Floats]:
        """The logarithm of the standard law's density, and its slope."""
        if self.is_extreme:
            cumulative = self.hazards(z)[0]
            return z - cumulative, 1 - cumulative
        return -(z**2 + math.log(2 * math.pi)) / 2, -z

    def score(self, failed_share: Floats) -> Floats:
        """The score by which this share has failed: the height on probability paper."""
        return np.log(-np.log1p(-failed_share)) if self.is_extreme else special.ndtri(failed_share)


EXPONENTIAL = Family("exponential", is_extreme=True, is_logarithmic=True, has_spread=False)
WEIBULL = Family("weibull", is_extreme=True, is_logarithmic=True)
LOGNORMAL = Family("lognormal", is_extreme=False, is_logarithmic=True)
NORMAL = Family("normal", is_extreme=False, is_logarithmic=False)
FAMILIES = (EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL)
