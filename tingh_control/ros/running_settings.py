"""The settings of the vehicle that is running, as its supervisor has them."""

import os
from time import monotonic
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter

from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import PARAMETERS, flatten
from tingh_control.settings.run_options import RunOptions

_ASK_EVERY = 1.0  # s: an answer is lost if the supervisor has not discovered us yet
_QUIET = 5.0  # s of waiting, after which the user is told
# By ParameterValue.type. An empty list has the type of bytes.
_FIELDS = (
    *("byte_array", "bool", "integer", "double", "string"),
    *("byte_array", "bool_array", "integer_array", "double_array", "string_array"),
)
_OF_THE_VEHICLE = ("airframe.", "servo.")


def running_values(node: Node) -> dict[str, Any]:
    """Wait for the supervisor, and return its settings by their keys, and `graph_nodes`."""
    names = [*PARAMETERS, "graph_nodes"]
    client = node.create_client(GetParameters, "supervisor/get_parameters")
    executor, tell_at = SingleThreadedExecutor(context=node.context), monotonic() + _QUIET
    executor.add_node(node)
    asked: list[Any] = []
    try:
        while not (answers := [future.result() for future in asked if future.done()]):
            if client.wait_for_service(_ASK_EVERY):
                asked.append(client.call_async(GetParameters.Request(names=names)))
                executor.spin_until_future_complete(asked[-1], _ASK_EVERY)
            elif monotonic() > tell_at:
                tell_at, domain = float("inf"), os.environ.get("ROS_DOMAIN_ID") or 0
                node.get_logger().warning(
                    f"waiting for a supervisor in {node.get_namespace()} of ROS domain {domain}; "
                    "for a simulation, export the variables that it prints"
                )
    finally:
        executor.remove_node(node)
        executor.shutdown()
        node.destroy_client(client)
    if len(answers[0].values) != len(names):
        raise TinghError("run_node: the supervisor is of another version of tingh_control")
    values = (getattr(value, f"{_FIELDS[value.type]}_value") for value in answers[0].values)
    return {n: v if isinstance(v, str | int | float) else list(v) for n, v in zip(names, values)}


def refuse_other_vehicle(options: RunOptions, running: dict[str, Any]) -> None:
    """Refuse a vehicle or a profile that was named, if it is not the one that runs."""
    assigned = options.assignments()
    for key, value in flatten(options.settings()).items():
        kind = "profile" if PARAMETERS[key].method else "vehicle"
        is_checked = kind == "profile" or key.startswith(_OF_THE_VEHICLE)
        flown = PARAMETERS[key].coerce(running[key])
        if is_checked and getattr(options, kind) and flown != value and key not in assigned:
            raise TinghError(
                f"run_node: {kind}: {key} is {value} in {getattr(options, kind)}, and {flown} in "
                f"the running nodes; name their {kind}, or leave it out"
            )


def as_overrides(running: dict[str, Any], options: RunOptions) -> list[Parameter]:
    """Return the ROS parameters of a node that has the running values, and then the `set` ones."""
    assigned = options.assignments()
    kept = {key: value for key, value in running.items() if key not in assigned and value != []}
    return [Parameter(key, value=value) for key, value in (kept | {"set": options.set}).items()]
