"""The pieces from which the net of a system is put together."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from silwatch.methods.petri.net import (
    Exponential,
    Fixed,
    Periodic,
    Transition,
    Weibull,
    Window,
)
from silwatch.methods.petri.tables import TICK_TOLERANCE
from silwatch.methods.pfd.system import Component


@dataclass(frozen=True)
class Layer:
    """A component's failures with depths from `lowest` to `highest`, and the tests that reveal them."""

    name: str
    lowest: float
    highest: float
    tests: dict[str, Periodic]


@dataclass
class Piece:
    """Part of a net: its failure transitions, and the places and variables that are 1 while it is down."""

    failures: list[str] = field(default_factory=list)
    down: list[str] = field(default_factory=list)

    def add(self, other: Piece) -> None:
        self.failures += other.failures
        self.down += other.down


def layers(component: Component) -> list[Layer]:
    """The layers that exist. A test that always falls on another is left out."""
    tests = {}
    if component.overhaul_hours is not None:
        tests["overhaul"] = _calendar(component.overhaul_hours, -component.age_hours)
    deepest = Layer("deep", component.proof_coverage, 1.0, dict(tests))
    _add_test(tests, "proof_test", _calendar(component.interval_hours, component.offset_hours))
    middle = Layer("proof", component.partial_coverage, component.proof_coverage, dict(tests))
    if component.partial_interval_hours is not None:
        _add_test(tests, "partial_test", _calendar(component.partial_interval_hours, component.offset_hours))
    shallow = Layer("partial", 0.0, component.partial_coverage, tests)
    return [layer for layer in (shallow, middle, deepest) if layer.highest > layer.lowest]


def _calendar(period_hours: float, offset_hours: float) -> Periodic:
    return Periodic(period_hours=period_hours, offset_hours=offset_hours % period_hours)


def _add_test(tests: dict[str, Periodic], name: str, new: Periodic) -> None:
    for other_name, other in list(tests.items()):
        steps = (other.period_hours, other.period_hours + other.offset_hours - new.offset_hours)
        if all(abs(math.remainder(step, new.period_hours)) < 1e-13 * other.period_hours for step in steps):
            del tests[other_name]
    tests[name] = new


def geometric_mean(values: Collection[float]) -> float:
    """Like values give that value to the last digit, so that a saved net reads well."""
    if len(set(values)) == 1:
        return max(values)
    return math.prod(math.pow(value, 1 / len(values)) for value in values)


def last_tick(calendar: Periodic, hours: float) -> float:
    """The latest tick at or before a time."""
    number = math.floor((hours - calendar.offset_hours) / calendar.period_hours + TICK_TOLERANCE)
    return calendar.offset_hours + number * calendar.period_hours


@dataclass
class Builder:
    """A net under construction, whose histories begin at `start_hours`."""

    start_hours: float
    horizon_hours: float
    places: dict[str, int] = field(default_factory=dict)
    variables: dict[str, float] = field(default_factory=dict)
    transitions: list[Transition] = field(default_factory=list)

    def birth_hours(self, component: Component) -> float:
        """When the component was last new before the start, or else when it comes into service."""
        if component.overhaul_hours is None:
            return -component.age_hours
        overhauls = _calendar(component.overhaul_hours, -component.age_hours)
        return max(-component.age_hours, last_tick(overhauls, self.start_hours))

    def failure_law(
        self, component: Component, share: float, *, from_new: bool = False
    ) -> Exponential | Weibull:
        """A share of the component's hazard. A constant one has always been there, unless `from_new`."""
        if component.shape == 1 and not from_new:
            return Exponential(rate=component.rate, share=share)
        age = abs(self.birth_hours(component))
        return Weibull(rate=component.rate, shape=component.shape, share=share, ageing="runs", age_hours=age)

    def add_renewal(self, name: str, component: Component, failures: list[str], *assignments: str) -> None:
        """Let each overhaul set the age of a component's failure transitions back to 0."""
        if component.shape != 1 and component.overhaul_hours is not None:
            delay = _calendar(component.overhaul_hours, -component.age_hours)
            self.transitions.append(
                Transition(
                    name=f"{name}_renewal", delay=delay, renews=tuple(failures), assignments=assignments
                )
            )

    def add_outage(self, flag: str, *, ended_by: str, hours: float) -> None:
        """A variable that returns to 0 so many hours after a transition set it and renewed `ended_by`."""
        self.variables[flag] = 0
        delay = Fixed(duration_hours=hours)
        self.transitions.append(
            Transition(name=ended_by, delay=delay, guard=f"{flag} == 1", assignments=(f"{flag} = 0",))
        )

    def add_hidden_failures(self, name: str, component: Component, share: float) -> Piece:
        """For each layer, a token that a failure moves from working to failed, and a test moves back."""
        piece = Piece()
        if share == 0 or component.rate == 0:
            return piece
        repair: tuple[str, ...] = ()
        found: tuple[str, ...] = ()
        if component.mrt_hours:
            repair, found = (f"{name}_repaired",), (f"{name}_in_repair = 1",)
            self.add_outage(f"{name}_in_repair", ended_by=repair[0], hours=component.mrt_hours)
            piece.down.append(f"{name}_in_repair")
        all_layers = layers(component)
        for layer in all_layers:
            stem = f"{name}_{layer.name}" if len(all_layers) > 1 else name
            working, failed = {f"{stem}_working": 1}, {f"{stem}_failed": 1}
            tests = {f"{stem}_{kind}": calendar for kind, calendar in layer.tests.items()}
            law = self.failure_law(component, share * (layer.highest - layer.lowest), from_new=not tests)
            window = Window(tests=tuple(tests), lasts_hours=component.mrt_hours) if tests else None
            self.places |= working | dict.fromkeys(failed, 0)
            self.transitions.append(
                Transition(name=f"{stem}_fails", delay=law, inputs=working, outputs=failed, window=window)
            )
            self.transitions += [
                Transition(
                    name=test, delay=delay, inputs=failed, outputs=working, assignments=found, renews=repair
                )
                for test, delay in tests.items()
            ]
            piece.add(Piece([f"{stem}_fails"], list(failed)))
        self.add_renewal(name, component, piece.failures)
        return piece

    def add_detected_failures(self, name: str, *, rate: float, share: float, mttr_hours: float) -> Piece:
        """Failures that each keep the item down for the MTTR, also if they come during a restoration."""
        if rate * share * mttr_hours == 0:
            return Piece()
        self.transitions.append(
            Transition(
                name=f"{name}_dd_fails",
                delay=Exponential(rate=rate, share=share),
                assignments=(f"{name}_dd = 1",),
                renews=(f"{name}_dd_restored",),
                window=Window(lasts_hours=mttr_hours),
            )
        )
        self.add_outage(f"{name}_dd", ended_by=f"{name}_dd_restored", hours=mttr_hours)
        return Piece([f"{name}_dd_fails"], [f"{name}_dd"])
