"""Which factors a regression needs: a test of each, and stepwise selection by AIC (Xie 5.4)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from silwatch.methods.factors.comparisons import FactorTest
from silwatch.methods.factors.cox import CoxFit
from silwatch.methods.factors.design import Effect
from silwatch.methods.factors.glm import GlmFit
from silwatch.methods.factors.inference import chi_squared, wald_terms

Fit = GlmFit | CoxFit
Fitter = Callable[[tuple[Effect, ...]], Fit]
"""Fits the model with these factors and interactions, always to the same rows."""


@dataclass(frozen=True)
class Step:
    """A move of the stepwise search (start, drop or add) and the AIC after it."""

    action: str
    term: str | None
    aic: float


@dataclass(frozen=True)
class Contrast:
    """The ratio of a factor's worst level to its best, or per unit of a number, with a 95 % interval."""

    worst: str | None
    best: str | None
    ratio: float
    lower: float
    upper: float


def widest_contrast(fit: Fit, name: str) -> Contrast | None:
    """How much a factor changes, other factors being equal. Levels without a coefficient take no part."""
    design, factor = fit.design, fit.design.factors[name]
    if any((name,) in (c.effect for c in (alias.column, *alias.partners)) for alias in design.aliases):
        return None
    offset = len(fit.coefficients) - len(design.columns)
    rows = {factor.baseline if factor.levels else -1: np.zeros(len(fit.coefficients))}
    for at in design.effects.get((name,), []):
        if fit.estimable[offset + at]:
            rows[design.columns[at].positions[0] or 0] = np.eye(len(fit.coefficients))[offset + at]
    if len(rows) < 2:
        return None
    order = sorted(rows, key=lambda at: rows[at] @ fit.coefficients) if factor.levels else [-1, 0]
    weights = rows[order[-1]] - rows[order[0]]
    (term,) = wald_terms(
        [name],
        np.array([weights @ fit.coefficients]),
        np.array([[weights @ fit.covariance @ weights]]),
        np.array([True]),
        dispersion=fit.widening if isinstance(fit, GlmFit) else None,
        df=len(design.matrix) - fit.parameters,
    )
    worst, best = (factor.levels[order[-1]], factor.levels[order[0]]) if factor.levels else (None, None)
    return Contrast(worst, best, term.ratio, term.lower, term.upper)


def likelihood_ratio_test(term: str, larger: Fit, smaller: Fit) -> FactorTest:
    """Compare nested fits. On overdispersed counts it is the F test of R's quasi families."""
    gain = 2 * (larger.log_likelihood - smaller.log_likelihood)
    plain = chi_squared(term, gain, larger.parameters - smaller.parameters)
    if isinstance(larger, GlmFit) and larger.widening and plain.df:
        statistic = plain.chisq / plain.df / larger.widening
        return FactorTest(
            term=term,
            test="F, allowing for dispersion",
            statistic=statistic,
            df=plain.df,
            df_residual=larger.df_residual,
            p=float(special.fdtrc(plain.df, larger.df_residual, statistic)),
        )
    return FactorTest(term=term, test="likelihood ratio", statistic=plain.chisq, df=plain.df, p=plain.p)


def factor_tests(fit: Fitter, effects: tuple[Effect, ...]) -> tuple[FactorTest, ...]:
    """What each effect adds to the others, as R's `drop1`. A factor of an interaction has no test."""
    return tuple(
        likelihood_ratio_test(":".join(effect), fit(effects), fit(_without(effects, effect)))
        for effect in _removable(effects)
    )


def stepwise(fit: Fitter, effects: tuple[Effect, ...]) -> tuple[tuple[Effect, ...], tuple[Step, ...]]:
    """From the full model, drop or restore one effect at a time while the AIC falls, as R's `step`."""
    current, steps = effects, [Step("start", None, fit(effects).aic)]
    while True:
        moves = [("drop", effect, _without(current, effect)) for effect in _removable(current)]
        moves += [
            ("add", effect, tuple(other for other in effects if other in current or other == effect))
            for effect in effects
            if effect not in current and (len(effect) == 1 or all((name,) in current for name in effect))
        ]
        best = min(moves, key=lambda move: fit(move[2]).aic, default=None)
        if best is None or fit(best[2]).aic >= steps[-1].aic - 1e-7:
            return current, tuple(steps)
        action, effect, current = best
        steps.append(Step(action, ":".join(effect), fit(current).aic))


def _without(effects: Sequence[Effect], effect: Effect) -> tuple[Effect, ...]:
    return tuple(other for other in effects if other != effect)


def _removable(effects: Sequence[Effect]) -> list[Effect]:
    return [effect for effect in effects if not any(set(effect) < set(other) for other in effects)]
