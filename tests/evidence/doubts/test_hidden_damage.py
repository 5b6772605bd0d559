"""Damage to a part of the records, and doubts that grow. The figures are derived beside each test."""

from datetime import date, timedelta

import pytest
from pytest import approx

from silwatch.plant.work import kind_of_work
from tests.assessment.careful.plants import HOURS, NEW, YEAR, Valves, day, keys, one_of_one, verdicts


@pytest.fixture
def plant(tmp_path):
    return Valves(tmp_path)


def filtered(plant, when):
    (plant.folder / "silwatch.toml").write_text('[drop.failures]\ncause = "planned"')
    plant.notify("V30", when, cause="planned")
    plant.notify("P900", when, cause="planned")


STRAYS = {
    "untagged": (lambda plant, when: plant.notify("", when), "no tag"),
    "untagged test": (lambda plant, when: plant.test("", when, result="fail"), "no tag"),
    "part": (lambda plant, when: plant.notify("V30-ACT", when), "similar tags"),
    "misspelt test": (lambda plant, when: plant.test("V-030", when, result="fail"), "similar tags"),
    "filtered": (filtered, "row filters"),
    "future": (lambda plant, when: plant.notify("V30", date.today() + (when - NEW)), "future dates"),
    "mode": (lambda plant, when: plant.notify("V30", when, "FTF"), "failure modes"),
}


@pytest.mark.parametrize("kind", STRAYS)
def test_dangerous_records_that_reach_no_count_are_du_in_the_careful_reading(plant, kind):
    add, cause = STRAYS[kind]
    for year in (1, 3, 5, 7):
        add(plant, day(year, 100))
    result = plant.assess()
    assert keys(result) == [f"stray_failures:Valves, {cause}"]
    assert result.groups[0].careful_rate == approx(6 / HOURS)
    assert (result.functions[0].verdict, result.groups[0].interval.extends) == ("unproven", False)
    assert plant.assess(dismissed=result.doubts).functions[0].verdict == "meets"
    add(plant, day(4, 100))
    assert plant.assess(dismissed=result.doubts).functions[0].verdict == "unproven"


def test_harmless_or_foreign_records_are_no_strays(plant):
    plant.notify("", day(3), "ELU")
    plant.notify("V30-ACT", day(3), "ELU")
    plant.notify("V300", day(3))
    plant.notify("V30", day(10, 60))
    plant.test("V-030", day(3, 100))
    assert keys(plant.assess()) == []


def test_failed_tests_on_unknown_tags_block_a_plant_that_looks_too_good(plant):
    for number in range(5):
        plant.test(f"9900{number}", day(number + 1), result="fail")
    assert keys(plant.assess()) == ["unmatched:Failures table"]


@pytest.mark.parametrize("mode", ["FTC", "OTH"])
def test_a_failure_after_the_end_of_service_is_not_dropped(plant, mode):
    plant.equipment[30]["out_of_service"] = day(3)
    plant.notify("V30", day(3, 2), mode)
    result = plant.assess()
    assert keys(result) == ["dropped_failures:Valves"]
    assert result.groups[0].careful_rate == approx(3 / (HOURS - 7 * YEAR))


def chatter(plant, years, tag="V39"):
    for year in years:
        for week in range(0, 52, 2):
            plant.notify(tag, day(year, 7 * week), "ELU")


@pytest.mark.parametrize("result_of_one", ["pass", "fail"])
def test_passed_tests_do_not_cover_lost_notifications(plant, result_of_one):
    chatter(plant, (0, 1, 2, 6, 7, 8, 9))
    plant.test("V20", day(2), result=result_of_one)
    result = plant.assess()
    assert keys(result) == [f"silence:Failures table, {day(2, 350)} to {day(6)}"]
    assert result.groups[0].careful_rate == approx(2 / (HOURS - 40 * (3 * YEAR + 15 * 24)))


@pytest.mark.parametrize(
    ("year", "gap", "days"), [(0, f"after {day(0, 350)}", 350), (9, f"before {day(9)}", 365)]
)
def test_one_year_of_notifications_does_not_stand_for_ten_years_of_passed_tests(plant, year, gap, days):
    plant.failures = []
    chatter(plant, [year])
    result = plant.assess()
    assert keys(result) == [f"silence:Failures table, {gap}"]
    # Hauge eq. 12 and 13: the prior of a design rate of 2e-6 is one failure in 500,000 h.
    assert result.groups[0].careful_rate == approx(1 / (500_000 + 40 * 24 * days))


def test_one_groups_lost_notifications_cost_that_group_its_hours(plant):
    plant.tests = None
    plant.groups.append(plant.groups[0] | {"group": "Others"})
    plant.equipment.append({"tag": "W1", "group": "Others", "in_service": NEW})
    chatter(plant, range(10), "W1")
    chatter(plant, (0, 1, 2, 6, 7, 8, 9))
    result = plant.assess(as_of=day(10))
    assert keys(result) == [f"silence:Valves, {day(2, 350)} to {day(6)}"]
    assert result.groups[0].careful_rate == approx(2 / (HOURS - 40 * (3 * YEAR + 15 * 24)))
    assert result.groups[1].careful_rate == result.groups[1].rate


def test_a_groups_own_silence_is_raised_beside_a_silence_of_the_plant(plant):
    plant.tests = None
    plant.groups.append(plant.groups[0] | {"group": "Others"})
    plant.equipment.append({"tag": "W1", "group": "Others", "in_service": NEW})
    chatter(plant, set(range(10)) - {4}, "W1")
    chatter(plant, (0, 1, 2, 6, 7, 8, 9))
    result = plant.assess(as_of=day(10))
    assert sorted(keys(result)) == [
        f"silence:{day(3, 350)} to {day(5)}",
        f"silence:Valves, {day(2, 350)} to {day(6)}",
    ]
    assert result.groups[0].careful_rate == approx(2 / (HOURS - 40 * (3 * YEAR + 15 * 24)))


@pytest.mark.parametrize("lost", [0, 4, 9])
def test_one_lost_year_of_steady_records_is_a_silence(plant, lost):
    plant.tests = None
    chatter(plant, set(range(10)) - {lost})
    plant.failures = [row for row in plant.failures if row["date"] != day(1) or lost]
    result = plant.assess(as_of=day(10), start=NEW)
    assert [doubt.code for doubt in result.doubts] == ["silence"]
    assert result.groups[0].careful_rate == approx(2 / (0.9 * HOURS), rel=0.01)


@pytest.mark.parametrize("years", [2, 3])
def test_the_time_between_turnarounds_is_no_silence_unless_one_is_missing(plant, years):
    plant.groups[0]["test_interval"] = f"{years}y"
    plant.failures = []
    plant.tests = [
        {"tag": f"V{n}", "date": day(year, -n), "kind": "proof", "result": "fail" if n == 20 else "pass"}
        for n in range(40)
        for year in range(years, 10, years)
    ]
    assert keys(plant.assess(as_of=day(9, 100))) == []
    plant.drop_tests(lambda row: day(2 * years, -50) < row["date"] <= day(2 * years))
    assert f"silence:{day(years)} to {day(3 * years, -39)}" in keys(plant.assess(as_of=day(9, 100)))


def test_without_a_failures_table_only_tests_with_a_result_give_hours(plant):
    plant.failures = None
    for row in plant.tests:
        row["result"] = "pass" if row["tag"] == "V5" else ""
    result = plant.assess()
    assert keys(result) == ["no_records:Valves"]
    # The prior is Gamma(1, 500,000 h), and one tag shows ten years.
    assert result.groups[0].careful_rate == approx(1 / (5e5 + 10 * YEAR))
    assert not result.groups[0].interval.extends


def test_a_retest_does_not_hide_a_late_test(plant):
    plant.drop_tests(lambda row: row["tag"] == "V0" and row["date"] in (day(8), day(9)))
    plant.test("V0", day(10, 2))
    result = plant.assess()
    assert keys(result) == ["late_tests:V0"]
    assert result.functions[0].pfd_careful == approx(one_of_one(result.groups[0].rate, 3 * YEAR))


def untested(plant):
    plant.groups.append(plant.groups[0] | {"group": "Others"})
    plant.equipment[0]["group"] = "Others"
    plant.drop_tests(lambda row: row["tag"] == "V0")


def unrecorded(plant):
    plant.tests = plant.failures = None


def deleted(plant):
    plant.tests = None
    plant.equipment[30]["status"] = "DLFL"


def silent(plant):
    plant.tests = None
    chatter(plant, range(8))


def left_bypassed(plant):
    plant.bypasses = [{"tag": "V0", "start": f"{day(10, 10)} 08:00", "end": ""}]


GROWING = {
    "bypassed": left_bypassed,
    "late_tests": lambda plant: plant.drop_tests(lambda row: row["tag"] == "V0" and row["date"] > day(8)),
    "channel_down": lambda plant: plant.notify("V0", day(10, 1), status="OSNO"),
    "partial_tests": lambda plant: plant.groups[0].update(partial_interval="3mo", partial_coverage="60%"),
    "overhauls": lambda plant: plant.groups[0].update(proof_coverage="80%", overhaul_interval="5y"),
    "untested": untested,
    "no_records": unrecorded,
    "removed": deleted,
    "silence": silent,
}


@pytest.mark.parametrize("code", GROWING)
def test_a_dismissal_outlives_a_day_but_not_a_doubt_that_has_grown(plant, code):
    GROWING[code](plant)
    doubt = next(doubt for doubt in plant.assess().doubts if doubt.code == code)
    for days, holds in ((1, True), (365, False)):
        later = plant.assess(as_of=day(10, 30) + timedelta(days), dismissed=[doubt])
        assert [bool(each.dismissal) for each in later.doubts if each.key == doubt.key] == [holds]


@pytest.mark.parametrize("before", range(4))
@pytest.mark.parametrize("design_rate", [2e-6, 5e-5])
def test_a_failure_long_after_the_last_test_never_lowers_the_rate(plant, before, design_rate):
    plant.groups[0]["design_rate"], plant.equipment, plant.failures = design_rate, plant.equipment[:3], []
    plant.drop_tests(lambda row: row["date"] > day(1) or row["tag"] not in ("V0", "V1", "V2"))
    for number in range(before):
        plant.notify("V0", day(0, 50 + 100 * number))
    rate = plant.assess().groups[0].rate
    plant.notify("V1", day(10))
    group = plant.assess().groups[0]
    assert (group.rate >= rate * (1 - 1e-9), group.hours) == (True, 12 * YEAR)


@pytest.mark.parametrize(
    ("design_rate", "earlier", "earned"),
    [(5e-5, 0, 833 * 24), (2e-6, 0, 9 * YEAR), (2e-6, 1, 3 * YEAR), (2e-6, 3, YEAR)],
)
def test_such_a_failure_earns_at_most_the_mean_time_between_failures(plant, design_rate, earlier, earned):
    """That is 1/λ in whole days, or the three tested years over the earlier failures."""
    plant.groups[0]["design_rate"], plant.equipment, plant.failures = design_rate, plant.equipment[:3], []
    plant.drop_tests(lambda row: row["date"] > day(1) or row["tag"] not in ("V0", "V1", "V2"))
    for number in range(earlier):
        plant.notify("V0", day(0, 50 + 100 * number))
    plant.notify("V1", day(10))
    assert plant.assess().groups[0].effective_hours == approx(3 * YEAR + earned)


def test_the_running_interval_of_an_ageing_tag_begins_at_its_real_last_test(plant):
    plant.groups[0] |= {"weibull_shape": 3, "overhaul_interval": "12y"}
    plant.test("V0", day(10, 270))
    result = plant.assess(as_of=day(10, 300))
    # H(t) = rate · t³/(12 y)², and the mean of t³ − a³ over a year from the age a is 1.5a² + a + 0.25.
    expected = result.groups[0].rate * YEAR / 144 * (1.5 * 10.75**2 + 10.75 + 0.25)
    assert result.functions[0].pfd_actual == approx(expected, rel=0.01)


def test_a_function_without_a_final_element_is_unproven_beside_whole_ones(plant):
    plant.functions[0]["subsystem"] = "Sensors"
    assert verdicts(plant.assess()) == ["meets", "meets"]
    plant.functions.append({"function": "Pair", "subsystem": "Sensors", "voting": "1oo1", "tag": "V5"})
    plant.functions[1]["pfd_target"] = 0.01
    result = plant.assess()
    assert (keys(result), verdicts(result)) == (["incomplete:Trip"], ["unproven", "meets"])


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [({"Also": "V7"}, "unproven"), ({"Final elements": "V1 (and its solenoid)"}, "unproven"), ({}, "meets")],
)
def test_equipment_that_the_register_names_and_the_pfd_lacks_blocks_the_function(plant, cells, verdict):
    row = {"SIF": "Trip", "SIL": 1, "Sensors": "V0", "Logic solver": "V2", "Final elements": "V1 (close)"}
    plant.functions = [row | cells]
    assert verdicts(plant.assess()) == [verdict]


def test_the_function_test_of_an_alarm_is_no_proof_test():
    assert kind_of_work("Function test alarm") == "doubtful"
    assert kind_of_work("Function test alarm and trip") == "proof"
