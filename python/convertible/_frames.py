"""Takes each kind of table apart into columns, and builds the same kind from the results.

No frame library is imported until one of its frames has been given.
"""

import dataclasses
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._errors import refuse
from ._job import Job, Lines, dotted


def price(book: Any, job: Job) -> Any:
    """Price a book of any kind."""
    if isinstance(book, str | os.PathLike):
        return _arrays(job.price_file(book))
    for module, kind, pricer in [
        ("pandas", "DataFrame", _pandas),
        ("polars", "DataFrame", _polars),
        ("polars", "LazyFrame", lambda frame, job: _polars(frame.collect(), job).lazy()),
        ("dask.dataframe", "DataFrame", _dask),
    ]:
        if isinstance(book, getattr(sys.modules.get(module), kind, ())):
            return pricer(book, job)
    if isinstance(book, Mapping):
        return _arrays(_columns(book, job))
    if isinstance(book, list | tuple) and all(isinstance(row, Mapping) for row in book):
        return _records(book, job)
    kinds = "a pandas, Polars or Dask frame, a dict of columns, a list of dicts or a path"
    raise TypeError(f"the book is a {type(book).__name__}, but must be {kinds}")


def _values(column: Any) -> list[Any]:
    """A column's values. `tolist` is quick, but would spoil a float32's digits and a datetime64's kind."""
    kind = str(getattr(column, "dtype", "")).lower()
    if kind.startswith(("float32", "float16", "float[pyarrow]", "category", "datetime64", "timedelta64")):
        return list(column.to_numpy() if hasattr(column, "to_numpy") else column)
    return list(column.tolist() if hasattr(column, "tolist") else column)


def _pandas(frame: Any, job: Job) -> Any:
    import pandas as pd

    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    headings = [".".join(str(level) for level in name if level != "") for name in levels]
    values = [_values(column) for _, column in frame.items()]
    # A key that is in the index counts as it would in a column.
    for level, name in enumerate(frame.index.names):
        if isinstance(name, str) and name not in headings and job.heeds(name):
            headings.append(name)
            values.append(_values(frame.index.get_level_values(level)))
    lines = job.price_columns(headings, values)
    has_ids = lines.id_column is not None and lines.id_column < len(frame.columns)
    columns = {"id": frame.iloc[lines.rows, lines.id_column].array} if has_ids else {}
    for name, data in lines.columns.items():
        columns[name] = pd.array(data, dtype="string") if isinstance(data, list) else data
    return pd.DataFrame(columns, index=frame.index.take(lines.rows))


def _polars(frame: Any, job: Job) -> Any:
    import polars as pl

    lines = job.price_columns(frame.columns, [_values(column) for column in frame.get_columns()])
    columns = [] if lines.id_column is None else [frame.to_series(lines.id_column).gather(lines.rows).alias("id")]
    for name, data in lines.columns.items():
        is_text = isinstance(data, list)
        columns.append(pl.Series(name, data, dtype=pl.String) if is_text else pl.Series(name, data, nan_to_null=True))
    return pl.DataFrame(columns)


def _dask(frame: Any, job: Job) -> Any:
    # Pricing no rows gives the columns, and raises here and now what would fail every partition.
    job = dataclasses.replace(job, progress=False, independent_rows=True)
    meta = _pandas(frame._meta, job)
    # Dask runs a task on each of a worker's threads, so a task takes only one.
    job = dataclasses.replace(job, threads=job.threads or 1, warns=False)
    return frame.map_partitions(_pandas, job, meta=meta)


def _columns(book: Mapping[Any, Any], job: Job) -> Lines:
    columns: list[list[Any]] = []
    for name, column in book.items():
        if isinstance(column, str | Mapping) or not isinstance(column, Iterable):
            raise refuse(str(name), column, "a column of values; give what all rows share in defaults")
        columns.append(_values(column))
        if len(columns[-1]) != len(columns[0]):
            raise refuse(f"the length of {name}", len(columns[-1]), f"{len(columns[0])}, as for the first column")
    lines = job.price_columns([str(name) for name in book], columns)
    ids = {} if lines.id_column is None else {"id": [columns[lines.id_column][row] for row in lines.rows]}
    return Lines(ids | lines.columns)


def _arrays(lines: Lines) -> dict[str, Any]:
    import numpy as np

    return {
        name: np.fromiter(data, dtype=object, count=len(data)) if isinstance(data, list) else data
        for name, data in lines.columns.items()
    }


def _records(rows: Sequence[Mapping[Any, Any]], job: Job) -> list[dict[str, Any]]:
    if not rows:
        return []
    cells = [dotted(row) for row in rows]
    names = dict.fromkeys(name for row in cells for name in row)
    results = _columns({name: [row.get(name) for row in cells] for name in names}, job).columns
    lists = [
        data if isinstance(data, list) else [None if math.isnan(number) else number for number in data.tolist()]
        for data in results.values()
    ]
    return [dict(zip(results, line, strict=True)) for line in zip(*lists, strict=True)]
