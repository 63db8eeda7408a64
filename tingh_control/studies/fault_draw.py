"""One random flight: a task, the vehicle's flaws, errors of its file, wind, and faults."""

from collections.abc import Callable
from dataclasses import replace
from math import cos, exp, log, sin, tau
from typing import Any, NamedTuple

import numpy as np

from tingh_control.model.vectors import ZERO, Vector, norm, scale
from tingh_control.settings.loading import PARAMETERS, changed, flatten
from tingh_control.settings.scenario import (
    Faults,
    InspectionSpec,
    Push,
    ReferenceSpec,
    RotorStop,
    Scenario,
    SwaySpec,
    Wall,
    WeakRotor,
    Wind,
)
from tingh_control.settings.schema import Settings
from tingh_control.settings.sizing import PAPER_MASS
from tingh_control.sim.direct import Experiment
from tingh_control.studies.fault_expectations import MISWIRED

TASKS = ("hover", "push", "shove", "eight", "waypoints", "touch", "slide", "landing")

# Each is drawn with the probability given, evenly from its range.
ERRORS = {
    "mass_scale": (0.5, 0.9, 1.1),
    "inertia_scale": (0.5, 0.8, 1.2),
    "thrust_scale": (0.5, 0.9, 1.1),
    "servo_offset_deg": (0.5, -1.0, 1.0),
    "slope_deg": (0.3, -5.0, 5.0),
    "camera_rate": (0.3, 100.0, 240.0),
    "extra_latency": (0.3, 0.0, 0.03),
    "extra_delay": (0.3, 0.0, 0.01),
    "extra_motor_lag": (0.3, 0.0, 0.04),
    "extra_servo_delay": (0.3, 0.0, 0.016),
}
# The length in seconds is drawn from its range, evenly in the logarithm.
PASSING = {
    **dict.fromkeys(("mocap_gap", "mocap_zero", "mocap_nan", "mocap_jump"), (0.02, 2.5)),
    **dict.fromkeys(("mocap_frozen", "mocap_flip", "stamp_repeated"), (0.02, 2.5)),
    **dict.fromkeys(("stamp_back", "clock_ahead", "clock_behind"), (0.02, 100.0)),
    "mocap_stall": (0.02, 0.5),
}
# These last for good half of the time.
LASTING = (
    *("mocap_sign", "stamp_zero", "stamp_unordered", "twist_reversed"),
    *("force_gap", "force_nan", "force_frozen", "force_numb", "force_reversed"),
    *(
        "imu_gap",
        "imu_frozen",
        "imu_reversed",
        "imu_rate_only",
        "servo_reading_frozen",
        "servo_jam",
    ),
)
_MISWIRED_KIND = "miswired"
_KINDS = (
    *(*PASSING, *LASTING, "force_three_axis", "rotor_stop", "rotor_stop", _MISWIRED_KIND),
    *("weak_rotor", "battery_fade", "unfelt_push", "imu_turned_deg", "steep_slope"),
)
_NEEDS = {"imu_": "imu.enabled", "twist_": "mocap.velocities", "servo_read": "servo.feedback"}
_NEEDS |= {"servo_wrong": "servo.feedback"}

_CLIMB = ReferenceSpec((0.0, 3.0), (ZERO, (0.0, 0.0, 1.0)))
_FOR_GOOD, _AFTERWARDS, _TO_LAND = 600.0, 4.0, 12.0  # s
_RUNNING_GEAR = ("vibration.acceleration", "vibration.rate", "flaws.rotor_inertia_scale")
_CHARGES = 0.5, 1.0  # of the file's: half a charge takes a sixth of the thrust, if nothing makes up
_WEAK_SHARES = 0.2, 0.8  # of a rotor's thrust
_FADE_TIMES = 20.0, 60.0  # s in which the rotors lose half of their speed
_UNFELT_FORCES = 1.0, 5.0  # N, which come within a second and then stay
_STEEP_SLOPES = 8.0, 18.0  # degrees: with the sag of its legs, the vehicle still arms


class Draw(NamedTuple):
    """`faults` names them, each with its start and length."""

    run: int
    task: str
    faults: tuple[str, ...]
    experiment: Experiment


class _Dice:
    """Numbers have three digits, so that the files of a failure can be read."""

    def __init__(self, seed: int, run: int) -> None:
        self._random = np.random.default_rng([seed, run, 1])

    def between(self, low: float, high: float) -> float:
        return float(f"{self._random.uniform(low, high):.3g}")

    def length(self, low: float, high: float) -> float:
        return round(exp(self._random.uniform(log(low), log(high))), 2)

    def chance(self, probability: float) -> bool:
        return bool(self._random.random() < probability)

    def below(self, count: int) -> int:
        return int(self._random.integers(count))

    def point(self, low: Vector, high: Vector) -> Vector:
        x, y, z = map(self.between, low, high)
        return x, y, z

    def level(self, size: float) -> Vector:
        bearing = self.between(0.0, tau)
        return round(size * cos(bearing), 4), round(size * sin(bearing), 4), 0.0


def draw(settings: Settings, seed: int, run: int) -> Draw:
    """Return a flight that depends on nothing else, so that a study can be resumed or extended."""
    dice, task = _Dice(seed, run), TASKS[run % len(TASKS)]
    size = settings.airframe.mass / PAPER_MASS  # the forces here are meant for that mass
    scenario, moment = _task(task, dice, settings, size)
    if dice.chance(0.5):
        scenario = replace(scenario, wind=Wind(dice.level(dice.between(0.0, 6.0))))
    errors: dict[str, Any] = {
        key: dice.between(*span) for key, (odds, *span) in ERRORS.items() if dice.chance(odds)
    }
    errors["newest_frame_only"] = "camera_rate" in errors and dice.chance(0.5)
    has_servo, scenario = not settings.servo.is_fixed, replace(scenario, faults=Faults(**errors))
    scenario, names = _with_faults(scenario, dice, moment, size, has_servo)
    changes = _flaws(settings, dice)
    changes |= {key: True for key in ("servo.feedback", "mocap.velocities") if dice.chance(0.25)}
    changes |= {key: True for start, key in _NEEDS.items() for n in names if n.startswith(start)}
    if not has_servo:
        changes["servo.feedback"] = False
    if size < 1.0:
        changes["contact.force"] = min(settings.contact.force, max(5.0 * size, 0.5))
    flight_seed = dice.below(10**9)
    changes |= _running_gear(settings, dice)
    return Draw(run, task, names, Experiment(changed(settings, changes), scenario, flight_seed))


def _running_gear(settings: Settings, dice: _Dice) -> dict[str, Any]:
    """Return the vibration and the rotors' inertia as `_flaws` does, and a battery in use."""
    values = flatten(settings)
    drawn = {
        key: np.minimum(
            np.multiply(values[key], dice.between(0.5, 1.5)), PARAMETERS[key].high
        ).tolist()
        for key in _RUNNING_GEAR
    }
    return drawn | {"battery.charge": settings.battery.charge * dice.between(*_CHARGES)}


def _flaws(settings: Settings, dice: _Dice) -> dict[str, Any]:
    """Return from half to one and a half times each of the vehicle's own."""
    flaws = {
        f"flaws.{name}": min(value * dice.between(0.5, 1.5), PARAMETERS[f"flaws.{name}"].high)
        for name, value in vars(settings.flaws).items()
        if isinstance(value, float) and f"flaws.{name}" not in _RUNNING_GEAR
    }
    x, y, z = scale(settings.flaws.centre_of_mass, dice.between(0.5, 1.5))
    x, y, _ = dice.level(norm((x, y, 0.0)))
    return flaws | {"flaws.centre_of_mass": (x, y, z)}


def _task(
    task: str, dice: _Dice, settings: Settings, size: float
) -> tuple[Scenario, Callable[[], float]]:
    """Return the scenario, and what draws a moment for a fault."""
    hover = Scenario(duration=12.0, reference=_CLIMB)
    if task in ("touch", "slide"):
        return _at_a_wall(hover, task == "slide", dice, settings)
    if task == "push":  # the paper's ranges
        forces = (dice.point(scale((-15, -15, 0), size), scale((15, 15, 15), size)) for _ in "ab")
        hover = replace(hover, duration=15.0, push=Push((3.0, 8.0, 14.0), (ZERO, *forces)))
    elif task == "shove":
        force, point = (
            dice.level(dice.between(2.0, 8.0) * size),
            dice.point((-0.1,) * 3, (0.1,) * 3),
        )
        shove = Push((5.0, 5.2, 7.8, 8.0), (ZERO, force, force, ZERO), point)
        hover = replace(hover, unfelt_push=shove)
    elif task == "eight":
        sway = SwaySpec(3.0, 27.0, (1.5, 0.6, 0.0), (8.0, 4.0, 8.0))
        hover = replace(hover, duration=15.0, reference=replace(_CLIMB, sway=sway))
    elif task == "landing":  # at any heading, since a slope meets each foot differently
        path = replace(_CLIMB, yaw_deg=(dice.between(-180.0, 180.0),) * 2)
        landing = replace(hover, duration=30.0, reference=path, landing_time=5.0)
        return landing, lambda: dice.between(0.0, 9.0)
    elif task == "waypoints":
        places = (dice.point((-1.5, -1.5, 0.6), (1.5, 1.5, 2.0)) for _ in "ab")
        yaws = 0.0, 0.0, dice.between(-90.0, 90.0), dice.between(-90.0, 90.0)
        path = ReferenceSpec((0.0, 3.0, 8.0, 13.0), (*_CLIMB.positions, *places), yaw_deg=yaws)
        hover = replace(hover, duration=14.0, reference=path)
    return hover, lambda: dice.between(0.0, hover.duration - 2.0)


def _at_a_wall(
    hover: Scenario, slides: bool, dice: _Dice, settings: Settings
) -> tuple[Scenario, Callable[[], float]]:
    """The wall is up to 3 cm and 5° off. Most faults come from just before the touch on."""
    contact, normal = settings.contact, (-1.0, 0.0, 0.0)
    x = round(settings.tool.tip[0] + contact.search_distance + contact.clearance, 3)
    points = ((x, 0.0, 1.0), (x, 0.15, 1.0), (x, 0.15, 1.1))[: 3 if slides else 1]
    aside, up, _ = dice.level(dice.between(0.0, 0.087))
    wall = Wall(
        (x + dice.between(-0.03, 0.03), 0.0, 1.0),
        (-1.0, aside, up),
        friction=dice.between(0.1, 0.8),
        snags=points[1:2] if dice.chance(0.1) else (),
    )
    touch = 10.0 + contact.search_distance / contact.approach_speed
    plan = InspectionSpec(points, normal, 3.0, slides)
    scenario = replace(hover, duration=round(touch + 40.0), inspection=plan, wall=wall)
    return scenario, lambda: dice.between(
        0.0 if dice.chance(0.25) else touch - 2.0, touch + (7.0 if slides else 4.0)
    )


def _with_faults(
    scenario: Scenario, dice: _Dice, moment: Callable[[], float], size: float, has_servo: bool
) -> tuple[Scenario, tuple[str, ...]]:
    """Add one to three. Half of the later ones begin within a second of the first."""
    first, names = moment(), dict[str, str]()
    for number in range(1 + dice.below(3)):
        kind = _kind(dice, has_servo)
        is_near = not number or dice.chance(0.5)
        start = round(first + number * dice.between(0.0, 0.5), 2) if is_near else moment()
        if kind in PASSING or kind in LASTING:
            scenario, words = _with_span(scenario, dice, kind, start)
        elif kind in ("rotor_stop", "weak_rotor", "battery_fade", "unfelt_push"):
            scenario, words = _with_mishap(scenario, dice, kind, start, size)
        else:
            scenario, words = _set_up_wrongly(scenario, dice, kind)
        names[kind] = f"{kind} {words}".strip()
    return scenario, tuple(names.values())


def _kind(dice: _Dice, has_servo: bool) -> str:
    """Draw a kind of fault that the vehicle can have."""
    while True:
        kind = _KINDS[dice.below(len(_KINDS))]
        kind = MISWIRED[dice.below(len(MISWIRED))] if kind == _MISWIRED_KIND else kind
        if has_servo or not kind.startswith("servo_"):
            return kind


def _with_span(scenario: Scenario, dice: _Dice, kind: str, start: float) -> tuple[Scenario, str]:
    """Add a fault of a sensor, a clock or the servo. Return the words for it too."""
    is_final = kind in LASTING and dice.chance(0.5)
    length = _FOR_GOOD if is_final else dice.length(*PASSING.get(kind, (0.1, 5.0)))
    scenario = _faulted(scenario, **{kind: ((start, length),)})
    words = f"at {start:g} s for {'good' if is_final else f'{length:g} s'}"
    return _lasting_until(scenario, start + min(length, 2.5) + _AFTERWARDS), words


def _with_mishap(
    scenario: Scenario, dice: _Dice, kind: str, start: float, size: float
) -> tuple[Scenario, str]:
    """Add something that changes the forces on the vehicle for the rest of the flight."""
    rotor, end, words = 1 + dice.below(6), start + _TO_LAND, f"at {start:g} s"
    if kind == "rotor_stop":
        scenario = replace(scenario, rotor_stop=RotorStop(rotor, start))
    elif kind == "weak_rotor":  # a third of them are weak from the start
        weak = WeakRotor(rotor, dice.between(*_WEAK_SHARES), 0.0 if dice.chance(1 / 3) else start)
        scenario = replace(scenario, weak_rotor=weak)
        words = f"at {weak.time:g} s, to {weak.share:.0%}"
    elif kind == "battery_fade":
        length = dice.length(*_FADE_TIMES)
        scenario, end = _faulted(scenario, battery_fade=((start, length),)), start + length
        words += f" over {length:g} s"
    else:  # along the normal of the wall, where there is one
        force = round(dice.between(*_UNFELT_FORCES) * size * (1 if dice.chance(0.5) else -1), 4)
        push = Push((start, start + dice.between(0.2, 1.0)), (ZERO, (force, 0.0, 0.0)))
        scenario, end = replace(scenario, unfelt_push=push), start + _AFTERWARDS
        words += f" of {force:g} N"
    return _lasting_until(scenario, end), words


def _set_up_wrongly(scenario: Scenario, dice: _Dice, kind: str) -> tuple[Scenario, str]:
    """Add a fault that is there before the vehicle arms."""
    if kind == "steep_slope":
        slope = dice.between(*_STEEP_SLOPES)
        return _faulted(scenario, slope_deg=slope), f"of {slope:g}°"
    if kind == "imu_turned_deg":  # mostly about z, which does not show at rest
        roll = 180.0 if dice.chance(0.25) else 0.0
        turn = roll, 0.0, 45.0 * (1 + dice.below(7))
        return _faulted(scenario, imu_turned_deg=turn), f"by {turn[0]:g}, 0, {turn[2]:g}"
    if kind == "motors_swapped":
        one = 1 + dice.below(6)
        pair = one, 1 + (one + dice.below(5)) % 6
        return _faulted(scenario, motors_swapped=True, swapped_rotors=pair), str(pair)
    return _faulted(scenario, **{kind: True}), ""


def _faulted(scenario: Scenario, **faults: Any) -> Scenario:
    return replace(scenario, faults=replace(scenario.faults, **faults))


def _lasting_until(scenario: Scenario, time: float) -> Scenario:
    return replace(scenario, duration=round(max(scenario.duration, time), 2))
