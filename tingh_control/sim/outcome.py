"""When a simulated flight is over, and how it went."""

from tingh_control.model.vectors import norm, subtract
from tingh_control.settings.scenario import Scenario
from tingh_control.signals.values import (
    LANDED,
    Flight,
    FlightPhase,
    Mode,
    Progress,
    Reference,
    Response,
)
from tingh_control.sim.plant import Plant

COMPLETED = "completed"
HANDED_OVER = "failsafe, handed over"

_CRASH_SPEED = 1.5  # m/s
_TOUCHING = 0.002  # m above the ground
_LOST_DISTANCE = 3.0  # m
_LONGEST_WAIT = 30.0  # s for take-off


class Referee:
    """Judges from the truth and from what the supervisor says."""

    def __init__(self, scenario: Scenario, plant: Plant) -> None:
        self._scenario, self._plant = scenario, plant

    def before_take_off(self, waited: float, cause: str) -> str:
        """Return the outcome if the flight will not begin, else an empty string."""
        return "" if waited < _LONGEST_WAIT else f"no take-off within {_LONGEST_WAIT:g} s: {cause}"

    def crash(self) -> str:
        """Return the outcome if the vehicle has crashed."""
        plant, state = self._plant, self._plant.state
        if not state.is_sane():
            return "crashed: the state is not finite"
        if plant.impact_speed > _CRASH_SPEED:
            return f"crashed: hit the ground at {plant.impact_speed:.1f} m/s"
        if part := plant.part_in_the_wall():
            return f"crashed: hit the wall with {part}"
        return ""

    def in_flight(self, time: float, flight: Flight, reference: Reference, silent: str) -> str:
        """Return the outcome if the run ends now. `silent` names an input that has stopped."""
        scenario, state = self._scenario, self._plant.state
        if crash := self.crash():
            return f"{crash}, after: {flight.reason}" if flight.reason else crash
        if scenario.on_request and flight.phase == FlightPhase.MOTORS_OFF:
            return "" if time < scenario.duration - 1e-6 else COMPLETED
        if flight.response == Response.HAND_OVER or silent:
            return f"{HANDED_OVER}: {flight.reason or silent + ' is silent'}"
        if flight.mode == Mode.EMERGENCY_STOP:
            return "emergency stop"
        if flight.mode == Mode.DISARMED and self._plant.clearance > _TOUCHING:
            return ""  # the fall belongs to the flight
        if flight.mode == Mode.DISARMED and flight.reason == LANDED:
            return COMPLETED if 0.0 < scenario.landing_time <= time else "landed on request"
        if flight.mode == Mode.DISARMED:
            return f"failsafe, landed: {flight.reason}"
        if norm(subtract(state.position, reference.position)) > _LOST_DISTANCE:
            return f"lost: more than {_LOST_DISTANCE:g} m from the reference"
        is_over = flight.mode <= Mode.FLYING and flight.mission > Progress.RUNNING
        if scenario.inspection and is_over:
            return (
                COMPLETED if flight.mission == Progress.COMPLETED else f"aborted: {flight.reason}"
            )
        if time < scenario.duration - 1e-6:
            return ""
        if flight.mode == Mode.FAILSAFE:
            return f"failsafe, landing: {flight.reason}"
        if scenario.inspection and flight.mission == Progress.RUNNING:
            return "unfinished: the duration ended before the inspection"
        if scenario.landing_time:
            return "unfinished: the duration ended before the landing"
        # A failsafe gives its reason. Without one, a user's own request has replaced the plan.
        is_given_up = flight.mission == Progress.ABORTED and flight.reason
        return f"aborted: {flight.reason}" if is_given_up and not scenario.on_request else COMPLETED
