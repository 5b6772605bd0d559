"""The blocking doubt that records exist, but do not reach the count."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from silwatch.evidence.doubts.blocking import touching
from silwatch.evidence.doubts.model import Doubt, Evidence, digest
from silwatch.formats import counted, number
from silwatch.plant.better_columns import better_columns
from silwatch.plant.findings import Finding
from silwatch.plant.model import Plant
from silwatch.plant.rows import some_of

_ALIKE = "Check which column holds the tags, and that both tables write them alike."
_MORE = 3


class _Sign(NamedTuple):
    """`finding` is the code of a warning, for a sign that the readers do not warn of."""

    message: str
    remedy: str
    facts: list[object]
    finding: str | None = None


def unmatched(evidence: Evidence) -> Iterator[Doubt]:
    """For each table, the first sign that most of its rows are lost."""
    plant = evidence.plant
    if not evidence.groups:
        return
    on_failures = [*_other_reading(plant, "failures"), *_no_notification_counts(plant)]
    tables = {
        "Failures table": on_failures or list(_unknown_tags(evidence)),
        "Tests table": [*_other_reading(plant, "tests"), *_no_test_counts(plant)],
        "Row filters": list(_filtered_out(plant)),
        "Unread records": list(_unread(plant)),
        "Closed review": list(_fewer_than_reviewed(evidence)),
    }
    for subject, signs in tables.items():
        if signs:
            yield Doubt(
                code="unmatched",
                subject=subject,
                blocking=True,
                message=signs[0].message,
                remedy=signs[0].remedy,
                fingerprint=digest(fact for sign in signs for fact in sign.facts),
                findings=tuple(
                    Finding("warning", sign.finding, f"{sign.message} {sign.remedy}")
                    for sign in signs
                    if sign.finding
                ),
                effect=touching(evidence, plant.functions, evidence.groups),
            )


def _other_reading(plant: Plant, table: str) -> Iterator[_Sign]:
    """A column that is not read, or a prefix, under which at least twice as many rows would match."""
    for one in better_columns(plant):
        if one.is_decisive and one.table == table:
            yield _Sign(
                f"Under the column '{one.heading}', {number(one.matching)} rows of {one.file} would match, "
                f"against {number(one.matching_now)} now.",
                f'If that is the right column, set {one.column} = "{one.heading}" for this table in '
                "silwatch.toml.",
                [(one.heading, one.matching, one.matching_now)],
            )
    strays = set(plant.failures.filter(pl.col("tag_id").is_null())["file", "row"].rows())
    matching = plant.failures["tag_id"].count() if table == "failures" else plant.tests.height
    for finding in plant.findings:
        if finding.code == "tag_prefix" and finding.severity == "red":
            is_on_failures = (finding.rows[0].file, finding.rows[0].row) in strays
            if is_on_failures == (table == "failures") and len(finding.rows) >= max(matching, _MORE):
                yield _Sign(
                    f"Only {counted(matching, 'row')} of the {table} table match a tag, and many more would "
                    "if a prefix were set aside.",
                    "Set tag_prefix in silwatch.toml to this plant's prefix.",
                    [row.label for row in finding.rows],
                )


def _no_notification_counts(plant: Plant) -> Iterator[_Sign]:
    own, keys = plant.failures["key", "tag_id", "file_class"].drop_nulls("tag_id"), plant.failures["key"]
    if len(keys) and own.is_empty():
        yield _Sign("No notification is on a tag of the register.", _ALIKE, list(keys), "none_match")
    elif own.height and (own["file_class"] == "excluded").all():
        remedy = "Check which columns are read as exclude_reason and status."
        yield _Sign("Every notification is excluded or cancelled.", remedy, list(own["key"]), "all_excluded")


def _no_test_counts(plant: Plant) -> Iterator[_Sign]:
    if plant.tests.height:
        return
    strays = [
        row.label
        for finding in plant.findings
        if finding.code in ("test_outside_register", "test_without_tag", "left_out_tests")
        for row in finding.rows
    ]
    if strays:
        yield _Sign("No test is on a tag of the register.", _ALIKE, list(strays))
    elif plant.non_tests.height:
        remedy = "Check which columns are read as the status, the date and the kind of work."
        facts = plant.non_tests["tag", "date", "reason"].rows()
        yield _Sign("No row of the tests table is a test that was done.", remedy, list(facts))


def _filtered_out(plant: Plant) -> Iterator[_Sign]:
    if plant.failures.is_empty() or plant.tests.is_empty():
        for finding in plant.findings:
            if finding.code == "filter_leaves_nothing":
                remedy = "Correct the filters in silwatch.toml."
                yield _Sign("A row filter leaves nothing of a table.", remedy, [finding.message])


def _unread(plant: Plant) -> Iterator[_Sign]:
    if told := [finding.unread for finding in plant.findings if finding.unread]:
        remedy = "Have it read or leave it out, under 'Files and design values' or as the findings say."
        facts: list[object] = [(one.sentence, one.digest) for one in told]
        yield _Sign(" ".join(one.sentence for one in told[:_MORE]), remedy, facts)


def _fewer_than_reviewed(evidence: Evidence) -> Iterator[_Sign]:
    """Closed reviews, the latest first, that counted failures which a shorter export or period has lost."""
    rows = evidence.records.notifications.select("date", "class", "file_class", "entry", "counted")
    for review in reversed(evidence.decisions.reviews):
        if review.as_of > evidence.as_of or review.du_records < _MORE:
            continue
        is_overruled = (pl.col("file_class") == "DU") & (pl.col("entry") > review.entry)
        is_accounted_for = (pl.col("class") == "DU") | is_overruled
        found = rows.filter("counted", is_accounted_for, pl.col("date") <= review.as_of).height
        if found + _MORE <= review.du_records:
            yield _Sign(
                f"The review closed in journal entry {review.entry} counted {number(review.du_records)} DU "
                f"failures up to {review.as_of}, and only {number(found)} count now.",
                "Go back to its exports and its first day, or dismiss this doubt with your reason.",
                [(review.entry, found)],
                "fewer_than_reviewed",
            )


def _unknown_tags(evidence: Evidence) -> Iterator[_Sign]:
    """A plant that looks better than designed, while more dangerous failures lie on tags that it lacks."""
    modes = {mode for group in evidence.groups.values() for mode in group.dangerous_modes}
    has_mode = pl.col("mode_code").str.split(" ").list.eval(pl.element().is_in(sorted(modes))).list.any()
    rows = evidence.records.notifications.filter(
        pl.col("tag_id").is_null(),
        pl.col("origin") == "notification",
        ~pl.col("left_out"),
        evidence.in_period,
    )
    is_undecided = pl.col("class") == "unclassified"
    rows = rows.filter((pl.col("class") == "DU") | (is_undecided & (has_mode | pl.col("may_be_du"))))
    failed_tests = [
        (lost.source.label, lost.tag)
        for finding in evidence.plant.findings
        if finding.code == "test_outside_register"
        for lost in finding.lost_failures
        if (evidence.start or date.min) <= (lost.day or evidence.as_of) <= evidence.as_of
    ]
    # A failed test and its notification are one failure, so the two are not added up.
    if len(failed_tests) > rows.height:
        rows = pl.DataFrame(failed_tests, schema=["key", "tag"], orient="row")
    found = evidence.du_failures.height
    if rows.height < found + _MORE:
        return
    hours = evidence.spells.group_by("group").agg(pl.sum("effective_hours"))
    expected = sum(evidence.groups[name].design_rate * own for name, own in hours.rows())
    if found < expected:
        yield _Sign(
            f"{counted(found, 'DU failure counts', 'DU failures count')} against {number(expected, 1)} "
            f"expected, while {number(rows.height)} that look dangerous are on no tag of the register "
            f"({some_of(rows['tag'].fill_null('no tag'), 3)}).",
            "Correct their tags, or add the tags to the equipment table.",
            list(rows["key"]),
        )
