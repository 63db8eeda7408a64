"""Flights on real PX4 firmware, in lockstep. Each takes about half a minute."""

import os
import signal
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from ros_support import rig
from scipy.spatial.transform import Rotation
from support import TEMPLATE, hovering, px4_build, settings_for
from terminal import children_of

from tingh_control.bags.reader import Bag
from tingh_control.launching.offline_graphs import sim_graph
from tingh_control.launching.runner import await_kpis, free_domain, running
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario import Faults
from tingh_control.settings.scenario_file import dump_scenario
from tingh_control.signals import topics
from tingh_control.signals.values import ArmingState, Mode
from tingh_control.studies.handover_study import FARTHEST, scenario_of

pytest.importorskip("px4_msgs.msg", reason="px4_msgs is built from source, for one's own PX4")


@contextmanager
def flight(scenario, lose="", **options):
    if not isinstance(scenario, str):
        Path("s.yaml").write_text(dump_scenario(scenario))
        scenario = "s.yaml"
    with free_domain() as domain, Path("log").open("wb") as log:
        given = RunOptions("realistic", scenario=scenario, px4=px4_build(), domain_id=domain)
        graph = sim_graph(
            replace(given, rviz=False, graph_json=True, **{"lockstep": True} | options)
        )
        if lose:
            graph.remaps[f"/{graph.options.graph_px4_namespace}/fmu/in/{lose}"] = "/lost"
        with running(graph, log) as started:
            yield started, domain


def fly(scenario, kill="", at=8.0, **options):
    with flight(scenario, **options) as (started, _):
        return await_kpis(started, "plant_sim", lambda t: kill and t >= at and started[kill].kill())


def hover(**faults):
    return replace(scenario_of("", "hover", settings_for()), faults=Faults(**faults))


def test_a_short_study_is_survived(tingh):
    code, summary = tingh("study", "handover", "--px4", px4_build(), "--runs", 3, "--out", "s")
    assert (code, summary["cases"], summary["survived"]) == (0, 3, 3)
    assert 0.5 < summary["worst_impact"] <= 1.0


def test_after_a_killed_bridge_px4_itself_rests_the_servo_and_lands():
    kpis = fly(scenario_of("", "push", settings_for()), "px4_bridge", record="bag")
    with Bag(Path("bag")) as bag:
        angles = np.degrees([value.cant_angle for *_, value in bag.messages(["sim/plant"])])
    assert (angles.min() < -20, angles[-1]) == (True, pytest.approx(-10, abs=0.2))
    assert kpis["touchdown_speed"] <= 1.0


@pytest.mark.parametrize(
    "options",
    [{"vehicle": "fixed_tilt"}, {"vehicle": "lab", "set": "servo.min_deg=0 servo.max_deg=35"}],
    ids=["fixed cant", "beyond the yaw singularity"],
)
def test_px4_lands_another_airframe_with_a_calm_yaw(options):
    kpis = fly(hover(agent_stall=((8.0, 0.4),)), record="bag", **options)
    with Bag(Path("bag")) as bag:
        states = [value for *_, value in bag.messages([topics.TRUTH])]
    assert kpis["outcome"].startswith("failsafe, handed over: the link to PX4 is lost")
    assert kpis["touchdown_speed"] <= 1.0
    assert max(abs(state.rate[2]) for state in states if state.position[2] > 0.3) < 0.3


def test_without_the_thrust_setpoint_px4_says_landed_and_drops_the_vehicle():
    refused = fly(hover(), lose="vehicle_thrust_setpoint")
    assert ("PX4 says landed" in refused["outcome"], "touchdown_speed" in refused) == (True, False)
    # From a stand, with no time to refuse, and still high when the allocator dies.
    hasty = "supervisor.ramp_time=0.1 supervisor.landing_speed=0.1"
    kpis = fly(hovering(60.0), "allocator", 1.5, lose="vehicle_thrust_setpoint", set=hasty)
    assert kpis["outcome"].startswith("crashed")


def test_the_lab_vehicle_flies_through_a_second_without_mocap_on_px4s_imu():
    kpis = fly(replace(hover(mocap_gap=((7.0, 1.0),)), duration=11.0), vehicle="lab")
    assert (kpis["outcome"], kpis["position_max"] < 0.15) == ("completed", True)


def test_a_refused_hold_becomes_a_landing():
    kpis = fly(hover(mocap_gap=((6.0, 0.45),)), set="px4.handover_mode=hold")
    assert "PX4: Hold was temporarily rejected" in Path("log").read_text()
    assert kpis["outcome"].startswith("failsafe, handed over: state is silent")
    assert kpis["touchdown_speed"] <= 1.0


def test_a_flight_outlives_its_agent():
    with flight(hover()) as (started, _):

        def kill_agent(time):
            for pid in children_of(started["plant_sim"].pid) * (time == 6.0):
                if b"udp4" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    os.kill(pid, signal.SIGKILL)

        kpis = await_kpis(started, "plant_sim", kill_agent)
    assert kpis["outcome"].startswith("failsafe, handed over: the link to PX4 is lost")
    assert kpis["touchdown_speed"] <= 1.0


@pytest.mark.parametrize(
    "faults",
    [
        {"motors_swapped": True, "swapped_rotors": (1, 4)},
        {"motors_swapped": True, "swapped_rotors": (1, 2)},
        {"servo_reversed": True},
        {"mocap_wrong_body": True},
    ],
    ids=str,
)
def test_a_take_off_that_is_given_up_stops_the_rotors_at_once(faults):
    kpis = fly(hover(**faults))
    assert "take-off given up" in kpis["outcome"]
    assert "Disarmed by external command" in Path("log").read_text()
    assert "Land was" not in Path("log").read_text()


def test_a_low_battery_is_landed_under_our_own_control():
    kpis = fly(hover(battery_life=8.0))
    assert kpis["outcome"] == "failsafe, landed: the battery is low"
    assert kpis["touchdown_speed"] < 0.35


@pytest.mark.parametrize("vehicle", ["realistic", "lab"])
def test_after_a_hand_over_px4_holds_its_place_and_heading_under_a_lasting_push(vehicle):
    scenario = scenario_of("", "lasting push", settings_for())
    kpis = fly(scenario, "allocator", vehicle=vehicle, record="bag")
    with Bag(Path("bag")) as bag:
        aloft = [s.attitude for *_, s in bag.messages([topics.TRUTH]) if s.position[2] > 0.3]
    turned = np.abs(Rotation.from_quat(aloft).as_euler("ZYX", degrees=True)[:, 0]).max()
    print(f"{kpis['failsafe_reach']:.2f} m, {turned:.1f}°")
    assert (kpis["failsafe_reach"] <= FARTHEST, kpis["touchdown_speed"] <= 1.0) == (True, True)
    assert turned < 15.0


@pytest.mark.parametrize("calibrated", [24.0, 0.0])
def test_thrust_is_as_commanded_from_a_full_battery_to_an_empty_one(calibrated):
    """The rotors have no flaws, so their true lift is the weight. At 21 V PX4 takes over."""
    battery = (
        f"battery.full_voltage=25.2 battery.hover_time=30 px4.calibration_voltage={calibrated}"
    )
    scenario = replace(hover(), duration=60.0)
    kpis = fly(scenario, "allocator", 30.0, vehicle=TEMPLATE, set=battery, record="bag")
    with Bag(Path("bag")) as bag:
        lifts = np.array([wrench[2] for *_, wrench in bag.messages([topics.DESIRED])])
    shares = 3.5 * 9.81 / lifts[-2600:].reshape(26, 100).mean(axis=1)
    print(shares.round(3), kpis["touchdown_speed"], kpis["failsafe_reach"])
    if calibrated:
        assert np.abs(shares - 1.0).max() < 0.03
        assert kpis["touchdown_speed"] <= 1.0
    else:
        assert shares[-1] < 0.8


def test_it_flies_in_real_time_with_px4s_time_synchronisation():
    kpis = fly(replace(hover(), duration=15.0), vehicle="lab", lockstep=False, composed=True)
    log = Path("log").read_text()
    print(kpis, log)
    assert (kpis["outcome"], kpis["position_max"] < 0.1) == ("completed", True)
    assert "px4_msgs: 1.16, the firmware's own; time synchronisation: on" in log


def test_it_takes_off_lands_and_takes_off_again():
    with flight("free") as (_, domain), rig(domain=domain) as ros:
        flights, truth = ros.listen("flight/state"), ros.listen("sim/ground_truth")
        for _ in range(2):
            ros.until(lambda: ros.call("arm").success)
            ros.until(lambda: ros.call("takeoff").success)
            ros.until(lambda: truth[-1][1].position[2] > 0.99)
            assert ros.call("land").success
            ros.until(lambda: flights[-1][1].mode == Mode.DISARMED)
            assert flights[-1][1].reason == "landed"
    assert "infeasible" not in Path("log").read_text()


class Operator:
    """Calls the services of a free flight, and watches PX4's arming in simulated time."""

    def __init__(self, started, ros):
        self.started, self.ros = started, ros
        self.flights, self.truth = ros.listen("flight/state"), ros.listen("sim/ground_truth")
        self.armings = ros.listen("actuator/arming")

    @property
    def time(self):
        return 1e-9 * self.truth[-1][0]

    def wait(self, seconds):
        end = self.time + seconds
        self.ros.until(lambda: self.time > end)

    def idle(self):
        ready = self.ros.listen("actuator/ready")
        self.ros.until(lambda: self.ros.call("arm").success)
        self.ros.until(lambda: ready and ready[-1][1])

    def hover(self):
        self.idle()
        assert self.ros.call("takeoff").success
        self.ros.until(lambda: self.truth[-1][1].position[2] > 1.9)

    def signal_agent(self, number):
        for pid in children_of(self.started["plant_sim"].pid):
            if b"udp4" in Path(f"/proc/{pid}/cmdline").read_bytes():
                os.kill(pid, number)

    def restart(self, *names):
        for name in names:
            process = self.started[name]
            entries = Path(f"/proc/{process.pid}/environ").read_text().split("\0")
            process.kill()
            process.wait()
            environment = dict(entry.split("=", 1) for entry in entries if entry)
            self.started[name] = subprocess.Popen(process.args, env=environment)
        self.ros.until(lambda: "PX4 is still armed" in self.flights[-1][1].reason)

    def seconds_until_disarmed(self):
        """After a hand-over on the ground, the run itself ends as PX4 disarms."""
        start, plant = self.time, self.started["plant_sim"]
        self.armings.clear()
        self.ros.until(
            lambda: (
                plant.poll() is not None
                or any(a.state == ArmingState.DISARMED for _, a in self.armings)
            )
        )
        return self.time - start


@pytest.mark.parametrize(
    "situation", ["idling", "flying", "handed over", "no link", "restarted", "restarted, disarm"]
)
def test_stop_disarms_px4_in_each_state_of_the_bridge(situation):
    options = {"set": "supervisor.takeoff_height=2"}
    with flight("free", **options) as (started, domain), rig(domain=domain) as ros:
        operator = Operator(started, ros)
        (operator.hover if situation in ("flying", "handed over") else operator.idle)()
        if situation == "handed over":
            started["allocator"].kill()
            operator.wait(0.5)
            assert "wait until it has landed" in ros.call("disarm").message
        elif situation == "no link":
            operator.signal_agent(signal.SIGSTOP)
            operator.wait(0.3)
        elif situation.startswith("restarted"):
            operator.restart("px4_bridge", "supervisor")
            ros._clients.clear()
        answer = ros.call("disarm" if situation.endswith("disarm") else "stop")
        assert (answer.success, "not confirmed" in answer.message) == (True, situation == "no link")
        if situation == "no link":
            operator.wait(2.5)
            # The bridge acts on PX4's first status. Its client takes up to 1 s to reconnect, and
            # then up to 0.5 s to send one, so the time counts from there.
            operator.signal_agent(signal.SIGCONT)
            ros.until(lambda: operator.armings[-1][1].state != ArmingState.UNKNOWN)
        assert operator.seconds_until_disarmed() < 0.3
