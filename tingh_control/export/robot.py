"""The vehicle as links and joints, from which both the URDF and the SDF are written.

    base_link ─┬─ tilt_N ── rotor_N ── spin_N ── propeller_N      for N from 1 to 6
               ├─ force_sensor_mount ── force_sensor ── tool_spring ── tool_tip
               └─ the frames imu_link and mocap_markers

A vehicle file gives one mass and one inertia for the whole. The moving parts get small shares of
them, and `base_link` gets what is left, so that all add up to the file's.
"""

from collections.abc import Iterator, Sequence
from math import pi, radians, tau
from typing import Any, NamedTuple

import numpy as np

from tingh_control.model.actuators import resting_angle
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.euler import from_degrees
from tingh_control.model.geometry import USUAL_LEGS, Rotor, feet_of
from tingh_control.model.plane import facing
from tingh_control.model.rotations import (
    IDENTITY,
    Quaternion,
    axes_of,
    between,
    exp,
    from_axes,
    multiply,
    rotate,
    unrotate,
)
from tingh_control.model.vectors import UP, ZERO, Vector, add, norm, scale, subtract, unit
from tingh_control.settings.schema import Settings

NAME = "tingh"
"""Of the robot in a URDF, and of the model in Gazebo."""
BODY, FORCE_SENSOR, TIP, IMU = "base_link", "force_sensor", "tool_tip", "imu_link"
FORCE_SENSOR_MOUNT = "force_sensor_mount"
NUMBERS = range(1, 7)

# Shares of the mass. They are light, so that they fit into any vehicle's inertia, and no lighter,
# since a solver copes badly with links of very different masses.
_MOTOR_SHARE, _PROPELLER_SHARE, _BARE_TOOL_SHARE = 0.006, 0.002, 0.002
_TIP_SHARE = 0.1  # of the tool's mass, which moves with its spring
_LEAST_ROTOR_INERTIA = 0.01  # of `airframe.rotor_inertia`: a link may not be without inertia
_LEAST_THICKNESS = 1e-4  # of the largest second moment: no solver takes a perfectly flat body
_TIP_RADIUS = 0.03  # of the arm
_SPRING_TRAVEL = 2.0  # times what `contact.force_limit` compresses the tool's spring by
_INSTANT_SERVO = 100.0  # rad/s, for a servo without a rate limit, since a joint must have one

Colour = tuple[float, float, float, float]
_DARK, _GREY = (0.25, 0.26, 0.3, 1.0), (0.7, 0.7, 0.72, 1.0)
_BLUE, _YELLOW = (0.3, 0.6, 1.0, 0.7), (1.0, 0.85, 0.2, 1.0)


class Pose(NamedTuple):
    """A frame within another."""

    position: Vector = ZERO
    attitude: Quaternion = IDENTITY

    def of(self, inner: "Pose") -> "Pose":
        """Return a pose that is given in this frame, in the frame that this one is given in."""
        position = add(self.position, rotate(self.attitude, inner.position))
        return Pose(position, multiply(self.attitude, inner.attitude))

    def seen_from(self, other: "Pose") -> "Pose":
        """Return this pose in the frame of another."""
        position = unrotate(other.attitude, subtract(self.position, other.position))
        return Pose(position, between(other.attitude, self.attitude))


class Solid(NamedTuple):
    """A shape that is seen and collides. Its `size` in m is a box's three edges, a cylinder's
    radius and length along z, or a sphere's radius."""

    name: str
    kind: str
    size: tuple[float, ...]
    colour: Colour
    pose: Pose = Pose()

    def dimensions(self) -> dict[str, Any]:
        """Return the size, by the names that both formats give it."""
        if self.kind == "box":
            return {"size": self.size}
        return dict(zip(("radius", "length"), self.size))


class Mass(NamedTuple):
    """A mass in kg, its centre, and its 3 × 3 inertia about that, in a link's frame."""

    mass: float
    centre: Vector
    inertia: Array


class Joint(NamedTuple):
    """How a link moves. `kind` is fixed, revolute, continuous or prismatic, as in a URDF."""

    name: str
    kind: str = "fixed"
    axis: Vector = UP
    limits: tuple[float, float] = (0.0, 0.0)
    speed: float = 0.0
    """The highest, in rad/s."""


class Link(NamedTuple):
    """A part, and its joint. `pose` is in its parent's frame, with the joint at zero.
    Without a mass it is only a frame."""

    name: str
    parent: str = ""
    joint: Joint = Joint("")
    pose: Pose = Pose()
    mass: Mass | None = None
    solids: Sequence[Solid] = ()


def links_of(settings: Settings) -> list[Link]:
    """Return the body, and then every other link, each after its parent."""
    share = 1.0
    while True:  # the moving parts get lighter until what is left is a possible body
        parts = [*_rotors(settings, share), *_tool(settings, share)]
        rest, is_possible = _rest_of_the_mass(settings, parts)
        if is_possible or share < 0.1:
            break
        share *= 0.5
    mocap = settings.mocap
    frames = {
        IMU: Pose(ZERO, from_degrees(settings.imu.rpy_deg)),
        "mocap_markers": Pose(mocap.marker_position, from_degrees(mocap.marker_rpy_deg)),
    }
    return [
        Link(BODY, mass=rest, solids=list(_frame_and_legs(settings))),
        *parts,
        *(Link(name, BODY, Joint(f"{name}_mount"), pose) for name, pose in frames.items()),
    ]


def leg_height(settings: Settings) -> float:
    """Return how high the centre of mass is above the floor on which the model stands, in m."""
    return given_leg_height(settings) or USUAL_LEGS * settings.airframe.arm_length


def given_leg_height(settings: Settings) -> float:
    """Return the same as the file gives it, for the vehicle or its simulation, or else zero."""
    return settings.airframe.leg_height or settings.flaws.leg_height


def rotor_pose(rotor: Rotor, angle: float) -> Pose:
    """Return the frame `rotor_N` at a cant angle: x is along the arm, and z along the thrust."""
    return Pose(rotor.position, from_axes(rotor.outward, rotor.axis(angle)))


def joint_positions(settings: Settings, angle: float) -> dict[str, float]:
    """Return the position of every joint that moves in the URDF, at a cant angle in radians.

    Nothing measures how far a propeller has turned, and its shape is a disc, so that stays zero.
    """
    tilts = {} if settings.servo.is_fixed else {f"tilt_{n}": angle for n in NUMBERS}
    return tilts | {f"spin_{n}": 0.0 for n in NUMBERS}


def _rotors(settings: Settings, share: float) -> Iterator[Link]:
    frame, servo = settings.airframe, settings.servo
    mass, size = share * frame.mass, 0.06 * frame.arm_length
    spinning = frame.rotor_inertia * max(settings.flaws.rotor_inertia_scale, _LEAST_ROTOR_INERTIA)
    disc = Mass(_PROPELLER_SHARE * mass, ZERO, spinning * np.diag([0.501, 0.501, 1.0]))
    motor = Solid("motor", "cylinder", (size, 2.0 * size), _DARK, Pose((0.0, 0.0, -0.7 * size)))
    blades = Solid("disc", "cylinder", (frame.rotor_radius, 0.2 * size), _BLUE)
    limits = radians(servo.min_deg), radians(servo.max_deg)
    for number, rotor in enumerate(Airframe(frame).rotors, 1):
        tilt, angle = Joint(f"tilt_{number}"), resting_angle(servo)
        if not servo.is_fixed:  # neighbours turn opposite ways, and each joint reads the cant
            axis, speed = ((-1.0) ** number, 0.0, 0.0), radians(servo.max_rate_deg)
            tilt, angle = Joint(tilt.name, "revolute", axis, limits, speed or _INSTANT_SERVO), 0.0
        pod = _ball(_MOTOR_SHARE * mass, ZERO, size)
        yield Link(f"rotor_{number}", BODY, tilt, rotor_pose(rotor, angle), pod, [motor])
        spin = Joint(f"spin_{number}", "continuous", speed=tau * frame.max_rotor_speed_hz)
        yield Link(f"propeller_{number}", f"rotor_{number}", spin, Pose(), disc, [blades])


def _tool(settings: Settings, share: float) -> Iterator[Link]:
    """The sensor's far side has the mass that the file says it carries, with the same centre."""
    sensor, tool, frame = settings.force_sensor, settings.tool, settings.airframe
    radius = _TIP_RADIUS * frame.arm_length
    mount = Pose(sensor.position, from_degrees(sensor.rpy_deg))
    reach = subtract(tool.tip, sensor.position)
    if norm(reach) < 3.0 * radius:  # a sensor right behind the tip does not tell where it points
        reach = tool.tip if any(tool.tip) else (1.0, 0.0, 0.0)
    tip = Pose(tool.tip, facing(scale(reach, -1.0)))

    mass = sensor.carried_mass or share * _BARE_TOOL_SHARE * frame.mass
    centre = sensor.carried_position if sensor.carried_mass else scale(tool.tip, 0.5)
    at_mount, at_tip = (Pose(centre).seen_from(pose).position for pose in (mount, tip))
    fixed_part = _ball((1.0 - _TIP_SHARE) * mass, at_mount, 2.0 * radius)
    yield Link(FORCE_SENSOR, BODY, Joint(FORCE_SENSOR_MOUNT), mount, fixed_part)

    spring = Joint("tool_spring")
    if tool.stiffness:
        travel = _SPRING_TRAVEL * settings.contact.force_limit / tool.stiffness
        spring = Joint(spring.name, "prismatic", (1.0, 0.0, 0.0), (-travel, travel))
    ball = Solid("tip", "sphere", (radius,), _YELLOW, Pose((-radius, 0.0, 0.0)))
    root = Pose(sensor.position if reach != tool.tip else ZERO).seen_from(tip).position
    rod = _rod(
        "rod", add(root, (-2.0 * radius, 0.0, 0.0)), ball.pose.position, 0.5 * radius, _YELLOW
    )
    moving_part = _ball(_TIP_SHARE * mass, at_tip, 2.0 * radius)
    yield Link(TIP, FORCE_SENSOR, spring, tip.seen_from(mount), moving_part, [ball, rod])


def _frame_and_legs(settings: Settings) -> Iterator[Solid]:
    arm, legs = settings.airframe.arm_length, leg_height(settings)
    tube = 0.025 * arm
    yield Solid("hub", "box", (0.4 * arm, 0.4 * arm, min(0.15 * arm, legs)), _DARK)
    for number, rotor in enumerate(Airframe(settings.airframe).rotors, 1):
        yield _rod(f"arm_{number}", ZERO, rotor.position, tube, _GREY)
    for number, sole in enumerate(feet_of(arm, legs), 1):
        foot = add(sole, UP, 1.5 * tube)
        yield _rod(f"leg_{number}", ZERO, foot, 0.7 * tube, _GREY)
        yield Solid(f"foot_{number}", "sphere", (1.5 * tube,), _DARK, Pose(foot))


def _rod(name: str, start: Vector, end: Vector, radius: float, colour: Colour) -> Solid:
    span = subtract(end, start)
    along = multiply(facing(unit(span)), exp((0.0, 0.5 * pi, 0.0)))
    return Solid(name, "cylinder", (radius, norm(span)), colour, Pose(add(start, span, 0.5), along))


def _ball(mass: float, centre: Vector, radius: float) -> Mass:
    return Mass(mass, centre, 0.4 * mass * radius**2 * np.eye(3))


def _rest_of_the_mass(settings: Settings, parts: list[Link]) -> tuple[Mass, bool]:
    """Return what the parts leave for the body, and whether any real body could be so.

    This works on second moments, ∫ r rᵀ dm. They add up, and no real body has a negative one.
    One that comes out negative is raised, which changes the total by as little as can be.
    """
    frame, poses = settings.airframe, {BODY: Pose()}
    mass, first, second = frame.mass, np.zeros(3), _second_moments(np.diag(frame.inertia))
    for link in parts:
        pose = link.pose
        if link.joint.kind == "revolute":
            pose = pose.of(Pose(ZERO, exp(scale(link.joint.axis, resting_angle(settings.servo)))))
        poses[link.name] = pose = poses[link.parent].of(pose)
        assert link.mass is not None
        centre = np.array(pose.of(Pose(link.mass.centre)).position)
        axes = np.transpose(axes_of(pose.attitude))
        own = axes @ _second_moments(link.mass.inertia) @ axes.T
        mass, first = mass - link.mass.mass, first - link.mass.mass * centre
        second = second - own - link.mass.mass * np.outer(centre, centre)
    sizes, axes = np.linalg.eigh(second - np.outer(first, first) / mass)
    least = _LEAST_THICKNESS * max(frame.inertia)
    second = axes @ np.diag(np.maximum(sizes, least)) @ axes.T
    x, y, z = (first / mass).tolist()
    return Mass(mass, (x, y, z), np.trace(second) * np.eye(3) - second), sizes[0] >= least


def _second_moments(inertia: Array) -> Array:
    moments: Array = 0.5 * np.trace(inertia) * np.eye(3) - inertia
    return moments
