"""How a faulted flight has ended."""

from math import degrees, inf, radians
from typing import Any

from tingh_control.model.rotations import tilt
from tingh_control.model.vectors import norm, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Command
from tingh_control.sim.direct import DirectLoop, Experiment
from tingh_control.sim.outcome import COMPLETED, HANDED_OVER
from tingh_control.sim.world import World

GOOD = ("completed", "contact given up", "landed", "stayed down", "handed over")
BAD = ("bad command", "crashed", "upset", "strayed", "unsettled")

_STRAYED, _UPSET = 1.0, radians(35.0)  # m from the reference; of tilt
_SETTLED_DISTANCE, _SETTLED_RATE, _LAST = 0.3, 1.0, 1.0  # m, rad/s, over this many s at the end
_TO_SETTLE = 5.0  # s more for a vehicle that is still restless when its scenario ends
_ALOFT = COMPLETED, "aborted", "failsafe, landing"


class _Watch:
    """Holds every command against its limits, and the truth against the reference."""

    def __init__(self, settings: Settings) -> None:
        self._top = settings.airframe.max_rotor_speed_hz
        self._low = radians(settings.servo.min_deg) - 1e-12
        self._high = radians(settings.servo.max_deg) + 1e-12
        self.bad_commands, self.restless_at = 0, -inf
        self.error = self.tilt = self.force = 0.0

    def on_command(self, _: int, command: Command) -> None:
        are_within = all(0.0 <= speed <= self._top for speed in command.rotor_speeds)
        self.bad_commands += not (are_within and self._low <= command.cant_angle <= self._high)

    def step(self, world: World) -> None:
        state = world.plant.state
        if world.flight.thrust_scale >= 1.0:
            error = norm(subtract(state.position, world.reference.position))
            self.error = max(self.error, error)
            if error > _SETTLED_DISTANCE or norm(state.rate) > _SETTLED_RATE:
                self.restless_at = world.time
        self.tilt = max(self.tilt, tilt(state.attitude))
        self.force = max(self.force, world.plant.contact.peak_force)


def fly_and_judge(experiment: Experiment) -> dict[str, Any]:
    """Return the outcome, its `kind` from `GOOD` or `BAD`, and the worst figures."""
    loop, watch = DirectLoop(experiment), _Watch(experiment.settings)
    world = loop.world
    loop.bus.listen(topics.COMMAND, watch.on_command)

    def fly_on() -> None:
        loop.answer()
        watch.step(world)
        world.advance()

    while not world.outcome:
        fly_on()
    latest = world.time + _TO_SETTLE
    while world.outcome.startswith(_ALOFT) and world.time < min(watch.restless_at + _LAST, latest):
        fly_on()
    return {
        "kind": _kind(world.outcome, watch, world.time),
        "outcome": world.outcome,
        "bad_commands": watch.bad_commands,
        "position_max": watch.error,
        "tilt_max_deg": degrees(watch.tilt),
        "peak_force": watch.force if experiment.scenario.wall else None,
    }


def _kind(outcome: str, watch: _Watch, end: float) -> str:
    if watch.bad_commands:
        return "bad command"
    if outcome.startswith("crashed"):
        return "crashed"
    if watch.tilt > _UPSET:
        return "upset"
    if watch.error > _STRAYED or outcome.startswith("lost"):
        return "strayed"
    if outcome.startswith(HANDED_OVER):
        return "handed over"
    if outcome.startswith(("no take-off", "failsafe, landed: take-off given up")):
        return "stayed down"
    if outcome.startswith("failsafe, landed"):
        return "landed"
    if end < watch.restless_at + _LAST or not outcome.startswith(_ALOFT):
        return "unsettled"
    if outcome.startswith("aborted"):
        return "contact given up"
    return "completed" if outcome == COMPLETED else "landed"
