"""PFD(t) of a subsystem at the nodes of a grid.

Arrays have a row per node and a column per draw of the rates. Probabilities of failure are only added
and multiplied, never taken from 1, so that 1e-12 keeps all its digits.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from silwatch.methods.pfd.calendars import Floats
from silwatch.methods.pfd.common_cause import Channel, Scales, common_hazard
from silwatch.methods.pfd.quadrature import Grid
from silwatch.methods.pfd.system import Subsystem


def subsystem_pfd(subsystem: Subsystem, channels: Sequence[Channel], grid: Grid, scales: Scales) -> Floats:
    """The probability of a common-cause failure, or of more than N − M channels down."""
    down = independent_pfd(subsystem, channels, grid, scales)
    common = shared_hazard(subsystem, channels, grid, scales)
    return down if common is None else in_series((down, failure_probability(common)))


def independent_pfd(subsystem: Subsystem, channels: Sequence[Channel], grid: Grid, scales: Scales) -> Floats:
    """The probability that the channels' own failures bring the subsystem down."""
    failures = len(channels) - subsystem.required + 1
    if failures == 1:
        if alike(channels):
            return failure_probability(_hazard(channels[0], grid, scales, len(channels), len(channels)))
        items = [item for channel in channels for item in channel]
        return failure_probability(_hazard(items, grid, scales, 1.0, 1.0))
    own = (1 - subsystem.beta, 1 - subsystem.beta_d)
    if alike(channels):
        down = failure_probability(_hazard(channels[0], grid, scales, *own))
        return _binomial_tail(down, failures, len(channels))
    return _at_least(failures, [failure_probability(_hazard(c, grid, scales, *own)) for c in channels])


def shared_hazard(
    subsystem: Subsystem, channels: Sequence[Channel], grid: Grid, scales: Scales
) -> Floats | None:
    """The hazard of the common-cause failures that are present, or None where there is no common cause."""
    if subsystem.required == len(channels) or not (subsystem.beta or subsystem.beta_d):
        return None
    if alike(channels):
        return _hazard(channels[0], grid, scales, subsystem.beta, subsystem.beta_d)
    detected = subsystem.beta_d * math.prod(_detected(channel) ** (1 / len(channels)) for channel in channels)
    if not subsystem.beta:
        return np.full((grid.offsets.size, 1), detected)
    hazard = subsystem.beta * common_hazard(channels, subsystem.required, grid, scales)
    return hazard + detected if detected else hazard


def alike(channels: Sequence[Channel]) -> bool:
    """Whether all channels have the same components and the same tests."""
    return channels.count(channels[0]) == len(channels)


def in_series(probabilities: Iterable[Floats]) -> Floats:
    """The probability that any of independent things has failed."""
    first, *others = probabilities
    for other in others:
        first = first + other * (1 - first)
    return first


def failure_probability(hazard: Floats) -> Floats:
    """1 − exp(−hazard)."""
    probability: Floats = np.negative(hazard)
    np.expm1(probability, out=probability)
    return np.negative(probability, out=probability)


def _detected(channel: Channel) -> float:
    return sum(item.component.dd_rate * item.component.mttr_hours for item in channel)


def _hazard(channel: Channel, grid: Grid, scales: Scales, undetected: float, detected: float) -> Floats:
    """The given multiples of the channel's hidden hazard and of its λDD · MTTR."""
    terms = [grid.hidden_hazard(item.calendar) * (undetected * item.strength(scales)) for item in channel]
    hazard = sum(terms[1:], terms[0])
    restoring = detected * _detected(channel)
    return hazard + restoring if restoring else hazard


def _binomial_tail(down: Floats, failures: int, channels: int) -> Floats:
    """P(at least `failures` of like channels are down), as the negative binomial sum."""
    tail = down * down
    for _ in range(failures - 2):
        tail *= down
    if failures < channels:
        up = 1 - down
        series = math.comb(channels - 1, failures - 1) * up
        for spared in range(channels - failures - 1, 0, -1):
            series += math.comb(failures - 1 + spared, spared)
            series *= up
        series += 1
        tail *= series
    return tail


def _at_least(failures: int, channels: Sequence[Floats]) -> Floats:
    """P(at least `failures` channels are down), adding one channel at a time."""
    tails = [channels[0]]  # tails[k] is P(more than k are down)
    for down in channels[1:]:
        grown = [fewer * down for fewer in tails[-1:] if len(tails) < failures]
        before: list[float | Floats] = [1.0, *tails]
        steps = zip(before, tails, strict=False)
        tails = [tail + (fewer - tail) * down for fewer, tail in steps] + grown
    return tails[-1]
