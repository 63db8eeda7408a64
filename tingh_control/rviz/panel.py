"""The words under the vehicle: what it does, the few figures that matter, and any refusal."""

from collections.abc import Iterator
from math import degrees, isfinite
from textwrap import wrap

from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import dot, force_of, norm
from tingh_control.rviz.latest import Latest
from tingh_control.rviz.shapes import AMBER, DIM, RED, WHITE, Colour, Shape, in_ascii, label
from tingh_control.signals import topics
from tingh_control.signals.values import (
    ORDINARY_CAUSES,
    ContactPhase,
    Flight,
    Mode,
    Outcome,
    Response,
)

_WIDTH, _MOST_LINES = 54, 4  # letters in a line, and lines of one message
_REFUSAL_SHOWN = 8.0  # s: long enough to read three lines


def panel(latest: Latest, now: float, clearance: int) -> Iterator[Shape]:
    """Yield one marker for each part, since a marker has one colour.

    RViz centres a text on its place. So all share the vehicle's centre, and each has blank lines
    where the others are. They then stack on the screen from any point of view, and begin
    `clearance` lines below the vehicle.
    """
    is_live = latest.live(now, topics.STATE) is not None
    parts = {
        "stale": (AMBER, _silences(latest, now)),
        "flight state": _flight_state(latest, now),
        "figures": (WHITE if is_live else DIM, _figures(latest)),
        "refusal": (AMBER, _refusal(latest, now)),
    }
    total = sum(len(lines) for _, lines in parts.values())
    above, below = 2 * clearance + total, total
    blank = " " * (_WIDTH * 7 // 4)  # as wide as a full line, so all parts begin in one column
    for group, (colour, lines) in parts.items():
        below -= len(lines)
        yield label(group, colour, "\n".join([blank] * above + lines + [blank] * below))
        above += len(lines)


def _wrapped(words: str) -> list[str]:
    return wrap(in_ascii(words), _WIDTH, max_lines=_MOST_LINES, placeholder=" ...")


def _silences(latest: Latest, now: float) -> list[str]:
    if latest.last(topics.STATE) is None:
        return ["WAITING for the first state, which needs MoCap"]
    for topic, words in ((topics.STATE, "NO DATA"), (topics.FLIGHT, "NO WORD from the supervisor")):
        if latest.live(now, topic) is None:
            age = latest.age(now, topic)
            return [f"{words} for {max(age, 1.0):.0f} s" if isfinite(age) else words]
    return []


def _flight_state(latest: Latest, now: float) -> tuple[Colour, list[str]]:
    flight: Flight | None = latest.last(topics.FLIGHT)
    if flight is None:
        return WHITE, []
    # Once a failsafe has landed the vehicle, the state is disarmed, and keeps the reason.
    has_ended_badly = flight.mode == Mode.DISARMED and flight.cause not in ORDINARY_CAUSES
    is_failsafe = flight.mode >= Mode.FAILSAFE or has_ended_badly
    title, _, reason = flight.describe().partition(": ")
    if latest.live(now, topics.FLIGHT) is not None:
        colour = RED if is_failsafe else AMBER if flight.response == Response.HOLD else WHITE
        return colour, [title.upper(), *_wrapped(reason)]
    # What went wrong stays to be read, but nothing may go on saying that the vehicle flies.
    if is_failsafe or flight.mode == Mode.DISARMED:
        return RED if is_failsafe else DIM, [f"Last heard: {title.upper()}", *_wrapped(reason)]
    return DIM, _wrapped(reason and f"Last heard: {reason}")


def _figures(latest: Latest) -> list[str]:
    state, flight = latest.last(topics.STATE), latest.with_state(topics.FLIGHT)
    if state is None:
        return []
    first, second = [f"height {_rounded(state.position[2], 2):.2f} m"], []
    if wrench := latest.with_state(topics.FILTERED):
        if flight and flight.contact_phase == ContactPhase.PRESS:
            pressed = dot(rotate(state.attitude, force_of(wrench)), flight.contact_normal)
            first.append(f"force {pressed:.1f} of {flight.contact_force:.1f} N")
        else:
            first.append(f"force {norm(force_of(wrench)):.1f} N")
    if stopped := latest.with_state(topics.ROTOR):
        first.append(f"rotor {stopped} stopped")
    elif selection := latest.with_state(topics.SELECTION):
        if flight and flight.is_airborne and isfinite(selection.margin):
            first.append(f"margin {selection.margin:.1f} N")
        second.append(f"cant {_rounded(degrees(selection.angle), 0):.0f}°")
    if charge := latest.with_state(topics.BATTERY):
        share = f", {charge.share:.0%}" if isfinite(charge.share) else ""
        second.append(f"battery {charge.voltage:.1f} V{share}")
    return ["    ".join(figures) for figures in (first, second) if figures]


def _rounded(value: float, digits: int) -> float:
    """Round without a minus sign before zero, which would flicker."""
    return round(value, digits) + 0.0


def _refusal(latest: Latest, now: float) -> list[str]:
    if latest.age(now, topics.ANSWER) > _REFUSAL_SHOWN:
        return []
    answer = latest.last(topics.ANSWER)
    heading = "Refused" if answer.outcome == Outcome.REFUSED else "Aborted"
    return _wrapped(f"{heading}: {answer.message}")
