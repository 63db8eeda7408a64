"""The bridge on the real px4_msgs, with a peer on loopback in PX4's place."""

import itertools
import time

import pytest
from px4_peer import LAND, OFFBOARD, Px4Peer
from ros_support import rig

# isort: split
from rclpy.qos import qos_profile_sensor_data
from support import ROOT

from tingh_control.control.signals import AIRBORNE, Command, Flight, Mode

px4 = pytest.importorskip("px4_msgs.msg", reason="px4_msgs is built from source, for one's own PX4")
COMMAND = Command((60.0,) * 6, -0.2, (0.0,) * 6, (False,) * 6, True, -0.2)


def topic(name, kind):
    version = getattr(kind, "MESSAGE_VERSION", 0)
    return f"/fmu/{name}" + (f"_v{version}" if version else "")


def test_the_bridge_arms_flies_and_hands_over_when_commands_stop():
    vehicle = str(ROOT / "docs/examples/my_vehicle.yaml")
    lenient = {"supervisor__timeout": 0.4, "estimator__relocation_time": 1.0}  # for a busy machine
    with rig("px4_bridge", vehicle=vehicle, **lenient) as ros:
        peer, now, stamps = Px4Peer(), time.monotonic, itertools.count(1)
        for name, kind, handle in (
            (
                "offboard_control_mode",
                px4.OffboardControlMode,
                lambda m: m.direct_actuator and peer.heartbeat(now()),
            ),
            ("actuator_motors", px4.ActuatorMotors, lambda m: peer.setpoint("motors", m.control)),
            ("actuator_servos", px4.ActuatorServos, lambda m: peer.setpoint("servos", m.control)),
            (
                "vehicle_thrust_setpoint",
                px4.VehicleThrustSetpoint,
                lambda m: peer.setpoint("thrust", m.xyz),
            ),
            (
                "vehicle_command",
                px4.VehicleCommand,
                lambda m: peer.request(now(), m.command, m.param1, m.param2, m.param3),
            ),
        ):
            ros.probe.create_subscription(
                kind, topic(f"in/{name}", kind), handle, qos_profile_sensor_data
            )
        status = ros.probe.create_publisher(
            px4.VehicleStatus,
            topic("out/vehicle_status", px4.VehicleStatus),
            qos_profile_sensor_data,
        )
        send_flight, send_command = map(ros.publisher, ("flight/state", "actuator/command"))
        ready = ros.listen("actuator/ready")

        def sending(flight, command=COMMAND):
            def send():
                arming_state, nav_state = peer.status(now())
                status.publish(px4.VehicleStatus(arming_state=arming_state, nav_state=nav_state))
                send_flight(0, flight)
                if command:
                    send_command(next(stamps), command)
                ros.loop.spin_once()

            return send

        ros.until(lambda: len(ready) > 30, sending(Flight()))
        assert (peer.armed, peer.motors) == (False, None)
        ros.until(lambda: ready[-1][1], sending(Flight(Mode.ARMED, thrust_scale=0.1)))
        assert (peer.armed, peer.nav_state) == (True, px4.VehicleStatus.NAVIGATION_STATE_OFFBOARD)
        assert peer.motors[:6] == pytest.approx([0.45] * 6)
        assert peer.thrust == pytest.approx([0, 0, -0.45])
        assert len(peer.servos) == px4.ActuatorServos.NUM_CONTROLS
        ros.until(lambda: peer.nav_state != OFFBOARD, sending(AIRBORNE, None))
        assert (peer.nav_state, peer.armed, peer.lost_offboard, peer.violations) == (
            LAND,
            True,
            False,
            [],
        )
