"""The px4_bridge node."""

from collections.abc import Mapping
from math import nan
from typing import Any

from tingh_control.model.euler import from_degrees
from tingh_control.model.rotations import unrotate
from tingh_control.px4.frames import px4_attitude, swap_body, swap_world
from tingh_control.px4.link import Link, Px4Link, Traffic
from tingh_control.px4.outputs import Px4Outputs, with_some_calibration
from tingh_control.px4.protocol import ACCEPTED, COMPONENT, VehicleStatus
from tingh_control.px4.sample_clock import SampleClock
from tingh_control.px4.vision import Vision
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output
from tingh_control.ros.px4_link_watch import LinkWatch
from tingh_control.ros.px4_ports import Px4Ports, constant_name
from tingh_control.signals import topics
from tingh_control.signals.stage import Input
from tingh_control.signals.timing import NEVER, Timer, state_lag
from tingh_control.signals.values import Alarm, Arming, Charge, Imu, State

_TICK = 0.012  # s: a little over a period, so that the timer fires only when a command is overdue
_READY_PERIOD = 0.019  # s: every other period, so that several reports fit into one timeout
_BATTERY_PERIOD = 0.5  # s: it is only shown, and PX4 may report it a hundred times a second


class Px4BridgeNode(TinghNode):
    """Flies through PX4's direct actuator control, and keeps PX4 ready to take over.

    In a simulation it speaks only under the name of that run's own PX4.
    """

    NAME = "px4_bridge"
    IS_TIME_CRITICAL = True

    def set_up(self) -> None:
        simulated = self.options.graph_px4_namespace
        settings = with_some_calibration(self.settings) if simulated else self.settings
        ports = Px4Ports(self, f"/{simulated}/fmu" if simulated else settings.px4.topic_prefix)
        counts = (
            ports.messages.ActuatorMotors.NUM_CONTROLS,
            ports.messages.ActuatorServos.NUM_CONTROLS,
        )
        self._link = link = Px4Link(settings, Px4Outputs(settings, *counts), bool(simulated))
        self._px4, self._vision = link.px4, Vision(settings)
        self._imu_rotation = from_degrees(settings.imu.rpy_deg)
        self._lag = state_lag(settings) // 1000
        self._alarm, self._arming, self._said, self._error = Alarm(), Arming(), "", ""
        self._since_report = Timer(_READY_PERIOD, NEVER)
        self._imu_is_ours, self._imu_clock = True, SampleClock()

        self._send_motors = ports.output("actuator_motors", "ActuatorMotors")
        self._send_thrust = ports.output("vehicle_thrust_setpoint", "VehicleThrustSetpoint")
        self._send_servos = ports.output("actuator_servos", "ActuatorServos")
        self._send_heartbeat = ports.output("offboard_control_mode", "OffboardControlMode")
        self._send_request = ports.output("vehicle_command", "VehicleCommand")
        self._send_vision = ports.output("vehicle_visual_odometry", "VehicleOdometry")
        self._publish_ready = Output(self, topics.READY)
        self._publish_alarm = Output(self, topics.ALARM)
        self._publish_arming = Output(self, topics.ARMING)
        self._publish_imu = Output(self, topics.IMU)
        self._publish_battery = Output(self, topics.BATTERY)
        self._since_battery = Timer(_BATTERY_PERIOD, NEVER)

        # The flags come first, since they explain a status.
        self.side_inputs += [
            ports.input("failsafe_flags", "FailsafeFlags", self._on_flags, 1),
            ports.input("battery_status", "BatteryStatus", self._on_battery, 1),
        ]
        status = ports.input("vehicle_status", "VehicleStatus", self._on_status, 1)
        self.required[status.name] = [status]
        self.triggers += [
            status,
            ports.input("sensor_combined", "SensorCombined", self._on_imu, 4),
            ports.input("vehicle_command_ack", "VehicleCommandAck", self._on_answer, 4),
            ports.input("vehicle_land_detected", "VehicleLandDetected", self._on_landed, 1),
        ]
        self._watch, self._has_described_link = LinkWatch(self, ports), False
        now = self.steady_time
        self.listen(
            [
                Input(topics.FLIGHT, lambda _, flight: link.on_flight(now(), flight), depth=2),
                Input(
                    topics.COMMAND,
                    lambda *command: link.inputs.on_command(now(), *command),
                    depth=2,
                ),
                Input(topics.MEASURED, self._on_state, required=False, depth=1),
            ]
        )

    def _on_status(self, message: Any) -> None:
        kind: Any = type(message)
        status = VehicleStatus(
            message.arming_state == kind.ARMING_STATE_ARMED,
            constant_name(kind, "NAVIGATION_STATE_", message.nav_state),
            message.failsafe,
            constant_name(kind, "ARM_DISARM_REASON_", message.latest_disarming_reason),
            constant_name(kind, "ARM_DISARM_REASON_", message.latest_arming_reason),
            message.armed_time,
            constant_name(kind, "NAVIGATION_STATE_", message.nav_state_user_intention),
        )
        self._px4.on_status(self.steady_time(), message.timestamp, status)
        self._watch.land_detector.on_status(self.steady_time())

    def _on_flags(self, message: Any) -> None:
        self._px4.lost_heartbeat = message.offboard_control_signal_lost
        self._px4.lacks_position = message.local_position_invalid

    def _on_battery(self, message: Any) -> None:
        self._px4.on_battery(message.connected, message.warning)
        voltage = message.voltage_v if message.connected else 0.0
        self._link.voltage.on_reading(self.steady_time(), voltage, self._px4.status.armed)
        if message.connected and self._since_battery.has_run_out_at(self.steady_time()):
            self._since_battery.restart(self.steady_time())
            share = message.remaining if message.remaining >= 0.0 else nan  # -1 is unknown
            self._publish_battery(self.now(), Charge(voltage, share))

    def _on_landed(self, message: Any) -> None:
        self._px4.on_landed(self.steady_time(), message.landed)
        self._watch.land_detector.on_report()

    def _on_answer(self, message: Any) -> None:
        if message.target_component not in (0, COMPONENT):
            return  # to a ground station
        kind: Any = type(message)
        result = constant_name(kind, "VEHICLE_CMD_RESULT_", message.result)
        before = self._link.answer
        self._link.on_answer(message.command, result)
        if self._link.answer != before:
            self.log("info" if result in ACCEPTED else "warning", f"PX4: {self._link.answer}")

    def _on_imu(self, message: Any) -> None:
        self._px4.on_stream(self.steady_time(), message.timestamp)
        self._watch.stream.take(self.steady_time(), message.timestamp, message.gyro_integral_dt)
        if self._imu_is_ours:
            # The estimator turns every sample by imu.rpy_deg, and PX4's is in the body frame.
            rate, force = (
                unrotate(self._imu_rotation, swap_body(values.tolist()))
                for values in (message.gyro_rad, message.accelerometer_m_s2)
            )
            absent = message.accelerometer_timestamp_relative == message.RELATIVE_TIMESTAMP_INVALID
            stamp = self._imu_clock.stamp(self.now(), message.timestamp)
            self._publish_imu(stamp, Imu(rate, None if absent else force))

    def _on_state(self, _: int, state: State) -> None:
        now = self.steady_time()
        if self._link.is_trusted and self._vision.accepts(now, state, self._px4.status.armed):
            timestamp = self._px4.timestamp(now)
            self._watch.formats.note_traffic(now)
            self._send_vision(
                timestamp=timestamp,
                timestamp_sample=max(timestamp - self._lag, 0),
                pose_frame=1,  # north, east, down
                velocity_frame=1,
                position=swap_world(state.position),
                q=px4_attitude(state.attitude),
                velocity=swap_world(state.velocity),
                angular_velocity=swap_body(state.rate),
            )

    def tick(self) -> float:
        now, link = self.steady_time(), self._link
        self._send(now, link.step(now))
        self._watch.tick(now, self._px4.timestamp(now))
        alarm, arming = link.alarm(now), link.arming(now)
        if (alarm, arming) != (self._alarm, self._arming) or self._since_report.has_run_out_at(now):
            self._publish_arming(0, arming)
            if alarm.response or self._alarm.response:  # first: it is the reason for what follows
                self._publish_alarm(0, alarm)
            self._alarm, self._arming = alarm, arming
            self._since_report.restart(now)
            self._publish_ready(0, link.state == Link.ACTIVE)
        words = ": ".join(filter(None, (link.state.name.lower(), link.reason)))
        if words != self._said:
            self._said = words
            self.get_logger().info(words)
        if link.error != self._error:
            self._error = link.error
            if link.error:
                if link.state != Link.RELEASED:
                    self.get_logger().error(link.error)
                self.report()
        return _TICK

    def _send(self, now: float, traffic: Traffic) -> None:
        timestamp, system = self._px4.timestamp(now), self.settings.px4.system_id
        stamps = {"timestamp": timestamp, "timestamp_sample": timestamp}
        if traffic.servos:  # first: PX4 updates all its outputs on a motor command
            self._send_servos(control=traffic.servos, **stamps)
        if traffic.motors:
            self._send_motors(control=traffic.motors, **stamps)
            self._send_thrust(xyz=traffic.thrust, **stamps)
        if traffic.heartbeat is not None:
            self._watch.formats.note_traffic(now)
            self._send_heartbeat(timestamp=timestamp, direct_actuator=traffic.heartbeat)
        for request in traffic.requests:
            self._send_request(
                timestamp=timestamp,
                command=request.command,
                param1=request.first,
                param2=request.second,
                param3=request.third,
                target_system=system,
                target_component=1,
                source_system=system,
                source_component=COMPONENT,
                from_external=True,
            )

    def status(self) -> tuple[Mapping[str, object], str]:
        # This is called once a second, which is often enough to notice another IMU driver.
        self._imu_is_ours = self._publish_imu.is_alone
        if self._vision.has_jumped:
            self.faults["vision is withheld from PX4 after a jump of the pose"] += 1
        if self._link.state == Link.ACTIVE and self._px4.lacks_position:
            self.faults["PX4 has no position, and would drift after a hand-over"] += 1
        self._report_on_link()
        voltage = self._link.voltage.value
        values = {
            "link": self._said,
            "alarm": self._alarm.reason or "none",
            "PX4's mode": self._px4.status.mode or "unknown",
            "PX4's last answer": self._link.answer or "none",
            "imu": "PX4's" if self._imu_is_ours else "left to another driver",
            "voltage compensated for (V)": f"{voltage:.2f}" if voltage else "none",
        }
        return values | self._watch.values(), self._link.error

    def _report_on_link(self) -> None:
        """Warn of what is wrong with a link that is up, and describe it in the log once."""
        now, watch = self.steady_time(), self._watch
        if self._px4.status.mode:
            for words in filter(None, [*watch.warnings(), self._link.voltage.warning(now)]):
                if not self.faults[words]:  # the diagnostics log nothing while the nodes start
                    self.log("warning", words)
                self.faults[words] += 1
        if watch.stream.rate and watch.formats.is_complete and not self._has_described_link:
            self._has_described_link = True
            self.log("info", "; ".join(f"{key}: {value}" for key, value in watch.values().items()))

    def close(self) -> None:
        now = self.steady_time()
        self._send(now, self._link.close(now))


NODES = [Px4BridgeNode]
