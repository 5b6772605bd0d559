"""When a component's failures are revealed, and the hazard that it hides in between.

Hazards here are those of a rate of 1 per hour; multiply by rate^shape.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from silwatch.methods.pfd.kernel import Floats, coverage_shares, hidden_hazard
from silwatch.methods.pfd.system import SAME_TIME, Timing


class Share(NamedTuple):
    """A fraction of the failures, and the sorted times at which it is revealed."""

    fraction: float
    times: Floats


@dataclass(frozen=True, eq=False)
class Calendar:
    """The life of one component. No failure of a share is older than its first time.

    `renewals` are the times at which the component is new. There is no hazard before the first, unless
    the rate is constant. At each of `births` another item takes its place, and waits for no repair.
    """

    shares: tuple[Share, ...]
    renewals: Floats
    proof_tests: Floats
    shape: float = 1.0
    mrt_hours: float = 0.0
    births: Floats | None = None

    @functools.cached_property
    def without_repair_time(self) -> Calendar:
        """The calendar whose hidden hazard is that of the failures that no test has found yet."""
        return replace(self, mrt_hours=0.0)

    def events(self) -> list[Floats]:
        """The times at which the hidden hazard jumps or bends, and those of the proof tests."""
        times = [share.times for share in self.shares]
        repaired = [tests + self.mrt_hours for tests in times] if self.mrt_hours else []
        return [*times, *repaired, self.renewals, self.proof_tests]

    def cleared(self, times: Floats) -> list[Floats]:
        """Per share, the last test whose repairs are done at each time. Later failures are still there."""
        tested = times - self.mrt_hours if self.mrt_hours else times
        lasts = [tests[tests[1:].searchsorted(tested)] for _, tests in self.shares]
        if self.births is None or not self.mrt_hours:
            return lasts
        born = self.births[self.births[1:].searchsorted(times)]
        return [np.maximum(last, born) for last in lasts]

    def ages(self, times: Floats, inside: Floats) -> tuple[Floats, Floats]:
        """The age at each time, and the hazard of earlier lives. `inside` is a time in the same life."""
        life = np.maximum(self.renewals.searchsorted(inside) - 1, 0)
        earlier = np.concatenate(([0.0], np.cumsum(np.diff(self.renewals) ** self.shape)))
        age = times - self.renewals[life]
        return np.where(age > SAME_TIME * np.abs(times), age, 0.0), earlier[life]

    def hazard_between(self, start: Floats, end: Floats) -> Floats:
        """The hazard from each start to its end."""
        if self.shape == 1:
            return end - start
        first_age, first_earlier = self.ages(start, inside=start)
        last_age, last_earlier = self.ages(end, inside=end)
        return np.maximum(last_age**self.shape - first_age**self.shape + (last_earlier - first_earlier), 0.0)

    def hidden_hazard(self, starts: Floats, middles: Floats, offsets: Floats) -> Floats:
        """The hidden hazard at starts[i] + offsets[i, j]. See `kernel.hidden_hazard`."""
        lasts = zip(self.shares, self.cleared(middles), strict=True)
        shares = [(share.fraction, last[:, None]) for share, last in lasts]
        ages = None if self.shape == 1 else self.ages
        return hidden_hazard(shares, starts[:, None], middles[:, None], self.shape, ages)(offsets)

    def hazard_rate(self, starts: Floats, middles: Floats, offsets: Floats) -> Floats:
        """The hazard rate at the same times as `hidden_hazard`; offsets are above zero."""
        if self.shape == 1:
            return np.ones_like(offsets)
        age, _ = self.ages(starts, inside=middles)
        exists = middles > self.renewals[0]
        slopes: Floats = self.shape * (age[:, None] + offsets) ** (self.shape - 1) * exists[:, None]
        return slopes


def planned_calendar(timing: Timing, *, span_hours: float) -> Calendar:
    """The calendar of tests that are all on time, from before time 0 to `span_hours`."""
    new = -timing.age_hours

    def every(period: float | None, phase: float, start: float) -> Floats:
        if period is None:
            return np.empty(0)
        phase %= period
        first, last = math.floor((start - phase) / period) - 1, math.floor((span_hours - phase) / period)
        return phase + period * np.arange(first, last + 1)

    start = -timing.mrt_hours
    overhauls = every(timing.overhaul_hours, new, start if timing.shape == 1 else min(start, new))
    proofs = merged(overhauls, every(timing.interval_hours, timing.offset_hours, start))
    partials = merged(proofs, every(timing.partial_interval_hours, timing.offset_hours, start))
    if timing.overhaul_hours is None:
        renewals = np.array([new])
        overhauls = np.array([new])
    else:
        renewals = overhauls[overhauls > new - timing.overhaul_hours / 2]
    shares = shares_of(timing.partial_coverage, timing.proof_coverage, (partials, proofs, overhauls))
    return Calendar(shares, renewals, proofs, timing.shape, timing.mrt_hours)


def shares_of(partial_coverage: float, proof_coverage: float, times: tuple[Floats, ...]) -> tuple[Share, ...]:
    """The shares that exist, from the times of partial tests, proof tests and overhauls."""
    fractions = map(float, coverage_shares(partial_coverage, proof_coverage))
    return tuple(Share(*share) for share in zip(fractions, times, strict=True) if share[0] > 0)


def merged(first: Floats, second: Floats) -> Floats:
    """Two sorted arrays of times as one."""
    if not (first.size and second.size):
        return first if first.size else second
    times = np.concatenate((first, second))
    times.sort()
    return times
