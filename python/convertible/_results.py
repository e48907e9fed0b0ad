"""The results that have a class of their own.

The fields declared here are for editors and type checkers. One that the library adds is there without them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from . import _native
from ._record import Record, Records
from ._values import Path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Grid(Record):
    """The size of a grid. `grid=` takes it, to solve on the same one again."""

    __slots__ = ()
    value_nodes: int
    rate_nodes: int
    time_steps: int


class Greeks(Record):
    """Sensitivities of the dirty price. One that the deal's model does not have, or that did not settle, is `None`.

    `delta` is the shares that hedge one bond, and `gamma` its change per unit of share price. `delta_percent` is
    delta in percent of the bond's own shares, and `gamma_percent` its change per 1% of the share. `theta` is in points
    a day and `effective_duration` in years. `firm_value`, `dividends` and `fx` are points per 1%, the rest per 0.01.
    """

    __slots__ = ()
    delta: float | None
    gamma: float | None
    vega: float | None
    rho: float | None
    parallel_rho: float | None
    theta: float | None
    effective_duration: float | None
    credit: float | None
    firm_value: float | None
    rate_volatility: float | None
    correlation: float | None
    quoted_vega: float | None
    quoted_rho: float | None
    quoted_parallel_rho: float | None
    quoted_theta: float | None
    delta_percent: float | None
    gamma_percent: float | None
    credit_quote: float | None
    borrow: float | None
    dividends: float | None
    fx: float | None


class Outcomes(Record):
    """The chance of each way in which the bond may end, under the pricing measure, and its `expected_life` in years.

    `defaulted` is `None` under a spread. `by_year` has the same chances for each year. A perpetual bond is followed for
    30 years, and `outstanding` is the chance that it lasts longer.
    """

    __slots__ = ()
    called: float
    put: float
    converted: float
    redeemed: float
    defaulted: float | None
    taken_over: float
    absorbed: float
    outstanding: float
    expected_life: float
    error_estimate: float | None
    by_year: Records


class Buckets(Record):
    """The risk to each point of the deal's curves: its time `at`, and its `value` in points per 0.01."""

    __slots__ = ()
    rates: Records
    credit: Records
    volatility: Records


class Valuation(Record):
    """A deal's price, and the figures that go with it. One that the deal does not have is `None`.

    Prices and `error_estimate` are points: percent of face. The premium, yields and volatilities are decimals.
    `share_price`, `firm_value` and `senior_debt` are money. `greeks` and `bond_floor` need `greeks=True`, and
    `greek_errors` then bounds each greek's error in its own unit. `outcomes` and `buckets` are asked for by name.
    """

    __slots__ = ()
    _kinds: ClassVar = dict(grid=Grid, greeks=Greeks, greek_errors=Greeks, outcomes=Outcomes, buckets=Buckets)
    dirty_price: float
    clean_price: float
    accrued: float
    parity: float
    error_estimate: float | None
    grid: Grid
    conversion_premium: float | None
    premium_points: float | None
    current_yield: float | None
    breakeven_years: float | None
    yield_to_maturity: float | None
    yield_to_put: float | None
    yield_to_call: float | None
    share_price: float | None
    share_volatility: float | None
    fit_miss: float | None
    firm_value: float | None
    firm_volatility: float | None
    senior_debt: float | None
    bond_floor: float | None
    greeks: Greeks | None
    greek_errors: Greeks | None
    outcomes: Outcomes | None
    buckets: Buckets | None
    warnings: list[Record]


class Surface(Record):
    """Today's solution on the whole grid, in arrays indexed by `[state, rate]`.

    `states` are firm values in the firm model, and otherwise share prices. The grid reaches far beyond the
    likely values, and is rough there: `view` gives the part that bears on the price.
    """

    __slots__ = ()
    _kinds: ClassVar = {"valuation": Valuation}
    states: NDArray[np.float64]
    rates: NDArray[np.float64]
    dirty_price: NDArray[np.float64]
    parity: NDArray[np.float64]
    bond_floor: NDArray[np.float64]
    share_price: NDArray[np.float64]
    delta: NDArray[np.float64]
    gamma: NDArray[np.float64]
    error_estimate: float | None
    view: Record
    valuation: Valuation

    def to_columns(self) -> dict[str, NDArray[np.float64]]:
        """The columns of `convertible surface`, with one entry for each node, to make a frame from."""
        import numpy as np

        states, rates = np.meshgrid(self.states, self.rates, indexing="ij")
        axes = {"share_price": self.share_price, "rate": rates}
        if self.valuation.firm_value is not None:
            axes = {"firm_value": states, **axes}
        figures = {key: value for key, value in self.items() if getattr(value, "ndim", 0) == 2}
        return {key: value.flatten() for key, value in (axes | figures).items()}


class Boundaries(Record):
    """The firm value or share price at which each action starts, in arrays indexed by `[time, rate]`.

    An entry is NaN where the action is never taken. `call` takes in forced conversion. `times` are years from
    today, and `on_date` says which of them are today or an event's date.
    """

    __slots__ = ()
    times: NDArray[np.float64]
    on_date: NDArray[np.bool_]
    rates: NDArray[np.float64]
    call: NDArray[np.float64]
    forced_conversion: NDArray[np.float64]
    conversion: NDArray[np.float64]
    put: NDArray[np.float64]
    default: NDArray[np.float64]
    absorption: NDArray[np.float64]
    view: Record


class Validation(Record):
    """The `checks` of one run, their counts by `kinds`, and whether all `passed`. As text, it is their table."""

    __slots__ = ("_markdown", "_text")
    checks: Records
    kinds: Records
    passed: bool

    def __init__(self, fields: dict[str, Any], text: str, markdown: str) -> None:
        super().__init__(fields)
        self._text, self._markdown = text, markdown

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fields, self._text, self._markdown)

    def __bool__(self) -> bool:
        return self.passed

    def save(self, path: Path) -> None:
        """Write the report in Markdown."""
        _native.write(path, self._markdown.encode())

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Validation: {sum(check.passed for check in self.checks)} of {len(self.checks)} checks passed>"

    def _repr_html_(self) -> str:
        return self.kinds._repr_html_()


def with_arrays(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields, with each of the library's arrays as NumPy's. A missing entry becomes NaN."""
    import numpy as np

    def convert(value: Any) -> Any:
        if not (isinstance(value, dict) and value.keys() >= {"dim", "data"}):
            return value
        kind = bool if value["data"] and isinstance(value["data"][0], bool) else float
        return np.array(value["data"], dtype=kind).reshape(value["dim"])

    return {key: convert(value) for key, value in fields.items()}
