"""The bridge on the real px4_msgs, with a peer on loopback in PX4's place, on simulated time."""

import pytest
from px4_peer import LAND, OFFBOARD, Px4Peer
from ros_support import rig

# isort: split
from rclpy.qos import qos_profile_sensor_data
from support import PERIOD, ROOT, SECOND

from tingh_control.signals.values import AIRBORNE, Command, Flight, Mode, Response, State

px4 = pytest.importorskip("px4_msgs.msg", reason="px4_msgs is built from source, for one's own PX4")
COMMAND = Command((60.0,) * 6, -0.2, (0.0,) * 6, (False,) * 6, True, -0.2)
EXAMPLE = str(ROOT / "docs/examples/my_vehicle.yaml")


class Bench:
    """Each step waits until the bridge has seen the clock, so no loss comes from a slow machine."""

    def __init__(self, ros):
        self.ros, self.peer, self.stamp, self.vision = ros, Px4Peer(), SECOND, []
        self.bridge, peer, self.publishers = ros.nodes["px4_bridge"], self.peer, {}
        for name, kind, handle in (
            (
                "offboard_control_mode",
                "OffboardControlMode",
                lambda m: peer.heartbeat(1e-6 * m.timestamp, m.direct_actuator),
            ),
            ("actuator_motors", "ActuatorMotors", lambda m: peer.setpoint("motors", m.control)),
            ("actuator_servos", "ActuatorServos", lambda m: peer.setpoint("servos", m.control)),
            (
                "vehicle_thrust_setpoint",
                "VehicleThrustSetpoint",
                lambda m: peer.setpoint("thrust", m.xyz),
            ),
            ("vehicle_command", "VehicleCommand", self._request),
            ("vehicle_visual_odometry", "VehicleOdometry", self.vision.append),
        ):
            ros.probe.create_subscription(
                *self._port(f"in/{name}", kind), handle, qos_profile_sensor_data
            )
        self.ours = {t: ros.publisher(t) for t in ("/clock", "flight/state", "actuator/command")}
        self.ready, self.alarms = ros.listen("actuator/ready"), ros.listen("actuator/alarm")

    def _port(self, name, kind):
        version = getattr(getattr(px4, kind), "MESSAGE_VERSION", 0)
        return getattr(px4, kind), f"/fmu/{name}" + (f"_v{version}" if version else "")

    def _request(self, m):
        answer = self.peer.request(self.stamp / SECOND, m.command, m.param1, m.param2, m.param3)
        result = int(answer != "accepted")
        self.say("vehicle_command_ack", "VehicleCommandAck", command=m.command, result=result)

    def say(self, name, kind, **fields):
        kind, topic = self._port(f"out/{name}", kind)
        if name not in self.publishers:
            self.publishers[name] = self.ros.probe.create_publisher(
                kind, topic, qos_profile_sensor_data
            )
        self.publishers[name].publish(kind(timestamp=self.stamp // 1000, **fields))

    def step(self, flight, command=COMMAND):
        self.stamp += PERIOD
        self.ros.until(
            lambda: self.bridge.now() == self.stamp, lambda: self.ours["/clock"](0, self.stamp)
        )
        status = self.peer.status(self.stamp / SECOND)
        mode = getattr(
            px4.VehicleStatus, "NAVIGATION_STATE_" + status.mode.upper().replace(" ", "_")
        )
        self.say(
            "vehicle_status",
            "VehicleStatus",
            arming_state=1 + status.armed,
            nav_state=mode,
            failsafe=status.failsafe,
        )
        self.say("vehicle_land_detected", "VehicleLandDetected", landed=self.peer.landed)
        self.ours["flight/state"](0, flight)
        if command:
            self.ours["actuator/command"](self.stamp, command)
        for _ in range(8):
            self.ros.executor.spin_once(timeout_sec=0.0)

    def until(self, condition, flight, command=COMMAND):
        self.ros.until(condition, lambda: self.step(flight, command))


@pytest.fixture
def bench():
    with rig("px4_bridge", vehicle=EXAMPLE, use_sim_time=True, imu__rpy_deg=[0, 0, 90]) as ros:
        made = Bench(ros)
        made.until(lambda: len(made.ready) > 30, Flight())
        yield made


def test_the_bridge_arms_flies_warns_and_hands_over_when_commands_stop(bench):
    peer = bench.peer
    assert (peer.armed, peer.motors) == (False, None)
    bench.until(
        lambda: bench.ready[-1][1] and not peer.landed, Flight(Mode.ARMED, thrust_scale=0.1)
    )
    assert (peer.armed, peer.mode) == (True, OFFBOARD)
    assert peer.motors[:6] == pytest.approx([0.45] * 6)
    assert peer.thrust == pytest.approx([0, 0, -0.45])
    assert len(peer.servos) == px4.ActuatorServos.NUM_CONTROLS
    assert bench.bridge.status()[0]["PX4's last answer"] == "arming was accepted"

    def battery_is_low():
        bench.say("battery_status", "BatteryStatus", connected=True, warning=1)
        return bench.alarms and bench.alarms[-1][1] == (Response.LAND, "the battery is low")

    bench.until(battery_is_low, AIRBORNE)
    bench.until(lambda: peer.mode != OFFBOARD, AIRBORNE, None)
    assert (peer.mode, peer.armed, peer.failsafe, peer.dropped) == (LAND, True, False, False)
    assert not peer.violations


def test_the_bridge_says_what_it_sees_of_the_link_and_of_the_battery(bench):
    questions, charges = [], bench.ros.listen("actuator/battery")
    kind, topic = bench._port("in/message_format_request", "MessageFormatRequest")
    bench.ros.probe.create_subscription(kind, topic, questions.append, qos_profile_sensor_data)

    def is_told():
        bench.say("sensor_combined", "SensorCombined", gyro_integral_dt=5000)
        bench.say("battery_status", "BatteryStatus", connected=True, voltage_v=12.0, remaining=0.25)
        while questions:
            name = questions.pop().topic_name
            bench.say("message_format_response", "MessageFormatResponse", topic_name=name)
        bench.bridge.status()
        said = " ".join(bench.bridge.faults)
        return all(w in said for w in ("IMU_INTEG_RATE", "px4_msgs differs", "not between 16.8 V"))

    bench.until(is_told, Flight())
    assert bench.bridge.status()[0]["voltage compensated for (V)"] == "none"
    bench.until(lambda: is_told() and charges, Flight())
    assert charges[-1][1] == (12.0, 0.25)


def test_the_imu_comes_in_our_frames_unless_another_driver_publishes_one(bench):
    heard = bench.ros.listen("imu")

    def arrived():
        bench.say(
            "sensor_combined", "SensorCombined", gyro_rad=[1, 2, 3], accelerometer_m_s2=[0, 0, -9.5]
        )
        return heard

    bench.until(arrived, Flight())
    rate, acceleration = heard[-1][1]  # as an IMU that is turned by imu.rpy_deg would read them
    assert rate + acceleration == pytest.approx((-2, -1, -3, 0, 0, 9.5))
    bench.ros.publisher("imu")
    bench.ros.until(lambda: bench.bridge.status()[0]["imu"] == "left to another driver")


def test_px4_gets_the_measured_state_of_a_real_flight_only(bench):
    publish = bench.ros.publisher("state/measured")

    def offering(state, enough):
        return lambda: publish(bench.stamp, state) or enough()

    for flight, height in ((Flight(simulated=True), 7.0), (Flight(), 3.0)):
        bench.step(flight)
        end = bench.stamp + 20 * PERIOD
        state = State((1.0, 2.0, height), velocity=(0.1, 0.2, 0.3))
        bench.until(offering(state, lambda end=end: bench.stamp > end), flight)
        bench.step(flight)
    assert {tuple(message.position) for message in bench.vision} == {(2, 1, -3)}
    last = bench.vision[-1]
    assert (last.pose_frame, last.velocity_frame) == (last.POSE_FRAME_NED, last.VELOCITY_FRAME_NED)
    assert [*last.velocity, *abs(last.q)] == pytest.approx(
        [0.2, 0.1, -0.3, 0.5**0.5, 0, 0, 0.5**0.5]
    )
