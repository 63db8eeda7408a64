"""Declaring a value once, with its type, unit, range and description, and validating by that."""

import dataclasses
import math
import re
from collections.abc import Iterator
from typing import Any, TypeVar

from tingh_control.settings.errors import TinghError, nearest

REQUIRED: Any = dataclasses.MISSING
ANY_LENGTH = -1

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# What a user would guess for the one value that has no key of its own.
_CANT_KEY = re.compile(r"(airframe|servo)\.(fixed_)?(cant|tilt|angle)(_angle)?(_deg)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_T = TypeVar("_T")


@dataclasses.dataclass(frozen=True)
class Parameter:
    """What one key accepts. `method` marks an option that only a profile may set.

    A flat list that has a `row_length` may also be written as a list of such rows. It is stored
    flat, since a ROS parameter cannot be nested.
    """

    kind: type
    default: Any
    description: str
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    shape: tuple[int, ...] = ()
    choices: tuple[Any, ...] = ()
    method: bool = False
    row_length: int = 0

    def coerce(self, value: Any) -> Any:
        """Return the value in its declared type, or raise ValueError with the cause."""
        is_list = isinstance(value, list | tuple)
        if self.row_length and is_list and any(isinstance(row, list | tuple) for row in value):
            rows = self._coerce(value, (ANY_LENGTH, self.row_length))
            return tuple(item for row in rows for item in row)
        return self._coerce(value, self.shape)

    def allowed(self) -> str:
        """Say in words which values are in range."""
        if self.choices:
            return ", ".join(map(str, self.choices))
        return f"{self.low:.10g} to {self.high:.10g}" if self.kind in (int, float) else ""

    def _coerce(self, value: Any, shape: tuple[int, ...]) -> Any:
        if value is None:
            raise ValueError("has no value; give one or remove the key")
        is_list = isinstance(value, list | tuple)
        if not shape:
            if is_list:
                raise ValueError("expected one value, not a list")
            return self._scalar(value)
        if not is_list or shape[0] not in (ANY_LENGTH, len(value)):
            count = "" if shape[0] == ANY_LENGTH else f" of {shape[0]} values"
            found = f"{len(value)} values (decimals take a point)" if is_list else _quote(value)
            raise ValueError(f"expected a list{count} in [ ], found {found}")
        return tuple(self._coerce(item, shape[1:]) for item in value)

    def _scalar(self, value: Any) -> Any:
        if self.kind is bool:
            if str(value).lower() not in _TRUTH:
                raise ValueError(f"expected true or false, found {_quote(value)}")
            return _TRUTH[str(value).lower()]
        value = str(value) if self.kind is str else self._number(str(value).strip())
        if self.choices and self.kind is str:
            value = value.lower()
        if self.choices and value not in self.choices:
            raise ValueError(f"{_quote(value)} is not one of {self.allowed()}")
        return value

    def _number(self, text: str) -> float:
        text = text.replace("−", "-")
        if not _NUMBER.fullmatch(text):
            if _NUMBER.fullmatch(text.replace(",", ".")):
                raise ValueError(f"{_quote(text)} has a decimal comma; write a point")
            raise ValueError(f"expected a finite number, found {_quote(text)}")
        number = float(text)
        if not (math.isfinite(number) and self.low <= number <= self.high):
            raise ValueError(
                f"{number:g} is out of range; use {self.allowed()} {self.unit}".strip()
            )
        if self.kind is int and not number.is_integer():
            raise ValueError(f"expected a whole number, found {_quote(text)}")
        return int(number) if self.kind is int else number


def _quote(value: Any) -> str:
    return repr(str(value)[:60])


def _field(parameter: Parameter) -> Any:
    return dataclasses.field(default=parameter.default, metadata={"parameter": parameter})


def number(default: Any, unit: str, low: float, high: float, text: str, **more: Any) -> Any:
    """Declare a float, or with `shape` an array of them."""
    return _field(Parameter(float, default, text, unit, low, high, **more))


def vector(default: Any, unit: str, low: float, high: float, text: str) -> Any:
    """Declare three floats."""
    return number(default, unit, low, high, text, shape=(3,))


def integer(default: Any, low: int, high: int, text: str, **more: Any) -> Any:
    """Declare an integer, or with `shape` an array of them."""
    return _field(Parameter(int, default, text, "", low, high, **more))


def flag(default: bool, text: str, **more: Any) -> Any:
    """Declare a switch."""
    return _field(Parameter(bool, default, text, **more))


def word(default: Any, text: str, *choices: str, **more: Any) -> Any:
    """Declare a string, free unless it has choices."""
    return _field(Parameter(str, default, text, choices=choices, **more))


def optional(group: type) -> Any:
    """Declare a group that is None unless one of its keys is given."""
    return dataclasses.field(default=None, metadata={"group": group})


def parameters(group: Any, prefix: str = "") -> Iterator[tuple[str, Parameter]]:
    """List a group's declarations under their dotted keys."""
    for field in dataclasses.fields(group):
        if "parameter" in field.metadata:
            yield prefix + field.name, field.metadata["parameter"]
        else:
            yield from parameters(field.metadata.get("group", field.type), f"{prefix}{field.name}.")


def build(group: type[_T], entries: dict[str, Any], source: str) -> _T:
    """Validate entries, each a (value, origin), and return the group that they describe."""
    declared = dict(parameters(group))
    values = {}
    for key, (value, origin) in entries.items():
        if key not in declared:
            if inner := [name for name in declared if name.startswith(key + ".")]:
                remedy = f"expected indented keys, such as {inner[0]}; without any, delete the line"
                raise TinghError(f"{origin}: {key}: {remedy}")
            hint = f"the nearest is {nearest(key[:80], declared)!r}"
            if _CANT_KEY.fullmatch(key) and "servo.min_deg" in declared:
                hint = "give a fixed cant as both 'servo.min_deg' and 'servo.max_deg'"
            raise TinghError(f"{origin}: unknown key {key[:80]!r}; {hint}")
        try:
            values[key] = declared[key].coerce(value)
        except ValueError as error:
            raise TinghError(f"{origin}: {key}: {error}") from None
    result: _T = _assemble(group, values, "", source)
    return result


def _assemble(group: Any, values: dict[str, Any], prefix: str, source: str) -> Any:
    arguments = {}
    for field in dataclasses.fields(group):
        key = prefix + field.name
        if key in values:
            arguments[field.name] = values[key]
        elif "parameter" in field.metadata:
            if field.default is REQUIRED:
                meaning = field.metadata["parameter"].description
                raise TinghError(f"{source}: {key} is missing; add it ({meaning.rstrip('.')})")
        elif "group" not in field.metadata or any(k.startswith(key + ".") for k in values):
            inner = field.metadata.get("group", field.type)
            arguments[field.name] = _assemble(inner, values, key + ".", source)
    return group(**arguments)


def as_tree(instance: Any) -> Any:
    """Return a group as plain dicts and lists, without its absent groups."""
    if isinstance(instance, tuple):
        return [as_tree(item) for item in instance]
    if not dataclasses.is_dataclass(instance):
        return instance
    items = ((field.name, getattr(instance, field.name)) for field in dataclasses.fields(instance))
    return {name: as_tree(value) for name, value in items if value is not None}
