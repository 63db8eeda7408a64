"""Fitting the vehicle's model to its motion."""

from collections.abc import Callable
from math import degrees, exp
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tingh_control.commissioning.identification.discrepancy import Discrepancy, error_terms
from tingh_control.commissioning.identification.findings import (
    NOT_EXCITED,
    Findings,
    Trace,
    covariance,
)
from tingh_control.commissioning.identification.motion import Motion, Smoother, fitted_part
from tingh_control.commissioning.identification.recording import Series
from tingh_control.commissioning.identification.vehicle_model import Values, VehicleModel, unknowns
from tingh_control.model.airframe import GRAVITY
from tingh_control.settings.schema import Settings

# By axis: its label, and the width of its smoothing in seconds. MoCap is best along z.
_AXES = {
    "specific force x (m/s²)": 0.08,
    "specific force y (m/s²)": 0.08,
    "specific force z (m/s²)": 0.035,
    "roll acceleration (rad/s²)": 0.045,
    "pitch acceleration (rad/s²)": 0.045,
    "yaw acceleration (rad/s²)": 0.06,
}
_OVERLAP = 3.5  # smoothed samples that hold one independent value
_NUDGE = 1e-6  # of an unknown's prior, for its derivative
_MISFIT = 0.15  # of gravity, in the lift


class Result(NamedTuple):
    """How a key follows from the unknowns. Its interval is widened by the method's own error, and
    must be within `widest`; each is a share of the value, plus a size in the key's unit."""

    of: Callable[[Values], Any]
    method: tuple[float, float]
    widest: tuple[float, float]


def _results(settings: Settings) -> dict[str, Result]:
    arm = settings.airframe.arm_length
    results = {
        "airframe.thrust_coefficient": Result(lambda v: exp(v["log_thrust"]), (0.005, 0), (0.1, 0)),
        "airframe.torque_coefficient": Result(
            lambda v: exp(v["log_thrust"]) * v["drag_arm"], (0.1, 0), (0.4, 0)
        ),
        "airframe.inertia": Result(lambda v: np.exp(v["log_inertia"]), (0.02, 0), (0.2, 0)),
        "airframe.rotor_inertia": Result(
            lambda v: v["rotor_inertia"], (0.1, 0), (0.5, 0.2 * settings.airframe.rotor_inertia)
        ),
        "flaws.centre_of_mass": Result(lambda v: v["centre"], (0, 0.002 * arm), (0, 0.06 * arm)),
        "flaws.rotor_shares": Result(
            lambda v: v["shares"] / v["shares"].mean(), (0, 0.003), (0, 0.045)
        ),
        "flaws.servo_zero_deg": Result(lambda v: degrees(v["servo_zero"]), (0, 0.4), (0, 2.0)),
        "motor.delay": Result(lambda v: v["motor_delay"], (0, 0.003), (0, 0.012)),
        "motor.time_constant": Result(lambda v: v["motor_lag"], (0.05, 0.002), (0.1, 0.012)),
        "motor": Result(lambda v: v["motor_delay"] + v["motor_lag"], (0.02, 0.002), (0.1, 0.012)),
        "servo.delay": Result(lambda v: v["servo_delay"], (0, 0.004), (0, 0.015)),
        "servo.time_constant": Result(lambda v: v["servo_lag"], (0.03, 0.003), (0.1, 0.015)),
        "servo": Result(lambda v: v["servo_delay"] + v["servo_lag"], (0.02, 0.003), (0.1, 0.015)),
        "aerodynamics.rotor_drag": Result(lambda v: v["rotor_drag"], (0.03, 0), (0.5, 0)),
        "aerodynamics.flapping": Result(lambda v: v["flapping"], (0.05, 0), (0.5, 0)),
        "aerodynamics.frame_drag": Result(lambda v: v["frame_drag"], (0.05, 0), (0.4, 0)),
    }
    has_servo = not settings.servo.is_fixed
    return {key: each for key, each in results.items() if has_servo or not key.startswith("servo")}


def keys_of(settings: Settings) -> list[str]:
    """Return the keys that the fit may find."""
    return [key for key in _results(settings) if "." in key]


class Fit:
    """The most probable unknowns, given smoothed accelerations and weak priors.

    `x` holds them all in one vector, each as its distance from the prior in standard deviations.
    """

    def __init__(
        self, settings: Settings, motion: Motion, commands: Series, is_usable: Any
    ) -> None:
        self._model = VehicleModel(settings, motion, commands)
        self._motion, self._cant = motion, commands.held(motion.times)[:, 6]
        self._unknowns = unknowns(settings)
        self._smoothers = [Smoother(width, is_usable) for width in _AXES.values()]
        instants = np.concatenate([smooth.instants for smooth in self._smoothers])
        self._axis = np.repeat(range(6), [smooth.instants.size for smooth in self._smoothers])
        self._times, self._is_fitted = motion.times[instants], instants < fitted_part(is_usable)
        self._measured = self._smoothed(np.hstack([motion.force, motion.spin]))
        sizes = [np.size(unknown.mean) for unknown in self._unknowns.values()]
        self._ends = np.cumsum(sizes)
        self._mean = np.hstack([unknown.mean for unknown in self._unknowns.values()])
        self._spread, *bounds = np.repeat([u[1:] for u in self._unknowns.values()], sizes, axis=0).T
        self._bounds = [(bound - self._mean) / self._spread for bound in bounds]
        self.x = np.zeros(self._mean.size)

    def solve(self) -> Any:
        """Fit, and return the covariance of `x` at 95%.

        Each round weighs by the errors of the one before. From the second on, the model may be
        wrong by as much as the residuals show: see `Discrepancy`.
        """
        weights = self._weights()
        jacobian, residuals = self._minimise(weights, np.zeros((weights.size, 0)), 3e-2)
        discrepancy = self._discrepancy()
        for tolerance in (1e-2, 1e-3):
            weights = self._weights()
            discrepancy.learn(
                weights, weights[:, None] * jacobian, weights * (residuals - jacobian @ self.x)
            )
            terms = discrepancy.columns(weights)
            jacobian, residuals = self._minimise(weights, terms, tolerance)
        design = np.hstack([weights[:, None] * jacobian, terms])
        left = weights * residuals - terms @ (_mixer(terms) @ (weights * residuals))
        whole = covariance(design, left, self._times[self._is_fitted], True)
        # So many terms also absorb a part of the noise, and the scatter that is left is too small.
        whole += 1.96**2 * np.linalg.inv(design.T @ design + np.eye(design.shape[1]))
        return whole[: self.x.size, : self.x.size]

    def _minimise(self, weights: Any, terms: Any, tolerance: float) -> tuple[Any, Any]:
        """Improve `x`, with the best mix of some terms. Return the plain Jacobian and residuals."""
        mixer = _mixer(terms)
        slopes: list[Any] = []

        def missed(x: Any) -> Any:
            return (self._predicted(x) - self._measured)[self._is_fitted]

        def costs(weighted: Any, x: Any) -> Any:
            mix = mixer @ weighted
            return np.concatenate([weighted - terms @ mix, mix, x])

        def jacobian(x: Any) -> Any:
            here, units = missed(x), np.eye(x.size)
            slopes[:] = [(missed(x + _NUDGE * unit) - here) / _NUDGE for unit in units]
            return costs(weights[:, None] * np.transpose(slopes), units)

        self.x = least_squares(
            lambda x: costs(weights * missed(x), x),
            self.x,
            jacobian,
            self._bounds,
            ftol=tolerance,
            max_nfev=8,
            tr_solver="exact",
        ).x
        return np.transpose(slopes), missed(self.x)

    def _discrepancy(self) -> Discrepancy:
        predicted, terms, excitations = self._model.accelerations(self.values(self.x)), [], []
        for axis, smooth in enumerate(self._smoothers):
            is_fitted = self._is_fitted[self._axis == axis]
            terms.append(smooth(error_terms(self._motion, predicted, self._cant, axis))[is_fitted])
            excitations.append(smooth(predicted[:, axis])[is_fitted].std())
        return Discrepancy(terms, excitations)

    def values(self, x: Any) -> Values:
        """Return the unknowns by name."""
        parts = np.split(self._mean + self._spread * x, self._ends[:-1])
        return {name: p if p.size > 1 else float(p[0]) for name, p in zip(self._unknowns, parts)}

    def traces(self) -> list[Trace]:
        """Return each axis on the part that was kept out."""
        curves = self._times, self._measured, self._predicted(self.x), self._predicted(0.0 * self.x)
        return [
            Trace(label, *(curve[(self._axis == axis) & ~self._is_fitted] for curve in curves))
            for axis, label in enumerate(_AXES)
        ]

    def _smoothed(self, accelerations: Any) -> Any:
        columns = np.ascontiguousarray(accelerations.T)
        return np.concatenate([smooth(column) for smooth, column in zip(self._smoothers, columns)])

    def _predicted(self, x: Any) -> Any:
        return self._smoothed(self._model.accelerations(self.values(x)))

    def _weights(self) -> Any:
        """Each axis counts by its errors, and a bump or a gust counts less."""
        missed = np.abs(self._predicted(self.x) - self._measured)[self._is_fitted]
        axes = self._axis[self._is_fitted]
        usual = np.array([1.5 * np.median(missed[axes == axis]) + 1e-4 for axis in range(6)])[axes]
        return 1.0 / (np.sqrt(_OVERLAP) * np.maximum(usual, missed / 3.0))


def _mixer(terms: Any) -> Any:
    """Return the matrix from residuals to the most probable mix of terms with unit priors."""
    return np.linalg.solve(terms.T @ terms + np.eye(terms.shape[1]), terms.T)


def find_dynamics(fit: Fit, settings: Settings, findings: Findings) -> None:
    """Solve, and keep what is known well enough."""
    spread, results, keys = fit.solve(), _results(settings), keys_of(settings)
    findings.traces[:0] = traces = fit.traces()
    if np.sqrt(np.mean((traces[2].fitted - traces[2].measured) ** 2)) > _MISFIT * GRAVITY:
        findings.leave(keys, "the commands do not explain the motion: check the mass and geometry")
        return

    def outputs(x: Any) -> Any:
        named = fit.values(x)
        return np.hstack([result.of(named) for result in results.values()])

    values = outputs(fit.x)
    slopes = np.column_stack(
        [(outputs(fit.x + 1e-5 * unit) - values) / 1e-5 for unit in np.eye(fit.x.size)]
    )
    spread = slopes @ spread @ slopes.T
    owners = np.array(
        [k for k, r in results.items() for _ in np.atleast_1d(r.of(fit.values(fit.x)))]
    )
    sizes, late = np.sqrt(np.diag(spread)), findings.intervals.get("mocap.latency", 0.0)
    found = {}
    for key, (_, method, widest) in results.items():
        own = owners == key
        interval = np.hypot(sizes[own], method[0] * np.abs(values[own]) + method[1])
        interval = np.hypot(interval, late * (key in ("motor", "servo") or key.endswith("delay")))
        found[key] = values[own], interval, widest[0] * np.abs(values[own]) + widest[1]
        alike = np.abs(spread[own]) / np.outer(sizes[own], sizes) * (np.isin(owners, keys) & ~own)
        why = [
            f"it cannot be told from {owners[r.argmax()]}" if r.max() > 0.8 else NOT_EXCITED
            for r in alike
        ]
        if key in keys:
            findings.add(key, *found[key], why)
    for actuator in (key for key in results if key not in keys):
        _keep_the_sum(actuator, *found[actuator], findings)


def _keep_the_sum(
    actuator: str, total: Any, interval: Any, widest: Any, findings: Findings
) -> None:
    """A loop feels mostly the sum of delay and lag. If only that is known, the lag takes it up."""
    delay, lag = f"{actuator}.delay", f"{actuator}.time_constant"
    if delay in findings.values and lag in findings.values:
        return
    if interval[0] > widest[0]:
        findings.leave([delay, lag], NOT_EXCITED)
        return
    findings.left.pop(lag, None)
    known = f"together they are {1e3 * total[0]:.0f} ± {1e3 * interval[0]:.0f} ms"
    findings.leave([delay], f"it cannot be told from {lag}, which takes up its error; {known}")
    findings.add(lag, total - findings.before[delay], np.hypot(interval, 0.5 * total), np.inf)
