"""Between what a driver reports and the body frame, in both directions."""

from math import sqrt

from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import IDENTITY, inverse, multiply, rotate, unrotate
from tingh_control.model.vectors import (
    ZERO,
    Wrench,
    add,
    cross,
    force_of,
    joined,
    moment_of,
    scale,
    subtract,
)
from tingh_control.settings.schema import ForceSensorSettings, MocapSettings
from tingh_control.signals.values import Mocap

_Y_UP_TO_Z_UP = (sqrt(0.5), 0.0, 0.0, sqrt(0.5))  # (x, y, z) becomes (x, −z, y)


class MocapMounting:
    """Converts for MoCap's unit, its up axis, and the pose of the markers on the body."""

    def __init__(self, settings: MocapSettings) -> None:
        self._scale, self._offset = settings.scale, settings.marker_position
        self._world = _Y_UP_TO_Z_UP if settings.up_axis == "y" else IDENTITY
        self._marker = multiply(from_degrees(settings.marker_rpy_deg), self._world)
        given = self._scale, self._offset, self._world, self._marker
        self._is_plain = given == (1.0, ZERO, IDENTITY, IDENTITY)

    def to_body(self, sample: Mocap) -> Mocap:
        """Return the sample for the centre of mass, in metres, z up."""
        if self._is_plain:
            return sample
        attitude = multiply(multiply(self._world, sample.attitude), inverse(self._marker))
        marker = rotate(self._world, scale(sample.position, self._scale))
        position = subtract(marker, rotate(attitude, self._offset))
        if sample.velocity_body is None or sample.rate is None:
            return Mocap(position, attitude)
        rate = rotate(self._marker, sample.rate)
        velocity = rotate(self._marker, scale(sample.velocity_body, self._scale))
        return Mocap(position, attitude, subtract(velocity, cross(rate, self._offset)), rate)

    def to_driver(self, sample: Mocap) -> Mocap:
        """Return what the driver would report."""
        if self._is_plain:
            return sample
        marker = add(sample.position, rotate(sample.attitude, self._offset))
        position = scale(unrotate(self._world, marker), 1.0 / self._scale)
        attitude = multiply(multiply(inverse(self._world), sample.attitude), self._marker)
        if sample.velocity_body is None or sample.rate is None:
            return Mocap(position, attitude)
        velocity = add(sample.velocity_body, cross(sample.rate, self._offset))
        velocity = scale(unrotate(self._marker, velocity), 1.0 / self._scale)
        return Mocap(position, attitude, velocity, unrotate(self._marker, sample.rate))


class SensorMounting:
    """Converts for the sign, the rotation and the position of the force sensor."""

    def __init__(self, settings: ForceSensorSettings) -> None:
        self._sign, self._position = settings.sign, settings.position
        self._rotation = from_degrees(settings.rpy_deg)
        self._is_plain = (self._sign, self._position, self._rotation) == (1, ZERO, IDENTITY)

    def to_body(self, reading: Wrench) -> Wrench:
        """Return the wrench on the vehicle, about its centre of mass."""
        if self._is_plain:
            return reading
        force = rotate(self._rotation, scale(force_of(reading), self._sign))
        moment = rotate(self._rotation, scale(moment_of(reading), self._sign))
        return joined(force, add(moment, cross(self._position, force)))

    def to_driver(self, wrench: Wrench) -> Wrench:
        """Return what the sensor would read."""
        if self._is_plain:
            return wrench
        moment = subtract(moment_of(wrench), cross(self._position, force_of(wrench)))
        force = unrotate(self._rotation, scale(force_of(wrench), self._sign))
        return joined(force, unrotate(self._rotation, scale(moment, self._sign)))
