"""Poisson and logistic fits against R's glm; r/expected.R makes the expected values."""

import math

import numpy as np
import pytest

from silwatch.errors import InputError
from silwatch.methods.factors.design import build_design
from silwatch.methods.factors.glm import fit_logit, fit_poisson, predict_rate
from silwatch.methods.factors.levels import categorical, numeric
from tests.methods.factors.r.oracle import MADE_UP, VALVES, agrees, valve_design

Z_90 = 1.6448536269514722  # R: qnorm(0.95)


def fitted(case):
    design = valve_design("size", "medium", "pressure")
    if case == "logit":
        return fit_logit(design, failures=VALVES["failed"])
    return fit_poisson(
        design, failures=VALVES["failures" if case == "poisson" else case], hours=VALVES["time"]
    )


@pytest.mark.parametrize("case", ["poisson", "logit"])
def test_fit_and_diagnostics_agree_with_r(case):
    fit, r = fitted(case), MADE_UP[case]
    for key in ("coef", "se", "p"):
        agrees([getattr(term, key) for term in fit.terms], r[key])
    for key in ("deviance", "null_deviance", "df_residual", "aic"):
        agrees(getattr(fit, key), r[key])
    for name, values in r["residuals"].items():
        agrees(fit.residuals()[name], values)
    assert all(term.se_widened is None for term in fit.terms)


def test_overdispersed_counts_keep_the_plain_error_and_get_quasipoisson_intervals():
    fit, r = fitted("clustered"), MADE_UP["clustered"]
    agrees(fit.dispersion, r["dispersion"])
    for ours, theirs in {"se": "se", "p_plain": "p", "se_widened": "se_quasi", "p": "p_quasi"}.items():
        agrees([getattr(term, ours) for term in fit.terms], r[theirs])
    t_975 = 1.992102154  # R: qt(0.975, 75)
    agrees([math.log(term.upper / term.ratio) for term in fit.terms], t_975 * np.array(r["se_quasi"]))


def test_a_level_without_failures_has_no_term():
    design = build_design([categorical("make", list("aabbcc"))])
    intercept, b = fit_poisson(design, failures=[2, 3, 1, 2, 0, 0], hours=[1e6] * 6).terms
    # One factor: each rate is failures over hours, and the variance of its logarithm 1/failures.
    agrees([intercept.ratio * 1e6, b.ratio, b.se**2], [2.5, 3 / 5, 1 / 5 + 1 / 3])


def test_separation_leaves_no_huge_coefficient():
    assert fit_logit(build_design([numeric("x", range(8))]), failures=[0, 0, 0, 0, 1, 1, 1, 1]).terms == ()


@pytest.mark.parametrize(("failures", "words"), [([0, 0], "no failures"), ([1, 1], "Every item failed")])
def test_one_outcome_for_all_is_refused(failures, words):
    with pytest.raises(InputError, match=words):
        fit_logit(build_design([categorical("make", ["a", "b"])]), failures=failures)


def test_predicted_rate_agrees_with_r():
    fit, (linear, se) = fitted("poisson"), MADE_UP["predicted"]
    rate = predict_rate(fit, fit.design.encode({"size": ["medium"], "medium": ["OIL"], "pressure": [100]}))
    agrees(np.log([rate.rate, rate.lower, rate.upper]), [linear, linear - Z_90 * se, linear + Z_90 * se])
    assert not rate.padded


def test_a_level_without_failures_is_not_predicted_never_to_fail():
    design = build_design([categorical("make", list("aabb"))])
    fit = fit_poisson(design, failures=[2, 3, 0, 0], hours=[1e6] * 4)
    rate = predict_rate(fit, design.encode({"make": ["a", "b"]}), [1, 3])
    assert rate.padded
    agrees(rate.rate * 1e6, (5 / 2 + 3 * 0.5 / 2) / 4)
