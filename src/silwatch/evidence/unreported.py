"""Failed tests and failed demands as rows among the notifications, with each failure counted once."""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl

from silwatch.plant.classification import Basis
from silwatch.plant.decisions import Ruling
from silwatch.plant.findings import Finding
from silwatch.plant.model import Plant
from silwatch.plant.register import tag_key
from silwatch.plant.rows import listing, words

WINDOW_DAYS = 14


def failed_tests(plant: Plant) -> pl.DataFrame:
    """A DU failure for each failed test."""
    rows = plant.tests.filter("failed").unique(["tag_id", "date"], keep="last", maintain_order=True)
    register = plant.equipment[rows["tag_id"]]
    return rows.with_columns(register["tag"], register["group"]).select(
        pl.col("file").cast(pl.String),
        *("row", "tag", "tag_id", "group", "date", "in_service"),
        key=pl.format("test:{}@{}", tag_key(pl.col("tag"), plant.settings.tag_prefix), "date"),
        description=pl.lit("Failed test"),
        cancelled=pl.lit(False),
        file_class=pl.lit("DU"),
        file_basis=pl.lit(f"a failed test with no notification within {WINDOW_DAYS} days"),
        file_basis_code=pl.lit(Basis.FAILED_TEST.value),
        origin=pl.lit("test"),
    )


def _members(plant: Plant, functions: pl.Series) -> pl.DataFrame:
    """The function, tag_id, tag and group of each tag in these functions."""
    members = pl.DataFrame(
        [
            (name, tag)
            for name in functions.unique(maintain_order=True)
            for tag in plant.functions[name].tag_ids
        ],
        schema={"function": pl.String, "tag_id": pl.UInt32},
        orient="row",
    )
    register = plant.equipment[members["tag_id"]]
    return members.with_columns(register["tag"], register["group"])


def failed_demands(plant: Plant) -> pl.DataFrame:
    """For each failed demand, an unclassified notification in each group of its function."""
    failed = plant.demands.filter(pl.col("failed") & ~pl.col("spurious"))
    failed = failed.unique(["function", "date"], keep="first", maintain_order=True)
    return (
        failed.join(_members(plant, failed["function"]), on="function", maintain_order="left_right")
        .group_by("file", "row", "function", "date", "group", maintain_order=True)
        .agg(pl.col("tag").unique(maintain_order=True).str.join(", "))
        .select(
            *("file", "row", "tag", "group", "date", "function"),
            key=pl.format(
                "demand:{}@{}@{}",
                pl.col("function").str.to_uppercase(),
                "date",
                pl.col("group").str.to_uppercase(),
            ),
            description=pl.format("Failed demand on {}", "function"),
            cancelled=pl.lit(False),
            file_class=pl.lit("unclassified"),
            file_basis=pl.lit(f"a failed demand that no notification explains within {WINDOW_DAYS} days"),
            file_basis_code=pl.lit(Basis.FAILED_DEMAND.value),
            origin=pl.lit("demand"),
        )
    )


def count_once(plant: Plant, rows: pl.DataFrame, rulings: Sequence[Ruling]) -> pl.DataFrame:
    """Drop the failed tests and demands that another row stands for. `rows` have their rulings applied.

    An unclassified notification that stands for a failed test becomes DU.
    """
    if (rows["origin"] == "notification").all():
        return rows
    rows, place = rows.with_row_index("place"), pl.col("place")
    targets = [ruling.into for ruling in {ruling.key: ruling for ruling in rulings}.values() if ruling.into]
    is_reviewed = pl.col("entry").is_not_null() | pl.col("key").is_in(targets)
    tests = rows.filter(pl.col("origin") == "test").with_columns(reviewed=is_reviewed)
    pairs = _nearby(tests.select("place", "tag_id", "date", "counted", "reviewed"), rows, ["notification"])
    dropped, raised = _match_tests(pairs)
    unexplained = {*pairs["place"]} - dropped
    is_raised = place.is_in(list(raised))
    is_unexplained = place.is_in(list(unexplained)) & pl.col("entry").is_null()
    rows = rows.filter(~place.is_in(list(dropped))).with_columns(
        pl.when(is_raised).then(pl.lit("DU")).otherwise("class").alias("class"),
        basis=pl.when(is_raised)
        .then(pl.lit(f"a test of this tag failed within {WINDOW_DAYS} days"))
        .when(is_unexplained)
        .then(pl.lit("a failed test whose notification names no hidden dangerous failure"))
        .otherwise("basis"),
        basis_code=pl.when(is_raised | is_unexplained)
        .then(pl.lit(Basis.FAILED_TEST_UNEXPLAINED.value))
        .otherwise("basis_code"),
    )
    demands = rows.filter(pl.col("origin") == "demand").select("place", "function", "date", "counted")
    events = demands.join(_members(plant, demands["function"]).select("function", "tag_id"), on="function")
    may_be_du = pl.col("class").is_in(["DU", "unclassified"])
    explained = _nearby(events, rows, ["notification", "test"]).filter(may_be_du | pl.col("decided"))
    return rows.filter(~place.is_in(explained["place"].implode())).drop("place")


def _nearby(events: pl.DataFrame, rows: pl.DataFrame, origins: Sequence[str]) -> pl.DataFrame:
    """Each event with each `other` row on its tag within the window, unless that counts less than the event.

    A row has `decided` the event if a reviewer has ruled on it, or it follows the event and states its class.
    """
    is_live = (pl.col("file_class") != "excluded") & pl.col("origin").is_in(origins)
    others = rows.filter(is_live, pl.col("tag_id").is_in(events["tag_id"].implode())).select(
        "tag_id", "class", "basis_code", other="place", written="date", counts="counted"
    )
    days, basis = pl.col("days"), pl.col("basis_code")
    return (
        events.join(others, on="tag_id")
        .with_columns(days=(pl.col("written") - pl.col("date")).dt.total_days())
        .filter(days.abs() <= WINDOW_DAYS, pl.col("counts") | ~pl.col("counted"))
        .with_columns(decided=(basis == Basis.RULED.value) | ((basis == Basis.STATED.value) & (days >= 0)))
    )


def _match_tests(pairs: pl.DataFrame) -> tuple[set[int], set[int]]:
    """The places of the failed tests that a notification stands for, and of the notifications that become DU.

    A DU notification comes first, then one that has decided the test, then an unclassified one, and last one
    that was merged into another. One that counts as DU stands for a single test, the nearest.
    """
    kind = pl.col("class")
    rank = (
        pl.when(kind == "DU")
        .then(0)
        .when("reviewed")
        .then(None)
        .when(kind == "merged")
        .then(3)
        .when("decided")
        .then(1)
        .when(kind == "unclassified")
        .then(2)
    )
    ranked = pairs.with_columns(rank=rank).drop_nulls("rank")
    ranked = ranked.sort("rank", pl.col("days").abs(), "place", "other")
    dropped: set[int] = set()
    used: dict[int, str] = {}
    for test, other, own_class in ranked.select("place", "other", "class").iter_rows():
        if test not in dropped and other not in used:
            dropped.add(test)
            if own_class in ("DU", "unclassified"):
                used[other] = own_class
    return dropped, {other for other, own_class in used.items() if own_class == "unclassified"}


def findings(notifications: pl.DataFrame) -> list[Finding]:
    """Findings on the failed tests and demands that count and that nobody has reviewed."""
    of_tests = [Basis.FAILED_TEST.value, Basis.FAILED_TEST_UNEXPLAINED.value]
    is_added = pl.col("basis_code").is_in(of_tests) | (pl.col("origin") == "demand")
    added, label = notifications.filter(is_added, "counted", pl.col("entry").is_null()), words("tag", "date")
    found = listing(
        "warning",
        "failed_test_without_notification",
        f"Failed tests with no notification within {WINDOW_DAYS} days: {{count}}. "
        "Each counts as one DU failure.",
        added.filter(pl.col("basis_code") == Basis.FAILED_TEST.value),
        label,
    ) + listing(
        "warning",
        "failed_test_unexplained",
        "Failed tests whose notification names no hidden dangerous failure: {count}. "
        "Each counts as one DU failure until it, or that notification, is given another class.",
        added.filter(pl.col("basis_code") == Basis.FAILED_TEST_UNEXPLAINED.value),
        label,
    )
    demands = added.filter(pl.col("origin") == "demand")
    for (function, day), rows in demands.group_by("function", "date", maintain_order=True):
        message = (
            f"It failed on demand on {day}, "
            f"and no notification on its tags within {WINDOW_DAYS} days explains that. "
            "Find the item that failed; until then each of its groups has one unclassified notification more."
        )
        found += listing(
            "red",
            "failed_demand",
            f"{function}: {message}",
            rows.head(1),
            words("function", "date"),
            function=function,
        )
    return found
