"""The stiffest gains that keep stated margins, and a bound on the rotors' jitter."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import minimize

from tingh_control.commissioning.tuning.loop import (
    LOOPS,
    AxisGains,
    Figures,
    Loop,
    hover_cant,
    loops_of,
)
from tingh_control.control.gain_schedule import wall_gains
from tingh_control.model.airframe import Airframe
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed
from tingh_control.settings.schema import ContactSettings, SelectorSettings, Settings
from tingh_control.settings.sizing import rounded, sized_defaults

PHASE_MARGIN_DEG, DELAY_MARGIN, DELAY_MARGIN_AFTER_A_LOSS = 35.0, 0.045, 0.02
JITTER = 0.024
"""Of the rotors' speed in hover, RMS from one sample to the next."""

_SENSITIVITY, _SPARE = 1.9, 1.02  # the largest peak; and by how much each margin is passed
_JITTER_SHARES = {"lateral": 0.45, "vertical": 0.12, "tilt": 0.28, "yaw": 0.15}  # of its square
_DAMPING = 0.6  # of critical, in position: along the normal of a wall nothing else acts
_DISTURBANCE = 0.4  # m/s², or rad/s² at the end of an arm
_SENSOR_JITTER = 0.3  # of the bound, that the force sensor's noise may cause
# On p, d, the observer and the smoothing.
_BOUNDS = np.log([(1.0, 400.0), (1.0, 40.0), (0.2, 10.0), (0.002, 0.12)])


def design(settings: Settings, jitter: float) -> Settings:
    """Return the settings with new gains and filters."""
    settings = changed(
        to_size(settings), {"wrench_filter.cutoff_hz": _cutoff(settings, jitter)}, "tuning"
    )
    gains: dict[int, AxisGains] = {}
    for key, names in (
        ("jerk_density", ("lateral", "vertical")),
        ("angular_jerk_density", ("tilt", "yaw")),
    ):
        tried = []
        for density in _densities(settings, key):
            candidate = changed(settings, {f"estimator.{key}": rounded(density)}, "tuning")
            found = {name: _Search(candidate, name, jitter).best() for name in names}
            tried.append((sum(cost for cost, _ in found.values()), candidate, found))
        cost, settings, found = min(tried, key=lambda each: each[0])
        if not np.isfinite(cost):
            name = next(name for name in names if not np.isfinite(found[name][0]))
            raise TinghError(
                f"no gains keep the {name} loop's margins and the bound on jitter: check "
                "motor.delay, motor.time_constant, mocap.latency and the sensors' variances"
            )
        gains |= {axis: found[name][1] for name in names for axis in LOOPS[name]}
    linear, angular = (
        list(zip(*(gains[axis] for axis in axes))) for axes in ((0, 1, 2), (3, 4, 5))
    )
    keys = ["position_p", "position_d", "position_i", "force_observer", "force_smoothing"]
    keys += ["attitude_p", "attitude_d", "attitude_i", "moment_observer"]
    settings = changed(
        settings, {f"gains.{k}": v for k, v in zip(keys, linear + angular)}, "tuning"
    )
    return replace(settings, contact=_near_a_wall(settings, gains))


def to_size(settings: Settings) -> Settings:
    """Return the settings with the selector's margins scaled, where they are still the paper's.

    A file that has `paper` as its base inherits that vehicle's margin, whatever its own size.
    """
    scaled = {
        key: value
        for key, value in sized_defaults(settings.airframe).items()
        for group, name in [key.split(".")]
        if group == "selector"
        and getattr(settings.selector, name) == getattr(SelectorSettings, name)
    }
    return changed(settings, scaled, "tuning")


def _cutoff(settings: Settings, jitter: float) -> float:
    """Return the corner of the force sensor's filter in Hz."""
    noise = np.sqrt(np.mean(settings.force_sensor.variance)) / settings.airframe.mass
    step = _SENSOR_JITTER * jitter / (2.0 * noise * _shaking(settings)[0] + 1e-12)  # in one sample
    cutoff = -np.log(1.0 - min(step, 0.999)) * settings.mocap.rate / (2.0 * np.pi)
    return float(f"{np.clip(cutoff, 1.5, 10.0):.2g}")


def _densities(settings: Settings, key: str) -> list[float]:
    """The pose filter's bandwidth goes with the sixth root of this over the poses' variance."""
    mocap = settings.mocap
    usual = (
        1.7e7 * np.mean(mocap.position_variance[:2])
        if key == "jerk_density"
        else 9e4 * np.mean(mocap.attitude_variance_deg2)
    )
    factors = (1.0, 10.0) if settings.imu.enabled else (0.1, 1.0, 10.0)
    return [float(np.clip(usual * factor, 1e-3, 1e5)) for factor in factors]


def _shaking(settings: Settings) -> Any:
    """Return by axis the RMS share by which a unit acceleration changes the rotors' speeds."""
    airframe, cant = Airframe(settings.airframe), hover_cant(settings)
    squares = np.linalg.pinv(airframe.allocation_matrix(cant)) * (
        *[airframe.mass] * 3,
        *airframe.inertia,
    )
    return np.sqrt(np.mean(squares**2, axis=0)) / (2.0 * airframe.hover_speed**2)


def _shortfalls(figures: list[Figures]) -> list[float]:
    """Return by what share each margin is missed; below zero, it is kept."""
    whole = figures[0]
    return [
        _SPARE - whole.phase_margin_deg / PHASE_MARGIN_DEG,
        _SPARE - whole.delay_margin / DELAY_MARGIN,
        _SPARE - min(each.delay_margin for each in figures) / DELAY_MARGIN_AFTER_A_LOSS,
        min(whole.sensitivity / _SENSITIVITY - 1.0, 3.0),
    ]


class _Search:
    """Minimises one loop's error under a disturbance and its own noise."""

    def __init__(self, settings: Settings, name: str, jitter: float) -> None:
        axes, shaking = LOOPS[name], _shaking(settings)
        self._loops: list[list[Loop]] = [loops_of(settings, axis) for axis in axes]
        self._shaking = shaking[list(axes)] / (jitter * np.sqrt(_JITTER_SHARES[name]))
        self._disturbance = _DISTURBANCE / (1.0 if axes[0] < 3 else settings.airframe.arm_length)
        self._least_damping = _DAMPING if axes[0] < 3 else 0.0
        self._rejects = settings.controller.reject_disturbances
        self._smooths = self._rejects and name == "lateral"

    def best(self) -> tuple[float, AxisGains]:
        """Return the logarithm of the error, infinite if no gains will do, and the gains."""
        size = 3 + self._smooths
        starts = [np.log([w * w, 1.7 * w, 0.4 * w, 0.03])[:size] for w in np.geomspace(1.0, 8.0, 7)]
        x = min(starts, key=self._cost)
        for spread in (0.4, 0.1):
            simplex = np.clip(
                x + np.vstack([np.zeros(size), spread * np.eye(size)]), *_BOUNDS[:size].T
            )
            options = {"initial_simplex": simplex, "xatol": 0.02, "fatol": 0.003, "maxfev": 150}
            x = minimize(
                self._cost, x, method="Nelder-Mead", bounds=_BOUNDS[:size], options=options
            ).x
        gains = AxisGains(*(float(f"{value:.3g}") for value in self._gains(x)))
        error, missed = self._judged(gains)
        return error if missed < _SPARE - 1.0 else np.inf, gains

    def _gains(self, x: Any) -> AxisGains:
        p, d, observer, *smoothing = np.exp(x).tolist()
        if self._rejects:  # the observer does the integral's work
            return AxisGains(p, d, 0.08 * p, observer, sum(smoothing))
        return AxisGains(p, d, min(0.05 * p * observer, 0.3 * p * d, 500.0), observer, 0.0)

    def _judged(self, gains: AxisGains) -> tuple[float, float]:
        figures = [[loop.figures(gains) for loop in cases] for cases in self._loops]
        jitter = np.linalg.norm(self._shaking * [each[0].jitter for each in figures])
        missed = [min(jitter - 1.0, 3.0), *(part for each in figures for part in _shortfalls(each))]
        missed.append(self._least_damping - 0.5 * gains.d / gains.p**0.5)
        error = sum(
            np.hypot(self._disturbance * each[0].yielding, each[0].wander) for each in figures
        )
        return float(np.log(min(error, 1e3))), float(sum(max(part, 0.0) for part in missed))

    def _cost(self, x: Any) -> float:
        error, missed = self._judged(self._gains(x))
        return error + 15.0 * missed


def _near_a_wall(settings: Settings, gains: dict[int, AxisGains]) -> ContactSettings:
    """Lower the bandwidths that gains are raised to there, until the margins nearly hold."""
    found = []
    for default, axes in (
        (ContactSettings.position_bandwidth, (0, 1, 2)),
        (ContactSettings.attitude_bandwidth, (3, 4, 5)),
    ):
        loops = {axis: loops_of(settings, axis) for axis in axes}
        for w in np.arange(default, -0.1, -0.5).tolist():
            raised = {a: AxisGains(*map(max, gains[a], (*wall_gains(w), 0.0, 0.0))) for a in axes}
            figures = [[loop.figures(raised[a]) for loop in loops[a]] for a in axes]
            if max(max(_shortfalls(each)) for each in figures) < 0.15:
                break
        found.append(w)
    return replace(settings.contact, position_bandwidth=found[0], attitude_bandwidth=found[1])
