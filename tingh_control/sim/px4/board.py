"""The flight controller's sensors and pins, over PX4's MAVLink interface for simulators."""

import socket
from contextlib import suppress
from math import sqrt
from types import ModuleType

import numpy as np

from tingh_control.model.actuators import STOPPED, resting_angle
from tingh_control.model.airframe import AT_REST, GRAVITY
from tingh_control.model.rotations import between, log, unrotate
from tingh_control.model.vectors import add, limit, scale, subtract
from tingh_control.px4.frames import swap_body
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.px4.parameters import Parameters, px4_parameters
from tingh_control.px4.pins import output_pins
from tingh_control.settings.errors import require
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.sim.sensors import imu_biases
from tingh_control.sim.vibration import Vibration

_LEAST_NOISE = 1e-3  # rad/s and m/s²: PX4 takes a sensor that never changes for a dead one
_BAROMETER_NOISE = 0.1  # m, assumed
_SEA_LEVEL, _PRESSURE_SLOPE = 1013.25, 0.12013  # hPa, and hPa/m
_SHOCK = 8.0 * GRAVITY  # an impact is spread over samples, or it would overflow PX4's 16 g
_INERTIAL, _BAROMETER = 0x3F, 0x1A00  # of HIL_SENSOR.fields_updated
_SLOW_PERIOD = 20_000  # µs between samples of the barometer and the receiver
_ARMED = 128  # of HIL_ACTUATOR_CONTROLS.mode

PARAMETERS: Parameters = {
    "SDLOG_MODE": -1,
    "UXRCE_DDS_PTCFG": 1,  # the agent's DDS stays on loopback
}
"""What only a simulation needs. Whatever a real board needs too belongs in `px4_parameters`."""


def mavlink() -> ModuleType:
    """Import the MAVLink dialect, or say what to install."""
    return require("pymavlink.dialects.v20.common", "flight through PX4")


class Board:
    """PX4 connects to `port` on loopback. Its clock is the time of the last sensor sample."""

    def __init__(self, settings: Settings, seed: int, start: State) -> None:
        self._mavlink = mavlink().MAVLink(None, 1, 51)
        self._mavlink.robust_parsing = True
        self._outputs, self._pins = Px4Outputs(settings, 12, 15), output_pins(settings)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._socket: socket.socket | None = None
        self._random = np.random.default_rng([seed, 3])
        variances = [settings.imu.acceleration_variance] * 3 + [settings.imu.variance] * 3
        self._noise = np.array([*(max(sqrt(v), _LEAST_NOISE) for v in variances), _BAROMETER_NOISE])
        gyro_bias, accelerometer_bias = imu_biases(settings, seed)
        self._bias = np.array([*accelerometer_bias, *gyro_bias, 0.0])
        self._attitude, self._sensed_velocity = start.attitude, start.velocity
        self._time = self._slow_at = self._answered_at = 0
        # Disarmed in Offboard, PX4 sends no outputs. Armed, it would have taken over by then.
        self._longest_silence = float(px4_parameters(settings)["COM_OF_LOSS_T"]) + 1.0
        self.armed, self._signals = False, [0.0] * 6
        self.cant_angle = resting_angle(settings.servo)

    @property
    def lag(self) -> float:
        """By how many seconds PX4's last outputs are older than the last sensor sample."""
        return 1e-6 * (self._time - self._answered_at)

    def rotor_speeds(self, voltage: float) -> tuple[float, ...]:
        """Return the speeds in Hz that the ESCs make of PX4's last outputs, at a voltage in V."""
        return self._outputs.speeds_for(self._signals, voltage) if self.armed else STOPPED

    def connect(self) -> bool:
        """Tell whether PX4 has connected."""
        if self._socket is None:
            with suppress(BlockingIOError):
                self._socket = self._listener.accept()[0]
                self._socket.setblocking(False)
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._listener.close()
        return self._socket is not None

    def sense(self, dt: float, state: State, shaking: Vibration, channels: list[int]) -> None:
        """Send the means over the last `dt` seconds, and the receiver's pulses in µs."""
        self._time += round(1e6 * dt)
        if self.lag > self._longest_silence:
            self.armed = False
        change = limit(subtract(state.velocity, self._sensed_velocity), _SHOCK * dt)
        force = unrotate(state.attitude, add(AT_REST, change, 1.0 / dt))
        rate = scale(log(between(self._attitude, state.attitude)), 1.0 / dt)
        self._attitude, self._sensed_velocity = state.attitude, add(self._sensed_velocity, change)
        force, rate = add(force, shaking.acceleration), add(rate, shaking.rate)
        true = *swap_body(force), *swap_body(rate), state.position[2]
        *inertial, height = self._random.normal(self._bias + true, self._noise).tolist()
        pressure, fields, packets = _SEA_LEVEL - _PRESSURE_SLOPE * height, _INERTIAL, []
        if self._time - self._slow_at >= _SLOW_PERIOD:
            self._slow_at, fields = self._time, _INERTIAL | _BAROMETER
            pulses = channels + [0] * (18 - len(channels))
            packets.append(
                self._mavlink.rc_channels_encode(self._time // 1000, len(channels), *pulses, 100)
            )
        packets.append(
            self._mavlink.hil_sensor_encode(
                self._time, *inertial, 0.0, 0.0, 0.0, pressure, 0.0, height, 20.0, fields
            )
        )
        assert self._socket is not None
        with suppress(OSError):  # PX4 has ended, which its process shows
            self._socket.sendall(b"".join(packet.pack(self._mavlink) for packet in packets))

    def receive(self) -> bool:
        """Take PX4's newest outputs; tell whether there were any. An unpowered servo stays put."""
        assert self._socket is not None
        try:
            messages = self._mavlink.parse_buffer(self._socket.recv(1 << 16)) or ()
        except OSError:
            return False
        outputs = [m for m in messages if m.get_type() == "HIL_ACTUATOR_CONTROLS"]
        for newest in outputs[-1:]:
            self._answered_at, self.armed = newest.time_usec, bool(newest.mode & _ARMED)
            motors, servos = ([newest.controls[pin - 1] for pin in pins] for pins in self._pins)
            self._signals = motors
            if self.armed and servos:
                self.cant_angle = self._outputs.angle_for(servos)
        return bool(outputs)

    def close(self) -> None:
        """Close the sockets."""
        for each in filter(None, (self._socket, self._listener)):
            each.close()
