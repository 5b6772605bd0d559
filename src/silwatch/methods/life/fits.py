"""Exponential, Weibull, lognormal and normal fits by maximum likelihood (Xie 2017, section 5.3)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from silwatch.methods.life.families import EXPONENTIAL, LOGNORMAL, WEIBULL, Family
from silwatch.methods.life.kaplan_meier import REACH, Floats, SurvivalCurve
from silwatch.methods.life.lifetimes import Lifetimes
from silwatch.methods.life.likelihood import Likelihood, best_log_spread, crossing

_STEP = 1e-5
_LEAST_CURVATURE = 1e-3  # flatter than this, the standard error of the log spread is above 30

Estimate = tuple[float, float, float]
"""A value and the ends of its 95 % interval."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitted:
    """A family at its maximum. `covariance` is that of the location and the logarithm of the spread."""

    family: Family
    location: float
    spread: float
    covariance: Floats
    log_likelihood: float
    estimates: Mapping[str, Estimate]

    @property
    def aic(self) -> float:
        """Akaike's criterion: the lower, the better."""
        return 2 * len(self.estimates) - 2 * self.log_likelihood

    def scores(self, ages: Floats) -> Floats:
        """Where these ages lie in the standard law."""
        return (self.family.axis(ages) - self.location) / self.spread

    def cumulative_hazard(self, ages: Floats) -> Floats:
        """−log S at these ages. At age 0 it is 0, for the normal distribution too."""
        return np.where(ages > 0, self.family.hazards(self.scores(np.maximum(ages, 1e-300)))[0], 0.0)

    def life(self, failed_share: float) -> Estimate:
        """The age by which this share has failed."""
        z = self.family.score(np.array([failed_share]))
        centre, reach = self.location + self.spread * z.item(), self._reach(z).item()
        return _around(centre, reach, logarithmic=self.family.is_logarithmic)

    def score_band(self, ages: Floats) -> tuple[Floats, Floats, Floats]:
        """The scores of these ages, and the low and high ends of their 95 % intervals."""
        z = self.scores(ages)
        reach = self._reach(z) / self.spread
        return z, z - reach, z + reach

    def curve(self, start: float, end: float) -> SurvivalCurve:
        """The share of those working at `start` that has not failed. Only from new is there a band."""
        ages = start + (end - start) * np.linspace(0, 1, 81)[1:] ** 2
        before = self.cumulative_hazard(np.array([start]))
        survival, upper, lower = (np.exp(before - self.family.hazards(z)[0]) for z in self.score_band(ages))
        if start > 0:
            lower = upper = np.full_like(ages, np.nan)
        return SurvivalCurve(
            start=start, end=end, falls_from=ages, times=ages, survival=survival, lower=lower, upper=upper
        )

    def _reach(self, z: Floats) -> Floats:
        """Half the interval of location + spread · z."""
        (location, both), (_, spread) = self.covariance.tolist()
        slope = self.spread * z
        variance: Floats = np.maximum(location + 2 * both * slope + spread * slope**2, 0)
        return REACH * np.sqrt(variance)


def fit_family(family: Family, data: Lifetimes) -> Fitted | None:
    """The fit, or `None` where the data cannot determine one."""
    if not data.failures:
        return None
    likelihood = Likelihood(family, data)
    log_spread = best_log_spread([likelihood]) if family.has_spread else 0.0
    shift = None if log_spread is None else likelihood.best_shift(log_spread)
    if log_spread is None or shift is None:
        return None
    size = 1 + family.has_spread
    at, spread = np.array([shift, log_spread]), math.exp(log_spread)
    differences = [likelihood(*(at - step)) - likelihood(*(at + step)) for step in _STEP * np.eye(2)]
    information = np.array(differences)[:size, 1 : 1 + size] / (2 * _STEP)
    if information[0, 0] <= 0 or np.linalg.det(information) < _LEAST_CURVATURE * information[0, 0] ** (
        size - 1
    ):
        return None
    to_location = np.array([[-spread, -spread * shift], [0.0, 1.0]])[:, :size]
    covariance = to_location @ np.linalg.inv(information) @ to_location.T
    location = likelihood.origin - spread * shift
    log_likelihood = float(likelihood(shift, log_spread)[0])
    reach, spread_reach = (REACH * np.sqrt(np.diag(covariance))).tolist()
    spreads = _around(log_spread, spread_reach)
    if family is EXPONENTIAL:
        estimates = {"rate": _around(-location, reach)}
    elif family is WEIBULL:
        shape = _shape(likelihood, log_spread, log_likelihood)
        estimates = {"shape": shape, "scale": _around(location, reach)}
    else:
        names = ("mu", "sigma") if family is LOGNORMAL else ("mean", "sd")
        estimates = dict(zip(names, (_around(location, reach, logarithmic=False), spreads), strict=True))
    return Fitted(
        family=family,
        location=location,
        spread=spread,
        covariance=covariance,
        log_likelihood=log_likelihood,
        estimates=estimates,
    )


def _around(centre: float, reach: float, *, logarithmic: bool = True) -> Estimate:
    values = np.array([centre, centre - reach, centre + reach])
    with np.errstate(over="ignore"):
        value, low, high = (np.exp(values) if logarithmic else values).tolist()
    return value, low, high


def _shape(likelihood: Likelihood, log_spread: float, greatest: float) -> Estimate:
    """The likelihood-ratio interval, which holds better than a symmetric one when failures are few."""

    def above(candidate: float) -> float:
        return likelihood.profile(candidate)[0] - greatest + REACH**2 / 2

    low, high = likelihood.spread_limits()
    widest = crossing(above, log_spread, log_spread, high)
    narrowest = crossing(lambda candidate: -above(candidate), log_spread, low, log_spread)
    return (
        math.exp(-log_spread),
        0.0 if widest is None else math.exp(-widest),
        math.inf if narrowest is None else math.exp(-narrowest),
    )


def compare_scales(levels: Sequence[Lifetimes], pooled: Fitted) -> tuple[float, int, float] | None:
    """χ², df and p of the likelihood-ratio test that Weibull lifetimes of one shape share their scale too.

    It stands in for the log-rank test where failures are known only within intervals.
    """
    parts = [Likelihood(WEIBULL, level) for level in levels if level.failures]
    log_spread = best_log_spread(parts)
    if log_spread is None:
        return None
    chisq = max(2 * (sum(part.profile(log_spread)[0] for part in parts) - pooled.log_likelihood), 0.0)
    return chisq, len(levels) - 1, float(special.chdtrc(len(levels) - 1, chisq))
