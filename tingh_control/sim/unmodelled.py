"""Effects that real vehicles have and our models lack, to show what a wrong model costs."""

from math import cos, sin

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    Wrench,
    add,
    applied,
    cross,
    dot,
    joined,
    moment_of,
    plus,
    scale,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State

# The range that each effect is drawn from. Each is present in half of the plants.
EFFECTS: dict[str, tuple[float, float]] = {
    "thrust exponent": (-0.2, 0.2),  # thrust goes with the speed to the power of 2 plus this
    "torque exponent": (-0.3, 0.3),  # and likewise the rotor's drag
    "inflow": (0.0, 0.06),  # share of thrust lost for each m/s of the hub along its axis
    "interference": (0.0, 0.15),  # times sin α: what a rotor loses of a neighbour's extra thrust
    "converging wakes": (0.0, 0.2),  # times sin² α: the same between the two rotors of a pair
    "current lag": (0.0, 0.008),  # s, of a second lag in each motor
    "arm twist": (-0.02, 0.02),  # rad of cant, for as much thrust again as in hover
    "yaw damping": (-1.0, 1.0),  # share of the rotor drag's, added; with −1 there is none
    "products of inertia": (-0.04, 0.04),  # of the moments of inertia
    "linear drag": (0.0, 0.02),  # 1/s, of a frame whose centre of pressure is below the rotors
    "tether": (0.0, 0.005),  # of the weight, for each metre from above the place of take-off
}
_BELOW = (0.0, 0.0, -0.2)  # arm lengths from the origin, where that drag and the tether act


class Unmodelled:
    """Adds a drawn set of `EFFECTS` to a plant. The file's values still hold in a steady hover."""

    def __init__(self, settings: Settings, seed: int) -> None:
        random = np.random.default_rng([seed, 15])
        self.sizes = {
            name: float(random.uniform(*span) * random.integers(2))
            for name, span in EFFECTS.items()
        }
        self._airframe = Airframe(settings.airframe)
        self._drag = settings.aerodynamics.rotor_drag * settings.flaws.drag_scale
        self._last_speeds = [0.0] * 6

    def wrench(self, dt: float, state: State, angle: float, speeds: tuple[float, ...]) -> Wrench:
        """Return what to add for the next dt seconds, given the cant and the speeds in Hz."""
        airframe, sizes = self._airframe, self.sizes
        if min(speeds) <= 0.0:
            return NO_WRENCH
        velocity = unrotate(state.attitude, state.velocity)
        drag = scale(velocity, -sizes["linear drag"] * airframe.mass)
        away = unrotate(state.attitude, (state.position[0], state.position[1], 0.0))
        pull = add(drag, away, -sizes["tether"] * airframe.weight)
        damping = sizes["yaw damping"] * self._drag * sum(speeds) * (airframe.arm * cos(angle)) ** 2
        roll, pitch, yaw = moment_of(airframe.wrench(angle, speeds))
        coupled = scale((yaw, roll, pitch), sizes["products of inertia"])
        moment = subtract(coupled, (0.0, 0.0, damping * state.rate[2]))
        of_frame = plus(applied(pull, scale(_BELOW, airframe.arm)), joined(ZERO, moment))
        return plus(of_frame, self._of_rotors(dt, velocity, state.rate, angle, speeds))

    def _of_rotors(
        self, dt: float, velocity: Vector, rate: Vector, angle: float, speeds: tuple[float, ...]
    ) -> Wrench:
        airframe, sizes, total = self._airframe, self.sizes, NO_WRENCH
        hover, lag = airframe.hover_speed, sizes["current lag"]
        mean_square = sum([speed * speed for speed in speeds]) / 6.0
        for i, rotor in enumerate(airframe.rotors):
            speed, axis = speeds[i], rotor.axis(angle)
            before, self._last_speeds[i] = self._last_speeds[i] or speed, speed
            lagged = speed - lag * (speed - before) / dt
            nominal = airframe.thrust_coefficient * speed * speed
            share = (lagged / speed) ** 2 * (speed / hover) ** sizes["thrust exponent"]
            share -= sizes["inflow"] * dot(add(velocity, cross(rate, rotor.position)), axis)
            share -= (
                sizes["interference"] * abs(sin(angle)) * (speeds[i - 1] ** 2 / mean_square - 1)
            )
            partner = speeds[i ^ 1] ** 2 / mean_square - 1.0
            share -= sizes["converging wakes"] * sin(angle) ** 2 * partner
            twisted = rotor.axis(angle + sizes["arm twist"] * ((speed / hover) ** 2 - 1.0))
            thrust = scale(subtract(scale(twisted, share), axis), nominal)
            torque = airframe.drag_arm * nominal * ((speed / hover) ** sizes["torque exponent"] - 1)
            reaction = joined(ZERO, scale(axis, -rotor.spin * torque))
            total = plus(total, plus(applied(thrust, rotor.position), reaction))
        return total
