"""A tag's tests and failures as lifetimes.

A failure that a test finds happened some time since the test before. Repair leaves the age as it was, so
the next spell enters late, at the age of the repair. An overhaul starts the age again.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Spell = tuple[float, float, float]
"""Entry, lower and upper, as in `Lifetimes`."""


@dataclass(frozen=True, kw_only=True)
class History:
    """All are ages in days. The records run from `start` to `end`; `tests` and `failures` are sorted.

    `tests` are the recorded proof tests, those before `start` too. With `ends_at_test` the tag's state at
    `end` is known. A test up to `lag` before a failure's date may be the one that found it.
    """

    start: float
    end: float
    ends_at_test: bool
    tests: Sequence[float]
    failures: Sequence[float]
    interval: float
    overhaul: float | None
    lag: float


def spells(history: History) -> Iterator[Spell]:
    """The tag's spells between failures and overhauls."""
    entry = _first_known_working(history)
    for found in history.failures:
        upper = max(found, entry + 1)  # dates are whole days, and a failure needs some time
        yield from _by_life(entry, _last_known_working(history, entry, found), upper, history.overhaul)
        entry = upper
    end = history.end if history.ends_at_test else history.end - history.interval / 2
    if end > entry and history.end > history.start:
        yield from _by_life(entry, end, math.inf, history.overhaul)


def _first_known_working(history: History) -> float:
    """The last test before the records begin: a failure after it is found within them."""
    start, tests, interval = history.start, history.tests, history.interval
    if earlier := bisect.bisect_left(tests, start):
        return tests[earlier - 1]
    if tests:
        return max(tests[0] - interval * ((tests[0] - start) // interval + 1), 0.0)
    return max(start - interval / 2, 0.0)


def _last_known_working(history: History, entry: float, found: float) -> float:
    """The test before the one that found the failure: recorded, or else assumed one interval earlier."""
    if earlier := bisect.bisect_left(history.tests, found - history.lag):
        return max(history.tests[earlier - 1], entry)
    assumed = found - history.interval
    return assumed if assumed > entry + history.interval / 2 else entry


def _by_life(entry: float, lower: float, upper: float, overhaul: float | None) -> Iterator[Spell]:
    """Cut a spell at the overhauls. Their dates are nominal, so an interval goes where most of it lies."""
    if overhaul is None:
        yield entry, lower, upper
        return
    last = math.ceil((lower if math.isinf(upper) else (lower + upper) / 2) / overhaul) - 1
    for life in range(int(entry // overhaul), last):
        if (worked := min(lower - life * overhaul, overhaul)) > max(entry - life * overhaul, 0.0):
            yield max(entry - life * overhaul, 0.0), worked, math.inf
    renewed = last * overhaul
    yield max(entry - renewed, 0.0), max(lower - renewed, 0.0), upper - renewed
