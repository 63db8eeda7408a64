"""This version, and where its files are: in a wheel, a checkout or a colcon installation."""

from pathlib import Path

from tingh_control.settings.errors import TinghError

VERSION = "0.3.0"  # as in package.xml


def share_directory() -> Path:
    """Return the folder that holds `config/` and `msg/`."""
    package = Path(__file__).resolve().parents[1]
    prefixes = (parent / "share" / "tingh_control" for parent in package.parents)
    for folder in (package / "share", package.parent, *prefixes):
        if (folder / "config" / "vehicles").is_dir():
            return folder
    raise TinghError(f"{package}: the shipped configuration is missing; install the package again")


def find_config(kind: str, name: str, relative_to: Path = Path()) -> Path:
    """Resolve the name or path of a vehicle, profile or scenario."""
    folder = share_directory() / "config" / f"{kind}s"
    shipped = sorted(path.stem for path in folder.glob("*.yaml"))
    if name in shipped:
        return folder / f"{name}.yaml"
    try:
        path = relative_to / Path(name).expanduser()
        if path.is_file():
            return path
    except (OSError, RuntimeError):
        pass
    raise TinghError(f"no {kind} {name!r}: give a YAML file's path or one of {', '.join(shipped)}")
