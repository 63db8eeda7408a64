"""Running nodes on one thread, with little work between a message and its handler.

rclpy's executor builds a new wait set over every entity of a node for each message, which costs
more than the control law does. This loop keeps one wait set of the triggers alone, through the
same calls as `rclpy.wait_for_message`, and leaves services and parameters to the executor.
"""

import gc
import inspect
import sys
from collections.abc import Callable
from getpass import getuser
from time import monotonic

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation

from tingh_control.ros.node import TinghNode
from tingh_control.ros.priority import REFUSED, RealTimePriority
from tingh_control.ros.shortcuts import shortcuts_between

_EXECUTOR_PERIOD = 0.2  # s between looks at the parameter services
_LONGEST_WAIT = 0.05  # s: a signal is noticed this soon
_SWITCH_INTERVAL = 0.0005  # s after which any other Python thread must let this one run


class Loop:
    """Waits for triggers, services and simulated time, and ticks the nodes."""

    def __init__(self, nodes: list[TinghNode]) -> None:
        self._nodes = nodes
        context = nodes[0].context
        self._executor = SingleThreadedExecutor(context=context)
        for node in nodes:
            self._executor.add_node(node)
        self._shortcuts = shortcuts_between(nodes)
        self._sort_triggers()
        self._clocks = [
            subscription
            for node in nodes
            for subscription in node.subscriptions
            if subscription.callback_group is node.default_callback_group
        ]
        self._services = [service.handle for node in nodes for service in node.own_services]
        self._guard = nodes[0].create_guard_condition(lambda: None)  # a wait set may not be empty
        subscriptions = len(self._clocks) + sum(len(node.triggers) for node in nodes)
        self._wait_set = rclpy_implementation.WaitSet(
            subscriptions, 1, 0, 0, len(self._services), 0, context.handle
        )
        self._executor_due = self._timeout = 0.0
        self._priority = RealTimePriority(nodes[0].options.priority, nodes[0].get_logger().warning)

    def warm_up(self) -> Callable[[], None]:
        """Do now what would otherwise take several periods in flight. Return what undoes it."""
        inspect.stack()  # rclpy's logger inspects its caller, and at first indexes every module
        gc.freeze()  # so that no collection goes through all that has been imported
        interval = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_INTERVAL)

        def undo() -> None:
            gc.unfreeze()
            sys.setswitchinterval(interval)

        return undo

    def ask_for_priority(self) -> None:
        """Run with real-time priority until `close`, if the nodes need that and may have it."""
        node = self._nodes[0]
        if node.wants_priority and not self._priority.ask() and node.speaks_for_all:
            node.log("warning", REFUSED.format(user=getuser()))

    def spin_once(self) -> None:
        """Wait for one round of work, and do it."""
        wait_set = self._wait_set
        wait_set.clear_entities()
        wait_set.add_guard_condition(self._guard.handle)
        for clock in self._clocks:
            wait_set.add_subscription(clock.handle)
        for _, port in self._awaited:
            wait_set.add_subscription(port.handle)
        for handle in self._services:
            wait_set.add_service(handle)
        wait_set.wait(int(self._timeout * 1e9))
        ready = wait_set.get_ready_entities("subscription")
        for clock in self._clocks:
            if taken := clock.handle.take_message(clock.msg_type, False):
                clock.callback(taken[0])
        for node, port in self._awaited:
            if port.pointer in ready:
                node.poll()
                port.take()
                self._pass_on()
        if self._services and wait_set.get_ready_entities("service"):
            self._executor.spin_once(timeout_sec=0.0)
        # Chores wait for a quiet moment, unless there is none.
        elif monotonic() > self._executor_due + (_EXECUTOR_PERIOD if ready else 0.0):
            self._do_chores()
        for node in self._nodes:
            node.report_if_outrun()
        self._timeout = max(min(_LONGEST_WAIT, *[node.tick() for node in self._nodes]), 0.0)
        self._pass_on()

    def close(self) -> None:
        """Have the nodes finish their work."""
        self._priority.give_up()
        for node in self._nodes:
            node.close()

    def destroy(self) -> None:
        """Destroy the nodes, after `close`."""
        self._wait_set.destroy_when_not_in_use()
        self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()

    def _pass_on(self) -> None:
        """Deliver what the nodes have handed to each other, and all that it causes."""
        while due := [(node, port) for node, port in self._handed_to if port.handed]:
            for node, port in due:
                node.poll()
                port.take()

    def _do_chores(self) -> None:
        self._executor_due = monotonic() + _EXECUTOR_PERIOD
        self._executor.spin_once(timeout_sec=0.0)
        for node in self._nodes:
            node.do_chores()
        if shared := [shortcut for shortcut in self._shortcuts if shortcut.has_other_publisher]:
            for shortcut in shared:
                shortcut.close()
                self._shortcuts.remove(shortcut)
            self._sort_triggers()

    def _sort_triggers(self) -> None:
        triggers = [(node, port) for node in self._nodes for port in node.triggers]
        self._awaited = [(node, port) for node, port in triggers if port.handed is None]
        self._handed_to = [(node, port) for node, port in triggers if port.handed is not None]
