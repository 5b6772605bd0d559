"""A system laid out in time: its calendars, a grid between their events, and PFD(t) on that grid."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from silwatch.methods.pfd.calendars import Calendar, planned_calendar
from silwatch.methods.pfd.common_cause import Channel, Scales, Scheduled, common_hazard
from silwatch.methods.pfd.kernel import Floats, in_series, voted_pfd
from silwatch.methods.pfd.quadrature import Grid, Rule, choose_rule, make_grid, segment_edges
from silwatch.methods.pfd.system import (
    KEPT_SUBSYSTEMS,
    Subsystem,
    System,
    Timings,
    span_hours,
    timing_of,
    timings_of,
)

# Numbers that one array of nodes by draws may hold: small enough to stay in the processor's cache.
_BLOCK = 1 << 15
# A timeline with more segments is not kept for the next system, which bounds the memory held.
_KEPT_SEGMENTS = 400
# Nor is a subsystem's PFD(t) on more nodes.
_KEPT_NODES = 256


class Timeline:
    """The segments between the events of some calendars, and the grids made for them so far."""

    def __init__(self, calendars: Sequence[Calendar], *, start: float, end: float) -> None:
        self.calendars = calendars
        self.edges = segment_edges([t for c in calendars for t in c.events()], start=start, end=end)
        self.longest_hours = float((self.edges[1:] - self.edges[:-1]).max())
        self.steps = {calendar: self._largest_step(calendar) for calendar in calendars}
        self.shapes = {calendar.shape for calendar in calendars} - {1.0}
        self._grids: dict[tuple[Rule, bool], Grid] = {}

    def grid(self, rule: Rule, *, ends: bool) -> Grid:
        if (rule, ends) not in self._grids:
            if len(self._grids) > 3:
                self._grids = {}
            self._grids[rule, ends] = grid = make_grid(self.edges, rule, self.calendars, ends=ends)
            return grid
        return self._grids[rule, ends]

    def _largest_step(self, calendar: Calendar) -> float:
        """The hazard that the calendar adds in the longest segment, where it adds it fastest."""
        if calendar.shape == 1:
            return self.longest_hours
        if calendar.shape < 1:
            return float(self.longest_hours**calendar.shape)
        oldest = float(np.diff(calendar.renewals, append=self.edges[-1]).max())
        return float(calendar.shape * oldest ** (calendar.shape - 1) * self.longest_hours)


@dataclass(frozen=True, eq=False)
class Integrand:
    """PFD(t) of subsystems in series, at the nodes of `grid`."""

    parts: Sequence[Subsystem[Scheduled]]
    grid: Grid
    ceiling: ClassVar[float] = 1.0

    def subsystems(self, scales: Scales) -> list[Floats]:
        """Per subsystem, a row for each node and a column for each draw."""
        return [_subsystem_pfd(part, self.grid, scales) for part in self.parts]

    def values(self, scales: Scales | None = None) -> Floats:
        """The system's PFD, in the shape of the grid. A scale is a column, for channels of one source."""
        return in_series(self.subsystems(scales or {})).reshape(self.grid.offsets.shape)

    def averages(self) -> tuple[float, tuple[float, ...]]:
        """The system's average, and each subsystem's own."""
        find = _kept_curve if self.grid.offsets.size <= _KEPT_NODES else _curve
        curves, own = zip(*[find(part, self.grid) for part in self.parts], strict=True)
        return min(float(self.grid.mean_weights.dot(in_series(curves))), 1.0), own

    def draws(self, scales: Scales, count: int) -> Floats:
        """The system's average for each of `count` draws, a block at a time."""
        averages = np.empty(count)
        step = max(_BLOCK // self.grid.offsets.size, 1)
        for first in range(0, count, step):
            block = {source: scale[first : first + step] for source, scale in scales.items()}
            averages[first : first + step] = self.grid.mean_weights @ in_series(self.subsystems(block))
        return np.minimum(averages, self.ceiling, out=averages)

    def curve(self) -> tuple[Floats, Floats]:
        """Hours and PFD at every node. With ends, both sides of each jump share their time."""
        grid = self.grid
        hours = np.maximum.accumulate((grid.starts[:, None] + grid.offsets).ravel())
        return hours, self.values().ravel()


def lay_out(
    system: System, *, largest: Mapping[str, float] | None = None, detail: int = 0, spare_nodes: int = 0
) -> Integrand:
    """The integrand of a system whose tests are on time. See `integrand_on` for the options."""
    key = (timings_of(system), span_hours(system))
    scheduled, timeline = _kept_timeline(*key) or _timeline(frozenset().union(*key[0]), key[1])
    parts = list(map(scheduled, system.subsystems))
    return integrand_on(timeline, parts, largest=largest, detail=detail, spare_nodes=spare_nodes)


def integrand_on(
    timeline: Timeline,
    parts: Sequence[Subsystem[Scheduled]],
    *,
    largest: Mapping[str, float] | None = None,
    detail: int = 0,
    ends: bool = False,
    spare_nodes: int = 0,
) -> Integrand:
    """Choose nodes that are accurate for scales up to the `largest` of each source.

    With `detail`, each piece gets at least that many nodes, and its ends. `spare_nodes` are added for a
    function that is less smooth than PFD(t).
    """
    hazard, failures, scales = 0.0, 1, largest or {}
    for part in parts:
        failures = max(failures, len(part.channels) - part.required + 1)
        for channel in part.channels:
            for c, calendar in channel:
                hazard += c.rate**c.shape * timeline.steps[calendar] * scales.get(c.source, 1.0)
    rule = choose_rule(
        failures=failures, hazard=hazard, longest_hours=timeline.longest_hours, shapes=timeline.shapes
    )
    if spare_nodes or detail > rule.nodes:
        rule = rule._replace(nodes=max(rule.nodes + spare_nodes, detail))
    return Integrand(parts, timeline.grid(rule, ends=ends or detail > 0))


def alike(channels: Sequence[Channel]) -> bool:
    """Whether all channels have the same components and the same tests."""
    return channels.count(channels[0]) == len(channels)


def _subsystem_pfd(part: Subsystem[Scheduled], grid: Grid, scales: Scales) -> Floats:
    distinct = part.channels[:1] if alike(part.channels) else part.channels
    hidden, detected = [], []
    for channel in distinct:
        terms = [grid.hidden_hazard(item.calendar) * item.strength(scales) for item in channel]
        hidden.append(sum(terms[1:], terms[0]))
        detected.append(sum([c.dd_rate * c.mttr_hours for c, _ in channel]))
    count, common = len(part.channels), None
    if part.beta and part.required < len(distinct):
        common = common_hazard(distinct, part.required, grid, scales)
    return voted_pfd(
        part.required, count, hidden, detected, beta=part.beta, beta_d=part.beta_d, common=common
    )


def _curve(part: Subsystem[Scheduled], grid: Grid) -> tuple[Floats, float]:
    """The subsystem's PFD at each node, and its average."""
    pfd = _subsystem_pfd(part, grid, {}).ravel()
    return pfd, min(float(grid.mean_weights.dot(pfd)), 1.0)


_kept_curve = functools.lru_cache(maxsize=4 * KEPT_SUBSYSTEMS)(_curve)


class _Planned(NamedTuple):
    """What gives a subsystem its calendars, and the timeline of all of them."""

    scheduled: Callable[[Subsystem], Subsystem[Scheduled]]
    timeline: Timeline


def _timeline(timings: Timings, span: float) -> _Planned:
    calendars = {timing: planned_calendar(timing, span_hours=span) for timing in timings}

    @functools.lru_cache(maxsize=2048)
    def scheduled(subsystem: Subsystem) -> Subsystem[Scheduled]:
        return subsystem.map(lambda component: Scheduled(component, calendars[timing_of(component)]))

    return _Planned(scheduled, Timeline(list(calendars.values()), start=0.0, end=span))


_shared_timeline = functools.lru_cache(maxsize=512)(_timeline)


@functools.lru_cache(maxsize=1024)
def _kept_timeline(timings: tuple[Timings, ...], span: float) -> _Planned | None:
    every = frozenset().union(*timings)
    shortest = min(timing.partial_interval_hours or timing.interval_hours for timing in every)
    return _shared_timeline(every, span) if span / shortest <= _KEPT_SEGMENTS else None
