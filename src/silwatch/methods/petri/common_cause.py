"""The piece of net for the hidden common-cause failures of channels that are not all alike.

Shocks arrive, and each draws a depth. Assignments then work out when every channel will be rid of it, and
the subsystem is down until the M-th of those times. The geometric mean of ageing hazard rates is no Weibull
law, so it is sampled by thinning: shocks arrive at a weighted arithmetic mean, which is never smaller, and
each takes effect with the ratio of the two.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from silwatch.methods.petri.building import Builder, Layer, Piece, geometric_mean, layers
from silwatch.methods.petri.net import Computed, Exponential, Transition, Weibull, Window
from silwatch.methods.petri.tables import TICK_TOLERANCE
from silwatch.methods.pfd.system import Component

# Components by name, for each channel by name.
Channels = Mapping[str, Mapping[str, Component]]

_NEVER = "1e18"
_YOUNGEST_HOURS = "1e-30"


def add_unlike_common_cause(
    builder: Builder, name: str, channels: Channels, required: int, beta: float
) -> Piece:
    """Add the shocks, the transition that weighs one, and the one that ends the outage."""
    typical = {
        channel: sum(_typical_rate(one, builder.horizon_hours) for one in components.values())
        for channel, components in channels.items()
    }
    mean = geometric_mean(typical.values())
    if beta * mean == 0:
        return Piece()
    weights = {channel: mean / rate for channel, rate in typical.items()}
    has_ageing = any(one.shape != 1 for components in channels.values() for one in components.values())
    strata = _strata(builder, channels, required)
    if has_ageing:
        failures = []
        for channel, components in channels.items():
            for item, one in components.items():
                share = beta * weights[channel] / len(channels)
                laws = [builder.failure_law(one, share * (high - low)) for low, high, _ in strata]
                shocks = _add_shocks(builder, name, f"{item}_shock", laws, strata)
                builder.add_renewal(f"{item}_shock", one, shocks, f"{item}_new = max({item}_new, time)")
                failures += shocks
                if one.shape != 1:
                    builder.variables[f"{item}_new"] = builder.birth_hours(one)
    else:
        laws = [Exponential(rate=mean, share=beta * (high - low)) for low, high, _ in strata]
        failures = _add_shocks(builder, name, f"{name}_shock", laws, strata)

    steps = list(_clearing_steps(name, channels, required))
    if has_ageing:
        steps = [*_rate_steps(channels), *steps, _thinning_step(name, channels, weights)]
    steps += [
        f"{name}_until = max({name}_until, {name}_rid)",
        f"{name}_hours = {name}_until - time",
        f"{name}_failed = {name}_hours > 0",
    ]
    builder.places[f"{name}_shocked"] = 0
    builder.variables |= {step.partition(" =")[0]: 0 for step in (*steps, f"{name}_depth")}
    builder.variables[f"{name}_until"] = builder.start_hours
    builder.transitions += [
        Transition(
            name=f"{name}_strikes",
            inputs={f"{name}_shocked": 1},
            assignments=tuple(steps),
            renews=(f"{name}_ends",),
        ),
        Transition(
            name=f"{name}_ends",
            delay=Computed(variable=f"{name}_hours"),
            guard=f"{name}_failed == 1",
            assignments=(f"{name}_failed = 0",),
        ),
    ]
    return Piece(failures, [f"{name}_failed"])


def _typical_rate(component: Component, horizon_hours: float) -> float:
    life = component.overhaul_hours or component.age_hours + horizon_hours
    return component.rate if component.shape == 1 else (component.rate * life) ** component.shape / life


def _add_shocks(
    builder: Builder,
    name: str,
    stem: str,
    laws: Sequence[Exponential | Weibull],
    strata: Sequence[tuple[float, float, Window | None]],
) -> list[str]:
    names = [f"{stem}_{number}" for number in range(1, len(strata) + 1)]
    builder.transitions += [
        Transition(
            name=shock,
            delay=law,
            outputs={f"{name}_shocked": 1},
            assignments=(f"{name}_depth = {low} + {high - low} * random()",),
            window=window,
        )
        for shock, law, (low, high, window) in zip(names, laws, strata, strict=True)
    ]
    return names


def _strata(builder: Builder, channels: Channels, required: int) -> list[tuple[float, float, Window | None]]:
    """Ranges of depth, with the longest that a shock of each can last, for importance sampling."""
    items = [[(one, layers(one)) for one in components.values()] for components in channels.values()]
    every_layer = [layer for channel in items for _, found in channel for layer in found]
    ticks = [np.array([builder.start_hours])]
    for test in {test for layer in every_layer for test in layer.tests.values()}:
        first = test.offset_hours + test.period_hours * (
            (builder.start_hours - test.offset_hours) // test.period_hours
        )
        ticks.append(np.arange(first, builder.horizon_hours, test.period_hours))
    shocks = np.concatenate(ticks)  # those just after a test last longest

    def repaired(component: Component, found: list[Layer], depth: float) -> np.ndarray:
        times = np.full_like(shocks, math.inf)
        for test in next(layer for layer in found if depth < layer.highest).tests.values():
            number = np.floor((shocks - test.offset_hours) / test.period_hours + TICK_TOLERANCE) + 1
            times = np.minimum(times, test.offset_hours + number * test.period_hours + component.mrt_hours)
        return times

    strata = []
    for low, high in itertools.pairwise(sorted({0.0, *(layer.highest for layer in every_layer)})):
        rid = [np.max([repaired(*item, low) for item in channel], axis=0) for channel in items]
        longest = float(np.max(np.sort(rid, axis=0)[required - 1] - shocks))
        strata.append((low, high, Window(lasts_hours=longest) if math.isfinite(longest) else None))
    return strata


def _rate(item: str, component: Component) -> str:
    return f"{component.rate}" if component.shape == 1 else f"{item}_rate"


def _rate_steps(channels: Channels) -> Iterator[str]:
    """The hazard rate of each ageing component now (Wu et al., equation 1)."""
    for components in channels.values():
        for item, one in components.items():
            if one.shape != 1:
                age = f"max(time - {item}_new, {_YOUNGEST_HOURS})"
                rate = f"{one.shape} * {one.rate} * ({one.rate} * {age}) ^ ({one.shape} - 1)"
                yield f"{item}_rate = if(time >= {item}_new, {rate if one.rate else 0}, 0)"


def _thinning_step(name: str, channels: Channels, weights: Mapping[str, float]) -> str:
    rates = {
        channel: " + ".join(_rate(*entry) for entry in components.items())
        for channel, components in channels.items()
    }
    geometric = " * ".join(f"({rate}) ^ (1 / {len(rates)})" for rate in rates.values())
    arithmetic = " + ".join(f"{weights[channel]} * ({rate})" for channel, rate in rates.items())
    return f"{name}_rid = if(random() * ({arithmetic}) / {len(rates)} < {geometric}, {name}_rid, time)"


def _clearing_steps(name: str, channels: Channels, required: int) -> Iterator[str]:
    """When each layer, each channel, and M channels will be rid of a shock that comes now."""
    for channel, components in channels.items():
        weights = {}
        for item, one in components.items():
            for layer in layers(one):
                yield f"{item}_{layer.name}_clear = {_clearing_time(one, layer)}"
                rate = f" * {_rate(item, one)}" if len(components) > 1 else ""
                weights[f"{item}_{layer.name}_clear"] = f"{layer.highest - layer.lowest}{rate}"
        yield from _quantile_steps(
            f"{channel}_rid", weights, f"{name}_depth * ({' + '.join(weights.values())})"
        )
    yield from _quantile_steps(
        f"{name}_rid", {f"{channel}_rid": "1" for channel in channels}, f"{required - 1}"
    )


def _clearing_time(component: Component, layer: Layer) -> str:
    if not layer.tests:
        return f"if(time >= -{component.age_hours}, {_NEVER}, time)"
    first, *others = (
        f"{test.offset_hours} + {test.period_hours} * "
        f"floor((time - {test.offset_hours}) / {test.period_hours} + 1 + {TICK_TOLERANCE})"
        for test in layer.tests.values()
    )
    for other in others:
        first = f"min({first}, {other})"
    return f"{first} + {component.mrt_hours}" if component.mrt_hours else first


def _quantile_steps(target: str, weights: Mapping[str, str], level: str) -> Iterator[str]:
    """Set `target` to the earliest of some times by which their weights add up to more than `level`."""
    if len(weights) == 1:
        yield f"{target} = {next(iter(weights))}"
        return
    yield f"{target} = {_NEVER}"
    for time in weights:
        so_far = " + ".join(f"{weight} * ({other} <= {time})" for other, weight in weights.items())
        yield f"{target} = if({so_far} > {level}, min({target}, {time}), {target})"
