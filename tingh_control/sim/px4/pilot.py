"""A safety pilot, who stands by with the sticks centred and can land by eye."""

from collections import deque

from tingh_control.model.rotations import unrotate
from tingh_control.model.vectors import ZERO, add, clamp, mix
from tingh_control.px4.parameters import Parameters
from tingh_control.signals.values import State

_REACTION = 0.3  # s
_BRAKING = 0.3  # of the stick's travel, for each m/s
_HOLDING = 0.25  # and for each metre of drift, so that a lasting push is leant against
_SINK_RATE = 0.5  # m/s
_THROTTLE_GAINS = 0.3, 0.4  # for the error in sink rate, and for its integral
_PAUSE = 2.0  # s for which the pilot only holds the vehicle

PARAMETERS: Parameters = {
    "COM_RC_IN_MODE": 0,
    "RC_CHAN_CNT": 5,
    **{
        f"RC_MAP_{name}": channel
        for channel, name in enumerate(("ROLL", "PITCH", "THROTTLE", "YAW", "FLTMODE"), 1)
    },
    "COM_FLTMODE1": 2,  # the switch down is Position,
    "COM_FLTMODE6": 1,  # and up is Altitude
}
"""What PX4 must know of this pilot's radio."""


class SafetyPilot:
    """Once told to take over: switches to Altitude, brakes, descends, and closes the throttle."""

    def __init__(self, dt: float) -> None:
        self._dt = dt
        self._seen: deque[State] = deque(maxlen=round(_REACTION / dt))
        self._flown_for = self._trim = 0.0
        self._drift = ZERO

    def step(self, state: State, in_command: bool, on_ground: bool) -> list[int]:
        """Return the receiver's pulses in µs."""
        self._seen.append(state)
        roll = pitch = throttle = 0.0
        if in_command:
            self._flown_for += self._dt
        if self._flown_for > _REACTION:
            seen = self._seen[0]
            velocity = (*seen.velocity[:2], 0.0)
            self._drift = add(self._drift, velocity, self._dt)
            forward, left, _ = unrotate(
                seen.attitude, mix(velocity, _BRAKING, self._drift, _HOLDING)
            )
            roll, pitch = clamp(left, -0.7, 0.7), clamp(-forward, -0.7, 0.7)
            if self._flown_for > _PAUSE:
                error = -_SINK_RATE - seen.velocity[2]
                self._trim += _THROTTLE_GAINS[1] * error * self._dt
                throttle = -1.0 if on_ground else self._trim + _THROTTLE_GAINS[0] * error
        sticks = roll, pitch, throttle, 0.0, 1.0 if in_command else -1.0
        return [round(1500 + 500 * clamp(stick, -1.0, 1.0)) for stick in sticks]
