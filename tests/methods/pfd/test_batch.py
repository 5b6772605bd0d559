import numpy as np
import pytest

from silwatch.methods.pfd.batch import exact_draws
from silwatch.methods.pfd.design import Design
from silwatch.methods.pfd.exact import average_pfd
from silwatch.methods.pfd.schedule import in_blocks
from silwatch.methods.pfd.wu import wu_pfd

DRAWS = 3


def random_design(random):
    """A design with a random half of all features, and draws of a random part of its inputs."""

    def maybe():
        return random.random() < 0.5

    channels = int(random.choice([1, 2, 2, 3, 3, 4, 8]))
    fields = {
        "rate": 10 ** random.uniform(-8, -3.5),
        "interval_hours": 8760.0,
        "beta": 0.05,
        "staggered": maybe(),
    }
    unlike, uncertain = {}, ["rate", "interval_hours", "beta"]
    if maybe():
        fields |= {"partial_interval_hours": random.choice([2190.0, 3000.0]), "partial_coverage": 0.5}
        uncertain += ["partial_interval_hours", "partial_coverage"]
    if maybe():
        fields |= {
            "dd_rate": 1e-5,
            "beta_d": 0.02,
            "mttr_hours": 8.0,
            "mrt_hours": random.choice([24.0, 4000.0]),
        }
    if maybe():
        fields |= {"shape": random.choice([0.3, 0.7, 1, 1.3, 2, 5]), "proof_coverage": 0.8}
        fields |= random.choice(
            [
                {"overhaul_hours": 43800.0},
                {"horizon_intervals": 3},
                {"overhaul_hours": 20000.0, "horizon_hours": 5e4},
            ]
        )
        uncertain.append("proof_coverage")
        if maybe() and channels > 1:
            unlike["shape"] = tuple(random.choice([0.5, 1, 1.5, 3], channels).tolist())
    for name in ("rate", "interval_hours"):
        if maybe() and maybe() and channels > 1:
            unlike[name] = tuple((fields[name] * random.choice([0.5, 1, 1.5], channels)).tolist())
    design = Design(
        required=int(random.integers(1, channels + 1)), channels=channels, unlike=unlike, **fields
    )
    if maybe() and "partial_coverage" not in fields:
        design, uncertain = design.changed(beta=0.0), [name for name in uncertain if name != "beta"]
    chosen = [name for name in uncertain if maybe()] or ["rate"]
    return design, {
        (name, 0 if name in unlike else None): design.by_channel(name)[0] * random.uniform(0.85, 1.15, DRAWS)
        for name in chosen
    }


def one_by_one(design, draws):
    return [design.drawn({key: each[n].item() for key, each in draws.items()}) for n in range(DRAWS)]


@pytest.mark.parametrize("seed", range(6))
def test_draws_agree_with_the_exact_method_taken_one_design_at_a_time(seed):
    random = np.random.default_rng(seed)
    for _ in range(40):
        design, draws = random_design(random)
        expected = [average_pfd(single.system()) for single in one_by_one(design, draws)]
        assert exact_draws(design, draws) == pytest.approx(expected, rel=1e-5, abs=0), (design, draws)


def test_wu_gives_the_same_for_draws_as_for_single_designs():
    tests = {"interval_hours": 8760, "partial_interval_hours": 2190, "partial_coverage": 0.75}
    design = Design(required=1, channels=2, rate=4e-6, shape=2, horizon_hours=43800, **tests)
    draws = {(name, None): value * np.array([0.6, 1.0, 1.3]) for name, value in tests.items()}
    expected = [wu_pfd(single) for single in one_by_one(design, draws)]
    assert in_blocks(wu_pfd, design, draws, span_hours=43800) == pytest.approx(expected, rel=1e-9, abs=0)
