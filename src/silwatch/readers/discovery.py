"""Which files and sheets hold which of a plant's tables: by the settings, by name, and then by content."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import re
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from silwatch.errors import Faults, InputError, Problem, suggestion
from silwatch.plant.findings import Finding, Severity, Unread
from silwatch.plant.model import InputFile
from silwatch.readers import folder
from silwatch.readers.containers import ZIP, open_parts, read_bytes
from silwatch.readers.folder import File
from silwatch.readers.headings import required
from silwatch.readers.options import SETTINGS_FILE, toml_line
from silwatch.readers.recognition import Look, Verdict, recognise
from silwatch.readers.settings import Configuration, is_named_by
from silwatch.readers.sheet import Part, shown
from silwatch.readers.unread import may_hide_failures
from silwatch.readers.vocabulary import is_set_aside, tables_in_name

_ESSENTIAL = ("groups", "equipment", "failures")
# Tables that describe the plant as it is, so that an earlier revision adds nothing to the latest.
_REVISED = ("groups", "equipment", "functions", "sources")
_REVISION = re.compile(
    r"(?<![a-z])(?:(?:rev(?:ision)?|ver(?:sion)?|v)[ ._-]*(\d+(?:\.\d+)?)|rev[ ._-]*([a-z])\b)"
)
_ORDERS = re.compile(r"work[ _-]?orders", re.IGNORECASE)


@dataclass(frozen=True)
class Ignored:
    """A file or sheet that was not read as a table."""

    file: str
    reason: str


@dataclass(frozen=True, eq=False)
class Source:
    """A sheet to read as `table`. `verdict` is set where its content decided, and not its name."""

    table: str
    file: File
    look: Look
    verdict: Verdict | None = None

    @property
    def part(self) -> Part:
        return self.look.part


class Discovery(Faults):
    """Call `sources` once; `findings`, `problems` and `ignored` then tell of all that is not read."""

    def __init__(self, path: Path, configuration: Configuration) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self.ignored: list[Ignored] = []
        self.groups: list[str] = []
        self._path, self._configuration = path, configuration
        self._is_alone = not path.is_dir()
        self._folder = path.parent if self._is_alone else path
        self._inputs: dict[str, tuple[Future[str], int]] = {}
        self._sources: list[Source] = []
        self._undecided: list[tuple[File, Look]] = []
        self._hasher = ThreadPoolExecutor(1)

    def files(self) -> tuple[InputFile, ...]:
        """The files from which tables are read."""
        inputs = sorted((label, self._inputs[label]) for label in {one.file.label for one in self._sources})
        return tuple(InputFile(label, digest.result(), size) for label, (digest, size) in inputs)

    def sources(self) -> list[Source]:
        """Each sheet that is to be read."""
        self._from_settings()
        entries = [self._path] if self._is_alone else folder.folder_entries(self._path)
        files = [file for entry in entries if self._is_wanted(file := folder.file_in(self._folder, entry))]
        named = {file: None if self._is_alone else _table_of(file.name) for file in files}
        for file in sorted(files, key=lambda one: named[one] is None):
            self._by_name(file, named[file])
        self._hasher.shutdown(wait=False)
        self._by_content()
        for path in () if self._is_alone else folder.waiting_files(self._path):
            unread = f"A new {folder.file_in(path.parent, path).label} has been dropped, and is not read yet."
            remedy = "Under 'Files and design values', say whether it adds to the old one or replaces it."
            self.findings.append(Finding("red", "file_waiting", f"{unread} {remedy}", unread=Unread(unread)))
        return self._sources

    def _labels(self, table: str) -> list[str]:
        return [source.part.label for source in self._sources if source.table == table]

    def _has(self, table: str) -> bool:
        return table in self._configuration.files or bool(self._labels(table))

    def _is_ignored(self, label: str) -> bool:
        return any(is_named_by(pattern, label) for pattern in self._configuration.ignore)

    def _is_wanted(self, file: File) -> bool:
        if self._is_alone:
            return True
        if self._is_ignored(file.label):
            reason = f"{SETTINGS_FILE} says so"
        elif folder.may_hold_table(file.path):
            return True
        else:
            reason = "a folder" if file.path.is_dir() else "not a table"
            if file.label.casefold().startswith("silwatch"):
                self._misnamed_settings(file)
        self.ignored.append(Ignored(file.label, reason))
        return False

    def _misnamed_settings(self, file: File) -> None:
        if ".toml" in file.label.casefold() and not (self._folder / SETTINGS_FILE).exists():
            message = f"{file.label} is not read. If it holds the settings, rename it to {SETTINGS_FILE}."
            self.findings.append(Finding("warning", "file_not_read", message))

    def _open(self, file: File, data: bytes) -> list[Part]:
        digest = self._hasher.submit(lambda: hashlib.sha256(data).hexdigest())
        self._inputs[file.label] = digest, len(data)
        return open_parts(data, file.label, self._configuration.format_of(file.label))

    def _look(self, file: File, part: Part) -> Look:
        return Look(part, f"{'' if self._is_alone else file.name} {part.name or ''}", self._configuration)

    def _from_settings(self) -> None:
        for table, patterns in self._configuration.files.items():
            for pattern in patterns:
                found = folder.named_files(self._folder, pattern)
                if not found:
                    near = suggestion(pattern, (entry.name for entry in folder.entries(self._folder)))
                    cause = f"files.{table}: No file matches '{pattern}'."
                    self.add(cause, f"{near}Name it from the plant's folder.", file=SETTINGS_FILE)
                for path, sheet in found:
                    with self.caught():
                        file = folder.file_in(self._folder, path)
                        looks = self._named_sheets(file, sheet, table, is_wild=bool({*"*?"} & {*pattern}))
                        new = [look for look in looks if look.part.label not in self._labels(table)]
                        self._sources += [Source(table, file, look) for look in new]

    def _named_sheets(self, file: File, sheet: str | None, table: str, *, is_wild: bool) -> list[Look]:
        data = read_bytes(file.path, file.label)
        if is_wild and folder.is_own_output(data):
            return []
        parts = self._open(file, data)
        if sheet is None:
            return _sheets_of([self._look(file, part) for part in parts], table, is_certain=True)
        if chosen := [part for part in parts if part.name and is_named_by(sheet, part.name)]:
            return [self._look(file, part) for part in chosen]
        names = [part.name for part in parts if part.name]
        remedy = f"{suggestion(sheet, names)}Its sheets are: {', '.join(names) or 'none'}."
        raise InputError(Problem(f"There is no sheet '{sheet}'.", remedy, file.label))

    def _by_name(self, file: File, table: str | None) -> None:
        """`table` is the one in the file's name."""
        is_plain = tables_in_name(file.name)[1] and table not in self._configuration.files
        is_certain = self._is_alone or is_plain
        used = {source.part.label for source in self._sources if source.file == file}
        try:
            data = read_bytes(file.path, file.label)
            if folder.is_own_output(data) and not self._is_alone:
                self.ignored.append(Ignored(file.label, "written by Silwatch"))
                return
            if used and not data.startswith((ZIP, b"\xd0\xcf")):
                return
            looks = []
            for part in self._open(file, data):
                if part.name and self._is_ignored(part.label):
                    self.ignored.append(Ignored(part.label, f"{SETTINGS_FILE} says so"))
                elif part.label not in used:
                    looks.append(self._look(file, part))
            is_aside = not self._is_alone and is_set_aside(file.name)
            chosen = {} if is_aside else self._choose(looks, None if used else table, is_certain=is_certain)
            for look in looks:
                if look in chosen and not _is_misnamed(look, chosen[look], is_certain=is_certain):
                    self._sources.append(Source(chosen[look], file, look))
                else:
                    self._undecided.append((file, look))
        except InputError as error:
            if is_certain:
                self.problems += error.problems
            else:
                self._unreadable(file, error)

    def _unreadable(self, file: File, error: InputError) -> None:
        cause = error.problems[0].cause
        self.ignored.append(Ignored(file.label, cause[0].lower() + cause[1:].rstrip(".")))
        if ".toml" in file.label.casefold():
            return
        if tables_in_name(file.name)[0] or re.search(r"\.(?:csv|xls\w?|ods|mhtml?)$", file.label.lower()):
            sentence, lines = f"{file.label} is not read, and may hold records.", self._ignoring(file.label)
            unread = None if is_set_aside(file.name) else Unread(sentence)
            self.findings.append(
                Finding("warning", "file_not_read", f"{sentence} {cause}", settings=lines, unread=unread)
            )

    def _ignoring(self, label: str) -> str:
        return toml_line("ignore", [*self._configuration.ignore, label])

    def _choose(self, looks: Sequence[Look], table: str | None, *, is_certain: bool) -> dict[Look, str]:
        """The table of each sheet that its own name, or its file's, gives away."""
        chosen: dict[Look, str] = {}
        for look in looks:
            name = look.part.name or ""
            own = _table_of(name)
            if not own or own in self._configuration.files or is_set_aside(name) or look.part.hidden:
                continue
            if table is None and any(s.table == own and _table_of(s.file.name) for s in self._sources):
                continue  # the table has a file of its own, so the content of this sheet must tell
            is_plain = tables_in_name(name)[1] and table in (None, own)
            if look.fit(own).complete or (
                is_plain and ((is_certain and look.head) or look.fit(own).columns > 1)
            ):
                chosen[look] = own
        if self._is_alone and "groups" not in chosen.values() and not self._has("groups"):
            table, is_certain = "groups", not chosen
        if table and table not in self._configuration.files:
            rest = [look for look in looks if look not in chosen]
            is_due = is_certain and table not in chosen.values()
            chosen |= dict.fromkeys(_sheets_of(rest, table, is_certain=is_due), table)
        return chosen

    def _by_content(self) -> None:
        looks = [source.look for source in self._sources if source.table == "groups"]
        if not self._has("groups"):
            looks = [look for _, look in self._undecided if not look.is_aside]
        self.groups = [name for look in looks if look.fit("groups").complete for name in _group_names(look)]
        judged = []
        for file, look in self._undecided:
            look.groups = self.groups
            try:
                judged.append((file, look, recognise(look)))
            except InputError as error:
                self._unreadable(file, error)
        self._sources = [self._with_group_column(source) for source in self._sources]
        for file, look, verdict in sorted(judged, key=lambda one: one[2].certainty != "sure"):
            if verdict.table is None:
                self._misnamed_settings(file)
                self.ignored.append(Ignored(look.part.label, verdict.why))
                if verdict.caution:
                    message = f"{look.part.label} is not read. {verdict.caution}"
                    self.findings.append(Finding("info", "log_not_read", message))
            elif look.best(verdict.table)[1] == look.head[-1]:
                self.ignored.append(Ignored(look.part.label, "no rows"))
            else:
                self._sources.append(Source(verdict.table, file, look, verdict))
        candidates, self._sources = self._sources, []
        strays = []
        for source in candidates:
            if why := self._objection(source, candidates):
                strays.append((source, why))
            else:
                self._sources.append(source)
        self.findings += [self._found(one, one.verdict) for one in self._sources if one.verdict]
        for source, why in strays:
            self._report_stray(source, why)
        self._undecided.clear()
        for source in self._sources:
            if source.verdict and source.verdict.has_failures and not self._has("failures"):
                cause = (
                    "This list of tests also holds corrective orders, and the plant has no failures table."
                )
                remedy = (
                    "Add the notifications to the folder. Or name this list under [files] in "
                    f"{SETTINGS_FILE} as both tests and failures, and keep its corrective orders "
                    "under [keep.failures]."
                )
                self.add(cause, remedy, file=source.part.label)
                self._offer_as_failures(source.part.label, source.verdict.failures_filter)

    def _offer_as_failures(self, label: str, keeping: str) -> None:
        if keeping:
            files = f"{toml_line('tests', self._labels('tests'))}\n{toml_line('failures', [label])}"
            message = f"The corrective orders in {label} can be the failures table, with the lines below."
            settings = f"[files]\n{files}\n[keep.failures]\n{keeping}"
            self.findings.append(Finding("info", "orders_as_failures", message, settings=settings))

    def _with_group_column(self, source: Source) -> Source:
        """A register that is named as one may still have its groups under a heading that is not known."""
        if source.table == "equipment" and "group" not in source.look.columns("equipment"):
            source.look.groups = self.groups
            with contextlib.suppress(InputError):  # reading it will say what is wrong
                if (verdict := recognise(source.look)).columns:
                    return dataclasses.replace(source, verdict=verdict)
        return source

    def _objection(self, source: Source, candidates: Sequence[Source]) -> tuple[str, str] | None:
        """Why a sheet is not read after all, as a code and a clause."""
        table, look, verdict = source.table, source.look, source.verdict
        is_undecided = any(look is other for _, other in self._undecided)
        if table in _REVISED and table not in self._configuration.files:
            rivals = [one for one in candidates if one.table == table and not one.look.is_aside]
            if later := next((one for one in rivals if _is_later(one.look.name, look.name)), None):
                return "aside", f"{later.part.label} is a later revision"
        if verdict is None or not is_undecided:
            return None
        if look.is_aside:
            return "aside", "it is hidden" if look.part.hidden else "its name sets it aside"
        if table in self._configuration.files:
            return "settings", f"{SETTINGS_FILE} names the files of that table"
        if verdict.certainty in ("unsure", "unlike"):
            return verdict.certainty, verdict.why
        others = [one for one in self._sources if one.table == table]
        if verdict.certainty == "likely" and any(
            not o.verdict or o.verdict.certainty == "sure" for o in others
        ):
            return "second", f"{verdict.why}, and may repeat what {others[0].part.label} holds"
        if others and (lacking := _lacking(source)):
            return "lacking", f"no {lacking[0]} column is found in it"
        return None

    def _found(self, source: Source, verdict: Verdict) -> Finding:
        label = source.part.label
        message = f"{label} is read as the {source.table} table, since {verdict.why}. "
        if len(labels := self._labels(source.table)) > 1:
            message += f"That table is also read from {next(one for one in labels if one != label)}. "
        message += f"{verdict.caution} " if verdict.caution else ""
        message += f"If it does not belong, move it away or set {self._ignoring(label)} in {SETTINGS_FILE}."
        # More tags or more tests make the results look better, so a second list of them is worth a look.
        is_added = len(labels) > 1 and source.table in ("equipment", "tests")
        lines = [toml_line(column, names[0]) for column, names in (verdict.columns or {}).items()]
        settings = "\n".join([f"[columns.{source.table}]", *lines]) if lines and len(labels) == 1 else None
        severity: Severity = "warning" if verdict.caution or is_added else "info"
        return Finding(severity, "file_recognised", message, settings=settings)

    def _report_stray(self, source: Source, why: tuple[str, str]) -> None:
        table, label, (code, clause) = source.table, source.part.label, why
        self.ignored.append(Ignored(label, f"may be {_a_table(table)}"))
        own = sorted({*(self._configuration.files.get(table) or self._labels(table)), label})
        line, other = toml_line(table, own), self._ignoring(label)
        first = "unhide it" if source.part.hidden else f"name it '{table}' with any year after that"
        remedy = (
            f"To read it, {first}, or set {line} under [files] in "
            f"{SETTINGS_FILE}. If it does not belong, move it away or set {other}."
        )
        is_whole = source.look.fit(table).complete
        is_only = code == "unsure" or (source.part.hidden and not is_set_aside(source.look.name))
        if is_only and is_whole and table in _ESSENTIAL and not self._has(table):
            cause = f"This looks like {_a_table(table)}, and the plant has no other, but {clause}."
            self.add(cause, remedy, file=label)
            return
        # A line to paste must be safe: only a sheet that is surely records, and can be read, is offered.
        is_sure = source.verdict is not None and source.verdict.certainty == "sure" and not _lacking(source)
        is_sure = is_sure and not source.part.hidden
        settings = f"[files]\n{line}" if is_sure and (code != "aside" or table not in _REVISED) else None
        message = f"{label} looks like {_a_table(table)}, but is not read: {clause}. {remedy}"
        unread, read = None, [one.look for one in self._sources if one.table == table]
        if may_hide_failures(source.look, table, source.verdict, code, read):
            sentence = f"{label} looks like {_a_table(table)}, but is not read."
            unread = Unread(sentence, ignoring=other, digest=self._inputs[source.file.label][0].result())
        self.findings.append(Finding("warning", "file_not_read", message, settings=settings, unread=unread))


def _a_table(table: str) -> str:
    return f"{'an' if table[0] == 'e' else 'a'} {table} table"


def _table_of(name: str) -> str | None:
    tables, _ = tables_in_name(name)
    return tables[0] if len(tables) == 1 else None


def _sheets_of(looks: Sequence[Look], table: str, *, is_certain: bool) -> list[Look]:
    """The sheets that hold `table`. If one must and none does, the likeliest, to tell its faults."""
    looks = [look for look in looks if not look.part.hidden]
    if is_certain and len(looks) == 1:
        return list(looks)
    own = [look for look in looks if _table_of(look.part.name or "") == table]
    free = [look for look in looks if look in own or not tables_in_name(look.part.name or "")[1]]
    fitting = [look for look in free if look.fit(table).complete and not is_set_aside(look.part.name or "")]
    if fitting or not is_certain:
        return fitting
    likeliest = sorted(looks, key=lambda look: (look not in own, -look.fit(table).columns, not look.head))
    if not likeliest:
        raise InputError(Problem(f"The workbook has no sheet for the {table} table.", "Add one."))
    return likeliest[:1]


def _is_misnamed(look: Look, table: str, *, is_certain: bool) -> bool:
    """Whether the content overrules a name that only mentions `table`, as in `Override test log`."""
    says_only_table = is_certain or tables_in_name(look.part.name or "")[1]
    if says_only_table and not _ORDERS.search(look.name):
        return look.is_own_output()
    verdict = recognise(look)
    if table == "failures" and (verdict.has_failures or verdict.table is None):
        return look.is_own_output()  # to read too many failures is the safe mistake
    if verdict.certainty in ("other", "unlike"):
        return True
    return verdict.table != table and verdict.certainty != "unsure"


def _lacking(source: Source) -> list[str]:
    """The columns that the table or the settings need and the sheet does not have."""
    look, table = source.look, source.table
    wanted = [
        *([] if look.fit(table).complete else required(table)),
        *look.configuration.options(table).columns,
    ]
    found = {*look.columns(table), *((source.verdict and source.verdict.columns) or ())}
    return [column for column in wanted if column not in found]


def _group_names(look: Look) -> list[str]:
    line, position = look.best("groups")[1], look.columns("groups")["group"][0].position
    with contextlib.suppress(InputError):  # reading it will say what is wrong
        cells = look.part.whole().cells.select("row", position).drop_nulls()
        return [shown(name) for row, name in cells.iter_rows() if line and row > line.row]
    return []


def _is_later(name: str, other: str) -> bool:
    """Whether two names differ only in their revision, and the first has the higher one."""
    ours, theirs = (_REVISION.search(each.casefold()) for each in (name, other))
    if not ours or not theirs or _REVISION.sub("", name.casefold()) != _REVISION.sub("", other.casefold()):
        return False
    # Drafts have letters, and issues have numbers.
    ranks = [
        ([*map(int, found[1].split("."))] if found[1] else [], found[2] or "") for found in (ours, theirs)
    ]
    return ranks[0] > ranks[1]
