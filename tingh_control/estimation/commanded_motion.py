"""Keeping an accelerometer's noise from carrying the vehicle off while MoCap is missing."""

from tingh_control.estimation.inertial_filter import Track
from tingh_control.estimation.momentum import MomentumBalance
from tingh_control.estimation.observer import Observer
from tingh_control.model.airframe import FALLING, GRAVITY
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import ZERO, Vector, add, dot, force_of, scale, subtract
from tingh_control.settings.schema import Settings
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import SECOND, Command, State

_BANDWIDTH = (2.0, 2.0, 2.0)  # rad/s at which the model's error is learnt: a velocity is noisy
_SETTLING_TIME = 1.0  # s of flight in which it has been learnt well enough
_LEAST_WANDER = 0.05  # m²/s⁵: even in still air that error changes, as the vehicle brakes
_LEVEL_TIME = 1.0  # s: the error's wander is its distance from its mean over this time
_WANDER_GAIN = 3.0  # 1/s: a random walk's density, over the variance that those two lags leave
_WANDER_TIME = 4.0  # s over which it is averaged: a few gusts
_SIGMAS = 2.5  # of the accelerometer's drift: a larger difference is more and more a real force
_HEAD_START = 0.03  # s of noise that the inertial filter's velocity holds even while poses come
_LONGEST_STEP = 0.1  # s: two states that are further apart give no acceleration


class CommandedMotion:
    """Tells, during a gap in the poses, which part of the accelerometer's reading is noise.

    Aliased vibration cannot be told from a real acceleration, and in a second it adds up to as much
    as half a metre. But we know what the rotors were told to do. On each axis, the velocity that
    the accelerometer has gained over the commands since the gap began is shared out, by their
    variances, between its noise and a force that the model lacks. The noise's share is removed.

    So a wrong model, or a shove, can cost little more than the accelerometer's own drift. With a
    quiet accelerometer, or without commands, this changes nothing. Nor does it while poses come.
    """

    def __init__(self, settings: Settings) -> None:
        self._mass = settings.airframe.mass
        self._balance = MomentumBalance(settings)
        self._observer = Observer(self._mass * GRAVITY)
        self._command: Command | None = None
        self._command_age = Timer(settings.supervisor.timeout, NEVER)
        self._settling = Timer(_SETTLING_TIME)
        self._expected = ZERO  # the specific force, in m/s² and in the world frame
        self._level, self._wander = ZERO, 0.0  # of the model's error: m/s², and m²/s⁵
        self._time, self._velocity = 0, ZERO  # of the last state that a pose has corrected
        self.end_gap()

    def on_command(self, command: Command) -> None:
        """Take what the rotors have been told."""
        if command.is_sane():
            self._command = command
            self._command_age.restart()

    def follow(
        self, stamp: int, dt: float, state: State, is_measured: bool, is_airborne: bool
    ) -> None:
        """Take each state, dt seconds after the last. The model's error is learnt from poses."""
        self._command_age.advance(dt)
        command, balance = self._command, self._balance
        is_commanded = is_airborne and not self._command_age.has_run_out
        if command is None or not 0.0 < dt <= _LONGEST_STEP:
            self._settling.restart()
            return
        unexplained = balance.step(dt, state, command)
        self._settling.has_lasted(is_commanded, dt)
        if is_measured:
            self._time, self._velocity = stamp, state.velocity
            self._observer.learn(dt, (_BANDWIDTH, ZERO), state.attitude, unexplained)
            self._learn_wander(dt, scale(self._observer.force_world, 1.0 / self._mass))
        modelled = rotate(state.attitude, add(force_of(balance.rotors), force_of(balance.air)))
        self._expected = scale(add(modelled, self._observer.force_world), 1.0 / self._mass)

    def end_gap(self) -> None:
        """Note that a pose has come."""
        self._gap, self._gained, self._removed = 0.0, ZERO, ZERO

    def noise_in(self, dt: float, force: Vector, track: Track, density: Vector) -> Vector:
        """Return what to take off the sample of a gap that comes dt seconds after `track`.

        `force` is that sample less its bias, and both are in the body frame. `density` is the
        noise's along the world's axes, in m²/s³.
        """
        if not self._settling.has_run_out:
            return ZERO
        attitude = track.attitude
        if not self._gap:  # it has only now been noticed, and the track has drifted meanwhile
            elapsed = max(track.time - self._time, 0) / SECOND
            commanded = add(self._velocity, add(self._expected, FALLING), elapsed)
            self._gap, self._gained = _HEAD_START + elapsed, subtract(track.velocity, commanded)
        self._gap += dt
        self._gained = add(self._gained, subtract(rotate(attitude, force), self._expected), dt)
        (x, y, z), (a, b, c), before = self._gained, density, self._removed
        self._removed = self._noise(x, a), self._noise(y, b), self._noise(z, c)
        return unrotate(attitude, scale(subtract(self._removed, before), 1.0 / dt))

    def _learn_wander(self, dt: float, error: Vector) -> None:
        """Find how fast the model's error changes on one axis. In gusts it is of little use."""
        # Until lift-off the ground carries the vehicle, and that is no gust.
        is_settled = self._settling.has_run_out
        change = subtract(error, self._level) if is_settled else ZERO
        self._level = add(self._level, change, dt / _LEVEL_TIME) if is_settled else error
        shown = _WANDER_GAIN * dot(change, change) / 2.0  # mostly along the two level axes
        self._wander += (shown - self._wander) * dt / _WANDER_TIME

    def _noise(self, gained: float, density: float) -> float:
        """Return the part of a gained velocity that is most likely noise, in m/s."""
        by_noise = density * self._gap
        by_gusts = (_LEAST_WANDER + self._wander) * self._gap**3 / 3.0
        by_shove = max(gained * gained - _SIGMAS**2 * by_noise, 0.0)
        return gained * by_noise / (by_noise + by_gusts + by_shove)
