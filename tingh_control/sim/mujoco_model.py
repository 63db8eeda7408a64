"""The MuJoCo model of a vehicle file. It shares no geometry with `model/`, so it can check it."""

from dataclasses import replace
from math import atan2, cos, hypot, radians, sin
from typing import NamedTuple

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import Quaternion
from tingh_control.model.vectors import Vector, add, cross, unit
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import AirframeSettings
from tingh_control.signals.values import State

RADIUS = 0.01  # m, of the feet and the tip
_IMPEDANCE = 0.05  # this low, MuJoCo's soft contact is nearly a plain spring and damper
_GRIP = 30  # 1/s: the damping of a foot that slides
_FEET = ((0.2, 0.2), (-0.2, 0.2), (-0.2, -0.2), (0.2, -0.2))
# Per rotor, in its own frame: aerodynamic force, then moment.
_AIR_GEARS = ("1 0 0 0 0 0", "0 1 0 0 0 0", "0 0 0 1 0 0", "0 0 0 0 1 0")


def _text(values: tuple[float, ...]) -> str:
    return " ".join(map(repr, values))


def _quat(q: Quaternion) -> str:
    return _text((q[3], *q[:3]))


def _mount(frame: AirframeSettings, number: int) -> tuple[str, str]:
    """Return the attributes of two nested bodies: the arm, and the rotor at zero cant."""
    row = slice(3 * number - 3, 3 * number)
    bearing, reach = radians(frame.first_arm_deg + 60.0 * (number - 1)), frame.arm_length
    height, turn = frame.rotor_height, f'euler="0 {-radians(frame.dihedral_deg)!r} 0"'
    if frame.rotor_positions:
        x, y, height = frame.rotor_positions[row]
        bearing, reach = atan2(y, x), hypot(x, y)
    if frame.rotor_axes:  # its z is the axis, and its x as near to the arm as that leaves
        x, y, z = frame.rotor_axes[row]
        axis = unit((x * cos(bearing) + y * sin(bearing), y * cos(bearing) - x * sin(bearing), z))
        left = (0.0, axis[2], -axis[1]) if hypot(axis[1], axis[2]) > 1e-9 else (0.0, 1.0, 0.0)
        turn = f'xyaxes="{_text(cross(unit(left), axis))} {_text(unit(left))}"'
    return f'euler="0 0 {bearing!r}"', f'pos="{reach!r} 0 {height!r}" {turn}'


def _rotor(frame: AirframeSettings, number: int, errors: list[float]) -> str:
    (arm, hub), sign = _mount(frame, number), (-1) ** number
    return f"""
      <body {arm}><body {hub}>
        <joint name="tilt{number}" axis="{sign} 0 0" armature="1e-4"/>
        <inertial pos="0 0 0" mass="1e-7" diaginertia="1e-9 1e-9 1e-9"/>
        <site name="rotor{number}" euler="{sign * errors[1]!r} {errors[0]!r} 0"/>
        <site name="disc{number}"/>
      </body></body>"""


def _actuators(frame: AirframeSettings) -> str:
    servos = [f'<position joint="tilt{n}" kp="1e3" kv="0.6"/>' for n in range(1, 7)]
    rotors = []
    for number in range(1, 7):
        counter_clockwise = (number % 2 == 1) == (frame.first_rotor_spin == "ccw")
        if frame.rotor_spins:
            counter_clockwise = frame.rotor_spins[number - 1] == "ccw"
        reaction = -frame.torque_coefficient if counter_clockwise else frame.torque_coefficient
        gear = f"0 0 {frame.thrust_coefficient!r} 0 0 {reaction!r}"
        rotors.append(f'<general site="rotor{number}" gear="{gear}"/>')
        rotors += [f'<general site="disc{number}" gear="{gear}"/>' for gear in _AIR_GEARS]
    gears = (" ".join("1" if i == axis else "0" for i in range(6)) for axis in range(6))
    return "".join(servos + rotors + [f'<general site="centre" gear="{gear}"/>' for gear in gears])


def _contacts(name: str, plane: Wall, geoms: list[str], mass: float) -> tuple[str, str]:
    """Return a plane, and its sprung contacts with some spheres."""
    # The plane lies one radius deep, so that it is a sphere's centre that touches.
    point = add(plane.point, unit(plane.normal), -RADIUS)
    stiffness, damping = (v * (1.0 - _IMPEDANCE) / mass for v in (plane.stiffness, plane.damping))
    pairs = (
        f'<pair name="{name}_{geom}" geom1="{name}" geom2="{geom}" '
        f'condim="{3 if plane.friction else 1}" '
        f'friction="{plane.friction!r} {plane.friction!r} 0 0 0" solreffriction="0 {-_GRIP}" '
        f'solref="{-stiffness!r} {-damping - 1e-9!r}" solimp="{_IMPEDANCE} {_IMPEDANCE} 0.001"/>'
        for geom in geoms
    )
    return (
        f'<geom name="{name}" type="plane" size="0 0 1" '
        f'pos="{_text(point)}" zaxis="{_text(plane.normal)}"/>',
        "".join(pairs),
    )


class Body(NamedTuple):
    """The true vehicle. `errors` are those of `Rotors`, and `feet` is empty without legs."""

    frame: AirframeSettings
    centre_of_mass: Vector
    errors: list[list[float]]
    tip: Vector
    feet: list[Vector]


def model_xml(body: Body, start: State, floor: Wall, wall: Wall | None) -> str:
    """Return MJCF with six tilt joints, rotors that push at their own sites, feet and a tip."""
    frame, places = body.frame, body.feet or [(x, y, 0.0) for x, y in _FEET]
    names = [f"foot{i}" for i in range(len(places))]
    feet = "".join(
        f'<geom name="{n}" size="{RADIUS}" pos="{_text(p)}"/>' for n, p in zip(names, places)
    )
    ground, pairs = _contacts("floor", floor, names, frame.mass)
    if not body.feet:  # nearly rigid
        pairs = "".join(f'<pair geom1="floor" geom2="{name}" solref="0.005 1"/>' for name in names)
    smooth = wall and replace(wall, friction=0.0)  # see `MujocoPlant._rub`
    plane, touch = _contacts("wall", smooth, ["tip"], frame.mass) if smooth else ("", "")
    rotors = "".join(_rotor(frame, n, errors) for n, errors in enumerate(body.errors, 1))
    airspeeds = "".join(f'<velocimeter site="disc{n}"/>' for n in range(1, 7))
    return f"""
<mujoco>
  <compiler angle="radian"/>
  <option gravity="0 0 {-GRAVITY}" integrator="implicitfast" cone="elliptic" impratio="10"/>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    {ground}{plane}
    <body name="vehicle" pos="{_text(start.position)}" quat="{_quat(start.attitude)}">
      <freejoint/>
      <inertial pos="{_text(body.centre_of_mass)}" mass="{frame.mass!r}"
                diaginertia="{_text(_possible(frame.inertia))}"/>
      <site name="centre"/>
      <geom name="tip" size="{RADIUS}" pos="{_text(body.tip)}"/>
      {feet}{rotors}
    </body>
  </worldbody>
  <contact>{pairs}{touch}</contact>
  <actuator>{_actuators(frame)}</actuator>
  <sensor>{airspeeds}<velocimeter site="centre"/></sensor>
</mujoco>"""


def _possible(inertia: Vector) -> Vector:
    """MuJoCo refuses a flat body whose measured inertias just miss the triangle inequality."""
    x, y, z = (min(j, (sum(inertia) - j) * (1.0 - 1e-12)) for j in inertia)
    return x, y, z
