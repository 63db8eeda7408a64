"""Flying gains in simulation: a hover, a push, a figure of eight, and a stopped rotor."""

from dataclasses import replace
from typing import Any

from tingh_control.analysis.flight_run import fly
from tingh_control.commissioning.tuning.design import JITTER, design
from tingh_control.model.airframe import GRAVITY, Airframe
from tingh_control.model.vectors import ZERO
from tingh_control.settings.scenario import Push, ReferenceSpec, RotorStop, Scenario, SwaySpec
from tingh_control.settings.schema import Settings
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED

Trial = dict[str, Any]
FIGURES = {
    "hover_rms": ("Hover: position error, RMS", "mm", 1e3),
    "hover_tilt_deg": ("Hover: largest tilt", "°", 1.0),
    "rotor_jitter": ("Hover: rotor jitter", "Hz", 1.0),
    "shove_max": ("A sudden push: largest position error", "mm", 1e3),
    "eight_rms": ("A figure of eight: position error, RMS", "mm", 1e3),
    "rotor_stop_tilt_deg": ("A stopped rotor: largest tilt", "°", 1.0),
}
"""Label, display unit and the factor to it."""
_TRIES = 6  # under vibration, slow motors take four: the linear model lacks a part of the jitter
_WORST = 0.5  # m


def trial(settings: Settings) -> Trial:
    """Return the first outcome that is a failure, or else `COMPLETED`, and the `FIGURES`."""
    geofence = replace(settings.supervisor, geofence_min=(-9.0,) * 3, geofence_max=(9.0,) * 3)
    settings, force = (
        replace(settings, supervisor=geofence),
        (0.0, 0.15 * GRAVITY * settings.airframe.mass, 0.0),
    )
    climb = ReferenceSpec((0.0, 3.0), (ZERO, (0.0, 0.0, 1.0)))
    hover = Scenario(duration=14.0, measured_from=6.0, reference=climb)
    sway = SwaySpec(3.0, 21.0, (1.0, 0.4, 0.0), (8.0, 4.0, 8.0))
    flights = (
        hover,
        replace(hover, duration=10.0, unfelt_push=Push((6.5, 6.7), (ZERO, force))),
        replace(hover, reference=replace(climb, sway=sway)),
    )
    still, shoved, moving = flown = [fly(Experiment(settings, scenario)) for scenario in flights]
    failures = [kpis["outcome"] for kpis in flown if kpis["outcome"] != COMPLETED]
    failures += [
        f"strayed by over {_WORST} m" for kpis in flown if (kpis["position_max"] or 0) > _WORST
    ]
    # This flight is shown but not judged, since some airframes cannot land on five with any gains.
    on_five = fly(Experiment(settings, replace(hover, rotor_stop=RotorStop(1, 6.5))))
    return {
        "outcome": [*failures, COMPLETED][0],
        "hover_rms": still["position_rms"],
        "hover_tilt_deg": still["tilt_max_deg"],
        "rotor_jitter": still["rotor_jitter"],
        "shove_max": shoved["position_max"],
        "eight_rms": moving["position_rms"],
        "rotor_stop_tilt_deg": on_five["tilt_max_deg"],
    }


def tune(settings: Settings) -> tuple[Settings, Trial]:
    """Design and fly. If the rotors shake more than the model said, do so again for less."""
    allowed, bound = 0.93 * JITTER, JITTER * Airframe(settings.airframe).hover_speed
    for _ in range(_TRIES):
        tuned = design(settings, allowed)
        flown = trial(tuned)
        if flown["outcome"] != COMPLETED or flown["rotor_jitter"] <= bound:
            return tuned, flown
        allowed *= 0.9 * bound / flown["rotor_jitter"]
    return tuned, flown | {"outcome": f"the rotors' jitter stays above {bound:.2g} Hz"}
