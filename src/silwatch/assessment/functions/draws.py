"""Quasi-random draws of the groups' rates, and the spread of PFD that follows (Kodoth and Shibutani, 5).

One draw of a group's rate serves all its tags in all functions.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from scipy import special

from silwatch.assessment.functions.results import FunctionUncertainty
from silwatch.methods.distributions import Floats, gamma_quantiles
from silwatch.methods.gamma import Gamma
from silwatch.methods.halton import scrambled_halton
from silwatch.methods.pfd.bands import BAND_LIMITS, Measure
from silwatch.methods.pfd.interpolation import Factors
from silwatch.methods.pfd.uncertainty import probability_errors, summarise

# A function takes the first of these numbers of draws that leaves no more than the largest error.
COUNTS = (4096, 16_384, 65_536)
_LARGEST_ERROR = 0.003
# A short table of quantiles is accurate enough here, and a plant needs one for each group.
_TABLE_STEPS = 448


class GroupRate(NamedTuple):
    """A group's DU rate, and the distribution that its draws come from."""

    per_hour: float
    distribution: Gamma


def coordinates(meetings: Iterable[Sequence[str]]) -> dict[str, int]:
    """Each group's coordinate of the Halton sequence, given the groups that meet in each function.

    Groups that meet take different coordinates. Others may share one, which keeps every function on the
    first and most even coordinates however large the plant. The order of the tables' rows plays no part.
    """
    neighbours: dict[str, set[str]] = {}
    for groups in meetings:
        for group in groups:
            neighbours.setdefault(group, set()).update(groups)
    places: dict[str, int] = {}
    for group in sorted(neighbours):
        taken = {places.get(other) for other in neighbours[group]}
        places[group] = next(free for free in itertools.count() if free not in taken)
    return places


def rate_factors(rate: GroupRate, count: int, coordinate: int, seed: int) -> Factors:
    """The first `count` draws over the rate itself. The cumulative hazard goes with them at any shape."""
    return (_few_factors if count <= COUNTS[0] else _many_factors)(rate, count, coordinate, seed)


def are_enough(pfd: Floats, target: float | None) -> bool:
    """Whether these draws give the probability of meeting the target within 0.01."""
    return target is None or probability_errors(pfd, target, limits=())[-1] <= _LARGEST_ERROR


def function_uncertainty(
    pfd: Floats, factors: Mapping[str, Factors], target: float | None, measure: Measure
) -> tuple[FunctionUncertainty, float | None]:
    """The spread of the drawn PFD or PFH, and the probability that it meets the target.

    `factors` are those of the first draws, by group.
    """
    ordered = pfd.copy()
    spread = summarise(ordered, target, limits=BAND_LIMITS[measure])
    crossed = [limit for limit in BAND_LIMITS[measure] if ordered[0] < limit <= ordered[-1]]
    return FunctionUncertainty(
        mean=spread.mean,
        p05=spread.p05,
        p50=spread.p50,
        p70=spread.p70,
        p95=spread.p95,
        sil_bands=spread.band_probabilities,
        sampling_error=max(probability_errors(pfd, target, limits=crossed)),
        draws=len(pfd),
        driver=_driver(pfd[: COUNTS[0]], factors),
    ), spread.probability_meets_target


def _driver(pfd: Floats, factors: Mapping[str, Factors]) -> str | None:
    """The group whose rate correlates most with the PFD."""
    moved = pfd - pfd[0]  # so that a PFD that never moves has no driver
    strengths = {group: float(moved @ each.standardised) for group, each in factors.items()}
    strongest = max(strengths, key=strengths.__getitem__)
    return strongest if strengths[strongest] > 0 else None


def _factors(rate: GroupRate, count: int, coordinate: int, seed: int) -> Factors:
    scores = _scores(coordinate, max(count, COUNTS[0]), seed)
    return Factors(gamma_quantiles(rate.distribution, scores, steps=_TABLE_STEPS)[:count] / rate.per_hour)


_few_factors, _many_factors = functools.lru_cache(2048)(_factors), functools.lru_cache(256)(_factors)


@functools.lru_cache(maxsize=64)
def _scores(coordinate: int, count: int, seed: int) -> Floats:
    scores: Floats = special.ndtri(scrambled_halton(coordinate, count, seed=seed))
    return scores
