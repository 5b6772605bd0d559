"""The one error that users see: what is wrong with their input, where, and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `row` counts from 1, as a spreadsheet or an editor shows it."""

    cause: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        is_option = self.column is not None and self.column.startswith("--")
        place = [
            self.file,
            None if self.row is None else f"row {self.row}",
            self.column if is_option or self.column is None else f"column '{self.column}'",
            None if self.value is None else f"value '{_shortened(self.value)}'",
        ]
        where = ", ".join(part for part in place if part)
        what = f"{self.cause} {self.remedy}".strip()
        return f"{where}: {what}" if where else what


class InputError(ValueError):
    """Input that cannot be used. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def refuse(cause: str, remedy: str = "") -> InputError:
    """The error for one fault that has no place in a file."""
    return InputError(Problem(cause, remedy))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence with the nearest known word and a closing space, or nothing when none is near."""
    spelled = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), spelled, n=1)
    return f"Did you mean '{spelled[nearest[0]]}'? " if nearest else ""


def _shortened(value: str) -> str:
    value = value.replace("\n", "\\n")  # a problem is one line
    return value if len(value) <= 80 else value[:77] + "..."
