import csv

import numpy as np
import pytest
from scipy import stats

from silwatch.errors import InputError
from silwatch.methods.gamma import Gamma
from silwatch.methods.priors import Facility, fleet_prior


def fit(failures, hours):
    return fleet_prior(
        [Facility(failures=int(x), hours=float(t)) for x, t in zip(failures, hours, strict=True)]
    )


def test_farley_pumps(reference):
    """Gaver & O'Muircheartaigh's pumps; R's MASS::glm.nb gives the same 0.8223 and 1,259 h."""
    with (reference / "data" / "farley-pumps.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    prior = fit([row["y"] for row in rows], [1000 * float(row["x"]) for row in rows])
    assert prior.shape == pytest.approx(0.8223, abs=5e-5)
    assert prior.hours == pytest.approx(1259, abs=0.5)


@pytest.mark.parametrize(
    ("failures", "hours", "expected"),
    [
        ([3, 14, 2, 9], [2.6e6, 3.1e6, 1.5e6, 4.2e6], (6.891214230, 2.878878248e6)),
        ([0, 1, 12, 0, 5], [2e5, 9e5, 1.1e6, 3e6, 4e5], (0.3851300476, 7.793303597e4)),
    ],
)
def test_the_fit_agrees_with_r(failures, hours, expected):
    """m <- MASS::glm.nb(x ~ offset(log(t))); c(m$theta, m$theta / exp(coef(m)))"""
    prior = fit(failures, hours)
    assert (prior.shape, prior.hours) == pytest.approx(expected, rel=1e-5)


def test_pooling_would_hide_the_spread():
    prior, pooled = fit([1, 10, 40], [1e6] * 3), Gamma(51, 3e6)
    assert prior.mean == pytest.approx(pooled.mean)  # with equal hours, the likelihood's mean is the average
    assert pooled.quantile(0.999) < 40e-6 < prior.quantile(0.95)


@pytest.mark.parametrize(
    ("failures", "hours"), [([3], [1e6]), ([2, 4, 6], [1e6, 2e6, 3e6]), ([0, 1], [5e5, 5e5])]
)
def test_without_visible_spread_it_is_worth_the_pooled_hours(failures, hours):
    assert fit(failures, hours) == Gamma(sum(failures), sum(hours))


def test_a_slight_spread_is_capped_too():
    """Variance 121 against mean 100 suggests a shape near 100² / 21, more than the 200 failures seen."""
    prior = fit([89, 111], [1e6, 1e6])
    assert (prior.shape, prior.hours) == pytest.approx((200, 2e6))


def test_a_fleet_without_failures_is_not_perfect():
    assert fit([0, 0], [1e6, 3e6]) == Gamma(0.5, 4e6)


def test_no_other_gamma_is_likelier():
    rng = np.random.default_rng(2)
    shapes, means = np.meshgrid(np.geomspace(0.01, 1000, 50), np.geomspace(1e-7, 1e-4, 50))
    for _ in range(20):
        hours = 10 ** rng.uniform(5, 7.5, 12)
        failures = rng.poisson(rng.gamma(0.8, 4e-6, 12) * hours)
        prior = fit(failures, hours)
        best = stats.nbinom.logpmf(failures, prior.shape, prior.hours / (prior.hours + hours)).sum()
        worth = (shapes / means)[..., None]
        assert best >= stats.nbinom.logpmf(failures, shapes[..., None], worth / (worth + hours)).sum(-1).max()


@pytest.mark.parametrize(("failures", "hours"), [(-1, 1e6), (1.5, 1e6), (1, 0), (1, float("nan"))])
def test_impossible_records_are_refused(failures, hours):
    with pytest.raises(InputError):
        Facility(failures=failures, hours=hours)
