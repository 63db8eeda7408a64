"""Turning a graph into a launch description."""

import gc
import os
import posixpath
import shutil
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    LogInfo,
    OpaqueFunction,
)
from launch.logging import launch_config
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from tingh_control.launching.ending import Ending
from tingh_control.launching.graph import File, Graph, Program
from tingh_control.launching.viewers import RVIZ, add_viewers, can_describe
from tingh_control.ros.misspelling import meant_argument
from tingh_control.ros.owner import as_owner
from tingh_control.settings.declaration import build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import write_atomically
from tingh_control.settings.loading import as_entries
from tingh_control.settings.run_options import LAUNCH_ARGUMENTS, OPTIONS, RunOptions

_SIMULATED_TIME = "use_sim_time"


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
        chosen = build(RunOptions, as_entries(given, "launch argument"), kind)
        graph = make_graph(replace(chosen, graph_described=can_describe(chosen)))
        if is_simulated:
            graph.on_simulated_time = (*graph.executables, RVIZ)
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
    namespace, ending = posixpath.join(pushed, graph.namespace), Ending.of(context)
    folder = Path(launch_config.log_dir, *namespace.split("/"))
    add_viewers(graph, namespace, folder)
    ending.runs += bool(graph.ends_with)
    # An outer parameter that shares its name with an option of another launch file is not for us.
    unused = {name: value for name, value in vars(RunOptions()).items() if name not in names}
    nodes = [
        _node(
            graph,
            "tingh_control",
            executable,
            unused | graph.parameters(executable),
            additional_env=graph.environment | as_owner(),
            output="screen",
            on_exit=ending.on_run if executable == graph.ends_with else ending.on_node,
        )
        for executable in graph.executables
    ]
    if graph.environment:
        shown = {k: v for k, v in graph.environment.items() if v and k.startswith(("ROS_", "GZ_"))}
        joining = " ".join(f"{name}={value}" for name, value in shown.items())
        graph.notes.insert(0, f"On loopback only. To join: export {joining}")
    programs = [_program(graph, program, folder, ending) for program in graph.programs]
    return [*(LogInfo(msg=note) for note in graph.notes), *programs, *nodes]


def _node(graph: Graph, package: str, name: str, parameters: dict[str, Any], **more: Any) -> Node:
    # Text stays text: launch would otherwise read a path such as `007` as YAML.
    typed = {key: ParameterValue(v, value_type=type(v)) for key, v in parameters.items()}
    return Node(
        package=package,
        executable=name,
        namespace=graph.namespace or None,
        parameters=[typed] if typed else [],
        remappings=list(graph.remappings(name).items()),
        **more,
    )


def _program(graph: Graph, program: Program, folder: Path, ending: Ending) -> Any:
    def written(value: Any) -> Any:
        if not isinstance(value, File):
            return value
        write_atomically(folder / value.name, value.content)
        return str(folder / value.name)

    more: dict[str, Any] = {"additional_env": graph.environment, "output": "log"}
    if program.is_vital:
        more |= {"on_exit": ending.on_vital, "output": "screen"}
    elif program.name == RVIZ:
        ending.viewers, more["on_exit"] = ending.viewers + 1, ending.on_viewer
    # A launch tool that is killed leaves its children. Our nodes notice that, and these do not.
    if shutil.which("setpriv"):
        more["prefix"] = "setpriv --pdeathsig INT"
    arguments = [written(word) for word in program.arguments]
    if not program.package:
        return ExecuteProcess(cmd=arguments, name=program.name, **more)
    parameters = {key: written(value) for key, value in program.parameters.items()}
    parameters |= {_SIMULATED_TIME: True} if program.name in graph.on_simulated_time else {}
    more |= {"arguments": arguments, "exec_name": program.name}  # or the log names the prefix
    return _node(graph, program.package, program.name, parameters, **more)
