"""Which files and sheets hold which of a plant's tables."""

from __future__ import annotations

import glob
import hashlib
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from silwatch.errors import InputError, Problem, suggestion
from silwatch.plant.findings import Finding
from silwatch.plant.model import InputFile
from silwatch.plant.schema import TABLES
from silwatch.readers import headings
from silwatch.readers.containers import ZIP, open_parts, read_bytes
from silwatch.readers.options import SETTINGS_FILE, toml_line
from silwatch.readers.settings import Configuration, is_named_by
from silwatch.readers.sheet import Part
from silwatch.readers.vocabulary import is_set_aside, tables_in_name

JOURNAL_FILE = "silwatch.db"

_DOCUMENTS = re.compile(
    r"\.(?:pdf|docx?|odt|rtf|pptx?|md|png|jpe?g|gif|svg|tiff?|msg|eml|lnk|url|py|r|bat|ps1|sh|exe|toml|ini|db)",
    re.IGNORECASE,
)
_LEFT_BY_PROGRAMS = re.compile(
    rf"[.~].*|thumbs\.db|desktop\.ini|{re.escape(JOURNAL_FILE)}.*|.*\.(?:tmp|crdownload|swp)", re.IGNORECASE
)
_ESSENTIAL = ("groups", "equipment", "failures")


@dataclass(frozen=True)
class Ignored:
    """A file or sheet that was not read as a table."""

    file: str
    reason: str


@dataclass(frozen=True)
class _File:
    path: Path
    label: str
    name: str  # without its ending, and with that of a folder which is named for a table


def _label(path: Path, folder: Path) -> str:
    name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.as_posix()
    return name.encode(errors="surrogateescape").decode(errors="replace")


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if not _LEFT_BY_PROGRAMS.fullmatch(entry.name))
    except OSError as error:
        cause = f"The folder cannot be read ({error.strerror})."
        raise InputError(Problem(cause, "Check your access to it.", str(folder))) from None


def folder_entries(folder: Path) -> list[Path]:
    """What lies in a plant's folder. A folder within it that is named for a table gives its files."""
    found = []
    for entry in _entries(folder):
        found += _entries(entry) if entry.is_dir() and tables_in_name(entry.name)[1] else [entry]
    return [entry for entry in found if entry.name.casefold() != SETTINGS_FILE]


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
            for entry in _entries(folder / place)
            if is_named_by(last, entry.name) and not entry.is_dir()
        ]
        if found:
            return [(entry, sheet) for entry in found]
    return []


class Discovery:
    """Goes through a plant's files one at a time, so that only one is in memory as bytes."""

    def __init__(self, path: Path, configuration: Configuration) -> None:
        self.problems: list[Problem] = []
        self.findings: list[Finding] = []
        self.ignored: list[Ignored] = []
        self._path, self._configuration = path, configuration
        self._folder = path if path.is_dir() else path.parent
        self._inputs: dict[str, tuple[Future[str], int]] = {}
        self._used: dict[str, set[str]] = {}  # by file, the labels of the sheets that were read
        self._found: set[str] = set(configuration.files)
        self._read: dict[str, list[str]] = {}
        self._strays: list[tuple[str, str, str]] = []
        self._hasher = ThreadPoolExecutor(1)

    def files(self) -> tuple[InputFile, ...]:
        """The files from which tables were read."""
        inputs = sorted((label, self._inputs[label]) for label in self._used)
        return tuple(InputFile(label, digest.result(), size) for label, (digest, size) in inputs)

    def tables(self) -> Iterator[tuple[str, Part]]:
        """Each sheet that is to be read, with its table."""
        with self._hasher:
            yield from self._from_settings()
            entries = folder_entries(self._path) if self._path.is_dir() else [self._path]
            files = [self._file(entry) for entry in entries]
            named = {file: self._table_of(file.name) for file in files}
            for file in files:
                if self._is_wanted(file) and (table := named[file]) and self._path.is_dir():
                    yield from self._from_file(file, table)
            has_own_files = set(self._found)
            for file in files:
                if self._is_wanted(file, again=True) and not (named[file] and self._path.is_dir()):
                    yield from self._from_file(file, None, taken=has_own_files)
        self._report_strays()

    def _file(self, path: Path) -> _File:
        label = _label(path, self._folder)
        name = label.rpartition(".")[0] or label
        return _File(path, label, f"{name} bak" if path.suffix.lower() in (".bak", ".old", ".orig") else name)

    def _table_of(self, name: str) -> str | None:
        tables, _ = tables_in_name(name)
        return tables[0] if len(tables) == 1 else None

    def _is_wanted(self, file: _File, *, again: bool = False) -> bool:
        if self._path.is_dir() and any(is_named_by(each, file.label) for each in self._configuration.ignore):
            reason = f"{SETTINGS_FILE} says so"
        elif file.path.is_dir():
            reason = "a folder"
        elif self._path.is_dir() and not may_hold_table(file.path):
            reason = "not a table"
        else:
            return True
        if not again:
            self.ignored.append(Ignored(file.label, reason))
            if file.label.casefold().startswith("silwatch") and reason == "not a table":
                self._misnamed_settings(file)
        return False

    def _misnamed_settings(self, file: _File) -> None:
        if ".toml" in file.label.casefold() and not (self._folder / SETTINGS_FILE).exists():
            message = f"{file.label} is not read. If it holds the settings, rename it to {SETTINGS_FILE}."
            self.findings.append(Finding("warning", "file_not_read", message))

    def _open(self, file: _File, data: bytes) -> list[Part]:
        digest = self._hasher.submit(lambda: hashlib.sha256(data).hexdigest())
        self._inputs[file.label] = digest, len(data)
        return open_parts(data, file.label, self._configuration.format_of(file.label))

    def _use(self, file: _File, table: str, part: Part) -> tuple[str, Part]:
        self._used.setdefault(file.label, set()).add(part.label)
        self._found.add(table)
        self._read.setdefault(table, []).append(part.label)
        return table, part

    def _from_settings(self) -> Iterator[tuple[str, Part]]:
        for table, patterns in self._configuration.files.items():
            found = {pattern: named_files(self._folder, pattern) for pattern in patterns}
            for pattern in (pattern for pattern, files in found.items() if not files):
                near = suggestion(pattern, (entry.name for entry in _entries(self._folder)))
                cause = f"files.{table}: No file matches '{pattern}'."
                self.problems.append(Problem(cause, f"{near}Name it from the plant's folder.", SETTINGS_FILE))
            done = set()
            for path, sheet in (each for files in found.values() for each in files):
                file = self._file(path)
                try:
                    for part in self._named_parts(file, sheet, table):
                        if part.label not in done:
                            done.add(part.label)
                            yield self._use(file, table, part)
                except InputError as error:
                    self.problems += error.problems

    def _named_parts(self, file: _File, sheet: str | None, table: str) -> list[Part]:
        parts = self._open(file, read_bytes(file.path, file.label))
        if sheet is None:
            return self._parts_of(parts, table, is_certain=True)
        if chosen := [part for part in parts if part.name and is_named_by(sheet, part.name)]:
            return chosen
        names = [part.name for part in parts if part.name]
        remedy = f"{suggestion(sheet, names)}Its sheets are: {', '.join(names) or 'none'}."
        raise InputError(Problem(f"There is no sheet '{sheet}'.", remedy, file.label))

    def _from_file(
        self, file: _File, table: str | None, taken: set[str] | None = None
    ) -> Iterator[tuple[str, Part]]:
        """`table` is the one in the file's name. The tables in `taken` have files of their own."""
        is_alone = not self._path.is_dir()
        is_certain = is_alone or (tables_in_name(file.name)[1] and table not in self._configuration.files)
        try:
            data = read_bytes(file.path, file.label)
            if _is_own_output(data) and not is_alone:
                self.ignored.append(Ignored(file.label, "written by Silwatch"))
                return
            if file.label in self._used and not data.startswith((ZIP, b"\xd0\xcf")):
                return
            parts = self._open(file, data)
            del data
            parts = [part for part in parts if self._is_open(file, part)]
            chosen = self._choose(file, parts, table, taken or set(), is_certain=is_certain)
            for part in parts:
                if part.label in chosen:
                    yield self._use(file, chosen[part.label], part)
                else:
                    self._pass_over(file, part)
        except InputError as error:
            if is_certain:
                self.problems += error.problems
            else:
                self._unreadable(file, error)

    def _is_open(self, file: _File, part: Part) -> bool:
        if any(is_named_by(each, part.label) for each in self._configuration.ignore) and part.name:
            self.ignored.append(Ignored(part.label, f"{SETTINGS_FILE} says so"))
            return False
        return part.label not in self._used.get(file.label, ())

    def _unreadable(self, file: _File, error: InputError) -> None:
        cause = error.problems[0].cause
        self.ignored.append(Ignored(file.label, cause[0].lower() + cause[1:].rstrip(".")))
        if ".toml" in file.label.casefold():
            return
        if tables_in_name(file.name)[0] or re.search(r"\.(?:csv|xls\w?|ods|mhtml?)$", file.label.lower()):
            message = f"{file.label} is not read, and may hold records. {error.problems[0].cause}"
            settings = toml_line("ignore", [file.label])
            self.findings.append(Finding("warning", "file_not_read", message, settings=settings))

    def _choose(
        self, file: _File, parts: Sequence[Part], table: str | None, taken: set[str], *, is_certain: bool
    ) -> dict[str, str]:
        """The table of each sheet that is to be read, by label."""
        if self._path.is_dir() and is_set_aside(file.name):
            return {}
        chosen: dict[str, str] = {}
        for part in parts:
            own = self._table_of(part.name or "")
            if (
                own
                and own not in taken | set(self._configuration.files)
                and not is_set_aside(part.name or "")
            ):
                is_plain = tables_in_name(part.name or "")[1] and table in (None, own)
                if (
                    self._fit(part, own).complete
                    or (is_plain and is_certain and not _is_blank(part))
                    or (is_plain and self._fit(part, own).columns > 1)
                ):
                    chosen[part.label] = own
        if not self._path.is_dir() and "groups" not in {*chosen.values(), *self._found}:
            table, is_certain = "groups", not chosen
        if table and table not in self._configuration.files and file.label not in self._used:
            rest = [part for part in parts if part.label not in chosen]
            is_due = is_certain and table not in chosen.values()
            chosen |= {part.label: table for part in self._parts_of(rest, table, is_certain=is_due)}
        return chosen

    def _parts_of(self, parts: Sequence[Part], table: str, *, is_certain: bool) -> list[Part]:
        """The sheets that hold `table`. If one must and none does, the likeliest, to tell its faults."""
        if is_certain and len(parts) == 1:
            return list(parts)
        own = [part for part in parts if self._table_of(part.name or "") == table]
        free = [part for part in parts if part in own or not tables_in_name(part.name or "")[1]]
        fitting = [p for p in free if self._fit(p, table).complete and not is_set_aside(p.name or "")]
        if fitting or not is_certain:
            return fitting
        likeliest = sorted(parts, key=lambda p: (p not in own, -self._fit(p, table).columns, _is_blank(p)))
        if not likeliest:
            raise InputError(Problem(f"The workbook has no sheet for the {table} table.", "Add one."))
        return likeliest[:1]

    def _fit(self, part: Part, table: str) -> headings.Fit:
        head = headings.head_lines(part.head())
        return headings.best_heading(head, table, self._configuration.options(table))[0]

    def _pass_over(self, file: _File, part: Part) -> None:
        fits = {table: self._fit(part, table) for table in TABLES}
        hinted = tables_in_name(f"{file.name if self._path.is_dir() else ''} {part.name or ''}")[0]
        table = max(fits, key=lambda name: (fits[name].complete, fits[name].columns, name in hinted))
        fit = fits[table]
        if ".toml" in file.label.casefold():
            self._misnamed_settings(file)
        if fit.complete and _has_only_heading(part, table, self._configuration):
            self.ignored.append(Ignored(part.label, "no rows"))
        elif fit.complete or fit.columns > 2 or (table in hinted and _is_tabular(part)):
            is_aside = is_set_aside(f"{file.name if self._path.is_dir() else ''} {part.name or ''}")
            self._strays.append((part.label, table, "aside" if is_aside else "whole" if fit.complete else ""))
            self.ignored.append(Ignored(part.label, f"may be a {table} table"))
        else:
            self.ignored.append(Ignored(part.label, "empty" if _is_blank(part) else "not a plant's table"))

    def _report_strays(self) -> None:
        for label, table, state in self._strays:
            own = sorted({*self._configuration.files.get(table, ()), *self._labels_of(table), label})
            line, other = toml_line(table, own), toml_line("ignore", [label])
            cause = f"looks like {'an' if table[0] == 'e' else 'a'} {table} table"
            remedy = (
                f"To read it, name it '{table}' with any year after that, or set {line} under [files] in "
                f"{SETTINGS_FILE}. If it does not belong, move it away or set {other}."
            )
            if state == "whole" and table in _ESSENTIAL and table not in self._found:
                self.problems.append(Problem(f"This {cause}, and the plant has no other.", remedy, label))
            else:
                message = f"{label} {cause}, but is not read. {remedy}"
                self.findings.append(
                    Finding("warning", "file_not_read", message, settings=f"[files]\n{line}")
                )

    def _labels_of(self, table: str) -> list[str]:
        return [] if table in self._configuration.files else self._read.get(table, [])


def _is_blank(part: Part) -> bool:
    return not headings.head_lines(part.head())


def _has_only_heading(part: Part, table: str, configuration: Configuration) -> bool:
    head = headings.head_lines(part.head())
    return headings.best_heading(head, table, configuration.options(table))[1] == head[-1]


def _is_tabular(part: Part) -> bool:
    return sum(len(line.cells) > 2 for line in headings.head_lines(part.head())) > 2


def _is_own_output(data: bytes) -> bool:
    """Whether this is a report or a workbook of results, whose sheets are named like a plant's."""
    if not data.startswith(ZIP):
        return b'<meta name="generator" content="Silwatch' in data[:1000]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("docProps/core.xml") as facts:
            return b">Silwatch</dc:creator>" in facts.read(10_000)
    except Exception:  # whatever is wrong with it, reading it as a workbook will say
        return False
