"""The state estimator: which MoCap samples to believe, and what to say between them."""

from math import radians

from tingh_control.estimation.mounting import MocapMounting
from tingh_control.estimation.pose_filter import PoseFilter
from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import between, exp, is_unit, log, multiply, normalized, rotate
from tingh_control.model.vectors import ZERO, add, is_sane, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND, Flight, Imu, Mocap, Mode, State

Estimate = tuple[int, State]

_MAX_ACCELERATION = 20.0  # m/s² and rad/s²: how fast the gates widen during a gap
MISSING_AFTER = 2.5  # periods without a sample before coasting starts
_OLD_STAMPS_BELIEVED = 5  # this many in a row mean that time went back
_CLOCK_STEP = SECOND // 10  # by which a stamp may outrun the time of arrival
_GYRO_LIFE = 3  # estimates that one gyroscope reading may serve
_BURST = 10  # samples that a wireless link may deliver at once


class StateEstimator(Stage):
    """Turns driver samples into stamped states. `faults` counts what was wrong, by cause."""

    NAME = "state_estimator"

    def wiring(self) -> Wiring:
        expected, other = topics.mocap_topics(self._has_velocities)
        return Wiring(
            triggers=[
                Input(expected, self._on_expected, depth=_BURST),
                Input(other, self._on_other, depth=_BURST, backup_for=expected),
            ],
            side_inputs=[
                Input(topics.IMU, self.on_imu, depth=1, used=self._has_imu),
                Input(topics.FLIGHT, self._on_flight, required=False, depth=1),
            ],
            outputs=[topics.STATE, topics.MEASURED],
            timer=(self._on_timer, 1.2),
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._options = options = settings.estimator
        self._mounting = MocapMounting(settings.mocap)
        self._filter = PoseFilter(settings)
        self._imu_rotation = from_degrees(settings.imu.rpy_deg)
        self._period = round(SECOND / settings.mocap.rate)
        self._lag = state_lag(settings)
        self._lead = round(SECOND * settings.mocap.latency) - self._lag
        self._gate_angle = radians(options.gate_angle_deg)
        self._has_velocities = settings.mocap.velocities
        self._is_noisy = any(settings.mocap.position_variance)
        self._has_imu, self._heard_expected = settings.imu.enabled, False
        self._used: int | None = None  # stamp of the last sample in the filter
        self._arrived = self._published = self._answered = self._old_stamps = self._gyro_life = 0
        self._may_restart = self._has_jumped = False
        self._raw: Mocap | None = None
        self._candidate: tuple[int, Mocap] | None = None
        self._gyro = self._gyro_bias = self._turn = ZERO

    def on_imu(self, _: int, sample: Imu) -> None:
        """Offer an IMU's reading."""
        rate = sample.rate
        if is_sane(rate) and norm(rate) < 50.0:
            self._gyro, self._gyro_life = rotate(self._imu_rotation, rate), _GYRO_LIFE
        else:
            self.faults["bad IMU sample"] += 1

    def step(self, stamp: int, sample: Mocap, now: int) -> Estimate | None:
        """Take a sample that arrived at `now`. A rejected one is answered with a prediction."""
        if stamp <= 0:
            self.faults["zero stamp"] += 1
            stamp = now if self._used is None else self._used + now - self._arrived
        cause = (
            self._check_stamp(stamp, now) or self._check_values(sample) or self._use(stamp, sample)
        )
        if cause:
            self.faults[cause] += 1
            return self._coast(now, self._period // 2)
        self._used, self._arrived, self._turn = stamp, now, ZERO
        return self._estimate(0, now) if stamp - self._published > 0.7 * self._period else None

    def tick(self, now: int) -> Estimate | None:
        """Call this at least once a period: it coasts while samples are missing."""
        if now - self._arrived < MISSING_AFTER * self._period:
            return None
        estimate = self._coast(now, 9 * self._period // 10)
        if estimate:
            self.faults["missing sample"] += 1
        return estimate

    def _on_expected(self, stamp: int, sample: Mocap) -> None:
        self._heard_expected = True
        self._send(self.step(stamp, sample, self.now))

    def _on_other(self, stamp: int, sample: Mocap) -> None:
        if not self._heard_expected:
            self._send(self.step(stamp, sample, self.now))

    def _on_flight(self, _: int, flight: Flight) -> None:
        """A jump that was believed in flight may be a flipped or foreign pose, until we disarm."""
        self._has_jumped = self._has_jumped and flight.mode != Mode.DISARMED

    def _on_timer(self) -> None:
        self._send(self.tick(self.now))

    def _send(self, estimate: Estimate | None) -> None:
        if estimate:
            self.publish(topics.STATE, *estimate)
            if self._published == self._used and not self._has_jumped:
                self.publish(topics.MEASURED, *estimate)

    def _check_stamp(self, stamp: int, now: int) -> str:
        if self._used is None:
            return ""
        waited = max(now - self._arrived, self._period)
        if stamp > self._used:
            self._old_stamps = 0
            if stamp - self._used > waited + _CLOCK_STEP:
                self._follow_clock("time jumped forward", stamp - waited)
            return ""
        if stamp == self._used:
            return "repeated stamp"
        self._old_stamps += 1
        if self._old_stamps < _OLD_STAMPS_BELIEVED and self._used - stamp < SECOND:
            return "stamp out of order"
        self._follow_clock("time went back", stamp - waited)
        self._may_restart = True
        return ""

    def _follow_clock(self, cause: str, used: int) -> None:
        """Move the filter to a clock that has stepped. It keeps its velocity and its gates."""
        self.faults[cause] += 1
        self._used, self._published, self._old_stamps, self._candidate = used, used, 0, None

    def _check_values(self, sample: Mocap) -> str:
        earlier, self._raw = self._raw, sample
        position, attitude, velocity, rate = sample
        if not is_sane(position + attitude + (velocity or ()) + (rate or ())):
            return "not finite"
        if not is_unit(attitude):
            return "not a unit quaternion"
        if self._is_noisy:  # so that a simulation without noise may rest, and at the origin
            if position == ZERO:
                return "zero position"
            if earlier and position == earlier.position:
                same = attitude == earlier.attitude
                if same or attitude == tuple(-part for part in earlier.attitude):
                    return "frozen pose"
        return ""

    def _use(self, stamp: int, raw: Mocap) -> str:
        # Some drivers send Odometry and leave its twist at zero.
        twist = raw[2:] if self._has_velocities and raw[2:] != (ZERO, ZERO) else (None, None)
        sample = self._mounting.to_body(Mocap(raw.position, normalized(raw.attitude), *twist))
        may_restart, self._may_restart = self._may_restart, False
        options = self._options
        if self._used is not None:
            gap, since = (stamp - self._used) / SECOND, self._rejected_since(sample)
            if gap < options.relocation_time:
                # The gates widen with the gap, but never for a pose that they have refused.
                slack = (
                    0.0 if since else 0.5 * _MAX_ACCELERATION * min(gap, options.coast_time) ** 2
                )
                cause = self._filter.step(
                    gap, sample, options.gate_distance + slack, self._gate_angle + slack
                )
                self._candidate = (since or stamp, sample) if cause else None
                if not (cause and may_restart):  # a bag that loops starts somewhere else
                    return cause
            elif self._candidate and stamp - (since or stamp) < options.relocation_time * SECOND:
                self._candidate = since or stamp, sample
                return "position jump"
            self.faults["reacquired"] += 1
            self._has_jumped |= self._candidate is not None
        self._filter.reset(sample)
        self._candidate = None
        return ""

    def _rejected_since(self, sample: Mocap) -> int:
        """Return since when poses like this one have been rejected, or zero."""
        if self._candidate is None:
            return 0
        since, earlier = self._candidate
        moved = norm(subtract(sample.position, earlier.position))
        turned = norm(log(between(earlier.attitude, sample.attitude)))
        return since if moved < self._options.gate_distance and turned < self._gate_angle else 0

    def _coast(self, now: int, spacing: int) -> Estimate | None:
        elapsed = now - self._arrived
        if self._used is None or not 0 < elapsed <= self._options.coast_time * SECOND:
            return None
        if now - self._answered < spacing or self._used + elapsed <= self._published:
            return None
        return self._estimate(elapsed, now)

    def _estimate(self, elapsed: int, now: int) -> Estimate:
        assert self._used is not None
        stamp = self._used + elapsed
        state = self._filter.predict((elapsed + self._lead) / SECOND)
        if self._gyro_life:
            state = self._with_gyro(state, elapsed, (stamp - self._published) / SECOND)
        self._published, self._answered = stamp, now
        return max(stamp - self._lag, 0), state

    def _with_gyro(self, state: State, elapsed: int, dt: float) -> State:
        """Take the rate from the gyroscope, less a bias learnt from MoCap; turn by it in a gap."""
        self._gyro_life -= 1
        rate = subtract(self._gyro, self._gyro_bias)
        surplus = subtract(rate, state.rate)
        if elapsed:
            self._turn = add(self._turn, surplus, dt)
        else:
            self._gyro_bias = add(self._gyro_bias, surplus, 0.5 * min(dt, 0.1))
        return state._replace(attitude=multiply(state.attitude, exp(self._turn)), rate=rate)
