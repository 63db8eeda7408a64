"""The world with PX4 between our commands and the actuators."""

from dataclasses import replace
from math import ceil

from tingh_control.px4.outputs import with_some_calibration
from tingh_control.px4.parameters import parameter_file
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Alarm
from tingh_control.sim.outcome import HANDED_OVER
from tingh_control.sim.px4 import board, pilot
from tingh_control.sim.px4.installation import Installation
from tingh_control.sim.px4.processes import Px4Processes
from tingh_control.sim.px4.simulated_battery import SimulatedBattery
from tingh_control.sim.world import Messages, World

_THE_BRIDGES = (topics.READY, topics.IMU, topics.BATTERY)
_LONGEST_PART = 0.005  # s: PX4 integrates its IMU at 200 Hz
_PILOT_WAITS = 1.0  # s after a hand-over to a mode that does not land
_LONGEST_DESCENT = 120.0  # s


def simulated_parameter_file(settings: Settings) -> str:
    """Return the file that the simulated PX4 loads."""
    return parameter_file(on_simulated_board(settings), is_simulated=True)


def on_simulated_board(settings: Settings) -> Settings:
    """PX4's simulator has only the main port, and no pulses."""
    ports = replace(settings.px4, motor_port="main", servo_port="main")
    return replace(settings, px4=replace(ports, motor_pulses_us=(), servo_pulses_us=()))


def _with_true_motors(settings: Settings) -> Settings:
    """The motors feel the voltage even if the file does not say at which it was calibrated."""
    px4 = with_some_calibration(settings).px4
    voltage = px4.calibration_voltage or settings.battery.full_voltage
    return replace(settings, px4=replace(px4, calibration_voltage=voltage))


class Px4World(World):
    """The plant obeys only PX4's outputs. After a hand-over the run goes on until the vehicle is
    on the ground and PX4 has disarmed."""

    def __init__(
        self,
        settings: Settings,
        scenario: Scenario,
        seed: int,
        physics: str,
        installation: Installation,
        namespace: str,
        lockstep: bool,
    ) -> None:
        super().__init__(settings, scenario, seed, physics)
        settings = on_simulated_board(settings)
        self.parts = ceil(self._dt / _LONGEST_PART - 1e-9)
        self.sensor_topics = [topic for topic in self.sensor_topics if topic not in _THE_BRIDGES]
        self.alarm = Alarm()
        self.handlers[topics.ALARM] = lambda _, alarm: setattr(self, "alarm", alarm)
        self.handed_over, self._since_hand_over = "", 0.0
        self._pilot = pilot.SafetyPilot(self._dt / self.parts)
        self.board = board.Board(_with_true_motors(settings), seed, self.plant.state)
        self._supply = SimulatedBattery(settings, scenario.faults.battery_life)
        extra = board.PARAMETERS | pilot.PARAMETERS | self._supply.parameters
        if lockstep:  # out of real time, PX4 would chase the agent's clock for ever
            extra["UXRCE_DDS_SYNCT"] = 0
        self.processes = Px4Processes(
            installation, simulated_parameter_file(settings), extra, self.board.port, namespace
        )

    @property
    def is_measured(self) -> bool:
        return super().is_measured and not self.handed_over

    @property
    def _is_in_failsafe(self) -> bool:
        return super()._is_in_failsafe or bool(self.handed_over)

    def read(self) -> Messages:
        return [sent for sent in super().read() if sent[0] not in _THE_BRIDGES]

    def advance(self, was_read: bool = True) -> None:
        self.board.receive()
        super().advance(was_read)
        takes_over = 0.0 < self._scenario.faults.pilot_takeover <= self.time
        is_left_in_the_air = self._settings.px4.handover_mode != "land"
        in_command = takes_over or (is_left_in_the_air and self._since_hand_over > _PILOT_WAITS)
        channels = self._pilot.step(self.plant.state, in_command, self.touchdown.on_ground)
        dt = self._dt / self.parts
        self.board.sense(dt, self.plant.state, self._sensors.vibration, channels)
        self._supply.advance(dt, self.board.armed)
        self.processes.stall_agent("agent_stall" in self._faults.active(self.time))

    def close(self) -> None:
        """End PX4 and the agent."""
        self.processes.close()
        self.board.close()

    def _actuation(self) -> tuple[tuple[float, ...], float]:
        return self.board.rotor_speeds(self._supply.voltage), self.board.cant_angle

    def _why_on_ground(self) -> str:
        return self.flight.reason or self.alarm.reason or super()._why_on_ground()

    def _judge(self) -> None:
        if not self.handed_over:
            super()._judge()
            if self.outcome.startswith(HANDED_OVER):
                self.handed_over, self.outcome = self.outcome, ""
            return
        self._since_hand_over += self._dt
        is_down = self.touchdown.on_ground and not self.board.armed
        self.outcome = self._referee.crash() or (self.handed_over if is_down else "")
        if not self.outcome and self._since_hand_over > _LONGEST_DESCENT:
            self.outcome = (
                f"not disarmed on the ground in {_LONGEST_DESCENT:g} s; {self.handed_over}"
            )
