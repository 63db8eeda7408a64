"""The launch files, under the real launch tool."""

import os
import re
import shutil
import signal
import subprocess
from math import radians
from pathlib import Path

import pytest
from ros_support import rig
from scipy.spatial.transform import Rotation
from support import ROOT, SHORT_PUSH, px4_build, settings_for
from terminal import ENDLESS, PATIENCE, Terminal, children_of, is_running, wait_until

from tingh_control.bags.reader import Bag
from tingh_control.chain import CHAIN
from tingh_control.export.robot import rotor_pose
from tingh_control.launching.runner import free_domain
from tingh_control.model.airframe import Airframe
from tingh_control.ros.ports import message_class

pytest.importorskip("launch_ros", reason="the launch tool comes only with a ROS installation")


def is_installed(package):
    from ament_index_python.packages import get_packages_with_prefixes

    return package in get_packages_with_prefixes()


@pytest.fixture
def domain():
    with free_domain() as own:
        yield own


def launch(name, *arguments, **environment):
    return Terminal(
        shutil.which("ros2"),
        "launch",
        "tingh_control",
        f"{name}.launch.py",
        *arguments,
        **{"DISPLAY": "", "WAYLAND_DISPLAY": ""} | environment,
    )


def test_a_simulation_ends_with_its_scenario_and_its_recording_replays(domain):
    pytest.importorskip("rosbags")
    Path("007").write_bytes((ROOT / "config/vehicles/paper.yaml").read_text().encode("utf-16"))
    words = (
        "vehicle:=007",
        "scenario:=hover",
        "duration:=1",
        "lockstep:=true",
        "namespace:=a/b",
        "record:=bag",
    )
    with launch("sim", *words, f"domain_id:={domain}") as terminal:
        assert terminal.process.wait(PATIENCE) == 0
    assert all(
        text in terminal.text for text in ("completed", "Position error, RMS", "going on without")
    )
    assert "process has died" not in terminal.text
    with launch("replay", "bag:=bag", "view:=true", "rate:=5", f"domain_id:={domain}") as terminal:
        assert terminal.process.wait(PATIENCE) == 0
    assert ("[player-" in terminal.text, "[console-" in terminal.text) == (True, False)


@pytest.mark.parametrize("signals", [[signal.SIGINT], [signal.SIGINT] * 2, [signal.SIGTERM]])
def test_an_interrupt_leaves_no_traceback_and_no_process(domain, signals):
    with launch("sim", "rviz:=false", f"duration:={ENDLESS}", f"domain_id:={domain}") as terminal:
        terminal.wait_for("disarmed")
        children = terminal.children()
        for number in signals:
            (os.kill if number == signal.SIGTERM else os.killpg)(terminal.process.pid, number)
        terminal.process.wait(PATIENCE)
        wait_until(lambda: not any(map(is_running, children)))
    assert len(children) == 8 + 2 * is_installed("robot_state_publisher")
    assert "Traceback" not in terminal.text


def test_a_bad_file_gets_its_message_and_starts_nothing():
    Path("v.yaml").write_text(
        (ROOT / "config/vehicles/paper.yaml").read_text().replace("3.5", "3,5")
    )
    with launch("vehicle", "vehicle:=v.yaml") as terminal:
        assert terminal.process.wait(PATIENCE) != 0
    assert "v.yaml:6: airframe.mass: '3,5' has a decimal comma" in terminal.text
    assert "process started" not in terminal.text


def test_a_vehicle_starts_disarmed_on_remapped_topics(domain):
    words = ("remap:=mocap/pose:=/vicon/hexa", "composed:=true")
    with launch("vehicle", *words, ROS_DOMAIN_ID=str(domain)), rig(domain=domain) as ros:
        flights = ros.listen("flight/state")
        ros.until(lambda: flights and ros.probe.count_subscribers("/vicon/hexa"))
        state = flights[-1][1].describe()  # nothing has said yet that the hardware is disarmed too
        assert state.startswith("disarmed: no thrust is commanded — the motors may be armed")
        assert "no state" in ros.call("arm").message


def test_a_misspelt_argument_does_not_fly_the_default_vehicle():
    with launch("vehicle", "vehcile:=realistic") as terminal:
        assert terminal.process.wait(PATIENCE) != 0
    assert "the nearest is 'vehicle'" in terminal.text


def test_the_simulation_flies_through_px4_and_leaves_no_process(domain):
    pytest.importorskip("px4_msgs.msg")
    words = (f"px4:={px4_build()}", "scenario:=hover", "duration:=2", "lockstep:=true")
    with launch("sim", *words, "namespace:=uav", f"domain_id:={domain}") as terminal:
        terminal.wait_for("taking off")
        started = [pid for child in terminal.children() for pid in (child, *children_of(child))]
        assert terminal.process.wait(PATIENCE) == 0
    assert (len(started), any(map(is_running, started))) == (
        12 + is_installed("robot_state_publisher") + is_installed("interactive_markers"),
        False,
    )
    assert all(text in terminal.text for text in ("Takeoff detected", "completed"))


OUTER = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import PushRosNamespace, SetParameter
from launch_ros.substitutions import FindPackageShare


def ours(space, kind="sim", **arguments):
    path = PathJoinSubstitution([FindPackageShare("tingh_control"), f"launch/{{kind}}.launch.py"])
    included = IncludeLaunchDescription(path, launch_arguments=arguments.items())
    return GroupAction([PushRosNamespace(space), included])


def generate_launch_description():
    return LaunchDescription([{}])
"""


def outer(actions, *arguments, **environment):
    Path("outer.launch.py").write_text(OUTER.format(actions))
    return Terminal("ros2", "launch", "outer.launch.py", *arguments, DISPLAY="", **environment)


@pytest.mark.parametrize("simulated_time", [False, True])
def test_two_included_vehicles_fly_side_by_side(domain, simulated_time):
    actions = f"""
        DeclareLaunchArgument("speed", default_value="2"),
        SetParameter("robot_name", "x"), SetParameter("rate", 500.0),
        SetParameter("use_sim_time", {simulated_time}),
        ours("uav1", duration="2", record="one"), ours("uav2", duration="4", namespace="uav2")"""
    words = (
        "scenario:=hover",
        "composed:=true",
        "rviz:=false",
        "rviz2:=true",
        "set:=supervisor.timeout=0.24",
    )
    with outer(actions, *words, f"domain_id:={domain}") as terminal, rig(domain=domain) as ros:
        kind = message_class("tingh_control/msg/FlightState")
        heard = [ros.listen(f"/{name}/flight/state", kind) for name in ("uav1", "uav2")]
        clock = ros.listen("/clock")
        ros.until(lambda: terminal.process.poll() is not None)
    assert terminal.process.returncode == 0, terminal.text
    assert len(re.findall("Outcome +completed", terminal.text)) == 2
    assert all(any(flight.thrust_scale == 1 for flight in flights) for flights in heard)
    assert (bool(clock), clock == sorted(clock)) == (simulated_time, True)
    with Bag(Path("one")) as bag:
        assert bag.names["state"] == "/uav1/state"


def test_an_included_vehicle_follows_simulated_time(domain):
    actions = 'ours("uav1", "vehicle", use_sim_time="true", composed="true")'
    with outer(actions, ROS_DOMAIN_ID=str(domain)), rig(domain=domain) as ros:
        reports = ros.listen("/diagnostics", message_class("diagnostic_msgs/msg/DiagnosticArray"))
        clock = ros.publisher("/clock")

        def following():
            return {report.status[0].name for report in reports if report.header.stamp.sec == 7}

        nodes = {f"/uav1/{name}" for name in (*CHAIN, "supervisor", "action_server")}
        ros.until(lambda: nodes <= following(), lambda: clock(0, 7 * 10**9))
        assert following() - nodes <= {"/uav1/visualizer"}


def test_a_misspelling_in_an_outer_file_is_refused():
    with outer('ours("uav1", "vehicle", vehcile="lab")') as terminal:
        assert terminal.process.wait(PATIENCE) != 0
    assert "the nearest is 'vehicle'" in terminal.text


def test_a_failed_flight_under_a_prefix_that_forks_gives_a_failing_exit_code(domain):
    Path("s.yaml").write_text(SHORT_PUSH + "faults: {mocap_gap: [[1, 9]]}")
    words = ("scenario:=s.yaml", "lockstep:=true", "rviz:=false", f"domain_id:={domain}")
    with launch("sim", *words, "--launch-prefix", "timeout 300") as terminal:
        assert terminal.process.wait(PATIENCE) == 1
    assert "handed over: state is silent: no pose comes from MoCap" in terminal.text
    assert "Traceback" not in terminal.text


@pytest.mark.parametrize("vehicle", ["paper", "dihedral"])
def test_the_description_is_published_and_each_frame_has_one_publisher(domain, vehicle):
    if not is_installed("robot_state_publisher"):
        pytest.skip("robot_state_publisher comes only with a ROS installation")
    from rclpy.qos import DurabilityPolicy, QoSProfile

    words = (
        f"vehicle:={vehicle}",
        "rviz:=false",
        "lockstep:=true",
        "namespace:=uav",
        "duration:=900",
    )
    with launch("sim", *words, f"domain_id:={domain}"), rig(domain=domain) as ros:
        tf, fixed, texts = message_class("tf2_msgs/msg/TFMessage"), [], []
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        ros.probe.create_subscription(tf, "/tf_static", fixed.append, latched)
        text = message_class("std_msgs/msg/String")
        ros.probe.create_subscription(text, "/uav/robot_description", texts.append, latched)
        moving = ros.listen("/tf", tf)
        joints = ros.listen("/uav/joint_states", message_class("sensor_msgs/msg/JointState"))
        ros.until(lambda: len(fixed) == 2 and texts and len(moving) > 120)
    assert '<robot name="tingh">' in texts[0].data
    sets = {frozenset(t.child_frame_id for t in m.transforms) for m in fixed + moving}
    frames = [frame for frames in sets for frame in frames]
    assert len(frames) == len(set(frames)) == 19
    assert frozenset(["uav/base_link"]) in sets
    settings, angles = settings_for(vehicle), {str(j.header.stamp): j.position[0] for j in joints}
    sent = [t for m in fixed + moving for t in m.transforms if t.child_frame_id == "uav/rotor_3"]
    last = sent[len(sent) // 2]
    angle = radians(-30) if settings.servo.is_fixed else angles[str(last.header.stamp)]
    hub, turn = rotor_pose(Airframe(settings.airframe).rotors[2], angle)
    at, q = last.transform.translation, last.transform.rotation
    assert (last.header.frame_id, (at.x, at.y, at.z)) == ("uav/base_link", pytest.approx(hub))
    assert (
        Rotation.from_quat([q.x, q.y, q.z, q.w]) * Rotation.from_quat(turn).inv()
    ).magnitude() < 1e-9


def test_rviz_stays_open_after_a_failed_flight_and_the_launch_then_fails(domain):
    if not (is_installed("rviz2") and shutil.which("Xvfb")):
        pytest.skip("this needs RViz 2 and Xvfb")
    Path("s.yaml").write_text(SHORT_PUSH + "faults: {mocap_gap: [[1, 9]]}")
    words = "scenario:=s.yaml", "lockstep:=true", f"domain_id:={domain}"
    server = "Xvfb", "-displayfd", "1", "-nolisten", "tcp"
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as screen:
        try:
            display = f":{screen.stdout.readline().strip()}"
            with launch("sim", *words, DISPLAY=display, HOME=os.getcwd()) as terminal:
                terminal.wait_for("RViz stays open")
                rviz = int(
                    re.search(r"rviz2-\d+\]: process started with pid .(\d+)", terminal.text)[1]
                )
                terminal.wait_for("/state is silent")
                assert (terminal.process.poll(), is_running(rviz)) == (None, True)
                os.kill(rviz, signal.SIGINT)
                assert terminal.process.wait(PATIENCE) == 1
        finally:
            screen.terminate()
    assert "Failed to load" not in terminal.text
    assert Path(".rviz2/tingh.rviz").is_file()


@pytest.mark.parametrize(
    ("kind", "argument", "words"),
    [
        ("sim", "rviz_config:=none.rviz", "rviz_config: there is no file none.rviz"),
        ("sim", "without:=cant_selecter", "the nearest is 'cant_selector'"),
        ("sim", "without:=plant_sim", "'plant_sim' is no node that can be left out"),
        ("gazebo", "start:=1,5 0 0", "start: '1,5' has a decimal comma"),
        ("gazebo", "start:=1 0", "start: give x, y, z and any heading"),
        ("gazebo", "start:=99 0 0", "is outside supervisor.geofence_min"),
        ("gazebo", "world:=none.sdf", "none.sdf: cannot read the world"),
    ],
)
def test_a_bad_argument_gets_one_line_and_starts_nothing(kind, argument, words):
    with launch(kind, argument) as terminal:
        assert terminal.process.wait(PATIENCE) != 0
    assert (words in terminal.text, "process started" in terminal.text) == (True, False)


def test_without_gazebo_one_line_says_what_to_install():
    folders = [f for f in os.environ["PATH"].split(":") if not Path(f, "gz").exists()]
    with launch("gazebo", PATH=":".join(folders)) as terminal:
        assert terminal.process.wait(PATIENCE) != 0
    (line,) = (line for line in terminal.text.splitlines() if "ERROR" in line)
    assert re.search(r"needs .*Gazebo Harmonic: .*sudo apt install ros-\w+-ros-gz", line)
