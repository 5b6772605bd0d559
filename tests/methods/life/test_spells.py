"""Expected spells are worked out on a time line: entry, last known working, found failed."""

import math

import pytest

from silwatch.methods.life.spells import History, spells

INF = math.inf


def history(**given):
    usual = {"start": 0, "end": 300, "ends_at_test": True, "tests": [100, 200, 300], "failures": []}
    return History(**{"interval": 100, "overhaul": None, "lag": 14} | usual | given)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, [(0, 300, INF)]),
        # Found by the test of day 200, so it happened after that of day 100. The age runs on.
        ({"failures": [200]}, [(0, 100, 200), (200, 300, INF)]),
        # Reported five days after the test that found it: that test did not see it working.
        ({"failures": [205]}, [(0, 100, 205), (205, 300, INF)]),
        # Found by a demand between tests.
        ({"failures": [250]}, [(0, 200, 250), (250, 300, INF)]),
        # Records from day 150 hold every failure since the test of day 100.
        ({"start": 150}, [(100, 300, INF)]),
        # With no test records the last test is, on average, half an interval back.
        ({"tests": [], "ends_at_test": False, "failures": [200]}, [(0, 100, 200), (200, 250, INF)]),
        # An overhaul on day 200 ends one life and starts another.
        ({"overhaul": 200, "failures": [300]}, [(0, 200, INF), (0, 0, 100)]),
    ],
)
def test_spells(given, expected):
    assert list(spells(history(**given))) == expected


def test_two_failures_on_one_day_both_count():
    found = [upper for _, _, upper in spells(history(failures=[200, 200])) if upper < INF]
    assert found == [200, 201]
