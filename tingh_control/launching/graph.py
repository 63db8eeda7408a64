"""Which processes make up a run. The launch files and `tingh sim --ros` both start from this.

Building a graph validates its inputs, so that bad input gives one message and no process.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from tingh_control.bags.reader import parse_remaps
from tingh_control.chain import CHAIN
from tingh_control.model.lut_file import check_lut
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.ros.names import ROS_NAME, check_namespace
from tingh_control.ros.packages import interactive_markers, px4_messages
from tingh_control.settings.errors import TinghError, nearest
from tingh_control.settings.files import dated_directory
from tingh_control.settings.run_options import RunOptions, split_words
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics

DESCRIBER = "robot_state_publisher"
_ONLY_SHOW = ("visualizer", "console")  # no other node waits for one of these that is left out
_INDISPENSABLE = ("plant_sim", "gazebo_driver", "player", "recorder")  # their options ask for them


class File(NamedTuple):
    """An argument or a parameter that is the path of a file, which the launch writes first."""

    name: str
    content: str


@dataclass
class Program:
    """Somebody else's program, which a launch file starts beside our nodes."""

    name: str
    package: str = ""
    """Of a ROS node, whose executable is `name`. Without one, the arguments are a whole command."""
    arguments: list[str | File] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    is_vital: bool = False
    """Whether the run fails with it."""


@dataclass
class Graph:
    """The executables, and what all of them are started with."""

    executables: list[str]
    options: RunOptions
    namespace: str
    """As it was given: unless it is absolute, it goes under one that a launch file has pushed."""
    ends_with: str = ""
    on_simulated_time: tuple[str, ...] = ()
    remaps: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)
    programs: list[Program] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should know, such as a package that is missing."""

    def parameters(self, executable: str) -> dict[str, Any]:
        """Return a process's ROS parameters: the options that differ from their defaults."""
        defaults = vars(RunOptions())
        given = {key: value for key, value in vars(self.options).items() if value != defaults[key]}
        return given | ({"use_sim_time": True} if executable in self.on_simulated_time else {})

    def remappings(self, executable: str) -> dict[str, str]:
        """Return a process's remaps. The one that ends a run may be the source of its time."""
        follows_own = self.ends_with not in ("", executable) and self.on_simulated_time
        return self.remaps | ({topics.CLOCK: topics.OWN_CLOCK} if follows_own else {})


def vehicle_graph(options: RunOptions) -> Graph:
    """Describe a real flight."""
    settings = options.settings()
    check_lut(settings, options.vehicle)
    if options.scenario:
        load_scenario(options.scenario, settings)
    if not any(settings.mocap.position_variance):
        raise TinghError("mocap.position_variance is zero, so a frozen pose would pass; measure it")
    if options.bridge == "px4":
        Px4Outputs(settings, 12, len(px4_messages().ActuatorServos().control))
    remaps = parse_remaps(split_words(options.remap))
    for name in remaps.values():
        if not ROS_NAME.fullmatch(name):
            raise TinghError(f"remap: {name!r} is not a topic name; use letters, digits, _ and /")
    bridges = ["px4_bridge"] if options.bridge == "px4" else []
    graph = assemble(options, options.namespace, CHAIN, "supervisor", "action_server", *bridges)
    graph.remaps = remaps
    return graph


def assemble(options: RunOptions, namespace: str, chain: tuple[str, ...], *others: str) -> Graph:
    """Describe these nodes, with the recorder and the visualizer if they are asked for."""
    check_namespace(namespace)
    record = {"true": str(dated_directory("flight")), "false": ""}.get(
        options.record.lower(), options.record
    )
    if record:
        record = str(Path(record).expanduser().resolve())
        if Path(record).exists():
            raise TinghError(f"record: {record} exists already; name a new folder")
        others += ("recorder",)
    if options.rviz_config and not Path(options.rviz_config).expanduser().is_file():
        raise TinghError(f"rviz_config: there is no file {options.rviz_config}")
    notes = []
    if options.rviz or options.graph_described:
        others += ("visualizer",)
    if options.rviz and "supervisor" in others:  # a replay has none, and so takes no requests
        try:
            interactive_markers()
            others += ("console",)
        except TinghError as error:
            notes.append(f"{error}. Going on without it.")
    left_out = nodes_left_out(options, chain + others)
    awaited = [name for name in chain + others if name not in left_out or name not in _ONLY_SHOW]
    options = replace(options, record=record, graph_nodes=" ".join(awaited))
    if theirs := [name for name in awaited if name in left_out]:
        notes.append(f"Left out, and to be started by you: {', '.join(theirs)}")
    is_composed = options.composed and chain and left_out.isdisjoint(chain)
    executables = [*(["composed"] if is_composed else chain), *others]
    started = [name for name in executables if name not in left_out]
    return Graph(started, options, namespace.rstrip("/"), notes=notes)


def nodes_left_out(options: RunOptions, present: tuple[str, ...]) -> set[str]:
    """Return the nodes that the option `without` names."""
    names = set(split_words(options.without))
    allowed = [n for n in (*CHAIN, *present, *_ONLY_SHOW, DESCRIBER) if n not in _INDISPENSABLE]
    for name in sorted(names.difference(allowed)):
        raise TinghError(
            f"without: {name!r} is no node that can be left out; the nearest is "
            f"{nearest(name, allowed)!r}"
        )
    return names
