"""Whether a sheet that is not read clearly has rows that would make a verdict worse."""

from __future__ import annotations

from collections.abc import Sequence

from silwatch.errors import InputError
from silwatch.readers.recognition import Look, Verdict
from silwatch.readers.sheet import ROW


def may_hide_failures(
    look: Look, table: str, verdict: Verdict | None, why: str, read: Sequence[Look]
) -> bool:
    """`why` is the code of the reason that it is not read as `table`, and `read` are the sheets that are."""
    is_sure = verdict is not None and verdict.certainty == "sure"
    try:
        if why == "aside":  # "old" may mean a copy, or the system before this one
            is_list = table == "failures" and (is_sure or look.lists_modes())
            return is_list and not _is_copy(look, read)
        if why not in ("settings", "lacking", "unsure"):
            return False
        if table == "tests":
            return look.lists_failed_tests()
        return (is_sure and table in ("failures", "bypasses", "demands")) or (
            table == "failures" and look.lists_modes()
        )
    except InputError:  # its head looked like records, and the rest cannot be read
        return True


def _is_copy(look: Look, read: Sequence[Look]) -> bool:
    own = _events(look)
    return own is not None and own <= set().union(*(_events(other) or () for other in read))


def _events(look: Look) -> set[tuple[str, str]] | None:
    """The tags and dates of a list of failures as they are written, if it has those columns."""
    columns, heading = look.columns("failures"), look.best("failures")[1]
    if heading is None or not {"tag", "date"} <= columns.keys():
        return None
    cells = look.whole().cells
    rows = cells.filter(cells[ROW] > heading.row).select(
        tag=columns["tag"][0].position, date=columns["date"][0].position
    )
    return set(rows.drop_nulls().rows())
