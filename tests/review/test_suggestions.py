"""Suggestions in the queue. Every notification here is made up; the expected classes follow from the groups'
dangerous modes and the definitions of the classes."""

import numpy as np
import pytest
from sklearn.model_selection import KFold

from silwatch.review.queue import in_review_order, queues
from silwatch.review.rulings import ProposedRuling, rule
from silwatch.review.suggestions.learning import ModeClassifier
from silwatch.review.suggestions.suggest import Suggester
from silwatch.web.app import create_app
from silwatch.web.guard import Access
from silwatch.web.monitor import Monitor
from tests.review.plants import SIGNED, casework_of
from tests.web.conftest import Dashboard


@pytest.fixture
def plant_with(write_plant):
    """Rows are (tag, mode, description), with the ids N0, N1 and so on, each a day later."""

    def write(*rows):
        lines = [f'N{n},{tag},2022-01-{n + 1:02},{mode},"{text}"' for n, (tag, mode, text) in enumerate(rows)]
        return write_plant(
            toml="as_of = 2024-01-01\n",
            groups="group,design_rate,test_interval,dangerous_modes\nValves,2e-6,12mo,FTC DOP\n"
            "Transmitters,1e-6,12mo,LOO NOO",
            equipment="tag,group,in_service\nV1,Valves,2021-01-01\nV2,Valves,2021-01-01\n"
            "T1,Transmitters,2021-01-01",
            failures="\n".join(["id,tag,date,mode,description", *lines]),
            functions="function,subsystem,voting,tag,pfd_target\nTrip,Sensor,1oo1,T1,0.01",
        )

    return write


def suggested(folder):
    reviewed = casework_of(folder)
    rows = reviewed.notifications.to_dicts()
    found = Suggester(reviewed.plant).suggest(reviewed, rows)
    return {row["id"]: found[row["key"]] for row in rows if row["key"] in found}


def test_phrases_give_a_mode_and_the_group_gives_its_class(plant_with):
    cases = [
        ("V1", "Valve failed to close during proof test", "FTC", "DU"),
        ("V1", "Wouldn't open after reset", "FTO", "safe"),
        ("V1", "Air leak at tubing, and it did not trip", "FTF", "DU"),
        ("V1", "Tag plate missing", "SER", "safe"),
        ("T1", "Drifted 6% low", "LOO", "DU"),
        ("T1", "Impulse line blocked, paint flaking", "PLU", None),
        ("T1", "No signal, fault alarm", "NOO", "DD"),
        ("T1", "No signal at the test, and no fault alarm", "NOO", "DU"),
    ]
    found = suggested(plant_with(*((tag, "", text) for tag, text, *_ in cases), ("V2", "", "See shift log")))
    assert [(s.mode, s.failure_class) for s in found.values()] == [case[2:] for case in cases]
    assert found["N0"].evidence == ("failed to close",)


@pytest.mark.parametrize(
    "text",
    [
        "Trip test NOK, external corrosion",
        "Actuator spring broken, noise",
        "Valve remained at 40% on ESD test, air leak at actuator",
        "Took 95 s to close, limit 30 s. Paint on stem",
        "Solenoid did not vent, tag plate missing",
        "Needed hammer to move, corroded",
    ],
)
def test_a_harmless_word_beside_trouble_is_not_suggested_as_safe(plant_with, text):
    assert suggested(plant_with(("V1", "", text)))["N0"].failure_class is None


def test_a_du_suggestion_is_not_swept_away_with_other_ticked_notifications(plant_with):
    folder = plant_with(("V1", "", "Paint damaged"), ("V2", "", "Did not close"), ("V1", "", "Label missing"))
    client = Dashboard(create_app(Monitor(folder), Access()), base_url="http://127.0.0.1:8765")
    for action in ("/queue/effect", None):
        answer = client.rule(client.page("/queue"), ["N0", "N1", "N2"], "safe", action=action)
        assert "DU is suggested for 1 of the 3 ticked (N1)" in answer.text
    assert not (folder / "silwatch.db").exists()
    for ticked in (["N0", "N2"], ["N1"]):  # a person may still overrule it
        assert client.rule(client.page("/queue"), ticked, "safe").status_code == 200
    assert set(casework_of(folder).notifications["class"]) == {"safe"}


def test_modes_are_learnt_from_the_plants_own_words(plant_with):
    found = suggested(
        plant_with(
            ("V1", "FTC", "Ventil schliesst nicht"),
            ("V1", "ELU", "Druckluft entweicht am Antrieb"),
            ("V2", "", "Ventil schließt nicht ganz"),
            ("V2", "", "Xyzzy"),
        )
    )
    assert list(found) == ["N2"]
    assert (found["N2"].mode, found["N2"].failure_class, found["N2"].evidence) == ("FTC", "DU", ("N0",))


def test_a_harmless_mode_is_learnt_only_for_nearly_the_same_words(plant_with):
    coded = "Transmitter housing chipped, replaced"
    found = suggested(
        plant_with(("T1", "SER", coded), ("T1", "UNK", "Transmitter replaced"), ("T1", "", coded))
    )
    assert {name: s.failure_class for name, s in found.items()} == {"N2": "safe"}


def test_a_decision_is_suggested_for_like_words_in_its_group_but_hides_no_failure(plant_with):
    text = "Impulse line blocked by wax"
    folder = plant_with(
        ("T1", "", text), ("T1", "", f"{text} again"), ("V1", "", text), ("T1", "", f"{text}, no trip")
    )
    rule(casework_of(folder), ProposedRuling(notifications=["N0"], decision="none"), SIGNED)
    found = suggested(folder)
    assert {name: s.failure_class for name, s in found.items()} == {"N1": "none", "N2": None, "N3": "DU"}
    assert (found["N1"].source, found["N1"].evidence) == ("decision", ("N0",))


def test_a_suggestion_counts_only_once_recorded_and_the_journal_says_so(plant_with, run_json):
    folder = plant_with(("V1", "", "Did not close"), ("V2", "", "Tag plate missing"))
    queue = run_json("journal", "queue", folder)["notifications"]
    assert {row["id"]: row["suggestion"]["failure_class"] for row in queue} == {"N0": "DU", "N1": "safe"}
    assert run_json("assess", folder)["groups"][0]["du_failures"] == 0
    signed = ("--name", "Reviewer A", "--reason", "Read")
    entries = run_json("journal", "classify", folder, "N0", "N1", "--class", "DU", *signed)["entries"]
    assert entries[0]["details"]["suggested"]["evidence"] == ["not close"]
    assert "suggested" not in entries[1]["details"]
    assert run_json("assess", folder)["groups"][0]["du_failures"] == 2


def test_those_that_decide_a_verdict_come_first_and_like_ones_together(plant_with, run_json):
    folder = plant_with(
        ("T1", "", "Check"), ("V1", "", "XV-1 slow, 40 s"), ("V1", "", "Rust"), ("V2", "", "XV-2 slow 55 s")
    )
    rows = in_review_order(queues(casework_of(folder))["waiting"], [])
    assert rows.select("id", "alike_count").rows() == [("N3", 2), ("N1", 2), ("N2", 1), ("N0", 1)]
    # One DU failure doubles the transmitter's rate, and its PFD of 4.3e-3 would then miss 6e-3.
    (folder / "functions.csv").write_text("function,subsystem,voting,tag,pfd_target\nTrip,S,1oo1,T1,0.006\n")
    first, second, *_ = run_json("journal", "queue", folder)["notifications"]
    assert (first["id"], first["decides"], second["decides"]) == ("N0", True, False)


@pytest.mark.slow
def test_accuracy_on_public_failure_phrases(reference):
    """Stewart, Hodkiewicz, Liu and French (2022), labelled by their team. The aim is 0.72."""
    files = sorted((reference / "data" / "failure-phrases").glob("*.txt"))
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines() if line]
    texts, modes = np.array([line.rsplit(",", 1) for line in lines]).T
    right = [
        ModeClassifier(texts[learn], modes[learn]).modes(texts[held]) == modes[held]
        for seed in range(5)
        for learn, held in KFold(10, shuffle=True, random_state=seed).split(texts)
    ]
    assert len(texts) == 626
    assert np.concatenate(right).mean() >= 0.72
