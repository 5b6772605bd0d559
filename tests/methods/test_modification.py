import numpy as np
import pytest

from silwatch.errors import InputError
from silwatch.methods.modification import ScoredLevel, WeightedFactor, modified_rate


def factor(weight, thetas, scores):
    levels = [ScoredLevel(level=str(t), theta=t, score=s) for t, s in zip(thetas, scores, strict=True)]
    return WeightedFactor(factor="size", weight=weight, levels=levels)


def test_xies_example():
    """Tables 23 and 25: 8.9e-7 · (0.6 · 16/13 + 0.4 · 10.5/13) = 9.448e-7, printed as 9.5e-7."""
    size = factor(0.6, [2 / 13, 5 / 13, 6 / 13], [1, 1, 1.5])
    medium = factor(0.4, [5 / 13, 0, 8 / 13], [0.5, 1, 1])
    assert modified_rate([size, medium], rate=8.9e-7) == pytest.approx(9.448e-7, abs=0.0005e-7)


def test_one_score_for_all_levels_multiplies_the_rate():
    rng = np.random.default_rng(5)
    for score in rng.uniform(0.1, 3, 20):
        factors = [factor(w, rng.dirichlet([1] * 4), [score] * 4) for w in rng.dirichlet([1] * 3)]
        assert modified_rate(factors, rate=2e-6) == pytest.approx(2e-6 * score)


def test_rounded_shares_lose_nothing():
    assert modified_rate([factor(0.33, [0.33] * 3, [1] * 3)] * 3, rate=1e-6) == pytest.approx(1e-6)


@pytest.mark.parametrize(
    "faulty",
    [factor(0.9, [1], [1]), factor(1, [0.5, 0.4], [1, 1]), factor(1, [2, -1], [1, 1]), factor(1, [1], [0])],
)
def test_faulty_weights_shares_and_scores_are_refused(faulty):
    with pytest.raises(InputError):
        modified_rate([faulty], rate=1e-6)
