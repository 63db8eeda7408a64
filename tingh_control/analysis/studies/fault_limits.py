"""The stated limits. Whether a flight is beyond one is told from its scenario alone."""

from collections.abc import Callable
from typing import NamedTuple

from tingh_control.model.airframe import GRAVITY
from tingh_control.model.vectors import norm
from tingh_control.sim.direct import Experiment

_WIND, _PUSH = 3.0, 0.15  # m/s, and a share of the weight, that five rotors hold
_LANDING = 8.0  # s from a rotor's stop to the ground, a retreat from a wall included
_RECOVERY = 1.0  # s after a sensor's fault
_IN_THE_AIR = ("crashed", "upset", "strayed", "unsettled")
_BLINDING = (
    *("mocap_gap", "mocap_zero", "mocap_nan", "mocap_jump", "mocap_frozen", "mocap_flip"),
    *("stamp_repeated", "imu_gap", "imu_frozen", "imu_reversed", "imu_rate_only"),
)


class Limit(NamedTuple):
    """It excuses these kinds of failure, and never a bad command."""

    words: str
    is_passed_by: Callable[[Experiment], bool]
    kinds: tuple[str, ...] = _IN_THE_AIR


def _is_miswired(flight: Experiment) -> bool:
    faults = flight.scenario.faults
    return faults.mocap_wrong_body or faults.servo_reversed or faults.motors_swapped


def _is_pushed_on_five(flight: Experiment) -> bool:
    scenario, most = flight.scenario, _PUSH * GRAVITY * flight.settings.airframe.mass
    if not (stop := scenario.rotor_stop):
        return False
    times = [stop.time + 0.1 * n for n in range(round(10 * _LANDING))]
    pushes = (push.at(t) for push in (scenario.push, scenario.unfelt_push) if push for t in times)
    is_windy = scenario.wind is not None and norm(scenario.wind.velocity) > _WIND
    return is_windy or any(norm(force) > most for force in pushes)


def _is_blinded_on_five(flight: Experiment) -> bool:
    stop, faults = flight.scenario.rotor_stop, flight.scenario.faults
    return stop is not None and any(
        start - _LANDING < stop.time < start + length + _RECOVERY
        for key in _BLINDING
        for start, length in getattr(faults, key)
    )


LIMITS = {
    "miswired": Limit(
        "MoCap's body, the motor order or the servo's direction is wrong",
        _is_miswired,
        ("crashed", "upset"),
    ),
    "jam": Limit("The servo jams", lambda flight: bool(flight.scenario.faults.servo_jam)),
    "pushed on five": Limit(
        f"A rotor stops in over {_WIND:g} m/s of wind, or a push of over {_PUSH:.0%} of the weight",
        _is_pushed_on_five,
    ),
    "blinded on five": Limit(
        "A rotor stops, and the IMU or MoCap fails before the vehicle is down", _is_blinded_on_five
    ),
}


def limit_passed(flight: Experiment) -> str:
    """Return the name of the first limit that a flight is beyond, or an empty string."""
    return next((name for name, limit in LIMITS.items() if limit.is_passed_by(flight)), "")
