"""The vehicle as a URDF, for `robot_state_publisher`, RViz and every other ROS tool."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tingh_control.export.elements import document, inertia_entries, node, roll_pitch_yaw
from tingh_control.export.robot import BODY, NAME, Joint, Link, Pose, Solid, links_of
from tingh_control.model.airframe import Airframe
from tingh_control.settings.schema import Settings

_FIRST_TILT = "tilt_1"


def urdf(settings: Settings) -> str:
    """Return the description. One servo moves all rotors, so five tilt joints mimic the first."""
    body, *parts = links_of(settings)
    airframe = Airframe(settings.airframe)
    # The format demands a highest torque, and the file has none. No servo needs more than this.
    effort = airframe.max_thrust * airframe.arm
    # KDL, on which `robot_state_publisher` is built, warns of an inertia in the root link.
    inertia = Link(f"{BODY}_inertia", BODY, Joint(f"{BODY}_inertia_mount"), mass=body.mass)
    links = [body._replace(mass=None), inertia, *parts]
    joints = [_joint(link, effort) for link in links[1:]]
    return document(node("robot", *map(_link, links), *joints, name=NAME))


def _link(link: Link) -> Element:
    element = node("link", name=link.name)
    if mass := link.mass:
        inertia = node("inertia", **inertia_entries(mass))
        origin = _origin(Pose(mass.centre))
        element.append(node("inertial", origin, node("mass", value=mass.mass), inertia))
    for solid in link.solids:
        name = f"{link.name}_{solid.name}"
        material = node("material", node("color", rgba=solid.colour), name=name)
        element.append(node("visual", *_shape(solid), material, name=name))
        element.append(node("collision", *_shape(solid), name=name))
    return element


def _shape(solid: Solid) -> Iterator[Element]:
    yield _origin(solid.pose)
    yield node("geometry", node(solid.kind, **solid.dimensions()))


def _joint(link: Link, effort: float) -> Element:
    joint = link.joint
    kind = "fixed" if joint.kind == "prismatic" else joint.kind  # a URDF has no springs
    ends = node("parent", link=link.parent), node("child", link=link.name)
    element = node("joint", *ends, _origin(link.pose), name=joint.name, type=kind)
    if kind != "fixed":
        ends_of_travel = dict(zip(("lower", "upper"), joint.limits)) if kind == "revolute" else {}
        element.append(node("axis", xyz=joint.axis))
        element.append(node("limit", **ends_of_travel, effort=effort, velocity=joint.speed))
    if kind == "revolute" and joint.name != _FIRST_TILT:
        element.append(node("mimic", joint=_FIRST_TILT))
    return element


def _origin(pose: Pose) -> Element:
    return node("origin", xyz=pose.position, rpy=roll_pitch_yaw(pose.attitude))
