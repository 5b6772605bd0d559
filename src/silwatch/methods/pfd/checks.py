"""Whether the exact engine can evaluate a system."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator

from silwatch.errors import InputError, Problem
from silwatch.methods.pfd.system import (
    KEPT_SUBSYSTEMS,
    SAME_TIME,
    Component,
    Subsystem,
    System,
    Timings,
    cycle_hours,
    span_hours,
    timings_of,
)

MOST_CHANNELS = 8
MOST_TESTS = 100_000
SHAPE_RANGE = (0.1, 10.0)


def check_system(system: System) -> None:
    """Raise `InputError` with every reason for which the system cannot be evaluated."""
    if _is_plainly_sound(system):
        return
    problems = list(_system_problems(system))
    if not problems and (tests := count_tests(timings_of(system), span_hours(system))) > MOST_TESTS:
        problems.append(
            Problem(
                f"The span of {span_hours(system):,.0f} h holds about {tests:,.0f} tests; "
                f"the limit is {MOST_TESTS:,}.",
                "Check the units of the intervals, or give a shorter horizon.",
                code="too_many_tests",
            )
        )
    if problems:
        raise InputError(*dict.fromkeys(problems))


def count_tests(timings: tuple[Timings, ...], span: float) -> float:
    """About how many tests and overhauls the evaluation has to follow, counting like calendars once."""
    calendars = {
        (period, t.offset_hours, t.mrt_hours, t.age_hours if t.shape != 1 else 0.0)
        for t in frozenset().union(*timings)
        for period in (t.interval_hours, t.partial_interval_hours, t.overhaul_hours)
        if period is not None
    }
    return sum((span + repair + age) / period for period, _, repair, age in calendars)


def _is_plainly_sound(system: System) -> bool:
    """Whether each subsystem is sound without a horizon, and all their tests together are few enough."""
    if system.horizon_hours is not None or not system.subsystems:
        return False
    return all(map(_is_sound, system.subsystems)) and _has_few_tests(timings_of(system))


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _is_sound(subsystem: Subsystem) -> bool:
    return not any(_system_problems(System(subsystems=(subsystem,))))


@functools.lru_cache(maxsize=KEPT_SUBSYSTEMS)
def _has_few_tests(timings: tuple[Timings, ...]) -> bool:
    return count_tests(timings, cycle_hours(timings)) <= MOST_TESTS


def _system_problems(system: System) -> Iterator[Problem]:
    if not system.subsystems:
        yield Problem("The system has no subsystem.", "Give at least one.")
    if system.horizon_hours is not None and not 0 < system.horizon_hours < math.inf:
        yield Problem("The horizon must be longer than zero, and finite.")
    for subsystem in system.subsystems:
        yield from voting_problems(subsystem.required, len(subsystem.channels))
        yield from _fraction_problems({"Beta": subsystem.beta, "Beta D": subsystem.beta_d})
        if not all(subsystem.channels):
            yield Problem("A channel has no component.", "Give each channel at least one.")
    for component in system.components:
        yield from _component_problems(component)
        if component.needs_overhaul and component.overhaul_hours is None and system.horizon_hours is None:
            reason = "ageing (a shape other than 1)" if component.shape != 1 else "imperfect proof tests"
            yield Problem(
                f"With {reason} the PFD changes from one proof test to the next; one cycle would hide it.",
                "Give an overhaul interval or a horizon.",
                code="needs_overhaul",
            )


@functools.lru_cache(maxsize=4096)
def _component_problems(component: Component) -> tuple[Problem, ...]:
    return tuple(_range_problems(component) or _schedule_problems(component))


def voting_problems(required: int, channels: int) -> Iterator[Problem]:
    if required < 1 or channels < 1:
        yield Problem(f"{required}oo{channels} needs no channel or has none.", "M and N start at 1.")
    elif required > channels:
        yield Problem(
            f"{required}oo{channels} needs more channels than it has.",
            f"In MooN, M of N channels must work: did you mean {channels}oo{required}?",
        )
    if channels > MOST_CHANNELS:
        yield Problem(f"{required}oo{channels} has more than {MOST_CHANNELS} channels, which is the limit.")


def _fraction_problems(fractions: dict[str, float]) -> list[Problem]:
    return [
        Problem(f"{name} must lie between 0 and 1, not {value:g}.")
        for name, value in fractions.items()
        if not 0 <= value <= 1
    ]


def _range_problems(component: Component) -> list[Problem]:
    periods = {
        "proof-test interval": component.interval_hours,
        "partial-test interval": component.partial_interval_hours,
        "overhaul interval": component.overhaul_hours,
    }
    amounts = {"age": component.age_hours, "MTTR": component.mttr_hours, "MRT": component.mrt_hours}
    rates = {"failure rate": component.rate, "rate of detected failures": component.dd_rate}
    problems = _fraction_problems(
        {"Partial coverage": component.partial_coverage, "Proof coverage": component.proof_coverage}
    )
    for name, period in periods.items():
        if period is not None and not 0 < period < math.inf:
            problems.append(Problem(f"The {name} must be longer than zero, and finite."))
    for name, amount in amounts.items():
        if not 0 <= amount < math.inf:
            problems.append(Problem(f"The {name} must be zero or more, and finite."))
    for name, rate in rates.items():
        if not 0 <= rate <= 1000:
            problems.append(Problem(f"The {name} must lie between 0 and 1,000 per hour, not {rate:g}."))
    if not math.isfinite(component.offset_hours):
        problems.append(Problem("The offset of the tests must be finite."))
    least, most = SHAPE_RANGE
    if not least <= component.shape <= most:
        problems.append(
            Problem(
                f"The Weibull shape must lie between {least:g} and {most:g}, not {component.shape:g}.",
                "1 is a constant rate.",
            )
        )
    return problems


def _schedule_problems(component: Component) -> Iterator[Problem]:
    interval, partial = component.interval_hours, component.partial_interval_hours
    if component.partial_coverage > component.proof_coverage:
        yield Problem(
            f"Partial coverage ({component.partial_coverage:g}) is above proof coverage "
            f"({component.proof_coverage:g}).",
            "A proof test reveals all that a partial test does: check both values.",
        )
    if partial is None and component.partial_coverage > 0:
        yield Problem("There is a partial coverage but no partial-test interval.", "Give both or neither.")
    if partial is not None and partial > interval * (1 + SAME_TIME):
        yield Problem(
            f"The partial-test interval ({partial:,.0f} h) is longer than the proof-test interval "
            f"({interval:,.0f} h).",
            "Partial tests fall between proof tests: check both values.",
        )
    if component.overhaul_hours is not None and component.overhaul_hours < interval * (1 - SAME_TIME):
        yield Problem(
            f"The overhaul interval ({component.overhaul_hours:,.0f} h) is shorter than the proof-test "
            f"interval ({interval:,.0f} h).",
            "An overhaul is also a proof test: check both values.",
        )
