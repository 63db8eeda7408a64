"""The accelerations that a flight's commands should have given, for any values of the unknowns."""

from dataclasses import replace
from functools import lru_cache
from math import exp, inf, log, radians, tau
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter

from tingh_control.commissioning.identification.motion import STEP, Motion
from tingh_control.commissioning.identification.recording import Series
from tingh_control.model.actuators import Servo, resting_angle
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import ZERO
from tingh_control.settings.schema import AerodynamicsSettings, Settings
from tingh_control.settings.sizing import sized_defaults

Values = dict[str, Any]
_FAST_SERVO = 600.0  # deg/s, where the file has an ideal one
_AIR_STRIDE = 4
_NEIGHBOURS = np.array([np.roll(np.eye(6), shift, axis=1) for shift in (1, -1)])


class Unknown(NamedTuple):
    """What is believed before the flight: a mean and a standard deviation, and bounds."""

    mean: Any
    spread: float
    low: float = -inf
    high: float = inf


def unknowns(settings: Settings) -> dict[str, Unknown]:
    """Beside what is asked for, whatever else would bias it."""
    frame, motor, servo, air = (
        settings.airframe,
        settings.motor,
        settings.servo,
        settings.aerodynamics,
    )
    mass, arm = frame.mass, frame.arm_length
    hover = Airframe(frame).hover_speed
    drag = max(air.rotor_drag, 0.05 * mass / hover)
    turning_drag = 6.0 * hover * arm**2  # N m s of yaw damping, for a rotor drag of 1
    ratio = frame.torque_coefficient / frame.thrust_coefficient
    usual_inertia = sized_defaults(frame)["airframe.rotor_inertia"]
    found = {
        "log_thrust": Unknown(log(frame.thrust_coefficient), 0.4),
        "drag_arm": Unknown(ratio, 0.08 * arm),
        "log_inertia": Unknown(np.log(frame.inertia), 0.6),
        "centre": Unknown(np.zeros(3), 0.15 * arm),
        "shares": Unknown(np.ones(6), 0.03),
        "leans": Unknown(np.zeros(12), radians(0.7)),
        "motor_delay": Unknown(motor.delay, 0.04, -0.05, 0.2),
        "motor_lag": Unknown(max(motor.time_constant, 0.01), 0.06, 0.001, 1.0),
        "asymmetry": Unknown(0.0, 0.3, -0.6, 0.6),
        "servo_delay": Unknown(servo.delay, 0.04, -0.05, 0.2),
        "servo_lag": Unknown(max(servo.time_constant, 0.01), 0.06, 0.001, 1.0),
        "log_servo_rate": Unknown(log(servo.max_rate_deg or _FAST_SERVO), 0.4),
        "backlash": Unknown(radians(0.5), radians(1.0), 0.0, radians(10.0)),
        "servo_zero": Unknown(0.0, radians(4.0)),
        "wake": Unknown(0.0, 0.1),
        "sag": Unknown(0.0, 0.02),
        "load_sag": Unknown(0.0, 0.04),
        "exponent": Unknown(0.0, 0.1),
        "crosstalk": Unknown(np.zeros(2), 0.08),
        "rotor_drag": Unknown(air.rotor_drag, drag),
        # Rotors also lose thrust to an inflow, and their drag need not act at their hubs. So the
        # damping of each turn, and of a climb, is not tied to the lateral drag.
        "turn_damping": Unknown(
            np.array([0.0, 0.0, air.rotor_drag * turning_drag]), drag * turning_drag * 2.0
        ),
        "climb_damping": Unknown(0.0, 0.5 * mass),
        "rotor_inertia": Unknown(
            frame.rotor_inertia, 1.5 * max(frame.rotor_inertia, usual_inertia)
        ),
        "flapping": Unknown(air.flapping, max(air.flapping, 0.15 * arm * drag)),
        "frame_drag": Unknown(np.array(air.frame_drag), max(*air.frame_drag, 0.5 * arm**2)),
    }
    if servo.is_fixed:
        # At one angle the wake is a part of the thrust coefficient. And the drag's yaw moment is a
        # small part of the cant's, so the file's ratio, good to a quarter, must stand in for it.
        found["wake"] = Unknown(0.0, 1e-6)
        found["drag_arm"] = Unknown(ratio, max(0.25 * ratio, 0.005 * arm))
    return found


class VehicleModel:
    """With c the centre of mass, (F, τ) the wrench of rotors and air about the body's origin, and
    h the angular momentum of the rotors about their own axes:

    J ω̇ = τ − c × F − ω × (J ω + h) − ḣ,    f = F / m − ω̇ × c − ω × (ω × c)
    """

    def __init__(self, settings: Settings, motion: Motion, commands: Series) -> None:
        """`commands` are on the clock of the poses' stamps, with MoCap's latency added."""
        self._settings, self._motion = settings, motion
        self._airframe = Airframe(settings.airframe)
        self._sent = commands.times
        held = commands.values[:-1] * np.diff(commands.times)[:, None]
        self._integrals = np.vstack([np.zeros(7), np.cumsum(held, axis=0)]).T
        wanted = commands.held(motion.times)
        self._minutes = np.cumsum(wanted[:, 0] > 0.0) * STEP / 60.0
        self._air = [self._unit_air(wanted, *unit) for unit in ((1.0, 0.0), (0.0, 1.0))]
        self._spin_axes = np.array(
            [np.multiply(r.spin, (r.upright, r.sideways)) for r in self._airframe.rotors]
        ).transpose(1, 0, 2)
        self._frame_air = -np.linalg.norm(motion.velocity, axis=1)[:, None] * motion.velocity
        self._speeds = lru_cache(maxsize=4)(self._motors)
        self._angle = lru_cache(maxsize=5)(self._servo)

    def accelerations(self, v: Values) -> Any:
        """Return f and ω̇ for each instant of the grid."""
        speeds = self._speeds(v["motor_delay"], v["motor_lag"], v["asymmetry"])
        cant = self._angle(v["servo_delay"], v["servo_lag"], v["log_servo_rate"], v["backlash"])
        sine, cosine = np.sin(cant + v["servo_zero"]), np.cos(cant + v["servo_zero"])
        # Thrust is not quite quadratic in speed, and the battery sags with the power that is drawn.
        shares = speeds / self._airframe.hover_speed
        squares = speeds * speeds * (1.0 + v["exponent"] * (shares - 1.0))
        # A canted rotor blows at a neighbour, which loses some of whatever thrust it has extra.
        extra = np.abs(sine)[:, None] * (squares - squares.mean(axis=1, keepdims=True))
        squares -= extra @ np.tensordot(v["crosstalk"], _NEIGHBOURS, 1)
        load = (shares * shares * shares).mean(axis=1) - 1.0
        strength = (1.0 - 2.0 * v["wake"] * sine**2) * (1.0 - v["sag"] * self._minutes) ** 2
        strength *= 1.0 - v["load_sag"] * load
        upright, sideways, outwards = (squares @ part for part in self._rotors(v))
        wrench = strength[:, None] * (
            cosine[:, None] * upright + sine[:, None] * sideways + outwards
        )
        wrench += v["rotor_drag"] * self._air[0] + v["flapping"] * self._air[1]
        force = wrench[:, :3] + v["frame_drag"] * self._frame_air
        rate, c, inertia = self._motion.rate, v["centre"], np.exp(v["log_inertia"])
        force[:, 2] -= v["climb_damping"] * self._motion.velocity[:, 2]
        upright, sideways = (speeds @ axes for axes in self._spin_axes)
        momentum = tau * v["rotor_inertia"] * (cosine[:, None] * upright + sine[:, None] * sideways)
        moment = wrench[:, 3:] - np.gradient(momentum, STEP, axis=0) - v["turn_damping"] * rate
        spin = (moment - np.cross(c, force) - np.cross(rate, inertia * rate + momentum)) / inertia
        swing = np.cross(spin, c) + np.cross(rate, np.cross(rate, c))
        return np.hstack([force / self._airframe.mass - swing, spin])

    def _rotors(self, v: Values) -> list[Any]:
        """Return each rotor's wrench per Hz²: the parts that go with cos α, sin α and neither."""
        rotors = self._airframe.rotors
        hubs, up, sides, outwards = np.array(
            [(r.position, r.upright, r.sideways, r.outward) for r in rotors]
        ).transpose(1, 0, 2)
        along, across = v["leans"].reshape(2, 6, 1)
        spin = -v["drag_arm"] * np.c_[[rotor.spin for rotor in rotors]]
        axes = up + across * sides, sides - across * up, along * outwards
        thrusts = exp(v["log_thrust"]) * v["shares"][:, None]
        return [thrusts * np.hstack([z, np.cross(hubs, z) + spin * z]) for z in axes]

    def _arriving(self, column: int, delay: float) -> Any:
        """Return a command's mean over each cell of the grid, which is smooth in the delay."""
        edges = self._motion.edges - delay
        return np.diff(np.interp(edges, self._sent, self._integrals[column])) / STEP

    def _motors(self, delay: float, lag: float, asymmetry: float) -> Any:
        """τ (1 − a²) ṅ = e + a |e|, with e the speed that is lacking, solved by iteration."""
        wanted = speeds = np.array([self._arriving(rotor, delay) for rotor in range(6)])
        lag *= 1.0 - asymmetry**2
        kept = exp(-STEP / lag)
        for _ in range(6):
            driven = wanted + asymmetry * np.abs(wanted - speeds)
            starts = lfilter([0.0, 1.0 - kept], [1.0, -kept], driven)
            speeds = driven + (starts - driven) * (1.0 - kept) * lag / STEP
        return speeds.T

    def _servo(self, delay: float, lag: float, log_rate: float, backlash: float) -> Any:
        given = replace(self._settings.servo, time_constant=lag, max_rate_deg=exp(log_rate))
        after, play = Servo(given).after, 0.5 * backlash
        angle = linkage = resting_angle(given)
        if given.is_fixed:
            return np.full(self._motion.times.size, angle)
        angles = [angle]
        for target in self._arriving(6, delay).tolist():
            angle = after(angle, target, STEP)
            linkage = min(max(linkage, angle - play), angle + play)
            angles.append(linkage)
        return np.convolve(angles, (0.5, 0.5), "valid")

    def _unit_air(self, wanted: Any, drag: float, flapping: float) -> Any:
        air = Aerodynamics(self._airframe, AerodynamicsSettings(drag, flapping, (0.0, 0.0, 0.0)))
        rows = np.hstack([self._motion.velocity, wanted])[::_AIR_STRIDE].tolist()
        wrenches = np.array([air.wrench(r[:3], ZERO, r[9], r[3:9]) for r in map(tuple, rows)])
        instants = np.arange(len(wanted))
        return np.column_stack(
            [np.interp(instants, instants[::_AIR_STRIDE], c) for c in wrenches.T]
        )
