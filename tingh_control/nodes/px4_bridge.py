"""The px4_bridge node."""

from collections.abc import Mapping
from time import monotonic
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from rclpy.utilities import get_rmw_implementation_identifier

from tingh_control.control import topics
from tingh_control.control.px4_link import Link, Px4Link, Traffic
from tingh_control.control.px4_outputs import Px4Outputs
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.graph import px4_messages
from tingh_control.nodes.ports import Input, Output

_READY_PERIOD = 0.02  # s
_TOPICS = {
    "ActuatorMotors": "in/actuator_motors",
    "ActuatorServos": "in/actuator_servos",
    "OffboardControlMode": "in/offboard_control_mode",
    "VehicleCommand": "in/vehicle_command",
    "VehicleThrustSetpoint": "in/vehicle_thrust_setpoint",
    "VehicleStatus": "out/vehicle_status",
}


class Px4BridgeNode(TinghNode):
    """Topic suffixes and array lengths come from the installed px4_msgs."""

    NAME = "px4_bridge"

    def set_up(self) -> None:
        self._px4 = px4 = px4_messages()
        outputs = Px4Outputs(
            self.settings.px4, len(px4.ActuatorMotors().control), len(px4.ActuatorServos().control)
        )
        self._link = link = Px4Link(self.settings, outputs)
        self._to_px4 = {
            name: self.create_publisher(
                getattr(px4, name), self._topic(name), qos_profile_sensor_data
            )
            for name, topic in _TOPICS.items()
            if topic.startswith("in/")
        }
        self._publish_ready, self._ready_at, self._said = Output(self, topics.READY), 0.0, ""
        status = Input(
            self, self._topic("VehicleStatus"), px4.VehicleStatus, self._on_status, 5, raw=False
        )
        self.triggers.append(status)
        self.required.append((status,))
        self.trigger(topics.FLIGHT, lambda _, flight: link.on_flight(monotonic(), flight))
        self.trigger(
            topics.COMMAND, lambda stamp, command: link.on_command(monotonic(), stamp, command)
        )

    def _topic(self, name: str) -> str:
        settings, version = (
            self.settings.px4,
            getattr(getattr(self._px4, name), "MESSAGE_VERSION", 0),
        )
        suffixed = (
            version
            and settings.versioned_topics
            and "zenoh" not in get_rmw_implementation_identifier()
        )
        return f"{settings.topic_prefix.rstrip('/')}/{_TOPICS[name]}" + (
            f"_v{version}" if suffixed else ""
        )

    def _on_status(self, message: Any) -> None:
        self._link.on_status(monotonic(), message.arming_state, message.nav_state)

    def tick(self) -> float:
        now = monotonic()
        self._send(self._link.step(now))
        if now - self._ready_at >= _READY_PERIOD:
            self._ready_at = now
            self._publish_ready(0, self._link.state == Link.ACTIVE)
        words = f"{self._link.state.name.lower()} {self._link.reason}".strip().replace(" ", ": ", 1)
        if words != self._said:
            self._said = words
            self.get_logger().info(words)
        return 0.012

    def _send(self, traffic: Traffic) -> None:
        if traffic.motors:
            self._publish("ActuatorMotors", control=traffic.motors)
            self._publish("VehicleThrustSetpoint", xyz=traffic.thrust)
        if traffic.servos:
            self._publish("ActuatorServos", control=traffic.servos)
        if traffic.heartbeat:
            self._publish("OffboardControlMode", direct_actuator=True)
        for command, first, second, third in traffic.requests:
            self._publish(
                "VehicleCommand",
                command=command,
                param1=first,
                param2=second,
                param3=third,
                target_system=self.settings.px4.system_id,
                target_component=1,
                source_system=self.settings.px4.system_id,
                source_component=191,  # an onboard computer
                from_external=True,
            )

    def _publish(self, name: str, **fields: Any) -> None:
        message = getattr(self._px4, name)(timestamp=self.now() // 1000, **fields)
        if hasattr(message, "timestamp_sample"):
            message.timestamp_sample = message.timestamp
        self._to_px4[name].publish(message)

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"link": self._said}, self._said if self._link.state == Link.RELEASED else ""

    def close(self) -> None:
        self._send(self._link.close(monotonic()))


NODE = Px4BridgeNode
