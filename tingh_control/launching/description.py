"""Turning a graph into a launch description."""

import gc
import os
import posixpath
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo, OpaqueFunction, Shutdown
from launch.logging import launch_config
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from tingh_control.launching.graph import Graph
from tingh_control.ros.main import BAD_INPUT
from tingh_control.ros.misspelling import meant_argument
from tingh_control.ros.owner import as_owner
from tingh_control.settings.declaration import build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import as_entries
from tingh_control.settings.resources import share_directory
from tingh_control.settings.run_options import LAUNCH_ARGUMENTS, OPTIONS, RunOptions
from tingh_control.signals.codecs import body_frame

_SIMULATED_TIME = "use_sim_time"
_RUNS = "tingh_control_runs"


@dataclass
class _Runs:
    """The simulations and replays of one launch, which ends with the last of them."""

    running: int = 0
    failures: list[str] = field(default_factory=list)


def describe(
    kind: str, make_graph: Callable[[RunOptions], Graph], **defaults: Any
) -> LaunchDescription:
    """Return the description of one of our launch files."""
    names = LAUNCH_ARGUMENTS[kind]
    options = replace(RunOptions(), **defaults)
    if os.environ.get("ROS_DOMAIN_ID") == str(options.domain_id):
        options = replace(options, domain_id=options.domain_id + 1)

    def start(context: Any) -> list[Any]:
        is_alone = any(word.endswith(f"{kind}.launch.py") for word in sys.argv)
        _refuse_misspelt(context.launch_configurations, (*names, _SIMULATED_TIME), is_alone)
        given = {name: context.launch_configurations[name] for name in names}
        is_simulated = _wants_simulated_time(context)
        if is_simulated and "lockstep" in names:  # the simulation is then the source of time
            given["lockstep"] = "true"
        graph = make_graph(build(RunOptions, as_entries(given, "launch argument"), kind))
        if is_simulated:
            graph.on_simulated_time = (*graph.executables, "rviz2")
        return _actions(graph, names, context)

    arguments = [
        DeclareLaunchArgument(
            name,
            default_value=str(getattr(options, name)).lower(),
            description=OPTIONS[name].description,
        )
        for name in names
    ]
    arguments.append(
        DeclareLaunchArgument(_SIMULATED_TIME, default_value="false", description="Follow /clock.")
    )
    # In a group, our defaults do not become those of the files that are included after ours.
    return LaunchDescription([GroupAction([*arguments, OpaqueFunction(function=start)])])


def _refuse_misspelt(given: Iterable[str], names: tuple[str, ...], is_alone: bool) -> None:
    """The launch tool ignores an unknown argument. One that any file declares is not ours."""
    for word in given:
        if meant := meant_argument(word, names, is_alone):
            # The tool keeps no list of them, and the other files cannot be reached from ours.
            declared = (each for each in gc.get_objects() if type(each) is DeclareLaunchArgument)
            if all(argument.name != word for argument in declared):
                raise TinghError(f"unknown launch argument {word!r}; the nearest is {meant!r}")


def _wants_simulated_time(context: Any) -> bool:
    """It may be an argument, or a parameter that an outer file sets for all nodes."""
    configurations = context.launch_configurations
    shared: dict[str, Any] = dict(
        p for p in configurations.get("global_params", ()) if isinstance(p, tuple)
    )
    values = configurations[_SIMULATED_TIME], shared.get(_SIMULATED_TIME)
    return any(str(value).lower() in ("true", "1") for value in values)


def _actions(graph: Graph, names: tuple[str, ...], context: Any) -> list[Any]:
    pushed = context.launch_configurations.get("ros_namespace", "").rstrip("/")
    # An outer file that pushes its own argument `namespace` hands that same argument on to ours.
    if pushed.endswith(f"/{graph.namespace}"):
        graph.namespace = ""
    runs = context.get_locals_as_dict().get(_RUNS) or _Runs()
    context.extend_globals({_RUNS: runs})
    if graph.ends_with:
        runs.running += 1
    # An outer parameter that shares its name with an option of another launch file is not for us.
    unused = {name: value for name, value in vars(RunOptions()).items() if name not in names}
    actions = [
        Node(
            package="tingh_control",
            executable=executable,
            namespace=graph.namespace or None,
            parameters=[_typed(unused | graph.parameters(executable))],
            remappings=list(graph.remappings(executable).items()),
            additional_env=graph.environment | as_owner(),
            output="screen",
            on_exit=partial(_on_exit, runs, executable == graph.ends_with),
        )
        for executable in graph.executables
    ]
    if graph.environment:
        joining = (f"{k}={v}" for k, v in graph.environment.items() if v and k.startswith("ROS_"))
        actions.insert(0, LogInfo(msg=f"On loopback only. To join: export {' '.join(joining)}"))
    if graph.options.rviz:
        actions.append(_rviz(graph, posixpath.join(pushed, graph.namespace)))
    return actions


def _typed(parameters: dict[str, Any]) -> dict[str, Any]:
    """Keep text as text: launch would otherwise read a path such as `007` as YAML."""
    return {key: ParameterValue(value, value_type=type(value)) for key, value in parameters.items()}


def _on_exit(runs: _Runs, ends_the_run: bool, event: Any, context: Any) -> Any:
    # A node that dies in flight must not take the others along: they carry out the failsafe.
    is_refused = event.returncode == BAD_INPUT
    if context.is_shutdown or not (ends_the_run or is_refused):
        return None
    if ends_the_run:
        runs.running -= 1
    if event.returncode:
        runs.failures.append(
            f"{event.process_name} {'refused to start' if is_refused else 'failed'}"
        )
    if runs.running and not is_refused:
        return None
    if runs.failures:  # nothing but an exception gives the launch tool a failing exit code
        raise TinghError("; ".join(runs.failures))
    return Shutdown()


def _rviz(graph: Graph, namespace: str) -> Any:
    if "rviz2" not in get_packages_with_prefixes():
        return LogInfo(msg="RViz 2 is not installed; going on without it.")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return LogInfo(msg="There is no display; going on without RViz.")
    # The camera follows the vehicle, whose frame carries the namespace.
    shipped = (share_directory() / "config" / "rviz" / "tingh.rviz").read_text(encoding="utf-8")
    path = Path(launch_config.log_dir, f"tingh{namespace.replace('/', '_')}.rviz")
    write_atomically(path, shipped.replace("base_link", body_frame(namespace)))
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=graph.namespace or None,
        remappings=list(graph.remappings("rviz2").items()),
        arguments=["-d", str(path)],
        parameters=[{_SIMULATED_TIME: True}] if "rviz2" in graph.on_simulated_time else [],
        additional_env=graph.environment,
    )
