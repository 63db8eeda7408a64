"""Filtering the accepted poses, with or without the IMU."""

from tingh_control.estimation.imu_aid import ImuAid
from tingh_control.estimation.mounting import MocapMounting
from tingh_control.estimation.pose_filter import PoseFilter
from tingh_control.estimation.sample_checks import TwistCheck
from tingh_control.model.rotations import IDENTITY, Quaternion, between, log, normalized, unrotate
from tingh_control.model.vectors import ZERO, Vector, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND, Mocap, State


class Tracker:
    """Runs two filters on every accepted pose, and predicts from both.

    The `PoseFilter` needs poses alone, so it is always ready. The inertial filter in `ImuAid` is
    mixed in whenever that `can_predict`. Times are MoCap's stamps, in nanoseconds: a pose shows the
    vehicle as it was one `mocap.latency` before its time.
    """

    def __init__(self, settings: Settings, imu: ImuAid) -> None:
        self._imu, self._has_imu = imu, settings.imu.enabled
        self._has_twist, self._coast_time = settings.mocap.velocities, settings.estimator.coast_time
        self._is_weighed = settings.estimator.inertial
        self._mounting, self._filter = MocapMounting(settings.mocap), PoseFilter(settings)
        self._latency, self._lag = round(SECOND * settings.mocap.latency), state_lag(settings)
        self.twist = TwistCheck()
        self.time, self.pose = 0, Mocap(ZERO, IDENTITY)
        """The last accepted pose, and its time."""

    def in_body_frame(self, frame: Mocap) -> Mocap:
        """Return a driver's sample for the centre of mass, with velocities only if it has any."""
        # Some drivers send Odometry and leave its twist at zero.
        is_left_at_zero = frame.velocity_body == ZERO and frame.rate == ZERO
        has_twist = self._has_twist and not is_left_at_zero
        velocity, rate = (frame.velocity_body, frame.rate) if has_twist else (None, None)
        attitude = normalized(frame.attitude)
        return self._mounting.to_body(Mocap(frame.position, attitude, velocity, rate))

    def miss(self, time: int, pose: Mocap) -> tuple[float, float]:
        """Return by how many metres and radians a pose differs from the prediction for it."""
        if not self._was_on_imu_alone(time):
            return self._filter.miss((time - self.time) / SECOND, pose)
        track = self._imu.expected(time - self._latency)
        return separation(track.position, track.attitude, pose)

    def restart(self, time: int, pose: Mocap) -> None:
        """Start both filters from a pose."""
        self._filter.reset(self._without_wrong_twist(pose))
        self._pass_on(time, pose, is_new_start=True)

    def correct(self, time: int, pose: Mocap, max_angle: float, is_armed: bool) -> None:
        """Correct both filters with a pose, and check the measured rates against it."""
        dt, sample = (time - self.time) / SECOND, self._without_wrong_twist(pose)
        if self._was_on_imu_alone(time):  # the pose filter has lost track, but the IMU has not
            track = self._imu.expected(time - self._latency)
            velocity = unrotate(track.attitude, track.velocity)
            self._filter.reset(sample._replace(velocity_body=velocity))
        else:
            self._filter.step(dt, sample, max_angle)
        self.twist.step(dt, self.pose, pose, is_armed)
        if sample.rate and not self.twist.is_consistent:  # the filter has used it for a while
            self._filter.reset(self._without_wrong_twist(pose))
        if self._has_imu:
            self._imu.gyroscope.check.step(dt, self.pose, pose, is_armed)
        self._pass_on(time, pose, is_new_start=False)

    def predict(self, stamp: int, dt: float, is_measured: bool) -> tuple[State, State]:
        """Return the state to fly by and the best estimate, dt seconds after the last ones."""
        imu, age = self._imu, (stamp - self.time + self._latency - self._lag) / SECOND
        state = self._filter.predict(age)
        if imu.can_predict(stamp):
            return imu.predict(stamp - self._lag, state, age)
        if by_gyroscope := imu.gyroscope.improve(state, is_measured, dt):
            is_weighed = self._is_weighed
            state = imu.weights.mixed(by_gyroscope, state, age) if is_weighed else by_gyroscope
        return state, state

    def _was_on_imu_alone(self, time: int) -> bool:
        gap = (time - self.time) / SECOND
        return gap > self._coast_time and self._imu.can_predict(time)

    def _without_wrong_twist(self, pose: Mocap) -> Mocap:
        return pose if self.twist.is_consistent else Mocap(pose.position, pose.attitude)

    def _pass_on(self, time: int, pose: Mocap, is_new_start: bool) -> None:
        self.time, self.pose = time, pose
        if self._has_imu:
            self._imu.correct(time, pose, self._filter.predict(0.0), is_new_start)


def separation(position: Vector, attitude: Quaternion, pose: Mocap) -> tuple[float, float]:
    """Return how far a pose is from a position in metres, and from an attitude in radians."""
    return norm(subtract(pose.position, position)), norm(log(between(attitude, pose.attitude)))
