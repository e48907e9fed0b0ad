"""Takes each kind of table apart into columns, and builds the same kind from the results.

No frame library is imported until one of its frames has been given.
"""

import dataclasses
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ._errors import refuse
from ._job import Job, dotted


def price(book: Any, job: Job) -> Any:
    """Price a book of any kind."""
    if isinstance(book, str | os.PathLike):
        return _arrays(job.price_file(book).columns)
    for module, kind, pricer in [
        ("pandas", "DataFrame", _pandas),
        ("polars", "DataFrame", _polars),
        ("polars", "LazyFrame", lambda frame, job: _polars(frame.collect(), job).lazy()),
        ("dask.dataframe", "DataFrame", _dask),
    ]:
        if _is(book, module, kind):
            return pricer(book, job)
    if isinstance(book, Mapping):
        return _arrays(_columns(book, job))
    if isinstance(book, list | tuple) and all(isinstance(row, Mapping) for row in book):
        return _records(book, job)
    kinds = "a pandas, Polars or Dask frame, a dict of columns, a list of dicts or a path"
    raise TypeError(f"the book is a {type(book).__name__}, but must be {kinds}")


def _is(table: Any, module: str, kind: str) -> bool:
    return isinstance(table, getattr(sys.modules.get(module), kind, ()))


def take_apart(priced: Any) -> tuple[list[str], list[list[Any]], Callable[[dict[str, Any]], Any]]:
    """The headings and columns of a table that `price` gave, and what makes a table of its kind from other columns.

    A lazy table is computed, and its kind is then that of the result.
    """
    if _is(priced, "dask.dataframe", "DataFrame"):
        priced = priced.compute()
    elif _is(priced, "polars", "LazyFrame"):
        priced = priced.collect()
    build: Callable[[dict[str, Any]], Any]
    if _is(priced, "pandas", "DataFrame"):
        build = _to_pandas
    elif _is(priced, "polars", "DataFrame"):
        priced, build = priced.to_dict(), _to_polars
    elif isinstance(priced, Mapping):
        build = _arrays
    elif isinstance(priced, list):
        priced, build = {name: [line[name] for line in priced] for name in (priced[0] if priced else ())}, _to_records
    else:
        raise TypeError(f"expected a table that price_book or history gave, not {type(priced).__name__}")
    return [str(name) for name in priced], [_values(column) for _, column in priced.items()], build


def _values(column: Any) -> list[Any]:
    """A column's values. `tolist` is quick, but would spoil a float32's digits and a datetime64's kind."""
    kind = str(getattr(column, "dtype", "")).lower()
    if kind.startswith(("float32", "float16", "float[pyarrow]", "category", "datetime64", "timedelta64")):
        return list(column.to_numpy() if hasattr(column, "to_numpy") else column)
    return list(column.tolist() if hasattr(column, "tolist") else column)


def _pandas(frame: Any, job: Job) -> Any:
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
    ids = {"id": frame.iloc[lines.rows, lines.id_column].array} if has_ids else {}
    return _to_pandas(ids | lines.columns, frame.index.take(lines.rows))


def _to_pandas(columns: dict[str, Any], index: Any = None) -> Any:
    import pandas as pd

    typed = {name: pd.array(data, dtype="string") if isinstance(data, list) else data for name, data in columns.items()}
    return pd.DataFrame(typed, index=index)


def _polars(frame: Any, job: Job) -> Any:
    lines = job.price_columns(frame.columns, [_values(column) for column in frame.get_columns()])
    priced = _to_polars(lines.columns)
    if lines.id_column is None:
        return priced
    return priced.insert_column(0, frame.to_series(lines.id_column).gather(lines.rows).alias("id"))


def _to_polars(columns: dict[str, Any]) -> Any:
    import polars as pl

    series = [
        pl.Series(name, data, dtype=pl.String) if isinstance(data, list) else pl.Series(name, data, nan_to_null=True)
        for name, data in columns.items()
    ]
    return pl.DataFrame(series)


def _dask(frame: Any, job: Job) -> Any:
    # Each day of a history needs the one before it.
    frame = frame if job.history is None else frame.repartition(npartitions=1)
    # Pricing no rows gives the columns, and raises here and now what would fail every partition.
    job = dataclasses.replace(job, progress=False, independent_rows=job.history is None)
    meta = _pandas(frame._meta, job)
    # Dask runs a task on each of a worker's threads, so a task takes only one.
    job = dataclasses.replace(job, threads=job.threads or 1, warns=False)
    return frame.map_partitions(_pandas, job, meta=meta)


def _columns(book: Mapping[Any, Any], job: Job) -> dict[str, Any]:
    columns: list[list[Any]] = []
    for name, column in book.items():
        if isinstance(column, str | Mapping) or not isinstance(column, Iterable):
            raise refuse(str(name), column, "a column of values; give what all rows share in defaults")
        columns.append(_values(column))
        if len(columns[-1]) != len(columns[0]):
            raise refuse(f"the length of {name}", len(columns[-1]), f"{len(columns[0])}, as for the first column")
    lines = job.price_columns([str(name) for name in book], columns)
    ids = {} if lines.id_column is None else {"id": [columns[lines.id_column][row] for row in lines.rows]}
    return ids | lines.columns


def _arrays(columns: dict[str, Any]) -> dict[str, Any]:
    import numpy as np

    return {
        name: np.fromiter(data, dtype=object, count=len(data)) if isinstance(data, list) else data
        for name, data in columns.items()
    }


def _records(rows: Sequence[Mapping[Any, Any]], job: Job) -> list[dict[str, Any]]:
    if not rows:
        return []
    cells = [dotted(row) for row in rows]
    names = dict.fromkeys(name for row in cells for name in row)
    return _to_records(_columns({name: [row.get(name) for row in cells] for name in names}, job))


def _to_records(results: dict[str, Any]) -> list[dict[str, Any]]:
    lists = [
        data if isinstance(data, list) else [None if math.isnan(number) else number for number in data.tolist()]
        for data in results.values()
    ]
    return [dict(zip(results, line, strict=True)) for line in zip(*lists, strict=True)]
