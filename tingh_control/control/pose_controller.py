"""The pose controller: the geometric law, and everything that is done around it."""

from collections.abc import Mapping
from enum import Enum, auto
from math import degrees
from typing import ClassVar

from tingh_control.control.controller_inputs import ControllerInputs
from tingh_control.control.disturbance import Disturbance
from tingh_control.control.force_regulator import PRESSING, ForceRegulator, without_push
from tingh_control.control.free_heading import FreeHeading, dragged_along
from tingh_control.control.gain_schedule import (
    GainSchedule,
    LateralDerating,
    on_five_rotors,
    while_yielding,
)
from tingh_control.control.geometric_law import GeometricLaw
from tingh_control.control.lean import Lean
from tingh_control.control.look_ahead import LookAhead
from tingh_control.control.oscillation import OscillationGuard
from tingh_control.control.own_controller import Law, OwnController
from tingh_control.control.rotor_monitor import RotorMonitor
from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.five_rotors import plans_on_five
from tingh_control.model.lut_file import lut_for
from tingh_control.model.rotations import unrotate
from tingh_control.model.vectors import (
    NO_WRENCH,
    ZERO,
    Vector,
    Wrench,
    force_of,
    joined,
    minus,
    moment_of,
    norm,
    plus,
    scale,
    scaled,
    subtract,
)
from tingh_control.settings.schema import Gains, Settings
from tingh_control.signals import topics
from tingh_control.signals.own_code import OwnCode
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Interval, ageing
from tingh_control.signals.values import ContactPhase, FlightPhase, Mode, Reference, State

_DERATING_TIME = 2.0  # s: until the observer has found the force, stiff gains must hold it
_OSCILLATES = "the loop oscillated, and the gains were softened: check the motors' lag and delay"


class ControlMode(Enum):
    """How the controller treats the external force. It follows the supervisor's contact phase."""

    FREE_FLIGHT = auto()  # It cancels that force. On five rotors it is always in this mode.
    NEAR_WALL = auto()  # In a contact task: stiffer gains, and only a steady force is cancelled.
    PRESSING = auto()  # The same, but along the wall's normal it controls force, not position.
    YIELDING = auto()  # In compliance: it holds the attitude, and gives the reference's force.


class PoseController(Stage):
    """Answers each state with a desired wrench, or with nothing if it must not be in control.

    `_control` has the steps. Under the profile `paper` only the law itself is left of them, with
    the external wrench and the aerodynamics to cancel. These are the body wrenches that it uses:

        external     from `wrench/filtered`: the force sensor's, or an observer's in its place
        unexplained  = what moved the vehicle − rotors − air      (`MomentumBalance`)
        unmeasured   = unexplained − external                     (`Disturbance` follows it)
        cancelled    = external + air + the filtered unmeasured
    """

    NAME: ClassVar = "pose_controller"

    def wiring(self) -> Wiring:
        inputs = self.inputs
        return Wiring(
            triggers=[Input(topics.STATE, self._on_state, depth=2)],
            side_inputs=[
                Input(topics.FLIGHT, inputs.flights.put),
                Input(topics.REFERENCE, inputs.references.put),
                Input(topics.FILTERED, inputs.on_external, depth=1),
                Input(topics.COMMAND, inputs.on_command, required=False, depth=1),
                Input(topics.SENSOR_FAULT, inputs.on_sensor_fault, required=False, depth=8),
            ],
            outputs=[topics.DESIRED, topics.LEAN, topics.ROTOR, topics.SENSOR_FAULT],
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        options, lut = settings.controller, lut_for(settings)
        self._rejects_disturbances, self._leans = options.reject_disturbances, options.lean
        self._flies_on_five, self._regulates_force = options.five_rotors, settings.contact.regulate
        self._cancels_force, self._cancels_moment = (
            options.compensate_force,
            options.compensate_moment,
        )
        self._cancels_air = options.compensate_aerodynamics
        self._airframe, self._rate = lut.airframe, settings.mocap.rate
        self._weight, self._interval = lut.airframe.weight, Interval(settings.mocap.rate)
        self.inputs = ControllerInputs(settings, self.faults)
        self.law, self.lean = GeometricLaw(settings), Lean(settings, lut)
        self.gains = GainSchedule(settings.gains, settings.contact)
        self._guard = OscillationGuard(settings.airframe.arm_length)
        self._lateral_derating = LateralDerating(lut)
        self._look_ahead = LookAhead(settings)
        self._aerodynamics = Aerodynamics(lut.airframe, settings.aerodynamics)
        self._regulator = ForceRegulator(settings)
        self._disturbance, self._rotors = Disturbance(settings), RotorMonitor(lut.airframe)
        self._steers_yaw = [plan.steers for plan in plans_on_five(lut.airframe, settings.servo)]
        self._free_heading = FreeHeading(self._weight)
        self._observes = self._rejects_disturbances or self._flies_on_five
        self._sent_lean = ZERO
        self._own: OwnController | None = None

    def hand_to(self, law: Law) -> OwnCode:
        """Let a user's law fly from now on, wherever `_with_own_law` allows it."""
        self._own = OwnController(self._airframe, law)
        return self._own.code

    def step(self, stamp: int, state: State) -> Wrench | None:
        """Return the desired body wrench. Exactly zero means that the motors are off."""
        dt, inputs = self._interval.step(stamp), self.inputs
        inputs.step(stamp, ageing(dt, self._rate))
        flight, phase = inputs.flight, inputs.flight.phase
        if inputs.flight_age.has_run_out or phase == FlightPhase.HANDED_OVER:
            return None
        if phase == FlightPhase.MOTORS_OFF or phase == FlightPhase.IDLING:
            self._reset()
            return 0.0, 0.0, flight.thrust_scale * self._weight, 0.0, 0.0, 0.0
        if inputs.reference_age.has_run_out:
            return None
        if not state.is_sane():
            self.faults["state not finite"] += 1
            return None
        reference = inputs.reference_at(stamp)
        if self._own:
            wrench = self._with_own_law(self._own, dt, state, reference)
        else:
            wrench = self._control(dt, state, reference)
        return wrench if flight.is_airborne else scaled(wrench, flight.thrust_scale)

    def status(self) -> tuple[Mapping[str, object], str]:
        stopped = self._rotors.stopped_rotor
        values = {
            "lean (deg)": f"{degrees(norm(self._sent_lean)):.1f}",
            "share of the bandwidth": f"{self._guard.gain_scale:.2f}",
        }
        return values, f"rotor {stopped} has stopped" if stopped else ""

    def _on_state(self, stamp: int, state: State) -> None:
        if wrench := self.step(stamp, state):
            if self._rotors.stopped_rotor:
                self.publish(topics.ROTOR, 0, self._rotors.stopped_rotor)
            self.publish(topics.DESIRED, stamp, wrench)
        if self._own:
            self._own.code.tell(self)
        if self.lean.rotation != self._sent_lean:
            self._sent_lean = self.lean.rotation
            self.publish(topics.LEAN, stamp, self._sent_lean)

    def _reset(self) -> None:
        """Forget the last flight."""
        self.law.reset()
        self.lean.reset()
        self._disturbance.reset()
        self._rotors.reset()
        self._look_ahead.reset()
        self._guard.reset()
        self._lateral_derating.reset()
        self._regulator.reset()
        self._free_heading.reset()
        if self._own:
            self._own.reset()

    def _with_own_law(
        self, own: OwnController, dt: float, state: State, reference: Reference
    ) -> Wrench:
        """The take-off, the landing, every failsafe and compliance stay ours to fly."""
        flight = self.inputs.flight
        is_ours = self._rotors.stopped_rotor > 0 or self._mode() == ControlMode.YIELDING
        theirs: Wrench | None = None
        if flight.mode == Mode.FLYING and not is_ours:
            push = scale(flight.contact_normal, -flight.contact_force)
            theirs = own.ask(dt, state, reference, self.inputs.external, push)
        return own.blend(dt, self._control(dt, state, reference, theirs is not None), theirs)

    def _control(
        self, dt: float, state: State, unleaned: Reference, stands_by: bool = False
    ) -> Wrench:
        """Return the wrench for a state, dt seconds after the last. `unleaned` is the reference.

        While it `stands_by`, the errors are another's doing, so it neither integrates nor leans.
        """
        flight, command, mode = self.inputs.flight, self.inputs.command, self._mode()
        wall_normal = flight.contact_normal if mode == ControlMode.PRESSING else None
        # On the ground the model does not hold, since the ground carries a part of the weight.
        has_model = flight.is_airborne and command.armed
        looks_ahead = has_model and self._rejects_disturbances
        is_yielding = mode == ControlMode.YIELDING

        # 1. Choose the gains, and learn what the model does not explain.
        gains = self._gains_for(dt, mode)
        if self._observes:
            unexplained = self._disturbance.balance.step(dt, state, command)
            if has_model:
                self._observe_and_check_rotors(dt, state, gains, unexplained, wall_normal)
        if self._rotors.stopped_rotor:
            gains = on_five_rotors(gains)
        if self._has_free_heading:
            unleaned = self._free_heading.reference(unleaned, state)
        elif self._rotors.stopped_rotor:
            unleaned = dragged_along(unleaned, state)

        # 2. Add up the wrench to cancel.
        cancelled = self._with_disturbances(state, self._external_wrench(dt, state, unleaned, mode))

        # 3. Carry the state and the reference forward, to when the motors will have answered.
        reference = self.lean.apply(unleaned)
        if self._has_free_heading:
            reference = self._free_heading.braking(reference)
        if looks_ahead:
            # In contact and on five rotors the vehicle swings for reasons that are not the gains.
            is_pushed = wall_normal is not None or is_yielding
            has_other_cause = is_pushed or stands_by or self._rotors.stopped_rotor > 0
            if not has_other_cause and self._guard.step(dt, state, reference):
                self.faults[_OSCILLATES] += 1
            modelled = plus(self._disturbance.balance.rotors, cancelled)
            acting = plus(modelled, self._regulator.surprise)
            self._look_ahead.choose_smoothing(gains.force_smoothing, command.allocation_angle)
            jerk = ZERO if is_yielding else self.inputs.jerk  # that is of the rotors' part alone
            state, reference = self._look_ahead.predict(state, reference, acting, jerk)
        if wall_normal:
            lag = self._look_ahead.lag_along(wall_normal)
            state = self._regulator.with_less_damping(state, wall_normal, lag)

        # 4. Apply the law. Its integrators stand still during the thrust ramps.
        step = dt if flight.is_airborne and not stands_by else 0.0
        if is_yielding:  # the reference's acceleration is all of the position loop
            self.law.position_integral = ZERO
        wrench = self.law.step(
            step, gains, state, reference, cancelled, command.unallocated, wall_normal
        )
        if looks_ahead:
            wrench = self._look_ahead.smooth(dt, state.attitude, wrench)

        # 5. Lean towards any lateral force that the rotors cannot give.
        if self._rotors.stopped_rotor:
            self._lean_on_five(dt, force_of(wrench), state, unleaned)
        elif stands_by:
            self.lean.reset()
        elif self._leans and flight.is_airborne:
            self.lean.move_pivot(dt, mode != ControlMode.FREE_FLIGHT and not is_yielding)
            steady_moment = scale(moment_of(cancelled), -1.0)
            force, cant = force_of(wrench), command.cant_angle
            self.lean.step(dt, force, steady_moment, state.attitude, unleaned.attitude, cant)
        return wrench

    def _mode(self) -> ControlMode:
        phase = self.inputs.flight.contact_phase
        if phase == ContactPhase.COMPLY and not self._rotors.stopped_rotor:
            return ControlMode.YIELDING
        is_in_task = self._regulates_force and phase != ContactPhase.NONE
        if not is_in_task or self._rotors.stopped_rotor:
            return ControlMode.FREE_FLIGHT
        return ControlMode.PRESSING if phase in PRESSING else ControlMode.NEAR_WALL

    def _gains_for(self, dt: float, mode: ControlMode) -> Gains:
        """Return the gains: stiffer near a wall, and softer for whatever makes the loop slower."""
        # What stands in for a lost sensor lags more. One that is back by take-off costs nothing.
        if self._rejects_disturbances and self.inputs.flight.mode != Mode.ARMED:
            if self.inputs.is_imu_dropped:
                self._guard.derate()
            elif self.inputs.is_force_sensor_dropped:
                self._guard.derate(dt / _DERATING_TIME)
        gains = self._guard.apply(self.gains.step(dt, mode != ControlMode.FREE_FLIGHT))
        if mode == ControlMode.YIELDING:
            return while_yielding(gains)
        if self._leans and not self._rotors.stopped_rotor:
            return self._lateral_derating.apply(dt, gains, self.inputs.command)
        return gains

    @property
    def _external(self) -> Wrench:
        """The external wrench, unless it is an observer's that took a stopped rotor for a push."""
        is_spoilt = self._rotors.stopped_rotor > 0 and not self.inputs.is_force_measured
        return NO_WRENCH if is_spoilt else self.inputs.external

    @property
    def _has_free_heading(self) -> bool:
        """Whether a rotor has stopped, and no servo steers the yaw."""
        stopped = self._rotors.stopped_rotor
        return stopped > 0 and not self._steers_yaw[stopped - 1]

    def _observe_and_check_rotors(
        self, dt: float, state: State, gains: Gains, unexplained: Wrench, wall_normal: Vector | None
    ) -> None:
        """Let the disturbance observer follow, and look for a rotor that has stopped."""
        disturbance, rotors = self._disturbance, self._rotors
        is_measured = self.inputs.is_force_measured
        unmeasured, balance = minus(unexplained, self._external), disturbance.balance
        shows_at_wall = is_measured and self._regulator.is_disturbed
        disturbance.learn(dt, gains, state.attitude, unmeasured, wall_normal, shows_at_wall)
        if rotors.stopped_rotor or not self._flies_on_five:
            return
        # An observer's external wrench would hide a stopped rotor, so only a sensor's is taken out.
        missing = unmeasured if is_measured else unexplained
        if rotors.step(dt, missing, balance.speeds, balance.angle):
            others = None if is_measured else rotors.apart_from_stop(balance.angle)
            disturbance.explain_by_stop(rotors.stopped_rotor, state.attitude, others)
            self._guard.relax_on_five_rotors()

    def _external_wrench(
        self, dt: float, state: State, reference: Reference, mode: ControlMode
    ) -> Wrench:
        """Return the part of the external wrench that is to be cancelled."""
        inputs, external = self.inputs, self._external
        if mode == ControlMode.FREE_FLIGHT or mode == ControlMode.YIELDING:
            self._regulator.reset()
            is_cancelled = self._cancels_force and mode == ControlMode.FREE_FLIGHT
            force = force_of(external) if is_cancelled else ZERO
        else:  # the regulator's force is the push itself, so it is applied under any options
            external = self._regulator.step(
                dt, inputs.flight, state, reference, external, inputs.is_force_measured
            )
            force = force_of(external)
        return joined(force, moment_of(external) if self._cancels_moment else ZERO)

    def _with_disturbances(self, state: State, wrench: Wrench) -> Wrench:
        """Add the aerodynamics and the observed disturbance, where they are to be cancelled."""
        flight, command = self.inputs.flight, self.inputs.command
        if self._cancels_air and self._observes:
            wrench = plus(wrench, self._disturbance.balance.air)
        elif self._cancels_air:
            airspeed, angle = unrotate(state.attitude, state.velocity), command.allocation_angle
            air = self._aerodynamics.wrench(airspeed, state.rate, angle, command.rotor_speeds)
            wrench = plus(wrench, air)
        if self._rejects_disturbances:
            wrench = plus(wrench, self._disturbance.wrench(state.attitude))
        if self._rotors.stopped_rotor and flight.contact_phase != ContactPhase.NONE:
            # The vehicle is about to leave the wall, and must not lean into it meanwhile.
            return without_push(wrench, unrotate(state.attitude, flight.contact_normal))
        return wrench

    def _lean_on_five(self, dt: float, force: Vector, state: State, unleaned: Reference) -> None:
        """Lean for all the lateral force that the rotors do not happen to give."""
        given, share = force_of(self._disturbance.balance.rotors), 1.0
        if self._has_free_heading:
            given = self._free_heading.steady_force(dt, given, unleaned.rate[2])
            share = self._free_heading.share_in_the_air(force[2] + self._external[2])
        lacking = subtract(force, given) if self.inputs.flight.is_airborne else ZERO
        self.lean.step_on_five(dt, lacking, state.attitude, unleaned.attitude, share)
