"""Turns Python's values into the documents and cells that the library reads."""

import datetime
import decimal
import json
import math
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _native
from ._errors import refuse, warn

Path: TypeAlias = str | os.PathLike[str]

# Each is past the library's own limit, which then gives the error.
MOST_BYTES = 1 << 24
MOST_LEVELS = 32


def plain(value: Any, key: str = "", level: int = 0) -> Any:
    """`value` in JSON's types. What stands for a missing value becomes `None`, which a table leaves out."""
    if value is None or isinstance(value, str | bool):
        return value
    if level > MOST_LEVELS:
        raise refuse(key, ..., "nested less deeply")
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if numpy and isinstance(value, numpy.ndarray) and value.ndim == 0:
        return plain(value[()], key, level + 1)
    if numpy and isinstance(value, numpy.generic):
        if isinstance(value, numpy.datetime64):
            return None if numpy.isnat(value) else str(value.astype("datetime64[D]"))
        if isinstance(value, numpy.timedelta64):
            raise refuse(key, value, "a date, or a number of years")
        # By way of text, a float32 of 0.3 is 0.3 and not 0.30000001192.
        value = float(str(value)) if isinstance(value, numpy.floating) else value.item()
        return plain(value, key, level + 1)
    if isinstance(value, datetime.date):
        return datetime.date.isoformat(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        number = float(value)
        # JSON has no infinity. As text, it is refused under its key.
        return None if math.isnan(number) else number if math.isfinite(number) else str(number)
    if pandas and isinstance(value, pandas.Series) and _holds_times(value.index) and value.dtype.kind != "M":
        return _schedule(_times(value.index), value.to_numpy(), key, level)
    if isinstance(value, Mapping) and value and all(isinstance(name, datetime.date) for name in value):
        return _schedule(value.keys(), value.values(), key, level)
    if isinstance(value, Mapping):
        return _table(value.items(), key, level)
    if pandas and isinstance(value, pandas.Series) and pandas.api.types.is_string_dtype(value.index):
        return _table(value.items(), key, level)
    if pandas and isinstance(value, pandas.DataFrame):
        if value.index.name is None and _holds_times(value.index) and not {"at", "from"} & set(value.columns):
            value = value.rename_axis("at")
        levels = [name for name in value.index.names if name is not None and name not in value.columns]
        value = (value.reset_index(levels) if levels else value).to_dict("records")
    elif (polars := sys.modules.get("polars")) and isinstance(value, polars.DataFrame):
        value = value.to_dicts()
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item, f"{key}[{index}]", level + 1) for index, item in enumerate(value)]
    raise refuse(key or "the input", value, "a number, text, a date, a list or a dict")


def _holds_times(index: Any) -> bool:
    """Whether a pandas index says when, in dates, tenors or years, and is not just the numbers of its rows."""
    if index.inferred_type == "string":
        return all(label[:1].isdigit() for label in index)
    return index.name == "at" or index.inferred_type in ("datetime64", "datetime", "date", "period", "floating")


def _times(index: Any) -> Any:
    return index.to_timestamp(how="end") if index.inferred_type == "period" else index


def _schedule(times: Iterable[Any], values: Iterable[Any], key: str, level: int) -> list[dict[str, Any]]:
    """An entry for each time that has a value. The library knows which key the value after `@` fills."""
    entries = (_table([("at", time), ("@", value)], key, level) for time, value in zip(times, values, strict=True))
    return [entry for entry in entries if "@" in entry]


def _table(items: Iterable[tuple[Any, Any]], key: str, level: int) -> dict[str, Any]:
    table = {}
    for name, item in items:
        # `from` is one of Python's own words, so a keyword argument has to say `from_`.
        name = str(name).removesuffix("_")
        if (item := plain(item, f"{key}.{name}" if key else name, level + 1)) is not None:
            table[name] = item
    return table


def cell(value: object) -> float | str | bool | None:
    """`value` as a book's cell. One of no known kind is given as text, so that it fails its own row alone."""
    if type(value) is not int:
        try:
            value = plain(value)
        except ValueError:
            return str(value)
    if type(value) is int:
        return float(value) if abs(value) < 2**53 else str(value)
    return value if value is None or isinstance(value, float | str | bool) else json.dumps(value)


def changes(given: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each key, and its value as the program's `--set` takes it."""
    typed = []
    for key, value in given.items():
        simple = plain(value, key)
        if simple is None and value is not None:
            # A NaN out of a calculation would otherwise remove a term, unnoticed.
            raise refuse(key, value, "a value, or None to remove the key")
        if simple is None:
            text = "none"
        elif isinstance(simple, str) and simple.strip()[:1] not in "[{\"'":
            text = simple
        else:
            text = json.dumps(simple, ensure_ascii=False)
        typed.append((key, text))
    return typed


def overrides(given: Mapping[str, Any] | None) -> list[str]:
    """Each change as `KEY=VALUE`."""
    return [f"{key}={text}" for key, text in changes(given or {})]


@dataclass(frozen=True)
class Source:
    """The content of a file in TOML or JSON. Unlike a path, it means the same on another machine."""

    content: bytes
    name: str = "the input"

    @classmethod
    def of(cls, given: Any) -> "Source":
        """The file at a path, or else a table as JSON."""
        if isinstance(given, str | os.PathLike):
            with open(given, "rb") as file:
                return cls(file.read(MOST_BYTES), str(os.fspath(given)))
        table = plain(given)
        if not isinstance(table, dict):
            raise TypeError(f"expected a dict or a path, not {type(given).__name__}")
        return cls(json.dumps(table).encode())

    def document(self) -> _native.Document:
        """The content, parsed."""
        document = _native.Document(self.content, self.name)
        warn(document.warnings())
        return document
