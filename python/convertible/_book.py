"""Prices many deals at once, or one deal over many days."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _frames, _native, _settings
from ._catalog import examples
from ._deal import Deal
from ._errors import refuse, warn
from ._figure import Figure
from ._job import Job, unpacked
from ._progress import Progress
from ._values import Path, Source, cell, overrides

if TYPE_CHECKING:
    from typing_extensions import Unpack


def price_book(
    book: Any,
    *,
    defaults: Deal | Mapping[str, Any] | Path | None = None,
    map: Mapping[str, str] | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    scenarios: Mapping[str, Mapping[str, Any]] | Iterable[Mapping[str, Any]] | Path | None = None,
    greeks: bool = False,
    outcomes: bool = False,
    buckets: bool = False,
    implied: str | None = None,
    mark: bool = False,
    ignore: Iterable[str] = (),
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **accuracy: Unpack[_settings.Accuracy],
) -> Any:
    """Price a table with one deal a row, under the dotted keys of a deal file, and give the same kind of table.

    The result has the columns of `convertible book`, and the book's index. With scenarios, each row has a line
    for `"base"` and one for each of them. A bad row says why in `error`, and the others are still priced.

    >>> price_book([{"share.price": 40}, {"share.price": 80}], defaults="soft-call")[1]["parity"]
    100.0

    Args:
        book: A pandas, Polars or Dask frame, a dict of columns or a list of dicts. A Dask frame is priced
            lazily, by partition. The path of a file that the program reads gives a dict of arrays.
        defaults: A deal or part of one, a file, or a built-in deal's name, to fill what a row leaves out.
        map: The key of each of the book's own headings, such as `{"Cpn": "bond.coupon.rate (%)"}`, or a file.
        changes: Keys to set in every row, as for `Deal.set`.
        scenarios: Shifts by name, such as `{"crash": {"share_price": -0.3}}`; a list of them, each with its
            `name`; or a file. The shifts are `share_price`, `volatility`, `credit`, `rates` and `days`.
        greeks: Add columns for the bond floor and the sensitivities.
        outcomes: Add the chance of each ending, and the expected life.
        buckets: Add the risk to rates, credit and volatility, by tenor.
        implied: An input, as for `Deal.implied`, to solve each row for its `quote.clean_price` or `quote.dirty_price`.
        mark: Price each row, with its greeks and scenarios, at that implied input.
        ignore: Columns to pass over, even if they look like keys.
        dates: How to read text such as `03/04/2031`.
        decimal: How to read text such as `1,234`.
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file, such as `"cp932"`; by default it is detected.
        threads: By default as `set_threads` says, or one for each task of a Dask frame.
        progress: Whether to draw a bar; by default only in a terminal or notebook, after half a second. Or a
            function, which is called ten times a second with the rows done and the rows in all.
        accuracy: `tolerance`, `grid` and `scheme`, as for `Deal.price`.
    """
    job = Job(
        settings=_settings.source(greeks=greeks, outcomes=outcomes, buckets=buckets, **accuracy),
        defaults=_defaults(defaults),
        scenarios=_scenarios(scenarios),
        changes=overrides(changes),
        implied=implied,
        mark=mark,
        threads=_settings.checked_threads(threads),
        progress=progress,
        **_reading(map, ignore, dates, decimal, sheet, encoding),
    )
    return _frames.price(book, job)


def history(
    deal: Deal,
    market: Any,
    *,
    map: Mapping[str, str] | Path | None = None,
    greeks: bool = False,
    outcomes: bool = False,
    buckets: bool = False,
    implied: str | None = None,
    ignore: Iterable[str] = (),
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
    **accuracy: Unpack[_settings.Accuracy],
) -> Any:
    """Price one deal on each day of a table, and split each day's change by its cause.

    Each row is the one before it, rolled to its `valuation_date` and changed by its own cells. The result has the
    columns of `convertible history`, in the same kind of table.

    >>> days = {"valuation_date": ["2026-06-15", "2026-06-16"], "share.price": [62, 63]}
    >>> float(history(Deal.example("soft-call"), days)["from_share"][1].round(1))
    0.8

    Args:
        market: Any table that `price_book` takes, oldest day first. A Dask frame becomes one partition.
        implied: An input, at which each row that has a quote is priced.

    The other arguments are those of `price_book`.
    """
    if not isinstance(deal, Deal):
        raise TypeError(f"the deal is a {type(deal).__name__}, but must be a Deal")
    job = Job(
        settings=_settings.source(greeks=greeks, outcomes=outcomes, buckets=buckets, **accuracy),
        history=deal,
        implied=implied,
        threads=_settings.checked_threads(threads),
        progress=progress,
        **_reading(map, ignore, dates, decimal, sheet, encoding),
    )
    return _frames.price(market, job)


def totals(priced: Any) -> Any:
    """Sum the positions in what `price_book` gave, for each scenario and currency. A lazy frame is computed.

    A line that would leave out a failed row, or mix currencies, has an `error` in place of its sums.

    >>> totals(price_book([{"position.bonds": 2}, {"position.bonds": -2}], defaults="soft-call"))[0]["vega_money"]
    0.0
    """
    headings, columns, build = _frames.take_apart(priced)
    sums, is_whole = _native.totals(headings, columns, cell)
    warn([] if is_whole else ["some totals are left empty; their error column says why"])
    return build(unpacked(sums))


def plot_history(priced: Any) -> Figure:
    """Draw what `history` gave: the price, the running sum of each cause of its changes, and any implied input."""
    headings, columns, _ = _frames.take_apart(priced)
    return Figure(_native.plot_history(headings, columns, cell))


def _reading(
    map: Mapping[str, str] | Path | None,
    ignore: Iterable[str],
    dates: str | None,
    decimal: str | None,
    sheet: str | None,
    encoding: str | None,
) -> dict[str, Any]:
    """The fields of a job that say how its table is read."""
    return {
        "map": _map(map),
        "ignore": [ignore] if isinstance(ignore, str) else list(ignore),
        "day_first": _either("dates", dates, "day-first", "month-first"),
        "decimal_comma": _either("decimal", decimal, "comma", "point"),
        "sheet": sheet,
        "encoding": encoding,
    }


def _defaults(given: Deal | Mapping[str, Any] | Path | None) -> Source | None:
    built_in = [example.name for example in examples() if example.command == "price"]
    if isinstance(given, str) and given.lower() in built_in and not os.path.isfile(given):
        given = Deal.example(given)
    if given is None or (isinstance(given, Mapping) and not given):
        return None
    return Source.of(given.to_dict() if isinstance(given, Deal) else given)


def _map(given: Mapping[str, str] | Path | None) -> Source | None:
    if isinstance(given, Mapping):
        # Headings are the user's own words, and are not to be read as keys.
        return Source(json.dumps({str(heading): key or "" for heading, key in given.items()}).encode())
    return None if given is None else Source.of(given)


def _scenarios(given: Any) -> Source | None:
    if given is None or isinstance(given, str | os.PathLike):
        return None if given is None else Source.of(given)
    if isinstance(given, Mapping):
        for name, shifts in given.items():
            if not isinstance(shifts, Mapping):
                raise refuse(f"the scenario {name}", shifts, 'a dict of shifts, such as {"share_price": -0.2}')
        given = [{"name": str(name), **shifts} for name, shifts in given.items()]
    return Source.of({"scenarios": given})


def _either(key: str, given: str | None, true: str, false: str) -> bool | None:
    if given not in (None, true, false):
        raise refuse(key, given, f"{true!r}, {false!r} or None")
    return None if given is None else given == true
