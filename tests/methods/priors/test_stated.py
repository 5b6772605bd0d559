import math

import numpy as np
import pytest
from scipy import stats

from silwatch.errors import InputError
from silwatch.methods import priors
from silwatch.methods.gamma import Gamma

YEAR = 8760
KODOTH = priors.prior_from_moments(mean=0.0335 / YEAR, sd=math.sqrt(0.0015) / YEAR)


def test_moments_give_kodoths_prior():
    """Kodoth 4.1 prints 0.75 and 22.33; 0.0335² / 0.0015 is 0.748."""
    assert KODOTH.shape == pytest.approx(0.748, abs=5e-4)
    assert KODOTH.hours / YEAR == pytest.approx(22.33, abs=5e-3)


@pytest.mark.parametrize(
    ("survival_years", "years", "variance", "rate"),
    [
        (7.4, 29.73, 2.26e-7, 6.72e-6),
        (6.0, 28.33, 2.49e-7, 7.05e-6),
        (4.5, 26.83, 2.78e-7, 7.45e-6),
        (2.6, 24.93, 3.21e-7, 8.01e-6),
        (0.5, 22.83, 3.83e-7, 8.75e-6),
        (0.1, 22.43, 3.97e-7, 8.91e-6),
    ],
)
def test_kodoths_table_2(survival_years, years, variance, rate):
    """The table starts from the rounded 0.75 and 22.33, and its variances are 8,760 times those per h²."""
    posterior = Gamma(0.75, 22.33 * YEAR).updated(failures=1, hours=survival_years * YEAR)
    assert (posterior.shape, posterior.hours / YEAR) == pytest.approx((1.75, years))
    assert posterior.mean == pytest.approx(rate, abs=0.005e-6)
    assert posterior.sd**2 * YEAR == pytest.approx(variance, abs=0.005e-7)


def test_kodoths_gate_valves_have_their_variance_per_hour_squared():
    """Kodoth 4.2 and 5.1: 1.43e-5, and a printed 4.77e-7 that is 4.77e-7 / 8,760 = 5.45e-11 per h²."""
    posterior = KODOTH.updated(failures=3, hours=7.6 * YEAR)
    assert posterior.mean == pytest.approx(1.43e-5, abs=0.005e-5)
    assert posterior.sd**2 == pytest.approx(5.45e-11, abs=0.005e-11)


def test_published_rates_use_the_sample_variance():
    """1, 2 and 6 have mean 3 and variance (4 + 1 + 9) / 2 = 7."""
    prior = priors.prior_from_rates([1e-6, 2e-6, 6e-6])
    assert (prior.shape, prior.hours) == pytest.approx((9 / 7, 3e6 / 7))


def test_mean_and_percentile_take_the_larger_of_two_shapes():
    """By SciPy, the 90 % point crosses twice the mean between shapes 0.03 and 0.1, and at 1.7777."""
    assert stats.gamma.ppf(0.9, 0.03) / 0.03 < 2 < stats.gamma.ppf(0.9, 0.1) / 0.1
    assert stats.gamma.ppf(0.9, 1.7777) / 1.7777 == pytest.approx(2, abs=1e-5)
    prior = priors.prior_from_percentile(mean=1e-6, probability=0.9, rate=2e-6)
    assert prior.shape == pytest.approx(1.7777, abs=5e-5)


def test_a_percentile_out_of_reach_says_what_can_be_reached():
    shapes = np.geomspace(0.01, 10, 2000)
    assert max(stats.gamma.ppf(0.9, shapes) / shapes) == pytest.approx(3.02, abs=0.01)
    with pytest.raises(InputError, match=r"the most is 3\.02 times"):
        priors.prior_from_percentile(mean=1e-6, probability=0.9, rate=3.03e-6)
    prior = priors.prior_from_percentile(mean=1e-6, probability=0.9, rate=3.02e-6)
    assert prior.quantile(0.9) == pytest.approx(3.02e-6)


def test_percentiles_recover_the_gamma_they_came_from():
    rng = np.random.default_rng(1)
    for _ in range(40):
        shape, hours = 10 ** rng.uniform(-0.2, 3), 10 ** rng.uniform(3, 9)
        low, high = rng.uniform(0.01, 0.5), rng.uniform(0.85, 0.99)
        points = [(p, stats.gamma.ppf(p, shape) / hours) for p in (high, low)]
        found = [priors.prior_from_percentile(mean=shape / hours, probability=p, rate=r) for p, r in points]
        for prior in (*found, priors.prior_from_percentiles(*points)):
            assert (prior.shape, prior.hours) == pytest.approx((shape, hours), rel=1e-7)


def test_two_percentiles_far_apart():
    prior = priors.prior_from_percentiles((0.05, 1e-15), (0.95, 1e-4))
    assert stats.gamma.cdf(np.array([1e-15, 1e-4]) * prior.hours, prior.shape) == pytest.approx([0.05, 0.95])


def test_the_design_value_is_never_below_the_mean():
    """An exponential's 70 % point is −ln 0.3 = 1.204 means; at shape 0.05 it is a hundredth of the mean."""
    assert priors.design_value(Gamma(1, 1e6)) == pytest.approx(-math.log(0.3) / 1e6)
    assert stats.gamma.ppf(0.7, 0.05) < 0.05 / 100
    assert priors.design_value(Gamma(0.05, 1e6)) == pytest.approx(5e-8)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: priors.prior_from_moments(mean=0, sd=1e-6), "A rate is 0"),
        (lambda: priors.prior_from_moments(mean=math.nan, sd=1e-6), "A rate is 0"),
        (lambda: priors.prior_from_moments(mean=1e-6, sd=0), "above 0"),
        (lambda: priors.prior_from_moments(mean=1e-6, sd=1e-12), "not a variance"),
        (lambda: priors.prior_from_rates([1e-6]), "two rates"),
        (lambda: priors.prior_from_rates([1e-6, 1e-6]), "two rates"),
        (lambda: priors.prior_from_rates([1e-6, -1e-6]), "negative"),
        (lambda: priors.prior_from_percentile(mean=2e-6, probability=0.9, rate=1e-6), "above the mean"),
        (lambda: priors.prior_from_percentile(mean=1e-6, probability=0.5, rate=1e-6), "below the mean"),
        (lambda: priors.prior_from_percentile(mean=1e-6, probability=1, rate=2e-6), "99.9%"),
        (lambda: priors.prior_from_percentiles((0.1, 2e-6), (0.9, 1e-6)), "higher rate"),
        (lambda: priors.prior_from_percentiles((0.9, 1e-6), (0.9, 2e-6)), "must differ"),
        (lambda: priors.prior_from_percentiles((0.1, 1e-6), (0.9, 1.0000001e-6)), "too close"),
    ],
)
def test_figures_that_fix_no_gamma_are_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()
