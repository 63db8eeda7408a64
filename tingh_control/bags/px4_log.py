"""What a PX4 log says of any multirotor, as arrays in our frames."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tingh_control.bags.ulog_file import Table, UlogFile
from tingh_control.px4.frames import our_attitude
from tingh_control.signals.values import SECOND

HOW_TO_LOG_POSES = "send MoCap to PX4, and add Estimator replay to SDLOG_PROFILE"
_POSE_TOPICS = "vehicle_visual_odometry", "vehicle_mocap_odometry"
_TOPICS = (
    *_POSE_TOPICS,
    *("sensor_combined", "battery_status", "actuator_motors", "actuator_servos"),
    *("actuator_armed", "vehicle_land_detected", "vehicle_local_position", "vehicle_attitude"),
)
_STOPPED_BY = "lockdown", "manual_lockdown", "kill", "force_failsafe", "termination"  # by version
_TO_OUR_BODY = np.array([1.0, -1.0, -1.0])
_OLDEST_SAMPLE = SECOND  # ns before its arrival: an older stamp is on the sender's own clock
_LARGEST_READING = 1e3  # rad/s, m/s², V or A: beyond any sensor's range, and so damaged


class Samples(NamedTuple):
    """Rising times in ns since PX4 started, and a row of values for each."""

    times: Any
    values: Any

    def at(self, times: Any) -> Any:
        """Return the row that held at each of these times."""
        return self.values[np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)]

    def only(self, kept: Any) -> "Samples":
        """Return some of the rows."""
        return Samples(self.times[kept], self.values[kept])


class Px4Log:
    """Each attribute is None where the log lacks it. Versions from 1.9 on have these topics."""

    def __init__(self, path: Path) -> None:
        self.file = UlogFile(path, _TOPICS)
        self.imu = self._imu()
        """Rate in rad/s, specific force in m/s², and whether either was clipped, or else NaN."""
        self.poses = self._external_poses()
        """Position, quaternion, and by how many ns the stamp is older than the arrival."""
        self.estimate = self._estimate()
        """PX4's own position and quaternion."""
        self.battery = self._battery()
        """Voltage in V, and current in A."""
        self.motors, self.servos = map(self._controls, ("actuator_motors", "actuator_servos"))
        """Their normalised commands, by PX4's numbers."""
        self.in_flight = self._in_flight()
        """Whether the motors run, and PX4 has not seen a landing."""

    def during_flight(self, samples: Samples) -> Samples:
        """Return the samples in flight, or all of them if the log shows no flight."""
        if self.in_flight is None or not self.in_flight.values.any():
            return samples
        return samples.only(self.in_flight.at(samples.times))

    def _first(self, topic: str, *columns: str) -> Table | None:
        return next(iter(self.file.tables(topic, *columns)), None)

    def _imu(self) -> Samples | None:
        rate, force = _vector("gyro_rad", 3), _vector("accelerometer_m_s2", 3)
        if (table := self._first("sensor_combined", *rate, *force)) is None:
            return None
        values = _columns(table, *rate, *force) * np.tile(_TO_OUR_BODY, 2)
        flags = [table[key] for key in ("accelerometer_clipping", "gyro_clipping") if key in table]
        clipped = np.any(flags, axis=0) if flags else np.full(len(values), np.nan)
        samples = Samples(table["timestamp"], np.column_stack([values, clipped]))
        return _if_any(samples.only((np.abs(values) < _LARGEST_READING).all(axis=1)))

    def _external_poses(self) -> Samples | None:
        for topic in _POSE_TOPICS:
            for position in (_vector("position", 3), ["x", "y", "z"]):  # the second until 1.13
                if (table := self._first(topic, *position, *_vector("q", 4))) is not None:
                    times = table["timestamp"]
                    age = times - 1e3 * table.get("timestamp_sample", times / 1e3)
                    age = np.where(np.abs(age) < _OLDEST_SAMPLE, age, 0.0)
                    poses = _our_poses(
                        _columns(table, *position), _columns(table, *_vector("q", 4))
                    )
                    return Samples(times, np.column_stack([poses, age]))
        return None

    def _estimate(self) -> Samples | None:
        place = self._first("vehicle_local_position", *"xyz")
        turn = self._first("vehicle_attitude", *_vector("q", 4))
        if place is None or turn is None:
            return None
        times = place["timestamp"]
        quaternions = Samples(turn["timestamp"], _columns(turn, *_vector("q", 4))).at(times)
        return Samples(times, _our_poses(_columns(place, *"xyz"), quaternions))

    def _battery(self) -> Samples | None:
        """A board has two inputs for power, of which one may be unused."""
        for table in self.file.tables("battery_status", "voltage_v", "current_a"):
            values = _columns(table, "voltage_v", "current_a")
            is_read = (values[:, 0] > 0.0) & (values[:, 0] < _LARGEST_READING)
            values[~(np.abs(values[:, 1]) < _LARGEST_READING), 1] = np.nan
            if is_read.any():
                return Samples(table["timestamp"], values).only(is_read)
        return None

    def _controls(self, topic: str) -> Samples | None:
        if (table := self._first(topic, "control[0]")) is None:
            return None
        names = [name for name in table if name.startswith("control[")]
        return Samples(table["timestamp"], _columns(table, *names))

    def _in_flight(self) -> Samples | None:
        armed = self._first("actuator_armed", "armed")
        landed = self._first("vehicle_land_detected", "landed")
        if armed is None or landed is None:
            return None
        is_stopped = np.any([armed[key] for key in _STOPPED_BY if key in armed], axis=0)
        runs = Samples(armed["timestamp"], (armed["armed"] != 0) & ~is_stopped)
        is_up = Samples(landed["timestamp"], landed["landed"] == 0)
        times = np.union1d(runs.times, is_up.times)
        return Samples(times, runs.at(times) & is_up.at(times))


def _vector(name: str, size: int) -> list[str]:
    return [f"{name}[{index}]" for index in range(size)]


def _columns(table: Table, *names: str) -> Any:
    return np.column_stack([table[name] for name in names])


def _if_any(samples: Samples) -> Samples | None:
    return samples if samples.times.size else None


def _our_poses(positions: Any, quaternions: Any) -> Any:
    """Convert from north, east and down, and from quaternions with w first."""
    attitudes = [our_attitude((w, x, y, z)) for w, x, y, z in quaternions.tolist()]
    return np.column_stack([positions[:, 1], positions[:, 0], -positions[:, 2], attitudes])
