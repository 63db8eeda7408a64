"""The states and faults of a recorded flight, in order."""

from math import inf
from typing import Any

from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, Flight, Mode, Status

MAX_EVENTS = 500
_GAP = 45_000_000  # ns without a sensor sample


class Timeline:
    """An event is the time of arrival, whether it is a fault, and the words."""

    def __init__(self) -> None:
        self._events: list[tuple[int, bool, str]] = []
        self.left_out = 0
        self.first_failsafe: tuple[int, str] | None = None
        """Its time and its words."""
        self._flight: Flight | None = None
        self._heard: dict[str, int] = {}
        self._finite: dict[str, int] = {}
        self._said: dict[str, str] = {}
        self._noted: dict[str, int] = {}

    def hear(self, time: int, topic: str, value: Any) -> None:
        """Take any message."""
        if topic == topics.FLIGHT and not value.is_same_as(self._flight):
            self._flight = value
            self._on_change(time, topic, value.mode >= Mode.FAILSAFE, value.describe())
            if value.mode >= Mode.FAILSAFE:
                self.first_failsafe = self.first_failsafe or (time, value.describe())
        elif topic == topics.DIAGNOSTICS:
            for status in value.status:
                self._on_change(
                    time,
                    status.name,
                    True,
                    f"{status.name}: {status.message}" if status.level else "",
                )
        elif topic == topics.SENSOR_FAULT:
            self.add_once(time, value.message)
        elif topic == topics.SELECTION and value.status == Status.INFEASIBLE:
            self.add_once(time, "no cant angle holds the desired force with margin")
        elif topic == topics.COMMAND and value.is_saturated:
            self.add_once(time, "rotors saturated")
        elif topic in (topics.POSE, topics.ODOMETRY, topics.RAW):
            last, self._heard[topic] = self._heard.get(topic, time), time
            if time - last > _GAP:
                self.add(last, True, f"{topic} silent for {(time - last) / SECOND:.2f} s")
            numbers = value if topic == topics.RAW else value.position + value.attitude
            finite = _count_finite(numbers)  # a force sensor may lack some axes throughout
            self._finite[topic] = max(self._finite.get(topic, 1), finite)
            if finite < (self._finite[topic] if topic == topics.RAW else len(numbers)):
                self.add_once(time, f"{topic} not finite")

    def until(self, end: int) -> list[tuple[int, bool, str]]:
        """Return the events in order, with the sensors that never came back."""
        lost = [(last, topic) for topic, last in self._heard.items() if end - last > 4 * _GAP]
        silences = [(last, True, f"{topic} silent from here on") for last, topic in lost]
        return sorted(self._events + silences, key=lambda event: event[0])

    def add(self, time: int, is_fault: bool, words: str) -> None:
        """Add an event, if there is room."""
        if len(self._events) < MAX_EVENTS:
            self._events.append((time, is_fault, words))
        else:
            self.left_out += 1

    def _on_change(self, time: int, source: str, is_fault: bool, words: str) -> None:
        if words and words != self._said.get(source):
            self.add(time, is_fault, words)
        self._said[source] = words

    def add_once(self, time: int, words: str) -> None:
        """Add a fault, once for each episode."""
        if time - self._noted.get(words, -2 * SECOND) > SECOND:
            self.add(time, True, words)
        self._noted[words] = time


def _count_finite(numbers: tuple[float, ...]) -> int:
    count = 0
    for number in numbers:
        count += 1 if abs(number) < inf else 0
    return count
