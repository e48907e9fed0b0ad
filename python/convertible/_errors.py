"""Exceptions and warnings. The compiled module raises the exceptions by name, and sets their attributes."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType


class Error(Exception):
    """A request has no answer. A file that cannot be opened or written raises `OSError` instead."""

    key: str | None = None
    """The dotted key at fault, such as `bond.calls[1].to`, where there is one."""


class InputError(Error, ValueError):
    """The `value` of `key` is missing, or is not as `allowed`. Both are worded as in the message."""

    value: str | None = None
    allowed: str | None = None


class UnknownKeyError(InputError):
    """`key` means nothing where it stands. It may be a misspelling of `nearest`."""

    nearest: str | None = None


class ReadError(Error, ValueError):
    """The content at `place`, which is a file, a line or a key, cannot be understood."""

    place: str


class NoSolutionError(Error):
    """The inputs are each valid, but no one answer solves the problem that they state."""


class PriceOutOfReachError(NoSolutionError):
    """No value of `key` gives the price. Those `searched` give `prices`; each is `[lowest, highest]`."""

    searched: list[float]
    prices: list[float]


class ManySolutionsError(NoSolutionError):
    """Several `values` of `key` give the price, each as `[lowest, highest]`. Choose one with `between`."""

    values: list[list[float]]


class ToleranceError(Error):
    """The tolerance cannot be reached. The best `dirty_price` and its `error_estimate` are in points."""

    dirty_price: float
    error_estimate: float


class InputWarning(UserWarning):
    """What was passed over or not given, or a count of the rows of a book that need a look."""

    kind: str | None = None
    """As in the program's JSON, such as `closes_not_given`; `None` for a whole file or book."""
    key: str | None = None
    """The dotted key to look at, where there is one."""


def warn(doubts: Iterable[str | Mapping[str, str]]) -> None:
    """Issue each of the library's warnings, from the line that called this package."""
    for doubt in doubts:
        if isinstance(doubt, str):
            warning = InputWarning(doubt)
        else:
            warning = InputWarning(doubt["message"])
            warning.kind, warning.key = doubt["kind"], doubt["key"]
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, stacklevel=level)


def refuse(key: str, value: object, allowed: str) -> InputError:
    """The error for an argument, in the library's words."""
    error = InputError(f"{key} is {value!r}, but must be {allowed}")
    error.key, error.value, error.allowed = key, repr(value), allowed
    return error
