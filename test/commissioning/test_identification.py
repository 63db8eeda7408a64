"""Identification and its command. `tingh study identify` does the first test on twenty vehicles."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import SECOND, Cockpit, fly_and_log, hovering, settings_for, shared_data

from tingh_control.analysis.flight_run import fly
from tingh_control.bags.reader import Bag
from tingh_control.bags.writer import BagWriter
from tingh_control.commissioning.identification.findings import covariance
from tingh_control.commissioning.identification.identify import identify
from tingh_control.guidance.mission import to_mission
from tingh_control.model.rotations import exp, log
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.loading import changed, load_settings
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals.values import Imu, Mocap
from tingh_control.sim.direct import Experiment
from tingh_control.sim.unmodelled import EFFECTS, Unmodelled
from tingh_control.studies.identification_study import LIMITS, fly_case, random_case, record_case

pytest.importorskip("rosbags")
SCENARIO = load_scenario("identify", None)


def record(experiment, kept):
    """As `ros2 bag record` would: some topics, and no configuration."""
    with BagWriter(Path("b")) as writer:
        fly(
            experiment,
            lambda time, topic, *rest: topic in kept and writer.write(time, topic, *rest),
        )


def test_a_random_vehicle_is_found_within_the_limits_and_the_intervals():
    result = fly_case(random_case(settings_for("lab"), 40))
    assert result["passed"], result
    assert result["errors"]["inertia_share"] < 0.3 * LIMITS["inertia_share"]
    held = np.concatenate(list(result["held"].values()))
    assert (held.size >= 38, held.mean() > 0.9) == (True, True)


@pytest.mark.parametrize("seed", [41, 42])
def test_a_plant_of_another_form_gets_wider_intervals_that_still_hold(seed):
    case = replace(random_case(settings_for("lab"), seed), has_other_form=True)
    held = fly_case(case)["held"]
    assert all(held["airframe.inertia"] + held.get("airframe.torque_coefficient", [])), held
    assert np.concatenate(list(held.values())).mean() >= 0.9


def test_heavy_rotors_whose_drag_does_not_damp_yaw_leave_the_torque_coefficient_right(monkeypatch):
    """Each of the two once put it off by half."""
    monkeypatch.setattr("tingh_control.sim.unmodelled.EFFECTS", dict.fromkeys(EFFECTS, (0.0, 0.0)))
    draw = Unmodelled.__init__

    def without_yaw_damping(self, *arguments):
        draw(self, *arguments)
        self.sizes["yaw damping"] = -1.0

    monkeypatch.setattr(Unmodelled, "__init__", without_yaw_damping)
    truth = settings_for("lab", flaws__rotor_inertia_scale=1.5)
    file = settings_for("lab", airframe__torque_coefficient=6.5e-5)
    record_case(Experiment(file, SCENARIO, 0, truth=truth, has_other_form=True), Path("b"))
    with Bag(Path("b")) as bag:
        found = identify(bag, file).values
    assert found["airframe.torque_coefficient"] == pytest.approx(4.59e-5, rel=0.12)
    assert found["airframe.rotor_inertia"] == pytest.approx(1.5e-4, rel=0.1)


def test_poses_and_commands_from_the_other_plant_give_a_file_that_loads(tingh):
    pytest.importorskip("mujoco")
    truth = settings_for("realistic", motor__time_constant=0.06, mocap__latency=0.02)
    truth = changed(truth, {"airframe.inertia": (0.13, 0.17, 0.27), "flaws.servo_zero_deg": 1.5})
    flight = Experiment(
        settings_for("realistic"), replace(SCENARIO, duration=30.0), 0, "mujoco", truth
    )
    record(flight, ("mocap/pose", "actuator/command"))
    assert "give --vehicle" in tingh("identify", "b")[1]["left_as_it_was"]["airframe.inertia"]
    Path("my file").write_text("/**:\n  ros__parameters:\n    base: realistic\n")
    code, found = tingh("identify", "b", "--vehicle", "my file", "--out", "new/v.yaml")
    assert (code, found["advice"]) == (0, None)
    assert "without an IMU" in found["left_as_it_was"]["mocap.latency"]
    written = load_settings("new/v.yaml")
    assert written.airframe.inertia == pytest.approx((0.13, 0.17, 0.27), rel=0.03)
    assert written.flaws.servo_zero_deg == pytest.approx(1.5, abs=0.2)
    assert written.mocap.latency == 0.012
    assert written.motor.delay + written.motor.time_constant == pytest.approx(0.068, abs=0.003)
    assert Path("new/v.html").read_text(encoding="utf-8").count("data:image/png") == 1
    assert "exists already" in tingh("identify", "b", "--out", "new/v.yaml")[1]


def test_a_plain_hover_gives_the_thrust_and_names_what_it_cannot(tingh):
    record(
        Experiment(settings_for(), hovering(15.0, thrust_scale=1.1)),
        ("mocap/odometry", "actuator/command"),
    )
    found = tingh("identify", "b", "--vehicle", "paper", "--out", "v.yaml")[1]
    assert found["parameters"]["airframe.thrust_coefficient"]["value"] == pytest.approx(
        1.65e-3, rel=0.01
    )
    assert {"airframe.inertia", "aerodynamics.rotor_drag"} <= found["left_as_it_was"].keys()
    assert load_settings("v.yaml").airframe.inertia == settings_for().airframe.inertia
    assert "scenario:=identify" in found["advice"]


@pytest.mark.filterwarnings("error")
def test_a_few_damaged_values_spoil_nothing(tingh):
    def write(time, topic, stamp, value):
        if topic == "imu" and stamp % SECOND == 0:
            value = Imu((1e200, 0.0, 0.0), value.acceleration)
        elif topic == "actuator/command" and stamp == 9 * SECOND:
            value = value._replace(rotor_speeds=(1e200,) * 6)
        writer.write(time, topic, stamp, value)

    with BagWriter(Path("b")) as writer:
        fly(Experiment(settings_for(imu__enabled=True), hovering(15.0)), write)
    found = tingh("identify", "b", "--vehicle", "paper")[1]["parameters"]
    assert found["airframe.thrust_coefficient"]["value"] == pytest.approx(1.5e-3, rel=0.01)
    assert found["imu.variance"]["value"] == pytest.approx(1e-5, rel=0.15)


def test_a_bag_that_gives_nothing_says_what_to_fly(tingh):
    with BagWriter(Path("b")) as writer:
        for stamp in range(SECOND, 9 * SECOND, SECOND // 100):
            writer.write(stamp, "mocap/pose", stamp, Mocap((1.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)))
    code, message = tingh("identify", "b", "--out", "v.yaml")
    assert (code, "scenario:=identify" in message, list(Path().glob("v.*"))) == (2, True, [])


@pytest.mark.parametrize("flight", ["circle", "figure8"])
def test_a_delay_that_is_added_to_real_poses_is_recovered(tingh, flight):
    """NanoBench (Ullah and Baca): a Crazyflie under Vicon."""
    rows, found = shared_data(f"nanobench_{flight}.csv"), []
    for delay in (0, 17, 60):
        with BagWriter(Path(f"b{delay}")) as writer:
            for stamp, row in zip((rows[:, 0] * SECOND).astype(int).tolist(), rows):
                writer.write(stamp, "imu", stamp, Imu(tuple(row[11:]), tuple(9.81 * row[8:11])))
                late = stamp + delay * 1_000_000
                writer.write(late, "mocap/pose", late, Mocap(tuple(row[1:4]), tuple(row[4:8])))
        parameters = tingh("identify", f"b{delay}")[1]["parameters"]
        found.append(1e3 * parameters["mocap.latency"]["value"] - delay)
        assert {"imu.variance", "mocap.position_variance"} <= parameters.keys()
    print("latency less the delay, ms:", found, parameters["mocap.latency"])
    assert np.ptp(found) < 1.0


def test_the_intervals_of_a_regression_hold_nineteen_times_in_twenty_under_coloured_noise():
    random, times, held = np.random.default_rng(0), np.arange(800) / 20, []
    for _ in range(600):
        x, noise = (np.convolve(random.normal(size=807), np.ones(8), "valid") for _ in range(2))
        slope = x @ noise / (x @ x)
        held.append(slope**2 <= covariance(x[:, None], noise - slope * x, times)[0, 0])
    assert np.mean(held) == pytest.approx(0.95, abs=0.025)


def test_soft_gains_and_a_poor_data_sheet_fly_the_scenario_near_the_hover_point():
    soft = {
        "gains__position_p": (6, 6, 10),
        "gains__position_d": (4, 4, 5),
        "gains__position_i": (2, 2, 4),
    }
    poor = replace(SCENARIO, faults=replace(SCENARIO.faults, thrust_scale=0.8, inertia_scale=1.2))
    kpis, flown = fly_and_log(settings_for("realistic", **soft), poor)
    places = np.array([state.position for _, state in flown["sim/ground_truth"]])[600:]
    assert (kpis["outcome"], kpis["duration"] < 60) == ("completed", True)
    assert np.linalg.norm(places - (0, 0, 1.2), axis=1).max() < 0.8


@pytest.mark.parametrize("x", [1.5, 2.8])
def test_on_a_vehicle_the_scenario_starts_where_it_stands(x):
    pilot = Cockpit(settings_for(supervisor__geofence_max=(3, 3, 2.5)))
    pilot.plant.state = pilot.plant.state._replace(
        position=(x, -1.0, 0.0), attitude=exp((0, 0, 2.0))
    )
    pilot.supervisor._mission = to_mission(SCENARIO)
    pilot.run(2.0)
    pilot.supervisor.arm()
    if x > 2.5:
        with pytest.raises(RefusedError, match="leaves the geofence"):
            pilot.supervisor.start_mission()
        return
    pilot.supervisor.start_mission()
    state = pilot.run(4.2)[-1]["truth"]
    assert state.position + log(state.attitude) == pytest.approx((x, -1, 1.2, 0, 0, 2), abs=0.01)
