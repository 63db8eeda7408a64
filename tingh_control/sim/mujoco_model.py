"""The MuJoCo model of a vehicle file. It shares no geometry with `model/`, so it can check it."""

from math import radians

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.rotations import Quaternion, rotate
from tingh_control.model.vectors import Vector, add, unit
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import AirframeSettings
from tingh_control.signals.values import State

RADIUS = 0.01  # m, of the feet and the tip
_IMPEDANCE = 0.05  # this low, MuJoCo's soft contact is nearly a plain spring and damper
_FEET = ((0.2, 0.2), (-0.2, 0.2), (-0.2, -0.2), (0.2, -0.2))
# Per rotor, in its own frame: thrust with its drag moment, then aerodynamic force and moment.
_AIR_GEARS = ("1 0 0 0 0 0", "0 1 0 0 0 0", "0 0 0 1 0 0", "0 0 0 0 1 0")


def _text(values: tuple[float, ...]) -> str:
    return " ".join(map(repr, values))


def _quat(q: Quaternion) -> str:
    return _text((q[3], *q[:3]))


def _rotor(frame: AirframeSettings, number: int) -> str:
    bearing = radians(frame.first_arm_deg + 60.0 * (number - 1))
    return f"""
      <body euler="0 0 {bearing!r}"><body pos="{frame.arm_length!r} 0 0">
        <joint name="tilt{number}" axis="{(-1) ** number} 0 0" armature="1e-4"/>
        <inertial pos="0 0 0" mass="1e-7" diaginertia="1e-9 1e-9 1e-9"/>
        <site name="rotor{number}"/>
      </body></body>"""


def _actuators(frame: AirframeSettings) -> str:
    servos = [f'<position joint="tilt{n}" kp="1e3" kv="0.6"/>' for n in range(1, 7)]
    rotors = []
    for number in range(1, 7):
        counter_clockwise = (number % 2 == 1) == (frame.first_rotor_spin == "ccw")
        reaction = -frame.torque_coefficient if counter_clockwise else frame.torque_coefficient
        gears = (f"0 0 {frame.thrust_coefficient!r} 0 0 {reaction!r}", *_AIR_GEARS)
        rotors += [f'<general site="rotor{number}" gear="{gear}"/>' for gear in gears]
    return "".join(servos + rotors)


def wall_elements(wall: Wall, spring: tuple[float, float], mass: float) -> tuple[str, str]:
    """Return the wall's plane, and its contact with the tip."""
    # The plane lies one radius deep, so that it is the tip's centre that touches the wall.
    point = add(wall.point, unit(wall.normal), -RADIUS)
    stiffness, damping = (value * (1.0 - _IMPEDANCE) / mass for value in spring)
    return (
        f'<geom name="wall" type="plane" size="0 0 1" '
        f'pos="{_text(point)}" zaxis="{_text(wall.normal)}"/>',
        f'<pair geom1="wall" geom2="tip" condim="{3 if wall.friction else 1}" '
        f'friction="{wall.friction!r} {wall.friction!r} 0 0 0" solreffriction="0 -1000" '
        f'solref="{-stiffness!r} {-damping - 1e-9!r}" solimp="{_IMPEDANCE} {_IMPEDANCE} 0.001"/>',
    )


def model_xml(
    frame: AirframeSettings,
    tip: Vector,
    start: State,
    ground: tuple[float, Quaternion],
    wall: tuple[str, str],
) -> str:
    """Return MJCF with six tilt joints, rotors that push at their own sites, feet and a tip."""
    height, slope = ground
    floor = add((*start.position[:2], height), rotate(slope, (0.0, 0.0, -RADIUS)))
    feet = "".join(f'<geom size="{RADIUS}" pos="{x} {y} 0" contype="1"/>' for x, y in _FEET)
    airspeeds = "".join(f'<velocimeter site="rotor{n}"/>' for n in range(1, 7))
    return f"""
<mujoco>
  <compiler angle="radian"/>
  <option gravity="0 0 {-GRAVITY}" integrator="implicitfast" cone="elliptic" impratio="10"/>
  <default><geom contype="0" conaffinity="0" solref="0.005 1"/></default>
  <worldbody>
    <geom type="plane" size="0 0 1" pos="{_text(floor)}" quat="{_quat(slope)}" conaffinity="1"/>
    {wall[0]}
    <body name="vehicle" pos="{_text(start.position)}" quat="{_quat(start.attitude)}">
      <freejoint/>
      <inertial pos="0 0 0" mass="{frame.mass!r}" diaginertia="{_text(_possible(frame.inertia))}"/>
      <site name="centre"/>
      <geom name="tip" size="{RADIUS}" pos="{_text(tip)}"/>
      {feet}{"".join(_rotor(frame, number) for number in range(1, 7))}
    </body>
  </worldbody>
  <contact>{wall[1]}</contact>
  <actuator>{_actuators(frame)}
    <general site="centre" gear="1 0 0 0 0 0"/>
    <general site="centre" gear="0 1 0 0 0 0"/>
    <general site="centre" gear="0 0 1 0 0 0"/>
  </actuator>
  <sensor>{airspeeds}<velocimeter site="centre"/></sensor>
</mujoco>"""


def _possible(inertia: Vector) -> Vector:
    """MuJoCo refuses a flat body whose measured inertias just miss the triangle inequality."""
    x, y, z = (min(j, (sum(inertia) - j) * (1.0 - 1e-12)) for j in inertia)
    return x, y, z
