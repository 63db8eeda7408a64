"""Running stages in one thread, from their wiring: for the direct loop and for replay."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Any

from tingh_control.signals.stage import Handler, Stage


class Bus:
    """Everyone hears a message before anyone hears what it caused, as over ROS."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = stages
        self._listeners: dict[str, list[Handler]] = defaultdict(list)
        self._queue: deque[tuple[list[Handler], int, Any]] = deque()
        self._timers = []
        for stage in stages:
            wiring = stage.wiring()
            for port in (*wiring.side_inputs, *wiring.triggers):
                if port.used:
                    self.listen(port.topic, port.handler)
            stage.publish = self._publisher(wiring.outputs)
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
            if self._queue:
                self._drain()

    def _publisher(self, outputs: Sequence[str]) -> Callable[[str, int, Any], None]:
        routes, put = {topic: self._listeners[topic] for topic in outputs}, self._queue.append
        return lambda topic, stamp, value: put((routes[topic], stamp, value))

    def _drain(self) -> None:
        queue = self._queue
        while queue:
            handlers, stamp, value = queue.popleft()
            for handler in handlers:
                handler(stamp, value)
