import math
from pathlib import Path

import pytest
from scipy import stats

XIE = Path(__file__).parents[2] / "examples" / "modify" / "shutdown-valves.csv"
SCORES = "factor,weight,level,score\nSize,60%,small,1\nSize,,Large,1.5\nMedium,40%,Gas,1\nMedium,,Oil,2\n"
INVENTORY = "size,medium,count\nLarge,Oil,30\nSMALL,Gas,10\n"
# Size, medium and DU failures of eight valves, each in service for 3,650 days.
VALVES = [
    *[("Small", "Gas", 1), ("Small", "Gas", 0), ("Small", "Oil", 1), ("Small", "Oil", 2)],
    *[("Large", "Gas", 2), ("Large", "Gas", 3), ("Large", "Oil", 4), ("Large", "Oil", 5)],
]


def codes(document):
    return [finding["code"] for finding in document["findings"]]


@pytest.fixture
def write(tmp_path):
    def written(content, name="scores.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.fixture
def on_plant(write, write_plant):
    def options(valves=VALVES, scores=SCORES, inventory=INVENTORY, more_failures=()):
        tags = [f"V{at},Valves,2011-01-01,{size},{medium}" for at, (size, medium, _) in enumerate(valves)]
        failures = [f"V{at},{2012 + n}-06-01,DU" for at, valve in enumerate(valves) for n in range(valve[2])]
        plant = write_plant(
            groups="group,design_rate,test_interval\nValves,2e-5,12mo",
            equipment="\n".join(["tag,group,in_service,size,medium", *tags]),
            failures="\n".join(["tag,date,class", *failures, *more_failures]),
        )
        listed = ("--inventory", write(inventory, "new.csv")) if inventory else ()
        return "modify", write(scores), "--plant", plant, "--as-of", "2020-12-29", *listed

    return options


def test_xies_tables_23_and_25(run_json):
    """Xie prints 46.1 % for 46.15 %, and 2.0e-7 for 2.05e-7; its total of 9.5e-7 is 9.448e-7."""
    result = run_json("modify", XIE, "--rate", "8.9e-7")
    column = lambda key: [level[key] for level in result["levels"]]  # noqa: E731
    assert column("theta") == pytest.approx([0.154, 0.385, 0.461, 0.385, 0, 0.615], abs=0.0006)
    assert column("rate") == pytest.approx([8.2e-8, 2.0e-7, 2.5e-7, 1.4e-7, 0, 2.2e-7], abs=0.06e-7)
    assert column("modified_rate") == pytest.approx([8.2e-8, 2.0e-7, 3.7e-7, 0.7e-7, 0, 2.2e-7], abs=0.06e-7)
    assert result["modified_rate"] == pytest.approx(9.448e-7, abs=0.0005e-7)
    assert sum(column("modified_rate")) == pytest.approx(result["modified_rate"])


def test_both_weak_points_of_xies_example_are_warned_of(run, run_json):
    gas, liquid = (
        f for f in run_json("modify", XIE, "--rate", "8.9e-7")["findings"] if f["severity"] == "warning"
    )
    assert (gas["code"], gas["rows"][0]["row"]) == ("score_against_share", 5)
    assert "from 17 % to 30 % and it fails most often" in gas["message"]
    assert (liquid["code"], liquid["rows"][0]["row"]) == ("level_without_failures", 6)
    assert run("modify", XIE, "--rate", "8.9e-7").stdout.count("Warning:") == 2


def test_a_prediction_from_shares_alone(run_json, write):
    """With one factor the model is each level's own rate, and the variance of a count is the count."""
    table = (
        "factor,weight,level,failures,existing_share,new_share,score\nA,1,x,4,80%,50%,1\nA,,y,16,20%,50%,1\n"
    )
    result = run_json("modify", write(table), "--rate", "2e-6")
    rate, se = 0.5 * 4 / 8e6 + 0.5 * 16 / 2e6, math.hypot(0.5 * 2 / 8e6, 0.5 * 4 / 2e6)
    assert result["prediction"]["rate"] == pytest.approx(rate)
    assert result["prediction"]["upper"] == pytest.approx(rate * math.exp(stats.norm.ppf(0.95) * se / rate))
    assert codes(result) == ["below_prediction"]


def test_independent_factors_multiply(run_json, write):
    """Each factor changes the rate by Σ θ · new / existing: 0.25 · 0.2 + 0.75 · 1.8 = 1.4."""
    rows = "".join(f"{f},50%,x,5,50%,10%,1\n{f},,y,15,50%,90%,2\n" for f in "AB")
    table = write("factor,weight,level,failures,existing_share,new_share,score\n" + rows)
    result = run_json("modify", table, "--rate", "1e-6")
    assert result["prediction"]["rate"] == pytest.approx(1.4**2 * 1e-6)
    assert codes(result) == ["independent_factors"]


def test_theta_given(run_json, write):
    result = run_json(
        "modify", write("factor,weight,level,theta,score\nA,1,x,25%,5\nA,,y,75%,1\n"), "--rate", "1e-6"
    )
    assert (result["modified_rate"], result["prediction"]) == (pytest.approx(2e-6), None)
    assert codes(result) == ["score_off_scale", "no_prediction"]


def test_theta_counted_from_a_plant_beside_rs_prediction(run_json, on_plant):
    """R: glm(x ~ size + medium + offset(log(t)), poisson), its predictions averaged, and the delta method."""
    result = run_json(*on_plant())
    assert [level["failures"] for level in result["levels"]] == [4, 14, 6, 12]
    assert [level["new_share"] for level in result["levels"]] == [0.25, 0.75, 0.25, 0.75]
    assert result["rate"] == pytest.approx(18 / (8 * 87600))
    assert result["modified_rate"] == pytest.approx(result["rate"] * (0.6 * 25 + 0.4 * 30) / 18)
    predicted = [result["prediction"][key] for key in ("rate", "lower", "upper")]
    assert predicted == pytest.approx([4.185692542e-05, 2.581617614e-05, 6.786451239e-05], rel=1e-6)
    assert not result["findings"]


def test_failures_of_a_tag_with_an_empty_cell_still_count(run_json, on_plant):
    result = run_json(*on_plant([*VALVES, ("", "", 2)]))
    assert [(level["level"], level["theta"], level["score"]) for level in result["levels"]][2] == (
        "(not recorded)",
        0.1,
        1,
    )
    assert result["prediction"]["rate"] == pytest.approx(4.185692542e-05, rel=1e-6)
    assert "level_without_score" in codes(result)


def test_unclassified_notifications_are_warned_of(run_json, on_plant):
    assert codes(run_json(*on_plant(more_failures=["V1,2015-03-01,"]))) == ["unclassified"]


def test_no_prediction_for_a_level_without_experience(run_json, on_plant):
    result = run_json(*on_plant(inventory=INVENTORY + "Huge,Gas,5\n"))
    assert result["prediction"] is None
    assert "no experience of Size=Huge" in result["findings"][-1]["message"]


def test_factors_that_go_together_predict_only_their_own_combinations(run_json, on_plant):
    valves = [("Small", "Gas", 1), ("Large", "Oil", 4)]
    assert run_json(*on_plant(valves))["prediction"]["rate"] == pytest.approx((0.25 + 0.75 * 4) / 87600)
    result = run_json(*on_plant(valves, inventory="size,medium\nLarge,Gas\n"))
    assert result["prediction"] is None
    assert "cannot be told apart" in result["findings"][-1]["message"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scores": SCORES.replace("Large", "Larg")}, "Did you mean 'Large'?"),
        ({"scores": SCORES.replace("Size", "Bore")}, "no column 'Bore'"),
        ({"scores": XIE.read_text(encoding="utf-8")}, "also counted from --plant"),
        ({"valves": [("Small", "Gas", 0)]}, "no DU failures"),
        ({"inventory": "size,medium,count\nLarge,,1\n"}, "row 2"),
        ({"inventory": "size,medium,count\nLarge,Oil,0\n"}, "no items"),
    ],
)
def test_bad_input_with_a_plant(run, on_plant, changes, words):
    result = run(*on_plant(**changes))
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Size,60%", "Size,50%", "add up to 90 %"),
        ("Size,60%", "Size,", "no weight"),
        ("Size,,Large", "Size,10%,Large", "different weights"),
        ("Large", "small", "listed twice"),
        ("60%,1.5", "60%,0", "above 0"),
        ("60%,1.5", "60%,", "row 4"),
        ("40%,60%", "40%,30%", "add up to 70 %"),
        ("Large,6", "Large,", "Write 0 for none"),
        ("Large,6", "Large,0.4", "whole number"),
        ("failures", "remark", "neither failures nor theta"),
        ("score", "points", "score"),
        ("existing_share", "new_share", "more than one column"),
    ],
)
def test_bad_scores(run, write, old, new, words):
    result = run("modify", write(XIE.read_text(encoding="utf-8").replace(old, new)), "--rate", "1e-6")
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_rate_is_needed(run):
    assert "Give --rate" in run("modify", XIE).stderr
