"""The exact method against two independent calculations, and the laws that it must obey."""

import random
from dataclasses import replace

import numpy as np
import pytest

from silwatch.methods.pfd.exact import average_pfd, exact_pfd, pfd_draws
from silwatch.methods.pfd.system import Component, Subsystem, System
from tests.methods.pfd.plain import plain_average, random_component, random_system
from tests.methods.pfd.test_exact import YEAR, close, like, unlike


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(64))
def test_random_systems_against_adaptive_quadrature(seed):
    system = random_system(seed)
    result = exact_pfd(system)
    assert result.pfd_avg == close(plain_average(system, 0, system.horizon_hours))
    last = result.intervals[-1]
    assert last.pfd_avg == close(plain_average(system, last.start_hours, last.end_hours))


def diagram(items, required, beta=0.0):
    """The same channels in RePyability."""
    repyability, surpyval = pytest.importorskip("repyability"), pytest.importorskip("surpyval")
    units = {
        f"channel {number}": {
            "reliability": surpyval.Exponential.from_params([item.rate])
            if item.shape == 1
            else surpyval.Weibull.from_params([1 / item.rate, item.shape]),
            "repairability": "instant",
            "inspection": {"interval": item.interval_hours, "offset": item.offset_hours},
        }
        for number, item in enumerate(items)
    }
    edges = [edge for name in units for edge in (("in", name), (name, "out"))]
    groups = [repyability.CCFGroup(list(units), repyability.BetaFactor(beta))] if beta else None
    return repyability.RepairableRBD(edges, units, k={"out": required}, ccf_groups=groups)


@pytest.mark.parametrize(("required", "channels"), [(m, n) for n in range(2, 5) for m in range(1, n)])
@pytest.mark.parametrize("rate", [3e-8, 5e-5])
def test_like_channels_with_common_cause_against_repyability(required, channels, rate):
    item = Component(rate=rate, interval_hours=YEAR)
    expected = diagram([item] * channels, required, 0.05).mean_unavailability()
    assert average_pfd(like(item, required, channels, beta=0.05)) == close(expected, 1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_unlike_and_staggered_channels_against_repyability(seed):
    rng = random.Random(seed)
    items = [
        Component(
            rate=10 ** rng.uniform(-7, -4),
            interval_hours=rng.choice([4380.0, 6570.0, YEAR]),
            offset_hours=rng.choice([0.0, 1000.0, 3000.0]),
        )
        for _ in range(seed % 8 + 1)
    ]
    required = rng.randint(1, len(items))
    assert average_pfd(unlike(required, *items)) == close(
        diagram(items, required).mean_unavailability(), 1e-6
    )


def test_ageing_in_the_first_interval_against_repyability():
    """After the first test the two differ by design: RePyability's repair makes an item new."""
    item = Component(rate=4e-5, interval_hours=YEAR, shape=2.5)
    expected = diagram([item] * 3, 2).mission_unavailability(YEAR)
    assert average_pfd(like(item, 2, 3, YEAR)) == close(expected, 1e-6)


def changed(system, change):
    subsystems = (
        replace(s, channels=tuple(tuple(map(change, channel)) for channel in s.channels))
        for s in system.subsystems
    )
    return replace(system, subsystems=tuple(subsystems))


def halved_partial(c):
    return replace(c, partial_interval_hours=c.partial_interval_hours and c.partial_interval_hours / 2)


def halved_proof(c):
    half = c.interval_hours / 2
    return c if (c.partial_interval_hours or 0) > half else replace(c, interval_hours=half)


def with_partial(c):
    added = replace(c, partial_interval_hours=1234.0, partial_coverage=c.proof_coverage / 2)
    return c if c.partial_interval_hours else added


@pytest.mark.parametrize("seed", range(40))
def test_added_tests_never_raise_the_pfd(seed):
    system = random_system(seed)
    for more_tests in (halved_partial, halved_proof, with_partial):
        assert average_pfd(changed(system, more_tests)) <= average_pfd(system) * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_an_added_identical_channel_never_raises_the_pfd(seed):
    rng = random.Random(seed)
    item, required, betas = (
        random_component(rng),
        rng.randint(1, 4),
        {"beta": rng.random(), "beta_d": rng.random()},
    )
    pfd = np.array(
        [average_pfd(like(item, required, count, 3 * YEAR, **betas)) for count in range(required, 9)]
    )
    assert (pfd[1:] <= pfd[:-1] * (1 + 1e-8)).all()


@pytest.mark.parametrize("seed", range(24))
def test_a_shape_of_1_is_the_limit_of_ageing(seed):
    """At an age beyond every interval, so that neither starts from new."""
    system = changed(random_system(seed), lambda c: replace(c, age_hours=25_000.0))
    constant, ageing = (
        average_pfd(changed(system, lambda c, a=a: replace(c, shape=a))) for a in (1, 1 + 1e-10)
    )
    assert ageing == close(constant, 1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_the_order_of_subsystems_channels_and_components_makes_no_difference(seed):
    system = random_system(seed)
    mirrored = (
        replace(s, channels=tuple(c[::-1] for c in s.channels[::-1])) for s in system.subsystems[::-1]
    )
    assert average_pfd(replace(system, subsystems=tuple(mirrored))) == close(average_pfd(system))


def assert_draws_are_exact(system, scales):
    pfd = pfd_draws(system, scales=scales)
    for draw in (pfd.argmin(), pfd.argmax(), 0, 1, 2):
        factors = {source: scale[draw] for source, scale in scales.items()}
        scaled = changed(
            system, lambda c, k=factors: replace(c, rate=c.rate * k.get(c.source, 1) ** (1 / c.shape))
        )
        assert pfd[draw] == close(average_pfd(scaled), 2e-8)


@pytest.mark.parametrize("seed", range(24))
def test_draws_of_random_systems_equal_single_evaluations(seed):
    system, rng = random_system(seed), np.random.default_rng(seed)
    sources = sorted({c.source for c in system.components})
    assert_draws_are_exact(system, {source: rng.gamma(2, 0.5, 1400) for source in sources[: 1 + seed % 3]})


@pytest.mark.parametrize("shape", [0.02, 1, 50])
@pytest.mark.parametrize("rate", [1e-8, 2e-6, 1e-3])
def test_interpolated_draws_hold_from_the_smallest_to_the_largest(shape, rate):
    """Without common cause a 1oo3 spans dozens of decades, far more than one polynomial can hold."""
    items = [Component(rate=rate, interval_hours=YEAR, source=source) for source in "AB"]
    system = System(subsystems=tuple(Subsystem(required=1, channels=((item,),) * 3) for item in items))
    rng = np.random.default_rng(1)
    assert_draws_are_exact(system, {s: np.maximum(rng.gamma(shape, 1 / shape, 5000), 1e-60) for s in "AB"})
