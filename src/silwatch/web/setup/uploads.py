"""Taking dropped files into the plant's folder. Nothing that lies there is ever overwritten."""

from __future__ import annotations

import contextlib
import filecmp
import itertools
import os
import re
import shutil
import unicodedata
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import BinaryIO, Literal

from silwatch.errors import InputError, Problem
from silwatch.readers import limits
from silwatch.readers.containers import open_parts, read_bytes
from silwatch.readers.folder import WAITING_FOLDER, is_own_output, waiting_files
from silwatch.readers.options import Format

ENDINGS = ".xlsx .xlsm .xlsb .xls .ods .csv .tsv .txt .dat .xml .htm .html .mht .mhtml".split()  # noqa: SIM905
REPLACED = "replaced"
_LONGEST_NAME_BYTES = 200
_DEVICE = re.compile(r"(?:con|prn|aux|nul|conin\$|conout\$|com[\d¹²³]|lpt[\d¹²³]) *(?:\..*)?", re.IGNORECASE)
_OUR_OWN = re.compile(r"silwatch.*\.(?:db|toml)", re.IGNORECASE)

Outcome = Literal["added", "same", "waiting"]


@dataclass(frozen=True)
class Waiting:
    """A dropped file, at `path`, that has the name of one in the folder. A person must choose."""

    key: str
    path: Path


def receive(folder: Path, name: str, content: BinaryIO, form: Format) -> Outcome:
    """Add a file, unless the folder holds the same one, or another of its name: then it waits."""
    name = checked_name(name)
    limits.check(content.seek(0, os.SEEK_END), limits.FILE_BYTES, "bytes in the file", file=name)
    content.seek(0)
    with _faults_reported(name):
        old = _namesake(folder, name)
        if old and (old.is_symlink() or not old.is_file()):
            raise InputError(Problem("A link or a folder has this name.", "Rename your file.", name))
        key = uuid.uuid4().hex[:12]
        shelf = _own_folder(folder / WAITING_FOLDER)
        draft = _own_folder(shelf / f".{key}") / name
        try:
            with draft.open("xb") as stream:
                shutil.copyfileobj(content, stream)
                stream.flush()
                os.fsync(stream.fileno())
            _check_content(draft, form)
            if old is None:
                _move(draft, folder / name)
                return "added"
            if filecmp.cmp(old, draft, shallow=False):
                return "same"
            if not any(o.path.name == name and filecmp.cmp(o.path, draft, False) for o in waiting(folder)):
                draft.parent.rename(shelf / key)
            return "waiting"
        finally:
            _clear(draft)


def checked_name(name: str) -> str:
    """`name`, if it is a plain name of a table's file on any system, and none of Silwatch's own."""
    name = unicodedata.normalize("NFC", name)
    is_odd = any(c in '/\\:*?"<>|' or unicodedata.category(c).startswith("C") for c in name)
    if is_odd or name.startswith((".", "~", " ")) or len(name.encode()) > _LONGEST_NAME_BYTES:
        cause, remedy = "A file in the folder cannot have this name.", "Give it a short, plain name."
    elif _DEVICE.fullmatch(name):
        cause, remedy = "Windows keeps this name for a device.", "Rename the file."
    elif _OUR_OWN.search(name):
        cause, remedy = (
            "This name is kept for Silwatch's journal and settings.",
            "If it is a table, rename it.",
        )
    elif not name.lower().endswith(tuple(ENDINGS)):
        cause, remedy = "This kind of file is not taken.", "Drop an Excel workbook, or a CSV or text export."
    else:
        return name
    raise InputError(Problem(cause, remedy, "".join(c if c.isprintable() else "?" for c in name[:120])))


def waiting(folder: Path) -> list[Waiting]:
    """The dropped files that wait for a choice, oldest first."""
    return [Waiting(file.parent.name, file) for file in waiting_files(folder)]


def namesake(folder: Path, new: Waiting) -> Path | None:
    """The file of the folder whose name `new` has."""
    with _faults_reported(new.path.name):
        return _namesake(folder, new.path.name)


def name_beside(folder: Path, new: Waiting) -> str:
    """A free name with today's date. Readers would take `name (2)` for a copy, and pass it over."""
    stem, ending = f"{new.path.stem} {date.today()}", new.path.suffix
    names = (f"{stem}{f' {n:02}' * (n > 1)}{ending}" for n in itertools.count(1))
    with _faults_reported(new.path.name):
        return next(name for name in names if not _namesake(folder, name))


def keep_both(folder: Path, new: Waiting, name: str) -> None:
    """Put the new file beside the old one, as `name`."""
    with _faults_reported(name):
        _move(new.path, folder / name)
    _clear(new.path)


def replace(folder: Path, new: Waiting) -> None:
    """Put the old file away, and give its place to the new one."""
    old = namesake(folder, new)
    away = old and put_away(folder, old)
    with _faults_reported(new.path.name):
        try:
            _move(new.path, old or folder / new.path.name)
        except OSError:
            if old and away:
                _move(away, old)
            raise
    _clear(new.path)


def discard(new: Waiting) -> None:
    """Forget a dropped file. It is a copy of the one that the user still has."""
    _clear(new.path)


def put_away(folder: Path, file: Path) -> Path:
    """Move `file`, unchanged, to a dated folder under `REPLACED`, where it is not read."""
    with _faults_reported(file.name):
        shelf = _own_folder(folder / REPLACED)
        places = (shelf / f"{date.today()}{f' {n}' * (n > 1)}" for n in itertools.count(1))
        place = _own_folder(next(one for one in places if not os.path.lexists(one / file.name)))
        return file.rename(place / file.name)


def _check_content(file: Path, form: Format) -> None:
    data = read_bytes(file, file.name)
    if is_own_output(data):
        raise InputError(Problem("Silwatch wrote this file.", "Drop the plant's own exports.", file.name))
    open_parts(data, file.name, form)


def _namesake(folder: Path, name: str) -> Path | None:
    """Names are compared as Windows and macOS do, since the folder may be shared with either."""
    alike = [
        e for e in folder.iterdir() if unicodedata.normalize("NFC", e.name).casefold() == name.casefold()
    ]
    return min(alike, key=lambda entry: entry.name != name, default=None)


def _own_folder(path: Path) -> Path:
    path.mkdir(exist_ok=True)
    if path.resolve() != path.parent.resolve() / path.name:
        raise InputError(
            Problem("This is a link, and could lead out of the folder.", "Remove it.", path.name)
        )
    return path


def _move(source: Path, target: Path) -> None:
    """Give a file a name that must be free. A hard link is refused if it is not, which a renaming is not."""
    try:
        os.link(source, target)
    except OSError:
        if os.path.lexists(target):
            raise
        source.rename(target)  # this file system has no hard links
    else:
        source.unlink()


def _clear(draft: Path) -> None:
    with contextlib.suppress(OSError):
        draft.unlink(missing_ok=True)
        draft.parent.rmdir()
        draft.parent.parent.rmdir()


@contextlib.contextmanager
def _faults_reported(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Close it if it is open in Excel, and check that you may write in the plant's folder."
        raise InputError(Problem(f"The file cannot be stored ({error.strerror}).", remedy, name)) from None
