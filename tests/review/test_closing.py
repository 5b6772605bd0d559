import hashlib

import pytest

from silwatch.errors import InputError
from silwatch.journal.entries import ConflictError
from silwatch.journal.store import read_document
from silwatch.review.closing import basis_digest, close_review, review_document
from silwatch.review.comparison import compare_reviews
from silwatch.review.rulings import ProposedRuling, rule
from tests.review.plants import SIGNED, VALVES, casework_of, rewrite


@pytest.fixture
def plant(write_plant):
    return write_plant(**VALVES)


def close(plant, title, **options):
    return close_review(casework_of(plant).assess(), title=title, signature=SIGNED, **options)


def test_a_closed_review_keeps_its_results_settings_and_hashes(plant):
    results, digest = (
        casework_of(plant).assess().to_dict(),
        hashlib.sha256((plant / "failures.csv").read_bytes()),
    )
    entry = close(plant, "Review 2023")
    rewrite(plant / "failures.csv", "UNK", "FTO")
    frozen = read_document(plant / "silwatch.db", entry)["assessment"]
    assert frozen == results
    assert digest.hexdigest() in [file["sha256"] for file in frozen["inputs"]]
    assert frozen["settings"]["policy"] == "sintef"


def test_an_export_that_lacks_a_closed_reviews_failures_is_doubted_but_a_ruling_is_not(plant):
    def doubts():
        return [doubt.key for doubt in casework_of(plant).assess().doubts]

    failures = plant / "failures.csv"
    before = failures.read_text()
    failures.write_text(before + "".join(f"M{n},V{n},2022-0{n}-01,FTO,Stuck\n" for n in (5, 6, 7)))
    close(plant, "Review 2023")
    rule(casework_of(plant), ProposedRuling(notifications=["M5", "M6", "M7"], decision="safe"), SIGNED)
    assert "unmatched:Closed review" not in doubts()
    failures.write_text(before)
    assert "unmatched:Closed review" in doubts()


def test_neither_other_rulings_nor_a_new_review_make_up_for_lost_failures(plant):
    failures = plant / "failures.csv"
    before = failures.read_text()
    failures.write_text(before + "".join(f"M{n},V{n},2022-0{n}-01,FTO,Stuck\n" for n in (5, 6, 7)))
    close(plant, "Review 2023")
    failures.write_text(before)
    rule(casework_of(plant), ProposedRuling(notifications=["N2", "N3", "N4"], decision="safe"), SIGNED)
    close(plant, "Review 2023, again")
    assert "unmatched:Closed review" in [doubt.key for doubt in casework_of(plant).assess().doubts]


def test_what_is_frozen_is_what_the_signer_saw(plant):
    seen = casework_of(plant).assess()
    rule(casework_of(plant), ProposedRuling(notifications=["N2"], decision="DU"), SIGNED)
    with pytest.raises(ConflictError):
        close_review(seen, title="Review 2023", signature=SIGNED)
    rewrite(plant / "failures.csv", "OTH", "FTO")
    with pytest.raises(InputError, match="have changed"):
        close(plant, "Review 2023", basis=basis_digest(seen))


def test_a_title_is_used_once(plant):
    close(plant, "Review 2023")
    with pytest.raises(InputError, match="already closed"):
        close(plant, " review  2023")


def test_a_comparison_names_what_changed(plant):
    before = review_document(casework_of(plant).assess())
    rewrite(plant / "failures.csv", "UNK", "FTO")
    rewrite(plant / "functions.csv", "Blowdown", "Depressurising")
    rewrite(plant / "silwatch.toml", "as_of", 'policy = "percentile"\nas_of')
    changes = compare_reviews(before, review_document(casework_of(plant).assess()), titles=("A", "B"))
    assert [(c.before["du_failures"], c.after["du_failures"]) for c in changes.groups] == [(1, 2)]
    assert {c.name: c.change for c in changes.functions} == {"Blowdown": "removed", "Depressurising": "added"}
    assert [(c.after["id"], c.change) for c in changes.du_failures] == [("N2", "added")]
    assert [(c.name, c.before, c.after) for c in changes.settings] == [("policy", "sintef", "percentile")]
    assert {c.name for c in changes.inputs if c.change == "same"} == {"groups.csv", "equipment.csv"}
