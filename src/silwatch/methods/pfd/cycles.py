"""Which subsystems can be averaged over one span of time.

Part of a cycle holds too many of its early hours, when little is hidden. If the span of a system cut one
subsystem's cycle short, adding another subsystem could lower the PFD.
"""

from __future__ import annotations

import functools
import math
from fractions import Fraction

from silwatch.methods.pfd.checks import MOST_TESTS, count_tests
from silwatch.methods.pfd.system import KEPT_SUBSYSTEMS, System, Timings, cycle_hours, timings_of

# The longest cycle of one subsystem, in multiples of its longest overhaul interval.
_MOST_OVERHAULS = 60


def cycle_parts(system: System) -> tuple[System, ...]:
    """The system itself, if its span gives every subsystem its own average. Else each subsystem alone."""
    if system.horizon_hours is not None or _share_a_span(timings := timings_of(system)):
        return (system,)
    pairs = zip(system.subsystems, timings, strict=True)
    return tuple([System(subsystems=(one,), horizon_hours=_own_horizon(own)) for one, own in pairs])


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _share_a_span(timings: tuple[Timings, ...]) -> bool:
    return all(_keeps_average(own, cycle_hours(timings)) for own in timings)


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _own_horizon(timings: Timings) -> float | None:
    """A subsystem with several overhaul intervals gets their whole cycle, also beyond 30 years."""
    overhauls = {timing.overhaul_hours for timing in timings if timing.overhaul_hours}
    if all(_divides(hours, cycle_hours((timings,))) for hours in overhauls):
        return None
    longest = max(overhauls)
    ratios = (Fraction(longest / hours).limit_denominator(_MOST_OVERHAULS) for hours in overhauls)
    whole = longest * min(math.lcm(*(ratio.denominator for ratio in ratios)), _MOST_OVERHAULS)
    return whole if count_tests((timings,), whole) <= MOST_TESTS else None


def _keeps_average(timings: Timings, span: float) -> bool:
    """Whether `span` is the subsystem's own, or whole repeats of it."""
    own = _own_horizon(timings) or cycle_hours((timings,))
    if math.isclose(own, span):
        return True
    return _divides(own, span) and all(
        not (t.shape != 1 and t.mrt_hours)  # its first cycle begins with no repair under way
        and all(_divides(p, own) for p in (t.interval_hours, t.partial_interval_hours, t.overhaul_hours) if p)
        for t in timings
    )


def _divides(period: float, span: float) -> bool:
    return math.isclose(span / period, round(span / period))
