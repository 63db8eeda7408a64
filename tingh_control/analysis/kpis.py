"""The paper's KPIs by their printed formulas, and a few more, accumulated in constant memory."""

from math import degrees, sqrt
from typing import Any

from tingh_control.analysis.contacts import ContactLog
from tingh_control.analysis.slides import SlideLog
from tingh_control.model.airframe import Airframe
from tingh_control.model.rotations import attitude_error, between, tilt
from tingh_control.model.vectors import ZERO, Vector, add, dot, force_of, largest, norm, subtract
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Handler
from tingh_control.signals.values import SECOND, Command, Reference, Selection, State, Status
from tingh_control.sim.world import World

Kpis = dict[str, Any]

DESCRIPTIONS = {
    "position_rms": ("Position error, RMS", "mm", 1e3),
    "position_mean": ("Position error, norm of the mean", "mm", 1e3),
    "position_max": ("Position error, worst", "mm", 1e3),
    "attitude_rms": ("Attitude error, RMS", "mrad", 1e3),
    "attitude_mean": ("Attitude error, norm of the mean", "mrad", 1e3),
    "mei": ("Motor effort index", "", 1.0),
    "fei": ("Force efficiency index", "", 1.0),
    "u_rms": ("Input, RMS", "Hz²", 1.0),
    "allocation_time": ("Selection and allocation time", "µs", 1e6),
    "latency_median": ("Sample to command, median", "ms", 1e3),
    "latency_p99": ("Sample to command, 99th percentile", "ms", 1e3),
    "cant_travel_deg": ("Servo travel commanded", "°", 1.0),
    "cant_mean_deg": ("Cant, mean size", "°", 1.0),
    "rotor_jitter": ("Rotor jitter", "Hz", 1.0),
    "power_index": ("Power, flat hover = 1", "", 1.0),
    "infeasible_steps": ("Infeasible steps", "", 1.0),
    "saturated_steps": ("Saturated steps", "", 1.0),
    "lean_max_deg": ("Largest lean", "°", 1.0),
    "tilt_max_deg": ("Largest tilt", "°", 1.0),
    "overruled_steps": ("Steps with your code overruled", "", 1.0),
    "slide_force_rms": ("Sliding: force error, RMS", "N", 1.0),
    "slide_force_min": ("Sliding: least force", "N", 1.0),
    "slide_tip_rms": ("Sliding: tip from the path, RMS", "mm", 1e3),
    "slide_tip_max": ("Sliding: tip from the path, worst", "mm", 1e3),
    "slide_duration": ("Sliding: time", "s", 1.0),
    "touchdown_speed": ("Speed at touch-down, worst", "m/s", 1.0),
    "touchdown_tilt_deg": ("Tilt at touch-down, worst", "°", 1.0),
    "failsafe_tilt_deg": ("Largest tilt since the failsafe", "°", 1.0),
    "failsafe_reach": ("Farthest from the failsafe's place", "m", 1.0),
    "failsafe_drift": ("Drift, failsafe to touch-down", "m", 1.0),
    "travel_after_push": ("From the push's end to touch-down", "m", 1.0),
    "duration": ("Flight time", "s", 1.0),
}
"""Label, display unit and the factor to it from the stored unit."""


def figure(value: float) -> str:
    """Format a number to about four digits, without an exponent where it is large."""
    return f"{value:.0f}" if abs(value) >= 1000.0 else f"{value:.4g}"


def kpi_rows(kpis: Kpis) -> list[tuple[str, str]]:
    """Return labels and values for people."""
    rows = [("Outcome", str(kpis["outcome"]))]
    for key, (label, unit, factor) in DESCRIPTIONS.items():
        if kpis.get(key) is not None:
            rows.append((label, f"{figure(kpis[key] * factor)} {unit}".strip()))
    for number, contact in enumerate(kpis.get("contacts", ()), 1):
        text = "{duration:.2f} s, mean {mean_force:.2f} N, peak {peak_force:.1f} N".format(
            **contact
        )
        if contact["tip_error"] is not None:
            text += f", tip within {contact['tip_error'] * 1e3:.1f} mm"
        rows.append((f"Contact {number}", text))
    return rows


def kpi_table(kpis: Kpis) -> str:
    """Return the rows as aligned text."""
    return "\n".join(f"{label:<36}{value}" for label, value in kpi_rows(kpis))


class KpiMeter:
    """Hears the topics, and is given one sample for each period of the flight."""

    def __init__(self, settings: Settings, scenario: Scenario | None) -> None:
        self._airframe = airframe = Airframe(settings.airframe)
        self._hover_power = 6.0 * airframe.hover_speed**3
        self._contacts = ContactLog(scenario.inspection if scenario else None)
        self._slides = SlideLog()
        self._lists_contacts = bool(scenario and (scenario.wall or scenario.inspection))
        self._command: Command | None = None
        self._is_infeasible = self._is_sampling = False
        self._angle: float | None = None
        self._count = self._duration = self._infeasible = self._saturated = 0
        self._position_sum = self._attitude_sum = ZERO
        self._position_squares = self._attitude_squares = self._worst_square = self._lean = 0.0
        self._effort = self._force = self._input_squares = self._power = 0.0
        self._travel = self._time = self._tilt = self._cant = self._change_squares = 0.0
        self._changes = self._commands = self._timed = 0
        self.handlers: dict[str, Handler] = {
            topics.COMMAND: self._on_command,
            topics.SELECTION: self._on_selection,
            topics.LEAN: self._on_lean,
            topics.FLIGHT: self._slides.on_flight,
            topics.CONTACT_PLAN: self._slides.on_plan,
        }
        """What it hears."""

    def _on_command(self, _: int, command: Command) -> None:
        if self._command and self._is_sampling:
            self._changes += 1
            for speed, before in zip(command.rotor_speeds, self._command.rotor_speeds):
                self._change_squares += (speed - before) * (speed - before)
        self._command, self._is_sampling = command, False

    def _on_selection(self, _: int, selection: Selection) -> None:
        self._is_infeasible = selection.status == Status.INFEASIBLE

    def _on_lean(self, _: int, lean: Vector) -> None:
        self._lean = max(self._lean, norm(lean))

    def sample_world(self, world: World) -> None:
        """Sample a simulation against its ground truth, if its scenario has begun."""
        if world.is_measured:
            self.sample(world.plant.state, world.reference, world.period)
            if self._lists_contacts:
                plant = world.plant_state
                self.sample_contact(
                    world.period, plant.contact_force, plant.peak_contact_force, plant.tip
                )

    def sample_contact(self, span: int, mean_force: float, peak_force: float, tip: Vector) -> None:
        """Add the normal force and the tip of `span` nanoseconds."""
        self._contacts.sample(span, mean_force, peak_force, tip)
        self._slides.sample(span, mean_force, tip)

    def sample(self, state: State, reference: Reference, span: int) -> None:
        """Add a sample that stands for `span` nanoseconds, with the last command heard."""
        e_p = subtract(state.position, reference.position)
        e_r = attitude_error(between(reference.attitude, state.attitude))
        square = dot(e_p, e_p)
        self._count, self._duration = self._count + 1, self._duration + span
        self._position_sum = add(self._position_sum, e_p)
        self._attitude_sum = add(self._attitude_sum, e_r)
        self._position_squares += square
        self._attitude_squares += dot(e_r, e_r)
        self._worst_square = max(self._worst_square, square)
        self._tilt, self._is_sampling = max(self._tilt, tilt(state.attitude)), True
        if self._command:
            self._sample_command(self._command)

    def _sample_command(self, command: Command) -> None:
        self._commands += 1
        self._cant += abs(command.cant_angle)
        speeds = command.rotor_speeds
        self._effort += largest(speeds)
        self._force += norm(force_of(self._airframe.wrench(command.allocation_angle, speeds)))
        for speed in speeds:
            cube = speed * speed * speed
            self._power += cube
            self._input_squares += cube * speed
        self._travel += abs(command.cant_angle - self._angle) if self._angle is not None else 0.0
        self._angle = command.cant_angle
        self._time += command.compute_time
        self._timed += 1 if command.compute_time else 0
        self._infeasible += 1 if self._is_infeasible else 0
        self._saturated += 1 if command.is_saturated else 0

    def result(self, outcome: str) -> Kpis:
        """Return the KPIs in SI units. Without a sample they are None."""
        n, k, airframe = self._count or 1, self._commands or 1, self._airframe
        of_states = {
            "position_rms": sqrt(self._position_squares / n),
            "position_mean": norm(self._position_sum) / n,
            "position_max": sqrt(self._worst_square),
            "attitude_rms": sqrt(self._attitude_squares / n),
            "attitude_mean": norm(self._attitude_sum) / n,
            "tilt_max_deg": degrees(self._tilt),
            "duration": self._duration / SECOND,
        }
        of_commands = {
            "mei": self._effort / k / airframe.max_speed,
            "fei": self._force / k / (6.0 * airframe.max_thrust),
            "u_rms": sqrt(self._input_squares / k),
            "allocation_time": self._time / self._timed if self._timed else None,
            "cant_travel_deg": degrees(self._travel),
            "cant_mean_deg": degrees(self._cant / k),
            "rotor_jitter": sqrt(self._change_squares / (6 * self._changes or 1)),
            "power_index": self._power / k / self._hover_power,
            "infeasible_steps": self._infeasible,
            "saturated_steps": self._saturated,
            "lean_max_deg": degrees(self._lean),
        }
        kpis: Kpis = {"outcome": outcome}
        kpis |= of_states if self._count else dict.fromkeys(of_states)
        kpis |= of_commands if self._commands else dict.fromkeys(of_commands)
        if self._lists_contacts or self._contacts.result():
            kpis["contacts"] = self._contacts.result()
        return kpis | self._slides.result()
