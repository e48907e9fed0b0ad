"""Results as read-only records, which take their fields from the library."""

import copy
import html
import inspect
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

MOST_SHOWN = 3


class Record(Mapping[str, Any]):
    """A result. Each key of the program's JSON is an attribute, and also an item: `r.delta` or `r["delta"]`."""

    __slots__ = ("_fields",)
    _fields: dict[str, Any]
    _kinds: ClassVar[Mapping[str, type["Record"]]] = {}
    """The class of each field that is a record with one of its own."""

    def __init_subclass__(cls) -> None:
        for name in inspect.get_annotations(cls):
            if not name.startswith("_") and name not in vars(cls):
                setattr(cls, name, _field(name))

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getitem__(self, key: str) -> Any:
        return _wrapped(self._fields[key], self._kinds.get(key, Record))

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._fields:
            return self[name]
        raise AttributeError(f"{type(self).__name__} has no {name!r}", name=name, obj=self)

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return list({*super().__dir__(), *self._fields})

    def __eq__(self, other: object) -> bool:
        return _same(self._fields, other._fields if isinstance(other, Record) else other)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fields,)

    def to_dict(self) -> dict[str, Any]:
        """A copy in plain dicts and lists. Arrays stay arrays."""
        return copy.deepcopy(self._fields)

    def __repr__(self) -> str:
        fields = (f"{key}={brief(value)}" for key, value in self.items() if not _is_empty(value))
        return f"{type(self).__name__}({', '.join(fields)})"

    def _repr_html_(self) -> str:
        return table((key, brief(value, quoted=False)) for key, value in flatten(self._fields))


class Records(list[Record]):
    """A list of records, which a notebook shows as a table and `pandas.DataFrame` takes as it is."""

    def _repr_html_(self) -> str:
        keys = list(dict.fromkeys(key for record in self for key in record))
        return table(([brief(record.get(key, ""), quoted=False) for key in keys] for record in self), keys)


def _field(name: str) -> property:
    """A declared field. One that the library left out is one that this deal does not have."""

    def read(record: Record) -> Any:
        value = record._fields.get(name)
        return value if value is None or type(value) is float else record[name]

    return property(read)


def _wrapped(value: Any, kind: type[Record]) -> Any:
    if type(value) is dict:
        return kind(value)
    if type(value) is list:
        items = [_wrapped(item, kind) for item in value]
        return Records(items) if items and all(isinstance(item, Record) for item in items) else items
    return value


def _is_array(value: object) -> bool:
    return bool(getattr(value, "ndim", 0))


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, list) and not value)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return isinstance(other, dict) and one.keys() == other.keys() and all(_same(one[k], other[k]) for k in one)
    if _is_array(one) or _is_array(other):
        import numpy

        return numpy.array_equal(one, other, equal_nan=True)
    return bool(one == other)


def brief(value: Any, quoted: bool = True) -> str:
    """A value for people to read: eight digits of a number, and the size of an array or a long table."""
    if isinstance(value, float):
        return f"{value:.8g}"
    if _is_array(value):
        return f"<array {'x'.join(map(str, value.shape))}>"
    if isinstance(value, Records) and len(value) > MOST_SHOWN:
        return f"<{len(value)} records>"
    return repr(value) if quoted else str(value)


def flatten(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that is given in nested dicts and lists of dicts, under its dotted key."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from flatten(item, f"{key}.{name}" if key else str(name))
    elif isinstance(value, list) and all(isinstance(item, Mapping) for item in value):
        for index, item in enumerate(value):
            yield from flatten(item, f"{key}[{index}]")
    elif value is not None:
        yield key, value


def table(rows: Iterable[Iterable[str]], headings: Iterable[str] = ()) -> str:
    """A table in HTML, whose cells stay text."""

    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = f"<thead>{line('th', headings)}</thead>" if headings else ""
    # The classes keep a notebook from reading the text between two dollar signs as a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}{"".join(line("td", row) for row in rows)}</table>'
