"""Running the numeric modules compiled, if `scripts/compile.py` has compiled these very sources.

All of them are in one library, whose file is named after a digest of the sources. After an edit no
file has that name, so Python imports the sources as it always does.
"""

import os
import sys
from hashlib import sha256
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
GROUP = "tingh_control._native"
LIBRARY = f"{GROUP}__mypyc"

_COMPILED = (
    *("model", "signals", "estimation", "control", "allocation", "guidance", "supervision"),
    *("sim", "analysis/kpis.py", "analysis/contacts.py", "analysis/slides.py"),
    *("analysis/flight_run.py", "analysis/report/flight_log.py", "analysis/report/timeline.py"),
    *(
        "bags/mcap_writer.py",
        "bags/writer.py",
        "ros/loop.py",
        "ros/ports.py",
        "ros/pose_port.py",
        "settings/thresholds.py",
    ),
)
# These run once, or spend their time in other libraries: compiling them only lengthens the build.
_PLAIN = """
    __init__ euler lut_file singular_angles least_squares tasks orders requests timed_path splines
    preparer stream_rates direct mujoco_model board installation pilot processes clock_output pacing
    px4_in_the_loop simulated_battery unmodelled gazebo gazebo_pace gazebo_topics
"""
# Their constants and the order of their fields end up in the library too.
_RELIED_ON = ("settings", "px4", "ros", "chain.py", "_compiled.py")

why_plain = "it has not been compiled"
"""Empty if the compiled modules are in use."""


def sources() -> dict[str, Path]:
    """Return the files to compile, by the names of their modules."""
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in _files(*_COMPILED)
        if path.stem not in _PLAIN.split()
    }


def library_name() -> str:
    """Return the name of the file that fits the present sources and this Python."""
    digest = sha256()
    for path in _files(*_COMPILED, *_RELIED_ON):
        digest.update(b"%s\0%s\0" % (os.fsencode(path.relative_to(PACKAGE)), path.read_bytes()))
    return f"_native_{digest.hexdigest()[:16]}{EXTENSION_SUFFIXES[0]}"


def libraries(folder: Path) -> list[Path]:
    """Return all that have been compiled for this Python."""
    return list(folder.glob(f"_native_*{EXTENSION_SUFFIXES[0]}"))


def activate() -> None:
    """Have later imports use the library, if there is one that fits and loads."""
    global why_plain
    if os.environ.get("TINGH_PLAIN", "0") not in ("", "0"):
        why_plain = "TINGH_PLAIN is set"
    elif found := libraries(PACKAGE):
        path = PACKAGE / library_name()
        why_plain = _load(path) if path in found else "a source has changed since it was compiled"


def form() -> str:
    """Say in words how the numeric modules run."""
    return f"plain Python: {why_plain}" if why_plain else "compiled"


class _Finder:
    def __init__(self, library: Path) -> None:
        self._library, self._names = library, {LIBRARY, *sources()}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return spec_from_file_location(name, self._library) if name in self._names else None


def _load(library: Path) -> str:
    sys.meta_path.insert(0, finder := _Finder(library))
    try:
        import_module(LIBRARY)
    except ImportError as error:
        sys.meta_path.remove(finder)
        return f"the compiled library does not load ({error})"
    return ""


def _files(*places: str) -> list[Path]:
    """An editor's lock and backup files have other names."""
    paths = (PACKAGE / place for place in places)
    found = (file for p in paths for file in (p.rglob("*.py") if p.is_dir() else [p]))
    return sorted(file for file in found if file.stem.isidentifier())
