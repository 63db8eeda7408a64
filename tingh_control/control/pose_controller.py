"""The pose controller: the geometric law, with what it cancels and when it may speak."""

from collections.abc import Mapping
from math import degrees, inf
from typing import ClassVar

from tingh_control.control.disturbance import Disturbance
from tingh_control.control.force_regulator import PRESSING, ForceRegulator, without_push
from tingh_control.control.gain_schedule import GainSchedule, LateralDerating, on_five_rotors
from tingh_control.control.geometric_law import GeometricLaw
from tingh_control.control.lean import Lean
from tingh_control.control.look_ahead import LookAhead
from tingh_control.control.oscillation import OscillationGuard
from tingh_control.model.actuators import STOPPED
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.lut_file import lut_for
from tingh_control.model.rotations import unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Wrench,
    blend,
    force_of,
    is_sane_wrench,
    joined,
    moment_of,
    norm,
    plus,
    scaled,
    subtract,
)
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, Previous, ageing, extrapolate
from tingh_control.signals.values import (
    SECOND,
    Command,
    Doubt,
    Flight,
    FlightPhase,
    Phase,
    Reference,
    State,
)

_FADE_TIME = 2.0  # s over which a stale external wrench is left to the rest
_TAKE_OVER_TIME = 2.0  # s: until the observer has found the force, stiff gains must hold it
_OTHER_CLOCK = SECOND // 8  # between a state and the reference that has just come
_OSCILLATES = "the loop oscillated, and the gains were softened: check the motors' lag and delay"


class PoseController(Stage):
    """Answers each state with a desired wrench, or with nothing if it must not be in control.

    An input's age is counted in states since it arrived, so no two clocks are ever compared.
    """

    NAME: ClassVar = "pose_controller"

    def wiring(self) -> Wiring:
        return Wiring(
            triggers=[Input(topics.STATE, self._on_state, depth=2)],
            side_inputs=[
                Input(topics.FLIGHT, self.flights.put),
                Input(topics.REFERENCE, self.references.put),
                Input(topics.FILTERED, self.on_external, depth=1),
                Input(topics.COMMAND, self.on_command, required=False, depth=1),
                Input(topics.DOUBT, self.on_doubt, required=False, depth=8),
            ],
            outputs=[topics.DESIRED, topics.LEAN, topics.ROTOR],
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, lut = settings, lut_for(settings)
        self._options = settings.controller
        self._timeout = settings.supervisor.timeout
        self._aerodynamics = Aerodynamics(lut.airframe, settings.aerodynamics)
        self._weight = lut.airframe.weight
        self._regulator = ForceRegulator(settings)
        self._disturbance = Disturbance(settings, lut.airframe)
        self._observes = self._options.reject_disturbances or self._options.five_rotors
        self._look_ahead, self._guard = (
            LookAhead(settings),
            OscillationGuard(settings.airframe.arm_length),
        )
        self._derating = LateralDerating(lut.airframe)
        self.law = GeometricLaw(settings)
        self.lean = Lean(settings, lut)
        self.gains = GainSchedule(settings.gains, settings.contact)
        self.references: Previous[Reference] = Previous()
        self.flights: Previous[Flight] = Previous()
        self._interval = Interval(self._settings.mocap.rate)
        self._reference, self._flight = (0, Reference()), Flight()
        self._reference_age = self._flight_age = self._external_age = inf
        self._imu_trusted_for = self._sensor_trusted_for = inf
        self._has_sensor = settings.wrench_filter.source == "sensor"
        self._external, self._sent_lean = NO_WRENCH, ZERO
        self._command = Command(STOPPED, 0.0, NO_WRENCH, (), False, 0.0)
        self._rest()

    def on_external(self, _: int, wrench: Wrench) -> None:
        """Offer the external wrench."""
        if is_sane_wrench(wrench):
            self._external, self._external_age = wrench, 0.0
        else:
            self.faults["external wrench not finite"] += 1

    def on_command(self, _: int, command: Command) -> None:
        """Offer the last command, for its shortfall and the aerodynamics."""
        if command.is_sane():
            self._command = command

    def on_doubt(self, _: int, doubt: Doubt) -> None:
        """Note that the state is without its IMU, or the external wrench without its sensor."""
        if doubt.topic == topics.IMU:
            self._imu_trusted_for = 0.0
        elif doubt.topic == topics.RAW:
            self._sensor_trusted_for = 0.0

    def step(self, stamp: int, state: State) -> Wrench | None:
        """Return the desired body wrench. Exactly zero means: motors off."""
        dt = self._interval.step(stamp)
        self._refresh(stamp, ageing(dt, self._settings.mocap.rate))
        flight, phase = self._flight, self._flight.phase
        if self._flight_age > self._timeout or phase == FlightPhase.HANDED_OVER:
            return None
        if phase == FlightPhase.MOTORS_OFF or phase == FlightPhase.IDLING:
            self._rest()
            return 0.0, 0.0, flight.thrust_scale * self._weight, 0.0, 0.0, 0.0
        if self._reference_age > self._timeout:
            return None
        if not state.is_sane():
            self.faults["state not finite"] += 1
            return None
        wrench = self._control(dt, stamp, state, flight)
        return wrench if flight.is_airborne else scaled(wrench, flight.thrust_scale)

    def status(self) -> tuple[Mapping[str, object], str]:
        stopped = self._disturbance.stopped_rotor
        values = {
            "lean (deg)": f"{degrees(norm(self._sent_lean)):.1f}",
            "share of the bandwidth": f"{self._guard.pace:.2f}",
        }
        return values, f"rotor {stopped} has stopped" if stopped else ""

    @property
    def _is_felt(self) -> bool:
        """Whether the external wrench is a sensor's, and not an observer's."""
        return self._has_sensor and self._sensor_trusted_for > self._timeout

    @property
    def _heeded(self) -> Wrench:
        """The external wrench, unless it is an observer's that took a stopped rotor for a push."""
        return (
            NO_WRENCH if self._disturbance.stopped_rotor and not self._is_felt else self._external
        )

    def _on_state(self, stamp: int, state: State) -> None:
        if wrench := self.step(stamp, state):
            if self._disturbance.stopped_rotor:
                self.publish(topics.ROTOR, 0, self._disturbance.stopped_rotor)
            self.publish(topics.DESIRED, stamp, wrench)
        if self.lean.rotation != self._sent_lean:
            self._sent_lean = self.lean.rotation
            self.publish(topics.LEAN, stamp, self._sent_lean)

    def _rest(self) -> None:
        self.law.reset()
        self.lean.reset()
        self._disturbance.reset()
        self._look_ahead.reset()
        self._guard.reset()
        self._derating.reset()
        self._regulator.reset()

    def _refresh(self, stamp: int, dt: float) -> None:
        self._reference_age += dt
        self._flight_age += dt
        self._external_age += dt
        self._imu_trusted_for += dt
        self._sensor_trusted_for += dt
        if reference := self.references.take(stamp):
            if reference[1].is_sane():
                if abs(stamp - reference[0]) > _OTHER_CLOCK:
                    self.faults["reference is not stamped on the clock of state"] += 1
                    reference = stamp - round(dt * SECOND), reference[1]  # it answered the last
                self._look_ahead.on_reference(reference[0], reference[1])
                self._reference, self._reference_age = reference, 0.0
            else:
                self.faults["reference not finite"] += 1
        if flight := self.flights.take(stamp):
            self._flight, self._flight_age = flight[1], 0.0
        if self._external_age > self._timeout:
            self._external = blend(self._external, NO_WRENCH, dt / _FADE_TIME)

    def _control(self, dt: float, stamp: int, state: State, flight: Flight) -> Wrench:
        upright = extrapolate(self._reference[1], (stamp - self._reference[0]) / SECOND)
        disturbance, airborne = self._disturbance, flight.is_airborne
        in_task = self._settings.contact.regulate and flight.contact_phase != Phase.NONE
        near_wall = in_task and not disturbance.stopped_rotor
        free_axis = (
            flight.contact_normal if near_wall and flight.contact_phase in PRESSING else None
        )
        gains, has_model = self.gains.step(dt, near_wall), airborne and self._command.armed
        if self._options.reject_disturbances:
            if self._imu_trusted_for < self._timeout:
                self._guard.be_wary(1.0)
            elif self._sensor_trusted_for < self._timeout:
                self._guard.be_wary(dt / _TAKE_OVER_TIME)
        gains = self._guard.apply(gains)
        if self._options.lean and not disturbance.stopped_rotor:
            gains = self._derating.apply(dt, gains, self._command)
        if self._observes:
            unexplained = disturbance.balance.step(dt, state, self._command)
            if has_model:
                was_whole = not disturbance.stopped_rotor
                disturbance.learn(
                    dt,
                    gains,
                    state,
                    unexplained,
                    self._heeded,
                    self._is_felt,
                    free_axis,
                    self._regulator.is_disturbed,
                )
                if was_whole and disturbance.stopped_rotor:
                    self._guard.go_on_five()
        gains = on_five_rotors(gains) if disturbance.stopped_rotor else gains
        seen, reference = state, self.lean.apply(upright)
        cancelled = self._to_cancel(dt, state, flight, near_wall, upright)
        looks_ahead = has_model and self._options.reject_disturbances
        if looks_ahead:
            may_ring = not (free_axis or disturbance.stopped_rotor)
            if may_ring and self._guard.watch(dt, state, reference):
                self.faults[_OSCILLATES] += 1
            smoothing = self._look_ahead.smoothing(
                gains.force_smoothing, self._command.allocation_angle
            )
            acting = plus(plus(disturbance.balance.rotors, cancelled), self._regulator.surprise)
            seen, reference = self._look_ahead.predict(state, reference, acting, smoothing)
        if free_axis:
            seen = self._regulator.to_damp(seen, free_axis)
        shortfall = self._command.unallocated
        wrench = self.law.step(
            dt * airborne, gains, seen, reference, cancelled, shortfall, free_axis
        )
        if looks_ahead:
            wrench = self._look_ahead.smooth(dt, seen.attitude, wrench, smoothing)
        if disturbance.stopped_rotor:
            lacking = subtract(force_of(wrench), (*disturbance.balance.rotors[:2], 0.0))
            self.lean.step(dt, lacking if airborne else ZERO, seen.attitude, upright.attitude, None)
        elif self._options.lean and airborne:
            # A lean would drag the tip along the wall, so there it is asked for no force.
            force = (0.0, 0.0, wrench[2]) if free_axis else force_of(wrench)
            self.lean.step(dt, force, seen.attitude, upright.attitude, self._command.cant_angle)
        return wrench

    def _to_cancel(
        self, dt: float, state: State, flight: Flight, near_wall: bool, reference: Reference
    ) -> Wrench:
        options, external = self._options, self._heeded
        if near_wall:
            external = self._regulator.step(dt, flight, state, reference, external, self._is_felt)
        else:
            self._regulator.reset()
        force = force_of(external) if options.compensate_force or near_wall else ZERO
        wrench = joined(force, moment_of(external) if options.compensate_moment else ZERO)
        if self._observes:
            air = self._disturbance.balance.air if options.compensate_aerodynamics else NO_WRENCH
            wrench = plus(plus(wrench, air), self._disturbance.wrench(state))
            if self._disturbance.stopped_rotor and flight.contact_phase != Phase.NONE:
                return without_push(wrench, unrotate(state.attitude, flight.contact_normal))
            return wrench
        if not options.compensate_aerodynamics:
            return wrench
        airspeed, command = unrotate(state.attitude, state.velocity), self._command
        air = self._aerodynamics.wrench(
            airspeed, state.rate, command.allocation_angle, command.rotor_speeds
        )
        return plus(wrench, air)
