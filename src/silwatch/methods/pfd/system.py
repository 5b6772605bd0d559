"""The description of a system, which the exact engine, the approximations and the Petri nets all take."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Component:
    """One item with cumulative hazard (rate · age)^shape, and its tests.

    At time 0 the item is `age_hours` old. With a constant rate the schedule repeats, and
    `offset_hours` shifts all its tests: proof tests fall at offset + k · interval.
    `source` names the uncertain rate that the item shares with others, such as its group's.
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


@dataclass(frozen=True, kw_only=True)
class Subsystem:
    """`required` out of `len(channels)` voting. The components of a channel are in series."""

    required: int
    channels: tuple[tuple[Component, ...], ...]
    beta: float = 0.0
    beta_d: float = 0.0


@dataclass(frozen=True, kw_only=True)
class System:
    """Subsystems in series, averaged over `horizon_hours` or else the default span."""

    subsystems: tuple[Subsystem, ...]
    horizon_hours: float | None = None
