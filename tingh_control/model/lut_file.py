"""The LUT as a JSON file, tied to the airframe that it was built for."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.lut import Lut, build_lut, grid, tabulate
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.resources import share_directory
from tingh_control.settings.schema import Settings

FORMAT = "tingh_control.lut"
VERSION = 1  # of the file's format
MAX_BYTES = 4 * 2**20  # far more than the finest table needs

_COLUMNS = ("angles_deg", "vertical", "lateral", "width")
# Mass and inertia shape no polytope, so a new payload needs no new table.
_GEOMETRY = (
    "arm_length",
    "thrust_coefficient",
    "torque_coefficient",
    "max_rotor_speed_hz",
    "first_arm_deg",
    "first_rotor_spin",
)


def lut_for(settings: Settings) -> Lut:
    """Load the table that `lut.path` names. Without one, take the shipped one or compute it."""
    return load_lut(Path(settings.lut.path), settings) if settings.lut.path else _own_lut(settings)


def lut_origin(lut: Lut) -> str:
    """Say in words where a table came from."""
    return f"loaded from {lut.file}" if lut.file else "computed: no shipped file fits this vehicle"


@lru_cache(maxsize=1)  # three stages ask for it
def _own_lut(settings: Settings) -> Lut:
    with suppress(TinghError):
        shipped = load_lut(share_directory() / "config" / "luts" / "paper.json", settings)
        if np.array_equal(shipped.angles_deg, grid(settings)):
            return shipped
    return build_lut(settings)


def save_lut(lut: Lut, path: Path) -> None:
    """Write the table atomically."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "airframe": {name: getattr(lut.airframe.settings, name) for name in _GEOMETRY},
        **{name: getattr(lut, name).tolist() for name in _COLUMNS},
    }
    write_atomically(path, json.dumps(content, indent=1) + "\n")


def load_lut(path: Path, settings: Settings) -> Lut:
    """Read a table, and refuse one that is damaged or does not suit this vehicle."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
        if len(data) <= MAX_BYTES:
            return replace(_parse(json.loads(data), settings), file=path)
        cause = f"larger than the limit of {MAX_BYTES // 2**20} MiB"
    except OSError as error:
        cause = f"cannot read it ({error.strerror})"
    except TinghError as error:
        cause = str(error)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        cause = "cut off, damaged or not a LUT"
    raise TinghError(f"{path}: lut.path: {cause}; make a new one with 'tingh lut build'")


def _parse(content: Any, settings: Settings) -> Lut:
    if content["format"] != FORMAT:
        raise ValueError
    if content["version"] != VERSION:
        raise TinghError(f"format version {content['version']!r}, but this release reads {VERSION}")
    for name in _GEOMETRY:
        stored, ours = content["airframe"][name], getattr(settings.airframe, name)
        if stored != ours:
            raise TinghError(f"built for another airframe ({name} is {stored!r}, not {ours!r})")
    table = np.array([content[name] for name in _COLUMNS], dtype=float)
    if table.ndim != 2 or table.shape[1] < 2 or not (np.diff(table[0]) > 0.0).all():
        raise ValueError
    if table[0, 0] < settings.servo.min_deg or table[0, -1] > settings.servo.max_deg:
        raise TinghError("its angles pass servo.min_deg or servo.max_deg")
    expected = tabulate(Airframe(settings.airframe), table[0])
    if not np.allclose(table, [getattr(expected, name) for name in _COLUMNS], 1e-9, 1e-12):
        raise ValueError
    return Lut(expected.airframe, table[0], table[1], table[2], table[3])
