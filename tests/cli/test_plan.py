import pytest

from tests.plants import PLANNED


@pytest.fixture
def plant(write_plant):
    return write_plant(**PLANNED)


def test_the_plan_takes_the_longest_interval_that_meets_the_target(run_json, plant):
    document = run_json("plan", plant)
    assert [(group["group"], group["months"]) for group in document["groups"]] == [("Valves", 18)]
    assert document["test_hours_per_year"] == pytest.approx(100 * 3 * 12 / 18)
    assert document["functions"][0]["probability_meets_target"] >= 0.7


def test_a_pin_that_breaks_a_target_is_kept_and_the_function_named(run, plant):
    result = run("plan", plant, "--pin", "valves=2y")
    assert result.exit_code == 0
    assert "Trip: no interval open to the plan lets it meet its target" in " ".join(result.stdout.split())


def test_the_report_shows_the_plan_that_was_asked_for(run, plant, tmp_path):
    assert run("plan", plant, "--confidence", "85%", "--report", tmp_path / "r.html").exit_code == 0
    assert "at 85 % confidence" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [["--confidence", "70"], ["--pin", "Valves=12"], ["--pin", "Pumps"]])
def test_a_bad_option_is_refused(run, plant, options):
    result = run("plan", plant, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ")


@pytest.mark.parametrize(("pin", "warned"), [([], True), (["--pin", "Valves=18mo"], False)])
def test_going_beyond_the_policy_at_a_modest_confidence_is_named(run_json, plant, pin, warned):
    codes = [finding["code"] for finding in run_json("plan", plant, *pin)["findings"]]
    assert ("margin_spent" in codes) == warned
