"""A plant from its files."""

from __future__ import annotations

import hashlib
from pathlib import Path

from silwatch.errors import InputError, Problem
from silwatch.plant.build import build_plant
from silwatch.plant.model import InputFile, Plant
from silwatch.plant.schema import TABLES
from silwatch.readers.flat import read_flat_table, read_plant_table


def plant_files(path: Path) -> list[Path]:
    """The plant's input files."""
    return sorted(file for file in path.iterdir() if file.stem in TABLES) if path.is_dir() else [path]


def journal_path(path: Path) -> Path:
    """Where the plant's journal is kept."""
    return (path if path.is_dir() else path.parent) / "silwatch.db"


def is_plant(path: Path) -> bool:
    """Whether `path` is a plant, as against one flat table."""
    return path.is_dir() or "design_rate" in read_flat_table(path).columns


def load_plant(path: str | Path, *, settings_file: Path | None = None) -> Plant:
    """Read and check a plant."""
    path = Path(path)
    if not path.exists():
        raise InputError(Problem("There is no such file or folder.", file=str(path)))
    paths = {file.stem if path.is_dir() else "groups": file for file in plant_files(path)}
    files = [
        InputFile(p.name, hashlib.sha256(p.read_bytes()).hexdigest(), p.stat().st_size)
        for p in paths.values()
    ]
    tables = {table: read_plant_table(file, table) for table, file in paths.items()}
    return build_plant(tables, name=path.resolve().stem, files=tuple(files), journal_path=journal_path(path))
