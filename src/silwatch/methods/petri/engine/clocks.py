"""When each transition is due, and what its survival adds to a likelihood ratio."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from silwatch.methods.petri.engine.compiling import compiled
from silwatch.methods.petri.tables import (
    TICK_TOLERANCE,
    Floats,
    Kind,
    Scratch,
)


@compiled
def _hazard(transition: Any, clock: Any, hours: float) -> float:
    """The cumulative hazard at a time."""
    scaled: float = transition.rate * max(hours - clock.birth, 0.0)
    if scaled > 0 and transition.shape != 1:
        scaled = math.pow(scaled, transition.shape)
    return float(transition.share * scaled)


@compiled
def failure_time(transition: Any, clock: Any, now: float, boost: float, uniform: float) -> float:
    """Invert the cumulative hazard, which is multiplied by `boost` once the window has opened."""
    if transition.rate == 0 or transition.share == 0:
        return math.inf
    reached = _hazard(transition, clock, now) - math.log1p(-uniform)
    if boost > 1:
        opening = _hazard(transition, clock, max(now, clock.opens))
        reached = min(reached, opening + (reached - opening) / boost)
    scaled = reached / transition.share
    if transition.shape != 1:
        scaled = math.pow(scaled, 1 / transition.shape)
    return max(now, float(clock.birth + scaled / transition.rate))


@compiled
def schedule(work: Scratch, transition: Any, clock: Any, now: float, scenario: int, rng: Generator) -> None:
    """Find when an enabled transition is due, in a history that follows `scenario`."""
    if transition.kind >= Kind.AGE_RESTARTS:
        boost = clock.boost if transition.scenario == scenario else 1.0
        clock.due = failure_time(transition, clock, now, boost, rng.random())
    elif transition.kind == Kind.PERIODIC:
        elapsed = (now - transition.offset_hours) / transition.hours
        tick = np.ceil(elapsed - TICK_TOLERANCE)
        if now == work.last_failure[0]:  # early failures crowd behind a renewal, closer than floats resolve
            tick = np.floor(elapsed + TICK_TOLERANCE) + 1
        clock.next_tick = max(tick, clock.last_tick + 1)
        clock.due = max(now, transition.offset_hours + clock.next_tick * transition.hours)
    elif transition.kind == Kind.COMPUTED:
        clock.due = now + max(work.state[transition.variable], 0.0)
    else:
        clock.due = now + transition.hours
        if transition.spread_hours > 0:
            clock.due += transition.spread_hours * rng.random()


@compiled
def enable(work: Scratch, transition: Any, clock: Any, now: float, scenario: int, rng: Generator) -> None:
    if transition.kind == Kind.AGE_RESTARTS:
        clock.birth = now
    elif transition.kind == Kind.AGE_PAUSES:
        clock.birth += now - clock.since
    clock.enabled, clock.since = True, now
    schedule(work, transition, clock, now, scenario, rng)


@compiled
def count_survival(transition: Any, clock: Any, now: float, log_ratios: Floats) -> None:
    """Enter in its scenario's likelihood ratio that a boosted transition has not fired until now."""
    if clock.enabled and clock.boost > 1 and now > clock.opens:
        survived = _hazard(transition, clock, now) - _hazard(transition, clock, max(clock.since, clock.opens))
        log_ratios[transition.scenario] -= (clock.boost - 1) * survived


@compiled
def disable(transition: Any, clock: Any, now: float, log_ratios: Floats) -> None:
    count_survival(transition, clock, now, log_ratios)
    clock.enabled, clock.since, clock.due = False, now, math.inf
