import pytest

from silwatch.plant.codes import Codes

CODES = Codes({"mode": {"Z1": "FTC"}, "detection": {"5": "detected"}, "status": {"VOID": "cancelled"}})


@pytest.mark.parametrize(
    "text",
    [
        "FTC",
        "ftc",
        "01-FTC",
        "01 FTC",
        "VLV-FTC",
        "FTC - Fail to close",
        "FTC: no air",
        "FTC Fail to close",
        "01-FTC - stuck",
        "FTC-Fail to close",
        "Fail to close",
        "Stuck open (FTC)",
        "z1",
    ],
)
def test_forms_of_a_mode(text):
    assert CODES.meaning("mode", text) == "FTC"


@pytest.mark.parametrize(
    "text", ["ELU FTC", "ELU/FTC", "ELU - leak; FTC - stuck", "ELU - leak, then FTC", "ELU - leak (FTC)"]
)
def test_a_second_mode_in_the_cell_is_not_lost(text):
    assert CODES.meaning("mode", text) == "ELU FTC"


@pytest.mark.parametrize("text", ["Air supply lost", "AIR SUPPLY LOST", "No-air", "Service", "7", "XYZ"])
def test_words_are_not_taken_for_harmless_modes(text):
    assert CODES.meaning("mode", text) is None


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Self-diagnostics", "detected"),
        ("06 - Continuous condition monitoring", "detected"),
        ("Periodic condition monitoring", "hidden"),
        ("Not found by: diagnostics", None),
        ("6", None),
        ("5", "detected"),
    ],
)
def test_detection(text, meaning):
    assert CODES.meaning("detection", text) == meaning


@pytest.mark.parametrize(
    "text", ["DLFL", "NOCO DLFL", "dlfl noco", "MMAB LÖVM", "CAN", "can", "CAN - Canceled", "NOCO VOID"]
)
def test_cancelled_statuses(text):
    assert CODES.meaning("status", text) == "cancelled"


@pytest.mark.parametrize("text", ["NOCO", "OSNO NOPR", "SCAN", "Can wait", "CAN NOT FIX", "Not cancelled"])
def test_active_statuses(text):
    assert CODES.meaning("status", text) == "active"


@pytest.mark.parametrize("text", ["D", "S", "U", "X"])
def test_a_failure_impact_is_no_class(text):
    assert CODES.meaning("class", text) is None


def test_a_class_with_its_text():
    assert CODES.meaning("class", "DU - Dangerous undetected") == "DU"
    assert CODES.meaning("class", "DU - safe") is None
