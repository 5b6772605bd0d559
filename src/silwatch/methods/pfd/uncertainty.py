"""The spread of PFDavg when inputs are uncertain (Kodoth and Shibutani 2019, section 5).

The draws are scrambled Halton points. The scatter between 16 blocks of them gives the sampling error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field

import numpy as np

from silwatch.methods.distributions import Distribution, Floats, quantiles
from silwatch.methods.halton import scrambled_halton
from silwatch.methods.pfd.bands import LOWER_LIMITS, meets_target
from silwatch.methods.pfd.design import Input
from silwatch.methods.pfd.kernel import Values
from silwatch.serialise import INTERNAL

_BLOCKS = 16
_CHUNK = 2**14
_BINS_PER_DECADE = 10


@dataclass(frozen=True)
class Uncertainty:
    """The distribution of PFDavg. `band_probabilities[n]` is for the band of SIL n."""

    mean: float
    p05: float
    p50: float
    p70: float
    p95: float
    band_probabilities: tuple[float, ...]
    probability_meets_target: float | None


@dataclass(frozen=True)
class Driver:
    """The share of the variance of log PFD that knowing this input alone would remove."""

    input: str
    channel: int | None
    share: float


@dataclass(frozen=True)
class Propagated(Uncertainty):
    """With one standard error of each figure, and the `drivers` of the spread, largest first."""

    sampling_error: Uncertainty
    drivers: tuple[Driver, ...]
    draws: int
    seed: int
    histogram: tuple[tuple[float, float, float], ...] = field(metadata=INTERNAL, repr=False)


def summarise(pfd: Floats, target: float | None, *, limits: Sequence[float] = LOWER_LIMITS) -> Uncertainty:
    """The distribution of drawn PFDs, or of PFHs with their bands' `limits`. `pfd` is sorted in place."""
    pfd.sort()
    count = len(pfd)
    p05, p50, p70, p95 = [pfd.item(int(share * count)) for share in (0.05, 0.5, 0.7, 0.95)]
    below = [count, *pfd.searchsorted(limits).tolist(), 0]
    bands = tuple([(below[band] - below[band + 1]) / count for band in range(5)])
    meeting = None if target is None else int(np.count_nonzero(meets_target(pfd, target))) / count
    return Uncertainty(float(pfd.mean()), p05, p50, p70, p95, bands, meeting)


def probability_errors(pfd: Floats, target: float | None, *, limits: Sequence[float]) -> list[float]:
    """The standard errors of the probabilities of the bands between `limits`, and last of meeting the target.

    They err on the high side where the blocks are stretches of one sequence.
    """
    blocks = _blocks(pfd)
    below = np.empty((len(limits) + 2, _BLOCKS))
    below[0] = blocks.shape[1]
    for row, limit in enumerate([*limits, target or 0.0], 1):
        below[row] = np.add.reduce(meets_target(blocks, limit), axis=1, dtype=np.int32)
    below[:-2] -= below[1:-1].copy()
    return _standard_errors(below / blocks.shape[1])


def propagate(
    inputs: Mapping[Input, Distribution],
    formula: Callable[[Mapping[Input, Floats]], Values],
    *,
    target: float | None,
    draws: int,
    seed: int,
    limits: Sequence[float] = LOWER_LIMITS,
) -> Propagated:
    """Push independent draws of the inputs through a vectorised `formula`, a chunk at a time.

    Each block is scrambled anew, so the blocks are independent.
    """
    keys = sorted(inputs, key=str)  # the order in which they were given must not matter
    pfd, strata, size = np.empty(draws), _Strata(len(keys), draws), draws // _BLOCKS
    for replicate, first in enumerate(range(0, draws, size)):
        block = pfd[first : first + size]
        rows = [scrambled_halton(n, len(block), seed=seed, replicate=replicate) for n in range(len(keys))]
        for start in range(0, len(block), _CHUNK):
            chunk, points = block[start : start + _CHUNK], np.array([r[start : start + _CHUNK] for r in rows])
            chunk[:] = formula({k: quantiles(inputs[k], row) for k, row in zip(keys, points, strict=True)})
            strata.add(points, np.log(np.maximum(chunk, 1e-300)))
    *bands, meeting = probability_errors(pfd, target, limits=limits)
    figures = np.array([astuple(summarise(block, None))[:5] for block in _blocks(pfd)])
    mean, p05, p50, p70, p95 = _standard_errors(figures.T)
    drivers = [
        Driver(name, None if channel is None else channel + 1, share)
        for (name, channel), share in zip(keys, strata.shares(), strict=True)
    ]
    return Propagated(
        **vars(summarise(pfd, target, limits=limits)),
        sampling_error=Uncertainty(
            mean, p05, p50, p70, p95, tuple(bands), None if target is None else meeting
        ),
        drivers=tuple(sorted(drivers, key=lambda driver: -driver.share)),
        draws=draws,
        seed=seed,
        histogram=_histogram(pfd),
    )


def _blocks(pfd: Floats) -> Floats:
    return pfd[: len(pfd) // _BLOCKS * _BLOCKS].reshape(_BLOCKS, -1)


def _standard_errors(by_block: Floats) -> list[float]:
    errors: list[float] = (by_block.std(axis=1, ddof=1) / math.sqrt(_BLOCKS)).tolist()
    return errors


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
