import math

import numpy as np
import pytest

from silwatch.methods.petri.estimates import Tally


def tally_of(scores, histories):
    scores = np.asarray(scores, float)
    return Tally(
        histories=histories,
        hits=len(scores),
        total=scores.sum(),
        squares=(scores**2).sum(),
        largest=scores.max(initial=0),
    )


@pytest.mark.parametrize(("hits", "lower", "upper"), [(0, 0, 3.689), (1, 0.02532, 5.572), (10, 4.795, 18.39)])
def test_equal_scores_give_the_exact_poisson_interval(hits, lower, upper):
    # R: poisson.test(hits)$conf.int
    bounds = tally_of([1.0] * hits, 10**9).bounds()
    assert bounds == pytest.approx((lower * 1e-9, upper * 1e-9), rel=2e-4, abs=0)


def test_many_hits_give_the_normal_interval():
    # Wu et al., section 4.1: mean ± 1.96 σ / √N.
    scores = np.concatenate([np.random.default_rng(0).random(200_000), np.zeros(800_000)])
    tally = tally_of(scores[:200_000], len(scores))
    half = 1.96 * scores.std(ddof=1) / math.sqrt(len(scores))
    assert tally.standard_deviation == pytest.approx(scores.std(ddof=1))
    assert tally.bounds() == pytest.approx((scores.mean() - half, scores.mean() + half), abs=0.01 * half)


@pytest.mark.parametrize("expected_hits", [0.5, 3, 12, 50])
def test_few_hits_are_covered_at_least_as_often_as_stated(expected_hits):
    # The down time of a 1oo2 that fails within the interval is Beta(1, 2), with mean 1/3.
    rng, truth = np.random.default_rng(1), expected_hits / 3 / 10**8
    bounds = [tally_of(rng.beta(1, 2, rng.poisson(expected_hits)), 10**8).bounds() for _ in range(2000)]
    assert np.mean([lower <= truth <= upper for lower, upper in bounds]) >= 0.95
    assert np.mean([upper < truth for _, upper in bounds]) <= 0.025


def test_scores_whose_squares_underflow_claim_no_precision():
    assert tally_of([1e-200, 3e-200] * 500, 2000).bounds() == (0, 1)
