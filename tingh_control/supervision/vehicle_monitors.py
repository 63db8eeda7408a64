"""The monitors of the vehicle itself.

A vehicle is in trouble when it has long been far from its reference, or has long lacked the wrench
that it asks for. These monitors do not ask why, so they also answer faults that nobody foresaw.
"""

from math import degrees, radians

from tingh_control.guidance.geofence import Geofence
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import between, log, tilt
from tingh_control.model.vectors import (
    ZERO,
    Wrench,
    add,
    dot,
    force_of,
    moment_of,
    norm,
    plus,
    subtract,
    sum_of_squares,
)
from tingh_control.settings import thresholds
from tingh_control.settings.schema import Settings
from tingh_control.signals.events import Event, Events
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import Command, Reference, State

_TRIM_TIME = 0.3  # s over which the moments of an oscillation average out
# At this speed towards the reference, the error is gone in a second or two.
_RETURNING_SPEED = 0.2  # m/s


def raise_pre_arm_events(events: Events, state: State, geofence: Geofence) -> None:
    """Add what is wrong with a vehicle that is about to be armed, or to take off."""
    if norm(state.velocity) > thresholds.MAX_GROUND_SPEED:
        events[Event.NOT_AT_REST] = ""
    if tilt(state.attitude) > thresholds.MAX_GROUND_TILT:
        events[Event.NOT_LEVEL] = f"{degrees(tilt(state.attitude)):.0f}"
    if not geofence.contains(state.position):
        events[Event.OUTSIDE_GEOFENCE] = ": check it and mocap.scale"


class EnvelopeMonitor:
    """Holds the state against the tilt limit and the geofence."""

    def __init__(self, settings: Settings, geofence: Geofence) -> None:
        self._max_tilt, self._geofence = radians(settings.supervisor.max_tilt_deg), geofence

    def raise_events(self, events: Events, state: State) -> None:
        """Add the limits that the state is beyond."""
        if tilt(state.attitude) > self._max_tilt:
            events[Event.TILT_EXCEEDED] = ""
        if not self._geofence.contains(state.position, thresholds.GEOFENCE_SLACK):
            events[Event.OUTSIDE_GEOFENCE] = ""


class TrackingMonitor:
    """Notices a lasting error of position or heading.

    Roll and pitch are left to the tilt limit, since the controller may lean on purpose. The time
    stands still while the vehicle is on its way back, as it is after a shove.
    """

    def __init__(self) -> None:
        self._timer = Timer(thresholds.TRACKING_TIMES[0])

    def reset(self) -> None:
        """Start a flight."""
        self._timer.restart()

    def step(self, events: Events, dt: float, state: State, reference: Reference) -> None:
        """Take the state, dt seconds after the last, and add the events that it raises."""
        error = subtract(state.position, reference.position)
        distance = norm(error)
        heading = abs(log(between(reference.attitude, state.attitude))[2])
        is_far = distance > thresholds.MAX_POSITION_ERROR
        is_turned = heading > thresholds.MAX_HEADING_ERROR
        growth = dot(subtract(state.velocity, reference.velocity), error)
        is_returning = not is_turned and growth < -_RETURNING_SPEED * distance
        if self._timer.has_lasted(is_far or is_turned, 0.0 if is_returning else dt):
            message = f"{distance:.1f} m" if is_far else f"{degrees(heading):.0f}°"
            events[Event.TRACKING_ERROR] = message
            if self._timer.elapsed > thresholds.TRACKING_TIMES[1]:
                events[Event.TRACKING_ERROR_PERSISTS] = message


class WrenchMonitor:
    """Notices that the rotors cannot give what the controller asks for.

    That shows in two ways. The allocator reports the wrench that does not fit between the rotors'
    limits. And rotors that have grown weak, all on a fading battery or one that is damaged, are
    asked for ever more. The vehicle must land before they reach their limit, since it needs a
    reserve to steer.

    Lateral force counts only while a rotor is at full speed. Otherwise it is the cant that lacks,
    as it does whenever the servo changes sides, and the tracking error shows whether that matters.
    """

    def __init__(self, settings: Settings) -> None:
        self._airframe, self._arm = Airframe(settings.airframe), settings.airframe.arm_length
        # The SQP baseline trades some of the wrench against effort, on purpose.
        self._must_be_exact = settings.selector.method != "sqp"
        self._trim = ZERO
        self._shortfall = Timer(thresholds.SHORTFALL_TIMES[0])
        self._low_thrust, self._low_thrust_message = Timer(thresholds.LOW_THRUST_TIME), ""

    def reset(self) -> None:
        """Start a flight."""
        self._shortfall.restart()
        self._low_thrust.restart()
        self._trim = ZERO

    def step(
        self,
        events: Events,
        dt: float,
        command: Command,
        external: Wrench,
        is_taking_off: bool,
    ) -> None:
        """Take the last command and the measured body wrench, and add their events."""
        self._shortfall.limit = (
            thresholds.TAKE_OFF_SHORTFALL_TIME if is_taking_off else thresholds.SHORTFALL_TIMES[0]
        )
        weight, missing = self._airframe.weight, command.unallocated
        is_at_full_speed = self._airframe.has_rotor_at_full_speed(command.rotor_speeds)
        force = norm(force_of(missing)) if is_at_full_speed else abs(missing[2])
        shortfall = force + norm(moment_of(missing)) / self._arm
        is_short = self._must_be_exact and shortfall > thresholds.MAX_SHORTFALL * weight
        if self._shortfall.has_mostly_lasted(is_short, dt):
            events[Event.SHORTFALL] = message = self._limited_rotors(command)
            if self._shortfall.elapsed > thresholds.SHORTFALL_TIMES[1]:
                events[Event.SHORTFALL_PERSISTS] = message
        if message := self._why_thrust_is_low(dt, command, external):
            self._low_thrust_message = message
        if self._low_thrust.has_mostly_lasted(bool(message), dt):
            events[Event.THRUST_LOW] = self._low_thrust_message

    def _why_thrust_is_low(self, dt: float, command: Command, external: Wrench) -> str:
        airframe, speeds = self._airframe, command.rotor_speeds
        used = sum_of_squares(speeds) / (6.0 * airframe.max_speed * airframe.max_speed)
        if used > thresholds.MAX_THRUST_USED:
            return f"the rotors give {used:.0%} of their full thrust"
        # What the rotors are asked for, beyond what holds a measured load.
        rotors = airframe.wrench(command.allocation_angle, speeds)
        unloaded = plus(rotors, external)
        lift, roll, pitch = unloaded[2], unloaded[3], unloaded[4]
        if lift > thresholds.MAX_HOVER_LIFT * airframe.weight:
            return f"it takes {lift / airframe.weight:.1f} times the lift of a hover to stay up"
        change = subtract((roll, pitch, 0.0), self._trim)
        self._trim = add(self._trim, change, dt / (dt + _TRIM_TIME))
        is_lopsided = norm(self._trim) > thresholds.MAX_TRIM_MOMENT * airframe.weight * self._arm
        if not is_lopsided:
            return ""
        most = (max(speeds) / airframe.max_speed) ** 2
        if most > thresholds.MAX_TRIM_THRUST:
            number = speeds.index(max(speeds)) + 1
            return f"it takes {most:.0%} of rotor {number}'s full thrust just to stay level"
        return ""

    def _limited_rotors(self, command: Command) -> str:
        """Say which rotors are at full speed, and what usually causes that."""
        top = self._airframe.full_speed
        numbers = [str(n) for n, speed in enumerate(command.rotor_speeds, 1) if speed >= top]
        causes = "check the battery, the rotors, the load and the wind"
        if not numbers:
            return causes
        subject = f"rotors {', '.join(numbers)} are" if numbers[1:] else f"rotor {numbers[0]} is"
        return f"{subject} at full speed; {causes}"
