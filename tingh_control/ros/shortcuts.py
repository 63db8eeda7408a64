"""Passing values between the nodes of one process, without the middleware."""

from collections.abc import Sequence

from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output, Subscription


class Shortcut:
    """A topic on which nodes of this process both publish and listen.

    Each value is handed straight to those listeners, which spares them a wait, a copy and the
    decoding. It is published as well, for everyone else. As soon as someone else publishes on the
    topic too, the shortcut must be closed, so that the listeners hear both.
    """

    def __init__(self, outputs: list[Output], listeners: list[Subscription]) -> None:
        self._outputs, self._listeners = outputs, listeners
        for listener in listeners:
            listener.take_by_hand()
        for output in outputs:
            output.listeners = listeners

    @property
    def has_other_publisher(self) -> bool:
        """Whether one has been discovered."""
        return self._outputs[0].publishers > len(self._outputs)

    def close(self) -> None:
        """Go through the middleware from now on."""
        for output in self._outputs:
            output.listeners = []
        for listener in self._listeners:
            listener.take_from_middleware()


def shortcuts_between(nodes: Sequence[TinghNode]) -> list[Shortcut]:
    """Open all that there are. Topics are matched by their names after any remapping."""
    outputs = [output for node in nodes for output in node.outputs]
    ports = [port for node in nodes for port in (*node.triggers, *node.side_inputs) if port.hear]
    return [
        Shortcut(publishing, listening)
        for name in sorted({output.name for output in outputs})
        for publishing in [[output for output in outputs if output.name == name]]
        if (listening := [port for port in ports if port.name == name])
    ]
