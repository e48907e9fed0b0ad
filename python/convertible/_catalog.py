"""What is built in: example files, closed-form models and the validation's checks."""

from collections.abc import Mapping
from typing import Any

from . import _native
from ._errors import refuse, warn
from ._record import Record, Records
from ._results import Validation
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
    name = name.lower().replace("_", "-")
    document = _native.model_input(name) if input is None else Source.of(input).document()
    results = _native.model(name, document.changed(overrides(changes)))
    if results.get("feasible") is False:
        warn(["these inputs are outside the model's assumptions"])
    return Record(results)


def validate(filter: str = "") -> Validation:
    """Hold the solver against closed forms and published figures: the checks whose names contain `filter`.

    A check that fails is in the result, which is then false, and raises nothing.
    """
    report, passed, text, markdown = _native.validate(filter)
    return Validation({"passed": passed, **report}, text, markdown)
