"""Our nodes beside other drivers, other parameters and a clock that is set."""

import itertools
import os
import sys
import time
from pathlib import Path

import pytest
from ros_support import rig

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from foreign import NAMED, RIGID, TF, many_bodies
from support import PERIOD, SECOND
from terminal import PATIENCE, Terminal, children_of, is_running, wait_until

from tingh_control.bags.reader import Bag
from tingh_control.launching.runner import free_domain
from tingh_control.ros.owner import as_owner
from tingh_control.ros.ports import message_class
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import Mocap


def driver(ros, kind, topic):
    """Return what sends the next frame. One DDS participant cannot give a topic two types."""
    pytest.importorskip(kind.split("/")[0] + ".msg", reason="it is built with its driver")
    publisher = ros.probe.create_publisher(message_class(kind), topic, 10)
    stamps = itertools.count(SECOND, PERIOD)

    def send():
        stamp = next(stamps)
        bodies = {"parked": (5.0, 5.0, 0.0), "hexa": (1.0, 2.0, 1e-10 * stamp)}
        publisher.publish(many_bodies(kind, stamp, bodies))

    return send


@pytest.mark.parametrize(
    ("kind", "topic"),
    [(TF, "/tf"), (TF, "mocap/pose"), (NAMED, "/poses"), (NAMED, "mocap/pose"), (RIGID, "/b")],
)
def test_the_vehicle_is_found_among_many_bodies(kind, topic):
    with free_domain() as domain, rig(domain=domain) as outside:
        with rig("state_estimator", domain=domain, mocap__body="hexa") as ros:
            states = ros.listen("state")
            ros.until(lambda: len(states) > 5, driver(outside, kind, topic))
        assert states[-1][1].position[:2] == pytest.approx((1, 2))


def test_a_body_that_is_not_there_is_named_with_those_that_are():
    with free_domain() as domain, rig(domain=domain) as outside:
        with rig("state_estimator", domain=domain, mocap__body="hex") as ros:
            states, reports = ros.listen("state"), ros.listen("/diagnostics", DiagnosticArray)
            words = "/tf has no body 'hex'; set mocap.body to one of them: 'hexa', 'parked'"
            send = driver(outside, TF, "/tf")
            ros.until(lambda: reports and words in reports[-1].status[0].message, send)
        assert not states


def test_the_recorder_keeps_the_vehicles_poses_as_its_own_topic():
    with free_domain() as domain, rig(domain=domain) as outside:
        send = driver(outside, TF, "/tf")
        with rig("recorder", domain=domain, record="bag", mocap__body="hexa") as ros:
            ros.until(lambda: ros.nodes["recorder"].status()[0]["messages written"] > 20, send)
    with Bag(Path("bag")) as bag:
        assert {pose.position[:2] for *_, pose in bag.messages(["mocap/pose"])} == {(1.0, 2.0)}


def test_odometry_may_come_on_the_topic_of_poses():
    codec, stamps = CODECS["mocap/odometry"], itertools.count(SECOND, PERIOD)
    with free_domain() as domain, rig(domain=domain) as outside:
        publisher = outside.probe.create_publisher(message_class(codec.type_name), "mocap/pose", 9)

        def send():
            stamp = next(stamps)
            publisher.publish(codec.encode(stamp, Mocap((1.0, 2.0, 1e-10 * stamp), (0, 0, 0, 1))))

        with rig("state_estimator", domain=domain) as ros:
            states = ros.listen("state")
            ros.until(lambda: states, send)
        assert states[-1][1].position[:2] == pytest.approx((1, 2))


def test_a_parameter_that_is_meant_for_others_is_ignored():
    with rig("allocator", robot_name="x", speed=3.0, imu__topic="/a", airframe__mass=3.0) as ros:
        assert ros.nodes["allocator"].settings.airframe.mass == 3.0


def test_a_nodes_time_does_not_follow_the_wall_clock_when_that_is_set(monkeypatch):
    with rig("supervisor") as ros:
        node, true = ros.nodes["supervisor"], time.time_ns
        monkeypatch.setattr("tingh_control.ros.node.time_ns", lambda: true() + 3600 * SECOND)
        assert abs(node.now() - true()) < 600 * SECOND


def test_a_node_under_a_prefix_that_forks_lives_as_long_as_its_owner():
    node = f"{sys.executable} -m tingh_control.ros.main cant_selector; true"
    with free_domain() as domain, Terminal("sleep", "1000") as owner:
        tie = {
            k: v.replace(str(os.getpid()), str(owner.process.pid), 1) for k, v in as_owner().items()
        }
        with (
            rig(domain=domain) as ros,
            Terminal("sh", "-c", node, ROS_DOMAIN_ID=str(domain), **tie) as prefix,
        ):
            reports = ros.listen("/diagnostics", DiagnosticArray)
            ros.until(lambda: len(reports) > 1)
            (child,) = children_of(prefix.process.pid)
            owner.process.kill()
            wait_until(lambda: not is_running(child))
            assert prefix.process.wait(PATIENCE) == 0
