"""What every simulated vehicle offers."""

from abc import ABC, abstractmethod
from dataclasses import astuple, replace
from math import inf, radians

from tingh_control.guidance.mission import to_mission
from tingh_control.model.airframe import GRAVITY
from tingh_control.model.euler import from_euler
from tingh_control.model.geometry import feet_of
from tingh_control.model.hull import hull_of
from tingh_control.model.rotations import multiply, rotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    Wrench,
    add,
    cross,
    dot,
    joined,
    mix,
    norm,
    plus,
    scale,
    scaled,
    subtract,
)
from tingh_control.settings.scenario import Scenario, Wall
from tingh_control.settings.schema import AerodynamicsSettings, Settings
from tingh_control.signals.values import State
from tingh_control.sim.drive import Drive
from tingh_control.sim.rotors import Rotors
from tingh_control.sim.surface import Surface

_LEG_SAG = 0.005  # m under the vehicle's weight
_LEG_DAMPING = 0.5  # of critical
_LEG_FRICTION = 0.8
_SAME_CANT = 1e-4  # rad: it moves a rotor's rim by far less than a tenth of a millimetre


class Contact:
    """The wall's action since it was last collected."""

    def __init__(self) -> None:
        self.impulse_body, self.normal_impulse, self.peak_force = NO_WRENCH, 0.0, 0.0

    def add(self, wrench_body: Wrench, normal_force: float, duration: float) -> None:
        """Take that of a moment."""
        self.impulse_body = plus(self.impulse_body, scaled(wrench_body, duration))
        self.normal_impulse += normal_force * duration
        self.peak_force = max(self.peak_force, normal_force)


class Plant(ABC):
    """The true vehicle, with its flaws and the scenario's model errors.

    It starts at the first waypoint. If that is above the ground, it is `held` there, as on a
    stand, until the scenario begins. `ground` is the height of its origin when it stands.
    """

    def __init__(self, settings: Settings, scenario: Scenario, seed: int = 0) -> None:
        frame, faults, flaws = settings.airframe, scenario.faults, settings.flaws
        self._frame = replace(
            frame,
            mass=frame.mass * faults.mass_scale,
            inertia=scale(frame.inertia, faults.inertia_scale),
            thrust_coefficient=frame.thrust_coefficient * faults.thrust_scale,
        )
        (drag, flapping, frame_drag), k = astuple(settings.aerodynamics), flaws.drag_scale
        self._air = AerodynamicsSettings(k * drag, k * flapping, scale(frame_drag, k))
        self._settings = settings
        self._wall = scenario.wall and self._behind_the_tool(scenario.wall)
        self.surface = Surface(scenario.wall) if scenario.wall else None
        self.drive = Drive(settings, faults)
        self.rotors = Rotors(self._frame, flaws, seed)
        mission = to_mission(scenario)
        position = scenario.reference.positions[0]
        self._slope = from_euler((0.0, radians(faults.slope_deg), 0.0))
        self.ground = min(position[2], 0.0)
        self.held = position[2] > 0.0
        self.state = State(position, multiply(self._slope, from_euler(mission.angles.values[0])))
        self._feet = feet_of(frame.arm_length, flaws.leg_height) if flaws.leg_height else []
        self._floor = self._under_the_feet()
        self._leg_height = flaws.leg_height or frame.leg_height
        self._hull_cant, self._hull = 0.0, hull_of(frame, self._leg_height, [0.0])
        self._size = max([norm(part.centre) for part in self._hull]) + frame.rotor_radius  # m
        self.push: Wrench = NO_WRENCH
        """In the body frame, about its origin."""
        self._reaction: Wrench = NO_WRENCH  # to the rotors' inertia
        self.wind: Vector = ZERO
        self.contact = Contact()
        self.impact_speed = 0.0
        """The fastest arrival on the ground so far, in m/s."""

    def advance(self, duration: float, speeds: tuple[float, ...], angle: float) -> None:
        """Send a command, of rotor speeds in Hz and a cant angle in radians, and integrate."""
        for piece in self.drive.pieces(duration, speeds, angle):
            sinking = -self.state.velocity[2]
            self._reaction = self._rotor_reaction(piece)
            self._integrate(piece)
            if self._feet and sinking > self.impact_speed and self.clearance <= 0.0:
                self.impact_speed = sinking

    @property
    def clearance(self) -> float:
        """How far the vehicle is from touching the ground."""
        position, attitude = self.state.position, self.state.attitude
        if not self._feet:
            return position[2] - self.ground
        above, up = subtract(position, self._floor.point), self._floor.normal
        lowest = inf
        for foot in self._feet:
            lowest = min(lowest, dot(add(above, rotate(attitude, foot)), up))
        return lowest

    @property
    def tip(self) -> Vector:
        """The tool's tip in the world frame."""
        return add(self.state.position, rotate(self.state.attitude, self._settings.tool.tip))

    def wall_friction(self, duration: float) -> float | None:
        """Return the friction under the tip, or None if it cannot touch in `duration` seconds."""
        if self.surface and self.surface.is_within(self.tip, self._reach(duration)):
            return self.surface.friction(self.tip)
        return None

    def part_in_the_wall(self) -> str:
        """Return the name of a part other than the tip that touches the wall, if one does.

        A tip at the centre of mass is the paper's model of a force, and has no vehicle around it.
        """
        surface, settings = self.surface, self._settings
        if surface is None or not any(settings.tool.tip):
            return ""
        if surface.shape.distance(self.state.position) > self._size:
            return ""
        cant = self.drive.cant_angle
        if abs(cant - self._hull_cant) > _SAME_CANT:
            self._hull_cant, self._hull = cant, hull_of(self._frame, self._leg_height, [cant])
        for part in self._hull:
            if surface.is_hit_by(part, self.state):
                return part.name
        return ""

    def _rotor_reaction(self, duration: float) -> Wrench:
        """Return −(ḣ + ω × h) over the next `duration` seconds, h being the rotors' momentum."""
        if not self.rotors.inertia:
            return NO_WRENCH
        now = self.rotors.angular_momentum(self.drive.cant_angle, self.drive.speeds)
        angle, speeds = self.drive.after(duration)
        then = self.rotors.angular_momentum(angle, speeds)
        gyroscopic = cross(mix(now, 0.5, then, 0.5), self.state.rate)
        return joined(ZERO, add(gyroscopic, subtract(now, then), 1.0 / duration))

    def _reach(self, duration: float) -> float:
        speed = norm(self.state.velocity) + 3.0 * norm(self.state.rate)
        return duration * (speed + 20.0 * duration)

    def _behind_the_tool(self, wall: Wall) -> Wall:
        """Give the wall the stiffness and damping of itself and the tool in series."""
        tool = self._settings.tool
        if not tool.stiffness:
            return wall
        share = wall.stiffness / (wall.stiffness + tool.stiffness)  # of the travel, in the tool
        damping = share**2 * tool.damping + (1.0 - share) ** 2 * wall.damping
        return replace(wall, stiffness=share * tool.stiffness, damping=damping)

    def _under_the_feet(self) -> Wall:
        """Return the floor, with the stiffness and damping of one leg."""
        up, mass = rotate(self._slope, (0.0, 0.0, 1.0)), self._frame.mass / 3.0
        standing = *self.state.position[:2], self.ground
        point = add(standing, up, _LEG_SAG - self._settings.flaws.leg_height if self._feet else 0.0)
        stiffness = mass * GRAVITY / _LEG_SAG
        damping = 2.0 * _LEG_DAMPING * (stiffness * mass) ** 0.5
        return Wall(point, up, stiffness, damping, _LEG_FRICTION)

    @abstractmethod
    def _integrate(self, duration: float) -> None:
        """Move the body and the drive, while no new command arrives."""
