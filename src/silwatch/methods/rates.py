"""A group's failure rate from its DU failures and hours (Hauge, steps 1 to 3). Rates are per hour."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from scipy import special

from silwatch.errors import InputError, Problem
from silwatch.methods.gamma import Gamma

Comparison = Literal["below", "near", "above"]
Status = Literal["green", "amber", "red"]
ESTIMATORS = ("auto", "bayes", "empirical")

LOWEST_CONSERVATIVE_RATE = 5e-7
RED_TAIL = 0.05


@dataclass(frozen=True)
class CountCheck:
    """A count against its expectation. `tail_probability` is the chance of at least so many."""

    expected: float
    comparison: Comparison
    tail_probability: float
    status: Status


@dataclass(frozen=True)
class EmpiricalRate:
    """Failures over hours, with its 90 % confidence interval. Without hours there is none."""

    rate: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class BayesRate:
    """The posterior's mean and its 5, 95 and 70 % points, and the prior's α and γ."""

    rate: float
    lower: float
    upper: float
    p70: float
    prior_shape: float
    prior_hours: float


@dataclass(frozen=True, kw_only=True)
class RateEstimate:
    """The rate to use and its 90 % interval, from `estimator`; `distribution` is the gamma behind it."""

    failures: int
    hours: float
    estimator: Literal["bayes", "empirical"]
    rate: float
    lower: float
    upper: float
    distribution: Gamma
    empirical: EmpiricalRate
    bayes: BayesRate


def check_count(*, observed: int, expected: float) -> CountCheck:
    """Compare a count with a Poisson expectation (Hauge, step 2)."""
    rounded = math.floor(expected + 0.5)
    tail = float(special.gammainc(observed, expected)) if observed else 1.0
    if observed <= rounded:
        return CountCheck(expected, "near" if observed == rounded else "below", tail, "green")
    return CountCheck(expected, "above", tail, "red" if tail < RED_TAIL else "amber")


def poisson_quantile(probability: float, expected: float) -> int:
    """The smallest count that is not exceeded with at least `probability`."""
    count = max(0, math.floor(special.pdtrik(probability, expected)) - 1) if expected > 0 else 0
    while special.pdtr(count, expected) < probability:
        count += 1
    return count


def empirical_rate(*, failures: int, hours: float) -> EmpiricalRate:
    """x/T, between χ²(0.05; 2x)/2T and χ²(0.95; 2x + 2)/2T (Hauge, step 3)."""
    if hours == 0:
        return EmpiricalRate(None, None, None)
    lower = Gamma(failures, hours).quantile(0.05) if failures else 0.0
    return EmpiricalRate(failures / hours, lower, Gamma(failures + 1, hours).quantile(0.95))


def design_prior(*, design_rate: float, conservative_rate: float | None = None) -> Gamma:
    """The gamma whose mean is the design rate, one standard deviation below a conservative rate.

    That rate is at least twice the design rate and at least 5e-7 (Hauge eq. 12).
    """
    conservative = max(conservative_rate or 0.0, 2 * design_rate, LOWEST_CONSERVATIVE_RATE)
    hours = design_rate / (conservative - design_rate) ** 2
    return Gamma(hours * design_rate, hours)


def bayes_rate(prior: Gamma, *, failures: int, hours: float) -> BayesRate:
    """The prior, updated with `failures` in `hours` (Hauge eq. 13)."""
    posterior = prior.updated(failures=failures, hours=hours)
    lower, upper, p70 = (posterior.quantile(probability) for probability in (0.05, 0.95, 0.7))
    return BayesRate(posterior.mean, lower, upper, p70, prior.shape, prior.hours)


def estimate_rate(
    prior: Gamma, *, failures: int, hours: float, estimator: str = "auto", empirical_from: int = 2
) -> RateEstimate:
    """Both estimates, and the one to use: for `auto`, the empirical from `empirical_from` failures on.

    Without failures or without hours it is always Bayes, since the empirical rate is then 0 or undefined.
    """
    _check(failures, hours, estimator)
    empirical = empirical_rate(failures=failures, hours=hours)
    bayes = bayes_rate(prior, failures=failures, hours=hours)
    wanted = estimator == "empirical" or (estimator == "auto" and failures >= empirical_from)
    used: Literal["bayes", "empirical"]
    if wanted and empirical.rate and empirical.lower is not None and empirical.upper is not None:
        used, distribution = "empirical", Gamma(failures, hours)
        lower, upper = empirical.lower, empirical.upper
    else:
        used, distribution = "bayes", prior.updated(failures=failures, hours=hours)
        lower, upper = bayes.lower, bayes.upper
    return RateEstimate(
        failures=failures,
        hours=hours,
        estimator=used,
        rate=distribution.mean,
        lower=lower,
        upper=upper,
        distribution=distribution,
        empirical=empirical,
        bayes=bayes,
    )


def _check(failures: int, hours: float, estimator: str) -> None:
    problems = []
    if not (0 <= failures < 1e12 and failures == int(failures)):
        problems.append(Problem(f"{failures} is no number of failures.", "Give a whole number from 0 up."))
    if not 0 <= hours < 1e15:
        problems.append(Problem(f"{hours} is no number of hours.", "Give the summed hours in service."))
    if estimator not in ESTIMATORS:
        problems.append(Problem(f"There is no estimator '{estimator}'.", f"Use {', '.join(ESTIMATORS)}."))
    if problems:
        raise InputError(*problems)
