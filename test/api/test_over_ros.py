"""Scripts and action clients, against the running nodes."""

import re
import signal
import sys
from math import dist

import numpy as np
import pytest
from ros_support import free_flight
from support import ROOT, px4_build
from terminal import PATIENCE, Terminal

from tingh_control.launching.runner import free_domain
from tingh_control.ros.ports import message_class
from tingh_control.signals.values import ContactPhase, Mode

FAR = """
from tingh_control import Pilot
with Pilot.connect(namespace="uav1") as pilot:
    %s
"""


def finish(ros, script):
    """Wait for as long as the simulation takes, up to five minutes of its own time."""
    clock, enough = ros.listen("/clock"), 0

    def has_gone_on():
        return len(clock) > enough or script.process.poll() is not None

    while script.process.poll() is None:
        enough += 100
        ros.until(has_gone_on)
        assert not clock or clock[-1][1] - clock[0][1] < 300e9
    return script.process.returncode


@pytest.mark.parametrize(
    ("example", "px4", "words"),
    [
        ("waypoints", False, "landed"),
        ("waypoints", True, "landed"),
        ("wall_scan", True, "scanned\nslide: the wall ended"),
    ],
)
def test_an_example_flies_unchanged(example, px4, words):
    options = {"vehicle": "lab", "px4": px4_build()} if px4 else {"composed": True}
    with free_flight(**options) as (ros, environment, _):
        flights, path = ros.listen("flight/state"), ROOT / "examples" / f"{example}.py"
        with Terminal(sys.executable, path, "--connect", **environment) as script:
            assert (finish(ros, script), words in script.text) == (0, True), script.text
        ros.until(lambda: flights[-1][1].describe() == "disarmed: landed")


def test_a_killed_script_leaves_it_hovering_and_a_failed_one_lands_it():
    with free_flight(namespace="uav1", composed=True) as (ros, environment, _):
        flights, truth = (
            ros.listen(t, None, "/uav1") for t in ("flight/state", "sim/ground_truth")
        )

        def script(lines):
            return Terminal(sys.executable, "-c", FAR % lines, **environment)

        with script("pilot.takeoff(); pilot.go_to([40, 0, 1])") as killed:
            ros.until(lambda: truth and truth[-1][1].position[0] > 1)
            killed.process.kill()
        ros.until(lambda: abs(truth[-1][1].velocity[0]) < 0.01)
        assert truth[-1][1].position[0] < 20
        with script("print(pilot.position[2].round(1))") as onlooker:
            assert (finish(ros, onlooker), onlooker.text) == (0, "1.0\n")
        assert flights[-1][1].mode == Mode.FLYING
        with script("pilot.go_to([0, 0, 99])") as refused:
            assert finish(ros, refused) == 1
            assert "RefusedError: go_to: it leaves the geofence" in refused.text
        ros.until(lambda: flights[-1][1].describe() == "disarmed: landed")
        with script("pilot.takeoff(); pilot.wait(9999)") as interrupted:
            ros.until(lambda: truth[-1][1].position[2] > 0.9)
            interrupted.process.send_signal(signal.SIGINT)
            assert finish(ros, interrupted) == -signal.SIGINT
        assert truth[-1][1].position[2] < 0.01


def test_a_script_without_a_vehicle_is_told_where_it_looked():
    code = "from tingh_control import Pilot; Pilot.connect('uav9', timeout=0.1)"
    with (
        free_domain() as domain,
        Terminal(sys.executable, "-c", code, ROS_DOMAIN_ID=str(domain)) as t,
    ):
        t.wait_for(f"no supervisor speaks on /uav9/flight/state in ROS domain {domain}")


RESEARCH = """
import numpy as np, runpy, sys
sys.argv.append("--connect")
runpy.run_path(%r)
from tingh_control import Pilot, RefusedError
with Pilot.connect() as pilot:
    pilot.takeoff()
    print("touched", round(pilot.touch([3, 2, 1], [-1, 0, 0], force=4, hold=1).mean_force))
    pilot.comply(20)
    pilot.wait(1)
    try:
        pilot.stream([0, 0, 99])
        pilot.wait(60)
    except RefusedError as error:
        print(error)
    print("read", np.linalg.norm(pilot.external_force) < 2, -0.6 < pilot.cant_angle < 0)
"""


def test_a_script_streams_touches_and_yields_over_ros():
    code = RESEARCH % str(ROOT / "examples/stream.py")
    near = "contact.search_distance=0.02 contact.clearance=0.05"  # only to save time
    with free_flight(vehicle="lab", composed=True, set=near) as (ros, environment, _):
        flights = ros.listen("flight/state")
        with Terminal(sys.executable, "-c", code, **environment) as script:
            assert finish(ros, script) == 0, script.text
    assert float(re.search(r"within (.*) mm", script.text)[1]) < 15
    for words in ("touched 4", "stream: it leaves the geofence", "read True True"):
        assert words in script.text
    assert ContactPhase.COMPLY in {flight.contact_phase for _, flight in flights}


HANGING = """
import ctypes, rclpy.node
from tingh_control import Pilot
rclpy.node.Node.destroy_node = lambda _: ctypes.PyDLL(None).sleep(9999)  # it holds the lock
Pilot.connect().close()
with Pilot.connect():
    print("it goes on")
    raise SystemExit(7)
"""


def test_a_script_exits_with_its_own_code_though_the_middleware_hangs():
    with (
        free_flight(composed=True) as (_, environment, _),
        Terminal(sys.executable, "-c", HANGING, **environment) as script,
    ):
        assert (script.process.wait(PATIENCE), "it goes on" in script.text) == (7, True)


OWN = """
import runpy, sys
from tingh_control import run_node

class Mine(runpy.run_path(%r)["Pid"]):
    calls = 0
    def control(self, state, reference):
        self.calls += 1
        while self.calls > 500:
            %s
        return super().control(state, reference)
    def select(self, wrench, previous):
        return -0.62

run_node(%s, vehicle=sys.argv[1])
"""
PATIENT = "supervisor.timeout=1.5 estimator.relocation_time=2"  # so that no busy computer is late


def own_node(environment, fault, arguments, vehicle="lab"):
    code = OWN % (str(ROOT / "examples/own_controller.py"), fault, arguments)
    return Terminal(sys.executable, "-c", code, vehicle, **environment)


@pytest.mark.parametrize(
    ("fault", "px4", "words"),
    [("1 / 0", True, "raised ZeroDivisionError"), ("pass", False, "was late: no answer came")],
)
def test_own_code_flies_as_a_node_and_ours_takes_over(fault, px4, words):
    options = {"scenario": "level_eight", "vehicle": "lab", "duration": 10.0}
    options |= {"px4": px4_build()} if px4 else {"set": PATIENT}
    with free_flight(without="pose_controller cant_selector", **options) as (ros, environment, _):
        truth, references, faults, commands = (
            ros.listen(topic)
            for topic in ("sim/ground_truth", "reference", "input/doubt", "actuator/command")
        )
        with own_node(environment, fault, "Mine(), Mine()") as script:
            ros.until(lambda: faults or script.process.poll() is not None)
            taken_over = truth[-1][0]
            assert finish(ros, script) == 0, script.text
    assert f"your controller is overruled, and ours has taken over: it {words}" in script.text
    assert commands[-1][1].cant_angle == -0.62
    wanted = {stamp: reference.position for stamp, reference in references}
    stamps = np.array(sorted(wanted))
    errors = {
        stamp: dist(state.position, wanted[stamps[np.abs(stamps - stamp).argmin()]])
        for stamp, state in truth
    }
    after = [error for stamp, error in errors.items() if stamp > taken_over]
    print(f"at most {max(errors.values()):.3f} m off, and {max(after):.3f} m after the take-over")
    assert (len(after) > 100, max(after) < 0.1) == (True, True)


def test_a_node_is_refused_beside_ours_or_for_another_vehicle_and_lands_on_ctrl_c():
    with free_flight(without="cant_selector", vehicle="lab", set=PATIENT) as (ros, environment, _):
        flights = ros.listen("flight/state")
        with own_node(environment, "pass", "controller=Mine()") as twice:
            twice.wait_for("launch with without:=pose_controller")
        with own_node(environment, "pass", "Mine()", "fixed_tilt") as other:
            other.wait_for("airframe.mass is 4.1 in fixed_tilt, and 3.5 in the running nodes")
        with own_node(environment, "pass", "Mine()") as script:
            ros.until(lambda: flights and ros.call("arm").success)
            ros.until(lambda: ros.call("takeoff").success)
            ros.until(lambda: flights[-1][1].mode == Mode.FLYING)
            count = len(flights)
            script.process.send_signal(signal.SIGINT)
            ros.until(lambda: script.process.poll() is not None)
        assert "disarmed: landed" in {flight.describe() for _, flight in flights[count:]}


class Client:
    def __init__(self, ros, name, kind):
        from rclpy.action import ActionClient

        self.ros, self.kind = ros, message_class(f"tingh_control/action/{kind}")
        self.client = ActionClient(ros.probe, self.kind, name)
        ros.until(self.client.server_is_ready)

    def send(self, **fields):
        self.feedback = []
        sent = self.client.send_goal_async(
            self.kind.Goal(**fields), lambda heard: self.feedback.append(heard.feedback)
        )
        self.ros.until(sent.done)
        return sent.result()

    def result(self, goal):
        asked = goal.get_result_async()
        self.ros.until(asked.done)
        return asked.result().status, asked.result().result.outcome, asked.result().result.message


def test_the_actions_give_feedback_results_and_reasons_and_can_be_canceled():
    from action_msgs.msg import GoalStatus
    from geometry_msgs.msg import PoseStamped, Transform
    from nav_msgs.msg import Path
    from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
    from visualization_msgs.msg import MarkerArray

    def pose(*position):
        made = PoseStamped()
        made.pose.position.x, made.pose.position.y, made.pose.position.z = map(float, position)
        return made

    def point(seconds, x):
        made = MultiDOFJointTrajectoryPoint(transforms=[Transform()])
        made.transforms[0].translation.x, made.transforms[0].translation.z = x, 1.0
        made.time_from_start.sec = seconds
        return made

    with free_flight(vehicle="lab", composed=True, rviz=True) as (ros, _, started):
        go_to, contact = Client(ros, "go_to", "GoTo"), Client(ros, "contact", "Contact")
        follow = Client(ros, "follow_trajectory", "FollowTrajectory")
        flights, truth = ros.listen("flight/state"), ros.listen("sim/ground_truth")
        result = go_to.kind.Result
        done = GoalStatus.STATUS_SUCCEEDED, result.DONE, ""
        refused = GoalStatus.STATUS_ABORTED, result.REFUSED
        ros.until(lambda: ros.call("arm").success)
        assert go_to.result(go_to.send(pose=pose(0, 0, 1))) == (
            *refused,
            "the state is armed, and must be flying",
        )
        ros.until(lambda: ros.call("takeoff").success)
        ros.until(lambda: truth[-1][1].position[2] > 0.9)

        path = MultiDOFJointTrajectory(points=[point(0, 0.0), point(3, 1.0)])
        assert follow.result(follow.send(trajectory=path)) == done
        assert go_to.result(go_to.send(pose=pose(2, 2, 1))) == done
        assert truth[-1][1].position == pytest.approx((2, 2, 1), abs=0.05)
        shares = [feedback.progress for feedback in go_to.feedback]
        assert shares == sorted(shares) and shares[0] < 0.5 < shares[-1]

        long = Path(poses=[pose(3, 2, 1)] * 2001)
        assert contact.result(contact.send(path=long)) == (*refused, "it has more than 2000 points")
        sliding = contact.send(path=Path(poses=[pose(3, 2, 1), pose(3, 2.9, 1)]), force=4.0)
        markers = ros.listen("markers", MarkerArray)

        def drawn(group):
            return [
                m for array in markers[-30:] for m in array.markers if m.ns == group and m.points
            ]

        ros.until(lambda: drawn("contact force") and contact.feedback[-1].progress > 0.05)
        assert contact.feedback[-1].contact_phase == ContactPhase.PRESS
        assert contact.feedback[-1].contact_force == pytest.approx(4, abs=1)
        assert [p.y for p in drawn("contact path")[-1].points] == [2, 2.9]
        assert drawn("contact force")[-1].colors[-1].g > 0.4
        sliding.cancel_goal_async()
        assert contact.result(sliding)[:2] == (GoalStatus.STATUS_CANCELED, result.CANCELED)
        assert truth[-1][1].position[0] == pytest.approx(3 - 0.6 - 0.32, abs=0.05)

        # The server is off the control path: without it the vehicle stops, and flies on.
        go_to.send(pose=pose(-40, 2, 1))
        ros.until(lambda: truth[-1][1].position[0] < 1)
        started["action_server"].kill()
        ros.until(lambda: abs(truth[-1][1].velocity[0]) < 0.01)
        assert (flights[-1][1].mode, truth[-1][1].position[0] > -20) == (Mode.FLYING, True)
