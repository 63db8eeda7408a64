"""Turning a graph into a launch description."""

import os
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch.logging import launch_config
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from tingh_control.ros.graph import Graph
from tingh_control.ros.main import BAD_INPUT
from tingh_control.settings.declaration import build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import as_entries
from tingh_control.settings.resources import share_directory
from tingh_control.settings.run_options import LAUNCH_ARGUMENTS, OPTIONS, RunOptions
from tingh_control.signals.codecs import body_frame


def describe(
    kind: str, make_graph: Callable[[RunOptions], Graph], **defaults: Any
) -> LaunchDescription:
    """Return the description of one of our launch files."""
    names = LAUNCH_ARGUMENTS[kind]
    options = replace(RunOptions(), **defaults)
    if os.environ.get("ROS_DOMAIN_ID") == str(options.domain_id):
        options = replace(options, domain_id=options.domain_id + 1)

    def start(context: Any) -> list[Any]:
        _refuse_misspelt(context.argv, names)
        given = {name: context.launch_configurations[name] for name in names}
        return _actions(make_graph(build(RunOptions, as_entries(given, "launch argument"), kind)))

    arguments = [
        DeclareLaunchArgument(
            name,
            default_value=str(getattr(options, name)).lower(),
            description=OPTIONS[name].description,
        )
        for name in names
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def _refuse_misspelt(words: list[str], names: tuple[str, ...]) -> None:
    """The launch tool ignores an unknown argument. One unlike ours may be an outer file's."""
    for given in (word.partition(":=")[0] for word in words):
        for name in get_close_matches(given, names, n=1, cutoff=0.8):
            if name != given and abs(len(name) - len(given)) <= 1:
                raise TinghError(f"unknown launch argument {given!r}; the nearest is {name!r}")


def _actions(graph: Graph) -> list[Any]:
    environment = graph.environment | {"TINGH_OWNER_PID": str(os.getpid())}
    actions = [
        Node(
            package="tingh_control",
            executable=executable,
            namespace=graph.namespace,
            parameters=[_typed(graph.parameters(executable))],
            remappings=list(graph.remaps.items()),
            additional_env=environment,
            output="screen",
            on_exit=_on_exit(executable == graph.ends_with),
        )
        for executable in graph.executables
    ]
    if graph.environment:
        domain = graph.environment["ROS_DOMAIN_ID"]
        actions.insert(
            0, LogInfo(msg=f"On loopback only. To look in: export ROS_DOMAIN_ID={domain}")
        )
    if graph.options.rviz:
        actions.append(_rviz(graph))
    return actions


def _typed(parameters: dict[str, Any]) -> dict[str, Any]:
    """Keep text as text: launch would otherwise read a path such as `007` as YAML."""
    return {key: ParameterValue(value, value_type=type(value)) for key, value in parameters.items()}


def _on_exit(ends_the_run: bool) -> Callable[[Any, Any], Any]:
    # A node that dies in flight must not take the others along: they carry out the failsafe.
    def handle(event: Any, context: Any) -> Any:
        ended = ends_the_run or event.returncode == BAD_INPUT
        return Shutdown() if ended and not context.is_shutdown else None

    return handle


def _rviz(graph: Graph) -> Any:
    if "rviz2" not in get_packages_with_prefixes():
        return LogInfo(msg="RViz 2 is not installed; going on without it.")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return LogInfo(msg="There is no display; going on without RViz.")
    # The camera follows the vehicle, whose frame carries the namespace.
    shipped = (share_directory() / "config" / "rviz" / "tingh.rviz").read_text(encoding="utf-8")
    path = Path(launch_config.log_dir, "tingh.rviz")
    write_atomically(path, shipped.replace("base_link", body_frame(graph.namespace)))
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=graph.namespace,
        arguments=["-d", str(path)],
        parameters=[{"use_sim_time": "rviz2" in graph.on_simulated_time}],
        additional_env=graph.environment,
    )
