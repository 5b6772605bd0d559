"""One voted subsystem as an engineer states it, where values may be uncertain or differ by channel."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from silwatch.errors import InputError, Problem, refuse
from silwatch.methods.distributions import Distribution, Floats, checked, parse_positive, parse_uncertain
from silwatch.methods.pfd.system import Component, System, check_system, parse_voting, uniform_subsystem
from silwatch.serialise import INTERNAL
from silwatch.units import parse_duration, parse_fraction, parse_rate

Values = float | Floats
"""One value, or one for each of many draws."""

Input = tuple[str, int | None]
"""A field of `Design`, and the channel if the field differs by channel."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """`required` out of `channels` voting. Rates are per hour and durations in hours.

    `unlike` holds the fields that differ by channel, with a value for each. `uncertain` holds the
    distributions of inputs, whose fields then hold the means. `horizon_intervals` states the horizon
    as a number of proof-test intervals, so that it follows the interval when that varies.
    """

    required: int
    channels: int
    rate: float
    interval_hours: float
    beta: float = 0.0
    shape: float = 1.0
    partial_interval_hours: float | None = None
    partial_coverage: float = 0.0
    proof_coverage: float = 1.0
    overhaul_hours: float | None = None
    horizon_hours: float | None = None
    horizon_intervals: int | None = None
    dd_rate: float = 0.0
    beta_d: float = 0.0
    mttr_hours: float = 0.0
    mrt_hours: float = 0.0
    staggered: bool = False
    unlike: Mapping[str, tuple[float, ...]] = dataclasses.field(default_factory=dict)
    uncertain: Mapping[Input, Distribution] = dataclasses.field(default_factory=dict, metadata=INTERNAL)

    @property
    def voting(self) -> str:
        """Like `2oo3`."""
        return f"{self.required}oo{self.channels}"

    @property
    def ages(self) -> bool:
        """Whether the failure rate of any channel changes with age."""
        return any(shape != 1 for shape in self.by_channel("shape"))

    @property
    def stated_horizon_hours(self) -> Any:
        """The horizon in hours, however it was given, or `None`."""
        if self.horizon_intervals is None:
            return self.horizon_hours
        return self.horizon_intervals * functools.reduce(np.maximum, self.by_channel("interval_hours"))

    @property
    def span_hours(self) -> Any:
        """What a published formula averages over: the horizon, the overhaul interval or one interval."""
        choices = (self.stated_horizon_hours, self.overhaul_hours, self.interval_hours)
        return next(hours for hours in choices if hours is not None)

    def by_channel(self, field: str) -> tuple[Any, ...]:
        """The field's value for each channel."""
        return self.unlike.get(field, (getattr(self, field),) * self.channels)

    def changed(self, **values: Any) -> Design:
        """The design with these fields fixed, and alike in all channels."""
        if "partial_interval_hours" in values and values["partial_interval_hours"] is None:
            values["partial_coverage"] = 0.0
        unlike = {field: each for field, each in self.unlike.items() if field not in values}
        uncertain = {key: law for key, law in self.uncertain.items() if key[0] not in values}
        return dataclasses.replace(self, **values, unlike=unlike, uncertain=uncertain)

    def drawn(self, draws: Mapping[Input, Floats]) -> Design:
        """Many designs at once, for vectorised formulas: these inputs hold an array of draws."""
        alike: dict[str, Any] = {
            field: values for (field, channel), values in draws.items() if channel is None
        }
        unlike: dict[str, Any] = {
            field: tuple(draws.get((field, channel), value) for channel, value in enumerate(each))
            for field, each in self.unlike.items()
        }
        return dataclasses.replace(self, **alike, unlike=unlike, uncertain={})

    def system(self) -> System:
        """The checked system, with each uncertain input at its mean."""
        names = [field.name for field in dataclasses.fields(Component) if hasattr(self, field.name)]
        alike = [
            uniform_subsystem(
                Component(**{name: self.by_channel(name)[channel] for name in names}),
                required=self.required,
                channels=self.channels,
                beta=self.beta,
                beta_d=self.beta_d,
                staggered=self.staggered,
            )
            for channel in range(self.channels)
        ]
        channels = tuple(subsystem.channels[channel] for channel, subsystem in enumerate(alike))
        horizon = None if self.stated_horizon_hours is None else float(self.stated_horizon_hours)
        system = System(subsystems=(dataclasses.replace(alike[0], channels=channels),), horizon_hours=horizon)
        check_system(system)
        return system


@dataclass(frozen=True)
class Field:
    """How one input is named and read."""

    option: str
    words: str
    parse: Callable[[str], float]
    may_be_uncertain: bool = False
    may_differ: bool = False


FIELDS = {
    "rate": Field("rate", "DU rate", parse_rate, may_be_uncertain=True, may_differ=True),
    "interval_hours": Field(
        "interval", "proof-test interval", parse_duration, may_be_uncertain=True, may_differ=True
    ),
    "beta": Field("beta", "beta", parse_fraction, may_be_uncertain=True),
    "shape": Field("shape", "Weibull shape", parse_positive, may_differ=True),
    "partial_interval_hours": Field(
        "partial-interval", "partial-test interval", parse_duration, may_be_uncertain=True
    ),
    "partial_coverage": Field("partial-coverage", "partial coverage", parse_fraction, may_be_uncertain=True),
    "proof_coverage": Field("proof-coverage", "proof coverage", parse_fraction, may_be_uncertain=True),
    "overhaul_hours": Field("overhaul", "overhaul interval", parse_duration),
    "horizon_hours": Field("horizon", "horizon", parse_duration),
    "dd_rate": Field("dd-rate", "DD rate", parse_rate, may_differ=True),
    "beta_d": Field("beta-d", "beta D", parse_fraction),
    "mttr_hours": Field("mttr", "MTTR", parse_duration),
    "mrt_hours": Field("mrt", "MRT", parse_duration),
}

Stated = float | str | Distribution
"""A number in hours, a distribution, or either as text with units."""

_NEEDS = (
    (
        "partial_interval_hours",
        "partial_coverage",
        "Give the share of DU failures that they reveal, like 60%.",
    ),
    ("partial_coverage", "partial_interval_hours", "Give the time between partial tests, like 3mo."),
    ("dd_rate", "mttr_hours", "Give the time to restore a detected failure, like 8h."),
)


def read_design(
    voting: str | None, stated: Mapping[str, Stated | Sequence[Stated] | None], *, staggered: bool = False
) -> Design:
    """The design from values keyed by the names of `FIELDS`. Every fault is raised at once, by option."""
    given = {name: each for name, value in stated.items() if (each := _listed(value))}
    problems = [
        Problem("This is needed.", f"Give it like --{option} {example}.", column=f"--{option}")
        for option, example, is_missing in (
            ("voting", "1oo2", voting is None),
            ("rate", "2e-6", "rate" not in given),
            ("interval", "12mo", "interval_hours" not in given),
        )
        if is_missing
    ]
    required = channels = 0
    try:
        required, channels = (0, 0) if voting is None else parse_voting(voting)
    except InputError as error:
        problems += _placed(error, "voting", voting)
    fields: dict[str, Any] = {"unlike": {}, "uncertain": {}}
    for name, value in given.items():
        try:
            _read_field(name, value, channels, fields)
        except InputError as error:
            problems += error.problems
    problems += [
        Problem(f"This is needed with --{FIELDS[name].option}.", remedy, column=f"--{FIELDS[other].option}")
        for name, other, remedy in _NEEDS
        if any(fields["unlike"].get(name, [fields.get(name)])) and other not in given
    ]
    if problems:
        raise InputError(*problems)
    return Design(required=required, channels=channels, staggered=staggered, **fields)


def _listed(stated: Stated | Iterable[Stated] | None) -> list[Stated]:
    if stated is None:
        return []
    return list(stated) if isinstance(stated, Iterable) and not isinstance(stated, str) else [stated]


def _read_field(name: str, each: list[Stated], channels: int, fields: dict[str, Any]) -> None:
    field = FIELDS[name]
    if len(each) != 1 and channels and (len(each) != channels or not field.may_differ):
        remedy = f"Give it once, or once for each of the {channels} channels."
        cause = f"This is given {len(each)} times."
        may_repeat = field.may_differ and channels > 1
        raise InputError(
            Problem(cause, remedy if may_repeat else "Give it once.", column=f"--{field.option}")
        )
    count = re.fullmatch(r"([1-9]\d{0,5})\s*intervals?", str(each[0]).strip().lower())
    if name == "horizon_hours" and count:
        fields["horizon_intervals"] = int(count[1])
        return
    means = []
    for channel, item in enumerate(each):
        try:
            value = _read_value(field, item)
        except InputError as error:
            raise InputError(*_placed(error, field.option, item)) from None
        if isinstance(value, Distribution):
            fields["uncertain"][name, channel if len(each) > 1 else None] = value
        means.append(value.mean if isinstance(value, Distribution) else value)
    fields[name] = means[0]
    if len(set(means)) > 1 or any((name, channel) in fields["uncertain"] for channel in range(len(each))):
        fields["unlike"][name] = tuple(means)


def _read_value(field: Field, stated: Stated) -> float | Distribution:
    value = parse_uncertain(stated, field.parse) if isinstance(stated, str) else stated
    if not isinstance(value, Distribution):
        return float(value)
    if not field.may_be_uncertain:
        raise refuse("This cannot be a distribution.", "Only the rate, beta, intervals and coverages can.")
    return checked(value)


def _placed(error: InputError, option: str, value: object) -> list[Problem]:
    return [
        dataclasses.replace(problem, column=f"--{option}", value=str(value)) for problem in error.problems
    ]
