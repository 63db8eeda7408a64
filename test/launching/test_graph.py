"""The nodes as separate processes over DDS. Lockstep keeps the results free of the wall clock."""

import os
import signal
from pathlib import Path

import pytest
from ros_support import rig
from support import SECOND, SHORT_PUSH
from terminal import ENDLESS, PATIENCE, TINGH, Terminal, is_running, wait_until

from tingh_control.bags.reader import Bag
from tingh_control.launching.offline_graphs import replay_graph, sim_graph
from tingh_control.launching.runner import await_kpis, free_domain, running
from tingh_control.ros.ports import message_class
from tingh_control.settings.run_options import RunOptions
from tingh_control.signals.values import Mode, Response

pytest.importorskip("rosbags")


def values(path, topic):
    with Bag(Path(path)) as bag:
        return [(time, stamp, value) for time, _, stamp, value in bag.messages([topic])]


@pytest.mark.parametrize(
    "words",
    [("--profile", "paper"), ("--vehicle", "realistic", "--composed"), ("--vehicle", "lab")],
)
def test_the_node_graph_flies_as_the_direct_loop_does(tingh, words):
    blind = "faults: {mocap_gap: [[2, 0.6]], mocap_stall: [[3, 0.08]]}" * ("lab" in words)
    Path("s.yaml").write_text(SHORT_PUSH + blind)
    # The vibration's phases follow the rotors, so after the least difference the noise is another.
    calm = "--set", "vibration.acceleration=[0,0,0]", "--set", "vibration.rate=[0,0,0]"
    direct = tingh("sim", "s.yaml", *calm, *words[:2])[1]
    code, nodes = tingh("sim", "s.yaml", *calm, *words, "--ros", "--out", "out")
    assert (code, nodes["duration"]) == (0, 4.0)
    for key in (
        "position_rms",
        "attitude_rms",
        "mei",
        "fei",
        "u_rms",
        "power_index",
        "cant_travel_deg",
    ):
        assert nodes[key] == pytest.approx(direct[key], rel=0.1)
    reporters = {message.status[0].name for *_, message in values("out", "/diagnostics")}
    assert len(reporters) == 9


def test_the_nodes_land_on_five_rotors(tingh):
    Path("s.yaml").write_text(SHORT_PUSH + "rotor_stop: {rotor: 5, time: 2.5}")
    kpis = tingh("sim", "s.yaml", "--vehicle", "lab", "--ros", "--duration", 20)[1]
    assert kpis["outcome"] == "failsafe, landed: rotor 5 has stopped"
    assert kpis["touchdown_speed"] <= 0.6


@pytest.mark.parametrize(
    ("node", "output", "response"),
    [
        ("state_estimator", "state", Response.HAND_OVER),
        ("wrench_filter", "wrench/filtered", Response.LAND),
        ("pose_controller", "wrench/desired", Response.HAND_OVER),
        ("cant_selector", "cant/selection", Response.HAND_OVER),
        ("allocator", "actuator/command", Response.HAND_OVER),
        ("supervisor", "flight/state", None),
    ],
)
def test_a_killed_node_brings_the_failsafe_within_a_fifth_of_a_second(node, output, response):
    with free_domain() as domain:
        options = RunOptions(
            scenario="hover",
            set="supervisor.ramp_time=0.1",
            duration=ENDLESS,
            lockstep=True,
            domain_id=domain,
            rviz=False,
            record="bag",
            graph_json=True,
        )
        with running(sim_graph(options)) as started:
            kpis = await_kpis(started, "plant_sim", lambda time: time > 0 and started[node].kill())
    assert kpis["outcome"].startswith("failsafe")
    died = values("bag", output)[-1][0]
    if response:
        time, _, flight = next(
            v for v in values("bag", "flight/state") if v[2].mode == Mode.FAILSAFE
        )
        assert (flight.response, time - died <= 0.2 * SECOND) == (response, True)
    if response != Response.LAND:  # the plant, like any hardware, must have dropped the command
        assert values("bag", "sim/ground_truth")[-1][0] - died <= 0.2 * SECOND


@pytest.mark.parametrize(
    "signals", [[signal.SIGINT] * 2, [signal.SIGTERM]], ids=["ctrl-c twice", "term"]
)
def test_an_interrupt_leaves_no_traceback_no_process_and_a_readable_bag(signals):
    endless = "--duration", str(ENDLESS)
    with Terminal(*TINGH, "sim", "--ros", "--composed", *endless, "--out", "out") as terminal:
        terminal.wait_for("taking off")
        children = terminal.children()
        for number in signals:
            os.killpg(terminal.process.pid, number)
            wait_until(lambda: not all(map(is_running, children)))
        assert terminal.process.wait(PATIENCE) == 130
    assert len(children) == 5
    assert not any(map(is_running, children))
    assert "Traceback" not in terminal.text
    assert Path("out/bag/metadata.yaml").is_file()
    assert len(values("out", "state")) > 50


def test_replay_through_the_nodes_gives_the_recorded_commands(recorded):
    with free_domain() as domain:
        options = RunOptions(
            bag=str(recorded), domain_id=domain, rviz=False, rate=4.0, record="again"
        )
        with running(replay_graph(options)) as started:
            assert started["player"].wait(PATIENCE) == 0
    before, after = (
        {stamp: c for _, stamp, c in values(p, "actuator/command")} for p in (recorded, "again")
    )
    start = values(recorded, "flight/state")[-1][2].mission_start
    clean = [stamp for stamp in after if stamp < start + 1.5 * SECOND]  # before the sensor faults
    errors = [
        abs(a - b) for t in clean for a, b in zip(before[t].rotor_speeds, after[t].rotor_speeds)
    ]
    assert len(after) >= len(before) - 10
    assert (sum(error**2 for error in errors) / len(errors)) ** 0.5 < 0.1
    assert all(flight.simulated for *_, flight in values("again", "flight/state"))
    with Bag(Path("again")) as bag:
        assert bag.names["actuator/command"] == "/replay/actuator/command"


def test_a_replay_waits_while_paused_and_goes_on_after_its_time_jumps_back(recorded):
    with free_domain() as domain, rig(domain=domain) as ros:
        options = RunOptions(
            bag=str(recorded),
            domain_id=domain,
            rviz=False,
            rate=50.0,
            loop=True,
            paused=True,
            composed=True,
        )
        stamps = []
        heard = ros.listen(
            "/replay/actuator/command", message_class("tingh_control/msg/ActuatorCommand")
        )
        with running(replay_graph(options)):
            assert ros.call("/replay/player/pause").success
            assert not heard
            assert ros.call("/replay/player/resume").success

            def has_looped():
                stamps.extend(message.header.stamp.sec for message in heard[len(stamps) :])
                return len(stamps) > 20 and max(stamps[-20:]) < max(stamps) - 2

            ros.until(has_looped)


def test_the_free_scenario_waits_for_requests_and_goes_on_after_a_landing():
    with free_domain() as domain, rig(domain=domain) as ros:
        options = RunOptions(scenario="free", lockstep=True, domain_id=domain, rviz=False)
        flights = ros.listen("flight/state")
        with running(sim_graph(options)):
            ros.until(lambda: flights and flights[-1][0] > 4 * SECOND)
            assert {flight.mode for _, flight in flights} == {Mode.DISARMED}
            for _ in range(2):
                ros.until(lambda: ros.call("arm").success)
                assert ros.call("takeoff").success
                ros.until(lambda: flights[-1][1].mode == Mode.FLYING)
                assert ros.call("land").success
                ros.until(lambda: flights[-1][1].describe() == "disarmed: landed")
