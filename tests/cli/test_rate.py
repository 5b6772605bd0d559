import pytest
from pytest import approx

# Hauge, Lundteigen & Rausand (2009): expected 2.7, Bayes 1.6e-6, ideal 22 months, new interval 18.
HAUGE = ["rate", "--failures", 1, "--hours", 919800, "--design-rate", "2.9e-6", "--interval", "12mo"]


def test_json_of_hauges_example(run_json):
    result = run_json(*HAUGE)
    assert (result["comparison"], result["status"], result["estimator"]) == ("below", "green", "bayes")
    assert (result["expected_failures"], result["rate"]) == (approx(2.7, abs=0.05), approx(1.6e-6, abs=5e-8))
    assert (result["interval"]["ideal_months"], result["interval"]["recommended_months"]) == (
        approx(22, abs=0.5),
        18,
    )


def test_text_leads_with_the_advice(run):
    assert run(*HAUGE).stdout.startswith("May extend from 12 to 18 months.")


def test_options_reach_the_rule(run_json):
    assert run_json(*HAUGE, "--policy", "percentile")["interval"]["rule_months"] == 12
    assert run_json(*HAUGE, "--estimator", "empirical")["rate"] == 1 / 919800
    assert run_json(*HAUGE, "--unclassified", 1)["interval"]["guard"] == "unclassified"
    assert run_json(*HAUGE, "--current-interval", "6mo")["interval"]["rule_months"] == 12


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--interval", "12", "no unit"),
        ("--interval", "0mo", "at least an hour"),
        ("--design-rate", "2.9", "unlikely to be per hour"),
        ("--design-rate", "0", "above 0"),
        ("--hours", "0", "no hours"),
        ("--hours", "nan", "not a number"),
        ("--failures", "-1", "whole number"),
    ],
)
def test_bad_input(run, flag, value, words):
    result = run(*HAUGE, flag, value)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
