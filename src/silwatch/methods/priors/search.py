"""Searches in one positive variable. Every assessment runs them, and `scipy.optimize` is slow to import."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def falling_root(function: Callable[[Floats], Floats], low: Floats | float, high: Floats | float) -> Floats:
    """Where a falling function crosses zero between `low` and `high`, element by element."""
    left, right = np.log(low), np.log(high)
    for _ in range(56):
        middle = (left + right) / 2
        above = function(np.exp(middle)) > 0
        left, right = np.where(above, middle, left), np.where(above, right, middle)
    root: Floats = np.exp((left + right) / 2)
    return root


def highest_point(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Where a function is largest. A grid over the whole range comes first, as there may be two peaks."""
    for _ in range(5):
        grid = np.geomspace(low, high, 101)
        best = int(np.argmax(function(grid)))
        low, high = float(grid[max(best - 1, 0)]), float(grid[min(best + 1, len(grid) - 1)])
    return float(grid[best])
