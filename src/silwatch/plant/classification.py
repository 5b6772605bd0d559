"""The class of each notification, from its own cells and its group's dangerous modes."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

import polars as pl

from silwatch.plant.codes import VAGUE_MODES, Codes, each_distinct, mentioned_modes, settings_lines
from silwatch.plant.findings import Finding
from silwatch.plant.model import Group
from silwatch.plant.rows import listing, some_of, words
from silwatch.plant.texts import failure_in_words

# From the most dangerous down: where rows share an id, the first of these decides.
CLASSES = ("DU", "unclassified", "DD", "safe", "excluded")
# What people type in a cell that they mean to leave empty.
_PLACEHOLDERS = r"(?i)^([\W_]*|0|no|nein|nei|n/?a|n\.a\.|none|null|nan|false|#n/a)$"


class Basis(StrEnum):
    """Why a notification has its class. Logic reads this code; people read the words beside it."""

    CANCELLED = "cancelled"
    EXCLUDED = "excluded"
    STATED = "stated"
    ONLY_DU = "only_du"
    DANGEROUS_MODE = "dangerous_mode"
    DETECTED = "detected"
    HARMLESS_MODE = "harmless_mode"
    CONTRADICTED_MODE = "contradicted_mode"
    NO_MODE = "no_mode"
    VAGUE_MODE = "vague_mode"
    UNKNOWN_MODE = "unknown_mode"
    UNKNOWN_CLASS = "unknown_class"
    NO_DANGEROUS_MODES = "no_dangerous_modes"
    UNREGISTERED = "unregistered"
    FAILED_TEST = "failed_test"
    FAILED_TEST_UNEXPLAINED = "failed_test_unexplained"
    FAILED_DEMAND = "failed_demand"
    RULED = "ruled"


def as_class(stated: pl.Expr) -> pl.Expr:
    """DU and DD stay; SD, SU, safe and none are all safe."""
    return pl.when(stated.is_in(["DU", "DD"])).then(stated).otherwise(pl.lit("safe"))


def interpret(table: pl.DataFrame, codes: Codes) -> pl.DataFrame:
    """The table with the meanings of its codes. A mode that the site has mapped needs no text beside it."""
    is_mapped = each_distinct(table["mode"], lambda text: text if codes.is_own("mode", text) else None)
    text = table["mode_text"].set(is_mapped.is_not_null(), None)
    both = pl.concat_str(
        codes.column(table["mode"], "mode"), codes.column(text, "mode"), separator=" ", ignore_nulls=True
    )
    modes = each_distinct(
        pl.select(both).to_series(), lambda own: " ".join(dict.fromkeys(own.split())) or None
    )
    return table.with_columns(
        mode_code=modes,
        mode_words=text,
        mode_is_mapped=is_mapped.is_not_null(),
        found=codes.column(table["detection"], "detection"),
        stated=codes.column(table["stated_class"], "class"),
        cancelled=(codes.column(table["status"], "status") == "cancelled").fill_null(False),
    )


def classify(table: pl.DataFrame, groups: Mapping[str, Group], *, only_du: bool) -> pl.DataFrame:
    """Add `file_class`, `file_basis` and `file_basis_code`, by the dangerous modes of each row's `duty`."""
    keys = ["duty", "mode", "mode_words", "mode_code", "mode_is_mapped"]
    distinct = table.select(keys).unique()
    judged = pl.DataFrame(
        [
            _by_mode(groups.get(duty), [cell for cell in cells if cell], code, is_mapped=is_mapped)
            for duty, *cells, code, is_mapped in distinct.rows()
        ],
        schema=dict.fromkeys(["mode_class", "mode_basis_code", "mode_basis"], pl.String),
        orient="row",
    )
    stated, is_dangerous = pl.col("stated"), pl.col("mode_class") == "DU"
    reason, excluded = pl.col("exclude_reason"), pl.lit("excluded")
    rules: dict[Basis, tuple[pl.Expr, pl.Expr, pl.Expr]] = {
        Basis.CANCELLED: (
            pl.col("cancelled"),
            excluded,
            pl.lit("cancelled or deleted in the maintenance system"),
        ),
        Basis.EXCLUDED: (~reason.str.contains(_PLACEHOLDERS), excluded, pl.lit("excluded: ") + reason),
        Basis.STATED: (stated != "unclassified", as_class(stated), pl.lit("class stated as ") + stated),
        Basis.ONLY_DU: (pl.lit(only_du), pl.lit("DU"), pl.lit("the table lists DU failures only")),
        Basis.DETECTED: (
            is_dangerous & (pl.col("found") == "detected"),
            pl.lit("DD"),
            pl.col("mode_basis") + pl.lit(", found by diagnostics"),
        ),
        Basis.UNKNOWN_CLASS: (
            ~is_dangerous & _has_unknown_class(),
            pl.lit("unclassified"),
            pl.lit("the stated class is not recognised"),
        ),
        Basis.CONTRADICTED_MODE: (
            pl.col("said").is_not_null(),
            pl.lit("unclassified"),
            pl.format("{}, but the text says '{}'", "mode_basis", "said"),
        ),
    }
    file_class, basis, code = pl.col("mode_class"), pl.col("mode_basis"), pl.col("mode_basis_code")
    for own_code, (applies, own_class, own_basis) in reversed(rules.items()):
        file_class = pl.when(applies).then(own_class).otherwise(file_class)
        basis = pl.when(applies).then(own_basis).otherwise(basis)
        code = pl.when(applies).then(pl.lit(own_code.value)).otherwise(code)
    joined = table.join(distinct.hstack(judged), on=keys, how="left", nulls_equal=True, maintain_order="left")
    text = pl.concat_str("description", "long_text", separator="\n", ignore_nulls=True)
    harmless = joined.select(pl.when(pl.col("mode_class") == "safe").then(text)).to_series()
    joined = joined.with_columns(said=failure_in_words(harmless, joined["duty"], groups))
    return joined.with_columns(file_class=file_class, file_basis=basis, file_basis_code=code)


def _has_unknown_class() -> pl.Expr:
    return pl.col("stated").is_null() & ~pl.col("stated_class").str.contains(_PLACEHOLDERS)


def _by_mode(
    group: Group | None, cells: list[str], mode_code: str | None, *, is_mapped: bool
) -> tuple[str, str, str]:
    """Class, basis code and basis. The group's own dangerous code decides, wherever in a cell it stands."""
    if group is None:
        return "unclassified", Basis.UNREGISTERED.value, "the tag is not in the register"
    if not cells:
        return "unclassified", Basis.NO_MODE.value, "no failure mode"
    modes = (mode_code or "").split()
    written = [cells[0].upper()] if is_mapped else [code for cell in cells for code in mentioned_modes(cell)]
    if dangerous := [code for code in (*modes, *written) if code in group.dangerous_modes]:
        return "DU", Basis.DANGEROUS_MODE.value, f"{dangerous[0]} is a dangerous mode"
    if not group.dangerous_modes:
        return "unclassified", Basis.NO_DANGEROUS_MODES.value, "the group has no dangerous_modes"
    if not modes:
        return "unclassified", Basis.UNKNOWN_MODE.value, "the mode is not recognised"
    if VAGUE_MODES.intersection(modes):
        return "unclassified", Basis.VAGUE_MODE.value, f"{mode_code} does not say how it failed"
    return "safe", Basis.HARMLESS_MODE.value, f"{mode_code} is not a dangerous mode"


def code_findings(table: pl.DataFrame) -> list[Finding]:
    """Findings on codes of registered tags' notifications that are unknown, or that look misjudged."""
    is_live = pl.col("tag_id").is_not_null() & (pl.col("file_class") != "excluded")
    by_mode = pl.col("stated").is_null()
    table = table.with_columns(
        mode=pl.coalesce("mode_text", "mode")
    )  # one number may stand in many catalogues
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
        "Notifications of mode FTF or FTI (fail to function) or BRD (breakdown) that count as harmless: "
        "{count}. If they are dangerous, add the mode to their group's dangerous_modes.",
        table.filter(
            is_live,
            pl.col("file_basis_code") == Basis.HARMLESS_MODE.value,
            pl.col("mode_code").str.contains("FTF|FTI|BRD"),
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
