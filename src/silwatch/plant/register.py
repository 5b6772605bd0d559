"""Finding other tables' tags in the equipment register."""

from __future__ import annotations

import functools
import json

import polars as pl

from silwatch.errors import refuse, suggestion
from silwatch.plant.findings import Finding
from silwatch.plant.model import Plant
from silwatch.plant.rows import listing, some_of, words
from silwatch.plant.spellings import Spellings, tag_key
from silwatch.plant.spells import current_spells, spell_ids

__all__ = ["Register", "find_tag", "tag_key"]


def find_tag(plant: Plant, tag: str) -> int:
    """The `tag_id` of a tag that a person names, in any letter case, with or without the plant's prefix."""
    tags, prefix = plant.equipment.select("tag_id", "tag"), plant.settings.tag_prefix
    found = tags.filter(tag_key(pl.col("tag"), prefix) == tag_key(pl.lit(tag.strip()), prefix))
    if found.is_empty():
        raise refuse(
            f"The tag '{tag}' is not in the equipment register.", suggestion(tag, tags["tag"]).strip()
        )
    return int(found["tag_id"][0])


def _skeleton(key: pl.Expr) -> pl.Expr:
    """What is left of a tag after the usual slips: punctuation, leading zeros, and O for 0."""
    digits = key.str.replace_all(r"O(\d)", "0$1").str.replace_all(r"(\d)O", "${1}0")
    return digits.str.replace_all(r"(^|\D)0+(\d)", "$1$2").str.replace_all(r"[\W_]", "")


def _figures(keys: pl.Series) -> pl.Series:
    """The digits that no slip changes, by which the few tags worth comparing are found."""
    return keys.str.replace_all("[^1-9]+", "")


def _swapped(unknown: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Tags with a known number and its letters in another order. Other letters are another item."""
    number = pl.col("skeleton").str.replace_all(r"\D", "")
    unknown = unknown.select("tag", skeleton=_skeleton(pl.col("key"))).with_columns(number=number)
    known = known.with_columns(number=number).join(unknown, on="number", how="semi")
    letters = pl.col("skeleton").str.extract_all(r"\D").list.sort().list.join("")
    pairs = unknown.with_columns(letters=letters).join(
        known.with_columns(letters=letters), on=["number", "letters"]
    )
    return pairs.select("tag", near_id="tag_id", prefix=pl.lit(None, pl.String))


class Register:
    """Finds tags without regard to case or prefix. `left_out` has the keys of tags outside the groups."""

    def __init__(self, spells: pl.DataFrame, left_out: pl.Series, spellings: Spellings) -> None:
        self.spells, self.equipment = spells, current_spells(spells)
        self.prefix = spellings.prefix
        self._left_out, self._spellings = left_out, spellings
        self._exact = self.equipment.select("tag", "tag_id")
        self._keys = self.equipment.select("tag_id", key=spellings.key(pl.col("tag")))
        self._skeletons = self._keys.with_columns(skeleton=_skeleton(pl.col("key")))

    def ids(self, tags: pl.Series) -> pl.Series:
        """The `tag_id` of each of `tags`, or null."""
        if tags.is_empty():
            return pl.Series("tag_id", dtype=pl.UInt32)
        found = tags.to_frame("tag").join(self._exact, on="tag", how="left", maintain_order="left")["tag_id"]
        if missing := found.null_count():
            rest = pl.select(key=self._spellings.registered_key(pl.lit(tags.filter(found.is_null()))))
            loose = rest.join(self._keys, on="key", how="left", maintain_order="left")["tag_id"]
            if loose.null_count() < missing:
                found = found.scatter(found.is_null().arg_true(), loose)
        return found

    def is_left_out(self, tags: pl.Series) -> pl.Series:
        """Whether each of `tags` is in the equipment table, but of a type that is not one of the groups."""
        if self._left_out.is_empty():
            return pl.repeat(False, len(tags), eager=True).alias("left_out")
        keys = pl.select(left_out=self._spellings.registered_key(pl.lit(tags))).to_series()
        return keys.is_in(self._left_out.implode()).fill_null(False)

    def split_off_left_out(
        self, rows: pl.DataFrame, code: str, what: str
    ) -> tuple[pl.DataFrame, list[Finding]]:
        """Of `rows` without a `tag_id`: those on unknown tags, and a finding on those out of scope."""
        is_left_out = self.is_left_out(rows["tag"])
        message = (
            f"{what} on equipment whose type is not one of the groups: {{count}}. They are out of scope."
        )
        findings = listing("info", code, message, rows.filter(is_left_out), words("tag", "date"))
        return rows.filter(~is_left_out), findings

    def in_service(self, rows: pl.DataFrame) -> pl.Series:
        """Whether each row's `date` lies within a spell of its `tag_id`; null if it lacks either."""
        is_known = rows["tag_id"].is_not_null() & rows["date"].is_not_null()
        return pl.select(pl.when(is_known).then(spell_ids(self.spells, rows).is_not_null())).to_series()

    def near(self, tags: pl.Series) -> pl.DataFrame:
        """For those of the unknown `tags` that resemble a known one: tag, near_id and prefix.

        `prefix` is null for a slip. Otherwise it is what the tag has before the known one, if anything.
        """
        tags = tags.drop_nulls().unique().alias("tag")
        unknown = tags.filter(~self.is_left_out(tags)).to_frame()
        if unknown.is_empty():
            return unknown.with_columns(near_id=pl.lit(None, pl.UInt32), prefix=pl.lit(None, pl.String))
        unknown = unknown.with_columns(key=self._spellings.key(pl.col("tag")))
        alike = self._skeletons.filter(self._known_figures.is_in(_figures(unknown["key"]).implode()))
        slips = unknown.join(alike, left_on=_skeleton(pl.col("key")), right_on="skeleton")
        # A skeleton drops the zeros after a hyphen, which stay in a tag that is written without hyphens.
        bare = _skeleton(pl.col("key").str.replace_all(r"[\W_]", ""))
        run_together = unknown.join(alike, left_on=bare, right_on=bare)
        found = [
            each.select("tag", near_id="tag_id", prefix=pl.lit(None, pl.String))
            for each in (slips, run_together)
        ]
        doubtful = self._spellings.matches.doubtful
        known = pl.col("key").replace_strict(doubtful, default=None, return_dtype=pl.String)
        prefixed = unknown.select("tag", "key", known=known)
        prefixed = prefixed.join(self._keys.rename({"key": "known"}), on="known")
        before = pl.col("tag").str.head(-pl.col("known").str.len_chars().cast(pl.Int64))
        prefix = pl.when(pl.col("key").str.ends_with(pl.col("known"))).then(before).otherwise(pl.lit(""))
        found.append(prefixed.select("tag", near_id="tag_id", prefix=prefix))
        return pl.concat([*found, _swapped(unknown, alike)]).unique("tag", keep="first", maintain_order=True)

    @functools.cached_property
    def _known_figures(self) -> pl.Series:
        return _figures(self._skeletons["skeleton"])

    def similar_tags(self) -> list[Finding]:
        """Tags of the register that differ only by a slip, and so may count one item's hours twice."""
        twins = self._skeletons.filter(pl.col("skeleton").is_duplicated()).sort("skeleton", "tag_id")
        message = "Tags in the register that differ only in punctuation or zeros: {count}. "
        message += "If two are one item, its hours count twice; remove one."
        return listing("warning", "similar_tags", message, self.equipment[twins["tag_id"]], words("tag"))

    def prefix_matches(self) -> list[Finding]:
        """How tags were matched under a prefix, with the first row of each spelling in each file."""
        if not self._spellings.matches.certain:
            return []
        written = self._spellings.written
        written = written.filter(pl.col("key").is_in(list(self._spellings.matches.certain)))
        written = written.with_columns(known=self.equipment["tag"].gather(self.ids(written["tag"])))
        written, label = written.drop_nulls("known"), pl.format("{} is {}", "tag", "known")
        message = (
            f"Tags that match the register once a prefix is set aside: {written['key'].n_unique():,} "
            f"({some_of(written.select(label).to_series(), 3)}). Each fits one tag only. If some are another "
            "unit's, set tag_prefix in silwatch.toml to the prefix of this one."
        )
        return listing("info", "tags_matched_by_prefix", message, written, label)

    def near_findings(self, rows: pl.DataFrame, what: str) -> list[Finding]:
        """Findings on `rows`, with the columns of `near`, that are left out though their tag looks known."""
        rows = rows.drop_nulls("near_id")
        rows = rows.with_columns(near=self.equipment["tag"].gather(rows["near_id"]))
        label = pl.format("{} resembles {}", "tag", "near")
        slips, prefixed = rows.filter(pl.col("prefix").is_null()), rows.drop_nulls("prefix")
        examples = some_of(slips.head(50).select(label).to_series(), 3)
        message = f"{what} left out although their tag resembles one in the register: {{count}} ({examples})."
        findings = listing("warning", "near_miss_tag", f"{message} Correct the tags.", slips, label)
        examples = some_of(prefixed.head(50).select(label).to_series(), 3)
        message = f"{what} left out because their tag may be another unit's: {{count}} ({examples}). "
        prefixes = prefixed.filter(pl.col("prefix") != "")["prefix"]
        if self.prefix or prefixes.is_empty():
            message += "If they belong to this plant, write the tags as the register does."
            return findings + listing(
                "warning" if self.prefix else "red", "tag_prefix", message, prefixed, label
            )
        # Which of several prefixes is this plant's is for the user to say, so those lines are comments.
        choices = prefixes.value_counts().sort("count", "prefix", descending=[True, False])["prefix"][:5]
        lines = [f"tag_prefix = {json.dumps(prefix, ensure_ascii=False)}" for prefix in choices]
        message += f"Put this plant's prefix in silwatch.toml, like {lines[0]}."
        settings = lines[0] if len(lines) == 1 else "\n".join(f"# {line}" for line in lines)
        return findings + listing("red", "tag_prefix", message, prefixed, label, settings=settings)
