"""One axis of the controller around hover, as a linear system."""

from functools import lru_cache
from math import degrees, inf, pi, radians
from typing import Any, NamedTuple

import numpy as np

from tingh_control.commissioning.tuning.responses import estimator_response, frequencies
from tingh_control.control.look_ahead import POSITION_SHARE, LookAhead
from tingh_control.estimation.wrench_filter import observer_bandwidth
from tingh_control.model.branches import safe_branch
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import clamp
from tingh_control.settings.schema import Gains, Settings

LOOPS = {"lateral": (0, 1), "vertical": (2,), "tilt": (3, 4), "yaw": (5,)}
"""The axes of each: x, y, z, roll, pitch and yaw."""
_SLOW = 0.5  # rad/s: a disturbance is taken as steady below this
_LEAST_CANT = 8.0  # degrees: about what the selector's margins ask for in a hover


@lru_cache(maxsize=1)
def hover_cant(settings: Settings) -> float:
    """Return the cant angle in radians at which a noisy vehicle hovers."""
    safe, servo = safe_branch(lut_for(settings), settings.selector), settings.servo
    calm = settings.selector.smoothing_tilt_deg if settings.motor.time_constant else 0.0
    flat, start = degrees(safe.lut.airframe.flat_angle), degrees(safe.start)
    tilt = max(calm, abs(start - flat) + _LEAST_CANT)
    return radians(clamp(flat + safe.direction * tilt, servo.min_deg, servo.max_deg))


class AxisGains(NamedTuple):
    """One axis's part of `Gains`."""

    p: float
    d: float
    i: float
    observer: float
    smoothing: float

    @classmethod
    def of(cls, g: Gains, axis: int) -> "AxisGains":
        """Take them out."""
        linear = g.position_p, g.position_d, g.position_i, g.force_observer, g.force_smoothing
        angular = g.attitude_p, g.attitude_d, g.attitude_i, g.moment_observer, (0.0,) * 3
        return cls(*(values[axis % 3] for values in (linear if axis < 3 else angular)))


class Figures(NamedTuple):
    """The margins are zero for an unstable loop. The rest are RMS, in the axis's own units."""

    phase_margin_deg: float
    delay_margin: float
    """Seconds more from the command to the actuators at which the loop oscillates."""
    sensitivity: float
    """The peak of 1 / |1 + L|."""
    yielding: float
    """Error for a slow disturbance of unit acceleration."""
    wander: float
    """Error from the sensors' noise."""
    jitter: float
    """Change of the commanded acceleration from sample to sample, from that noise."""


class Loop:
    """With G the motors' answer to a command u, and x̂ and v̂ the estimate:

    a = v̂ (1 − z⁻¹) / dt − G u,    D = Q a                    the disturbance, by the observers
    u = −S [(K_p + K_i / s)(x̂ + T v̂) + K_d (v̂ + T (G u + D)) + D]

    where T looks ahead, and S smooths. `uses_imu` and `uses_sensor` say which inputs are alive.
    """

    def __init__(self, settings: Settings, axis: int, uses_imu: bool, uses_sensor: bool) -> None:
        motor, options, filtering = settings.motor, settings.controller, settings.wrench_filter
        self._dt = dt = 1.0 / settings.mocap.rate
        self._w = w = frequencies(settings.mocap.rate)
        self._s, self._back = s, back = 1j * w, np.exp(-1j * w * dt)
        self._shares = np.gradient(w) * dt / pi  # of a white noise's variance
        self._slow = np.gradient(w) * 2.0 * _SLOW / pi / (w**2 + _SLOW**2)  # of a disturbance's
        self._motors = (
            (1 - back) / (s * dt) * np.exp(-s * motor.delay) / (1 + s * motor.time_constant)
        )
        self._modelled = self._motors * np.exp(-0.5 * s * dt)
        self._estimate = estimator_response(settings, axis, uses_imu)
        self._rejects = options.reject_disturbances
        self._smoothing_share = LookAhead(settings).smoothing_share(hover_cant(settings))
        self._lag = (motor.delay + motor.time_constant) * (POSITION_SHARE if axis < 3 else 1.0)
        is_cancelled = options.compensate_force if axis < 3 else options.compensate_moment
        from_sensor = 1.0 if is_cancelled and uses_sensor else 0.0
        from_observer = 1.0 if is_cancelled and not uses_sensor else 0.0
        self._observed = back * self._low_pass(observer_bandwidth(settings)) * from_observer
        sensor, frame = settings.force_sensor, settings.airframe
        variance = sensor.variance[axis] if axis < 3 else sensor.moment_variance
        kept = np.exp(-2.0 * pi * filtering.cutoff_hz * dt) if filtering.low_pass else 0.0
        size = variance**0.5 / (frame.mass if axis < 3 else frame.inertia[axis - 3])
        self._sensor_noise = size * (1 - kept) / (1 - kept * back) * from_sensor

    def figures(self, gains: AxisGains) -> Figures:
        """Close the loop."""
        s, back, dt, estimate = self._s, self._back, self._dt, self._estimate
        p, d, i, observer, smoothing = gains
        rejects, smoothing = self._rejects, smoothing * self._smoothing_share * self._rejects
        ahead, fast = (self._lag + smoothing) * rejects, self._low_pass(observer * rejects)
        smooth = dt / (dt + smoothing * (1 - back))
        learnt = smooth * (1 + d * ahead) * (self._observed + fast * (1 - self._observed))
        on_value = smooth * (p + i * dt / (1 - back))
        on_rate = on_value * ahead + smooth * d + learnt * (1 - back) / dt
        own = 1 + (smooth * d * ahead - learnt) * self._modelled
        loop = (on_value * estimate.value + on_rate * estimate.rate) * self._motors / (own * s * s)
        closed = own * (1 + loop)
        # By the argument principle: no root is unstable if this does not wind round zero.
        winding = np.unwrap(np.angle(closed * (s / (s + 1)) ** (3 if i else 2)))
        crossings = np.flatnonzero(np.diff(np.abs(loop) > 1.0))
        if abs(winding[-1]) > pi or not crossings.size:
            return Figures(0.0, 0.0, inf, inf, inf, inf)
        sizes, turns = np.log(np.abs(loop)), np.angle(-loop)
        share = sizes[crossings] / (sizes[crossings] - sizes[crossings + 1])
        step = np.angle(loop[crossings + 1] / loop[crossings])
        phases = (turns[crossings] + share * step) % (2.0 * pi)
        rates = self._w[crossings] + share * (self._w[crossings + 1] - self._w[crossings])
        noises = [on_value * value + on_rate * rate for value, rate in estimate.noises]
        noises.append(smooth * (1 + d * ahead) * (1 - fast) * self._sensor_noise)
        command = self._shares * sum(np.abs(noise) ** 2 for noise in noises) / np.abs(closed) ** 2
        return Figures(
            float(np.degrees(np.minimum(phases, 2.0 * pi - phases).min())),
            float((phases / rates).min()),
            float(1.0 / np.abs(1 + loop).min()),
            float(np.sqrt(self._slow @ np.abs(s * s * (1 + loop)) ** -2.0)),
            float(np.sqrt(command @ np.abs(self._motors / (s * s)) ** 2)),
            float(np.sqrt(command @ np.abs(1 - back) ** 2)),
        )

    def _low_pass(self, bandwidth: float) -> Any:
        return bandwidth * self._dt / (1 + bandwidth * self._dt - self._back)


def loops_of(settings: Settings, axis: int) -> list[Loop]:
    """Return the loop with all its inputs, and then without each that it can do without."""
    has_imu, has_sensor = settings.imu.enabled, settings.wrench_filter.source == "sensor"
    cases = [(has_imu, has_sensor)] + ([(False, has_sensor)] if has_imu else [])
    cases += [(has_imu, False)] * (has_sensor and settings.wrench_filter.fallback)
    return [Loop(settings, axis, *case) for case in cases]


def margins(settings: Settings) -> dict[str, dict[str, float]]:
    """Return each loop's least margins, and its delay margin when an input has been lost."""
    found = {}
    for name, axes in LOOPS.items():
        cases = [
            [loop.figures(AxisGains.of(settings.gains, axis)) for loop in loops_of(settings, axis)]
            for axis in axes
        ]
        found[name] = {
            "phase_margin_deg": min(each[0].phase_margin_deg for each in cases),
            "delay_margin": min(each[0].delay_margin for each in cases),
            "delay_margin_after_a_loss": min(f.delay_margin for each in cases for f in each),
        }
    return found
