"""Checking what a script passes, as a file's values are checked."""

import json
import os
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.vectors import Vector
from tingh_control.settings.declaration import Parameter, build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import as_entries
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.yaml_file import as_plain

Name = str | os.PathLike[str]
"""Of a shipped file, or the path of one's own."""
Scenario = Name | Mapping[str, Any]
"""The same, or a dict with the keys of such a file."""
Parameters = Mapping[str, Any] | None
"""Overrides by their dotted keys."""

_LARGEST = 1e6


def array(name: str, value: Any, *shapes: tuple[int, ...]) -> Array:
    """Return finite numbers in one of some shapes, in which −1 is any length."""
    try:
        numbers = np.asarray(value)
    except (ValueError, TypeError):
        numbers = np.array(None)
    wanted = " or ".join(
        " × ".join(map(str, shape)).replace("-1", "n") or "one" for shape in shapes
    )
    if numbers.dtype.kind not in "iuf":
        raise TinghError(f"{name}: expected numbers ({wanted}), found {repr(value)[:60]}")
    if not any(
        len(shape) == numbers.ndim and all(a in (-1, b) for a, b in zip(shape, numbers.shape))
        for shape in shapes
    ):
        raise TinghError(f"{name}: expected numbers ({wanted}), found the shape {numbers.shape}")
    if not (np.abs(numbers) <= _LARGEST).all():
        raise TinghError(f"{name}: every number must be finite, and within ±{_LARGEST:g}")
    return numbers.astype(float)


def vector(name: str, value: Any) -> Vector:
    """Return three finite numbers."""
    x, y, z = array(name, value, (3,)).tolist()
    return x, y, z


def checked(name: str, value: Any, declared: Parameter) -> Any:
    """Return a value that a declaration allows."""
    try:
        return declared.coerce(value)
    except ValueError as error:
        raise TinghError(f"{name}: {error}") from None


def number(name: str, value: Any, low: float, high: float, unit: str) -> float:
    """Return a number within a range."""
    return float(checked(name, value, Parameter(float, None, "", unit, low, high)))


def name_or_tree(scenario: Scenario) -> tuple[Name | None, Mapping[str, Any] | None]:
    """Return a scenario as the one of the two that it is."""
    return (None, scenario) if isinstance(scenario, Mapping) else (scenario, None)


def run_options(caller: str, parameters: Parameters, **given: Any) -> RunOptions:
    """Return the options of a run, without those that are None."""
    if not isinstance(parameters or {}, Mapping):
        raise TinghError(f'{caller}: parameters: expected a dict, such as {{"selector.margin": 3}}')
    words = (
        f"{key}={json.dumps(value, default=as_plain)}" for key, value in (parameters or {}).items()
    )
    values = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in given.items()}
    values = {key: value for key, value in values.items() if value is not None}
    return build(RunOptions, as_entries(values | {"set": shlex.join(words)}, caller), caller)
