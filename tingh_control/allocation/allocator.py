"""From a wrench and a cant angle to bounded rotor speeds."""

from collections.abc import Mapping
from math import inf, radians, sqrt
from typing import ClassVar, Final

from tingh_control.allocation.desaturation import desaturate
from tingh_control.allocation.servo_forecast import ServoForecast
from tingh_control.allocation.servo_monitor import Feedback, ServoMonitor
from tingh_control.model.actuators import STOPPED
from tingh_control.model.airframe import Airframe
from tingh_control.model.five_rotors import plans_on_five
from tingh_control.model.matrices import transformed
from tingh_control.model.mixer import NEARLY_SINGULAR, SINGULAR, Mixer
from tingh_control.model.vectors import NO_WRENCH, Wrench, clamp, force_of, is_sane, minus, norm
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.stopped_rotor import StoppedRotor
from tingh_control.signals.timing import Interval
from tingh_control.signals.values import Command, Joints, Selection, Severity

_UNSATURATED: Final[tuple[bool, ...]] = (False,) * 6  # no rotor is at a limit
_READING_SLACK = 0.2  # rad beyond the servo's range: a reading further out is in another unit
_AIRBORNE = 0.65  # of the weight: more than any idle thrust
_KEPT_MIXERS = 400  # more than a usual table has angles


class Allocator(Stage):
    """Answers each selection with six rotor speeds and the servo's angle.

    It computes u = C(α)† w, with a `Mixer` that is made anew only when the angle changes.

    `clip` is the paper's: the commanded angle, and each u cut to its limits. `priority` allocates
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
        self._on_five = plans_on_five(airframe, settings.servo)
        self._servo, self._stopped = ServoForecast(settings), StoppedRotor()
        self._monitor = ServoMonitor(settings.servo)
        self._low, self._high = radians(settings.servo.min_deg), radians(settings.servo.max_deg)
        self._priority = settings.allocator.method == "priority"
        # Within half a degree of a singular angle, `priority` leaves the lost axis alone.
        self._least_authority = NEARLY_SINGULAR if self._priority else SINGULAR
        self._mixers: dict[float, Mixer] = {}
        self.reset()

    def reset(self, angle: float = 0.0) -> None:
        """Start again with the servo at rest at an angle in radians."""
        angle = clamp(angle, self._low, self._high)
        self._target = self._resting_angle = angle  # infinite while the servo may be moving
        self._servo.reset(angle)
        self._angle, self._mixer = angle, self._mixer_at_rest(angle)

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
        is_usual = self._mixer.is_regular and not (solved or self._stopped.number)
        if is_usual and (speeds := self._speeds_for(wrench)):
            return Command(speeds, self._target, NO_WRENCH, _UNSATURATED, True, self._angle)
        if not is_sane(wrench) or (solved and not (is_sane(solved) and len(solved) == 6)):
            return None
        if wrench == NO_WRENCH:
            self._stopped.forget()
            return Command(STOPPED, self._target, NO_WRENCH, _UNSATURATED, False, self._angle)
        airframe = self._airframe
        if self._stopped.number:
            thrusts = self._on_five[self._stopped.number - 1].thrusts(wrench, self._angle)
            return self._bounded(wrench, thrusts, thrusts)
        if solved:
            thrusts = [airframe.thrust_coefficient * speed * abs(speed) for speed in solved]
            return self._bounded(wrench, thrusts, thrusts)
        thrusts = list(transformed(self._mixer.gains, wrench))
        if not self._priority:
            return self._bounded(wrench, thrusts, thrusts)
        fitted = desaturate(self._mixer, wrench, airframe.min_thrust, airframe.max_thrust)
        return self._bounded(wrench, thrusts, list(fitted))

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
        dt, started = self._interval.step(stamp), self.processor_time()
        is_measured = self._has_feedback and self._priority
        command = self.step(self._checked(dt, selection) if is_measured else selection, dt)
        elapsed = selection.compute_time + self.processor_time() - started
        if command is None:
            self.faults["selection not finite"] += 1
            return
        command.compute_time = elapsed
        self.publish(topics.COMMAND, stamp, command)
        if command.is_saturated:
            self._saturated += 1
        if command.unallocated != NO_WRENCH:
            self._shortfall = max(self._shortfall, norm(force_of(command.unallocated)))

    def _speeds_for(self, wrench: Wrench) -> tuple[float, ...] | None:
        """Return the speeds if all six are within their limits. A wrench with a NaN has none."""
        a, b, c, d, e, f = transformed(self._mixer.gains, wrench)
        airframe = self._airframe
        low, high, k = airframe.min_thrust, airframe.max_thrust, airframe.thrust_coefficient
        first_fit = low < a < high and low < b < high and low < c < high
        if not (first_fit and low < d < high and low < e < high and low < f < high):
            return None
        return sqrt(a / k), sqrt(b / k), sqrt(c / k), sqrt(d / k), sqrt(e / k), sqrt(f / k)

    def _bounded(self, wrench: Wrench, wanted: list[float], fitted: list[float]) -> Command:
        """Return the command for thrusts in N. `wanted` shows which rotors would pass a limit."""
        airframe, slack = self._airframe, 1e-9 * self._airframe.max_thrust
        roots = [sqrt(max(thrust, 0.0) / airframe.thrust_coefficient) for thrust in fitted]
        speeds = [clamp(root, airframe.min_speed, airframe.max_speed) for root in roots]
        if self._stopped.number:
            speeds[self._stopped.number - 1] = 0.0
        shortfall = minus(wrench, airframe.wrench(self._angle, tuple(speeds)))
        low, high = airframe.min_thrust + slack, airframe.max_thrust - slack
        saturated = tuple([not low < thrust < high for thrust in wanted])
        return Command(tuple(speeds), self._target, shortfall, saturated, True, self._angle)

    def _follow_servo(self, target: float, dt: float) -> None:
        self._target = clamp(target, self._low, self._high)
        coming = self._servo.step(self._target, dt) if self._priority else None
        if coming is None:
            self._angle = self._resting_angle = self._target
            self._mixer = self._mixer_at_rest(self._target)
        else:
            self._angle, self._resting_angle = coming, inf
            self._mixer = Mixer(self._airframe, coming, self._least_authority)

    def _mixer_at_rest(self, angle: float) -> Mixer:
        """A selector comes back to the same few angles of its table, so their mixers are kept."""
        mixer = self._mixers.get(angle)
        if mixer is None:
            if len(self._mixers) == _KEPT_MIXERS:
                self._mixers.clear()
            mixer = self._mixers[angle] = Mixer(self._airframe, angle, self._least_authority)
        return mixer
