"""A bag's signals as arrays, on one clock."""

from array import array
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from tingh_control.bags.reader import Bag
from tingh_control.estimation.camera_clock import CameraClock
from tingh_control.estimation.mounting import MocapMounting, SensorMounting
from tingh_control.estimation.sample_checks import SampleChecks
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import normalized, rotate
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND, Mocap, Mode

LONGEST = 1200
"""Seconds that are read, from the first command that turns the rotors."""
_BEFORE_ARMING = 2  # s
_SAME_CLOCK = 0.35 * SECOND
_LARGEST = 1e5  # in any unit: a larger value is damaged
_UNMEASURED = (np.nan,) * 3
_OTHERS = (topics.IMU, topics.COMMAND, topics.RAW, topics.FILTERED, topics.FLIGHT)
TOPICS_READ = (topics.POSE, topics.ODOMETRY, *_OTHERS)
"""All that an identification reads of a bag."""


class Series(NamedTuple):
    """Rising times in seconds, and a row of values for each."""

    times: Any
    values: Any

    def only(self, kept: Any) -> "Series":
        """Return some of the rows."""
        return Series(self.times[kept], self.values[kept])

    def held(self, times: Any) -> Any:
        """Return the last row at each time."""
        return self.values[np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)]

    def covers(self, times: Any, longest: float) -> Any:
        """Tell for each time whether it lies between two rows that are not far apart."""
        after = np.clip(np.searchsorted(self.times, times), 1, self.times.size - 1)
        start, end = self.times[after - 1], self.times[after]
        return (start <= times) & (times <= end) & (end - start <= longest)


class Recording:
    """`series` has, by topic, each of these that the bag has, in the body's frame:

    poses: position, quaternion; IMU: rate, specific force; commands: six speeds, cant angle;
    wrenches; flight states: whether it flies freely. `other_clocks` lists the topics whose stamps
    could not be compared with MoCap's, so that their times of arrival had to serve.
    """

    def __init__(self, bag: Bag, settings: Settings) -> None:
        source = bag.mocap_topic(settings.mocap.velocities)
        self._settings, self._checks = settings, SampleChecks(settings)
        self._mocap, self._force = (
            MocapMounting(settings.mocap),
            SensorMounting(settings.force_sensor),
        )
        self._imu = from_degrees(settings.imu.rpy_deg)
        self.series: dict[str, Series] = {}
        self.other_clocks: list[str] = []
        self._zero = self._offset = 0
        clocks, numbers = self._read(bag, source)
        for topic in (topics.POSE, *_OTHERS):
            times = np.array(clocks[topic]).reshape(-1, 2)
            if len(times) > 1 and (topic == topics.POSE or self.series):
                values = np.array(numbers[topic]).reshape(len(times), -1)
                self._add(topic, times[:, 0], times[:, 1], values)

    def _read(self, bag: Bag, source: str) -> tuple[dict[str, Any], dict[str, Any]]:
        clocks: dict[str, Any] = defaultdict(lambda: array("q"))
        numbers: dict[str, Any] = defaultdict(lambda: array("d"))
        armed = (time for time, *_, command in bag.messages([topics.COMMAND]) if command.armed)
        first = next(armed, 0) or next(bag.messages([source]), (0,))[0]
        for time, topic, stamp, value in bag.messages([source, *_OTHERS]):
            if time > first + LONGEST * SECOND:
                break
            topic = topics.POSE if topic == source else topic
            if time >= first - _BEFORE_ARMING * SECOND and (row := self._row(topic, value)):
                clocks[topic].extend((time, stamp))
                numbers[topic].extend(row)
        return clocks, numbers

    def _row(self, topic: str, value: Any) -> tuple[float, ...]:
        if topic == topics.POSE:
            if self._checks.flaw_of(value):
                return ()
            pose = self._mocap.to_body(Mocap(value.position, normalized(value.attitude)))
            return pose.position + pose.attitude
        if topic == topics.IMU:
            acceleration = value.acceleration if any(value.acceleration or ()) else _UNMEASURED
            return rotate(self._imu, value.rate) + rotate(self._imu, acceleration)
        if topic == topics.COMMAND:
            return *(
                speed if value.armed else 0.0 for speed in value.rotor_speeds
            ), value.cant_angle
        if topic == topics.FLIGHT:
            return (value.mode == Mode.FLYING and not value.contact_phase,)
        return self._force.to_body(value) if topic == topics.RAW else tuple(value)

    def _add(self, topic: str, arrivals: Any, stamps: Any, values: Any) -> None:
        is_stamped = np.mean(np.diff(stamps) > 0) > 0.5
        stamps = stamps if is_stamped else arrivals + self._offset
        offset = int(np.median(stamps - arrivals))
        if topic == topics.POSE:
            self._zero, self._offset = int(arrivals[0]) + offset, offset
        is_foreign = abs(offset - self._offset) > _SAME_CLOCK
        if is_foreign or not is_stamped:
            self.other_clocks.append(topic)
        kept = np.abs(stamps - arrivals - offset) < 2 * _SAME_CLOCK  # not beyond a step
        kept &= np.isfinite(values[:, : 7 if topic == topics.COMMAND else 3]).all(axis=1)
        kept &= ~(np.abs(values) > _LARGEST).any(axis=1)
        shift = offset - self._offset if is_foreign else 0
        stamps, values = stamps[kept] - shift - self._zero, values[kept]
        if topic == topics.POSE:
            stamps, values = _as_taken(stamps, values, self._settings.estimator.gate_distance)
        elif topic == topics.COMMAND:
            stamps = stamps + state_lag(self._settings)
        rising = np.unique(stamps, return_index=True)[1]
        if rising.size > 1:
            self.series[topic] = Series(stamps[rising] / SECOND, values[rising])


def _as_taken(stamps: Any, poses: Any, gate: float) -> tuple[Any, Any]:
    """Leave out stray poses, and put the rest on the cameras' grid, level with the usual stamp."""
    usual = median_filter(poses[:, :3], size=(9, 1), mode="nearest")
    clock = CameraClock[int]()
    kept = np.flatnonzero(np.linalg.norm(poses[:, :3] - usual, axis=1) < gate).tolist()
    timed = [pair for row in kept for pair in clock.put(int(stamps[row]) + SECOND, row)]
    times, rows = np.array(timed, dtype=np.int64).reshape(-1, 2).T
    return times + int(np.median(stamps[rows] - times)) if timed else times, poses[rows]
