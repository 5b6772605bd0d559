"""The model of the exact method, written plainly: one time at a time, under SciPy's adaptive quadrature.

It shares no arithmetic with the engine. Channel states are enumerated, and tests are lists of times.
"""

import functools
import itertools
import math
import random
from bisect import bisect_right

from scipy.integrate import quad

from silwatch.methods.pfd.system import Component, Subsystem, System


class Life:
    """A component's tests and renewals up to `end`. Given `tests`, as (time, proof), only those are done.

    It then replaced a component that was new at `origin`.
    """

    def __init__(self, c, end, tests=None, origin=None):
        def every(period, phase):
            if period is None:
                return []
            first = min(0, math.floor((-c.age_hours - c.mrt_hours - phase) / period) - 2)
            return [phase + k * period for k in range(first, math.floor((end - phase) / period) + 1)]

        self.c, self.new = c, -c.age_hours
        overhauls = every(c.overhaul_hours, self.new)
        self.renewals = [t for t in overhauls if t >= self.new] or [self.new]
        if tests is None:
            proofs = overhauls + every(c.interval_hours, c.offset_hours)
            partials = proofs + every(c.partial_interval_hours, c.offset_hours)
        else:
            overhauls = self.renewals[1:]
            self.renewals = [
                t for t in every(c.overhaul_hours, origin) if origin <= t < self.new
            ] + self.renewals
            proofs, partials = [t for t, proof in tests if proof], [t for t, _ in tests]
        fractions = (c.partial_coverage, c.proof_coverage - c.partial_coverage, 1 - c.proof_coverage)
        self.shares = [
            (f, sorted(ts)) for f, ts in zip(fractions, (partials, proofs, overhauls), strict=True)
        ]

    def events(self):
        return self.renewals + [t + self.c.mrt_hours for _, times in self.shares for t in times]

    def cleared(self, t):
        """(share, the time since which its failures are still there)"""
        places = [bisect_right(times, t - self.c.mrt_hours) for _, times in self.shares]
        return [
            (f, ts[p - 1] if p else self.new) for (f, ts), p in zip(self.shares, places, strict=True) if f
        ]

    def rate(self, t):
        c = self.c
        if c.shape == 1:
            return c.rate
        life = bisect_right(self.renewals, t)
        age = t - self.renewals[life - 1] if life else 0
        return c.shape * c.rate * (c.rate * age) ** (c.shape - 1) if age > 0 else 0.0

    def hazard(self, a, b):
        c = self.c
        if c.shape == 1:
            return c.rate * (b - a)
        return sum(
            (c.rate * (min(b, over) - new)) ** c.shape - (c.rate * (max(a, new) - new)) ** c.shape
            for new, over in itertools.pairwise([*self.renewals, math.inf])
            if new < b and over > a
        )


def integral(f, a, b, breaks=()):
    """In the fourth root of the time since each break, which tames the infinite hazard rate at age 0."""
    edges = [a, *sorted({t for t in breaks if a + 1e-7 < t < b - 1e-7}), b]
    return sum(
        quad(
            lambda x, lo=lo: 4 * x**3 * f(lo + x**4),
            0,
            (hi - lo) ** 0.25,
            epsabs=0,
            epsrel=1e-8,
            full_output=1,
        )[0]
        for lo, hi in itertools.pairwise(edges)
        if hi - lo > 1e-7
    )


def subsystem_curve(subsystem, channels):
    """PFD(t), where `channels` hold a `Life` for each component."""
    count, required = len(channels), subsystem.required
    beta, beta_d = (subsystem.beta, subsystem.beta_d) if required < count else (0, 0)
    detected = [sum(life.c.dd_rate * life.c.mttr_hours for life in channel) for channel in channels]
    failed_states = [
        state for state in itertools.product((0, 1), repeat=count) if count - sum(state) < required
    ]
    renewals = [t for channel in channels for life in channel for t in life.renewals]

    def mean_rate(u):
        return math.prod(sum(life.rate(u) for life in channel) ** (1 / count) for channel in channels)

    @functools.cache
    def common_left(a, b, cleared):
        """The common-cause hazard from a to b that fewer than M channels are rid of."""
        held = []
        for channel, lasts in zip(channels, cleared, strict=True):
            weights = [life.hazard(a, b) for life in channel]
            fractions = [sum(f for f, last in own if last <= a) for own in lasts]
            held.append(sum(w * f for w, f in zip(weights, fractions, strict=True)) / (sum(weights) or 1))
        fraction = sorted(held)[required - 1]
        return fraction * integral(mean_rate, a, b, renewals) if fraction else 0.0

    def pfd(t):
        cleared = tuple(tuple(tuple(life.cleared(t)) for life in channel) for channel in channels)
        down = []
        for channel, lasts, d in zip(channels, cleared, detected, strict=True):
            pairs = zip(channel, lasts, strict=True)
            hidden = sum(f * life.hazard(last, t) for life, own in pairs for f, last in own)
            down.append(-math.expm1(-(1 - beta) * hidden - (1 - beta_d) * d))
        own = sum(
            math.prod(q if s else 1 - q for q, s in zip(down, state, strict=True)) for state in failed_states
        )
        common = beta_d * math.prod(detected) ** (1 / count)
        if beta:
            bounds = sorted({t, *(last for lasts in cleared for item in lasts for _, last in item)})
            common += beta * sum(common_left(a, b, cleared) for a, b in itertools.pairwise(bounds))
        return own - math.expm1(-common) * (1 - own)

    return pfd


def plain_curve(system, end, tests=None):
    """PFD(t), and the times at which it jumps or bends. `tests` go with `system.components`."""
    recorded = iter(tests or itertools.repeat(None))
    origin = -max(c.age_hours for c in system.components)
    lives = [
        [[Life(c, end, next(recorded), origin) for c in ch] for ch in s.channels] for s in system.subsystems
    ]
    curves = [subsystem_curve(*pair) for pair in zip(system.subsystems, lives, strict=True)]
    events = [t for channels in lives for channel in channels for life in channel for t in life.events()]
    return lambda t: functools.reduce(lambda p, q: p + q - p * q, (curve(t) for curve in curves)), events


def plain_average(system, start, end, tests=None):
    curve, events = plain_curve(system, end, tests)
    return integral(curve, start, end, events) / (end - start)


def random_component(rng, source=""):
    """Each feature is present about half the time."""
    interval = rng.choice([4380.0, 6570.0, 8760.0, 10_000.0])
    partial = rng.choice([None, interval / 2, 3000.0])
    proof_coverage = rng.choice([1.0, rng.uniform(0.6, 1)])
    return Component(
        rate=10 ** rng.uniform(-7, -3.7),
        interval_hours=interval,
        shape=rng.choice([1.0, 1.0, rng.uniform(0.6, 1), rng.uniform(1, 4)]),
        partial_interval_hours=partial,
        partial_coverage=rng.uniform(0, proof_coverage) if partial else 0.0,
        proof_coverage=proof_coverage,
        overhaul_hours=rng.choice([None, 10_000.0, 2 * interval]),
        offset_hours=rng.choice([0.0, 0.0, 1000.0]),
        age_hours=rng.choice([0.0, 25_000.0]),
        dd_rate=rng.choice([0.0, 10 ** rng.uniform(-7, -5)]),
        mttr_hours=24.0,
        mrt_hours=rng.choice([0.0, 0.0, 168.0]),
        source=source,
    )


def random_subsystem(rng, count):
    """Its channels are made of up to three kinds of component, so some are alike."""
    kinds = [random_component(rng, source) for source in "ABC"[: rng.randint(1, 3)]]
    return Subsystem(
        required=rng.randint(1, max(1, count - rng.randint(0, 1))),
        channels=tuple(tuple(rng.choices(kinds, k=rng.choice([1, 1, 2]))) for _ in range(count)),
        beta=rng.choice([0.0, 0.02, 0.2]),
        beta_d=rng.choice([0.0, 0.05]),
    )


def random_system(seed):
    """Seeds take N from 1 to 8 in turn."""
    rng = random.Random(seed)
    counts = [seed % 8 + 1, *rng.choice([[], [1], [2]])]
    return System(subsystems=tuple(random_subsystem(rng, count) for count in counts), horizon_hours=11_000.0)
