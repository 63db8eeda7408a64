"""A PX4 log, whose topics are turned into ours."""

from collections.abc import Callable, Collection, Iterator
from heapq import merge
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

from tingh_control.bags.part import Channel, Part
from tingh_control.bags.px4_log import Px4Log, Samples
from tingh_control.model.actuators import STOPPED
from tingh_control.model.vectors import NO_WRENCH
from tingh_control.px4.outputs import Px4Outputs, servo_channels
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import AIRBORNE, Command, Flight, Imu, Mocap, State

_Convert = Callable[[int, Any], tuple[int, Any]]
"""Takes a time of arrival and a row, and returns a stamp and one of our values."""


class UlogPart(Part):
    """Offers `imu`, `mocap/pose` and `flight/state`. Without external poses, `state` is PX4's own
    estimate. The commands need a vehicle file: see `add_commands`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.log = log = Px4Log(path)
        self.was_cut, self.is_damaged = log.file.was_cut, log.file.is_damaged
        self._sources: list[tuple[str, Samples, _Convert]] = []
        self._offer(topics.IMU, log.imu, _imu)
        self._offer(topics.POSE, log.poses, _pose)
        self._offer(topics.STATE, None if log.poses else log.estimate, _state)
        self._offer(topics.FLIGHT, log.in_flight, _flight)

    def add_commands(self, settings: Settings) -> None:
        """Offer `actuator/command`, if the log has just the motors and the servos that the
        vehicle's `px4.*` describes, and that has a calibration to turn them into speeds."""
        log, px4, channels = self.log, settings.px4, servo_channels(settings)
        if log.motors is None or not px4.calibration_speeds_hz:
            return
        times, motors = log.motors
        servos = log.servos.at(times) if log.servos else np.zeros((times.size, 0))
        if _driven(motors) != set(px4.motor_order) or not _driven(servos) >= set(channels):
            return
        outputs = Px4Outputs(settings, motors.shape[1], servos.shape[1])
        voltages = log.battery.at(times)[:, 0] if log.battery else np.zeros(times.size)

        def command(time: int, row: Any) -> tuple[int, Command]:
            voltage, control, servo = (
                row[0],
                row[1 : 1 + motors.shape[1]],
                row[1 + motors.shape[1] :],
            )
            signals = outputs.signals_of(control)
            is_armed = not any(map(isnan, signals))
            speeds = outputs.speeds_for(signals, voltage) if is_armed else STOPPED
            angle = outputs.angle_for([servo[number - 1] for number in channels])
            return time, Command(speeds, angle, NO_WRENCH, (False,) * 6, is_armed, angle)

        rows = np.column_stack([voltages, motors, servos])
        self._offer(topics.COMMAND, Samples(times, rows), command)

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        return merge(*map(self._encoded, wanted))

    def close(self) -> None:
        """The file has been read already."""

    def _offer(self, topic: str, samples: Samples | None, convert: _Convert) -> None:
        if samples is not None:
            number = len(self._sources)
            self.channels[number] = Channel(f"/{topic}", topics.CODECS[topic].type_name, "cdr")
            self.counts[number] = samples.times.size
            self._sources.append((topic, samples, convert))

    def _encoded(self, number: int) -> Iterator[tuple[int, int, bytes]]:
        topic, samples, convert = self._sources[number]
        for time, row in zip(map(int, samples.times), samples.values):
            yield time, number, topics.CODECS[topic].encode(*convert(time, row.tolist()))


def _driven(controls: Any) -> set[int]:
    """Return PX4's numbers of the outputs that were ever commanded."""
    return set((np.flatnonzero(np.isfinite(controls).any(axis=0)) + 1).tolist())


def _imu(time: int, row: Any) -> tuple[int, Imu]:
    return time, Imu(tuple(row[:3]), tuple(row[3:6]))


def _pose(time: int, row: Any) -> tuple[int, Mocap]:
    return max(time - round(row[7]), 0), Mocap(tuple(row[:3]), tuple(row[3:7]))


def _state(time: int, row: Any) -> tuple[int, State]:
    return time, State(tuple(row[:3]), tuple(row[3:7]))


def _flight(time: int, is_flying: bool) -> tuple[int, Flight]:
    return time, AIRBORNE if is_flying else Flight()
