"""The true rotors: no two alike, and none as strong as on the test stand."""

from math import cos, hypot, radians, sin, tan

import numpy as np

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import Wrench
from tingh_control.settings.schema import AirframeSettings, Flaws

_LOW = 0.2  # m: the rotors' height on the ground, of a vehicle without legs


class Rotors:
    """`shares` scales each rotor's thrust. `errors` turns its axis, in radians: first outwards
    along its arm, and then with the cant."""

    def __init__(self, frame: AirframeSettings, flaws: Flaws, seed: int) -> None:
        self._airframe, self._flaws = Airframe(frame), flaws
        draws = np.random.default_rng([seed, 4]).uniform(-1.0, 1.0, (6, 3))
        shares = (1.0 + flaws.thrust_spread * draws[:, 0]) * flaws.rotor_shares
        self.shares: list[float] = shares.tolist()
        self.errors: list[list[float]] = (radians(flaws.mounting_error_deg) * draws[:, 1:]).tolist()
        self._are_exact = not (
            (shares != 1.0).any()
            or flaws.mounting_error_deg
            or flaws.wake_loss
            or flaws.ground_effect
        )
        self._parts = np.column_stack([self._of_rotor(i) for i in range(6)]).reshape(6, 6, 3)
        self._parts = np.ascontiguousarray(self._parts.transpose(2, 0, 1).reshape(18, 6))

    def efficiency(self, angle: float, height: float) -> float:
        """Return the factor on all thrust, from the wake and from a height above standing."""
        flaws, low = self._flaws, self._flaws.leg_height or _LOW
        cushion = flaws.ground_effect * (low / (low + max(height, 0.0))) ** 2
        return (1.0 - 2.0 * flaws.wake_loss * sin(angle) ** 2) * (1.0 + cushion)

    def wrench(self, angle: float, speeds: tuple[float, ...], height: float) -> Wrench:
        """Return the body wrench about the origin."""
        if self._are_exact:
            return self._airframe.wrench(angle, speeds)
        k = self.efficiency(angle, height)
        parts = self._parts.dot([speed * speed for speed in speeds]).tolist()
        c, s = k * cos(angle), k * sin(angle)
        fx, fy, fz, tx, ty, tz = [
            c * parts[i] + s * parts[i + 6] + k * parts[i + 12] for i in range(6)
        ]
        return fx, fy, fz, tx, ty, tz

    def _of_rotor(self, i: int) -> np.ndarray:
        """Return its wrench per Hz², 6 × 3: the parts that go with cos α, sin α and neither."""
        airframe, (outwards, cant) = self._airframe, self.errors[i]
        hub, side = (
            np.array([*airframe.hubs[i], 0.0]),
            np.array([*airframe.tilt_directions[i], 0.0]),
        )
        up = np.array([0.0, 0.0, 1.0])
        axes = cos(outwards) * np.array(
            [
                cos(cant) * up + sin(cant) * side,
                cos(cant) * side - sin(cant) * up,
                tan(outwards) * hub / hypot(*hub),
            ]
        )
        moments = np.cross(hub, axes) + airframe.parities[i] * airframe.drag_arm * axes
        return self.shares[i] * airframe.thrust_coefficient * np.hstack([axes, moments]).T
