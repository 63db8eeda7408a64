"""The simulator's side of PX4's MAVLink interface, with a socket of the test's in PX4's place."""

import socket
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, hovering, settings_for
from terminal import PATIENCE, is_running, wait_until

from tingh_control.model.rotations import exp
from tingh_control.settings.schema import VibrationSettings
from tingh_control.signals.values import Command, State
from tingh_control.sim.builtin_plant import BuiltinPlant
from tingh_control.sim.px4.board import Board
from tingh_control.sim.px4.installation import find_installation
from tingh_control.sim.px4.px4_world import Px4World, on_simulated_board
from tingh_control.sim.touchdown import Touchdown
from tingh_control.sim.vibration import Vibration
from tingh_control.sim.world import World

dialect = pytest.importorskip("pymavlink.dialects.v20.common")
EXAMPLE = str(ROOT / "docs/examples/my_vehicle.yaml")


class Wire:
    def __init__(self, board):
        self.board, self.mavlink = board, dialect.MAVLink(None)
        self.socket = socket.create_connection(("127.0.0.1", board.port), PATIENCE)
        wait_until(board.connect)

    def sense(self, state):
        self.board.sense(0.005, state, Vibration(VibrationSettings(), 60.0, 0), [1500] * 5)
        while True:
            for message in self.mavlink.parse_buffer(self.socket.recv(4096)) or ():
                if message.get_type() == "HIL_SENSOR":
                    return message

    def output(self, controls, armed=True):
        message = self.mavlink.hil_actuator_controls_encode(0, controls + [0] * 9, 128 * armed, 0)
        self.socket.sendall(message.pack(self.mavlink))
        wait_until(self.board.receive)


@pytest.fixture
def wire():
    settings = settings_for(EXAMPLE, px4__motor_order=(6, 5, 4, 3, 2, 1))
    board = Board(on_simulated_board(settings), 0, State())
    made = Wire(board)
    yield made
    made.socket.close()
    board.close()


def test_the_sensors_show_a_climbing_left_turn_in_px4s_frames(wire):
    times = 0.005 * np.arange(1, 401)
    samples = [wire.sense(State((0, 0, t * t), exp((0, 0, 0.5 * t)), (0, 0, 2 * t))) for t in times]
    means = [np.mean([getattr(s, key) for s in samples]) for key in ("xacc", "zacc", "zgyro")]
    assert means == pytest.approx((0, -11.81, -0.5), abs=0.01)
    assert samples[-1].time_usec == 2_000_000
    pascals = np.polyfit(times**2, [100 * s.abs_pressure for s in samples], 1)[0]
    assert pascals == pytest.approx(-1.225 * 9.81, rel=0.02)


def test_an_impact_stays_within_the_accelerometers_range_and_loses_no_impulse(wire):
    forces = [wire.sense(State(velocity=(0, 0, 3))).zacc + 9.81 for _ in range(12)]
    assert min(forces) > -15 * 9.81
    assert 0.005 * sum(forces) == pytest.approx(-3, abs=0.01)


def test_outputs_go_through_the_wiring_and_stop_when_px4_disarms_or_falls_silent(wire):
    board, controls = wire.board, [0, 0.2, 0.45, 0.72, 1, 0.1, -0.5]
    wire.output(controls)
    assert board.rotor_speeds(24.0) == pytest.approx((23.5, 110, 85, 60, 35, 12))
    wire.output([0] * 7, armed=False)
    assert (board.rotor_speeds(24.0), board.cant_angle) == (
        (0,) * 6,
        pytest.approx(np.radians(-32.5)),
    )
    wire.output(controls)
    for _ in range(250):
        wire.sense(State())
    assert (board.armed, board.rotor_speeds(24.0)) == (False, (0,) * 6)


def test_a_period_in_parts_is_the_same_flight():
    whole, halves = (World(settings_for("realistic"), hovering(1.0), 0, "builtin") for _ in "ab")
    halves.parts = 2
    for world in (whole, halves):
        world.plant.held = False
        world.on_command(0, Command((60, 61, 62, 63, 64, 65), -0.3, (0,) * 6, (), True, -0.3))
        for _ in range(20 * world.parts):
            world.advance()
    assert whole.stamp == halves.stamp
    assert halves.read()[-1][2].position == pytest.approx(whole.read()[-1][2].position, abs=1e-5)


def test_a_touchdown_is_measured_from_the_failsafe_and_from_the_end_of_the_push():
    plant = BuiltinPlant(settings_for(), hovering(1.0))
    touchdown = Touchdown(plant)
    for x, z, push, failed in (
        (5, 1, 0, 0),
        (0, 1, 1, 1),
        (2, 1, 1, 1),
        (3, 0.5, 0, 1),
        (3, 0, 0, 1),
    ):
        plant.state = State((x, 0, z), exp((0.2 * z, 0, 0)), (0.3 * (z > 0), 0, -0.4 * (z > 0)))
        plant.push = (push, 0, 0, 0, 0, 0)
        touchdown.watch(bool(failed))
    assert touchdown.figures == pytest.approx(
        {
            "touchdown_speed": 0.5,
            "touchdown_tilt_deg": np.degrees(0.1),
            "failsafe_tilt_deg": np.degrees(0.2),
            "failsafe_drift": 3,
            "failsafe_reach": 3,
            "travel_after_push": 1,
        }
    )


@pytest.fixture
def installation(monkeypatch, tmp_path):
    """Two scripts that only note how they were started."""
    for name, text in {
        "build/etc/init.d-posix/rcS": "",
        "build/etc/init.d-posix/px4-rc.mavlink": "mavlink start",
        "build/etc/init.d-posix/airframes/1_other": "",
        "build/bin/px4": f'echo $$ "$@" >{tmp_path}/px4; env >>{tmp_path}/px4; echo WARN up',
        "MicroXRCEAgent": f'echo $$ "$@" >{tmp_path}/agent',
    }.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"#!/bin/sh\n{text}\nexec sleep 600\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:/usr/bin:/bin")
    monkeypatch.setenv("PX4_SIM_HOSTNAME", "elsewhere")
    return find_installation("build")


def test_px4_is_started_cut_off_obeyed_alone_and_ended(installation):
    world = Px4World(settings_for(), hovering(1.0), 0, "builtin", installation, "own", False)
    try:
        wait_until(lambda: world.processes.new_lines() == ["WARN up"])
        wait_until(lambda: Path("agent").is_file() and Path("agent").read_text())
        (px4, *environment), agent = Path("px4").read_text().splitlines(), Path("agent").read_text()
        scripts = Path(px4.split()[5], "etc/init.d-posix")
        assert (scripts / "px4-rc.mavlink").read_text() == ""
        assert f"127.0.0.1 {world.board.port}" in (scripts / "px4-rc.simulator").read_text()
        assert "param set UXRCE_DDS_PTCFG 1" in next(scripts.glob("airframes/*_tingh")).read_text()
        assert {f"PX4_UXRCE_DDS_PORT={agent.split()[3]}", "PX4_UXRCE_DDS_NS=own"} < set(environment)
        assert "PX4_SIM_HOSTNAME=elsewhere" not in environment
        wire = Wire(world.board)
        world.on_command(0, Command((90.0,) * 6, 0.0, (0,) * 6, (), True, 0.0))
        world.advance()
        assert world.plant.drive.speeds == (0,) * 6
        wire.output([1] * 7)
        world.advance()
        assert world.plant.drive.speeds == pytest.approx((108,) * 6)
        wire.socket.close()
    finally:
        world.close()
    assert not any(is_running(int(words.split()[0])) for words in (px4, agent))
    assert (
        scripts.exists(),
        "mavlink start" in Path("build/etc/init.d-posix/px4-rc.mavlink").read_text(),
    ) == (False, True)


def test_a_missing_agent_or_px4_msgs_gets_one_line(installation, tingh, monkeypatch):
    pytest.importorskip("tingh_control.msg")
    monkeypatch.setitem(sys.modules, "px4_msgs.msg", None)
    for cause in ("needs px4_msgs", "MicroXRCEAgent is not on PATH"):
        for words in (("sim", "--out", "o"), ("study", "handover", "--out", "o")):
            code, message = tingh(*words, "--px4", "build")
            assert (code, message.count("\n"), cause in message) == (2, 1, True)
        monkeypatch.setenv("PATH", "")
    assert not Path("o").exists()
