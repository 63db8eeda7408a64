"""Kalman filters for coordinates, their rates and their accelerations."""

from tingh_control.model.vectors import ZERO, Vector

_LEAST_VARIANCE = 1e-12  # in the axis's unit, squared: a noiseless sensor must not divide by zero


class AxisFilter:
    """A Kalman filter for one coordinate, its rate and its acceleration, driven by white jerk.

    `density` is the jerk's spectral density, and the two noises are variances. The covariance's
    six entries are written out for speed: p stands for the value, v its rate, a its acceleration.
    """

    def __init__(self, density: float, value_noise: float, rate_noise: float) -> None:
        self._density = density
        self._value_noise = max(value_noise, _LEAST_VARIANCE)
        self._rate_noise = max(rate_noise, _LEAST_VARIANCE)
        self.reset(0.0, None)

    def reset(
        self, value: float, rate: float | None, variances: tuple[float, float] = (1.0, 1.0)
    ) -> None:
        """Start from one measurement. `variances` are those of the rate and the acceleration."""
        self.value, self.rate, self.acceleration = value, rate or 0.0, 0.0
        rate_variance = variances[0] if rate is None else self._rate_noise
        self._covariance = self._value_noise, 0.0, 0.0, rate_variance, 0.0, variances[1]

    def add_process_noise(
        self, dt: float, on_value: float, on_rate: float, on_acceleration: float
    ) -> None:
        """Before a step, add white noise of these densities to the change of each state."""
        pp, pv, pa, vv, va, aa = self._covariance
        q = on_rate * dt  # as F⁻¹ Q F⁻ᵀ, since the step applies F
        pp, pv = pp + on_value * dt + q * dt * dt / 3.0, pv - 0.5 * q * dt
        self._covariance = pp, pv, pa, vv + q, va, aa + on_acceleration * dt

    def step(
        self, dt: float, value: float, rate: float | None, extra_variance: float = 0.0
    ) -> None:
        """Predict over dt, then correct with a measured value and, if there is one, rate.

        `extra_variance` is added to this value's variance.
        """
        pp, pv, pa, vv, va, aa = self._covariance
        half = 0.5 * dt * dt
        x = self.value + dt * self.rate + half * self.acceleration
        v, a = self.rate + dt * self.acceleration, self.acceleration
        # P ← F P Fᵀ + Q; (fp, fv, fa) is the first row of F P.
        fp, fv, fa = pp + dt * pv + half * pa, pv + dt * vv + half * va, pa + dt * va + half * aa
        q = self._density * dt
        pp = fp + dt * fv + half * fa + 0.2 * q * half * half
        pv = fv + dt * fa + 0.25 * q * half * dt
        pa = fa + q * half / 3.0
        vv += 2.0 * dt * va + 2.0 * half * aa + q * half / 1.5
        va += dt * aa + 0.5 * q * dt
        aa += q

        total = pp + self._value_noise + extra_variance
        kp, kv, ka, error = pp / total, pv / total, pa / total, value - x
        x, v, a = x + kp * error, v + kv * error, a + ka * error
        vv, va, aa = vv - kv * pv, va - kv * pa, aa - ka * pa
        pp, pv, pa = pp - kp * pp, pv - kp * pv, pa - kp * pa
        if rate is not None:
            total = vv + self._rate_noise
            kp, kv, ka, error = pv / total, vv / total, va / total, rate - v
            x, v, a = x + kp * error, v + kv * error, a + ka * error
            pp, pa, aa = pp - kp * pv, pa - kp * va, aa - ka * va
            pv, va, vv = pv - kv * pv, va - kv * va, vv - kv * vv
        self.value, self.rate, self.acceleration = x, v, a
        self._covariance = pp, pv, pa, vv, va, aa

    def variance(self, ahead: float) -> float:
        """Return roughly the variance of the value, `ahead` seconds from now."""
        pp, pv, _, vv, _, _ = self._covariance
        square = ahead * ahead
        return pp + ahead * (2.0 * pv + ahead * vv) + self._density * square * square * ahead / 20.0


class VectorFilter:
    """Runs an `AxisFilter` on each of three independent axes, and has the same methods."""

    def __init__(self, density: float, value_noise: Vector, rate_noise: Vector) -> None:
        self.x, self.y, self.z = [AxisFilter(density, *n) for n in zip(value_noise, rate_noise)]
        self.axes = self.x, self.y, self.z

    @property
    def value(self) -> Vector:
        return self.x.value, self.y.value, self.z.value

    @property
    def rate(self) -> Vector:
        return self.x.rate, self.y.rate, self.z.rate

    @property
    def acceleration(self) -> Vector:
        return self.x.acceleration, self.y.acceleration, self.z.acceleration

    def reset(
        self, value: Vector, rate: Vector | None, variances: tuple[float, float] = (1.0, 1.0)
    ) -> None:
        self.x.reset(value[0], rate[0] if rate else None, variances)
        self.y.reset(value[1], rate[1] if rate else None, variances)
        self.z.reset(value[2], rate[2] if rate else None, variances)

    def step(
        self, dt: float, value: Vector, rate: Vector | None, extra_variance: Vector = ZERO
    ) -> None:
        self.x.step(dt, value[0], rate[0] if rate else None, extra_variance[0])
        self.y.step(dt, value[1], rate[1] if rate else None, extra_variance[1])
        self.z.step(dt, value[2], rate[2] if rate else None, extra_variance[2])

    def zero(self, with_rates: bool) -> None:
        """Take the estimate to have been folded into something else. The covariance stays."""
        for axis in self.axes:
            axis.value = 0.0
            if with_rates:
                axis.rate = axis.acceleration = 0.0
