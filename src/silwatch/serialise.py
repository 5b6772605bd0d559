"""Results as plain JSON values."""

from __future__ import annotations

import dataclasses
import datetime
import functools
import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

# Metadata for a dataclass field that stays out of JSON: `field(metadata=INTERNAL)`.
INTERNAL: Mapping[str, bool] = {"internal": True}
_AS_IT_IS = frozenset({str, int, bool, type(None)})


def to_plain(value: Any) -> Any:
    """Dataclasses become objects, dates ISO text, and numbers that are not finite `None`."""
    kind: type = type(value)
    if kind in _AS_IT_IS:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [item if type(item) in _AS_IT_IS else to_plain(item) for item in value]
    if (names := _public_fields(kind)) is not None:
        items = ((name, getattr(value, name)) for name in names)
        return {name: item if type(item) in _AS_IT_IS else to_plain(item) for name, item in items}
    if isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "tolist"):  # NumPy, without importing it
        return to_plain(value.tolist())
    raise TypeError(f"{type(value).__name__} has no JSON form")


def to_json(value: Any, *, indent: int | None = None) -> str:
    """The JSON of `to_plain(value)`, in ASCII so that no console can garble it."""
    try:
        return json.dumps(value, default=_one_level, allow_nan=False, check_circular=False, indent=indent)
    except (ValueError, TypeError):  # a number that is not finite, or a key that is not text
        return json.dumps(to_plain(value), allow_nan=False, indent=indent)


def _one_level(value: Any) -> Any:
    """Leaves what lies within a dataclass to the encoder, which is several times as fast as `to_plain`."""
    kind: type = type(value)
    names = _public_fields(kind)
    return to_plain(value) if names is None else {name: getattr(value, name) for name in names}


@functools.cache
def _public_fields(kind: type) -> tuple[str, ...] | None:
    if not dataclasses.is_dataclass(kind):
        return None
    return tuple(field.name for field in dataclasses.fields(kind) if not field.metadata.get("internal"))
