"""The plan of importance sampling: when to look at a history, and which failures to make likelier.

A history draws one moment of the span and one scenario. In that scenario's transitions, the hazard is
multiplied from the opening of their window, until their part has had a failure. The engine keeps the
likelihood ratio of every scenario, and scores the indicator at the moment, divided by the ratio of the whole
mixture (the balance heuristic). A share of the histories follows no scenario, which bounds the weights (a
defensive mixture).

The hazards and chances here are rough, and need not be more: they move the variance, never the mean.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from silwatch.methods.petri.net import Exponential, Net, Periodic, Transition, Weibull, Window
from silwatch.methods.petri.tables import TICK_TOLERANCE, Floats, firing_order

UNBOOSTED_SHARE = 0.05
# Of the draws of a moment and of a scenario, this share goes by no estimate, in case that is far off.
_EVEN_SHARE = 0.2
# The variance of one boosted part is least at a cumulative hazard of 1.6, which is this chance to fail.
_BEST_CHANCE = 0.8
_EVEN_CELLS = 256
_MAX_TABLE_SIZE = 2_000_000
_MAX_RENEWALS = 1_000_000
_TINY = 1e-100


class Plan(NamedTuple):
    """The span in cells. Plain sampling has none. Columns are transitions, in firing order, or scenarios."""

    edges: Floats
    cumulative_chance: Floats
    weight: Floats  # a cell's share of the span over its chance to be drawn
    opens: Floats
    look_back_hours: Floats
    boosts: Floats
    scenario_chances: Floats


def plain_plan() -> Plan:
    """No importance sampling."""
    row, table = np.empty(0), np.empty((0, 0))
    return Plan(row, row, row, table, row, table, table)


def importance_plan(net: Net) -> Plan:
    """The plan for a checked net that has scenarios."""
    order = firing_order(net)
    columns = {transition.name: column for column, transition in enumerate(order)}
    schedules = {one.name: one.delay for one in order if isinstance(one.delay, Periodic)}
    edges = _cell_edges(net, schedules)
    opens = np.full((len(edges) - 1, len(order)), -net.warm_up_hours, float)
    look_back = np.full(len(order), math.inf)
    hazards = np.zeros_like(opens)
    for column, transition in enumerate(order):
        if transition.window is not None and transition.window.tests:
            opens[:, column] = _opening(transition.window, edges[:-1], schedules).clip(-net.warm_up_hours)
        elif transition.window is not None:
            look_back[column] = transition.window.lasts_hours
        since = np.maximum(opens[:, column], edges[1:] - look_back[column])
        hazards[:, column] = _hazard(transition, net, since, edges[1:])

    boosts = np.ones_like(opens)
    risks = np.empty((len(opens), len(net.scenarios)))
    for number, scenario in enumerate(net.scenarios):
        parts = [[columns[name] for name in part] for part in scenario.parts]
        part_hazards = np.array([hazards[:, part].sum(axis=1) for part in parts]).clip(_TINY, 30.0)
        risks[:, number] = _chance_of_at_least(scenario.needed, -np.expm1(-part_hazards)) + 1e-300
        for part, boost in zip(parts, _boosts(part_hazards, scenario.needed), strict=True):
            boosts[:, part] = boost[:, None]

    lengths = np.diff(edges) / net.horizon_hours
    cell_chances = _mixed(risks.sum(axis=1).clip(max=1.0) * lengths, lengths)
    return Plan(
        edges=edges,
        cumulative_chance=np.cumsum(cell_chances),
        weight=lengths / cell_chances,
        opens=opens,
        look_back_hours=look_back,
        boosts=boosts,
        scenario_chances=(1 - UNBOOSTED_SHARE) * _mixed(risks, np.array(1 / len(net.scenarios))),
    )


def _mixed(masses: Floats, even: Floats) -> Floats:
    shares: Floats = masses / masses.sum(axis=-1, keepdims=True)
    return (1 - _EVEN_SHARE) * shares + _EVEN_SHARE * even


def _ticks(schedule: Periodic, first: float, last: float, *, at_most: int) -> Floats:
    """The ticks after `first` up to `last`; every so many of them, if there are more than `at_most`."""
    low, high = (
        math.floor((hours - schedule.offset_hours) / schedule.period_hours) for hours in (first, last)
    )
    numbers = np.arange(low + 1, high + 1, max(1, math.ceil((high - low) / at_most)), dtype=float)
    return schedule.offset_hours + schedule.period_hours * numbers


def _cell_edges(net: Net, schedules: Mapping[str, Periodic]) -> Floats:
    """An even grid, cut wherever a window's opening moves on, as far as the tables have room."""
    room = max(_EVEN_CELLS, _MAX_TABLE_SIZE // len(net.transitions))
    windows = [transition.window for transition in net.transitions if transition.window is not None]
    lagged = {(schedules[name], one.lasts_hours) for one in windows for name in one.tests}
    cuts = np.empty(0)
    for schedule, lag in sorted(lagged, key=repr):
        cuts = np.union1d(cuts, lag + _ticks(schedule, -lag, net.horizon_hours - lag, at_most=room))
    cuts = cuts[(cuts > 0) & (cuts < net.horizon_hours)][:: 1 + len(cuts) // room]
    return np.union1d(cuts, np.linspace(0, net.horizon_hours, _EVEN_CELLS + 1))


def _opening(window: Window, hours: Floats, schedules: Mapping[str, Periodic]) -> Floats:
    """Just before the earliest time of a failure that still matters at `hours`."""
    last = np.full_like(hours, -math.inf)
    for test in (schedules[name] for name in window.tests):
        number = np.floor(
            (hours - window.lasts_hours - test.offset_hours) / test.period_hours + TICK_TOLERANCE
        )
        last = np.maximum(last, test.offset_hours + (number - TICK_TOLERANCE) * test.period_hours)
    return last


def _hazard(transition: Transition, net: Net, since: Floats, until: Floats) -> Floats:
    """The hazard between two times, were the transition always enabled and renewed by the calendar alone."""
    delay = transition.delay
    if isinstance(delay, Exponential):
        return delay.share * delay.rate * (until - since)
    if not isinstance(delay, Weibull):
        return np.zeros_like(until)
    start = -net.warm_up_hours
    births = np.array([start if delay.ageing == "restarts" else -delay.age_hours], float)
    for other in net.transitions:
        if transition.name in other.renews and isinstance(other.delay, Periodic):
            renewals = _ticks(other.delay, max(start, births[0]), net.horizon_hours, at_most=_MAX_RENEWALS)
            births = np.union1d(births, renewals)
    times = np.array([since, until])
    life = (np.searchsorted(births, times) - 1).clip(0)
    with np.errstate(over="ignore", invalid="ignore"):
        past_lives = np.cumsum((delay.rate * np.diff(births, prepend=births[0])) ** delay.shape)
        this_life = (delay.rate * (times - births[life]).clip(0)) ** delay.shape
        hazard = np.diff(past_lives[life], axis=0)[0] + np.diff(this_life, axis=0)[0]
        return np.asarray(np.nan_to_num(delay.share * hazard, nan=1.0, posinf=1.0))


def _chance_of_at_least(needed: int, chances: Floats) -> Floats:
    """For each column, the chance that `needed` or more of the rows' independent events happen."""
    at_least = np.zeros((needed + 1, chances.shape[1]))
    at_least[0] = 1.0
    for chance in chances:
        at_least[1:] = at_least[1:] * (1 - chance) + at_least[:-1] * chance
    return np.asarray(at_least[needed])


def _boosts(hazards: Floats, needed: int) -> Floats:
    """Multiply the odds of all parts (rows) alike until about `needed` fail: an exponential tilt."""
    odds = np.expm1(hazards)
    low, high = np.zeros(hazards.shape[1]), np.full(hazards.shape[1], -2 * math.log(_TINY))
    for _ in range(20):
        middle = (low + high) / 2
        tilted = 1 / (1 + np.exp(-middle) / odds)
        too_few = tilted.sum(axis=0) < needed - (1 - _BEST_CHANCE)
        low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
    boosts: Floats = -np.log1p(-tilted.clip(max=_BEST_CHANCE)) / hazards
    return np.where(hazards > _TINY, boosts.clip(1.0), 1.0)
