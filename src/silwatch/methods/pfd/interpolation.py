"""PFDavg for many draws of a few rates, from its exact values at a few of them.

In the factors on the hazards PFDavg is a sum of exponentials, which a Chebyshev polynomial of low degree
matches to rounding. A draw for which the polynomial's error is not negligible is integrated itself.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from silwatch.errors import refuse
from silwatch.methods.pfd.integrand import Integrand, alike
from silwatch.methods.pfd.kernel import Floats

_ROUNDING = 1e-14
_HIGHEST_DEGREE = 40
_BLOCK = 1 << 12
# So few values of PFD(t) cost less than fitting a polynomial does.
_FEW_VALUES = 1 << 12
# Multiplications in one matrix product. BLAS spreads a larger one over threads, at a loss.
_PRODUCT = 1 << 18


class Factors:
    """One source's scale in each draw. Give the same object again, and what follows from it is reused."""

    def __init__(self, values: ArrayLike) -> None:
        self.values: Floats = np.asarray(values, dtype=float)
        if not np.all(np.isfinite(self.values) & (self.values >= 0)):
            raise refuse("A scale must be zero or more, and finite.")
        self.smallest = float(self.values.min(initial=math.inf))
        self.largest = float(self.values.max(initial=0.0)) or 1.0
        self._first_block = np.empty((0, 0))

    @functools.cached_property
    def standardised(self) -> Floats:
        """The values about their mean, as a vector of length 1; zero if they are all the same."""
        centred: Floats = self.values - self.values.mean()
        return centred / (math.sqrt(centred @ centred) or math.inf)

    def polynomials(self, count: int, first: int) -> Floats:
        """The first `count` Chebyshev polynomials, at the block of draws that begins with `first`."""
        if first or len(rows := self._first_block) < count:
            rows = _polynomials(self.values[first : first + _BLOCK] * (2 / self.largest) - 1, count)
            if not first:
                self._first_block = rows
        return rows[:count]


def average_draws(
    integrand: Integrand, factors: Mapping[str, Factors], *, tolerance: float, spare_degrees: int = 0
) -> Floats:
    """The system's average for each draw within a relative `tolerance`, by whichever way is cheaper."""
    scales = {source: each.values for source, each in factors.items()}
    largest = {source: each.largest for source, each in factors.items()}
    count = len(next(iter(scales.values())))
    if count * integrand.grid.offsets.size <= _FEW_VALUES:
        return integrand.draws(scales, count)
    degrees = _degrees(integrand, largest, truncation=tolerance / 100)
    if degrees and spare_degrees:
        degrees = {source: degree + spare_degrees for source, degree in degrees.items()}
    if degrees is None or 2 * math.prod([degree + 1 for degree in degrees.values()]) > count:
        return integrand.draws(scales, count)
    coefficients, error = _fit(integrand, degrees, largest)
    averages = np.empty(count)
    for first in range(0, count, _BLOCK):
        terms = [factors[source].polynomials(degree, first) for source, degree in degrees.items()]
        _evaluate(coefficients, terms, out=averages[first : first + _BLOCK])
    if averages.min() * tolerance <= error:
        doubtful = np.flatnonzero(averages * tolerance <= error)
        averages[doubtful] = integrand.draws(
            {s: scale[doubtful] for s, scale in scales.items()}, doubtful.size
        )
    return np.minimum(averages, integrand.ceiling, out=averages)


def _degrees(
    integrand: Integrand, largest: Mapping[str, float], *, truncation: float
) -> dict[str, int] | None:
    """The degree for each source, highest first; None where no polynomial will do."""
    hazards, failures = dict.fromkeys(largest, 0.0), dict.fromkeys(largest, 1)
    for subsystem in integrand.parts:
        channels, items = subsystem.channels, subsystem.components
        sources = {item.component.source for item in items}
        needed = len(channels) - subsystem.required + 1
        if needed > 1 and subsystem.beta and len(sources) > 1 and not alike(channels):
            return None  # common cause takes roots of the scales
        for item in items:
            if (source := item.component.source) in largest:
                peak = integrand.grid.peak_hazard(item.calendar)
                hazards[source] += peak * float(item.strength({})) * largest[source]
                failures[source] = max(failures[source], needed)
    degrees = {}
    for source, hazard in hazards.items():
        # The Chebyshev coefficients of exp(−hazard · x) on (0, 1) are below 2 (hazard / 4)^n / n!.
        extra, term = 1, hazard / 4
        while term > truncation and extra < _HIGHEST_DEGREE:
            extra += 1
            term *= hazard / 4 / extra
        if term > truncation:
            return None
        degrees[source] = failures[source] + extra
    return dict(sorted(degrees.items(), key=lambda pair: -pair[1]))


def _fit(
    integrand: Integrand, degrees: Mapping[str, int], largest: Mapping[str, float]
) -> tuple[Floats, float]:
    """The coefficients below the `degrees`, in the order of the sources' axes, and a bound on their error.

    That is the size of the last coefficients, once for leaving them out and once for all that would follow.
    """
    nodes, lasts = _mesh(tuple(degrees.values()))
    scales = {source: row * largest[source] for source, row in zip(degrees, nodes, strict=True)}
    coefficients = integrand.draws(scales, len(lasts))
    error = _ROUNDING * float(coefficients.max())
    for degree in degrees.values():  # each turn transforms the first axis, and puts it last
        coefficients = coefficients.reshape(degree + 1, -1).T @ _basis(degree)[1].T
    error += 2 * float(np.abs(coefficients.ravel()) @ lasts)
    return coefficients.ravel()[lasts == 0], error


def _evaluate(coefficients: Floats, polynomials: list[Floats], *, out: Floats) -> None:
    first, *others = polynomials
    matrix = coefficients.reshape(len(first), -1).T
    step = max(_PRODUCT // coefficients.size, 64)
    for start in range(0, len(out), step):
        block = slice(start, start + step)
        values = matrix @ first[:, block]
        for terms in others:
            values = np.einsum("ijn,in->jn", values.reshape(len(terms), -1, values.shape[1]), terms[:, block])
        out[block] = values[0]


@functools.lru_cache(maxsize=512)
def _mesh(degrees: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The points of the fit on (0, 1), a row for each axis; and on how many axes each is the last."""
    places = np.indices([degree + 1 for degree in degrees]).reshape(len(degrees), -1)
    nodes = [(_basis(degree)[0][row] + 1) / 2 for degree, row in zip(degrees, places, strict=True)]
    return np.array(nodes), (places == np.array(degrees)[:, None]).sum(axis=0, dtype=np.float64)


def _polynomials(points: Floats, count: int) -> Floats:
    """A row for each of the first Chebyshev polynomials. In place, it is quicker than `chebvander`."""
    rows, twice = np.empty((count, len(points))), points + points
    rows[0], rows[1] = 1.0, points
    for degree in range(2, count):
        row = np.multiply(twice, rows[degree - 1], out=rows[degree])
        row -= rows[degree - 2]
    return rows


@functools.cache
def _basis(degree: int) -> tuple[Floats, Floats]:
    """Chebyshev points on (−1, 1), and the matrix from the values there to the coefficients."""
    points = chebyshev.chebpts1(degree + 1)
    return points, np.linalg.inv(chebyshev.chebvander(points, degree)).astype(np.float64)
