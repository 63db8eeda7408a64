"""Running nodes on one thread, with little work between a message and its handler.

rclpy's executor builds a new wait set over every entity of a node for each message, which costs
more than the control law does. This loop keeps one wait set of the triggers alone, through the
same calls as `rclpy.wait_for_message`, and leaves services and parameters to the executor.
"""

from time import monotonic

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation

from tingh_control.ros.node import TinghNode

_EXECUTOR_PERIOD = 0.2  # s between looks at the parameter services
_LONGEST_WAIT = 0.05  # s: a signal is noticed this soon


class Loop:
    """Waits for triggers, services and simulated time, and ticks the nodes."""

    def __init__(self, nodes: list[TinghNode]) -> None:
        self._nodes = nodes
        context = nodes[0].context
        self._executor = SingleThreadedExecutor(context=context)
        for node in nodes:
            self._executor.add_node(node)
        self._triggers = [(node, port) for node in nodes for port in node.triggers]
        self._clocks = [
            subscription
            for node in nodes
            for subscription in node.subscriptions
            if subscription.callback_group is node.default_callback_group
        ]
        self._services = [service.handle for node in nodes for service in node.own_services]
        self._guard = nodes[0].create_guard_condition(lambda: None)  # a wait set may not be empty
        self._wait_set = rclpy_implementation.WaitSet(
            len(self._clocks) + len(self._triggers), 1, 0, 0, len(self._services), 0, context.handle
        )
        self._executor_due = self._timeout = 0.0

    def spin_once(self) -> None:
        """Wait for one round of work, and do it."""
        wait_set = self._wait_set
        wait_set.clear_entities()
        wait_set.add_guard_condition(self._guard.handle)
        for clock in self._clocks:
            wait_set.add_subscription(clock.handle)
        for _, port in self._triggers:
            wait_set.add_subscription(port.subscription.handle)
        for handle in self._services:
            wait_set.add_service(handle)
        wait_set.wait(int(self._timeout * 1e9))
        ready = wait_set.get_ready_entities("subscription")
        for clock in self._clocks:
            if taken := clock.handle.take_message(clock.msg_type, False):
                clock.callback(taken[0])
        for node, port in self._triggers:
            if port.subscription.handle.pointer in ready:
                node.poll()
                port.take()
        is_quiet = False
        if self._services and wait_set.get_ready_entities("service"):
            self._executor.spin_once(timeout_sec=0.0)
        # Chores wait for a quiet moment, unless there is none.
        elif monotonic() > self._executor_due + (_EXECUTOR_PERIOD if ready else 0.0):
            self._executor_due = monotonic() + _EXECUTOR_PERIOD
            self._executor.spin_once(timeout_sec=0.0)
            is_quiet = True
        for node in self._nodes:
            node.report_if_due(is_quiet)
        self._timeout = max(min(_LONGEST_WAIT, *[node.tick() for node in self._nodes]), 0.0)

    def close(self) -> None:
        """Have the nodes finish their work."""
        for node in self._nodes:
            node.close()

    def destroy(self) -> None:
        """Destroy the nodes, after `close`."""
        self._wait_set.destroy_when_not_in_use()
        self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()
