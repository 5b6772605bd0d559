"""How closely a fit follows the curve that assumes no distribution (Xie 2017, section 5.3)."""

from __future__ import annotations

import numpy as np

from silwatch.methods.life.fits import Fitted
from silwatch.methods.life.kaplan_meier import Floats, SurvivalCurve

_EDGE = 1e-15


def anderson_darling(fitted: Fitted, curve: SurvivalCurve, items: float) -> float:
    """A² = n ∫ (F̂ − F)² / (F(1 − F)) dF, over the ages that were watched and no further.

    Without censoring this is the usual statistic. Within a cell of an interval-censored curve F̂ is taken
    as straight in F. Each piece then has F̂ − F = a + bF, whose integral is closed.
    """
    ages = np.concatenate(
        [[curve.start], np.column_stack([curve.falls_from, curve.times]).ravel(), [curve.end]]
    )
    hazard = fitted.cumulative_hazard(ages)
    model = -np.expm1(hazard[0] - hazard)
    seen = 1 - np.repeat(np.concatenate([[1.0], curve.survival]), 2)
    if seen[-1] == 1:
        model[-1] = 1.0  # all have failed, so the curve is known for ever
    model = model.clip(_EDGE, 1 - _EDGE)
    is_piece = np.diff(model) > 1e-10
    low, width, rise = model[:-1][is_piece], np.diff(model)[is_piece], np.diff(seen)[is_piece]
    slope = rise / width - 1
    at_zero = seen[:-1][is_piece] - low - slope * low
    high = model[1:][is_piece]
    pieces = at_zero**2 * np.log1p(width / low) + (at_zero + slope) ** 2 * np.log1p(width / (1 - high))
    return items * max(float(np.sum(pieces - slope**2 * width)), 0.0)


def plotting_positions(fitted: Fitted, curve: SurvivalCurve) -> tuple[Floats, Floats]:
    """Ages and the shares failed by them, for probability paper.

    A step at a known age is plotted at half its height. If all items entered late, the fit supplies the
    share that had failed before.
    """
    before = np.concatenate([[1.0], curve.survival[:-1]])
    is_step = np.nextafter(curve.falls_from, np.inf) >= curve.times
    survival = np.where(is_step, (before + curve.survival) / 2, curve.survival)
    shares = 1 - survival * np.exp(-fitted.cumulative_hazard(np.array([curve.start])))
    is_shown = (shares > 0) & (shares < 1)
    return curve.times[is_shown], shares[is_shown]
