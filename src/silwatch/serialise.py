"""Results as plain JSON values."""

from __future__ import annotations

import dataclasses
import datetime
import functools
import json
import math
import re
from collections.abc import Mapping, Sized
from pathlib import PurePath
from typing import Any

# Metadata for a dataclass field that stays out of JSON: `field(metadata=INTERNAL)`.
INTERNAL: Mapping[str, bool] = {"internal": True}
_AS_IT_IS = frozenset({str, int, bool, type(None)})
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


def to_plain(value: Any) -> Any:
    """Return any result, given as `value`, as the dictionaries and lists of its JSON.

    Dates become ISO text, and numbers that are not finite `None`. Units are those of the result.

    >>> import silwatch
    >>> silwatch.to_plain(silwatch.Facility(name="North", failures=2, hours=1e6))
    {'name': 'North', 'failures': 2, 'hours': 1000000.0}
    """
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


def to_json(value: Any, *, indented: bool = False) -> str:
    """The JSON of `to_plain(value)`, in ASCII so that no console can garble it."""
    import orjson

    options = orjson.OPT_PASSTHROUGH_DATACLASS | (orjson.OPT_INDENT_2 if indented else 0)
    try:
        text = orjson.dumps(value, default=_one_level, option=options).decode()
    except TypeError:  # a key that is not text, a number beyond 64 bits, or a file name that is not Unicode
        return json.dumps(to_plain(value), allow_nan=False, indent=2 if indented else None)
    return text if text.isascii() else _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], text)


def short_repr(result: Any) -> str:
    """A result's `__repr__` that fits a screen: its own values, and only the size or type of its parts."""

    def shown(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.6g}"
        if isinstance(value, str):
            return repr(value if len(value) <= 200 else f"{value[:197]}...")
        if dataclasses.is_dataclass(value):
            return f"<{type(value).__name__}>"
        return f"<{len(value):,} item{'s' * (len(value) != 1)}>" if isinstance(value, Sized) else str(value)

    kind: type = type(result)
    values = (f"{name}={shown(getattr(result, name))}" for name in _public_fields(kind) or ())
    return f"{kind.__name__}({', '.join(values)})"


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
