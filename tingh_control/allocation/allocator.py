"""From a wrench and a cant angle to bounded rotor speeds."""

from collections.abc import Mapping
from math import cos, inf, radians, sin, sqrt
from typing import ClassVar, Final

from tingh_control.allocation.desaturation import desaturate
from tingh_control.allocation.servo_forecast import ServoForecast
from tingh_control.allocation.servo_monitor import Feedback, ServoMonitor
from tingh_control.model.actuators import STOPPED
from tingh_control.model.airframe import Airframe, by_rotor
from tingh_control.model.five_rotors import five_thrusts
from tingh_control.model.vectors import (
    NO_WRENCH,
    Vector,
    Wrench,
    add,
    clamp,
    force_of,
    is_sane,
    minus,
    norm,
    product,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.stopped_rotor import StoppedRotor
from tingh_control.signals.timing import Interval
from tingh_control.signals.values import Command, Joints, Selection, Severity

_UNSATURATED: Final[tuple[bool, ...]] = (False,) * 6  # no rotor is at a limit
_READING_SLACK = 0.2  # rad beyond the servo's range: a reading further out is in another unit
_AIRBORNE = 0.65  # of the weight: more than any idle thrust


class Allocator(Stage):
    """Answers each selection with six rotor speeds and the servo's angle.

    It computes u = C(α)† w in closed form: the force gives the sum of each pair of opposite
    rotors, and the moment gives their difference (see `Airframe`).

    `clip` is the paper's: the commanded angle, and each u cut to [0, ω̄²]. `priority` allocates
    for the angle that the servo will have reached, and gives up the least important part first.
    """

    NAME: ClassVar = "allocator"

    def wiring(self) -> Wiring:
        return Wiring(
            triggers=[Input(topics.SELECTION, self._on_selection, depth=2)],
            side_inputs=[
                Input(topics.SERVO, self._on_joints, depth=1, used=self._has_feedback),
                self._stopped.input(),
            ],
            outputs=[topics.COMMAND, topics.SENSOR_FAULT],
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._has_feedback, self._interval = settings.servo.feedback, Interval(settings.mocap.rate)
        self._saturated, self._shortfall = 0, 0.0
        self._airframe = airframe = Airframe(settings.airframe)
        self._pairs = airframe.rows(1.0, 1.0)
        self._servo, self._stopped = ServoForecast(settings), StoppedRotor()
        self._monitor = ServoMonitor(settings.servo)
        self._low, self._high = radians(settings.servo.min_deg), radians(settings.servo.max_deg)
        self._priority = settings.allocator.method == "priority"
        self._top = airframe.max_speed**2
        # Within half a degree of a singular angle, `priority` leaves the lost axis alone.
        self._least_sine = sin(radians(0.5)) if self._priority else 1e-12
        self._least_lever = self._least_sine * settings.airframe.arm_length
        self.reset()

    def reset(self, angle: float = 0.0) -> None:
        """Start again with the servo at rest at an angle in radians."""
        angle = clamp(angle, self._low, self._high)
        self._target = self._resting_angle = angle  # infinite while the servo may be moving
        self._servo.reset(angle)
        self._use_angle(angle)

    def measure(self, angle: float) -> None:
        """Correct the servo model with a measured angle in radians."""
        if self._priority and self._low - _READING_SLACK < angle < self._high + _READING_SLACK:
            self._servo.measure(angle)
            self._resting_angle = inf

    def step(self, selection: Selection, dt: float) -> Command | None:
        """Return the command, or None for an input that is not finite."""
        wrench, solved = selection.wrench, selection.rotor_speeds
        if not abs(selection.angle) < 2.0:
            return None
        if selection.angle != self._resting_angle:
            self._follow_servo(selection.angle, dt)
        is_usual = self._is_regular and not (solved or self._stopped.number)
        if is_usual and (speeds := self._speeds_for(wrench)):
            return Command(speeds, self._target, NO_WRENCH, _UNSATURATED, True, self._angle)
        if not is_sane(wrench) or (solved and not (is_sane(solved) and len(solved) == 6)):
            return None
        if wrench == NO_WRENCH:
            self._stopped.forget()
            return Command(STOPPED, self._target, NO_WRENCH, _UNSATURATED, False, self._angle)
        if self._stopped.number:
            thrusts = five_thrusts(self._airframe, self._stopped.number, wrench, self._angle)
            inputs = tuple([thrust / self._airframe.thrust_coefficient for thrust in thrusts])
            return self._bounded(wrench, inputs, inputs)
        if solved:
            inputs = tuple([speed * abs(speed) for speed in solved])
            return self._bounded(wrench, inputs, inputs)
        sums, differences = self._halves(wrench)
        inputs = by_rotor(add(sums, differences), subtract(sums, differences))
        fitted = desaturate(sums, differences, self._top) if self._priority else inputs
        return self._bounded(wrench, inputs, fitted)

    def status(self) -> tuple[Mapping[str, object], str]:
        shortfall, self._shortfall = self._shortfall, 0.0
        return {"saturated steps": self._saturated, "largest shortfall (N)": f"{shortfall:.2f}"}, ""

    def _on_joints(self, _: int, joints: Joints) -> None:
        angle = self._monitor.read(joints)
        if self._monitor.feedback == Feedback.FOLLOWING:
            self.measure(angle)

    def _checked(self, dt: float, selection: Selection) -> Selection:
        """Hold the servo against a selection, and return that with the angle that is safe."""
        if selection.wrench == NO_WRENCH:
            self._monitor.reset()
            return selection
        is_airborne = selection.wrench[2] > _AIRBORNE * self._airframe.weight
        angle = self._monitor.step(dt, selection.angle, is_airborne)
        if self._monitor.fault:
            self.report_fault(topics.SERVO, self._monitor.fault, Severity.ERROR)
        is_kept = self._stopped.number or angle == selection.angle
        return selection if is_kept else selection._replace(angle=angle)

    def _on_selection(self, stamp: int, selection: Selection) -> None:
        dt, started = self._interval.step(stamp), self.stopwatch()
        is_measured = self._has_feedback and self._priority
        command = self.step(self._checked(dt, selection) if is_measured else selection, dt)
        elapsed = selection.compute_time + self.stopwatch() - started
        if command is None:
            self.faults["selection not finite"] += 1
            return
        command.compute_time = elapsed
        self.publish(topics.COMMAND, stamp, command)
        if any(command.saturated):
            self._saturated += 1
        if command.unallocated != NO_WRENCH:
            self._shortfall = max(self._shortfall, norm(force_of(command.unallocated)))

    def _halves(self, wrench: Wrench) -> tuple[Vector, Vector]:
        """Return half of each pair's sum of u, and half of its difference."""
        fx, fy, fz, tx, ty, tz = wrench
        sideways, lifting, tilting, turning = self._gains
        return (
            product(self._pairs, (sideways * fx, sideways * fy, lifting * fz)),
            product(self._pairs, (tilting * tx, tilting * ty, turning * tz)),
        )

    def _speeds_for(self, wrench: Wrench) -> tuple[float, ...] | None:
        """Return the speeds if all six are within their limits. A wrench with a NaN has none."""
        sums, differences = self._halves(wrench)
        even = _roots(sums, differences, 1.0, self._top)
        odd = _roots(sums, differences, -1.0, self._top)
        return by_rotor(even, odd) if even and odd else None

    def _bounded(
        self, wrench: Wrench, wanted: tuple[float, ...], fitted: tuple[float, ...]
    ) -> Command:
        limit = self._airframe.max_speed
        speeds = tuple([min(sqrt(max(u, 0.0)), limit) for u in fitted])
        shortfall = minus(wrench, self._airframe.wrench(self._angle, speeds))
        saturated = tuple([not 1e-9 < u / self._top < 1.0 - 1e-9 for u in wanted])
        return Command(speeds, self._target, shortfall, saturated, True, self._angle)

    def _follow_servo(self, target: float, dt: float) -> None:
        self._target = clamp(target, self._low, self._high)
        coming = self._servo.step(self._target, dt) if self._priority else None
        self._resting_angle = self._target if coming is None else inf
        self._use_angle(self._target if coming is None else coming)

    def _use_angle(self, angle: float) -> None:
        """Compute what in C(α)† depends on α. An axis that a singular angle has lost gets zero."""
        airframe, sine, cosine = self._airframe, sin(angle), cos(angle)
        roll, yaw = airframe.levers(sine, cosine)
        k = 1.0 / (3.0 * airframe.thrust_coefficient)
        sideways = k / sine if abs(sine) >= self._least_sine else 0.0
        tilting = k / roll if abs(roll) >= self._least_lever else 0.0
        turning = -0.5 * k / yaw if abs(yaw) >= self._least_lever else 0.0
        self._angle, self._is_regular = angle, bool(sideways and tilting and turning)
        self._gains = sideways, 0.5 * k / cosine, tilting, turning


def _roots(a: Vector, b: Vector, sign: float, top: float) -> Vector | None:
    """Return √(a ± b), if that sum lies between 0 and `top`."""
    x, y, z = a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]
    fits = 0.0 < x < top and 0.0 < y < top and 0.0 < z < top
    return (sqrt(x), sqrt(y), sqrt(z)) if fits else None
