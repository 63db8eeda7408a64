"""The graph of a flight in Gazebo: its server, the model, `ros_gz`'s bridge, and our nodes."""

import os
import shutil
from dataclasses import replace
from math import radians
from pathlib import Path

import yaml
from ament_index_python.packages import get_packages_with_prefixes

from tingh_control.chain import CHAIN
from tingh_control.export.robot import NAME, leg_height
from tingh_control.export.sdf import sdf
from tingh_control.export.world import OUR_WORLD, our_world, read_world
from tingh_control.launching.graph import File, Graph, Program, assemble
from tingh_control.launching.isolation import gazebo_isolation, isolation
from tingh_control.launching.viewers import has_display
from tingh_control.model.lut_file import check_lut
from tingh_control.ros.names import ROS_NAME
from tingh_control.ros.packages import how_to_install
from tingh_control.settings.declaration import Parameter
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.sim.ros.gazebo_topics import CONTROL, CONTROL_TYPE, bridge_configuration

_SCENARIO = "free"  # whose wall our world has, so that a script flies in either simulation
_PACKAGES = ("ros_gz_sim", "ros_gz_bridge", "ros_gz_interfaces", "actuator_msgs")
_DROP = 0.002  # m above the floor at which the model is put, so that no foot starts inside it
_COORDINATE = Parameter(float, None, "", low=-1e4, high=1e4)


def gazebo_graph(options: RunOptions) -> Graph:
    """Describe a flight in Gazebo."""
    settings = options.settings()
    check_lut(settings, options.vehicle)
    place, path = _place(options.start, settings), Path(options.world).expanduser()
    world = read_world(path) if options.world else OUR_WORLD
    _require_gazebo()
    options = replace(options, scenario="" if options.world else _SCENARIO, graph_simulated=True)
    ours = "supervisor", "action_server", "gazebo_driver"
    graph = assemble(options, options.namespace, CHAIN, *ours)
    graph.ends_with = "gazebo_driver"
    graph.on_simulated_time = (*CHAIN, "composed", "supervisor", "recorder")
    graph.environment = isolation(options.domain_id)
    graph.environment |= gazebo_isolation(options.domain_id, options.namespace)

    source: str | File = str(path.resolve())
    if not options.world:
        source = File("world.sdf", our_world(load_scenario(_SCENARIO, None).wall))
    bridged = {"config_file": File("bridge.yaml", yaml.safe_dump(bridge_configuration()))}
    bridge = Program("parameter_bridge", "ros_gz_bridge", parameters=bridged, is_vital=True)
    if ROS_NAME.fullmatch(control := f"/world/{world.name}/control"):
        bridge.arguments, graph.remaps = [f"{control}@{CONTROL_TYPE}"], {control: CONTROL}
    else:
        graph.notes.append(
            f"Gazebo cannot wait for our nodes, since {world.name!r} is no ROS name. "
            "On a busy computer, name the world with letters, digits and _."
        )
    graph.programs += [
        Program("gazebo", arguments=["gz", "sim", "-s", "-r", source], is_vital=True),
        bridge,
    ]
    if not world.has_vehicle:
        model = File("model.sdf", sdf(settings, world.systems))
        words: list[str | File] = ["-world", world.name, "-name", NAME, *place, "-file", model]
        graph.programs.append(Program("create", "ros_gz_sim", words))
    if options.gui and has_display():
        graph.programs.append(Program("gazebo_gui", arguments=["gz", "sim", "-g"]))
    return graph


def _place(start: str, settings: Settings) -> list[str]:
    """Return the arguments of `create` that stand the vehicle on a point of the floor."""
    words = [word.rstrip(",") for word in start.strip("[] ").split()]  # 1,5 is no two numbers
    words = words[0].split(",") if len(words) == 1 else words
    if len(words) not in (3, 4):
        raise TinghError(
            f'start: give x, y, z and any heading, as in start:="1 0 0 90", not {start!r}'
        )
    try:
        x, y, z, heading = (*map(_COORDINATE.coerce, words), 0.0)[:4]
    except ValueError as error:
        raise TinghError(f"start: {error}") from None
    low, high = settings.supervisor.geofence_min, settings.supervisor.geofence_max
    centre = x, y, z + leg_height(settings) + _DROP
    if not all(least <= value <= most for least, value, most in zip(low, centre, high)):
        raise TinghError(f"start: {start!r} is outside supervisor.geofence_min and geofence_max")
    return [f"-{name}={value!r}" for name, value in zip("xyzY", (*centre, radians(heading)))]


def _require_gazebo() -> None:
    missing = [name for name in _PACKAGES if name not in get_packages_with_prefixes()]
    missing += [] if shutil.which("gz") else ["Gazebo Harmonic"]
    if missing:
        # Humble's own ros_gz is for an older Gazebo. Gazebo's apt repository has this one.
        is_humble = os.environ.get("ROS_DISTRO") == "humble"
        command = how_to_install("ros_gzharmonic" if is_humble else "ros_gz")
        raise TinghError(f"gazebo.launch.py needs {', '.join(missing)}: {command}")
