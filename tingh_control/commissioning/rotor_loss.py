"""What a vehicle will do when a rotor stops, told from its geometry before it flies."""

from math import atan2, degrees, hypot, tan
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

from tingh_control.control.lean import lean_bound_on_five
from tingh_control.model.airframe import Airframe
from tingh_control.model.five_rotors import HELD_SHARE, STEERING, FiveRotors, plans_on_five
from tingh_control.model.least_squares import bounded_least_squares
from tingh_control.settings.schema import Settings

_LIFT_NEEDED = 1.25 * (1.0 + HELD_SHARE)  # of the weight: to catch the fall and the roll as well
# Stopping the first drift takes half as much lean again as the hover does.
_STEADY_LEAN = 2.0 / 3.0  # of the bound on the lean
_LEAST_BALANCE = 0.002  # of the arm: no vehicle is balanced better
_BEARINGS = np.radians(np.arange(0.0, 360.0, 30.0))
_DIRECTIONS = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])

LANDS, TURNS, FALLS, HANDS_OVER = "lands", "lands turning", "may crash", "not detected"


class RotorLoss(NamedTuple):
    """For the rotor whose loss is worst."""

    outcome: str
    lack: str
    """What keeps it from a landing in full control, or an empty string."""
    words: str


def rotor_loss(settings: Settings) -> RotorLoss:
    """Hold a hover on each set of five rotors against their limits, by linear programs."""
    if not settings.controller.five_rotors:
        words = "it is not looked for, and PX4 gets the vehicle once that tips over"
        return RotorLoss(HANDS_OVER, "controller.five_rotors is off", words)
    airframe, servo, bound = (
        Airframe(settings.airframe),
        settings.servo,
        lean_bound_on_five(settings),
    )
    plans = plans_on_five(airframe, servo)
    hovers = [_Hover(airframe, plan, index) for index, plan in enumerate(plans)]
    lift, lean = min(hover.most_lift() for hover in hovers), max(hover.lean for hover in hovers)
    if lift < _LIFT_NEEDED * airframe.weight:
        needed = _LIFT_NEEDED * 6.0 * airframe.max_thrust / max(lift, 1e-9)
        lack = (
            f"thrust must be {needed:.1f} times the weight"
            if lift > 0.0
            else "five rotors cannot hold it level"
        )
        return RotorLoss(
            FALLS, lack, "it keeps itself level before all else, and may come down hard"
        )
    if lean > _STEADY_LEAN * bound:
        lack = f"five rotors push it sideways, and it would have to lean by {degrees(lean):.0f}°"
        return RotorLoss(FALLS, lack, "it tries to land, but may drift away or spin up")
    neutral = [degrees(plan.neutral_angle) for plan in plans]
    low, high = min(neutral) - degrees(0.5 * STEERING), max(neutral) + degrees(0.5 * STEERING)
    if servo.min_deg <= low and high <= servo.max_deg:
        return RotorLoss(LANDS, "", "it lands on the other five, and the servo steers the yaw")
    lack = f"the servo must reach from {low:.1f}° to {high:.1f}°, where it steers the yaw"
    if any(plan.steers for plan in plans):
        words = "it lands on the other five, but may turn, since the servo steers only in part"
        return RotorLoss(TURNS, lack, words)
    landing = (
        f"it lands on the other five, with a lean of {degrees(lean):.0f}° that is larger at first"
    )
    balance = min(hover.largest_imbalance(bound) for hover in hovers)
    if balance >= _LEAST_BALANCE * airframe.arm:
        within = f"if its centre of mass is within {1e3 * balance:.0f} mm of the file's"
        return RotorLoss(LANDS, "", f"{landing}; it stops turning {within}")
    if servo.is_fixed:
        lack = "without a servo, keeping the yaw takes more dihedral, or higher rotors"
    return RotorLoss(TURNS, lack, f"{landing}; it gives up its heading, and turns on the way")


class _Hover:
    """A hover on five rotors, at the cant angle that they would fly at."""

    def __init__(self, airframe: Airframe, plan: FiveRotors, stopped: int) -> None:
        hover = 0.0, 0.0, airframe.weight, 0.0, 0.0, 0.0
        self._airframe, self._matrix = airframe, np.array(airframe.effectiveness(plan.angle(hover)))
        self._limits = [(airframe.min_thrust, airframe.max_thrust)] * 6
        self._limits[stopped] = (0.0, 0.0)
        # The thrusts that come nearest to no moment at all, with the least lateral force.
        running = np.delete(self._matrix, stopped, axis=1)
        weights = np.c_[[1.0, 1.0, 1e3, *[1e3 / airframe.arm] * 2, 10.0 / airframe.arm]]
        thrusts = bounded_least_squares(
            running * weights, weights[:, 0] * hover, airframe.min_thrust, airframe.max_thrust
        )
        x, y, z = running[:3] @ thrusts
        self.lean = atan2(hypot(x, y), z)
        """In radians: the tilt at which the rotors' force is vertical."""

    def most_lift(self) -> float:
        """Return the largest lift in N without a roll or pitch moment."""
        found = linprog(-self._matrix[2], A_eq=self._matrix[3:5], b_eq=(0, 0), bounds=self._limits)
        return -float(found.fun) if found.success else 0.0

    def largest_imbalance(self, most_lean: float) -> float:
        """Return how far in m the centre of mass may be off, in any direction, without a turn."""
        return min(self._imbalance_towards(direction, most_lean) for direction in _DIRECTIONS)

    def _imbalance_towards(self, direction: Any, most_lean: float) -> float:
        """The unknowns are the six thrusts and the offset, whose moment the rotors must hold."""
        weight = self._airframe.weight
        balance = np.column_stack([self._matrix[2:], (0.0, *(-weight * direction), 0.0)])
        lateral = np.column_stack([_DIRECTIONS @ self._matrix[:2], np.zeros(len(_DIRECTIONS))])
        most_lateral = np.full(len(_DIRECTIONS), weight * tan(_STEADY_LEAN * most_lean))
        found = linprog(
            [0.0] * 6 + [-1.0],
            A_ub=lateral,
            b_ub=most_lateral,
            A_eq=balance,
            b_eq=(weight, 0.0, 0.0, 0.0),
            bounds=[*self._limits, (None, None)],
        )
        return -float(found.fun) if found.success else -np.inf
