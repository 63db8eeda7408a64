"""What a report opens with: the verdict, and the few figures that matter."""

from math import degrees

from tingh_control.analysis.kpis import Kpis
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.signals.values import SECOND, Progress
from tingh_control.sim.outcome import COMPLETED

_MOST_FIGURES = 5


def verdict(log: FlightLog, outcome: str) -> tuple[bool | None, str]:
    """Return whether the flight went well, or None if nothing tells, and that in words.

    `outcome` is a simulation's own, which knows of a crash. For a recording it is empty.
    """
    last, faults = log.last_flight, sum(is_fault for _, is_fault, _ in log.events())
    listed = f" The timeline below lists {faults} warning{'s' * (faults > 1)}." if faults else ""
    if outcome and outcome not in (COMPLETED, "landed on request"):
        return False, f"The flight failed. Its outcome: {outcome}."
    if failsafe := log.timeline.first_failsafe:
        time = (failsafe[0] - log.zero) / SECOND
        return False, f"The flight failed at {time:.1f} s, with this state: {failsafe[1]}."
    if outcome:
        return True, f"The flight was {outcome}.{listed}"
    if last is None:
        return None, "There is no verdict, since the recording has no flight states."
    if not any(row.flight.is_airborne for row in log.rows):
        return None, f"The vehicle did not take off. Its last state: {last.describe()}.{listed}"
    aborted = (row.flight for row in log.rows if row.flight.mission == Progress.ABORTED)
    if reason := next((flight.cause for flight in aborted if flight.cause), ""):
        return None, f"There was no failsafe, but a task was given up: {reason}.{listed}"
    ending = "The recording ends in the air" if last.is_airborne else "The vehicle has landed"
    return True, f"There was no failsafe. {ending}.{listed}"


def headlines(kpis: Kpis, log: FlightLog) -> list[tuple[str, str, str]]:
    """Return the most telling figures that the flight has: a value, its name, and its meaning."""
    command = max((row.flight.contact_force for row in log.rows), default=0.0)
    peaks = [contact["peak_force"] for contact in kpis.get("contacts", ())]
    is_slide = kpis.get("slide_force_rms") is not None
    candidates = [
        (
            (kpis.get("position_rms"), 1e3, "mm"),
            "Position error",
            "How far the vehicle usually was from where it should be, as a root mean square.",
        ),
        (
            (kpis.get("position_max"), 1e3, "mm"),
            "Worst position error",
            "The farthest that it strayed. Leave at least this much room around a path.",
        ),
        (
            (kpis.get("attitude_rms"), degrees(1.0), "°"),
            "Attitude error",
            "How far it was usually turned from the attitude asked for. Any lean counts too.",
        ),
        (
            (kpis.get("slide_force_rms"), 1.0, "N"),
            "Force error",
            f"How far the force usually was from its command of {command:.3g} N, while sliding.",
        ),
        (
            (kpis.get("slide_tip_rms"), 1e3, "mm"),
            "Tip error",
            "How far the tool's tip usually was from its path on the wall.",
        ),
        (
            (None if is_slide else max(peaks, default=None), 1.0, "N"),
            "Peak contact force",
            "The hardest that the tool pressed, the first impact included.",
        ),
        (
            (kpis.get("touchdown_speed"), 1.0, "m/s"),
            "Speed at touch-down",
            "How hard it came down. A gentle landing is at about 0.3 m/s.",
        ),
        (
            (kpis.get("mei"), 100.0, "%"),
            "Load of the busiest rotor",
            "Its mean speed, as a share of the limit. What is left over answers gusts and pushes.",
        ),
        (
            (kpis.get("power_index"), 100.0, "%"),
            "Power",
            "As a share of what a hover with upright rotors needs. Canted rotors need more.",
        ),
    ]
    return [
        (f"{_three_digits(value * factor)}{' ' * unit[0].isalpha()}{unit}", name, meaning)
        for (value, factor, unit), name, meaning in candidates
        if value is not None
    ][:_MOST_FIGURES]


def _three_digits(value: float) -> str:
    return f"{value:.{0 if value >= 100.0 else 1 if value >= 10.0 else 2}f}"
