"""Prices convertible bonds to a tolerance that you choose, with an error estimate.

>>> import convertible
>>> deal = convertible.Deal.example("flagship")
>>> round(deal.price().dirty_price, 1)
109.5

Inputs have the keys of a deal file, and results those of the program's JSON. Prices are points: percent of
face. Rates and volatilities are decimals a year, and times are dates or years from today.
"""

from ._book import history, plot_history, price_book, totals
from ._catalog import example, examples, model, models, sweep_model, validate
from ._deal import Deal, Implied
from ._errors import (
    Error,
    InputError,
    InputWarning,
    ManySolutionsError,
    NoSolutionError,
    PriceOutOfReachError,
    ReadError,
    ToleranceError,
    UnknownKeyError,
)
from ._figure import Figure
from ._native import VERSION as __version__
from ._record import Record, Records
from ._results import Boundaries, Buckets, Greeks, Grid, Outcomes, Surface, Validation, Valuation
from ._settings import set_threads
from ._sweep import Sweep

__all__ = [
    "Boundaries",
    "Buckets",
    "Deal",
    "Error",
    "Figure",
    "Greeks",
    "Grid",
    "Implied",
    "InputError",
    "InputWarning",
    "ManySolutionsError",
    "NoSolutionError",
    "Outcomes",
    "PriceOutOfReachError",
    "ReadError",
    "Record",
    "Records",
    "Surface",
    "Sweep",
    "ToleranceError",
    "UnknownKeyError",
    "Validation",
    "Valuation",
    "__version__",
    "example",
    "examples",
    "history",
    "model",
    "models",
    "plot_history",
    "price_book",
    "set_threads",
    "sweep_model",
    "totals",
    "validate",
]

# Tracebacks and pickles then have the public names, which outlast a change of the files here.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
