"""Running stages in one thread, from their wiring: for the direct loop and for replay."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from tingh_control.signals.stage import Handler, Stage

_Message = tuple[list[Handler], Any, Any]
"""Who is to hear it, its stamp and its value. Compiled, an int would be unpacked and packed."""


class _Outbox:
    """Puts what one stage publishes into the queue, if anyone listens to it."""

    def __init__(self, routes: dict[str, list[Handler]], queue: list[_Message]) -> None:
        self._routes, self._queue = routes, queue

    def put(self, topic: str, stamp: Any, value: Any) -> None:
        if handlers := self._routes[topic]:
            self._queue.append((handlers, stamp, value))


class Bus:
    """Everyone hears a message before anyone hears what it caused, as over ROS."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = list(stages)
        self._listeners: dict[str, list[Handler]] = defaultdict(list)
        self._queue: list[_Message] = []
        self._timers = []
        for stage in stages:
            wiring = stage.wiring()
            for port in (*wiring.side_inputs, *wiring.triggers):
                if port.used:
                    self.listen(port.topic, port.handler)
            routes = {topic: self._listeners[topic] for topic in wiring.outputs}
            stage.publish = _Outbox(routes, self._queue).put
            self._timers += [wiring.timer[0]] if wiring.timer else []

    def listen(self, topic: str, handler: Handler) -> None:
        """Hear a topic from outside the stages."""
        self._listeners[topic].append(handler)

    def set_time(self, now: int) -> None:
        """Tell the stages the time of what comes next."""
        for stage in self._stages:
            stage.now = now

    def send(self, topic: str, stamp: int, value: Any) -> None:
        """Deliver a message, and all that it causes."""
        for handler in self._listeners[topic]:
            handler(stamp, value)
        self._drain()

    def tick(self) -> None:
        """Run the stages' timers, and deliver all that they cause."""
        for timer in self._timers:
            timer()
            self._drain()

    def _drain(self) -> None:
        queue = self._queue
        while queue:
            handlers, stamp, value = queue.pop(0)  # it never holds more than a few
            for handler in handlers:
                handler(stamp, value)
