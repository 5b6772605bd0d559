"""Whether a transition is enabled, and what its firing does."""

from __future__ import annotations

import math
from typing import Any

from numpy.random import Generator

from silwatch.methods.petri.engine.clocks import count_survival, disable, enable, schedule
from silwatch.methods.petri.engine.compiling import compiled
from silwatch.methods.petri.engine.machine import evaluate
from silwatch.methods.petri.tables import (
    Kind,
    Scratch,
    Tables,
)


@compiled
def enabling(net: Tables, work: Scratch, transition: Any, rng: Generator) -> float:
    """0 if the transition is disabled, NaN if its guard has no value."""
    for position in range(transition.inputs, transition.inputs_end):
        if work.state[net.links[position].target] < net.links[position].weight:
            return 0.0
    for position in range(transition.inhibitors, transition.inhibitors_end):
        if work.state[net.links[position].target] >= net.links[position].weight:
            return 0.0
    if transition.guard == transition.guard_end:
        return 1.0
    return evaluate(net, work, transition.guard, transition.guard_end, 0.0, rng)


@compiled
def _end_boost(net: Tables, work: Scratch, row: int, now: float, scenario: int, rng: Generator) -> None:
    """A boosted transition has fired: enter that, and let its part go on at the true hazards."""
    fired = net.transitions[row]
    work.log_ratios[fired.scenario] += math.log(work.clocks[row].boost)
    for position in range(fired.part, fired.part_end):
        other = net.links[position].target
        transition, clock = net.transitions[other], work.clocks[other]
        count_survival(transition, clock, now, work.log_ratios)
        clock.boost = 1.0
        if clock.enabled and fired.scenario == scenario:
            schedule(work, transition, clock, now, scenario, rng)


@compiled
def fire(net: Tables, work: Scratch, row: int, now: float, scenario: int, rng: Generator) -> bool:
    """Fire a transition and update those that depend on it. False if an expression had no value."""
    fired, own_clock = net.transitions[row], work.clocks[row]
    disable(fired, own_clock, now, work.log_ratios)
    own_clock.last_tick = own_clock.next_tick
    if fired.kind >= Kind.AGE_RESTARTS:
        work.last_failure[0] = now
    if own_clock.boost > 1 and now >= own_clock.opens:
        _end_boost(net, work, row, now, scenario, rng)
    for position in range(fired.inputs, fired.inputs_end):
        work.state[net.links[position].target] -= net.links[position].weight
    for position in range(fired.outputs, fired.outputs_end):
        work.state[net.links[position].target] += net.links[position].weight
    for position in range(fired.assignments, fired.assignments_end):
        link = net.links[position]
        work.state[link.target] = evaluate(net, work, link.code, link.code_end, now, rng)
        if math.isnan(work.state[link.target]):
            own_clock.blamed = True
            return False
    for position in range(fired.renews, fired.renews_end):
        other = net.links[position].target
        disable(net.transitions[other], work.clocks[other], now, work.log_ratios)
        work.clocks[other].birth = max(now, work.clocks[other].birth)  # it may not be in service yet
    for position in range(fired.dependents, fired.dependents_end):
        other = net.links[position].target
        transition, clock = net.transitions[other], work.clocks[other]
        truth = enabling(net, work, transition, rng)
        if math.isnan(truth):
            clock.blamed = True
            return False
        if truth != 0 and not clock.enabled:
            enable(work, transition, clock, now, scenario, rng)
        elif truth == 0 and clock.enabled:
            disable(transition, clock, now, work.log_ratios)
    return True
