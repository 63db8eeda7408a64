"""From a wrench and a cant angle to bounded rotor speeds."""

from collections.abc import Mapping
from math import cos, hypot, inf, radians, sin, sqrt

from tingh_control.allocation.desaturation import desaturate
from tingh_control.allocation.servo_forecast import ServoForecast
from tingh_control.allocation.servo_watch import ServoWatch
from tingh_control.model.actuators import STOPPED
from tingh_control.model.airframe import Airframe
from tingh_control.model.five_rotors import five_thrusts
from tingh_control.model.vectors import NO_WRENCH, Wrench, clamp, is_sane, minus
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval
from tingh_control.signals.values import Command, Joints, Selection, timed

_UNSATURATED = (False,) * 6
_AIRBORNE = 0.65  # of the weight: more than any idle thrust
_new = tuple.__new__


class Allocator(Stage):
    """u = C(α)† w in closed form (see `Airframe`).

    `clip` is the paper's: the commanded angle, and each u cut to [0, ω̄²]. `priority` allocates
    for the angle that the servo will have reached, and gives up the least important part first.
    """

    NAME = "allocator"

    def wiring(self) -> Wiring:
        return Wiring(
            triggers=[Input(topics.SELECTION, self._on_selection, depth=2)],
            side_inputs=[
                Input(topics.SERVO, self._on_joints, depth=1, used=self._has_feedback),
                Input(topics.ROTOR, self._on_rotor, required=False, depth=1),
            ],
            outputs=[topics.COMMAND, topics.DOUBT],
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._has_feedback, self._interval = settings.servo.feedback, Interval(settings.mocap.rate)
        self._saturated, self._shortfall = 0, 0.0
        self._airframe = airframe = Airframe(settings.airframe)
        self._servo, self._stopped_rotor = ServoForecast(settings), 0
        self._watch = ServoWatch(settings.servo)
        self._range = radians(settings.servo.min_deg), radians(settings.servo.max_deg)
        self._priority = settings.allocator.method == "priority"
        self._directions = (*airframe.tilt_directions[0], *airframe.tilt_directions[1])
        self._top = airframe.max_speed**2
        # Within half a degree of a singular angle, `priority` leaves the lost axis alone.
        self._least_sine = sin(radians(0.5)) if self._priority else 1e-12
        self._least_lever = self._least_sine * settings.airframe.arm_length
        self.reset()

    def reset(self, angle: float = 0.0) -> None:
        """Start again with the servo at rest at an angle in radians."""
        angle = clamp(angle, *self._range)
        self._target = self._settled_at = angle
        self._servo.reset(angle)
        self._use_angle(angle)

    def measure(self, angle: float) -> None:
        """Correct the servo model with a measured angle in radians."""
        if self._priority and self._range[0] - 0.2 < angle < self._range[1] + 0.2:
            self._servo.measure(angle)
            self._settled_at = inf

    def step(self, selection: Selection, dt: float) -> Command | None:
        """Return the command, or None for an input that is not finite."""
        target, _, _, wrench, solved, _ = selection
        if target != self._settled_at:
            if not abs(target) < 2.0:
                return None
            self._follow_servo(target, dt)
        fx, fy, fz, tx, ty, tz = wrench
        x1, y1, x2, y2 = self._directions  # the third is minus their sum
        lift, lateral, roll, yaw = self._inverse
        lift, yaw = lift * fz, yaw * tz
        f1, f2 = lateral * (x1 * fx + y1 * fy), lateral * (x2 * fx + y2 * fy)
        m1, m2 = roll * (x1 * tx + y1 * ty), roll * (x2 * tx + y2 * ty)
        t1, t2, t3 = lift + f1, lift + f2, lift - f1 - f2
        d1, d2, d3 = yaw + m1, yaw + m2, yaw - m1 - m2
        u1, u2, u3, u4, u5, u6 = t1 - d1, t2 + d2, t3 - d3, t1 + d1, t2 - d2, t3 + d3
        top = self._exact_up_to
        if (
            0.0 < u1 < top
            and 0.0 < u2 < top
            and 0.0 < u3 < top
            and 0.0 < u4 < top
            and 0.0 < u5 < top
            and 0.0 < u6 < top
            and not (solved or self._stopped_rotor)
        ):
            speeds = sqrt(u1), sqrt(u2), sqrt(u3), sqrt(u4), sqrt(u5), sqrt(u6)
            return _new(
                Command, (speeds, self._target, NO_WRENCH, _UNSATURATED, True, self._angle, 0.0)
            )
        if not is_sane((*wrench, *solved)) or len(solved) not in (0, 6):
            return None
        if wrench == NO_WRENCH:
            self._stopped_rotor = 0
            return Command(STOPPED, self._target, NO_WRENCH, _UNSATURATED, False, self._angle)
        if self._stopped_rotor:
            thrusts = five_thrusts(self._airframe, self._stopped_rotor, wrench, self._angle)
            return self._bounded([t / self._airframe.thrust_coefficient for t in thrusts], wrench)
        if solved:
            return self._bounded([speed * abs(speed) for speed in solved], wrench)
        parts = lift, (f1, f2, -f1 - f2), (m1, m2, -m1 - m2), yaw
        fitted = desaturate(*parts, self._top) if self._priority else None
        return self._bounded([u1, u2, u3, u4, u5, u6], wrench, fitted)

    def status(self) -> tuple[Mapping[str, object], str]:
        shortfall, self._shortfall = self._shortfall, 0.0
        return {"saturated steps": self._saturated, "largest shortfall (N)": f"{shortfall:.2f}"}, ""

    def _on_joints(self, _: int, joints: Joints) -> None:
        angle = self._watch.read(joints)
        if self._watch.is_believed:
            self.measure(angle)

    def _watched(self, dt: float, selection: Selection) -> Selection:
        if selection.wrench == NO_WRENCH:
            self._watch.reset()
            return selection
        is_airborne = selection.wrench[2] > _AIRBORNE * self._airframe.weight
        angle = self._watch.step(dt, selection.angle, is_airborne)
        if self._watch.doubt:
            self.doubt(topics.SERVO, self._watch.doubt, True)
        return selection if self._stopped_rotor else selection._replace(angle=angle)

    def _on_rotor(self, _: int, number: int) -> None:
        self._stopped_rotor = number if number <= 6 else 0

    def _on_selection(self, stamp: int, selection: Selection) -> None:
        dt, started = self._interval.step(stamp), self.stopwatch()
        is_measured = self._has_feedback and self._priority
        command = self.step(self._watched(dt, selection) if is_measured else selection, dt)
        elapsed = selection.compute_time + self.stopwatch() - started
        if command is None:
            self.faults["selection not finite"] += 1
            return
        self.publish(topics.COMMAND, stamp, timed(command, elapsed))
        if command.unallocated is not NO_WRENCH:
            self._saturated += any(command.saturated)
            self._shortfall = max(self._shortfall, hypot(*command.unallocated[:3]))

    def _bounded(
        self, inputs: list[float], wrench: Wrench, fitted: list[float] | None = None
    ) -> Command:
        limit = self._airframe.max_speed
        speeds = tuple([min(sqrt(max(u, 0.0)), limit) for u in fitted or inputs])
        shortfall = minus(wrench, self._airframe.wrench(self._angle, speeds))
        saturated = tuple([not 1e-9 < u / self._top < 1.0 - 1e-9 for u in inputs])
        return Command(speeds, self._target, shortfall, saturated, True, self._angle)

    def _follow_servo(self, target: float, dt: float) -> None:
        self._target = clamp(target, *self._range)
        coming = self._servo.step(self._target, dt) if self._priority else None
        self._settled_at = self._target if coming is None else inf
        self._use_angle(self._target if coming is None else coming)

    def _use_angle(self, angle: float) -> None:
        """Compute the four numbers of C(α)†. An axis that a singular angle has lost gets zero."""
        self._angle, self._exact_up_to = angle, self._top
        sine, cosine = sin(angle), cos(angle)
        roll, yaw = self._airframe.levers(sine, cosine)
        if abs(sine) < self._least_sine:
            sine, self._exact_up_to = inf, 0.0
        if abs(roll) < self._least_lever:
            roll, self._exact_up_to = inf, 0.0
        if abs(yaw) < self._least_lever:
            yaw, self._exact_up_to = inf, 0.0
        k = 1.0 / (3.0 * self._airframe.thrust_coefficient)
        self._inverse = 0.5 * k / cosine, k / sine, k / roll, -0.5 * k / yaw
