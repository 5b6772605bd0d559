"""Columns that may say which tests failed, under a heading or in codes that are not known."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import polars as pl

from silwatch.formats import counted
from silwatch.plant.codes import Codes
from silwatch.plant.findings import Finding, Unread
from silwatch.readers.column_fit import as_text
from silwatch.readers.options import SETTINGS_FILE, TableOptions, toml_line
from silwatch.readers.sheet import PLACEHOLDERS
from silwatch.readers.vocabulary import key

_MOST_CODES, _SAMPLE = 8, 200
# Patterns for the keys of headings.
_JUDGES = re.compile(
    "(?!.*(?:by|type|class|category|area|criteri(?:a|on)|date)$).*(?:accept|valuation|outcome|verdict|"
    "judge?ment|satisf|passfail|okn?ok|success|bewertung|beurteilung|befund|ergebnis|resultat).*"
)
_MARKS_FAILURES = re.compile("(?:test)?(?:fail(?:ed|ure)?|nok|nio|notok|reject(?:ed)?)(?:yn)?")
_ASKS_IF_IT_ACTED = re.compile(
    "(?:did|valve|test)*(?:clos(?:ed?|es)|open(?:ed|s)|trip(?:ped|s)?|operate[ds]?|function(?:ed|s)|pass(?:ed)?|ok)"
    "(?:ondemand|ontrip|correctly|fully|ok|yn)*"
)
# Patterns for cells.
_BAD = re.compile(
    r"(?i)reject(?:ed)?|unsat\w*|not (?:accept|satisf)\w*|unaccept\w*|defective|faulty|bad|no.?go"
)
_NO = re.compile(r"(?i)no?|nein?|false|falsch")


def failing_codes(heading: str, cells: pl.Series, codes: Codes, *, is_only_result: bool = True) -> list[str]:
    """The values of a column of a few codes that may mean a failed test.

    Where no other column gives the result, a heading that judges makes every unknown code suspect. Only if
    neither a known code nor mostly empty cells stand for a pass is the commonest taken for one.
    """
    if cells.head(_SAMPLE).n_unique() > 2 * _MOST_CODES:
        return []
    counts = as_text(cells).drop_nulls().alias("code").value_counts().sort("count", "code", descending=True)
    found = [code for code in counts["code"].head(2 * _MOST_CODES) if code not in PLACEHOLDERS]
    if len(found) > _MOST_CODES:
        return []
    if bad := [code for code in found if codes.meaning("result", code) == "fail" or _BAD.fullmatch(code)]:
        return bad
    if _MARKS_FAILURES.fullmatch(key(heading)):
        return [code for code in found if not _NO.fullmatch(code) and code != "0"]
    if _ASKS_IF_IT_ACTED.fullmatch(key(heading)):
        return [code for code in found if _NO.fullmatch(code)]
    if not (is_only_result and _JUDGES.fullmatch(key(heading))):
        return []
    unknown = [code for code in found if not codes.meaning("result", code)]
    has_passes = len(unknown) < len(found) or 2 * as_text(cells).is_in(found).sum() < len(cells)
    return unknown if has_passes else unknown[1:]


def unread_results(
    label: str,
    spare: Mapping[str, str],
    cells: pl.DataFrame,
    results: pl.Series | None,
    codes: Codes,
    options: TableOptions,
) -> Iterator[tuple[str, Finding]]:
    """The heading and a finding for each `spare` column that marks more tests as failed than `results`."""
    for at, name in spare.items():
        if not (failing := failing_codes(name, cells[at], codes, is_only_result=results is None)):
            continue
        is_marked = as_text(cells[at]).is_in(failing)
        if results is not None:
            is_marked &= codes.column(results, "result").ne_missing("fail")
        if count := int(is_marked.sum()):
            sentence = f"'{name}' in {label} is not read, and may mark {counted(count, 'test')} as failed."
            ignoring = toml_line("ignore", [*options.ignore, name])
            remedy = (
                f"If it gives the result as found, choose it as the result column. In {SETTINGS_FILE}, "
                f"that is {toml_line('result', name)} under [columns.tests]; {ignoring} leaves it out."
            )
            unread = Unread(sentence, ignoring=f"[columns.tests]\n{ignoring}", sheet=label)
            yield name, Finding("warning", "results_not_read", f"{sentence} {remedy}", unread=unread)
