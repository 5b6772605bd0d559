import numpy as np
import pytest
from scipy import stats

from silwatch.errors import InputError
from silwatch.methods.gamma import Gamma
from silwatch.methods.priors import Source, mixed_prior


def source(kind, shape, mean, weight=1.0):
    return Source(kind=kind, weight=weight, basis="mean and sd", distribution=Gamma(shape, shape / mean))


def test_the_variance_includes_the_disagreement():
    """Weights ¼ and ¾, means 1 and 3, variances 1 and 1: mean 2.5, variance 1 + ¼·1.5² + ¾·0.5² = 1.75."""
    prior = mixed_prior([source("manufacturer", 1, 1e-6, 10), source("handbook", 9, 3e-6, 30)])
    assert [each.weight for each in prior.sources] == [0.25, 0.75]
    assert prior.distribution.shape == pytest.approx(2.5**2 / 1.75)
    assert prior.distribution.hours == pytest.approx(2.5e6 / 1.75)


def test_repeating_a_source_adds_no_certainty():
    assert mixed_prior([source("expert", 2, 1e-6)] * 5).distribution.shape == pytest.approx(2)


def test_the_ratio_of_two_exponentials():
    """X / Y of two unit exponentials has the distribution r / (1 + r), so its limits are 1/19 and 19."""
    (ratio,) = mixed_prior([source("manufacturer", 1, 1e-6), source("handbook", 1, 3e-6)]).ratios
    assert (ratio.numerator, ratio.denominator) == ("handbook", "manufacturer")
    assert (ratio.ratio, ratio.lower, ratio.upper) == pytest.approx((3, 3 / 19, 57))


def test_ratio_limits_agree_with_draws():
    rng = np.random.default_rng(3)
    (ratio,) = mixed_prior([source("handbook", 2, 3e-6, 0), source("fleet", 7, 2e-6)]).ratios
    draws = rng.gamma(7, 2e-6 / 7, 200_000) / rng.gamma(2, 3e-6 / 2, 200_000)
    error = 4 * stats.bernoulli.std(0.05) / 200_000**0.5
    assert [np.mean(draws < ratio.lower), np.mean(draws > ratio.upper)] == pytest.approx(
        [0.05] * 2, abs=error
    )


@pytest.mark.parametrize("weights", [(0, 0), (-1, 2), (float("nan"), 1), ()])
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError, match="Weights"):
        mixed_prior([source("expert", 1, 1e-6, weight) for weight in weights])
