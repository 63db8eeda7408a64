"""Whether the vehicle answers its thrust as it should, in the first moments of a flight."""

from math import hypot, radians

from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import Vector, add, dot, norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Command, Reference, State

_GIVEN_UP = "take-off given up"
_NOTHING = f"{_GIVEN_UP}: thrust moves nothing; check the propellers, and which body MoCap tracks"
_WIRING = "check the motor order, the servo's direction and MoCap's axes"

_HEAVIEST = 1.45  # lift, as a share of the file's weight, that must raise any vehicle
_OWED = 0.12  # m/s that such a vehicle would have gained
_RISING, _MOVED, _LEFT_BEHIND = 0.04, 0.02, 0.3  # m/s, m, m
_LIFTS, _UNSEEN = 1.1, 0.01  # a lift, and the metres under it that an IMU feels and MoCap does not
_RISEN = 0.1  # m: thrust has moved it, unless the poses take half of that back
_CLIMB = 0.005  # m of reference above the start
_SMOOTHING = 0.04  # s
_ASTRAY, _FLEEING = 0.08, 0.4  # m from the reference, m/s away from it
_TILTED, _YAWED, _AHEAD = radians(25.0), radians(30.0), 0.15  # that many seconds ahead
_HIGH, _LONG = 0.6, 1.5  # m and s after lift-off, at which the watch ends
_LONGEST = 15.0  # s after the ramp, for a mission that never climbs


class TakeoffWatch:
    """It is made at the start of the thrust ramp."""

    def __init__(self, settings: Settings, start: Vector) -> None:
        self._airframe, self._start = Airframe(settings.airframe), start
        motor = settings.motor
        self._answer_time = motor.delay + motor.time_constant + settings.mocap.latency
        self._owed = self._overdue = self._unseen = self._mark = self._smooth_height = 0.0
        self._age = self._followed_for = 0.0
        self._peak, self.is_over = 0.0, False
        self.is_blind = self.doubts_imu = False
        """Whether the states come from the IMU alone, and whether that has been dropped."""

    def step(
        self, dt: float, state: State, reference: Reference, command: Command, is_ramping: bool
    ) -> str:
        """Return why the take-off must be given up, or an empty string."""
        height, aimed = (p[2] - self._start[2] for p in (state.position, reference.position))
        # Not the state's velocity, which an IMU may have given.
        climb = (height - self._smooth_height) / (_SMOOTHING + dt)
        self._smooth_height += climb * dt
        if is_ramping or height > self._mark + _MOVED:  # legs stretch in the ramp
            self._mark, self._owed, self._overdue, self._unseen = height, 0.0, 0.0, 0.0
        self._age += dt * (not is_ramping)
        seen = 0.0 if self.is_blind else height
        self._followed_for += dt * (seen > _MOVED and aimed - seen < _ASTRAY)
        self.is_over = seen > _HIGH or self._followed_for > _LONG or self._age > _LONGEST
        if not is_ramping and aimed <= _CLIMB:  # a mission that begins in the air is no take-off
            return ""
        self._peak = max(self._peak, height)
        may_be_stuck = not (is_ramping or (self._peak > _RISEN and height > 0.5 * self._peak))
        if may_be_stuck and self._is_stuck(dt, state, command, aimed - height, climb):
            return _NOTHING
        return self._wrong_way(state, reference)

    def _is_stuck(
        self, dt: float, state: State, command: Command, lacking: float, climb: float
    ) -> bool:
        airframe = self._airframe
        lift = airframe.wrench(command.allocation_angle, command.rotor_speeds)[2] / airframe.weight
        self._owed += max(lift / _HEAVIEST - 1.0, 0.0) * GRAVITY * dt
        self._overdue += dt * (self._owed > _OWED)
        self._unseen += (state.velocity[2] - climb) * dt * (lift > _LIFTS)
        is_overdue = self._overdue > self._answer_time or lacking > _LEFT_BEHIND
        return (is_overdue or self._unseen > _UNSEEN) and climb < _RISING and lacking > 0.0

    def _wrong_way(self, state: State, reference: Reference) -> str:
        x, y, z = subtract(state.position, reference.position)
        error = x, y, min(z, 0.0)  # a light vehicle may well rise early
        if norm(error) > _ASTRAY and dot(state.velocity, error) > _FLEEING * norm(error):
            return f"{_GIVEN_UP}: the vehicle moves the wrong way; {_WIRING}"
        turned = log(between(reference.attitude, state.attitude))
        ahead = 0.0 if self.doubts_imu else _AHEAD  # the turn that a wrong IMU began will not go on
        roll, pitch, yaw = add(turned, subtract(state.rate, reference.rate), ahead)
        if hypot(roll, pitch) > _TILTED or abs(yaw) > _YAWED:
            return f"{_GIVEN_UP}: the vehicle turns the wrong way; {_WIRING}"
        return ""
