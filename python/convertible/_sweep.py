"""Results over a range of one input, or of two."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import refuse, warn
from ._figure import Figure

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Axes: TypeAlias = str | Mapping[str, tuple[float, float] | None] | Iterable[str]
"""`"KEY"` or `"KEY=LOW..HIGH"`, two of those in a list, or a dict from each key to its `(low, high)`."""


class Sweep:
    """Results at every combination of one or two inputs' values. `Deal.sweep` and `sweep_model` make one.

    `sweep["delta"]` is an array with a dimension for each input, and NaN where a point has no such result.
    """

    inputs: dict[str, list[float]]
    """Each input's values, by its key."""

    def __init__(self, found: _native.Sweep) -> None:
        self._sweep = found
        self.inputs = dict(found.inputs())
        warn(found.warnings())

    def __getitem__(self, result: str) -> NDArray[np.float64]:
        import numpy as np

        return np.array(self._sweep.numbers(result), dtype=np.float64).reshape([*map(len, self.inputs.values())])

    def to_columns(self) -> dict[str, list[Any]]:
        """The program's table, for a data frame: the inputs, the results, and the `error` of any point without them."""
        return dict(self._sweep.columns())

    def plot(self, result: str | None = None) -> Figure:
        """Draw a curve or a surface: of `result`, or else of `convertible` or the first number that varies."""
        return Figure(self._sweep.plot(result))

    def __repr__(self) -> str:
        inputs = (f"{len(values)} of {key} from {values[0]} to {values[-1]}" for key, values in self.inputs.items())
        return f"<Sweep: {' by '.join(inputs)}>"


def stated(axes: Axes, points: int | None) -> tuple[list[str], int | None]:
    """The axes and their size, as the library reads them."""
    if points is not None and not 0 <= operator.index(points) < 2**32:
        raise refuse("points", points, "at least 2, and at most 10201 in all")
    if isinstance(axes, Mapping):
        return [_axis(key, ends) for key, ends in axes.items()], points
    return axes.split(",") if isinstance(axes, str) else list(axes), points


def _axis(key: str, ends: tuple[float, float] | None) -> str:
    if ends is None:
        return key
    if not isinstance(ends, Iterable) or isinstance(ends, str) or len(ends) != 2:
        raise refuse(f"the range of {key}", ends, "a pair (low, high)")
    return f"{key}={ends[0]}..{ends[1]}"
