"""Who is at risk at each failure, as running sums: the bookkeeping of Cox's model with Efron's ties."""

from __future__ import annotations

import numpy as np

from silwatch.errors import refuse
from silwatch.methods.factors.levels import Floats, Indices, Mask

# Times this close, relative to their mean, differ only by rounding and are tied. R has the same figure.
_TIE_TOLERANCE = float(np.sqrt(np.finfo(float).eps))


class RiskSets:
    """Items watched over (entry, time]. Every sum over them takes time in proportion to their number.

    times     the distinct failure times; an item is at risk at `times[first:last]`
    failures  the rows that failed, in order of time; `slot` is each one's place in `times`
    fraction  k/d for the k-th of d tied failures: the share of the tied items that Efron counts as gone
    """

    def __init__(self, time: Floats, failed: Mask, entry: Floats | None = None) -> None:
        self.time, self.entry = _with_near_ties_joined(time, entry)
        self.failed = failed
        rows = np.flatnonzero(failed)
        self.failures: Indices = rows[np.argsort(self.time[rows], kind="stable")]
        self.times, self._starts, self.slot, self.tied = np.unique(
            self.time[self.failures], return_index=True, return_inverse=True, return_counts=True
        )
        self.fraction: Floats = (np.arange(len(rows)) - self._starts[self.slot]) / self.tied[self.slot]
        self.last = np.searchsorted(self.times, self.time, side="right")
        self.first = np.zeros_like(self.last)
        if self.entry is not None:
            self.first = np.searchsorted(self.times, self.entry, side="right")
        self._late = bool(self.first.any())
        self._has_ties = len(self.times) < len(rows)

    def at_risk(self, values: Floats) -> Floats:
        """For each of `times`, the sum of the items' `values` over those at risk."""
        if not self._late:
            return self._beyond(self.last, values)
        # Those yet to enter are subtracted, and may dwarf those at risk. Sums of the coarse part are exact.
        grid = np.ldexp(1.0, int(np.frexp(np.abs(values).sum())[1]) - 51)
        coarse = np.round(values / grid) * grid
        high, low = (
            self._beyond(self.last, part) - self._beyond(self.first, part)
            for part in (coarse, values - coarse)
        )
        return high + low

    def over_items(self, values: Floats) -> Floats:
        """For each failure, the sum of the items' `values` over Efron's risk set."""
        if not self._has_ties:
            return self.at_risk(values)
        tied = self.per_time(values[self.failures])
        return np.asarray(self.at_risk(values)[self.slot] - self.fraction * tied[self.slot])

    def over_failures(self, values: Floats) -> Floats:
        """For each item, the sum of the failures' `values` over the risk sets that it is in."""
        running = np.concatenate([[0.0], np.cumsum(self.per_time(values))])
        sums: Floats = running[self.last] - running[self.first]
        if self._has_ties:
            sums[self.failures] -= self.per_time(self.fraction * values)[self.slot]
        return sums

    def per_time(self, values: Floats) -> Floats:
        """For each of `times`, the sum of the failures' `values`."""
        return np.add.reduceat(values, self._starts) if self._has_ties else values

    def _beyond(self, positions: Indices, values: Floats) -> Floats:
        return np.cumsum(np.bincount(positions, values, len(self.times) + 1)[:0:-1], dtype=float)[::-1]


def _with_near_ties_joined(time: Floats, entry: Floats | None) -> tuple[Floats, Floats | None]:
    distinct, positions = np.unique(time if entry is None else np.append(time, entry), return_inverse=True)
    is_new = np.append(True, np.diff(distinct) > _TIE_TOLERANCE * np.abs(distinct).mean())
    joined = distinct[is_new][np.cumsum(is_new) - 1][positions]
    if entry is None:
        return joined, None
    if (joined[len(time) :] >= joined[: len(time)]).any():
        raise refuse("An item's time is not after its entry.", "Correct that row or take it out.")
    return joined[: len(time)], joined[len(time) :]
