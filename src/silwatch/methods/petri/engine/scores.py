"""What a history adds to the tallies of its block."""

from __future__ import annotations

import math
from typing import Any

from silwatch.methods.petri.engine.clocks import count_survival
from silwatch.methods.petri.engine.compiling import compiled
from silwatch.methods.petri.importance import UNBOOSTED_SHARE, Plan
from silwatch.methods.petri.tables import (
    Floats,
    Scratch,
    Tables,
)


@compiled
def search(rising: Floats, value: float, last: int) -> int:
    """The first position, `last` at most, whose entry exceeds `value`."""
    first = 0
    while first < last:
        middle = (first + last) // 2
        if rising[middle] > value:
            last = middle
        else:
            first = middle + 1
    return first


@compiled
def _add_score(tally: Any, score: float) -> None:
    if score > 0:
        tally.total += score
        tally.squares += score * score
        tally.largest = max(tally.largest, score)
        tally.hits += 1


@compiled
def score_moment(net: Tables, plan: Plan, work: Scratch, cell: int, moment: float) -> None:
    """Score a history that is down at its moment with the likelihood ratio against the mixture."""
    for row in range(len(net.transitions)):
        count_survival(net.transitions[row], work.clocks[row], moment, work.log_ratios)
    mixture = UNBOOSTED_SHARE
    for number in range(len(work.log_ratios)):
        mixture += plan.scenario_chances[cell, number] * math.exp(work.log_ratios[number])
    score, edges = plan.weight[cell] / mixture, net.edges
    interval = search(edges, moment, len(edges) - 1) - 1
    _add_score(work.tally[interval], score * edges[-1] / (edges[interval + 1] - edges[interval]))
    _add_score(work.tally[-1], score)


@compiled
def add_down_time(net: Tables, work: Scratch, since: float, until: float) -> None:
    edges = net.edges
    interval = max(search(edges, since, len(edges) - 1) - 1, 0)
    while edges[interval] < until:
        work.down_hours[interval] += min(until, edges[interval + 1]) - max(since, edges[interval])
        interval += 1


@compiled
def score_down_time(net: Tables, work: Scratch) -> None:
    """Score the shares of each interval, and of the span, for which the history was down."""
    total = 0.0
    for interval in range(len(work.down_hours)):
        hours, work.down_hours[interval] = work.down_hours[interval], 0.0
        _add_score(work.tally[interval], hours / (net.edges[interval + 1] - net.edges[interval]))
        total += hours
    _add_score(work.tally[-1], total / net.edges[-1])
