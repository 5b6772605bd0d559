"""The files of a plant's folder, before any is read as a table."""

from __future__ import annotations

import contextlib
import glob
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

from silwatch.errors import InputError, Problem
from silwatch.readers.containers import ZIP
from silwatch.readers.options import SETTINGS_FILE
from silwatch.readers.settings import is_named_by
from silwatch.readers.vocabulary import tables_in_name

JOURNAL_FILE = "silwatch.db"
# The set-up keeps here a dropped file whose name is taken, until a person chooses what becomes of it.
WAITING_FOLDER = ".silwatch-waiting"

_DOCUMENTS = re.compile(
    r"\.(?:pdf|docx?|odt|rtf|pptx?|md|png|jpe?g|gif|svg|tiff?|msg|eml|lnk|url|py|r|bat|ps1|sh|exe|toml|ini|db)",
    re.IGNORECASE,
)
_LEFT_BY_PROGRAMS = re.compile(
    rf"[.~].*|thumbs\.db|desktop\.ini|{re.escape(JOURNAL_FILE)}.*|.*\.(?:tmp|crdownload|swp)", re.IGNORECASE
)
# A change list has tags and groups, and would pass for a register.
_CHANGE_LIST = re.compile(rb"(?:\xef\xbb\xbf)?Tag[,;]Group[,;]Old interval \(months\)[,;]New interval")


@dataclass(frozen=True)
class File:
    """`label` is its path from the plant's folder, and `name` that without the ending."""

    path: Path
    label: str
    name: str


def file_in(folder: Path, path: Path) -> File:
    """The file at `path`. An ending that marks a copy stays in its name."""
    label = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.as_posix()
    label = label.encode(errors="surrogateescape").decode(errors="replace")
    name = label.rpartition(".")[0] or label
    return File(path, label, f"{name} bak" if path.suffix.lower() in (".bak", ".old", ".orig") else name)


def entries(folder: Path) -> list[Path]:
    """What lies in a folder, without what programs leave there."""
    try:
        return sorted(entry for entry in folder.iterdir() if not _LEFT_BY_PROGRAMS.fullmatch(entry.name))
    except OSError as error:
        cause = f"The folder cannot be read ({error.strerror})."
        raise InputError(Problem(cause, "Check your access to it.", str(folder))) from None


def folder_entries(folder: Path) -> list[Path]:
    """What lies in a plant's folder. A folder within it that is named for a table gives its files."""
    found = []
    for entry in entries(folder):
        found += entries(entry) if entry.is_dir() and tables_in_name(entry.name)[1] else [entry]
    return [entry for entry in found if entry.name.casefold() != SETTINGS_FILE]


def waiting_files(folder: Path) -> list[Path]:
    """The dropped files that wait for a choice, oldest first."""
    shelf = folder / WAITING_FOLDER
    with contextlib.suppress(OSError):
        files = [f for f in shelf.glob("[!.]*/*") if not any(p.is_symlink() for p in (f, f.parent, shelf))]
        return sorted(files, key=lambda file: file.stat().st_mtime_ns)
    return []


def may_hold_table(path: Path) -> bool:
    """False for a folder, a picture, a document and the like."""
    return not path.is_dir() and not _DOCUMENTS.fullmatch(path.suffix)


def named_files(folder: Path, pattern: str) -> list[tuple[Path, str | None]]:
    """The files that an entry of [files] names, each with the pattern for its sheets if there is one."""
    pattern = pattern.replace("\\", "/")
    before, mark, after = pattern.rpartition("#")
    for name, sheet in [(pattern, None), *([(before, after)] if mark else [])]:
        parent, _, last = name.rpartition("/")
        wild = glob.escape(parent).replace("[*]", "*").replace("[?]", "?") + "/" * name.count("/", 0, 1)
        places = sorted(glob.glob(wild, root_dir=folder)) if wild else [""]  # noqa: PTH207  (may be absolute)
        found = [
            entry
            for place in places
            if (folder / place).is_dir()
            for entry in entries(folder / place)
            if is_named_by(last, entry.name) and not entry.is_dir()
        ]
        if found:
            return [(entry, sheet) for entry in found]
    return []


def is_own_output(data: bytes) -> bool:
    """Whether this is a report, JSON, a change list or a workbook of results, which can look like a table."""
    if _CHANGE_LIST.match(data):
        return True
    if re.match(rb'\{\s*"(?:schema|errors)":', data[:100].translate(None, b"\xff\xfe\xef\xbb\xbf\x00")):
        return True
    if not data.startswith(ZIP):
        return b'<meta name="generator" content="Silwatch' in data[:1000]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("docProps/core.xml") as facts:
            return b">Silwatch</dc:creator>" in facts.read(10_000)
    except Exception:  # whatever is wrong with it, reading it as a workbook will say
        return False
