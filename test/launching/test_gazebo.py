"""Flights in Gazebo Harmonic, under the real launch tool."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from ros_support import rig
from support import ROOT, SECOND, settings_for
from terminal import PATIENCE, Terminal, is_running, wait_until

from tingh_control.export.sdf import sdf
from tingh_control.export.world import our_world
from tingh_control.launching.runner import free_domain
from tingh_control.ros.ports import Subscription, message_class
from tingh_control.settings.scenario import Wall
from tingh_control.signals import codecs
from tingh_control.signals.values import ContactPhase, Mode

pytest.importorskip("launch_ros", reason="the launch tool comes only with a ROS installation")
pytest.importorskip("ros_gz_interfaces", reason="ros_gz is not installed")
pytestmark = pytest.mark.skipif(not shutil.which("gz"), reason="Gazebo is not installed")

HOVER = "with Pilot.connect({!r}) as pilot:\n  pilot.takeoff()\n  pilot.wait(12)"
TOUCH = "\n  pilot.touch([5, 2.2, 1.3], [0, -1, 0], force=5, hold=4)"


class Gazebo:
    """A launch that is ready to fly, and what a probe has heard of it."""

    def __init__(self, terminal, ros, domain, space):
        self.terminal, self.ros, self.domain, self._space = terminal, ros, domain, space
        self.truth, self.references, self.flights = [], [], []
        self.wrenches, self.faults = [], []
        self._ports = [
            self._hear("sim/ground_truth", codecs.STATE, self.truth),
            self._hear("reference", codecs.REFERENCE, self.references),
            self._hear("flight/state", codecs.FLIGHT, self.flights),
            self._hear("gazebo/wrench", codecs.WRENCH, self.wrenches),
            self._hear("input/doubt", codecs.SENSOR_FAULT, self.faults),
        ]
        terminal.wait_for("waits for requests")
        wait_until(lambda: self.listen() or (self.flights and self.truth))

    def _hear(self, topic, codec, heard):
        kind, name = message_class(codec.type_name), f"{self._space}/{topic}"
        return Subscription(
            self.ros.probe, name, kind, lambda d: heard.append(codec.decode(d)), 999
        )

    def listen(self):
        for port in self._ports:
            while port.take():
                pass

    def start(self, *words):
        environment = os.environ | {"ROS_DOMAIN_ID": str(self.domain)}
        return subprocess.Popen([sys.executable, *words], env=environment, stdout=subprocess.PIPE)

    def run(self, *words):
        """Run a script, for as long as the flight goes on."""
        with self.start(*words) as script:
            while script.poll() is None:
                count = len(self.truth)
                wait_until(lambda n=count: self.listen() or len(self.truth) > n or script.poll())
            assert script.returncode == 0, self.terminal.text
            return script.stdout.read().decode()

    def fly(self, lines):
        return self.run("-c", f"from tingh_control import Pilot\n{lines}")

    def hover_error(self):
        """Return the RMS, in m, of all that is flown once the reference has rested for a second."""
        stamps, positions = zip(*((stamp, r.position) for stamp, r in self.references))
        times = np.array([stamp for stamp, _ in self.truth])
        then, now = (
            np.transpose([np.interp(times - ago, stamps, axis) for axis in np.transpose(positions)])
            for ago in (SECOND, 0)
        )
        rests = (np.linalg.norm(now - then, axis=1) < 1e-3) & (now[:, 2] > 0.9)
        errors = np.array([state.position for _, state in self.truth])[rests] - now[rests]
        assert len(errors) > 100
        return np.sqrt(3 * np.mean(errors**2))

    def force_errors(self, axis=0):
        """Return for each contact the RMS error in N of Gazebo's own reading, which has no noise,
        from a second after the touch."""
        edges = np.diff([flight.contact_phase == ContactPhase.PRESS for _, flight in self.flights])
        spans = np.array([stamp for stamp, _ in self.flights])[1:][edges].reshape(-1, 2)
        stamps, forces = np.array([(stamp, -wrench[axis]) for stamp, wrench in self.wrenches]).T
        held = (forces[(stamps > first + SECOND) & (stamps < last)] for first, last in spans)
        return [np.sqrt(np.mean((force - 5) ** 2)) for force in held if force.size]


@contextmanager
def gazebo(*arguments, space=""):
    with free_domain() as domain:
        words = "tingh_control", "gazebo.launch.py", "rviz:=false", f"domain_id:={domain}"
        terminal = Terminal("ros2", "launch", *words, *arguments, DISPLAY="", WAYLAND_DISPLAY="")
        with terminal, rig(domain=domain) as ros:
            yield Gazebo(terminal, ros, domain, space)


@pytest.mark.parametrize("vehicle", ["lab", "fixed_tilt"])
def test_the_examples_fly(vehicle):
    with gazebo(f"vehicle:={vehicle}") as flight:
        assert "landed" in flight.run(ROOT / "examples/waypoints.py", "--connect")
        flight.fly(HOVER.format(""))
        assert "the wall ended" in flight.run(ROOT / "examples/wall_scan.py", "--connect")
        children = flight.terminal.children()
        os.killpg(flight.terminal.process.pid, signal.SIGINT)
        assert flight.terminal.process.wait(PATIENCE) == 0
    hover, (*_, scan, _over_the_edge) = flight.hover_error(), flight.force_errors()
    print(f"hover {1e3 * hover:.2f} mm, scan {scan:.2f} N, all {flight.force_errors()}")
    assert (hover < 0.005, scan < 0.5) == (True, True)
    assert all(state.simulated and state.mode < Mode.FAILSAFE for _, state in flight.flights)
    assert not any(map(is_running, children))
    assert "[Err]" not in flight.terminal.text


def test_turned_sensors_fly_in_a_coarse_world_of_the_user_and_under_a_namespace():
    world = our_world(Wall((5.0, 2.2, 0.0), (0.0, -1.0, 0.0))).replace(">0.001<", ">0.004<")
    imu = '<plugin filename="gz-sim-imu-system" name="gz::sim::systems::Imu"/>'
    Path("my wörld.sdf").write_text(world.replace("<light", f"{imu}<light"))
    changes = (
        "servo.feedback=true imu.rpy_deg=[180,0,45] force_sensor.sign=-1 mocap.up_axis=y "
        "force_sensor.rpy_deg=[0,0,90] force_sensor.position=[0.2,0,0.02] mocap.scale=0.001"
    )
    words = "vehicle:=lab", f"set:={changes}", "world:=my wörld.sdf", "start:=5 1 0 90"
    with gazebo(*words, "namespace:=uav", space="/uav") as flight:
        flight.fly(HOVER.format("uav") + TOUCH)
    assert flight.truth[0][1].position == pytest.approx((5, 1, 0.2), abs=0.003)
    assert flight.truth[0][1].attitude == pytest.approx((0, 0, 0.5**0.5, 0.5**0.5), abs=0.01)
    assert flight.hover_error() < 0.005
    assert flight.force_errors(axis=1)[0] == pytest.approx(10, abs=0.5)  # its y points backwards
    assert flight.faults == []


def test_an_exported_model_in_the_world_is_flown_and_a_dead_node_ends_the_flight():
    Path("model.sdf").write_text(sdf(settings_for("paper")))
    uri = Path("model.sdf").resolve()
    included = f"<include><uri>{uri}</uri><name>tingh</name><pose>1 0 0.2 0 0 0</pose></include>"
    Path("w.sdf").write_text(our_world(None).replace("<light", f"{included}<light"))
    with gazebo("world:=w.sdf") as flight:
        flight.fly(HOVER.format(""))
        assert flight.hover_error() < 0.005
        assert flight.truth[0][1].position[0] == pytest.approx(1, abs=0.003)
        children = {Path(f"/proc/{p}/cmdline").read_text(): p for p in flight.terminal.children()}
        with flight.start("-c", f"from tingh_control import Pilot\n{HOVER.format('')}") as script:
            wait_until(lambda: flight.listen() or flight.flights[-1][1].mode == Mode.FLYING)
            os.kill(next(pid for words, pid in children.items() if "/allocator" in words), 9)
            assert flight.terminal.process.wait(PATIENCE) == 1
            script.kill()
    assert "failsafe, handed over: actuator/command is silent" in flight.terminal.text


def test_gazebo_waits_for_a_node_that_is_held_up_and_ends_with_a_killed_launch():
    with gazebo("vehicle:=lab", "composed:=true") as flight:
        children = {Path(f"/proc/{p}/cmdline").read_text(): p for p in flight.terminal.children()}
        chain = next(pid for words, pid in children.items() if "/composed" in words)
        with flight.start("-c", f"from tingh_control import Pilot\n{HOVER.format('')}") as script:
            wait_until(lambda: flight.listen() or flight.flights[-1][1].mode == Mode.FLYING)
            os.kill(chain, signal.SIGSTOP)
            time.sleep(0.5)  # four times the supervisor's timeout
            os.kill(chain, signal.SIGCONT)
            assert script.wait(PATIENCE) == 0
        flight.terminal.process.kill()
        wait_until(lambda: not any(map(is_running, children.values())))
