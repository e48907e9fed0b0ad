"""How accurately to solve, and on how many threads."""

import functools
import operator
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

from . import _native
from ._errors import refuse
from ._values import Path, Source, plain

GridLike: TypeAlias = Path | Sequence[int] | Mapping[str, int]

MOST_THREADS = 1024


class Accuracy(TypedDict, total=False):
    """The keywords that every solve takes. `Deal.price` describes them."""

    tolerance: float | None
    grid: GridLike | None
    scheme: str | None


def source(*, grid: GridLike | None = None, **others: Any) -> Source:
    """The library's settings, as a document."""
    tolerance = others.get("tolerance")
    if tolerance is not None and plain(tolerance, "tolerance") is None:
        raise refuse("tolerance", tolerance, "a number of points, or None")
    if grid is not None and tolerance is not None:
        raise refuse("tolerance", tolerance, "left out beside a fixed grid, which cannot be refined to meet it")
    return Source.of({"greeks": False, **others, "grid": _grid(grid)})


def _grid(given: GridLike | None) -> Mapping[str, int] | None:
    if given is None or isinstance(given, Mapping):
        return given
    if isinstance(given, os.PathLike) or (isinstance(given, str) and ("." in given or os.sep in given)):
        return Source.of(given).document().grid()
    return _native.grid(given if isinstance(given, str) else "x".join(map(str, given)))


def settings(**keys: Any) -> _native.Settings:
    """The library's settings, checked."""
    return _native.Settings(source(**keys).document())


@functools.lru_cache(maxsize=64, typed=True)
def for_price(tolerance: float | None, scheme: str | None, **wanted: bool) -> _native.Settings:
    """The settings of a price without a grid. They are kept, since to read them costs a tenth of a quick price."""
    return settings(tolerance=tolerance, scheme=scheme, equity=True, **wanted)


def checked_threads(threads: int | None) -> int | None:
    """A count of threads, if it is one that can be started."""
    if threads is not None and not 1 <= operator.index(threads) <= MOST_THREADS:
        raise refuse("threads", threads, f"from 1 to {MOST_THREADS}, or None")
    return threads


def set_threads(threads: int | None) -> None:
    """Set the threads that later calls in this process use. `None` is one for each core."""
    _native.set_threads(checked_threads(threads) or 0)
