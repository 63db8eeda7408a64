"""The node through which a user's script takes part in ROS. It leaves signals alone.

It lasts until the script exits. To shut Fast DDS down may hang for ever (see `deadline.py`), and
the only way out of that is to exit, which must not happen in the middle of a script.
"""

import atexit
import os
import sys

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tingh_control.ros.deadline import TIME_TO_LEAVE, exit_within

_INTERRUPTED = 130  # the exit code of a shell's command after Ctrl-C

_contexts: dict[str, rclpy.Context] = {}
_nodes: dict[tuple[str, str], Node] = {}
_exit_codes = [0]


def script_node(namespace: str) -> Node:
    """Return this process's node in a namespace, and in the ROS domain of its environment."""
    domain, namespace = os.environ.get("ROS_DOMAIN_ID") or "0", "/" + namespace.strip("/")
    if not _contexts:
        atexit.register(_shut_down)
    if domain not in _contexts:
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        _contexts[domain] = context
    if (domain, namespace) not in _nodes:
        _nodes[domain, namespace] = rclpy.create_node(
            f"pilot_{os.getpid()}",
            context=_contexts[domain],
            namespace=namespace,
            start_parameter_services=False,
        )
    return _nodes[domain, namespace]


def note_exit(request: SystemExit) -> None:
    """Note the code that the script is exiting with. Python tells an exit handler nothing of it."""
    code = request.code
    _exit_codes.append(code if isinstance(code, int) else int(code is not None))


def _shut_down() -> None:
    error = getattr(sys, "last_value", None)  # an exception that nobody caught
    failure = _INTERRUPTED if isinstance(error, KeyboardInterrupt) else 1
    call_off = exit_within(TIME_TO_LEAVE, failure if error else _exit_codes[-1])
    for node in _nodes.values():
        node.destroy_node()
    for context in _contexts.values():
        context.try_shutdown()
    call_off()  # the script's other exit handlers may take as long as they like
