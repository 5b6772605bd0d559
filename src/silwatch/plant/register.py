"""The equipment register, and finding other tables' tags in it."""

from __future__ import annotations

import json
from collections.abc import Mapping

import polars as pl

from silwatch.plant.findings import Finding
from silwatch.plant.groups import resolve_groups
from silwatch.plant.model import Group
from silwatch.plant.rows import MOST_PROBLEMS_OF_A_KIND, Notes, listing, some_of, words
from silwatch.plant.schema import FACTOR_PREFIX
from silwatch.units import HOURS_PER_YEAR

_LONGEST_PREFIX = 40


def tag_key(tag: pl.Expr, prefix: str = "") -> pl.Expr:
    """The form in which tags are compared: capitals, without the plant's prefix."""
    key = tag.str.to_uppercase()
    return key.str.strip_prefix(prefix.upper()).str.strip_chars_start("-_./ ") if prefix else key


def _skeleton(key: pl.Expr) -> pl.Expr:
    """What is left of a tag after the usual slips: punctuation, leading zeros, and O for 0."""
    digits = key.str.replace_all(r"O(\d)", "0$1").str.replace_all(r"(\d)O", "${1}0")
    return digits.str.replace_all(r"(^|\D)0+(\d)", "$1$2").str.replace_all(r"[\W_]", "")


def read_equipment(
    table: pl.DataFrame, groups: Mapping[str, Group], prefix: str, notes: Notes
) -> pl.DataFrame:
    """One row for each tag, numbered by `tag_id`. A row with faults stays, so that its tag is known."""
    notes.require(table, "in_service")
    known = resolve_groups(notes.require(table, "group"), groups, notes)
    if known.height < table.height:
        known = pl.concat([known, table.join(known, on=["file", "row"], how="anti")])
    table = notes.require(known, "tag").with_columns(key=tag_key(pl.col("tag"), prefix))
    notes.refuse_all(
        table.filter(pl.col("out_of_service") < pl.col("in_service")),
        "out_of_service",
        "This is before the tag's in_service date.",
        "Correct one of the two dates.",
    )
    notes.refuse_all(
        table.filter(~pl.col("test_interval").is_between(1, 100 * HOURS_PER_YEAR)),
        "test_interval",
        "This value is impossible.",
        "Give an interval from an hour to 100 years, or leave it empty.",
    )
    factors = [column for column in table.columns if column.startswith(FACTOR_PREFIX)]
    values = ["group", "in_service", "out_of_service", "test_interval", *factors]
    if table["key"].n_unique() < table.height:
        table = _merge_repeats(table, values, notes)
    return table.select("file", "row", "tag", *values).with_row_index("tag_id")


def _merge_repeats(table: pl.DataFrame, values: list[str], notes: Notes) -> pl.DataFrame:
    """Rows of one tag are one item if they agree; an empty cell agrees with anything."""
    repeats = table.filter(pl.col("key").is_duplicated())
    for column in values[:4]:
        first = pl.col(column).drop_nulls().first().over("key")
        clashes = repeats.with_columns(
            other=pl.format("row {} of {}", pl.col("row").first(), pl.col("file").first()).over("key")
        ).filter(pl.col(column) != first)
        for row in clashes.head(MOST_PROBLEMS_OF_A_KIND).iter_rows(named=True):
            cause = f"The tag {row['tag']} is also on {row['other']}, with another {column}."
            notes.refuse(row, column, cause, "Keep one row for each tag; give a replaced item its own tag.")
    notes.findings += listing(
        "warning",
        "duplicate_tag",
        "Rows that repeat a tag of the register: {count}. Each tag counts once.",
        repeats.filter(~pl.col("key").is_first_distinct()),
        words("tag"),
    )
    merged = (pl.col(column).drop_nulls().first() for column in ("file", "row", "tag", *values))
    return table.group_by("key", maintain_order=True).agg(merged)


class Register:
    """Finds tags without regard to case or the plant's prefix."""

    def __init__(self, equipment: pl.DataFrame, prefix: str) -> None:
        self.equipment = equipment
        self.prefix = prefix
        self._exact = pl.Enum(equipment["tag"])
        self._keys = equipment.select("tag_id", key=tag_key(pl.col("tag"), prefix))
        self._skeletons = self._keys.select("tag_id", skeleton=_skeleton(pl.col("key")))

    def ids(self, tags: pl.Series) -> pl.Series:
        """The `tag_id` of each of `tags`, or null."""
        found = tags.cast(self._exact, strict=False).to_physical().cast(pl.UInt32).alias("tag_id")
        if missing := found.null_count():
            rest = pl.select(key=tag_key(pl.lit(tags.filter(found.is_null())), self.prefix))
            loose = rest.join(self._keys, on="key", how="left", maintain_order="left")["tag_id"]
            if loose.null_count() < missing:
                found = found.scatter(found.is_null().arg_true(), loose)
        return found

    def in_service(self, rows: pl.DataFrame) -> pl.Series:
        """Whether each row's `date` lies within the service of its `tag_id`."""
        first, last = (
            self.equipment[c].rechunk().gather(rows["tag_id"]) for c in ("in_service", "out_of_service")
        )
        return (rows["date"] >= first) & (rows["date"] <= last).fill_null(True)

    def near(self, tags: pl.Series) -> pl.DataFrame:
        """For those of the unknown `tags` that resemble a known one: tag, near_id and any extra prefix."""
        unknown = tags.drop_nulls().unique().alias("tag").to_frame()
        unknown = unknown.with_columns(key=tag_key(pl.col("tag"), self.prefix))
        slips = unknown.join(self._skeletons, left_on=_skeleton(pl.col("key")), right_on="skeleton")
        found = [slips.select("tag", near_id="tag_id", prefix=pl.lit(None, pl.String))]
        cuts = (
            unknown.select("tag", key=pl.col("tag").str.to_uppercase())
            .with_columns(cut=pl.col("key").str.head(_LONGEST_PREFIX).str.find_many(list("-_./ ")))
            .explode("cut")
            .drop_nulls("cut")
        )
        prefixed = cuts.join(self._keys, left_on=pl.col("key").str.slice(pl.col("cut") + 1), right_on="key")
        prefix = pl.col("tag").str.head(pl.col("cut") + 1)
        found.append(prefixed.sort("cut").select("tag", near_id="tag_id", prefix=prefix))
        return pl.concat([*found, self._swapped(unknown)]).unique("tag", keep="first", maintain_order=True)

    def _swapped(self, unknown: pl.DataFrame) -> pl.DataFrame:
        """Tags with a known number and its letters in another order. Other letters are another item."""
        number = pl.col("skeleton").str.replace_all(r"\D", "")
        unknown = unknown.select("tag", skeleton=_skeleton(pl.col("key"))).with_columns(number=number)
        known = self._skeletons.with_columns(number=number).join(unknown, on="number", how="semi")
        letters = pl.col("skeleton").str.extract_all(r"\D").list.sort().list.join("")
        pairs = unknown.with_columns(letters=letters).join(
            known.with_columns(letters=letters), on=["number", "letters"]
        )
        return pairs.select("tag", near_id="tag_id", prefix=pl.lit(None, pl.String))

    def similar_tags(self) -> list[Finding]:
        """Tags of the register that differ only by a slip, and so may count one item's hours twice."""
        twins = self._skeletons.filter(pl.col("skeleton").is_duplicated()).sort("skeleton", "tag_id")
        message = "Tags in the register that differ only in punctuation or zeros: {count}. "
        message += "If two are one item, its hours count twice; remove one."
        return listing("warning", "similar_tags", message, self.equipment[twins["tag_id"]], words("tag"))

    def near_findings(self, rows: pl.DataFrame, what: str) -> list[Finding]:
        """Findings on `rows`, with the columns of `near`, that are left out though their tag looks known."""
        rows = rows.drop_nulls("near_id")
        rows = rows.with_columns(near=self.equipment["tag"].gather(rows["near_id"]))
        label = pl.format("{} resembles {}", "tag", "near")
        slips, prefixed = rows.filter(pl.col("prefix").is_null()), rows.drop_nulls("prefix")
        examples = some_of(slips.head(50).select(label).to_series(), 3)
        message = f"{what} left out although their tag resembles one in the register: {{count}} ({examples})."
        findings = listing("warning", "near_miss_tag", f"{message} Correct the tags.", slips, label)
        if not prefixed.is_empty():
            prefix = prefixed["prefix"].mode().sort()[0]
            line = f"tag_prefix = {json.dumps(prefix, ensure_ascii=False)}"
            message = f"{what} left out that would match the register without a prefix: {{count}}. "
            message += f"If they belong to it, put {line} in silwatch.toml."
            findings += listing("red", "tag_prefix", message, prefixed, label, settings=line)
        return findings
