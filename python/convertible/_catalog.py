"""What is built in: example files, closed-form models and the validation's checks."""

from collections.abc import Mapping
from typing import Any

from . import _native
from ._errors import refuse, warn
from ._record import Record, Records
from ._results import Validation
from ._sweep import Axes, Sweep, stated
from ._values import Path, Source, overrides


def examples() -> Records:
    """The built-in files: each one's `name`, the `command` that takes it (`"price"` for a deal), and a `summary`."""
    return Records(Record({"name": name, "command": use, "summary": what}) for name, use, what, _ in _native.examples())


def example(name: str) -> str:
    """The text of a built-in file, with its comments, to save and edit."""
    texts = {name: text for name, _, _, text in _native.examples()}
    if (text := texts.get(name.strip().lower())) is None:
        raise refuse("example", name, f"one of {', '.join(texts)}")
    return text


def models() -> Records:
    """The closed-form models: each one's `name` and a `summary`."""
    return Records(Record({"name": name, "summary": summary}) for name, summary in _native.models())


def model(name: str, input: Mapping[str, Any] | Path | None = None, /, **changes: Any) -> Record:
    """Run a closed-form model.

    Args:
        name: One of `models()`.
        input: A dict, or a TOML or JSON file. Without it, the model's built-in input is used: see `example`.
        changes: Keys to change in that input, as for `Deal.set`.
    """
    results = _native.model(*_problem(name, input, changes))
    if results.get("feasible") is False:
        warn(["these inputs are outside the model's assumptions"])
    return Record(results)


def sweep_model(
    name: str,
    axes: Axes,
    input: Mapping[str, Any] | Path | None = None,
    /,
    *,
    points: int | None = None,
    **changes: Any,
) -> Sweep:
    """All the results of a closed-form model over one or two keys, such as `{"volatility": (0.1, 0.6)}`.

    Each key takes `points` values: by default 101 for one, and 21 for two. The other arguments are those of `model`.
    """
    return Sweep(_native.sweep_model(*_problem(name, input, changes), *stated(axes, points)))


def _problem(
    name: str, input: Mapping[str, Any] | Path | None, changes: Mapping[str, Any]
) -> tuple[str, _native.Document]:
    """A model's name in the catalog, and its input with the changes made."""
    name = name.lower().replace("_", "-")
    document = _native.model_input(name) if input is None else Source.of(input).document()
    return name, document.changed(overrides(changes))


def validate(filter: str = "") -> Validation:
    """Hold the solver against closed forms and published figures: the checks whose names contain `filter`.

    A check that fails is in the result, which is then false, and raises nothing.
    """
    report, passed, text, markdown = _native.validate(filter)
    return Validation({"passed": passed, **report}, text, markdown)
