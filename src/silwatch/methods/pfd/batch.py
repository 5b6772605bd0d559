"""The exact PFDavg for many draws of a design.

Draws of the rates alone share one calendar and go to `exact.pfd_draws`. Draws of beta, coverages or
intervals are integrated here, by the model of `system.py`, and are tested against `exact` to 1e-5.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.polynomial import legendre

from silwatch.methods.distributions import Floats
from silwatch.methods.pfd.design import Design, Input, Values
from silwatch.methods.pfd.exact import pfd_draws
from silwatch.methods.pfd.schedule import in_blocks, last_tests, longest_period, segments, shares
from silwatch.methods.pfd.system import LONGEST_CYCLE_HOURS, span_hours

Curve = Callable[[Floats], Floats]
"""A hazard against time, with a row per segment."""


def exact_draws(design: Design, draws: Mapping[Input, Floats]) -> Floats:
    """PFDavg for each draw of the design's uncertain inputs."""
    system = design.system()
    if set(draws) == {("rate", None)} and "shape" not in design.unlike:
        return pfd_draws(system, scales={"": (draws["rate", None] / design.rate) ** design.shape})
    if not any(field.endswith("interval_hours") for field, _ in draws):
        design = dataclasses.replace(design, horizon_hours=span_hours(system), horizon_intervals=None)
    return in_blocks(_average, design, draws, span_hours=_span(design.drawn(draws)))


def _span(design: Design) -> Values:
    """Two drawn periods have no common cycle, so they take the whole intervals within 30 years."""
    one_period = design.partial_interval_hours is None and "interval_hours" not in design.unlike
    if one_period or design.overhaul_hours is not None or design.stated_horizon_hours is not None:
        hours: Values = design.span_hours
        return hours
    longest = longest_period(design)
    return longest * np.maximum(np.floor(LONGEST_CYCLE_HOURS / longest), 1)


def _average(design: Design) -> Floats:
    span = _span(design)
    starts, lengths = segments(design, span_hours=span)
    pfd = _pfd_curve(design, starts + lengths / 2)
    area = sum(weight * pfd(starts + point * lengths) for point, weight in _nodes(design, lengths))
    average: Floats = np.minimum((area * lengths).sum(axis=0) / span, 1.0)
    return average


def _nodes(design: Design, lengths: Floats) -> list[tuple[float, float]]:
    """Gauss–Legendre nodes on (0, 1), crowded towards 0 for an ageing or a saturating PFD(t)."""
    failures = design.channels - design.required + 1
    shapes = design.by_channel("shape")
    hazard = sum(float(np.max(rate)) for rate in design.by_channel("rate")) * float(lengths.max())
    if design.ages or hazard > 4:
        power = 3 if min(shapes) < 1 else 2
        count = 5 + math.ceil(2 * math.sqrt(power * failures * max(shapes)) + 3 * math.log2(1 + hazard))
    else:
        power, count = 1, failures // 2 + 2 + math.ceil(1.5 * math.sqrt(hazard) - 0.1)
    points, weights = legendre.leggauss(count)
    points = (points + 1) / 2
    return list(zip(points**power, weights / 2 * power * points ** (power - 1), strict=True))


def _pfd_curve(design: Design, middles: Floats) -> Curve:
    """PFD(t) within the segments that have these middles."""
    alike = not (design.unlike or design.staggered)
    distinct = range(1 if alike else design.channels)
    rates, shapes = design.by_channel("rate"), design.by_channel("shape")
    lasts = [last_tests(design, channel, middles) for channel in distinct]
    hidden = [
        _hidden(design, rates[c] ** shapes[c], shapes[c], lasts[c], middles, ages=shapes[c] != 1)
        for c in distinct
    ]
    detected = [rate * design.mttr_hours for rate in design.by_channel("dd_rate")]
    beta, beta_d = (design.beta, design.beta_d) if design.required < design.channels else (0.0, 0.0)
    common = None if alike else _common(design, lasts, middles)
    common_detected = beta_d * math.prod(detected) ** (1 / design.channels)

    def pfd(times: Floats) -> Floats:
        hazards = [curve(times) for curve in hidden]
        down = [-np.expm1((beta - 1) * hazards[c] + (beta_d - 1) * detected[c]) for c in distinct]
        own = _too_many_down(down * design.channels if alike else down, design.required)
        shared = -np.expm1(-beta * (common(times) if common else hazards[0]) - common_detected)
        return own + shared * (1 - own)

    return pfd


def _hidden(
    design: Design, strength: Values, shape: float, lasts: tuple[Floats, ...], middles: Floats, *, ages: bool
) -> Curve:
    """Σ share · (H(t) − H(last test)), for H = strength · age^shape added up over the lives so far."""
    pairs = [(share, last) for share, last in zip(shares(design), lasts, strict=True) if np.any(share)]
    if not ages:
        cleared = sum(share * last for share, last in pairs)
        return lambda times: strength * np.maximum(times - cleared, 0)
    life = design.overhaul_hours or float(middles.max()) * 2 + 1
    lives = np.floor(middles / life)

    def since_renewal(times: Floats) -> Floats:
        """Negative for a time in an earlier life."""
        times = np.maximum(times, 0)
        then = np.floor(times / life + 1e-13)
        hazard: Floats = (then - lives) * life**shape + np.maximum(times - then * life, 0) ** shape
        return hazard

    before, renewal = sum(share * since_renewal(last) for share, last in pairs), lives * life
    return lambda times: strength * np.maximum(np.maximum(times - renewal, 0) ** shape - before, 0)


def _common(design: Design, lasts: list[tuple[Floats, Floats, Floats]], middles: Floats) -> Curve:
    """The geometric mean of Weibull hazard rates is one too. It builds up from the M-th most recent test."""
    shapes = design.by_channel("shape")
    shape = sum(shapes) / design.channels
    strength: Values = 1 / shape
    for rate, own in zip(design.by_channel("rate"), shapes, strict=True):
        strength = strength * (own * rate**own) ** (1 / design.channels)
    deciding = tuple(np.sort(np.stack(share), axis=0)[-design.required] for share in zip(*lasts, strict=True))
    return _hidden(design, strength, shape, deciding, middles, ages=design.ages)


def _too_many_down(down: list[Floats], required: int) -> Floats:
    """P(fewer than `required` channels work), without taking a small number from 1."""
    failures = len(down) - required + 1
    at_least: list[Values] = [1.0, *[0.0] * failures]
    for seen, probability in enumerate(down, 1):
        for count in range(min(seen, failures), max(0, failures - len(down) + seen - 1), -1):
            at_least[count] = at_least[count] + (at_least[count - 1] - at_least[count]) * probability
    return np.asarray(at_least[failures])
