"""A run over a book: all its choices, in a form that can be sent to another machine."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._deal import Deal
from ._errors import warn
from ._progress import Progress, watching
from ._values import Source, cell

NO_DEAL = "the row is no deal: it is empty, or holds headings, units or totals"


@dataclass(frozen=True)
class Lines:
    """A priced book, with a line for each row and scenario."""

    columns: dict[str, Any]
    """An array for each column of numbers, and a list for each of text."""
    rows: Any = None
    """An array of the position of each line's row in the frame."""
    id_column: int | None = None
    """The position of the frame's column that gives the ids."""


@dataclass(frozen=True)
class Job:
    """The arguments of `price_book`, or of `history`."""

    settings: Source
    map: Source | None
    ignore: list[str]
    day_first: bool | None
    decimal_comma: bool | None
    sheet: str | None
    encoding: str | None
    implied: str | None
    threads: int | None
    progress: Progress
    defaults: Source | None = None
    scenarios: Source | None = None
    changes: list[str] = field(default_factory=list)
    mark: bool = False
    history: Deal | None = None
    """The deal whose days the rows are."""
    warns: bool = True
    independent_rows: bool = False
    """Whether the frame is one part of a table, so that its rows must not bear on how each other are read."""

    def heeds(self, heading: str) -> bool:
        """Whether a column of this name would be read or refused, rather than passed over."""
        return self._reader().heeds(heading)

    def price_file(self, path: str | os.PathLike[str]) -> Lines:
        """Price a book in any format that the program reads."""
        book = self._reader().open(path)
        warn(book.warnings)
        return Lines(self._price(book)[0])

    def price_columns(self, headings: list[str], columns: list[list[Any]]) -> Lines:
        """Price a frame's columns. Each row gets a line, even one that the library passes over."""
        import numpy as np

        length = len(columns[0]) if columns else 0
        flat = _flattened(headings, columns)
        book = self._reader().columns([name for _, name, _ in flat], [cells for _, _, cells in flat], cell)
        if self.warns:
            warn(doubt for doubt in book.warnings if length or "no rows" not in doubt)
        passed_over = length - book.row_count
        results, positions = self._price(book, passed_over)
        del results["id"]
        rows = np.array(positions, dtype=np.int64)
        if passed_over:
            rows = np.concatenate([rows, np.setdiff1d(np.arange(length), rows)])
            order = np.argsort(rows, kind="stable")
            rows = rows[order]
            for name, column in results.items():
                if isinstance(column, list):
                    column += [{"error": NO_DEAL, "scenario": "base"}.get(name)] * passed_over
                    results[name] = [column[line] for line in order]
                else:
                    results[name] = np.concatenate([column, np.full(passed_over, np.nan)])[order]
        return Lines(results, rows, None if book.id_column is None else flat[book.id_column][0])

    def _reader(self) -> _native.Reader:
        return _native.Reader(
            defaults=self.defaults.document() if self.defaults else None,
            map=self.map.content if self.map else None,
            changes=self.changes,
            ignore=self.ignore,
            day_first=self.day_first,
            decimal_comma=self.decimal_comma,
            sheet=self.sheet,
            encoding=self.encoding,
            independent_rows=self.independent_rows,
        )

    def _price(self, book: _native.Book, passed_over: int = 0) -> tuple[dict[str, Any], list[int]]:
        settings = _native.Settings(self.settings.document())
        scenarios = self.scenarios.document() if self.scenarios else None
        with watching(self.progress, book.row_count) as show:
            columns, rows, (failed, warned, unsolved) = book.price(
                settings,
                scenarios=scenarios,
                implied=self.implied,
                mark=self.mark,
                history=None if self.history is None else self.history._deal,
                threads=self.threads,
                progress=show,
            )
        counts = [
            (warned, "have warnings; the warnings column gives them"),
            (unsolved, "imply no one value; the implied_error column says why"),
            (failed + passed_over, "failed; the error column says why"),
        ]
        if self.warns:
            warn(f"{count} of {book.row_count + passed_over} rows {what}" for count, what in counts if count)
        return unpacked(columns), rows


def unpacked(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The library's columns, with an array in place of the bytes of each."""
    import numpy as np

    return {name: data if isinstance(data, list) else np.frombuffer(data) for name, data in columns.items()}


def _flattened(headings: list[str], columns: list[list[Any]]) -> list[tuple[int | None, str, list[Any]]]:
    """The columns, with the keys of any dicts in them as dotted columns. Those given come with their position."""
    flat: list[tuple[int | None, str, list[Any]]] = []
    for position, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        if not any(issubclass(kind, Mapping) for kind in set(map(type, column))):
            flat.append((position, heading, column))
            continue
        rows = [{} if value is None else dotted({heading: value}) for value in column]
        names = dict.fromkeys(name for row in rows for name in row)
        flat += [(None, name, [row.get(name) for row in rows]) for name in names]
    return flat


def dotted(table: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Each value of nested dicts under its dotted key. An empty dict is a value, since it may state a term."""
    cells = {}
    for name, value in table.items():
        key = f"{prefix}{name}".removesuffix("_")
        cells.update(dotted(value, f"{key}.") if isinstance(value, Mapping) and value else {key: value})
    return cells
