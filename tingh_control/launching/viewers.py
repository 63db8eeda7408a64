"""The stock programs that show a vehicle: `robot_state_publisher`, and RViz."""

import os
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes

from tingh_control.export.urdf import urdf
from tingh_control.launching.graph import DESCRIBER, Graph, Program
from tingh_control.ros.packages import how_to_install
from tingh_control.rviz.view_file import view_file
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions, split_words
from tingh_control.signals.codecs import frame_in

RVIZ = "rviz2"


def has_display() -> bool:
    """Tell whether a window can open."""
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def can_describe(options: RunOptions) -> bool:
    """Tell whether `robot_state_publisher` is installed, and wanted."""
    return DESCRIBER in get_packages_with_prefixes() and _wants_description(options)


def add_viewers(graph: Graph, namespace: str, log_folder: Path) -> None:
    """Add those that can run, and a note for each that cannot. `namespace` is the whole one."""
    options = graph.options
    if options.graph_described:
        parameters = {
            "robot_description": urdf(options.settings()),
            "frame_prefix": frame_in(namespace, ""),
            "ignore_timestamp": True,  # or it falls silent once a replay has looped
        }
        graph.programs.append(Program(DESCRIBER, DESCRIBER, parameters=parameters))
    elif _wants_description(options):
        graph.notes.append(f"Going on without a robot description: {how_to_install(DESCRIBER)}")
    if not options.rviz:
        return
    if RVIZ not in get_packages_with_prefixes():
        graph.notes.append(f"RViz 2 is not installed; going on without it: {how_to_install(RVIZ)}")
    elif not has_display():
        graph.notes.append("There is no display; going on without RViz.")
    else:
        view = _view(options, namespace, log_folder)
        graph.programs.append(Program(RVIZ, RVIZ, ["-d", str(view)]))


def _wants_description(options: RunOptions) -> bool:
    return DESCRIBER not in split_words(options.without)


def _view(options: RunOptions, namespace: str, log_folder: Path) -> Path:
    if options.rviz_config:
        return Path(options.rviz_config).expanduser().resolve()
    try:
        return view_file(Path.home() / ".rviz2", namespace)
    except (TinghError, OSError, RuntimeError):  # there is no home that can be written to
        return view_file(log_folder, namespace)
