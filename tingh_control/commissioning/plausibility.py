"""Values that a file may hold, but that a real vehicle hardly has. Most are in the wrong unit."""

from collections.abc import Iterator
from itertools import combinations
from math import atan2, dist, pi

from tingh_control.model.airframe import Airframe
from tingh_control.model.geometry import Rotor
from tingh_control.model.vectors import dot, norm, unit
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import sized_defaults

# Each range is a few times wider than what built multirotors have.
_INERTIA_SHARES = 0.03, 1.2  # of mass × arm²: the paper's vehicle has 0.28 to 0.48
_TORQUE_SHARES = 0.02, 0.5  # c_τ / c_f over the rotor's radius: propellers have about 0.1 to 0.2
_PROPELLER_THRUSTS = 0.01, 0.6  # c_f / (ρ D⁴): propellers have about 0.05 to 0.15
_MOST_TIP_SPEED = 300.0  # m/s: near the speed of sound
_MOST_THRUST_TO_WEIGHT = 10.0
_MOST_DRAG_RATE = 1.0  # 1/s of rotor drag over the mass, in hover: 0.1 to 0.5 is usual
_MOST_MARGIN = 0.1  # of the weight: the paper's is 0.03
_LEAST_ANGLE = 1.0  # degrees: nobody builds less on purpose
_CANTED = 0.1  # the sine of a tilt that is no error of mounting
_AIR_DENSITY = 1.2  # kg/m³


def implausible_values(settings: Settings) -> list[str]:
    """Return a question about each."""
    airframe = Airframe(settings.airframe)
    questions = [*_of_the_body(airframe), *_of_the_rotors(airframe)]
    return [*questions, *_of_the_angles(settings, airframe), *_of_the_rest(settings, airframe)]


def _of_the_body(airframe: Airframe) -> Iterator[str]:
    usual = airframe.mass * airframe.arm**2
    least, most = (share * usual for share in _INERTIA_SHARES)
    if not least <= min(airframe.inertia) <= max(airframe.inertia) <= most:
        yield (
            f"airframe.inertia is far from mass times arm squared, {usual:.2g} kg m², of which a "
            "hexarotor has about a third: is it in kg m², and the arm in m?"
        )
    if max(abs(rotor.position[2]) for rotor in airframe.rotors) > airframe.arm:
        key = "rotor_positions" if airframe.settings.rotor_positions else "rotor_height"
        yield f"airframe.{key} puts the hubs further above or below than out: is it in m?"
    if 6.0 * airframe.max_thrust > _MOST_THRUST_TO_WEIGHT * airframe.weight:
        yield "thrust is over 10 times the weight: is the thrust coefficient per Hz²?"


def _of_the_rotors(airframe: Airframe) -> Iterator[str]:
    radius, rotors = airframe.settings.rotor_radius, airframe.rotors
    size = f"a propeller of radius {radius:g} m (airframe.rotor_radius)"
    least, most = (share * radius for share in _TORQUE_SHARES)
    if not least <= airframe.drag_arm <= most:
        yield (
            f"airframe.torque_coefficient is {airframe.drag_arm:.2g} m times the thrust "
            f"coefficient, and about {0.15 * radius:.2g} m is usual for {size}: is it in N m per "
            "Hz², and not that ratio?"
        )
    disc = _AIR_DENSITY * (2.0 * radius) ** 4
    if not _PROPELLER_THRUSTS[0] <= airframe.thrust_coefficient / disc <= _PROPELLER_THRUSTS[1]:
        yield (
            f"airframe.thrust_coefficient is far from the {0.1 * disc:.2g} that is usual for "
            f"{size}: is it in N per Hz²?"
        )
    if (tip_speed := 2.0 * pi * radius * airframe.max_speed) > _MOST_TIP_SPEED:
        yield (
            f"airframe.max_rotor_speed_hz moves the tips of {size} at {tip_speed:.0f} m/s: is it "
            "in Hz, and not in rad/s?"
        )
    gap, first, second = min(
        (dist(rotors[i].position, rotors[j].position), i + 1, j + 1)
        for i, j in combinations(range(6), 2)
    )
    # Two of the paper's discs, 0.8 arms wide, stand an arm apart. Canted ones can overlap a little.
    if gap < 1.6 * radius:
        yield (
            f"rotors {first} and {second} are {gap:.2g} m apart, and so overlap: is "
            "airframe.rotor_radius a radius, and not the diameter?"
        )
    if sum(rotor.spin for rotor in rotors):
        yield "airframe.rotor_spins does not have three of each direction: is one mistyped?"


def _of_the_angles(settings: Settings, airframe: Airframe) -> Iterator[str]:
    frame, servo = settings.airframe, settings.servo
    angles = {"airframe.dihedral_deg": frame.dihedral_deg, "servo.min_deg": servo.min_deg}
    for key, angle in (angles | {"servo.max_deg": servo.max_deg}).items():
        if 0.0 < abs(angle) < _LEAST_ANGLE:
            yield f"{key} is only {angle:g}°: is it in degrees, and not in radians?"
    if servo.is_fixed and servo.min_deg and airframe.tilt_sine(0.0) > _CANTED:
        yield (
            "airframe.rotor_axes are canted already, and servo.min_deg cants them again: should "
            "servo.min_deg and max_deg be 0?"
        )
    spins = [rotor.spin for rotor in sorted(airframe.rotors, key=_bearing)]
    is_numbered_freely = spins[0::2] != [spins[0]] * 3 or spins[1::2] != [spins[1]] * 3
    if frame.rotor_positions and is_numbered_freely and not frame.rotor_spins:
        yield (
            "airframe.rotor_positions do not go round the vehicle, but spins and cants alternate "
            "in their order: list them counter-clockwise, or give rotor_axes and rotor_spins too"
        )


def _bearing(rotor: Rotor) -> float:
    return atan2(rotor.position[1], rotor.position[0])


def _of_the_rest(settings: Settings, airframe: Airframe) -> Iterator[str]:
    defaults, tip = sized_defaults(settings.airframe), settings.tool.tip
    drag_rate = 6.0 * settings.aerodynamics.rotor_drag * airframe.hover_speed / airframe.mass
    if drag_rate > _MOST_DRAG_RATE:
        yield (
            f"aerodynamics.rotor_drag would halve the vehicle's speed in {0.7 / drag_rate:.2g} s: "
            f"is it a larger vehicle's? Left out, it is {defaults['aerodynamics.rotor_drag']:g}"
        )
    if settings.selector.margin > _MOST_MARGIN * airframe.weight:
        yield (
            f"selector.margin is {settings.selector.margin / airframe.weight:.0%} of the weight: "
            f"is it a larger vehicle's? For this size, {defaults['selector.margin']:g} N is usual"
        )
    if norm(tip):
        hubs = max(dot(rotor.position, unit(tip)) for rotor in airframe.rotors)
        if hubs + settings.airframe.rotor_radius * norm((*unit(tip)[:2], 0.0)) > norm(tip):
            yield "tool.tip does not reach beyond the rotors, which would touch a wall first"
