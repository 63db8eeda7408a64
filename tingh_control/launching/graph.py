"""Which processes make up a run. The launch files and `tingh sim --ros` both start from this.

Building a graph validates its inputs, so that bad input gives one message and no process.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tingh_control.bags.reader import parse_remaps
from tingh_control.bags.typestore import rosbags
from tingh_control.chain import CHAIN
from tingh_control.model.lut_file import check_lut
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.ros.names import ROS_NAME, check_namespace
from tingh_control.ros.px4_messages import px4_messages
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import dated_directory
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics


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

    def parameters(self, executable: str) -> dict[str, Any]:
        """Return a process's ROS parameters: the options that differ from their defaults."""
        defaults = vars(RunOptions())
        given = {key: value for key, value in vars(self.options).items() if value != defaults[key]}
        return given | ({"use_sim_time": True} if executable in self.on_simulated_time else {})

    def remappings(self, executable: str) -> dict[str, str]:
        """Return a process's remaps. The one that ends a run may be the source of its time."""
        follows_own = self.ends_with not in ("", executable) and self.on_simulated_time
        return self.remaps | ({topics.CLOCK: topics.OWN_CLOCK} if follows_own else {})


def remap_words(text: str) -> list[str]:
    """Split the `remap` option."""
    return text.replace(",", " ").split()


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
    remaps = parse_remaps(remap_words(options.remap))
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
        rosbags("rosbag2")
        record = str(Path(record).expanduser().resolve())
        if Path(record).exists():
            raise TinghError(f"record: {record} exists already; name a new folder")
        others += ("recorder",)
    if options.rviz:
        others += ("visualizer",)
    options = replace(options, record=record, graph_nodes=" ".join(chain + others))
    executables = ["composed"] if options.composed and chain else list(chain)
    return Graph([*executables, *others], options, namespace.rstrip("/"))
