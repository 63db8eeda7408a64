"""The limits that the manual states. Only its scenario decides whether a flight is beyond one."""

from collections.abc import Callable
from dataclasses import replace
from operator import gt
from typing import Any, NamedTuple

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.vectors import ZERO, norm
from tingh_control.settings.scenario import Faults
from tingh_control.sim.direct import Experiment
from tingh_control.sim.pushing import Pushing
from tingh_control.studies.fault_expectations import FORCE_LOSSES, IMU_LOSSES, MOCAP_LOSSES

_ON_FIVE, _ON_SIX = (3.0, 0.15), (5.0, 0.3)  # m/s of wind, and a push as a share of the weight
_STRONG_DRAG, _STRONG_PUSH = 0.3, 0.5  # of the weight
_SMALL_STEP = 0.1  # s
_LANDING = 8.0  # s from a rotor's stop to the ground, a retreat from a wall included
_RECOVERY = 1.0  # s after a sensor's fault
_WRONG_READINGS = ("force_reversed", "force_numb", "servo_reading_frozen")
_CARRIED_AWAY = ("strayed", "unsettled")
_IN_THE_AIR = ("crashed", "upset", *_CARRIED_AWAY)


class Limit(NamedTuple):
    """It excuses these kinds of failure, and only in a flight that goes well without its fault."""

    words: str
    is_passed_by: Callable[[Experiment], bool]
    faults: tuple[str, ...]
    """The keys of the scenario, or of its `faults`, that hold the fault."""
    kinds: tuple[str, ...] = _IN_THE_AIR

    def without_fault(self, flight: Experiment) -> Experiment:
        """Return the same flight, less the fault that this limit is about."""
        scenario = flight.scenario
        for key in self.faults:
            if hasattr(Faults, key):
                changes: dict[str, Any] = {
                    "faults": replace(scenario.faults, **{key: getattr(Faults, key)})
                }
            else:
                changes = {key: None}
            scenario = replace(scenario, **changes)
        return replace(flight, scenario=scenario)


def _is_miswired(flight: Experiment) -> bool:
    faults = flight.scenario.faults
    return faults.mocap_wrong_body or faults.servo_reversed or faults.motors_swapped


def _loads(flight: Experiment, start: float, length: float) -> tuple[float, float]:
    """Return the wind's speed, and the largest push in a span as a share of the weight."""
    scenario, weight = flight.scenario, GRAVITY * flight.settings.airframe.mass
    times = [start + 0.1 * n for n in range(round(10 * length))]
    given = [Pushing(push) for push in (scenario.push, scenario.unfelt_push) if push]
    pushes = (push.force_at(time) for push in given for time in times)
    wind = norm(scenario.wind.velocity) if scenario.wind else 0.0
    return wind, max(map(norm, pushes), default=0.0) / weight


def _spans(flight: Experiment, *keys: str) -> list[tuple[float, float]]:
    return [span for key in keys for span in getattr(flight.scenario.faults, key)]


def _is_pushed_on_five(flight: Experiment) -> bool:
    stop = flight.scenario.rotor_stop
    return stop is not None and any(map(gt, _loads(flight, stop.time, _LANDING), _ON_FIVE))


def _is_blinded_on_five(flight: Experiment) -> bool:
    stop = flight.scenario.rotor_stop
    return stop is not None and any(
        start - _LANDING < stop.time < start + length + _RECOVERY
        for start, length in _spans(flight, *MOCAP_LOSSES, *IMU_LOSSES, *FORCE_LOSSES)
    )


def _has_unchecked_imu(flight: Experiment) -> bool:
    return any(
        start - _RECOVERY < reversal < start + length
        for start, length in _spans(flight, *MOCAP_LOSSES)
        for reversal, _ in _spans(flight, "imu_reversed")
    )


def _has_hidden_step(flight: Experiment) -> bool:
    return any(
        start < time < start + length and step < _SMALL_STEP
        for start, length in _spans(flight, *MOCAP_LOSSES)
        for time, step in _spans(flight, "stamp_back")
    )


def _is_overloaded(flight: Experiment) -> bool:
    wind, push = _loads(flight, 0.0, flight.scenario.duration)
    airframe = Airframe(flight.settings.airframe)
    air = Aerodynamics(airframe, flight.settings.aerodynamics)
    drag = -air.wrench((wind, 0.0, 0.0), ZERO, 0.0, (airframe.hover_speed,) * 6)[0]
    is_dragged = drag * flight.settings.flaws.drag_scale > _STRONG_DRAG * airframe.weight
    return is_dragged or all(map(gt, (wind, push), _ON_SIX))


def _fails_under_a_push(flight: Experiment) -> bool:
    spans = _spans(flight, *_WRONG_READINGS)
    return any(_loads(flight, start, _LANDING)[1] > _STRONG_PUSH for start, _ in spans)


LIMITS = {
    "miswired": Limit(
        "MoCap's body, the motor order or the servo's direction is wrong",
        _is_miswired,
        ("mocap_wrong_body", "servo_reversed", "motors_swapped"),
        ("crashed", "upset"),
    ),
    "jam": Limit(
        "The servo jams", lambda flight: bool(flight.scenario.faults.servo_jam), ("servo_jam",)
    ),
    "pushed on five": Limit(
        "A rotor stops in over {:g} m/s of wind, or a push of over {:.0%} of the weight".format(
            *_ON_FIVE
        ),
        _is_pushed_on_five,
        ("rotor_stop",),
    ),
    "blinded on five": Limit(
        "A rotor stops, and a sensor fails before the vehicle is down",
        _is_blinded_on_five,
        ("rotor_stop",),
    ),
    "unchecked IMU": Limit(
        "The IMU turns wrong while MoCap is lost, or in the second before",
        _has_unchecked_imu,
        ("imu_reversed",),
    ),
    "hidden step": Limit(
        f"MoCap's clock steps back by under {_SMALL_STEP:g} s while it is lost",
        _has_hidden_step,
        ("stamp_back",),
    ),
    "overload": Limit(
        f"Wind whose drag is over {_STRONG_DRAG:.0%} of the weight, "
        + "or of over {:g} m/s with a push of over {:.0%}".format(*_ON_SIX),
        _is_overloaded,
        ("wind",),
        _CARRIED_AWAY,
    ),
    "pushed hard": Limit(
        "The force or the servo's angle reads wrong, "
        f"under a push of over {_STRONG_PUSH:.0%} of the weight",
        _fails_under_a_push,
        _WRONG_READINGS,
        _CARRIED_AWAY,
    ),
}


def limit_passed(flight: Experiment) -> str:
    """Return the name of the first limit that a flight is beyond, or an empty string."""
    return next((name for name, limit in LIMITS.items() if limit.is_passed_by(flight)), "")
