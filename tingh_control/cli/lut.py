"""tingh lut"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from tingh_control.cli.common import Answer, add_settings_arguments, run_options
from tingh_control.model.lut import build_lut
from tingh_control.model.lut_file import VERSION, load_lut, lut_for, save_lut
from tingh_control.model.polytope import Polytope
from tingh_control.settings.errors import TinghError


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("action", choices=("build", "show"))
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="default: the vehicle's lut.path; without one, build writes lut.json",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="the same as FILE")
    parser.add_argument("--force", action="store_true", help="build: replace an existing file")
    add_settings_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Build a table or list one."""
    settings, path = run_options(arguments).settings(), arguments.file or arguments.out
    if arguments.action == "build":
        path, lut = path or Path(settings.lut.path or "lut.json"), build_lut(settings)
        if path.exists() and not arguments.force:
            raise TinghError(f"{path}: it exists already; name another file, or add --force")
        save_lut(lut, path)
        content = {"path": str(path), "version": VERSION, "entries": lut.angles_deg.size}
        return (
            content,
            f"Wrote {lut.angles_deg.size} polytopes to {path}. Name it as lut.path to use it.",
            True,
        )
    lut = load_lut(path, settings) if path else lut_for(settings)
    columns = {
        "alpha_deg": lut.angles_deg.tolist(),
        "volume": [Polytope(lut.airframe, angle).volume for angle in lut.angles.tolist()],
        "width": lut.widths.tolist(),
        "hover_margin": lut.margins((0.0, 0.0, lut.airframe.weight)).tolist(),
    }
    lines = ["angle (°)  volume (N³)  width (N)  hover margin (N)"]
    lines += [f"{a:9g}  {v:11.0f}  {w:9.2f}  {m:16.2f}" for a, v, w, m in zip(*columns.values())]
    return {"version": VERSION, "entries": lut.angles_deg.size, **columns}, "\n".join(lines), True
