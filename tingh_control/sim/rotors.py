"""The true rotors: no two alike, and none as strong as on the test stand."""

from math import cos, pi, radians, sin, tau

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import (
    ZERO,
    Vector,
    Wrench,
    add,
    combination,
    cross,
    joined,
    mix,
    scale,
    scaled,
)
from tingh_control.settings.schema import AirframeSettings, Flaws

_LOW = 0.2  # m: the rotors' height on the ground, of a vehicle without legs


class _Rotor:
    """Its thrust per Hz² is the sum of three `axes`, times cos α, sin α and 1."""

    def __init__(self, airframe: Airframe, i: int, share: float, errors: list[float]) -> None:
        (outwards, cant), size = errors, share * airframe.thrust_coefficient
        rotor, across = airframe.rotors[i], size * cos(outwards)
        self.hub, self.reaction = rotor.position, -rotor.spin * airframe.drag_arm
        self.axes = (
            scale(rotor.axis(cant), across),
            scale(rotor.axis(cant + 0.5 * pi), across),
            scale(rotor.outward, size * sin(outwards)),
        )


class Rotors:
    """`shares` scales each rotor's thrust. `errors` turns its axis, in radians: first outwards
    along its arm, and then with the cant."""

    def __init__(self, frame: AirframeSettings, flaws: Flaws, seed: int) -> None:
        airframe, draws = Airframe(frame), np.random.default_rng([seed, 4]).uniform(-1, 1, (6, 3))
        shares = (1.0 + flaws.thrust_spread * draws[:, 0]) * flaws.rotor_shares
        self.shares: list[float] = shares.tolist()
        self.errors: list[list[float]] = (radians(flaws.mounting_error_deg) * draws[:, 1:]).tolist()
        self._rotors = [_Rotor(airframe, i, self.shares[i], self.errors[i]) for i in range(6)]
        self._wake_loss, self._ground_effect = flaws.wake_loss, flaws.ground_effect
        self._alike = (
            airframe if set(self.shares) == {1.0} and not flaws.mounting_error_deg else None
        )
        self._low = flaws.leg_height or _LOW
        self._geometry = airframe.rotors
        self.inertia = frame.rotor_inertia * flaws.rotor_inertia_scale
        """Of one rotor about its axis, in kg m²."""

    def angular_momentum(self, angle: float, speeds: tuple[float, ...]) -> Vector:
        """Return that of all six about their own axes, in N m s and in the body frame."""
        upright = sideways = ZERO
        for rotor, speed in zip(self._geometry, speeds):
            upright = add(upright, rotor.upright, rotor.spin * speed)
            sideways = add(sideways, rotor.sideways, rotor.spin * speed)
        size = tau * self.inertia
        return mix(upright, size * cos(angle), sideways, size * sin(angle))

    def efficiency(self, angle: float, height: float) -> float:
        """Return the factor on all thrust, from the wake and from a height above standing."""
        nearness, sine = self._low / (self._low + max(height, 0.0)), sin(angle)
        cushion = self._ground_effect * nearness * nearness
        return (1.0 - 2.0 * self._wake_loss * sine * sine) * (1.0 + cushion)

    def wrench(self, angle: float, speeds: tuple[float, ...], height: float) -> Wrench:
        """Return the body wrench about the origin."""
        efficiency = self.efficiency(angle, height)
        if self._alike:
            return scaled(self._alike.wrench(angle, speeds), efficiency)
        weights = scale((cos(angle), sin(angle), 1.0), efficiency)
        force = moment = ZERO
        for rotor, speed in zip(self._rotors, speeds):
            thrust, square = combination(rotor.axes, weights), speed * speed
            force = add(force, thrust, square)
            moment = add(moment, add(cross(rotor.hub, thrust), thrust, rotor.reaction), square)
        return joined(force, moment)
