"""The spread of PFDavg when inputs are uncertain (Kodoth and Shibutani 2019, section 5).

The draws are quasi-random, in independent replicates whose scatter gives the sampling error.
Memory is one chunk of working arrays, and one number a draw for the percentiles.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from silwatch.errors import InputError, Problem
from silwatch.methods.distributions import Floats, quantiles, quasi_random
from silwatch.methods.pfd.bands import LOWER_LIMITS
from silwatch.methods.pfd.design import FIELDS, Design, Input, Values
from silwatch.serialise import INTERNAL

DEFAULT_DRAWS = 100_000
FEWEST_DRAWS, MOST_DRAWS = 100, 20_000_000
_REPLICATES = 16
_CHUNK = 2**14
_BINS_PER_DECADE = 10


@dataclass(frozen=True)
class Driver:
    """The share of the variance of log PFD that knowing this input alone would remove."""

    input: str
    channel: int | None
    share: float


@dataclass(frozen=True)
class SamplingError:
    """One standard error of each estimate, from the scatter between replicates."""

    mean: float
    p05: float
    p50: float
    p70: float
    p95: float
    band_probabilities: tuple[float, ...]
    probability_meets_target: float | None


@dataclass(frozen=True)
class Uncertainty:
    """The distribution of PFDavg. `band_probabilities[n]` is for the SIL n band; `drivers` fall in share."""

    mean: float
    p05: float
    p50: float
    p70: float
    p95: float
    band_probabilities: tuple[float, ...]
    probability_meets_target: float | None
    sampling_error: SamplingError
    drivers: tuple[Driver, ...]
    draws: int
    seed: int
    histogram: tuple[tuple[float, float, float], ...] = field(metadata=INTERNAL)


def propagate(
    design: Design,
    formula: Callable[[Mapping[Input, Floats]], Values],
    *,
    target: float | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
) -> Uncertainty:
    """Push independent draws of the design's uncertain inputs through a vectorised `formula`."""
    _check_sampling(draws, seed)
    inputs = sorted(design.uncertain, key=str)  # the order in which they were given must not matter
    pfd = np.empty(draws)
    strata = _Strata(len(inputs), draws)
    bounds = np.linspace(0, draws, _REPLICATES + 1).astype(int)
    for start, points in _chunks(bounds.tolist(), len(inputs), seed):
        drawn = {key: quantiles(design.uncertain[key], row) for key, row in zip(inputs, points, strict=True)}
        _check_draws(design, drawn)
        chunk = pfd[start : start + points.shape[1]]
        chunk[:] = formula(drawn)
        strata.add(points, np.log(np.maximum(chunk, 1e-300)))
    replicates = np.array([_statistics(part, target) for part in np.split(pfd, bounds[1:-1])])
    errors = (replicates.std(axis=0, ddof=1) / math.sqrt(_REPLICATES)).tolist()
    values = _statistics(pfd, target)
    drivers = [
        Driver(name, None if channel is None else channel + 1, share)
        for (name, channel), share in zip(inputs, strata.shares(), strict=True)
    ]
    mean, p05, p50, p70, p95 = values[:5]
    return Uncertainty(
        mean=mean,
        p05=p05,
        p50=p50,
        p70=p70,
        p95=p95,
        band_probabilities=tuple(values[5:10]),
        probability_meets_target=None if target is None else values[10],
        sampling_error=SamplingError(
            mean=errors[0],
            p05=errors[1],
            p50=errors[2],
            p70=errors[3],
            p95=errors[4],
            band_probabilities=tuple(errors[5:10]),
            probability_meets_target=None if target is None else errors[10],
        ),
        drivers=tuple(sorted(drivers, key=lambda driver: -driver.share)),
        draws=draws,
        seed=seed,
        histogram=_histogram(pfd),
    )


def _chunks(bounds: list[int], inputs: int, seed: int) -> Iterator[tuple[int, Floats]]:
    generator = np.random.default_rng(seed)
    for first, end in itertools.pairwise(bounds):
        shifts = generator.random(inputs)
        for start in range(first, end, _CHUNK):
            yield start, quasi_random(start - first, min(start + _CHUNK, end) - first, shifts)


def _statistics(pfd: Floats, target: float | None) -> list[float]:
    """Mean, four percentiles, five band probabilities and that of the target. Sorts `pfd` in place."""
    pfd.sort()
    places = np.clip(np.array([0.05, 0.5, 0.7, 0.95]) * len(pfd) - 0.5, 0, len(pfd) - 1)
    lower, upper = pfd[np.floor(places).astype(int)], pfd[np.ceil(places).astype(int)]
    below = [len(pfd), *np.searchsorted(pfd, LOWER_LIMITS), 0]
    return [
        float(pfd.mean()),
        *(lower + (upper - lower) * (places % 1)).tolist(),
        *(-np.diff(below) / len(pfd)).tolist(),
        int(np.searchsorted(pfd, target or 0.0)) / len(pfd),
    ]


def _histogram(ordered: Floats) -> tuple[tuple[float, float, float], ...]:
    """Bins as (low, high, probability), even in log PFD. The end bins take the far tails."""
    high = math.log10(max(ordered[len(ordered) - 1 - len(ordered) // 2000], 1e-20))
    low = max(math.log10(max(ordered[len(ordered) // 2000], 1e-20)), high - 10)
    per_decade = _BINS_PER_DECADE * (4 if high - low < 1 else 1)
    edges = 10.0 ** (np.arange(math.floor(low * per_decade), math.floor(high * per_decade) + 2) / per_decade)
    counts = np.diff([0, *np.searchsorted(ordered, edges[1:-1]), len(ordered)])
    return tuple(zip(edges[:-1].tolist(), edges[1:].tolist(), (counts / len(ordered)).tolist(), strict=True))


class _Strata:
    """Sums of log PFD in equally likely slices of each input, for first-order Sobol indices."""

    def __init__(self, inputs: int, draws: int) -> None:
        self.slices = min(256, math.isqrt(draws))
        self.counts = np.zeros((inputs, self.slices))
        self.sums = np.zeros((inputs, self.slices))
        self.squares = 0.0
        self.origin: float | None = None

    def add(self, points: Floats, values: Floats) -> None:
        if self.origin is None:
            self.origin = float(values[0])  # keeps a narrow spread from cancelling
        values = values - self.origin
        self.squares += float(np.square(values).sum())
        for row, slices in enumerate((points * self.slices).astype(np.intp)):
            self.counts[row] += np.bincount(slices, minlength=self.slices)
            self.sums[row] += np.bincount(slices, weights=values, minlength=self.slices)

    def shares(self) -> list[float]:
        draws = self.counts[0].sum()
        centre = self.sums[0].sum() ** 2 / draws
        total = self.squares - centre
        if total <= 1e-20 * draws:
            return [0.0] * len(self.sums)
        if len(self.sums) == 1:
            return [1.0]
        between = (self.sums**2 / np.maximum(self.counts, 1)).sum(axis=1) - centre
        return [float(share) for share in np.clip(between / total, 0, 1)]


def _check_sampling(draws: int, seed: int) -> None:
    problems = []
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        remedy = f"Give {FEWEST_DRAWS} to {MOST_DRAWS:,} draws."
        problems.append(Problem("This is out of range.", remedy, column="--draws", value=str(draws)))
    if seed < 0:
        problems.append(
            Problem("This cannot be negative.", "Give 0 or more.", column="--seed", value=str(seed))
        )
    if problems:
        raise InputError(*problems)


def _check_draws(design: Design, draws: Mapping[Input, Floats]) -> None:
    """Clipping an impossible draw would silently change the distribution, so it is refused."""
    drawn = design.drawn(draws)
    rules: list[tuple[str, str, object]] = [
        (name, "lie above 100 %", getattr(drawn, name) > 1)
        for name in ("beta", "partial_coverage", "proof_coverage")
    ]
    above = np.minimum(drawn.partial_coverage, 1) > drawn.proof_coverage
    rules.append(("partial_coverage", "lie above the proof coverage", above))
    partial, overhaul = drawn.partial_interval_hours, drawn.overhaul_hours
    for interval in drawn.by_channel("interval_hours"):
        if partial is not None:
            rules.append(("partial_interval_hours", "lie above the proof-test interval", partial > interval))
        if overhaul is not None:
            rules.append(("interval_hours", "lie above the overhaul interval", interval > overhaul))
        rules.append(("interval_hours", "are shorter than an hour", interval < 1))
    if partial is not None:
        rules.append(("partial_interval_hours", "are shorter than an hour", partial < 1))
    remedy = "Narrow the distributions; uniform and triangular have firm limits."
    problems = [
        Problem(f"Some draws of the {FIELDS[name].words} {what}.", remedy, column=f"--{FIELDS[name].option}")
        for name, what, is_broken in rules
        if np.any(np.asarray(is_broken))
    ]
    if problems:
        raise InputError(*dict.fromkeys(problems))
