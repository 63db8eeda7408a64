"""The LUT as a JSON file, tied to the airframe that it was built for."""

import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.lut import Lut, NotFullyActuatedError, build_lut, grid, tabulate
from tingh_control.settings.declaration import as_tree
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import DEFAULT_VEHICLE
from tingh_control.settings.resources import share_directory
from tingh_control.settings.schema import AirframeSettings, Settings

FORMAT = "tingh_control.lut"
VERSION = 2  # of the file's format
MAX_BYTES = 16 * 2**20  # the finest table needs 10 MiB

# Mass and inertia shape no polytope, so a new payload needs no new table.
_GEOMETRY = (
    "arm_length",
    "thrust_coefficient",
    "torque_coefficient",
    "max_rotor_speed_hz",
    "first_arm_deg",
    "first_rotor_spin",
)
_SINCE_FORMAT_2 = (
    "min_rotor_speed_hz",
    "dihedral_deg",
    "rotor_height",
    "rotor_positions",
    "rotor_axes",
    "rotor_spins",
)
_TOLERANCE = 1e-5  # at a singular angle, the rounding of another machine can come near this


def lut_for(settings: Settings) -> Lut:
    """Load the table that `lut.path` names. Without one, take the shipped one or compute it."""
    return load_lut(Path(settings.lut.path), settings) if settings.lut.path else _own_lut(settings)


def check_lut(settings: Settings, vehicle: str) -> Lut:
    """As `lut_for`, before anything starts. A fault of the geometry names the vehicle's file."""
    try:
        return lut_for(settings)
    except NotFullyActuatedError as error:
        raise TinghError(f"{vehicle or DEFAULT_VEHICLE}: {error}") from None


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
        "airframe": _geometry(lut.airframe.settings),
        "angles_deg": lut.angles_deg.tolist(),
        **{name: column.tolist() for name, column in lut.slabs._asdict().items()},
    }
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_lut(path: Path, settings: Settings) -> Lut:
    """Read a table, and refuse one that is damaged or does not suit this vehicle."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
        if len(data) <= MAX_BYTES:
            lut = _parse(json.loads(data), settings)
            lut.file = path
            return lut
        cause = f"larger than the limit of {MAX_BYTES // 2**20} MiB"
    except OSError as error:
        cause = f"cannot read it ({error.strerror})"
    except TinghError as error:
        cause = str(error)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        cause = "cut off, damaged or not a LUT"
    raise TinghError(f"{path}: lut.path: {cause}; make a new one with 'tingh lut build'")


def _geometry(frame: AirframeSettings) -> dict[str, Any]:
    return {name: as_tree(getattr(frame, name)) for name in (*_GEOMETRY, *_SINCE_FORMAT_2)}


def _parse(content: Any, settings: Settings) -> Lut:
    if content["format"] != FORMAT:
        raise ValueError
    version = content["version"]
    if version not in (1, VERSION):
        raise TinghError(f"format version {version!r}, but this release reads 1 and {VERSION}")
    # Format 1 knew only the paper's kind of airframe, which the later keys' defaults describe.
    defaults = {name: as_tree(getattr(AirframeSettings, name)) for name in _SINCE_FORMAT_2}
    built_for = defaults | content["airframe"]
    for name, ours in _geometry(settings.airframe).items():
        if built_for[name] != ours:
            stored, ours = (repr(value)[:60] for value in (built_for[name], ours))
            raise TinghError(f"built for another airframe ({name} is {stored}, not {ours})")
    angles = np.array(content["angles_deg"], dtype=float)
    if angles.ndim != 1 or not angles.size or not (np.diff(angles) > 0.0).all():
        raise ValueError
    if not settings.servo.min_deg <= angles[0] <= angles[-1] <= settings.servo.max_deg:
        raise TinghError("its angles pass servo.min_deg or servo.max_deg")
    if len(content["width" if version == 1 else "upper"]) != angles.size:
        raise ValueError
    lut = tabulate(Airframe(settings.airframe), angles)
    for name, expected in (_format_1_columns(lut) if version == 1 else lut.slabs._asdict()).items():
        column = np.array(content[name], dtype=float)
        if column.shape != expected.shape or not np.allclose(column, expected, 0.0, _TOLERANCE):
            raise ValueError
    return lut


def _format_1_columns(lut: Lut) -> dict[str, Array]:
    """Format 1 held the three numbers of a parallelepiped: 0 ≤ n_k · f ≤ width, with
    n_k = vertical · e₃ + lateral · d_k, and d_k the direction in which rotor k is canted."""
    normals = lut.slabs.normals[:, 0]
    lateral = normals @ lut.airframe.rotors[0].sideways
    return {"vertical": normals[:, 2], "lateral": lateral, "width": lut.widths}
