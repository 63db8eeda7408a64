"""How a faulted flight has ended, judged by the truth and by its task."""

from math import degrees, inf, radians
from typing import Any

from tingh_control.analysis.contacts import FORCE_SETTLING_TIME
from tingh_control.model.rotations import tilt
from tingh_control.model.vectors import norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Command, ContactPhase
from tingh_control.sim.direct import DirectLoop, Experiment
from tingh_control.sim.outcome import COMPLETED, HANDED_OVER
from tingh_control.sim.world import World
from tingh_control.studies import fault_expectations as ending

LOST = ("crashed", "upset", "strayed", "unsettled", "not landed")
"""Endings in which the vehicle is damaged, or out of control."""
BAD = ("bad command", *LOST, "pressed too hard", "wrong force", "unfinished", "gave up needlessly")

_STRAYED, _UPSET = 1.0, radians(35.0)  # m from the reference; of tilt
_SETTLED_DISTANCE, _SETTLED_RATE, _LAST = 0.3, 1.0, 1.0  # m, rad/s, over this many s at the end
_TO_SETTLE = 5.0  # s more for a vehicle that is still restless when its scenario ends
_TO_LAND = 20.0  # s more for one that is still landing: enough to leave a wall and sink 3 m
_FORCE_ERROR = 0.3  # of the command, by which the mean force of a completed contact may be off
_HOVERING, _LANDING = (COMPLETED, "aborted"), "failsafe, landing"


class _Watch:
    """Holds every command against its limits, and the truth against the reference."""

    def __init__(self, settings: Settings) -> None:
        frame = settings.airframe
        self._slowest, self._top = frame.min_rotor_speed_hz, frame.max_rotor_speed_hz
        self._low = radians(settings.servo.min_deg) - 1e-12
        self._high = radians(settings.servo.max_deg) + 1e-12
        self.bad_commands, self.restless_at = 0, -inf
        self.error = self.tilt = self.peak_force = 0.0
        self._touched_at, self._forces = inf, list[float]()
        self.gave_up_at = inf
        """When the flight state last gave a new reason."""
        self._reason = ""

    @property
    def mean_force(self) -> float:
        """The true force while the tool was meant to press."""
        return sum(self._forces) / max(len(self._forces), 1)

    def on_command(self, _: int, command: Command) -> None:
        running = [speed for speed in command.rotor_speeds if speed != 0.0]
        are_within = all(self._slowest <= speed <= self._top for speed in running)
        if not (are_within and self._low <= command.cant_angle <= self._high):
            self.bad_commands += 1

    def step(self, world: World) -> None:
        state, flight = world.plant.state, world.flight
        if flight.is_airborne:
            error = norm(subtract(state.position, world.reference.position))
            self.error = max(self.error, error)
            if error > _SETTLED_DISTANCE or norm(state.rate) > _SETTLED_RATE:
                self.restless_at = world.time
        self.tilt = max(self.tilt, tilt(state.attitude))
        self.peak_force = max(self.peak_force, world.plant.contact.peak_force)
        is_pressing = flight.contact_phase == ContactPhase.PRESS
        self._touched_at = min(self._touched_at, world.time) if is_pressing else inf
        if world.time > self._touched_at + FORCE_SETTLING_TIME:
            self._forces.append(world.plant_state.contact_force)
        if flight.reason and flight.reason != self._reason:
            self._reason, self.gave_up_at = flight.reason, world.time


def fly_and_judge(experiment: Experiment) -> dict[str, Any]:
    """Return the outcome, its `kind`, and the worst figures. The kinds in `BAD` are failures."""
    loop, watch = DirectLoop(experiment), _Watch(experiment.settings)
    world = loop.world
    loop.bus.listen(topics.COMMAND, watch.on_command)

    def fly_on() -> None:
        loop.answer()
        watch.step(world)
        world.advance()

    while not world.outcome:
        fly_on()
    end = world.time
    while _is_undecided(world, watch, end):
        fly_on()
    kind = _loss(world, watch) or _task_verdict(experiment, world.outcome, watch)
    return {
        "kind": "bad command" if watch.bad_commands else kind,
        "lost": kind in LOST,
        "outcome": world.outcome,
        "flown_for": round(world.time, 2),
        "bad_commands": watch.bad_commands,
        "position_max": watch.error,
        "tilt_max_deg": degrees(watch.tilt),
        "peak_force": watch.peak_force if experiment.scenario.wall else None,
    }


def _is_undecided(world: World, watch: _Watch, end: float) -> bool:
    """Tell whether the flight must go on past its end: to finish a landing, or to settle."""
    if not world.outcome or world.outcome.startswith(_LANDING):
        return world.time < end + _TO_LAND
    is_restless = world.time < min(watch.restless_at + _LAST, end + _TO_SETTLE)
    return is_restless and world.outcome.startswith(_HOVERING) and world.flight.is_airborne


def _loss(world: World, watch: _Watch) -> str:
    """Return how the vehicle was lost, or an empty string."""
    outcome = world.outcome
    if outcome.startswith("crashed"):
        return "crashed"
    if watch.tilt > _UPSET:
        return "upset"
    if watch.error > _STRAYED or outcome.startswith("lost"):
        return "strayed"
    is_landing_due = outcome.startswith(_LANDING) or outcome.endswith("before the landing")
    if is_landing_due or not outcome:
        return "not landed"
    is_hovering = outcome.startswith((*_HOVERING, "unfinished")) and world.flight.is_airborne
    return "unsettled" if is_hovering and world.time < watch.restless_at + _LAST else ""


def _task_verdict(experiment: Experiment, outcome: str, watch: _Watch) -> str:
    """Return how a flight that kept its vehicle did its task."""
    contact, is_at_a_wall = experiment.settings.contact, experiment.scenario.inspection is not None
    if watch.peak_force > contact.force_limit:
        return "pressed too hard"
    if outcome.startswith("unfinished"):
        return "unfinished"
    if outcome == COMPLETED:
        is_wrong = abs(watch.mean_force - contact.force) > _FORCE_ERROR * contact.force
        return "wrong force" if is_at_a_wall and is_wrong else ending.COMPLETED
    if outcome.startswith(HANDED_OVER):
        kind = ending.HANDED_OVER
    elif outcome.startswith(("no take-off", "failsafe, landed: take-off given up")):
        kind = ending.STAYED_DOWN
    elif outcome.startswith("aborted"):
        kind = ending.CONTACT_GIVEN_UP if is_at_a_wall else ending.GOAL_GIVEN_UP
    else:
        kind = ending.LANDED
    # A vehicle that never armed has no time, and so no fault with a span has begun.
    time = -inf if outcome.startswith("no take-off") else watch.gave_up_at
    return kind if kind in ending.endings_called_for(experiment, time) else "gave up needlessly"
