"""`silwatch init`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from silwatch.cli.common import AsJson, print_json
from silwatch.errors import InputError, Problem
from silwatch.files import write_atomically
from silwatch.report.console import console, text

_OTHER_ENDINGS = (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".txt", ".toml")


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new or empty folder, or a new .xlsx file.")],
    as_json: AsJson = False,
) -> None:
    """Write a plant's empty tables, with explanations, as a folder or a workbook.

    Example: silwatch init my-plant.xlsx
    """
    from silwatch.report.blank_tables import GUIDE_FILE, GUIDE_SHEET, blank_files, blank_workbook

    is_workbook = path.suffix.lower() == ".xlsx"
    _refuse_occupied(path, is_workbook=is_workbook)
    files = {path: blank_workbook()} if is_workbook else {path / n: data for n, data in blank_files().items()}
    for file, content in files.items():
        write_atomically(file, content)
    if as_json:
        print_json({"plant": path, "files": list(files)})
        return
    guide = f"The sheet {GUIDE_SHEET}" if is_workbook else GUIDE_FILE
    quoted = f'"{path}"' if " " in str(path) else path
    lines = (
        f"Wrote empty tables to {path}. {guide} explains each column.",
        "Fill in groups, equipment and failures; the other tables are optional. Then run:",
        f"  silwatch check {quoted}",
        f"  silwatch assess {quoted}",
    )
    console().print(text("\n".join(lines)), soft_wrap=True)


def _refuse_occupied(path: Path, *, is_workbook: bool) -> None:
    """Empty tables beside a user's own would be read with them, so a folder must hold nothing."""
    try:
        if path.suffix.lower() in _OTHER_ENDINGS and not path.is_dir():
            cause = "The tables are written as a folder or as an .xlsx workbook."
        elif path.is_dir() and not is_workbook:
            is_used = any(not entry.name.startswith(".") for entry in path.iterdir())
            cause = "The folder is not empty, so it is left alone." if is_used else ""
        else:
            cause = "This exists already, so it is left alone." if path.exists() or path.is_symlink() else ""
    except OSError as error:
        cause = f"Nothing can be written here ({error.strerror})."
    if cause:
        raise InputError(Problem(cause, "Name a new folder or a new .xlsx file.", str(path)))
