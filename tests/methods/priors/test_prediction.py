import numpy as np
import pytest
from scipy import stats

from silwatch.methods import priors
from silwatch.methods.gamma import Gamma
from silwatch.methods.rates import bayes_rate

DRAWS = 20_000
PRIORS = {
    "moments": priors.prior_from_moments(mean=3.8e-6, sd=4.4e-6),
    "expert": priors.prior_from_percentile(mean=2e-6, probability=0.9, rate=4e-6),
    "fleet": priors.fleet_prior([priors.Facility(failures=x, hours=2e6) for x in (0, 3, 19)]),
}


@pytest.mark.parametrize("failures", [0, 1, 7, 60])
def test_tails_are_scipys_negative_binomial(failures):
    predicted = stats.nbinom(1.8, 7e5 / (7e5 + 3e6))
    tails = priors.prediction_tails(Gamma(1.8, 7e5), failures=failures, hours=3e6)
    assert tails == pytest.approx((predicted.cdf(failures), predicted.sf(failures - 1)), rel=1e-9)


def test_conflict_in_either_tail():
    """With shape 1 the count is geometric: P(X ≥ x) = 2⁻ˣ at equal hours, and P(X = 0) = γ / (γ + T)."""
    prior = Gamma(1, 1e6)
    assert [priors.conflicts(prior, failures=x, hours=1e6) for x in (0, 5, 6)] == [False, False, True]
    assert [priors.conflicts(prior, failures=0, hours=t) for t in (0, 38e6, 40e6)] == [False, False, True]


@pytest.mark.parametrize("name", PRIORS)
def test_credible_intervals_cover_rates_drawn_from_the_prior(name):
    """90 % of the time, 5 % missing on each side, within four standard errors; false conflicts stay rare."""
    prior, rng = PRIORS[name], np.random.default_rng(4)
    rates, hours = rng.gamma(prior.shape, 1 / prior.hours, DRAWS), rng.choice([1e5, 1e6, 2e7], DRAWS)
    records = list(zip(rng.poisson(rates * hours).tolist(), hours.tolist(), strict=True))
    estimates = {(x, t): bayes_rate(prior, failures=x, hours=t) for x, t in set(records)}
    below = np.mean(rates < [estimates[record].lower for record in records])
    above = np.mean(rates > [estimates[record].upper for record in records])
    assert 1 - below - above == pytest.approx(0.9, abs=4 * np.sqrt(0.9 * 0.1 / DRAWS))
    assert [below, above] == pytest.approx([0.05, 0.05], abs=4 * np.sqrt(0.05 * 0.95 / DRAWS))
    assert np.mean([priors.conflicts(prior, failures=x, hours=t) for x, t in records]) < 0.05
