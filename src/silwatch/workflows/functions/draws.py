"""Quasi-random draws of the groups' rates, and the spread of PFD that follows (Kodoth and Shibutani, 5)."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from silwatch.methods.distributions import Floats
from silwatch.methods.gamma import Gamma
from silwatch.methods.halton import scrambled_halton
from silwatch.methods.pfd.bands import LOWER_LIMITS
from silwatch.workflows.functions.results import FunctionUncertainty

# The scatter between this many stretches of the sequence gives a sampling error on the high side.
_STRETCHES = 16
_SCORES = np.linspace(-5.0, 5.0, 321)


class RateDraws:
    """One draw of a group's rate serves all its tags in all functions.

    Groups that meet in a function take different coordinates of the sequence. Others may share one,
    which keeps every function on the first and most even coordinates however large the plant.
    """

    def __init__(
        self, distributions: Mapping[str, Gamma], meetings: Iterable[Sequence[str]], seed: int
    ) -> None:
        self._distributions = distributions
        self._coordinates = _coordinates(meetings)
        self._seed = seed
        self._rates: dict[tuple[str, int], Floats] = {}

    def rates(self, groups: Sequence[str]) -> dict[str, Floats]:
        """The draws for a function with these groups. A longer series begins with the shorter one."""
        count = _count([self._coordinates[group] for group in groups])
        for group in groups:
            if (group, count) not in self._rates:
                places = _table_places(self._coordinates[group], count, self._seed)
                self._rates[group, count] = _gamma_quantiles(self._distributions[group], *places)
        return {group: self._rates[group, count] for group in groups}


def summarise(
    pfd: Floats, rates: Mapping[str, Floats], target: float | None
) -> tuple[FunctionUncertainty, float | None]:
    """The spread of the drawn PFD, and the probability that it is below the target."""
    limits = np.array([*LOWER_LIMITS, target or 0.0])
    below = (pfd.reshape(_STRETCHES, -1) < limits[:, None, None]).mean(axis=2)
    bands = -np.diff(below[:-1], axis=0, prepend=1.0, append=0.0)
    errors = np.vstack((bands, below[-1])).std(axis=1, ddof=1) / math.sqrt(_STRETCHES)
    places = np.array([0.05, 0.5, 0.7, 0.95]) * len(pfd) - 0.5
    p05, p50, p70, p95 = np.interp(places, np.arange(len(pfd)), np.sort(pfd)).tolist()
    spread = FunctionUncertainty(
        mean=float(pfd.mean()),
        p05=p05,
        p50=p50,
        p70=p70,
        p95=p95,
        sil_bands=tuple(bands.mean(axis=1).tolist()),
        sampling_error=float(errors.max()),
        draws=len(pfd),
        driver=_driver(pfd, rates),
    )
    return spread, None if target is None else float(below[-1].mean())


def _count(coordinates: Sequence[int]) -> int:
    """Enough draws that 0.01 in a probability is four standard errors. Later coordinates are less even."""
    if len(coordinates) == 1 or (len(coordinates) <= 3 and max(coordinates) < 4):
        return 4096
    return 16_384 if max(coordinates) < 8 else 32_768


def _driver(pfd: Floats, rates: Mapping[str, Floats]) -> str | None:
    """The group whose rate correlates most with the PFD."""
    centred = pfd - pfd.mean()
    strengths = {
        group: float((centred * rate).sum()) / (float(rate.std()) or math.inf)
        for group, rate in rates.items()
    }
    strongest = max(strengths, key=strengths.__getitem__)
    return strongest if strengths[strongest] > 0 else None


def _coordinates(meetings: Iterable[Sequence[str]]) -> dict[str, int]:
    """Greedy colouring, in an order that does not depend on that of the tables' rows."""
    neighbours: dict[str, set[str]] = {}
    for groups in meetings:
        for group in groups:
            neighbours.setdefault(group, set()).update(groups)
    coordinates: dict[str, int] = {}
    for group in sorted(neighbours):
        taken = {coordinates.get(other) for other in neighbours[group]}
        coordinates[group] = next(free for free in itertools.count() if free not in taken)
    return coordinates


@functools.lru_cache(maxsize=64)
def _table_places(coordinate: int, count: int, seed: int) -> tuple[NDArray[np.intp], Floats]:
    """The step of `_SCORES` that each draw's normal score lies in, and how far into it."""
    scores = special.ndtri(scrambled_halton(coordinate, count, seed=seed))
    places = np.interp(scores, _SCORES, np.arange(len(_SCORES)))
    steps = np.minimum(places.astype(np.intp), len(_SCORES) - 2)
    return steps, places - steps


def _gamma_quantiles(gamma: Gamma, steps: NDArray[np.intp], fractions: Floats) -> Floats:
    """Against the normal score the logarithm is nearly straight, so a short table does for all draws."""
    table = np.log(np.maximum(special.gammaincinv(gamma.shape, special.ndtr(_SCORES)), 1e-200))
    rates: Floats = np.exp(table[steps] + np.diff(table)[steps] * fractions) / gamma.hours
    return rates
