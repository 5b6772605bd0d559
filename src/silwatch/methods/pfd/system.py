"""The description of a system, which the exact engine, the approximations and the Petri nets all take.

Failures. A component's DU failures arrive with cumulative hazard (rate · age)^shape. Repair is minimal,
so failures keep arriving whether or not an earlier one is still hidden. Each has a depth, uniform on
(0, 1): a partial test reveals it below `partial_coverage`, a proof test below `proof_coverage`, and an
overhaul always. It then stays for `mrt_hours` more. A channel is down while any failure stays in it.

Calendars. For every whole k, negative too, proof tests fall at offset + k · interval, partial tests at
offset + k · partial interval, and overhauls, which reset the age, at k · overhaul − age_hours. No calendar
restarts another, and the offset does not move overhauls.

The start. A component with a constant rate has followed these calendars for ever, so at time 0 it may
hide failures or be under repair. The exception is the share that nothing ever reveals (imperfect proof
tests and no overhaul), which builds up from −age_hours. A component with another shape was new at
−age_hours, and had no failures before.

Common cause. In MooN with M < N, each channel fails on its own at (1 − β) times its hazard rate, and one
failure of all channels arrives at β times the geometric mean of the channels' hazard rates. It has one
depth, and keeps the subsystem down until M channels are rid of it. Where the components of a channel are
tested differently, it sits in them in proportion to their hazards, those tested least taking the greatest
depths. NooN ignores β and βD.

Detected failures. With d = Σ dd_rate · mttr_hours over a channel, the channel is down at any time with
probability 1 − exp(−(1 − βD)·d), and all are with 1 − exp(−βD · geometric mean of d), independently.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from silwatch.serialise import INTERNAL
from silwatch.units import HOURS_PER_YEAR

LONGEST_CYCLE_HOURS = 30 * HOURS_PER_YEAR
# Durations this close, relatively, are the same duration written in two ways.
SAME_TIME = 1e-12
# Functions share subsystems even where no two are alike, so what follows from one alone is kept for so many.
KEPT_SUBSYSTEMS = 1 << 13


@dataclass(frozen=True, kw_only=True)
class Component:
    """One item with cumulative hazard (rate · age)^shape, and its tests.

    `rate` (dangerous undetected) and `dd_rate` (dangerous detected) are per hour, and coverages are the
    shares, from 0 to 1, of the DU failures that a test reveals. `mttr_hours` restores a detected failure
    and `mrt_hours` one found by a test. At time 0 it is `age_hours` since the item was new.
    `offset_hours` shifts its proof and partial tests. `source` names the uncertain rate that the item
    shares with others, such as its group's.

    >>> Component(rate=2e-6, interval_hours=8760, proof_coverage=0.9, overhaul_hours=43800).shape
    1.0
    """

    rate: float
    interval_hours: float
    shape: float = 1.0
    partial_interval_hours: float | None = None
    partial_coverage: float = 0.0
    proof_coverage: float = 1.0
    overhaul_hours: float | None = None
    offset_hours: float = 0.0
    age_hours: float = 0.0
    dd_rate: float = 0.0
    mttr_hours: float = 0.0
    mrt_hours: float = 0.0
    source: str = ""

    @property
    def needs_overhaul(self) -> bool:
        """Whether one proof-test interval differs from the next: the item ages, or tests miss failures."""
        return self.shape != 1 or self.proof_coverage < 1


class Timing(NamedTuple):
    """All of a component that bears on its calendar. Plants have many rates, but few of these."""

    interval_hours: float
    shape: float
    partial_interval_hours: float | None
    partial_coverage: float
    proof_coverage: float
    overhaul_hours: float | None
    offset_hours: float
    age_hours: float
    mrt_hours: float


Timings = frozenset[Timing]
_TIMING_FIELDS = operator.attrgetter(*Timing._fields)


def timing_of(component: Component) -> Timing:
    return Timing._make(_TIMING_FIELDS(component))


if TYPE_CHECKING:  # `typing` has defaults for type variables from Python 3.13 on
    import typing_extensions

    Member = typing_extensions.TypeVar("Member", default=Component)
else:
    Member = TypeVar("Member")
_Other = TypeVar("_Other")


@dataclass(frozen=True, kw_only=True)
class Subsystem(Generic[Member]):
    """A voting: it works while `required` of its `channels` do. The members of a channel are in series.

    `beta` and `beta_d` are the shares, from 0 to 1, of the DU and DD failures that have a common cause.
    The members are `Component`s for a calculation. A plant's functions use the same type for their tags.

    >>> valve = Component(rate=2e-6, interval_hours=8760)
    >>> len(Subsystem(required=1, channels=((valve,), (valve,)), beta=0.1).components)
    2
    """

    required: int
    channels: tuple[tuple[Member, ...], ...]
    beta: float = 0.0
    beta_d: float = 0.0
    name: str = field(default="", compare=False, repr=False, metadata=INTERNAL)

    def __post_init__(self) -> None:
        """Results are kept by subsystem, so lists that a caller could change later become tuples."""
        object.__setattr__(self, "channels", tuple(map(tuple, self.channels)))

    def __hash__(self) -> int:
        return self._hash

    @functools.cached_property
    def _hash(self) -> int:
        """Kept, since much is looked up by subsystem."""
        return hash((self.required, self.channels, self.beta, self.beta_d))

    def __getstate__(self) -> dict[str, object]:
        """Without the hash, which differs from one process to the next."""
        return {name: value for name, value in self.__dict__.items() if name != "_hash"}

    @property
    def components(self) -> list[Member]:
        """All members, channel by channel."""
        return [member for channel in self.channels for member in channel]

    def map(self, convert: Callable[[Member], _Other]) -> Subsystem[_Other]:
        """The same voting, without its name, over the converted members."""
        channels = tuple([tuple(map(convert, channel)) for channel in self.channels])
        return Subsystem(required=self.required, channels=channels, beta=self.beta, beta_d=self.beta_d)


@dataclass(frozen=True, kw_only=True)
class System:
    """Subsystems in series, averaged from time 0 over `horizon_hours` or else the default span."""

    subsystems: tuple[Subsystem, ...]
    horizon_hours: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "subsystems", tuple(self.subsystems))

    @functools.cached_property
    def components(self) -> tuple[Component, ...]:
        return tuple([c for subsystem in self.subsystems for channel in subsystem.channels for c in channel])

    @functools.cached_property
    def _timings(self) -> tuple[Timings, ...]:
        return tuple(map(_timings, self.subsystems))


def uniform_subsystem(
    component: Component,
    *,
    required: int,
    channels: int,
    beta: float = 0.0,
    beta_d: float = 0.0,
    staggered: bool = False,
) -> Subsystem:
    """The subsystem in which `required` of so many `channels`, each one `component`, must work.

    `beta` and `beta_d` are the common-cause shares of DU and DD failures, from 0 to 1. The channels are
    tested together, or `staggered` evenly over the proof-test interval.

    >>> valve = Component(rate=2e-6, interval_hours=8760)
    >>> pair = uniform_subsystem(valve, required=1, channels=2, beta=0.1, staggered=True)
    >>> [each.offset_hours for each in pair.components]
    [0.0, 4380.0]
    """
    step = component.interval_hours / channels if staggered and channels else 0.0
    items = (replace(component, offset_hours=component.offset_hours + i * step) for i in range(channels))
    return Subsystem(required=required, channels=tuple((item,) for item in items), beta=beta, beta_d=beta_d)


def span_hours(system: System) -> float:
    """The time that the PFD is averaged over: the horizon, or else one common cycle.

    A component's cycle is its overhaul interval, and without one that of its tests.
    """
    return cycle_hours(timings_of(system)) if system.horizon_hours is None else system.horizon_hours


def timings_of(system: System) -> tuple[Timings, ...]:
    """Those of each subsystem. What follows from them alone is worked out once, whatever the rates."""
    return system._timings


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _timings(subsystem: Subsystem) -> Timings:
    return frozenset(map(timing_of, subsystem.components))


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def cycle_hours(timings: tuple[Timings, ...]) -> float:
    """The common cycle of subsystems with these timings."""
    periods = set()
    for timing in frozenset().union(*timings):
        if timing.overhaul_hours is not None:
            periods.add(timing.overhaul_hours)
        else:
            periods.add(timing.interval_hours)
            periods.add(timing.partial_interval_hours or timing.interval_hours)
    return common_cycle_hours(periods)


def common_cycle_hours(periods: Iterable[float]) -> float:
    """The least common multiple, or else as many of the longest period as fit in 30 years (one at least).

    Ending on a test of the longest period keeps its low early part from being counted once too often.
    """
    longest, *others = sorted(periods, reverse=True)
    most = max(1, math.floor(LONGEST_CYCLE_HOURS / longest * (1 + SAME_TIME)))
    count = 1
    for period in others:
        denominator = _denominator(longest / period, most)
        if denominator is None or (count := math.lcm(count, denominator)) > most:
            return most * longest
    return count * longest


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _denominator(ratio: float, most: int) -> int | None:
    """The least whole number, up to `most`, that makes `ratio` whole."""
    nearest = Fraction(ratio).limit_denominator(most)
    return nearest.denominator if math.isclose(nearest, ratio, rel_tol=SAME_TIME) else None
