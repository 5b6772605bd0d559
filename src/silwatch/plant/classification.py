"""The class of each notification, from its own cells and its group's dangerous modes."""

from __future__ import annotations

from collections.abc import Mapping

import polars as pl

from silwatch.plant.codes import VAGUE_MODES, Codes, settings_lines
from silwatch.plant.findings import Finding
from silwatch.plant.model import Group
from silwatch.plant.rows import listing, some_of, words

# From the most dangerous down: where rows share an id, the first of these decides.
CLASSES = ("DU", "unclassified", "DD", "safe", "excluded")
# What people type in a cell that they mean to leave empty.
_PLACEHOLDERS = r"(?i)^([\W_]*|0|no|nein|nei|n/?a|n\.a\.|none|null|nan|false|#n/a)$"


def as_class(stated: pl.Expr) -> pl.Expr:
    """DU and DD stay; SD, SU, safe and none are all safe."""
    return pl.when(stated.is_in(["DU", "DD"])).then(stated).otherwise(pl.lit("safe"))


def interpret(table: pl.DataFrame, codes: Codes) -> pl.DataFrame:
    """The table with the meanings of its codes."""
    return table.with_columns(
        mode_code=codes.column(table["mode"], "mode"),
        found=codes.column(table["detection"], "detection"),
        stated=codes.column(table["stated_class"], "class"),
        cancelled=(codes.column(table["status"], "status") == "cancelled").fill_null(False),
    )


def classify(table: pl.DataFrame, groups: Mapping[str, Group], *, only_du: bool) -> pl.DataFrame:
    """Add `file_class` and `file_basis`, judged by the dangerous modes of each row's `duty` group."""
    keys = ["duty", "mode", "mode_code"]
    by_mode = pl.DataFrame(
        [(*key, *_by_mode(groups.get(key[0]), *key[1:])) for key in table.select(keys).unique().rows()],
        schema=dict.fromkeys([*keys, "mode_class", "mode_basis"], pl.String),
        orient="row",
    )
    stated, is_dangerous = pl.col("stated"), pl.col("mode_class") == "DU"
    reason = pl.col("exclude_reason")
    rules: list[tuple[pl.Expr, pl.Expr, pl.Expr]] = [
        (pl.col("cancelled"), pl.lit("excluded"), pl.lit("cancelled or deleted in the maintenance system")),
        (~reason.str.contains(_PLACEHOLDERS), pl.lit("excluded"), pl.lit("excluded: ") + reason),
        (stated != "unclassified", as_class(stated), pl.lit("class stated as ") + stated),
        (pl.lit(only_du), pl.lit("DU"), pl.lit("the table lists DU failures only")),
        (
            is_dangerous & (pl.col("found") == "detected"),
            pl.lit("DD"),
            pl.col("mode_basis") + pl.lit(", found by diagnostics"),
        ),
        (
            ~is_dangerous & _has_unknown_class(),
            pl.lit("unclassified"),
            pl.lit("the stated class is not recognised"),
        ),
    ]
    file_class, basis = pl.col("mode_class"), pl.col("mode_basis")
    for applies, own_class, own_basis in reversed(rules):
        file_class = pl.when(applies).then(own_class).otherwise(file_class)
        basis = pl.when(applies).then(own_basis).otherwise(basis)
    joined = table.join(by_mode, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return joined.with_columns(file_class=file_class, file_basis=basis)


def _has_unknown_class() -> pl.Expr:
    return pl.col("stated").is_null() & ~pl.col("stated_class").str.contains(_PLACEHOLDERS)


def _by_mode(group: Group | None, mode: str | None, mode_code: str | None) -> tuple[str, str]:
    if group is None:
        return "unclassified", "the tag is not in the register"
    if mode is None:
        return "unclassified", "no failure mode"
    modes = (mode_code or "").split()
    if dangerous := [code for code in (*modes, mode.upper()) if code in group.dangerous_modes]:
        return "DU", f"{dangerous[0]} is a dangerous mode"
    if not group.dangerous_modes:
        return "unclassified", "the group has no dangerous_modes"
    if not modes:
        return "unclassified", "the mode is not recognised"
    if VAGUE_MODES.intersection(modes):
        return "unclassified", f"{mode_code} does not say how it failed"
    return "safe", f"{mode_code} is not a dangerous mode"


def code_findings(table: pl.DataFrame) -> list[Finding]:
    """Findings on codes of registered tags' notifications that are unknown, or that look misjudged."""
    is_live = pl.col("tag_id").is_not_null() & (pl.col("file_class") != "excluded")
    by_mode = pl.col("stated").is_null()
    unknown = {
        ("mode", "mode", "FTC", "They stay unclassified"): (
            by_mode & pl.col("mode_code").is_null() & (pl.col("mode_class") != "DU")
        ),
        ("detection", "detection", "hidden", "They count as DU"): (
            by_mode & pl.col("found").is_null() & (pl.col("file_class") == "DU")
        ),
        ("class", "stated_class", "DU", "They are unclassified unless their mode is dangerous"): (
            _has_unknown_class()
        ),
    }
    findings = []
    for (kind, column, example, effect), condition in unknown.items():
        rows = table.filter(is_live & condition & pl.col(column).is_not_null())
        texts = rows[column].unique(maintain_order=True).to_list()
        message = f"Notifications whose {kind} is not recognised: {{count}} ({some_of(texts)}). {effect}; "
        message += f"map the codes under [codes.{kind}] in silwatch.toml."
        lines = settings_lines(kind, texts, example)
        findings += listing("warning", f"unknown_{kind}", message, rows, words("id", column), settings=lines)
    label = words("id", "tag", "mode", "stated_class")
    findings += listing(
        "warning",
        "harmless_ftf",
        "Notifications of mode FTF (fail to function) that count as harmless: {count}. "
        "If they are dangerous, add FTF to their group's dangerous_modes.",
        table.filter(
            is_live & by_mode & (pl.col("file_class") == "safe") & pl.col("mode_code").str.contains("FTF")
        ),
        label,
    )
    return findings + listing(
        "info",
        "class_overrides_mode",
        "Notifications with a dangerous mode whose stated class is safe: {count}. The class holds.",
        table.filter(is_live & (pl.col("file_class") == "safe") & (pl.col("mode_class") == "DU")),
        label,
    )
