"""The paper's baseline: one SQP for the cant angle and the rotor speeds together."""

import warnings
from math import cos, pi, radians, sin, sqrt

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from tingh_control.allocation.selector import Selector
from tingh_control.model.actuators import STOPPED
from tingh_control.model.airframe import Array
from tingh_control.model.branches import safe_branch
from tingh_control.model.lut import Lut
from tingh_control.model.polytope import margin_at
from tingh_control.model.vectors import Wrench, is_sane_wrench
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Selection, Status

ROUNDING = 1e-3  # rad: |x| becomes √(x² + this²), as SQP needs a gradient
ANGLE_UNIT = 0.2  # rad: puts the angle on the scale of the thrusts
_OPTIONS = {"ftol": 1e-5, "maxiter": 100}  # a residual of about 0.003 N is close enough
_FLAT = radians(2.0)  # the second start: just clear of the kink at zero cant
_STUCK = 0.1  # N²: a cost this high near zero cant may be the local minimum at the kink


class SqpBaseline(Selector):
    """Minimises |C(α) u − w|² + c₁ |α| + c₂ |α − α_previous| within the actuators' limits.

    The unknowns are the six thrusts in N and the scaled angle. Each solve starts from the last
    solution, and the gradient is analytic, from C(α) = cos α · C₁ + sin α · C₂. At zero cant the
    residual has no slope in α, so a solve that ends there with a high cost gets a second start.
    """

    def __init__(self, settings: Settings, lut: Lut) -> None:
        super().__init__(settings, lut)
        self._airframe = airframe = lut.airframe
        parts = [airframe.allocation_matrix(angle) for angle in (0.0, pi / 2)]
        self._flat, self._upright = (part / airframe.thrust_coefficient for part in parts)
        low, high = (
            radians(a) / ANGLE_UNIT for a in (settings.servo.min_deg, settings.servo.max_deg)
        )
        self.bounds = Bounds([airframe.min_thrust] * 6 + [low], [airframe.max_thrust] * 6 + [high])
        direction = safe_branch(lut, settings.selector).direction
        self._second_start = (airframe.flat_angle + direction * _FLAT) / ANGLE_UNIT
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        self.reset()

    def reset(self, angle: float = 0.0) -> None:
        super().reset(angle)
        self.solution = np.array([self._airframe.weight / 6.0] * 6 + [self.angle / ANGLE_UNIT])

    def step(self, wrench: Wrench, dt: float) -> Selection | None:
        if not is_sane_wrench(wrench):
            return None
        if not self._scale:
            return Selection(self.angle, Status.NOMINAL, 0.0, wrench, STOPPED)
        found = self._solve(self.solution, wrench)
        is_flat = abs(found.x[6] * ANGLE_UNIT - self._airframe.flat_angle) < 0.25 * _FLAT
        if found.fun > _STUCK and is_flat:
            tilted = np.append(found.x[:6], self._second_start)
            found = min(found, self._solve(tilted, wrench), key=lambda result: result.fun)
        if np.isfinite(found.x).all():
            self.solution = np.clip(found.x, self.bounds.lb, self.bounds.ub)
        *thrusts, scaled_angle = self.solution.tolist()
        self.angle = scaled_angle * ANGLE_UNIT
        speeds = tuple([sqrt(thrust / self._airframe.thrust_coefficient) for thrust in thrusts])
        produced = self._airframe.wrench(self.angle, speeds)
        solved = max([abs(a - b) for a, b in zip(produced, wrench)]) < self._options.margin
        margin = margin_at(self._airframe, self.angle, wrench)
        status = Status.NOMINAL if solved else Status.INFEASIBLE
        return Selection(self.angle, status, margin, wrench, speeds)

    def _solve(self, start: Array, wrench: Wrench) -> OptimizeResult:
        return minimize(
            self.cost,
            start,
            (np.array(wrench),),
            "SLSQP",
            jac=True,
            bounds=self.bounds,
            options=_OPTIONS,
        )

    def cost(self, unknowns: Array, wrench: Array) -> tuple[float, Array]:
        """Return the objective and its gradient."""
        thrusts, angle = unknowns[:6], float(unknowns[6]) * ANGLE_UNIT
        sine, cosine = sin(angle), cos(angle)
        matrix = cosine * self._flat + sine * self._upright
        residual = matrix.dot(thrusts) - wrench
        turning = (cosine * self._upright - sine * self._flat).dot(thrusts)
        move, c1, c2 = angle - self.angle, self._options.c1, self._options.c2
        tilt, motion = sqrt(angle**2 + ROUNDING**2), sqrt(move**2 + ROUNDING**2)
        gradient = np.empty(7)
        gradient[:6] = 2.0 * residual.dot(matrix)
        slope = 2.0 * residual.dot(turning) + c1 * angle / tilt + c2 * move / motion
        gradient[6] = ANGLE_UNIT * slope
        return float(residual.dot(residual)) + c1 * tilt + c2 * motion, gradient
