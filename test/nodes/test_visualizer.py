"""The visualizer's markers and frames, and the console's interactive markers, over DDS."""

import itertools

import pytest
from ros_support import free_flight, rig
from support import HOVER, SECOND

from tingh_control.ros.ports import message_class
from tingh_control.signals.values import AIRBORNE, Mode, Selection, State, Status

pytest.importorskip("tf2_msgs.msg")

MARKERS = message_class("visualization_msgs/msg/MarkerArray")
TF = message_class("tf2_msgs/msg/TFMessage")
ROTORS = {f"rotor_{number}" for number in range(1, 7)}
INPUTS = {
    "state": State((1.0, 2.0, 3.0)),
    "cant/selection": Selection(-0.4, Status.INFEASIBLE, -1.0, HOVER),
    "flight/state": AIRBORNE,
}


def feeder(ros):
    publishers = {topic: ros.publisher(topic) for topic in INPUTS}
    stamps = itertools.count(SECOND, 1000)
    return lambda: [publishers[topic](next(stamps), value) for topic, value in INPUTS.items()]


def children(message):
    return {transform.child_frame_id for transform in message.transforms}


def transform_of(child):
    made = message_class("geometry_msgs/msg/TransformStamped")(child_frame_id=child)
    made.header.frame_id = "theirs"
    return TF(transforms=[made])


def test_markers_ride_on_the_vehicle_and_outlive_the_node_by_under_a_second():
    with rig("visualizer", scenario="wall") as ros:
        arrays, frames = ros.listen("markers", MARKERS), ros.listen("/tf", TF)

        def drawn():
            return {m.ns: m for array in arrays for m in array.markers if m.action == m.ADD}

        def is_whole():
            return frames and {"polytope", "wall", "flight state"} <= set(drawn())

        ros.until(is_whole, feeder(ros))
        assert "FLYING" in drawn()["flight state"].text
        assert len(drawn()["polytope"].points) == 24
        assert drawn()["margin"].color.r == 1.0
        assert drawn()["margin"].pose.position.z == pytest.approx(0.015 * HOVER[2])
        for name in ("polytope", "rotors", "flight state"):
            marker = drawn()[name]
            assert (marker.header.frame_id, marker.frame_locked) == ("base_link", True)
            assert (marker.lifetime.sec, 2e8 < marker.lifetime.nanosec < 9e8) == (0, True)
        assert (drawn()["wall"].header.frame_id, drawn()["wall"].lifetime.nanosec) == ("world", 0)
        assert children(frames[-1]) == {"base_link", *ROTORS}
        assert frames[-1].transforms[0].transform.translation.z == 3.0
        ros.until(lambda: any("NO DATA" in marker.text for marker in arrays[-1].markers))


def test_a_frame_is_left_to_any_other_publisher_and_taken_over_when_that_has_gone():
    from rclpy.qos import DurabilityPolicy, QoSProfile

    with rig("visualizer") as ros:
        heard, feed = ros.listen("/tf", TF), feeder(ros)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        ros.probe.create_publisher(TF, "/tf_static", latched).publish(transform_of("rotor_2"))
        moving = ros.probe.create_publisher(TF, "/tf", 10)

        def ours(count=1):
            sent = [m for m in heard if m.transforms[0].header.frame_id != "theirs"][-count:]
            return len(sent) == count and set().union(*map(children, sent))

        left = ROTORS - {"rotor_2"}
        ros.until(
            lambda: ours(10) == left, lambda: feed() and moving.publish(transform_of("base_link"))
        )
        ros.until(lambda: ours() == {"base_link", *left}, feed)


@pytest.mark.parametrize("is_servo_feedback", [False, True])
def test_joint_states_are_published_unless_they_would_pass_for_the_servo(is_servo_feedback):
    remap = ["--ros-args", "-r", "actuator/state:=/joint_states"] * is_servo_feedback
    with rig("visualizer", graph_described=True, ros_arguments=remap) as ros:
        topics = [publisher.topic_name for publisher in ros.nodes["visualizer"].publishers]
        assert ("/joint_states" in topics) is not is_servo_feedback
        if not is_servo_feedback:
            heard = ros.listen("joint_states", message_class("sensor_msgs/msg/JointState"))
            ros.until(lambda: heard, feeder(ros))
            assert (heard[0].name[0], len(heard[0].position)) == ("tilt_1", 12)


def test_the_console_flies_the_vehicle_by_the_feedback_that_rviz_sends():
    pytest.importorskip("interactive_markers", reason="it comes only with a ROS installation")
    feedback = message_class("visualization_msgs/msg/InteractiveMarkerFeedback")
    listing = message_class("visualization_msgs/srv/GetInteractiveMarkers")
    with free_flight(rviz=True) as (ros, _, _):
        flights, truth = ros.listen("flight/state"), ros.listen("sim/ground_truth")
        mouse = ros.probe.create_publisher(feedback, "console/feedback", 10)

        def markers():
            return {m.name: m for m in ros.call("console/get_interactive_markers", listing).markers}

        def send(name, event, **fields):
            message = feedback(marker_name=name, event_type=event, **fields)
            message.pose.position.x, message.pose.position.z = (
                float(event == feedback.MOUSE_UP),
                1.0,
            )
            mouse.publish(message)

        def choose(title, name="menu"):
            (entry,) = (e.id for e in markers()[name].menu_entries if e.title == title)
            send(name, feedback.MENU_SELECT, menu_entry_id=entry)

        def is_in(mode):
            return flights and flights[-1][1].mode == mode

        ros.until(lambda: truth and mouse.get_subscription_count() and "menu" in markers())
        ros.until(lambda: is_in(Mode.ARMED), lambda: choose("Arm"))
        choose("Take off")
        ros.until(lambda: "goal" in markers())
        for event in (feedback.MOUSE_DOWN, feedback.POSE_UPDATE, feedback.MOUSE_UP):
            send("goal", event)
        ros.until(lambda: truth[-1][1].position[0] > 0.98)
        assert markers().keys() == {"menu", "goal", "wall"}
        choose("Cut the motors...")
        ros.until(lambda: "cut" in markers())
        assert is_in(Mode.FLYING)
        choose("Cut them, and let the vehicle fall", "cut")
        ros.until(lambda: is_in(Mode.EMERGENCY_STOP))
