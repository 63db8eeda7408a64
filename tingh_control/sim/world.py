"""Everything outside the controller: the plant, its sensors and the scenario's clock."""

from math import inf
from typing import Any

from tingh_control.model.actuators import STOPPED, resting_angle
from tingh_control.model.airframe import Airframe, Array
from tingh_control.model.vectors import (
    LARGEST,
    NO_WRENCH,
    Wrench,
    add,
    is_sane,
    plus,
    scaled,
)
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.stage import Handler
from tingh_control.signals.timing import extrapolate
from tingh_control.signals.values import (
    SECOND,
    Charge,
    Command,
    Flight,
    Joints,
    Mode,
    PlantState,
    Reference,
    SensorFault,
    Severity,
    State,
)
from tingh_control.sim.battery import Battery
from tingh_control.sim.builtin_plant import BuiltinPlant
from tingh_control.sim.cameras import Cameras
from tingh_control.sim.faults import FaultInjector, speed_shares
from tingh_control.sim.mujoco_plant import MujocoPlant
from tingh_control.sim.outcome import Referee
from tingh_control.sim.plant import Contact, Plant
from tingh_control.sim.pushing import Pushing
from tingh_control.sim.sensors import Sensors
from tingh_control.sim.touchdown import Touchdown
from tingh_control.sim.unmodelled import Unmodelled
from tingh_control.sim.wind import Gusts

_BATTERY_PERIOD = SECOND // 2  # ns between reports of the battery

Messages = list[tuple[str, int, Any]]
"""Each is a topic, a stamp and a value."""


class World:
    """Call `read`, let the controller answer, then `advance`, until there is an `outcome`.

    There is no autopilot here: a hand-over, or a command or flight state that stops, ends the run.
    """

    parts = 1
    """How many calls of `advance` make a period."""

    def __init__(
        self,
        settings: Settings,
        scenario: Scenario,
        seed: int,
        physics: str,
        vibration: Array | None = None,
    ) -> None:
        self._settings, self._scenario = settings, scenario
        self.plant: Plant = (MujocoPlant if physics == "mujoco" else BuiltinPlant)(
            settings, scenario, seed
        )
        self._sensors = Sensors(settings, seed, vibration)
        self._faults = FaultInjector(scenario.faults)
        self._push = Pushing(scenario.push) if scenario.push else None
        self._unfelt_push = Pushing(scenario.unfelt_push) if scenario.unfelt_push else None
        self._has_weak_rotors = bool(
            scenario.rotor_stop or scenario.weak_rotor or scenario.faults.battery_fade
        )
        self._has_force_sensor = settings.wrench_filter.source == "sensor"
        self._has_imu, self._has_servo_feedback = settings.imu.enabled, settings.servo.feedback
        self._has_battery = bool(settings.battery.full_voltage)
        self._has_wrong_bodies = (
            scenario.faults.mocap_two_bodies or scenario.faults.mocap_wrong_body
        )
        self.unmodelled: Unmodelled | None = None
        """Set it to add its effects to the plant."""
        self.battery = Battery(settings.battery, Airframe(settings.airframe).hover_speed)
        self._referee, self.touchdown = Referee(scenario, self.plant), Touchdown(self.plant)
        self.period = round(SECOND / settings.mocap.rate)
        self._dt = self.period / SECOND
        self._cameras = Cameras(settings, scenario.faults, seed, self.plant.state)
        self._gusts = scenario.wind and Gusts(scenario.wind, seed, self._dt)
        # Two periods of grace let the supervisor, which knows the cause, speak first.
        self._longest_silence = settings.supervisor.timeout + 2.5 * self._dt
        self._before = self._parked = self.plant.state
        self.start_at(SECOND)
        self._part, self._says_ready = 0, False
        self.outcome = self._sensor_error = ""
        self.flight = Flight()
        self._reference = 0, Reference(self.plant.state.position, self.plant.state.attitude)
        resting = resting_angle(settings.servo)
        self._command = Command(STOPPED, resting, NO_WRENCH, (), False, resting)
        self._command_age = self.flight_age = 0.0
        self._contact = Contact()
        self.mocap_topic = topics.mocap_topics(settings.mocap.velocities)[0]
        self.sensor_topics = [topics.READY, topics.RAW, self.mocap_topic]
        self.sensor_topics += [topics.IMU] if self._has_imu else []
        self.sensor_topics += [topics.SERVO] if self._has_servo_feedback else []
        self.sensor_topics += [topics.BATTERY] if self._has_battery else []
        self.handlers: dict[str, Handler] = {
            topics.COMMAND: self.on_command,
            topics.REFERENCE: self.on_reference,
            topics.FLIGHT: self.on_flight,
            topics.SENSOR_FAULT: self._on_sensor_fault,
        }
        """What it hears."""

    def start_at(self, stamp: int) -> None:
        """Give the first sample another stamp."""
        self.stamp = self._first_stamp = stamp
        self._start = stamp if self._scenario.on_request else None

    @property
    def is_measured(self) -> bool:
        """Whether the present period counts for the KPIs."""
        is_flying = self.flight.is_airborne or not self._scenario.on_request
        return is_flying and self.time >= self._scenario.measured_from

    @property
    def _is_in_failsafe(self) -> bool:
        return self.flight.mode == Mode.FAILSAFE

    @property
    def time(self) -> float:
        """The scenario's time in seconds: negative before it begins."""
        return -inf if self._start is None else (self.stamp - self._start) / SECOND

    @property
    def reference(self) -> Reference:
        """The reference for the present stamp."""
        now = self._faults.clock(self.time, self.stamp, is_mocap=True)
        return extrapolate(self._reference[1], (now - self._reference[0]) / SECOND)

    @property
    def plant_state(self) -> PlantState:
        """The truth beyond the pose."""
        contact = self._contact
        return PlantState(
            self.plant.drive.cant_angle,
            contact.normal_impulse / self._dt,
            contact.peak_force,
            self.plant.tip,
        )

    def on_command(self, _: int, command: Command) -> None:
        """Obey a command, unless it is not finite."""
        if is_sane(command.rotor_speeds) and abs(command.cant_angle) < LARGEST:
            self._command, self._command_age = command, 0.0

    def on_reference(self, stamp: int, reference: Reference) -> None:
        """Note where the vehicle should be."""
        self._reference = stamp, reference

    def on_flight(self, _: int, flight: Flight) -> None:
        """Note the supervisor's state, which also starts the scenario's clock."""
        self.flight, self.flight_age = flight, 0.0
        if self._start is None and flight.mission_start:
            self._start = flight.mission_start

    def _on_sensor_fault(self, _: int, fault: SensorFault) -> None:
        self._sensor_error = fault.message if fault.severity == Severity.ERROR else ""

    def read(self) -> Messages:
        """Return what the drivers send at the present stamp. MoCap comes last, if at all."""
        plant, settings, faults, time = self.plant, self._settings, self._faults, self.time
        now, self._says_ready = faults.clock(time, self.stamp), not self._says_ready
        sent: Messages = [(topics.READY, 0, True)] if self._says_ready else []  # at half the rate
        if (
            self.battery.voltage
            and (self.stamp - self._first_stamp) % _BATTERY_PERIOD < self.period
        ):
            charge = Charge(self.battery.voltage, max(self.battery.charge, 0.0))
            sent.append((topics.BATTERY, now, charge))
        if self._has_force_sensor:
            # An impact is shorter than a period, so the sensor averages the wall's force over one.
            external = plus(self._push_at(time), scaled(self._contact.impulse_body, 1.0 / self._dt))
            reading = self._sensors.force(
                faults.as_measured(time, external), self._before, plant.state
            )
            if force := faults.force(time, reading):
                sent.append((topics.RAW, now, force))
        if self._has_servo_feedback:
            angle = faults.servo(time, plant.drive.servo_angle)
            sent.append(
                (topics.SERVO, now, Joints((settings.servo.joint or topics.CANT_JOINT,), (angle,)))
            )
        if self._has_imu and (
            imu := faults.imu(time, self._sensors.imu(self._before, plant.state))
        ):
            sent.append((topics.IMU, now, imu))
        is_stalled = "mocap_stall" in faults.active(time)
        for stamp, seen in self._cameras.poll(self.stamp, plant.state, is_stalled):
            for body in self._wrong_bodies(seen) if self._has_wrong_bodies else [seen]:
                if mocap := faults.mocap(time, stamp, self._sensors.mocap(body)):
                    sent.append((self.mocap_topic, mocap[0], mocap[1]))
        return sent

    def _push_at(self, time: float) -> Wrench:
        return self._push.wrench_at(time) if self._push else NO_WRENCH

    def _wrong_bodies(self, vehicle: State) -> list[State]:
        """Return the bodies whose poses a driver sends that is set up wrongly."""
        parked = self._parked
        if self._scenario.faults.mocap_two_bodies:
            return [parked._replace(position=add(parked.position, (2.0, 0.0, 0.0))), vehicle]
        return [parked]

    def truth(self) -> Messages:
        """Return what only a simulator knows."""
        return [
            (topics.TRUTH, self.stamp, self.plant.state),
            (topics.PLANT, self.stamp, self.plant_state),
        ]

    def advance(self, was_read: bool = True) -> None:
        """Integrate one part of a period. One that was not read could not be answered, so it
        ages nothing."""
        plant, dt, time = self.plant, self._dt, self.time
        speeds, angle = self._actuation()
        if not self._part:
            self._disturb(time)
        plant.advance(dt / self.parts, speeds, angle)
        self.battery.discharge(dt / self.parts, plant.drive.speeds)
        self._sensors.vibration.advance(dt / self.parts, plant.drive.speeds)
        self.touchdown.watch(self._is_in_failsafe)
        self._part = (self._part + 1) % self.parts
        if self._part:
            return
        self._contact = plant.contact
        self._cameras.capture(self._before, plant.state)
        self.stamp += self.period
        if was_read:
            self._command_age += dt
            self.flight_age += dt
        self._judge()

    def _actuation(self) -> tuple[tuple[float, ...], float]:
        """Return the speeds and the angle that the ESCs and the servo make for.

        A rotor's speed sags with the battery. Where the file has a calibration voltage, the driver
        makes up for that as our bridge does, and only the highest speed sags.
        """
        speeds, settings = self._command.rotor_speeds, self._settings
        if self._has_battery:
            share = self.battery.speed_share(settings.px4.calibration_voltage)
            if settings.px4.calibration_voltage:
                highest = share * settings.airframe.max_rotor_speed_hz
                speeds = tuple([min(speed, highest) for speed in speeds])
            else:
                speeds = tuple([share * speed for speed in speeds])
        return speeds, self._command.cant_angle

    def _why_on_ground(self) -> str:
        return self.flight.reason or self._sensor_error or self.flight.mode.name.lower()

    def _disturb(self, time: float) -> None:
        """Set what the scenario does to the vehicle in the period that begins."""
        plant, scenario, middle = self.plant, self._scenario, time + 0.5 * self._dt
        plant.push, plant.contact, self._before = self._push_at(middle), Contact(), plant.state
        plant.held = plant.held and time < 0.0
        if self._unfelt_push:
            plant.push = plus(plant.push, self._unfelt_push.wrench_at(middle))
        if self.unmodelled:
            angle, speeds = plant.drive.after(0.5 * self._dt)
            extra = self.unmodelled.wrench(self._dt, plant.state, angle, speeds)
            plant.push = plus(plant.push, extra)
        if self._gusts:
            plant.wind = self._gusts.step(middle)
        plant.drive.is_jammed = "servo_jam" in self._faults.active(middle)
        if self._has_weak_rotors:
            plant.drive.speed_shares = speed_shares(scenario, middle)

    def _judge(self) -> None:
        if self._start is None:
            waited = (self.stamp - self._first_stamp) / SECOND
            self.outcome = self._referee.before_take_off(waited, self._why_on_ground())
            return
        silent = ""
        if self.flight_age > self._longest_silence:
            silent = topics.FLIGHT
        elif self._command_age > self._longest_silence:
            silent = topics.COMMAND
        self.outcome = self._referee.in_flight(self.time, self.flight, self._reference[1], silent)
