"""Spurious trips: the groups' updated rates, each function's expected rate, and that against the count."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import polars as pl

from silwatch.assessment.functions.model import FunctionModel, Item
from silwatch.assessment.functions.results import FunctionResult
from silwatch.assessment.group_verdict import updated_rate
from silwatch.assessment.results import Demands, GroupResult, Indicators
from silwatch.methods.pfd.system import Subsystem
from silwatch.methods.rates import check_count, design_prior
from silwatch.methods.spurious_trips import SafeFailures, spurious_trip_rate
from silwatch.plant.functions import ASSUMED_BETA
from silwatch.plant.model import Function, Group, Plant
from silwatch.plant.settings import Settings

SPURIOUS_MODES = ("SPO", "UST", "SHH", "SLL")

# Trips per hour by subsystem, each None where a figure that it needs is missing.
Trips = tuple[float | None, ...]


def with_spurious_rates(
    plant: Plant,
    groups: Sequence[GroupResult],
    notifications: pl.DataFrame,
    settings: Settings,
    is_doubted: Callable[[str], bool],
) -> list[GroupResult]:
    """The groups with the rates of those that state one updated, over their calendar hours.

    Records that may not show every spurious operation can raise a rate, but not lower it: those that are in
    doubt, and those that name no failure mode.
    """
    if all(group.spurious_rate is None for group in plant.groups.values()):
        return list(groups)
    rows = notifications.select("group", "origin", "mode_code", "class", "counted")
    rows = rows.filter("counted", ~pl.col("class").is_in(["excluded", "merged"]))
    has_modes = rows.filter(pl.col("origin") == "notification")["mode_code"].count() > 0
    counts = dict(rows.filter(pl.col("mode_code").is_in(SPURIOUS_MODES)).group_by("group").len().rows())

    def updated(result: GroupResult) -> GroupResult:
        group = plant.groups[result.group]
        if (design := group.spurious_rate) is None:
            return result
        if group.hours is not None:  # its totals are of DU failures alone
            return replace(result, spurious_rate=design)
        count, hours = counts.get(group.name, 0), result.calendar_hours
        if design:
            rate = updated_rate(design_prior(design_rate=design), count, hours, settings).rate
        else:
            rate = count / hours if hours else 0.0
        is_whole = has_modes and not is_doubted(group.name)
        return replace(result, spurious_rate=rate if is_whole else max(rate, design), spurious_failures=count)

    return [updated(result) for result in groups]


def assumed_beta(voted: Subsystem[Item], groups: Mapping[str, Group]) -> float:
    """The subsystem's β. Without redundancy its PFD needs none, so the tables' blanks are filled in here."""
    is_blank = any(groups[item.group].beta is None for item in voted.components)
    return (
        ASSUMED_BETA if is_blank and not voted.beta and voted.required == len(voted.channels) else voted.beta
    )


def subsystem_trips(
    function: Function, model: FunctionModel, groups: Mapping[str, Group], rates: Mapping[str, float | None]
) -> Trips:
    """`rates` are by group. Where a register left the voting open, any one channel is taken to trip."""

    def trips(name: str, voted: Subsystem[Item]) -> float | None:
        required = 1 if name in function.assumed_votings else voted.required
        items = voted.components
        if any(rates[i.group] is None or (required > 1 and not i.mttr_hours) for i in items):
            return None
        safe = voted.map(lambda item: SafeFailures(rates[item.group] or 0.0, item.mttr_hours))
        return spurious_trip_rate(replace(safe, required=required, beta=assumed_beta(voted, groups)))

    pairs = zip(function.subsystems, model.subsystems, strict=True)
    return tuple([trips(tags.name, voted) for tags, voted in pairs])


def total_trips(trips: Trips) -> float | None:
    """The function's rate, which needs that of every subsystem."""
    return None if None in trips else math.fsum(filter(None, trips))


def with_trips(
    plant: Plant,
    functions: Sequence[FunctionResult],
    models: Mapping[str, FunctionModel],
    groups: Sequence[GroupResult],
) -> tuple[FunctionResult, ...]:
    """The functions with their own and their subsystems' expected trips."""
    rates = {group.group: group.spurious_rate for group in groups}
    if all(rate is None for rate in rates.values()):
        return tuple(functions)
    known: dict[object, Trips] = {}

    def tripping(result: FunctionResult) -> FunctionResult:
        function, model = plant.functions[result.function], models[result.function].from_new()
        if (key := (model, function.name if function.assumed_votings else None)) not in known:
            known[key] = subsystem_trips(function, model, plant.groups, rates)
        pairs = zip(result.subsystems, known[key], strict=True)
        subsystems = tuple([replace(subsystem, spurious_trip_rate=rate) for subsystem, rate in pairs])
        return replace(result, subsystems=subsystems, spurious_trip_rate=total_trips(known[key]))

    return tuple(map(tripping, functions))


def with_expected_trips(indicators: Indicators, functions: Sequence[FunctionResult]) -> Indicators:
    """The indicators with each function's counted trips held against the expected ones."""
    rates = {function.function: function.spurious_trip_rate for function in functions}

    def compared(demands: Demands) -> Demands:
        if (rate := rates[demands.function]) is None:
            return demands
        count = check_count(observed=demands.spurious_trips, expected=rate * demands.hours)
        return replace(
            demands, expected_trips=rate * demands.hours, trips_above_expected=count.status == "red"
        )

    return replace(indicators, demands=tuple(map(compared, indicators.demands)))
