"""What every simulated vehicle offers."""

from abc import ABC, abstractmethod
from dataclasses import replace
from math import radians
from typing import NamedTuple

from tingh_control.model.actuators import STOPPED, Servo
from tingh_control.model.euler import from_euler
from tingh_control.model.rotations import multiply, rotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    Wrench,
    add,
    dot,
    scale,
    subtract,
    unit,
)
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.supervision.mission import to_mission


class Contact(NamedTuple):
    """The wall's action since it was last collected."""

    impulse_body: Wrench = NO_WRENCH
    normal_impulse: float = 0.0
    peak_force: float = 0.0


class Plant(ABC):
    """The true vehicle, with the scenario's model errors.

    It starts at the first waypoint. If that is above the ground, it is `held` there, as on a
    stand, until the scenario begins.
    """

    def __init__(self, settings: Settings, scenario: Scenario) -> None:
        frame, faults = settings.airframe, scenario.faults
        self._frame = replace(
            frame,
            mass=frame.mass * faults.mass_scale,
            inertia=scale(frame.inertia, faults.inertia_scale),
            thrust_coefficient=frame.thrust_coefficient * faults.thrust_scale,
        )
        self._settings, self._wall = settings, scenario.wall
        self._wall_normal = unit(scenario.wall.normal) if scenario.wall else ZERO
        self._servo, self._servo_offset = Servo(settings.servo), radians(faults.servo_offset_deg)
        mission = to_mission(scenario)
        position = scenario.reference.positions[0]
        self._slope = from_euler((0.0, radians(faults.slope_deg), 0.0))
        self.ground = min(position[2], 0.0)
        self.held = position[2] > 0.0
        self.state = State(position, multiply(self._slope, from_euler(mission.angles.values[0])))
        self.servo_angle, self.rotor_speeds = 0.0, STOPPED
        self.push_body: Vector = ZERO
        self.contact = Contact()
        self.impact_speed = 0.0
        """The fastest arrival on the ground so far, in m/s."""

    @property
    def cant_angle(self) -> float:
        """The true angle in radians."""
        return self.servo_angle + self._servo_offset

    @property
    def tip(self) -> Vector:
        """The tool's tip in the world frame."""
        return add(self.state.position, rotate(self.state.attitude, self._settings.tool.tip))

    def wall_distance(self, point: Vector) -> float:
        """Return how far in front of the wall a point is."""
        return dot(subtract(point, self._wall.point), self._wall_normal) if self._wall else 1e9

    def contact_spring(self) -> tuple[float, float]:
        """Return the stiffness and damping of the wall and the tool in series."""
        assert self._wall is not None
        wall, tool = self._wall, self._settings.tool
        if not tool.stiffness:
            return wall.stiffness, wall.damping
        share = wall.stiffness / (wall.stiffness + tool.stiffness)  # of the travel, in the tool
        return share * tool.stiffness, share**2 * tool.damping + (1.0 - share) ** 2 * wall.damping

    def near_wall(self, duration: float) -> bool:
        """Tell whether the tip could touch within `duration` seconds."""
        if self._wall is None:
            return False
        speed = sum(map(abs, self.state.velocity)) + sum(map(abs, self.state.rate)) * 3.0
        return self.wall_distance(self.tip) < duration * (speed + 20.0 * duration)

    def _add_contact(self, wrench_body: Wrench, normal_force: float, duration: float) -> None:
        impulse, normal, peak = self.contact
        impulse = add(impulse[:3], wrench_body[:3], duration) + add(
            impulse[3:], wrench_body[3:], duration
        )
        self.contact = Contact(impulse, normal + normal_force * duration, max(peak, normal_force))

    @abstractmethod
    def advance(self, duration: float, speeds: tuple[float, ...], angle: float) -> None:
        """Integrate under constant commands: rotor speeds in Hz, the cant angle in radians."""
