"""The vehicle as a model for Gazebo Harmonic, driven and measured by its stock systems alone."""

from collections.abc import Collection, Iterator
from math import tau
from typing import Any
from xml.etree.ElementTree import Element

from tingh_control.export.elements import document, inertia_entries, leaves, node, roll_pitch_yaw
from tingh_control.export.robot import (
    BODY,
    FORCE_SENSOR_MOUNT,
    IMU,
    NAME,
    NUMBERS,
    Link,
    Pose,
    Solid,
    links_of,
)
from tingh_control.model.actuators import resting_angle
from tingh_control.model.airframe import Airframe
from tingh_control.settings.schema import Settings

# The model's topics in Gazebo.
MOTORS, CANT = f"/{NAME}/motor_speeds", f"/{NAME}/cant"
ODOMETRY, JOINTS = f"/{NAME}/odometry", f"/{NAME}/joint_states"
IMU_TOPIC, WRENCH = f"/{NAME}/imu", f"/{NAME}/wrench"

SDF_VERSION = "1.9"
STEP = 0.001
"""The physics step in seconds of our world, and Gazebo's default."""
LONGEST_STEP = 0.004
"""That of PX4's worlds. The model is made to be stable up to it."""
_SENSOR_RATE = 500.0  # Hz: several samples to a control period, which the driver averages
_SERVO_DAMPING = 5.0  # 1/s, times the vehicle's roll inertia: the rotors cannot push it aside
_INSTANT = 1e-4  # s, for a motor without a lag, since the plugin divides by it
_FRICTION = 2.0  # Gazebo takes the lower of two surfaces' coefficients, so the world's counts


def sdf(settings: Settings, systems_of_world: Collection[str] = ()) -> str:
    """Return the model. It brings the systems that its sensors need, unless the world has them."""
    links = links_of(settings)
    model = node("model", name=NAME, canonical_link=BODY)
    for link in links:
        model.extend(_link_and_joint(link, settings))
    _add_sensors(model, next(link for link in links if link.name == IMU))
    model.extend(system(name) for name in ("Imu", "ForceTorque") if name not in systems_of_world)
    model.extend(_motors(settings))
    model.extend(_servos(settings, links))
    model.append(
        system(
            "OdometryPublisher",
            dimensions=3,
            odom_frame="world",
            robot_base_frame=BODY,
            odom_topic=ODOMETRY,
            odom_publish_frequency=settings.mocap.rate,
        )
    )
    return document(node("sdf", model, version=SDF_VERSION))


def system(name: str, **options: Any) -> Element:
    """Return the element that loads one of Gazebo's own systems, such as `ForceTorque`."""
    library = "".join(f"-{letter.lower()}" if letter.isupper() else letter for letter in name)
    library = library.replace("force-torque", "forcetorque")  # Gazebo's one exception
    names = {"filename": f"gz-sim{library}-system", "name": f"gz::sim::systems::{name}"}
    return node("plugin", *leaves(**options), **names)


def pose_element(pose: Pose, **attributes: str) -> Element:
    """Return a `pose`."""
    (element,) = leaves(pose=(*pose.position, *roll_pitch_yaw(pose.attitude)))
    element.attrib.update(attributes)
    return element


def solid_elements(solid: Solid, friction: float) -> Iterator[Element]:
    """Yield a solid's `visual` and its `collision`."""
    material = node("material", *leaves(ambient=solid.colour, diffuse=solid.colour))
    surface = node("surface", node("friction", node("ode", *leaves(mu=friction, mu2=friction))))
    for tag, extra in (("visual", material), ("collision", surface)):
        shape = node(solid.kind, *leaves(**solid.dimensions()))
        geometry = node("geometry", shape)
        yield node(tag, pose_element(solid.pose), geometry, extra, name=f"{solid.name}_{tag}")


def _link_and_joint(link: Link, settings: Settings) -> Iterator[Element]:
    pose = pose_element(link.pose, relative_to=link.parent or "__model__")
    if link.mass is None:
        yield node("frame", pose, name=link.name, attached_to=link.parent)
        return
    inertia = node("inertia", *leaves(**inertia_entries(link.mass)))
    centre = pose_element(Pose(link.mass.centre))
    inertial = node("inertial", centre, *leaves(mass=link.mass.mass), inertia)
    solids = [part for solid in link.solids for part in solid_elements(solid, _FRICTION)]
    yield node("link", pose, inertial, *solids, name=link.name)
    if link.parent:
        yield _joint(link, settings)


def _joint(link: Link, settings: Settings) -> Element:
    joint = link.joint
    kind = "revolute" if joint.kind == "continuous" else joint.kind  # but it gets no limits
    element = node(
        "joint", *leaves(parent=link.parent, child=link.name), name=joint.name, type=kind
    )
    if kind == "fixed":
        return element
    axis = node("axis", *leaves(xyz=joint.axis))
    if joint.kind == "prismatic":
        spring = leaves(spring_stiffness=settings.tool.stiffness, damping=settings.tool.damping)
        axis.append(node("dynamics", *spring))
    if joint.kind == "revolute":
        axis.append(node("dynamics", *leaves(damping=_servo_damping(settings))))
    if joint.kind != "continuous":
        # Gazebo starts every joint at zero, and may stick at a limit, so there is room beyond both.
        low, high = min(joint.limits[0], 0.0), max(joint.limits[1], 0.0)
        axis.append(node("limit", *leaves(lower=1.1 * low - 0.01, upper=1.1 * high + 0.01)))
    element.append(axis)
    return element


def _add_sensors(model: Element, imu: Link) -> None:
    """They are free of noise. The driver adds the vehicle file's, as our other simulations do."""
    named = {element.get("name"): element for element in model}
    common = {"always_on": "true", "update_rate": _SENSOR_RATE}
    options = leaves(**common, topic=IMU_TOPIC)
    named[BODY].append(node("sensor", pose_element(imu.pose), *options, name="imu", type="imu"))
    sense = node("force_torque", *leaves(frame="child", measure_direction="child_to_parent"))
    options = leaves(**common, topic=WRENCH)
    named[FORCE_SENSOR_MOUNT].append(
        node("sensor", *options, sense, name="ft", type="force_torque")
    )


def _motors(settings: Settings) -> Iterator[Element]:
    """The plugin counts in rad/s, and the vehicle file in Hz."""
    airframe, lag = Airframe(settings.airframe), max(settings.motor.time_constant, _INSTANT)
    for number, rotor in enumerate(airframe.rotors, 1):
        yield system(
            "MulticopterMotorModel",
            robotNamespace=f"/{NAME}",
            commandSubTopic=MOTORS.rpartition("/")[2],
            actuator_number=number - 1,
            motorType="velocity",
            jointName=f"spin_{number}",
            linkName=f"propeller_{number}",
            turningDirection="ccw" if rotor.spin > 0.0 else "cw",
            timeConstantUp=lag,
            timeConstantDown=lag,
            maxRotVelocity=tau * airframe.max_speed,
            motorConstant=airframe.thrust_coefficient / tau**2,
            momentConstant=airframe.drag_arm,
            rotorDragCoefficient=settings.aerodynamics.rotor_drag / tau,
            rollingMomentCoefficient=0.0,  # it is about another axis than our flapping moment
            # The plugin refuses a joint that makes half a turn in a step, so a fast one is slowed.
            rotorVelocitySlowdownSim=max(2.1 * LONGEST_STEP * airframe.max_speed, 1.0),
        )


def _servos(settings: Settings, links: list[Link]) -> Iterator[Element]:
    """A proportional torque against the joint's damping makes a first-order lag, and a limit on
    that torque makes the servo's highest rate."""
    damping, lag = _servo_damping(settings), max(settings.servo.time_constant, LONGEST_STEP)
    for joint in (link.joint for link in links if link.joint.kind == "revolute"):
        yield system(
            "JointPositionController",
            joint_name=joint.name,
            topic=CANT,
            initial_position=resting_angle(settings.servo),
            p_gain=damping / lag,
            i_gain=0.0,
            d_gain=0.0,
            cmd_min=-damping * joint.speed,
            cmd_max=damping * joint.speed,
        )
    if settings.servo.feedback:
        yield system("JointStatePublisher", joint_name=f"tilt_{NUMBERS[0]}", topic=JOINTS)


def _servo_damping(settings: Settings) -> float:
    return _SERVO_DAMPING * settings.airframe.inertia[0]
