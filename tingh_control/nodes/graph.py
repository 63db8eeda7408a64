"""Which processes make up a run. The launch files and `tingh sim --ros` both start from this.

Building a graph validates its inputs, so that bad input gives one message and no process.
"""

import importlib
import os
import re
import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tingh_control.analysis.bags.configuration import with_saved
from tingh_control.analysis.bags.reader import Bag, parse_remaps
from tingh_control.analysis.bags.typestore import rosbags
from tingh_control.analysis.replay import replayed_topics
from tingh_control.model.lut_file import lut_for
from tingh_control.px4.outputs import Px4Outputs, with_some_calibration
from tingh_control.px4.parameters import output_pins, px4_parameters
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.files import dated_directory
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.schema import Settings
from tingh_control.sim.px4.board import mavlink
from tingh_control.sim.px4.installation import Installation, find_installation
from tingh_control.sim.px4.world import on_simulated_board
from tingh_control.sim.scenario import NEED_PX4
from tingh_control.sim.scenario_file import DEFAULT_SCENARIO, load_scenario

CHAIN = ("state_estimator", "wrench_filter", "pose_controller", "cant_selector", "allocator")
REPLAY_NAMESPACE = "replay"

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_TOPIC = re.compile(rf"/?{_NAME}(/{_NAME})*")


@dataclass
class Graph:
    """The executables, and what all of them are started with."""

    executables: list[str]
    options: RunOptions
    namespace: str
    ends_with: str = ""
    on_simulated_time: tuple[str, ...] = ()
    remaps: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)

    def parameters(self, executable: str) -> dict[str, Any]:
        """Return a process's ROS parameters: the options that differ from their defaults."""
        defaults = vars(RunOptions())
        given = {key: value for key, value in vars(self.options).items() if value != defaults[key]}
        return given | {"use_sim_time": executable in self.on_simulated_time}


def remap_words(text: str) -> list[str]:
    """Split the `remap` option."""
    return text.replace(",", " ").split()


def isolation(domain_id: int) -> dict[str, str]:
    """Return the environment that keeps a run on loopback, in its own domain."""
    environment = {
        "ROS_DOMAIN_ID": str(domain_id),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    if os.environ.get("ROS_DISTRO") == "humble" or "ROS_LOCALHOST_ONLY" in os.environ:
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return environment


def px4_messages() -> Any:
    """Import px4_msgs, or say where to get it."""
    try:
        return importlib.import_module("px4_msgs.msg")
    except ImportError:
        raise TinghError(
            "the PX4 bridge needs px4_msgs: build its release branch for your PX4 in this workspace"
        ) from None


def sim_graph(options: RunOptions) -> Graph:
    """Describe a simulation."""
    options = replace(options, scenario=options.scenario or DEFAULT_SCENARIO, graph_simulated=True)
    settings = _validate(options)
    if options.physics == "mujoco":
        require("mujoco", "the MuJoCo plant")
    others = ["supervisor", "plant_sim"]
    if options.px4:
        options = replace(
            options,
            px4=str(check_px4(options.px4, settings).build),
            graph_px4_namespace=f"tingh_sim_{secrets.token_hex(4)}",
        )
        others.append("px4_bridge")
    graph = _assemble(options, options.namespace, CHAIN, *others)
    graph.ends_with, graph.environment = "plant_sim", isolation(options.domain_id)
    if options.lockstep:  # only these read a clock
        graph.on_simulated_time = (
            "state_estimator",
            "composed",
            "supervisor",
            "px4_bridge",
            "rviz2",
        )
    return graph


def check_px4(build: str, settings: Settings) -> Installation:
    """Find all that a flight through PX4 needs, or say what is missing."""
    installation = find_installation(build)
    Px4Outputs(with_some_calibration(settings).px4, 12, px4_messages().ActuatorServos.NUM_CONTROLS)
    mavlink()
    if max(output_pins(on_simulated_board(settings).px4)[1]) > 16:
        raise TinghError("px4.motor_order, px4.servo_channels: PX4's simulator has only 16 pins")
    px4_parameters(settings)
    return installation


def vehicle_graph(options: RunOptions) -> Graph:
    """Describe a real flight."""
    settings = _validate(options)
    if not any(settings.mocap.position_variance):
        raise TinghError("mocap.position_variance is zero, so a frozen pose would pass; measure it")
    if options.bridge == "px4":
        Px4Outputs(settings.px4, 12, len(px4_messages().ActuatorServos().control))
    remaps = parse_remaps(remap_words(options.remap))
    for name in remaps.values():
        if not _TOPIC.fullmatch(name):
            raise TinghError(f"remap: {name!r} is not a topic name; use letters, digits, _ and /")
    graph = _assemble(
        options, options.namespace, CHAIN, "supervisor", *["px4_bridge"] * (options.bridge == "px4")
    )
    graph.remaps = remaps
    return graph


def replay_graph(options: RunOptions) -> Graph:
    """Describe a replay. It has no bridge, and runs in a namespace and a domain of its own."""
    if not options.bag:
        raise TinghError("bag is empty; give one as bag:=PATH")
    if options.loop and options.record:
        raise TinghError("a bag's time cannot go back; use either loop or record")
    with Bag(Path(options.bag), parse_remaps(remap_words(options.remap)), options.namespace) as bag:
        options = with_saved(options, bag.path)
        settings = options.settings()
        lut_for(settings)
        if not options.view:
            replayed_topics(bag, settings)
        elif "state" not in bag.names:
            raise bag.missing("state, which view:=true shows")
    graph = _assemble(options, REPLAY_NAMESPACE, () if options.view else CHAIN, "player")
    graph.ends_with, graph.environment = "player", isolation(options.domain_id)
    graph.on_simulated_time = (*CHAIN, "composed", "rviz2")
    return graph


def _validate(options: RunOptions) -> Settings:
    settings = options.settings()
    lut_for(settings)
    if options.scenario:
        faults = load_scenario(options.scenario, settings, options.duration or None).faults
        for key in NEED_PX4 if options.graph_simulated and not options.px4 else ():
            if getattr(faults, key):
                raise TinghError(
                    f"{options.scenario}: faults.{key} needs PX4; give its build folder"
                )
    return settings


def _assemble(options: RunOptions, namespace: str, chain: tuple[str, ...], *others: str) -> Graph:
    if namespace.strip("/") and not _TOPIC.fullmatch(namespace.rstrip("/")):
        raise TinghError(
            f"namespace: {namespace!r} is not a ROS name; use letters, digits, _ and /"
        )
    record = {"true": str(dated_directory("flight")), "false": ""}.get(
        options.record.lower(), options.record
    )
    if record:
        rosbags("rosbag2")
        record = str(Path(record).expanduser().resolve())
        if Path(record).exists():
            raise TinghError(f"record: {record} exists already; name a new folder")
    others += ("recorder",) * bool(record) + ("visualizer",) * options.rviz
    options = replace(options, record=record, graph_nodes=" ".join(chain + others))
    executables = ["composed"] if options.composed and chain else list(chain)
    return Graph([*executables, *others], options, "/" + namespace.strip("/"))
