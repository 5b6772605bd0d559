"""Cox's proportional-hazards model (Xie 3.2.3), with Efron's ties and late entry."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from silwatch.errors import refuse
from silwatch.methods.factors.design import Design, independent_columns, standardised
from silwatch.methods.factors.inference import (
    CONFIDENCE,
    RUNAWAY_STEP,
    ChiSquared,
    Term,
    chi_squared,
    inverse,
    quantile,
    wald_terms,
)
from silwatch.methods.factors.levels import Floats, Mask
from silwatch.methods.factors.risk_sets import RiskSets
from silwatch.methods.life.kaplan_meier import SurvivalCurve

_MAX_STEPS = 200
_SETTLED_GAIN = 1e-10  # twice the log-likelihood that one more step would gain
_LARGEST_EXPONENT = 300.0
_LOST_INFORMATION = 1e5  # times the variance that a coefficient has when all are 0


class Likelihood:
    """The partial likelihood (Xie eq. 3.10, with Efron's 1977 correction) at one set of coefficients.

    risk   each item's relative hazard
    total  at each failure, the sum of `risk` over the risk set
    means  at each failure, the risk-weighted mean of the columns over the risk set
    """

    def __init__(self, sets: RiskSets, matrix: Floats, coefficients: Floats) -> None:
        self.sets, self.matrix, self.coefficients = sets, matrix, coefficients
        linear = matrix @ coefficients
        self.risk: Floats = np.exp(np.clip(linear, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        self.total = sets.over_items(self.risk)
        self.means = np.empty((len(self.total), matrix.shape[1]), order="F")
        self.value = -math.inf
        if np.abs(linear).max() < _LARGEST_EXPONENT and self.total.min() > 0:
            self.value = float(np.sum(linear[sets.failures] - np.log(self.total)))
            for position, column in enumerate(matrix.T):
                self.means[:, position] = sets.over_items(self.risk * column) / self.total

    def score(self, weights: Floats | float = 1.0) -> Floats:
        """The gradient, with a weight for each failure."""
        pairs = zip(self.matrix.T, self.means.T, strict=True)
        return np.array([np.sum((column[self.sets.failures] - mean) * weights) for column, mean in pairs])

    def information(self, weights: Floats | float = 1.0) -> Floats:
        """Minus the second derivative, with a weight for each failure."""
        exposure = self.risk * self.sets.over_failures(weights / self.total)
        return np.asarray((self.matrix.T * exposure) @ self.matrix - (self.means.T * weights) @ self.means)


@dataclass(frozen=True, kw_only=True, eq=False)
class CoxFit:
    """A fitted model. `likelihood` is at the maximum, on the centred columns.

    A coefficient that is not `estimable` runs to infinity or has no information, and its value means
    nothing; the others are at their limits.
    """

    design: Design
    likelihood: Likelihood
    covariance: Floats
    estimable: Mask
    null_log_likelihood: float
    score_test: ChiSquared

    @property
    def coefficients(self) -> Floats:
        return self.likelihood.coefficients

    @property
    def log_likelihood(self) -> float:
        return self.likelihood.value

    @property
    def parameters(self) -> int:
        return self.score_test.df

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def terms(self) -> tuple[Term, ...]:
        return wald_terms(self.design.names, self.coefficients, self.covariance, self.estimable)

    @property
    def likelihood_ratio_test(self) -> ChiSquared:
        gain = self.log_likelihood - self.null_log_likelihood
        return chi_squared("likelihood ratio", 2 * gain, self.parameters)

    @property
    def wald_test(self) -> ChiSquared:
        """Of the estimable coefficients."""
        finite = self.coefficients[self.estimable]
        precision = inverse(self.covariance[np.ix_(self.estimable, self.estimable)])
        return chi_squared("Wald", finite @ precision @ finite, len(finite))

    @property
    def r_squared(self) -> float:
        """Cox and Snell's, which Xie's table 12 prints."""
        return -math.expm1(-self.likelihood_ratio_test.chisq / len(self.design.matrix))

    @property
    def max_r_squared(self) -> float:
        return -math.expm1(2 * self.null_log_likelihood / len(self.design.matrix))

    def survival(self, row: Floats | None = None) -> SurvivalCurve:
        """The curve for a row of the design, by default its mean, as R's `survfit` draws it."""
        state, sets = self.likelihood, self.likelihood.sets
        centred = np.zeros(len(self.coefficients)) if row is None else row - self.design.matrix.mean(axis=0)
        steps = math.exp(min(centred @ self.coefficients, _LARGEST_EXPONENT)) / state.total
        hazard = np.cumsum(sets.per_time(steps))
        gradient = np.cumsum(sets.per_time((centred - state.means) * steps[:, None]), axis=0)
        variance = np.cumsum(sets.per_time(steps**2)) + np.sum(gradient @ self.covariance * gradient, axis=1)
        reach = quantile(CONFIDENCE) * np.sqrt(np.maximum(variance, 0))
        return SurvivalCurve(
            start=0.0 if sets.entry is None else float(sets.entry.min()),
            end=float(sets.time.max()),
            falls_from=sets.times,
            times=sets.times,
            survival=np.exp(-hazard),
            lower=np.exp(-hazard - reach),
            upper=np.exp(np.minimum(reach - hazard, 0)),
        )


def fit_cox(design: Design, *, time: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None) -> CoxFit:
    """Fit hazard = h0(t) · exp(x·β) to items watched from `entry` until they fail or leave at `time`."""
    failed = np.asarray(failed, dtype=bool)
    if not failed.any():
        raise refuse("There are no failures, so no factor can be judged.", "Study more items or more years.")
    entry = None if entry is None else np.asarray(entry, dtype=float)
    sets = RiskSets(np.asarray(time, dtype=float), failed, entry)
    scaled, means, ranges = standardised(design.matrix)
    null = Likelihood(sets, scaled, np.zeros(len(means)))
    information = null.information()
    free = independent_columns(information)[0]  # the others never vary within a risk set
    block = np.ix_(free, free)
    score, null_covariance = null.score()[free], inverse(information[block])
    best, step = _maximise(null, free)

    covariance = np.zeros_like(information)
    covariance[block] = inverse(best.information()[block])
    estimable = np.zeros(len(means), dtype=bool)
    estimable[free] = np.abs(step[free]) < RUNAWAY_STEP
    if not estimable[free].all():  # a runaway coefficient can take all the information on another with it
        estimable[free] &= np.diag(covariance)[free] < _LOST_INFORMATION * np.diag(null_covariance)
    return CoxFit(
        design=design,
        likelihood=Likelihood(sets, design.matrix - means, best.coefficients / ranges),
        covariance=covariance / np.outer(ranges, ranges),
        estimable=estimable,
        null_log_likelihood=null.value,
        score_test=chi_squared("score", score @ null_covariance @ score, len(free)),
    )


def _maximise(state: Likelihood, free: list[int]) -> tuple[Likelihood, Floats]:
    """Newton's method with step halving. Gives the last point and the last full step."""
    step = np.zeros_like(state.coefficients)
    for _ in range(_MAX_STEPS):
        score = state.score()
        step[free] = inverse(state.information()[np.ix_(free, free)]) @ score[free]
        better = _along(state, step)
        if better is None:
            break
        state = better
        if score @ step < _SETTLED_GAIN:
            break
    return state, step


def _along(state: Likelihood, step: Floats) -> Likelihood | None:
    for halvings in range(30):
        trial = Likelihood(state.sets, state.matrix, state.coefficients + step / 2**halvings)
        if trial.value >= state.value - 1e-12 * abs(state.value):
            return trial
    return None
