"""Between Gazebo's ideal sensors and motors, and the drivers that the vehicle file describes."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from tingh_control.estimation.mounting import SensorMounting
from tingh_control.model.actuators import STOPPED, resting_angle
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import Wrench
from tingh_control.settings.scenario import Faults
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import (
    SECOND,
    Command,
    Flight,
    Imu,
    Joints,
    Response,
    State,
)
from tingh_control.sim.cameras import Cameras
from tingh_control.sim.outcome import HANDED_OVER
from tingh_control.sim.sensors import Sensors
from tingh_control.sim.world import Messages


class GazeboSensors:
    """Gives Gazebo's readings the file's mounting, noise, vibration and latency.

    The IMU and the force sensor come faster than the poses. Each pose takes the mean of what has
    come since the last, as a real driver should, so that an impact is neither missed nor aliased.
    """

    def __init__(self, settings: Settings, seed: int) -> None:
        self._settings, self._seed, self._sensors = settings, seed, Sensors(settings, seed)
        self._imu_rotation = from_degrees(settings.imu.rpy_deg)
        self._mount = SensorMounting(replace(settings.force_sensor, sign=1))  # as Gazebo reads
        self._cameras: Cameras | None = None
        self._before = State()
        self._imu: list[tuple[float, ...]] = []
        self._wrenches: list[tuple[float, ...]] = []
        self._joints: Joints | None = None
        mocap = topics.mocap_topics(settings.mocap.velocities)[0]
        self.topics = [topics.TRUTH, topics.READY, topics.RAW, topics.SERVO, topics.IMU, mocap]
        """All that `read` may return."""

    def on_imu(self, sample: Imu) -> None:
        """Take a sample of the IMU."""
        self._imu.append((*sample.rate, *(sample.acceleration or ())))

    def on_wrench(self, wrench: Wrench) -> None:
        """Take a sample of the force sensor. It holds the load of the carried mass."""
        self._wrenches.append(wrench)

    def on_joints(self, joints: Joints) -> None:
        """Take the angle of the first rotor."""
        self._joints = Joints((self._settings.servo.joint or topics.CANT_JOINT,), joints.positions)

    def read(self, stamp: int, state: State, speeds: tuple[float, ...]) -> Messages:
        """Return what the drivers send at a pose. MoCap comes last, since it wakes the chain."""
        settings, sensors = self._settings, self._sensors
        sensors.vibration.advance(1.0 / settings.mocap.rate, speeds)
        sent: Messages = [(topics.TRUTH, stamp, state), (topics.READY, 0, True)]
        wrench, imu = _mean_and_clear(self._wrenches), _mean_and_clear(self._imu)
        if wrench and settings.wrench_filter.source == "sensor":
            sent.append((topics.RAW, stamp, sensors.force_reading(self._mount.to_body(wrench))))
        if self._joints:
            sent.append((topics.SERVO, stamp, self._joints))
        if imu and settings.imu.enabled:
            rate, felt = (rotate(self._imu_rotation, part) for part in (imu[:3], imu[3:]))
            sent.append((topics.IMU, stamp, sensors.imu_reading(rate, felt)))
        if self._cameras is None:
            self._cameras, self._before = Cameras(settings, Faults(), self._seed, state), state
        self._cameras.capture(self._before, state)
        self._before = state
        frames = self._cameras.poll(stamp, state, False)
        return sent + [(self.topics[-1], at, sensors.mocap(seen)) for at, seen in frames]


class GazeboActuators:
    """Holds each command back by the file's delay, and notices when nobody flies the vehicle.

    A delay counts from the sample that the command answers, so the time of computing is in it.
    """

    def __init__(self, settings: Settings) -> None:
        lag = state_lag(settings)
        self._delays = [lag + round(SECOND * a.delay) for a in (settings.motor, settings.servo)]
        self._waiting: list[deque[tuple[int, Any]]] = [deque(), deque()]
        self.speeds, self.angle = STOPPED, resting_angle(settings.servo)
        # Two periods of grace let the supervisor, which knows the cause, speak first.
        self._life = SECOND * (settings.supervisor.timeout + 2.5 / settings.mocap.rate)
        self._flight, self._heard = Flight(), {topics.FLIGHT: 0, topics.COMMAND: 0}
        self._time = 0

    def on_flight(self, _: int, flight: Flight) -> None:
        """Note the supervisor's state."""
        self._flight, self._heard[topics.FLIGHT] = flight, self._time

    def on_command(self, stamp: int, command: Command) -> None:
        """Queue a command, unless it is not finite."""
        if command.is_sane():
            self._heard[topics.COMMAND] = self._time
            values = command.rotor_speeds if command.armed else STOPPED, command.cant_angle
            for waiting, delay, value in zip(self._waiting, self._delays, values):
                waiting.append((stamp + delay, value))

    def advance(self, time: int) -> None:
        """Let the commands arrive that are due by a time of the simulation."""
        self._time = max(self._time, time)
        motors, servo = self._waiting
        while motors and motors[0][0] <= self._time:
            self.speeds = motors.popleft()[1]
        while servo and servo[0][0] <= self._time:
            self.angle = servo.popleft()[1]

    def failure(self) -> str:
        """Return why the flight is over, if it is. There is no autopilot to take the vehicle."""
        silent = [topic for topic, time in self._heard.items() if self._time - time > self._life]
        if self._flight.response == Response.HAND_OVER or (silent and any(self.speeds)):
            return f"{HANDED_OVER}: {self._flight.reason or silent[0] + ' is silent'}"
        return ""


def _mean_and_clear(samples: list[tuple[float, ...]]) -> Any:
    mean = tuple(np.mean(samples, axis=0).tolist()) if samples else None
    samples.clear()
    return mean
