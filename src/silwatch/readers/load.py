"""A plant from its files: a folder of tables, one workbook, or a groups table alone."""

from __future__ import annotations

import contextlib
import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from silwatch.errors import InputError, Problem, refuse
from silwatch.plant.build import build_plant
from silwatch.plant.findings import Finding
from silwatch.plant.model import InputFile, Plant
from silwatch.plant.schema import TABLES
from silwatch.plant.settings import Settings
from silwatch.readers import discovery, headings
from silwatch.readers.containers import open_parts, read_bytes
from silwatch.readers.folder import folder_entries, may_hold_table, named_files, waiting_files
from silwatch.readers.frames import Frame, GivenFrames
from silwatch.readers.options import SETTINGS_FILE
from silwatch.readers.overlap import with_shared_ids
from silwatch.readers.settings import Configuration, parse_settings
from silwatch.readers.sources import read_sources
from silwatch.readers.tables import TableReading


@dataclass(frozen=True, kw_only=True, eq=False)
class PlantReading:
    """A plant's files as they were read. `tables` is None if `problems` leave too little to check further."""

    path: Path | None
    tables: Mapping[str, pl.DataFrame] | None
    settings: Settings
    readings: tuple[TableReading, ...]
    ignored: tuple[discovery.Ignored, ...]
    files: tuple[InputFile, ...]
    findings: tuple[Finding, ...]
    problems: tuple[Problem, ...]
    equipment: pl.DataFrame | None = None  # as far as it could be read, whatever the other tables' faults

    def plant(self) -> Plant:
        """The checked plant. An `InputError` lists all that is wrong with it."""
        if self.tables is None:
            raise InputError(*self.problems)
        place = Path("Plant") if self.path is None else self.path.resolve()
        name = place.name if place.is_dir() else place.stem
        return build_plant(
            self.tables,
            name=name.encode(errors="surrogateescape").decode(errors="replace"),
            settings=self.settings,
            files=self.files,
            findings=self.findings,
            problems=self.problems,
            path=self.path,
        )


def load_plant(path: str | Path | Mapping[str, Frame], *, settings_file: str | Path | None = None) -> Plant:
    """Read and check a plant, and return the `Plant` to pass to `assess` and the studies.

    `path` is a folder, a workbook, a groups table, or a dictionary of pandas or Polars frames under the
    tables' names. Units stand in the headings or cells. A plant of frames has no journal. `settings_file`
    takes the place of the plant's own `silwatch.toml`. An `InputError` lists every fault with its row.

    >>> import polars, silwatch
    >>> groups = polars.DataFrame({"group": ["Valves"], "design_rate": [2e-6], "test_interval": ["12mo"]})
    >>> plant = silwatch.load_plant({"groups": groups.with_columns(failures=1, hours=900_000)})
    >>> silwatch.assess(plant).groups[0].du_failures
    1
    """
    return read_plant(path, settings_file=settings_file).plant()


def read_plant(
    source: str | Path | Mapping[str, Frame], *, settings_file: str | Path | None = None
) -> PlantReading:
    """Read a plant's tables. A missing plant and faulty settings raise; other faults are in the result."""
    if isinstance(source, Frame):
        raise refuse("A plant's frames need their tables' names.", 'Pass them like {"groups": frame}.')
    path = None if isinstance(source, Mapping) else Path(source)
    if path and not path.exists():
        remedy = "Name a folder of tables, a workbook or a groups table."
        raise InputError(Problem("There is no such file or folder.", remedy, str(path)))
    configuration, settings_files = configuration_of(path, settings_file)
    found = (
        GivenFrames(source, configuration)
        if isinstance(source, Mapping)
        else discovery.Discovery(Path(source), configuration)
    )
    frames: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)
    findings: list[Finding] = []
    sources = found.sources()
    reads, problems = read_sources(sources, found.groups, configuration)
    readings, is_whole = [], not problems
    for read in reads:
        readings.append(read.reading)
        findings += read.findings
        problems += read.problems
        if read.frame is None:
            is_whole = False
        else:
            frames[read.reading.table].append(read.frame)
    tables = {table: _joined(own) for table, own in frames.items()}
    if "failures" in tables:
        by_content = [one.part.label for one in sources if one.verdict]
        tables["failures"], overlaps = with_shared_ids(tables["failures"], by_content)
        findings += overlaps
    return PlantReading(
        path=path,
        tables=tables if is_whole and not found.problems else None,
        settings=configuration.settings,
        readings=tuple(sorted(readings, key=lambda reading: list(TABLES).index(reading.table))),
        ignored=tuple(found.ignored),
        files=(*found.files(), *settings_files),
        findings=(*found.findings, *findings),
        problems=(*found.problems, *problems),
        equipment=tables.get("equipment"),
    )


def _joined(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """One table of several files, whose factors may be spelled in different case."""
    spelled: dict[str, str] = {}
    renamed = [
        frame.rename({name: spelled.setdefault(name.casefold(), name) for name in frame.columns})
        for frame in frames
    ]
    return pl.concat(renamed, how="diagonal")


def _folder(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _settings_path(path: Path) -> Path | None:
    """The plant's own settings file. Its name may be in any case, as on Windows."""
    folder = _folder(path)
    if (folder / SETTINGS_FILE).exists():
        return folder / SETTINGS_FILE
    with contextlib.suppress(OSError):
        return next((entry for entry in folder.iterdir() if entry.name.casefold() == SETTINGS_FILE), None)
    return None


def configuration_of(
    path: Path | None, settings_file: str | Path | None = None
) -> tuple[Configuration, tuple[InputFile, ...]]:
    """The settings for the plant or table at `path`, and the file that they are from, if there is one."""
    file = (path and _settings_path(path)) if settings_file is None else Path(settings_file)
    if file is None:
        return Configuration(), ()
    data = read_bytes(file, file.name if settings_file is None else str(file))
    record = InputFile(file.name, hashlib.sha256(data).hexdigest(), len(data))
    return parse_settings(data, file.name), (record,)


def plant_files(path: Path) -> list[Path]:
    """The files whose change may change the plant. None of them is read but the settings."""
    files = [path]
    if path.is_dir():
        files = [entry for entry in folder_entries(path) if may_hold_table(entry)] + waiting_files(path)
    if settings_file := _settings_path(path):
        files.append(settings_file)
        with contextlib.suppress(InputError):
            patterns = [each for own in configuration_of(path)[0].files.values() for each in own]
            files += [file for each in patterns for file, _ in named_files(_folder(path), each)]
    return sorted(set(files))


def is_plant(path: Path) -> bool:
    """Whether `path` is a plant, as against one flat table: a folder, or a file with a groups table."""
    if path.is_dir():
        return True
    configuration = configuration_of(path)[0]
    parts = open_parts(read_bytes(path, str(path)), path.name, configuration.format_of(path.name))
    options = configuration.options("groups")
    return any(
        headings.best_heading(headings.head_lines(part.head()), "groups", options)[0].complete
        for part in parts
    )
