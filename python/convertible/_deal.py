"""A deal, and all that is worked out from one."""

from __future__ import annotations

import datetime
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native, _values
from ._errors import warn
from ._figure import Figure
from ._record import Record, Records, flatten, table
from ._results import Boundaries, Surface, Valuation, with_arrays
from ._settings import Accuracy, GridLike, for_price, settings
from ._sweep import Axes, Sweep, stated
from ._values import Path, Source

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Deal:
    """A bond, what it converts into, and interest rates. A deal is always valid, and never changes.

    The keywords are the keys of a deal file, and each table is a dict:

    >>> deal = Deal(
    ...     bond=dict(face=1000, maturity=5, conversion_price=50, calls=[dict(from_=2, price=104)]),
    ...     share=dict(price=42, volatility="30%"),
    ...     rates=dict(rate=0.04),
    ... )
    >>> deal.price().parity
    84.0

    A value may also be a date, a timestamp or a NumPy number. `None` and NaN leave the key out.
    """

    __slots__ = ("_deal",)
    _deal: _native.Deal

    def __init__(self, **keys: Any) -> None:
        self._deal = _read(Source.of(keys))

    @classmethod
    def _of(cls, compiled: _native.Deal) -> Deal:
        deal = object.__new__(cls)
        deal._deal = compiled
        return deal

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Deal:
        """The deal with these keys, which may be nested or dotted: `{"bond.face": 1000, ...}`."""
        return cls(**{str(key): value for key, value in keys.items()})

    @classmethod
    def from_file(cls, path: Path, changes: Mapping[str, Any] | None = None) -> Deal:
        """The deal in a TOML or JSON file. `changes` are as for `set`, and may complete the file."""
        return cls._of(_read(Source.of(path), changes))

    @classmethod
    def from_text(cls, text: str) -> Deal:
        """The deal in the text of a TOML or JSON file."""
        return cls._of(_read(Source(text.encode())))

    @classmethod
    def example(cls, name: str) -> Deal:
        """A built-in deal, such as `"flagship"` or `"soft-call"`. `convertible.examples()` lists them."""
        return cls._of(_native.Deal.example(name))

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, in JSON's types: a date is text, such as `"2031-04-01"`."""
        keys: dict[str, Any] = json.loads(self._deal.save())
        return keys

    def save(self, path: Path) -> None:
        """Write the deal as a file in JSON, which `from_file` and the program read."""
        _native.write(path, (json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n").encode())

    def get(self, key: str) -> Any:
        """The value at a dotted key, such as `"bond.calls[0].price"`; `None` where it is left to its default."""
        return self._deal.get(key)

    def set(self, changes: Mapping[str, Any]) -> Deal:
        """A new deal, with these dotted keys changed in turn. `None` removes a key.

        A key displaces any that says the same in another way, as a volatility does a curve of them.

        >>> Deal.example("soft-call").set({"share.price": 70, "bond.calls": None}).get("share.price")
        70.0
        """
        return self._of(self._deal.changed(_values.changes(changes)))

    def roll(self, date: Any) -> Deal:
        """The same bond on a later date, at the same market.

        Past points leave the curves, today's price joins the closes, and known changes of the ratio are made.

        >>> Deal.example("us-note").roll("2029-07-02").get("credit.cds")
        [{'at': '2031-06-20', 'spread': 0.027}]
        """
        return self._of(self._deal.roll(str(_values.plain(date, "date"))))

    @property
    def warnings(self) -> Records:
        """What its price assumes of an input that was not given, each with a `kind`, a `key` and a `message`."""
        return Records(map(Record, self._deal.warnings()))

    def cash_flows(self) -> Records:
        """The promised payments, each with `years`, any `date`, and a `coupon` and `redemption` in points."""
        flows = self._deal.cash_flows()
        dates = (flow["date"] and datetime.date.fromisoformat(flow["date"]) for flow in flows)
        return Records(Record(flow | {"date": date}) for flow, date in zip(flows, dates, strict=True))

    def price(
        self,
        *,
        tolerance: float | None = None,
        grid: GridLike | None = None,
        scheme: str | None = None,
        greeks: bool = False,
        outcomes: bool = False,
        buckets: bool = False,
    ) -> Valuation:
        """Price the deal.

        Args:
            tolerance: The grid is refined until the error estimate is at most this many points; 0.01 by default.
            grid: Solve once on this grid instead, with no estimate: `"coarse"`, `"standard"`, `"fine"`,
                `"reference"`, `(value nodes, rate nodes, time steps)`, a valuation's `grid`, or a file.
            scheme: `"adi"` by default; `"unsplit"` is slow, and checks it.
            greeks: Add the sensitivities and the bond floor.
            outcomes: Add the chance of each ending, by year, and the expected life.
            buckets: Add the risk to each point of the rates, the credit and the volatility.
        """
        wanted = {"greeks": greeks, "outcomes": outcomes, "buckets": buckets}
        if grid is None:
            fields = self._deal.price(for_price(tolerance, scheme, **wanted))
        else:
            fixed = settings(tolerance=tolerance, grid=grid, scheme=scheme, equity=True, **wanted)
            fields = self._deal.price(fixed)
        if fields["warnings"]:
            warn(fields["warnings"])
        return Valuation(fields)

    def implied(
        self,
        price: float,
        input: str = "volatility",
        *,
        dirty: bool = False,
        between: tuple[float, float] | None = None,
        greeks: bool = False,
        **accuracy: Unpack[Accuracy],
    ) -> Implied:
        """Solve for the input at which the deal has this price, in points.

        Args:
            input: `"volatility"`, `"hazard"`, `"spread"`, `"coupon"` or `"conversion_ratio"`; or any dotted key that
                holds a number, such as `"share.borrow"`.
            dirty: Whether the price includes accrued interest.
            between: Search only from the first value to the second, to choose among several answers.
            greeks, accuracy: As for `price`.

        Raises:
            PriceOutOfReachError: If no value gives the price.
            ManySolutionsError: If more than one does.
        """
        deal, (name, key, value, valuation) = self._deal.implied(
            price, dirty, input, between, settings(greeks=greeks, **accuracy)
        )
        warn(valuation["warnings"])
        return Implied({"for": name, "key": key, "value": value, name: value, **valuation}, self._of(deal))

    def surface(self, **accuracy: Unpack[Accuracy]) -> Surface:
        """Today's price and hedge at every firm value or share price, and every rate. See `price` for `accuracy`."""
        return Surface(with_arrays(self._deal.surface(self._settings(accuracy))))

    def boundaries(self, **accuracy: Unpack[Accuracy]) -> Boundaries:
        """Where the issuer calls, the holder puts or converts, and the firm defaults. See `price` for `accuracy`."""
        times, on_date, rates, view, starts = self._deal.boundaries(self._settings(accuracy))
        actions = {action.replace("-", "_"): start for action, start in starts}
        return Boundaries(with_arrays({"times": times, "on_date": on_date, "rates": rates, **actions, "view": view}))

    def convergence(self, *, scheme: str | None = None) -> Record:
        """Prices on ever finer grids: their `levels`, the `limit` that they tend to, and the observed `order`."""
        return Record(self._deal.convergence(self._settings({"scheme": scheme})))

    def plot(self, kind: str = "surface", **accuracy: Unpack[Accuracy]) -> Figure:
        """Draw `"surface"`, `"boundaries"`, `"profile"`, `"greeks"` or `"convergence"`. See `price` for `accuracy`."""
        return Figure(self._deal.plot(kind, self._settings(accuracy)))

    def sweep(
        self, axes: Axes, result: str = "clean_price", *, points: int | None = None, **accuracy: Unpack[Accuracy]
    ) -> Sweep:
        """One result over one or two inputs, in parallel. A point that cannot be priced leaves a gap, with a warning.

        Args:
            axes: Such as `"share.price"` or `{"share.price": None, "volatility": (0.2, 0.5)}`: any input of `implied`.
                One without a range runs over values near its own.
            result: A number of the valuation, such as `"dirty_price"`, `"delta"`, `"called"` or `"yield_to_put"`.
            points: The values of each input: by default 21 for one, and 11 for two.
            accuracy: As for `price`.
        """
        return Sweep(self._deal.sweep(*stated(axes, points), result, self._settings(accuracy)))

    def report(self, path: Path | None = None, **accuracy: Unpack[Accuracy]) -> str:
        """One page of HTML with the terms, the price, the risks and the pictures, which is also written to any `path`.

        It is a single file that works offline. See `price` for `accuracy`.
        """
        page = self._deal.report(self._settings(accuracy))
        if path is not None:
            _native.write(path, page.encode())
        return page

    def _settings(self, accuracy: Accuracy) -> _native.Settings:
        """The settings of a solve that does not itself give the deal's warnings."""
        warn(self._deal.warnings())
        return settings(**accuracy)

    def __eq__(self, other: object) -> bool:
        return self._deal.save() == other._deal.save() if isinstance(other, Deal) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._deal.save())

    def __getstate__(self) -> str:
        return self._deal.save()

    def __setstate__(self, saved: str) -> None:
        self._deal = _native.Deal.load(saved)

    def __repr__(self) -> str:
        return "Deal(\n" + "".join(f"    {key}={value!r},\n" for key, value in self.to_dict().items()) + ")"

    def _repr_html_(self) -> str:
        return table((key, str(value)) for key, value in flatten(self.to_dict()))


def _read(source: Source, changes: Mapping[str, Any] | None = None) -> _native.Deal:
    return _native.Deal.read(source.document().changed(_values.overrides(changes)))


class Implied(Valuation):
    """The `value` of the dotted `key` that gives a price, and the valuation there. `float()` gives the value."""

    __slots__ = ("_deal",)
    key: str
    value: float

    def __init__(self, fields: dict[str, Any], deal: Deal) -> None:
        super().__init__(fields)
        self._deal = deal

    @property
    def deal(self) -> Deal:
        """The deal with that value."""
        return self._deal

    def __float__(self) -> float:
        return self.value

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fields, self._deal)
