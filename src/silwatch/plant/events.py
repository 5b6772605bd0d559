"""The tests and demands tables: dated events with a kind and a result."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl

from silwatch.errors import suggestion
from silwatch.plant.closing_times import with_slow_closings_failed
from silwatch.plant.codes import Codes
from silwatch.plant.findings import Finding
from silwatch.plant.groups import folded
from silwatch.plant.model import Function, Group
from silwatch.plant.orders import sort_out, without_tests_of_other_tags
from silwatch.plant.register import Register
from silwatch.plant.rows import RowChecks, listing, lost_failures, words
from silwatch.plant.settings import CODE_MEANINGS
from silwatch.plant.texts import failure_in_words


def read_tests(
    table: pl.DataFrame, groups: Mapping[str, Group], register: Register, codes: Codes, notes: RowChecks
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The tests of registered tags, by tag and date, and the rows that are no tests.

    A tag has one test of each kind a day, failed if any row says so.
    """
    table = table.with_columns(failed=_failed(table, codes, notes))
    table = sort_out(with_slow_closings_failed(table, groups, register, notes), codes, notes)
    table = table.with_columns(tag_id=register.ids(table["tag"]))
    table = without_tests_of_other_tags(table, register, notes)
    notes.findings += _failures_in_remarks(table, groups, register)
    reason = pl.col("reason")
    left_out = table.drop_nulls("reason").select("file", "row", "tag", "tag_id", "date", "work", "reason")
    if left_out.height:
        # A failure is a failure whatever work found it, but that work earns no credit as a proof test.
        found_failure = pl.col("failed") & pl.col("date").is_not_null() & (reason != "cancelled")
        table = table.filter(reason.is_null() | found_failure)
    table = notes.require(_with_tags(table, notes), "date").with_columns(
        proof=reason.is_null() & pl.col("work").ne_missing("partial"),
        overhaul=reason.is_null() & pl.col("work").eq_missing("overhaul"),
    )
    return _registered_tests(table, register, notes), left_out


def _failed(table: pl.DataFrame, codes: Codes, notes: RowChecks) -> pl.Series:
    """By the result. A status of `Failed` is one too, and `Passed`; `OK` and `Completed` are not."""
    failed = _means(table, "result", "result", "fail", codes, notes)
    if not table["status"].count():
        return failed
    says = codes.column(table["status"], "result")
    passed = table["status"].str.contains(r"(?i)^(?:pass(?:ed)?|bestanden|bestått)$")
    return failed.fill_null((says == "fail").set(((says != "fail") & ~passed).fill_null(False), None))


def _failures_in_remarks(
    table: pl.DataFrame, groups: Mapping[str, Group], register: Register
) -> list[Finding]:
    """A test is often marked as passed once the item has been freed and tried again."""
    columns = [name for name in ("remarks", "description") if name in table and table[name].count()]
    if not columns:
        return []
    text = pl.concat_str(columns, separator="\n", ignore_nulls=True)
    rows = table.select("file", "row", "tag_id", "date", "failed", "reason", text=text)
    rows = rows.filter(pl.col("failed").ne_missing(True), pl.col("reason").is_null()).drop_nulls("tag_id")
    own = register.equipment.select("tag", "group")[rows["tag_id"]]
    rows = rows.with_columns(own["tag"], said=failure_in_words(rows["text"], own["group"], groups))
    rows, label = rows.drop_nulls("said"), words("tag", "date", pl.col("text").str.head(200))
    message = "Tests that are not marked as failed, though their remarks tell of a failure: {count}. "
    message += "Mark each as failed if the item failed as it was found."
    return listing(
        "warning", "failure_in_remarks", message, rows, label, lost_failures=lost_failures(rows, label)
    )


def _with_tags(table: pl.DataFrame, notes: RowChecks) -> pl.DataFrame:
    if not table["tag"].null_count():
        return table
    rows = table.filter(pl.col("tag").is_null())
    message = "Tests without a tag: {count}. They are not counted"
    if failed := rows["failed"].sum():
        message += (
            f", though {failed:,} of them, listed first, failed. Give those a tag, or the rates are too low"
        )
    rows = rows.sort("failed", descending=True, nulls_last=True, maintain_order=True)
    label = words("date", "description", "result")
    lost = lost_failures(rows.filter("failed"), label)
    notes.findings += listing(
        "red" if failed else "warning", "test_without_tag", f"{message}.", rows, label, lost_failures=lost
    )
    return table.drop_nulls("tag")


def _registered_tests(table: pl.DataFrame, register: Register, notes: RowChecks) -> pl.DataFrame:
    if table["tag_id"].null_count():
        outside = table.filter(pl.col("tag_id").is_null())
        outside, out_of_scope = register.split_off_left_out(outside, "left_out_tests", "Tests")
        notes.findings += out_of_scope
        message = "Tests of tags outside the register: {count}. They are not counted."
        near = outside.join(register.near(outside["tag"]), on="tag", how="left", maintain_order="left")
        meant = pl.lit(register.equipment["tag"]).gather(pl.col("near_id"))
        failed = near.filter("failed").with_columns(label=words("tag", "date"), tag=pl.coalesce(meant, "tag"))
        lost = lost_failures(failed, pl.col("label"))
        notes.findings += listing(
            "info", "test_outside_register", message, outside, words("tag", "date"), lost_failures=lost
        )
        notes.findings += register.near_findings(near, "Tests")
        table = table.drop_nulls("tag_id")
    timed = ["closing_time"] if table["closing_time"].count() else []
    table, repeats = _in_order(
        table.select("file", "row", "tag_id", "date", "proof", "overhaul", "failed", *timed)
    )
    if not timed:
        table = table.with_columns(closing_time=pl.lit(None, pl.Float64))
    if repeats.any():
        again = table.filter(repeats)
        again = again.with_columns(tag=register.equipment["tag"].gather(again["tag_id"]))
        message = (
            "Rows that repeat a tag's test of the same day: {count}. It counts once, as failed if any does."
        )
        notes.findings += listing("info", "duplicate_test", message, again, words("tag", "date"))
        table = _one_a_day(table, repeats)
    return table.with_columns(in_service=register.in_service(table))


def _one_a_day(tests: pl.DataFrame, repeats: pl.Series) -> pl.DataFrame:
    """The leading row of each day: an overhaul if any of its repeats is, with their longest closing time."""
    day = repeats.not_().cum_sum() - 1
    alike = tests.select("overhaul", "closing_time", day=day).filter(repeats | repeats.shift(-1))
    days = alike.group_by("day").max().sort("day")
    tests = tests.filter(~repeats)
    return tests.with_columns(tests[c].scatter(days["day"], days[c]) for c in ("overhaul", "closing_time"))


def _in_order(tests: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The tests by tag and date, and which of them repeat the one before. Of equals, a failed one leads."""
    if tests.is_empty():
        return tests, pl.Series(dtype=pl.Boolean)
    days = tests["date"].to_physical().to_numpy()
    keys = tests["tag_id"].to_numpy().astype(np.int64)
    # In place, since fresh memory for millions of rows takes longer than the arithmetic.
    keys *= int(days.max()) - int(days.min()) + 1
    keys += days - days.min()
    keys <<= 3
    keys += (tests["proof"].cast(pl.UInt8) * 4 + (~tests["failed"]).cast(pl.UInt8).fill_null(2)).to_numpy()
    bits = tests.height.bit_length()
    if int(keys.max()).bit_length() + bits < 63:
        # Sorting numbers that end in their own position is five times as fast as an indirect sort.
        keys <<= bits
        keys |= np.arange(tests.height, dtype=np.uint32)
        keys.sort()
        order = keys.astype(np.uint32) & (2**bits - 1)
        keys >>= bits + 2
    else:
        order = np.argsort(keys, kind="stable").astype(np.uint32)
        keys = keys[order] >> 2
    return tests.rechunk()[pl.Series(order)], pl.Series(np.append(False, keys[1:] == keys[:-1]))


def read_demands(
    table: pl.DataFrame, functions: Mapping[str, Function], codes: Codes, notes: RowChecks
) -> pl.DataFrame:
    """The demands and spurious trips. A row that overlapping files repeat counts once."""
    table = notes.require(table, "function", "date")
    names = {folded(name): name for name in functions}
    spelled = pl.Series([names.get(folded(text)) for text in table["function"]], dtype=pl.String)
    for (text,), rows in table.filter(spelled.is_null()).group_by("function", maintain_order=True):
        remedy = f"{suggestion(str(text), functions)}Add it to the functions table, or correct the name."
        notes.refuse_all(rows, "function", "There is no such function.", remedy)
    table = table.select(
        "file",
        "row",
        "date",
        function=spelled,
        spurious=_means(table, "kind", "demand_kind", "spurious", codes, notes).fill_null(False),
        failed=_means(table, "result", "result", "fail", codes, notes),
    )
    event = ("function", "date", "spurious", "failed")
    is_first = pl.struct(*event, copy=pl.int_range(pl.len()).over("file", *event)).is_first_distinct()
    message = "Demands that another file also has: {count}. Each counts once."
    notes.findings += listing("info", "duplicate_demand", message, table.filter(~is_first), words(*event[:2]))
    return table.filter(is_first)


def _means(
    table: pl.DataFrame, column: str, kind: str, wanted: str, codes: Codes, notes: RowChecks
) -> pl.Series:
    """Whether each cell means `wanted`; null for an empty one. An unknown code is refused."""
    cells = table[column]
    meanings = {text: codes.meaning(kind, text) for text in cells.drop_nulls().unique()}
    if unknown := [text for text, meaning in meanings.items() if meaning is None]:
        remedy = f"Write {' or '.join(CODE_MEANINGS[kind])}, or map it under [codes.{kind}] in silwatch.toml."
        notes.refuse_all(table.filter(cells.is_in(unknown)), column, f"This {column} is not known.", remedy)
    return cells.is_in(pl.Series([t for t, m in meanings.items() if m == wanted], dtype=pl.String).implode())
