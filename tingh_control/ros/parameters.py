"""A node's ROS parameters, from the same declarations as the files."""

from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from tingh_control.ros.misspelling import meant_parameter
from tingh_control.settings.declaration import as_tree, build
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import PARAMETERS, as_entries, flatten, pop_version
from tingh_control.settings.run_options import OPTIONS, RunOptions
from tingh_control.settings.schema import Settings


def declare_all(node: Node, adjustable: tuple[str, ...]) -> tuple[RunOptions, Settings]:
    """Validate what the node was started with, and declare every parameter with its value.

    The node must have declared its overrides automatically. Only keys that begin with one of
    `adjustable` may change later.
    """
    given = {
        name: _plain(parameter.value)
        for name, parameter in node.get_parameters_by_prefix("").items()
        if name != "use_sim_time"
        and not name.startswith(("qos_overrides.", "start_type_description"))
    }
    for name in given:
        node.undeclare_parameter(name)
    if "base" in given:  # a vehicle file that was given as --params-file
        given.setdefault("vehicle", given.pop("base"))
    entries = as_entries(given, "parameter")
    pop_version(entries)
    declared = OPTIONS | PARAMETERS
    unknown = sorted(entries.keys() - declared.keys())  # a launch file may set them for all nodes
    for name in unknown:
        if meant := meant_parameter(name, declared):
            raise TinghError(f"unknown parameter {name!r}; the nearest is {meant!r}")
    if unknown:
        node.get_logger().warning(f"ignoring parameters that are not ours: {', '.join(unknown)}")
    options = build(RunOptions, {k: v for k, v in entries.items() if k in OPTIONS}, "parameters")
    settings = options.settings({k: v for k, v in entries.items() if k in PARAMETERS})
    for name, value in (vars(options) | flatten(settings)).items():
        descriptor = ParameterDescriptor(
            description=f"{declared[name].description} {declared[name].unit}".strip(),
            additional_constraints=declared[name].allowed(),
            read_only=not name.startswith(adjustable),
            dynamic_typing=True,  # so that 50 is taken for 50.0
        )
        node.declare_parameter(name, as_tree(value), descriptor, ignore_override=True)
    return options, settings


def changes(parameters: list[Any]) -> dict[str, Any]:
    """Return the values of a set-parameters request that are ours."""
    return {p.name: _plain(p.value) for p in parameters if p.name in PARAMETERS}


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value
