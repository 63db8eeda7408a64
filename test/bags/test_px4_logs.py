"""PX4's logs in `report`, `replay`, `identify` and `read_bag`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from px4_logs import (
    START,
    TO_FRD,
    attitude,
    flight,
    only,
    position,
    px4_pose,
    pyulog,
    real_log,
    write_log,
)
from scipy.signal import welch
from scipy.spatial.transform import Rotation
from support import SECOND, TEMPLATE, fly_and_log, settings_for

from tingh_control import read_bag
from tingh_control.bags.px4_log import Samples
from tingh_control.bags.reader import Bag
from tingh_control.commissioning.vibration import spectrum
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.settings.scenario_file import load_scenario

POSES = "vehicle_visual_odometry"


def sensors(tables, **options):
    return read_bag(write_log("a.ulg", tables, **options)).kpis["sensors"]


def test_poses_come_in_our_frames():
    result = read_bag(write_log("a.ulg", flight(2.0, latency=0.0)))
    t = result.time
    np.testing.assert_allclose(result.position, position(t), atol=4e-3)
    assert (Rotation.from_quat(result.attitude).inv() * attitude(t)).magnitude().max() < 5e-3


def test_a_replay_trusts_the_imu_and_bridges_a_gap_on_it(tingh):
    tables = flight(6.0, tone=0.0)
    since = tables[POSES]["timestamp"] - START
    tables[POSES] = only(tables[POSES], (since < 4.0) | (since > 4.8))
    words = "--set", "mocap.latency=0.02", "--out", "out"
    assert tingh("replay", write_log("a.ulg", tables), *words)[0] == 0
    with Bag(Path("out")) as bag:
        states = {stamp / SECOND - START: s.position for *_, stamp, s in bag.messages(["state"])}
    in_gap = np.array([t for t in states if 4.0 < t < 4.8])
    missed = np.array([states[t] for t in in_gap]) - position(in_gap)
    assert (in_gap.size > 70, np.abs(missed).max() < 0.05) == (True, True)


def test_the_report_finds_what_was_put_into_the_log(tingh):
    code, found = tingh("report", write_log("a <b>.ulg", flight()), "--out", "out")
    checks = found["sensors"]
    assert (code, checks["verdict"], checks["battery"]["verdict"]) == (0, "caution", "caution")
    assert checks["vibration"]["acceleration"] == pytest.approx([0.285, 2.02, 0.285], rel=0.06)
    assert checks["vibration"]["rate"] == pytest.approx([0.019] * 3, rel=0.06)
    assert checks["vibration"]["peak_hz"] == pytest.approx(62, abs=1)
    assert checks["pose_rate"]["hz"] == pytest.approx(100, abs=0.1)
    assert checks["pose_gaps"]["longest"] == pytest.approx(0.01, abs=1e-4)
    assert checks["pose_latency"]["at_arrival"] == pytest.approx(0.02, abs=0.001)
    assert checks["pose_noise"]["position"] == pytest.approx([2e-4] * 3, rel=0.1)
    assert checks["battery"]["at_end"] == pytest.approx(23.94, abs=0.02)
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert (page.count("data:image/png"), page.count('class="chart"')) == (3, 1)
    assert "a <b>" not in page
    compensated = read_bag("a <b>.ulg", TEMPLATE).kpis["sensors"]
    assert compensated["verdict"] == "good"


@pytest.mark.parametrize(
    ("options", "check", "verdict"),
    [
        ({"tone": 6.0}, "vibration", "caution"),
        ({"latency": 0.04}, "pose_latency", "caution"),
        ({"latency": 0.08}, "pose_latency", "poor"),
        ({"pose_rate": 60}, "pose_rate", "caution"),
        ({"pose_rate": 15}, "pose_rate", "poor"),
    ],
)
def test_a_poor_sensor_is_named(options, check, verdict):
    found = sensors(flight(**options))[check]
    assert (found["verdict"], bool(found["advice"])) == (verdict, True)


def test_poses_that_only_the_logger_has_thinned_are_not_blamed():
    assert sensors(flight(pose_rate=30), profile=129)["pose_rate"]["verdict"] == "unknown"


@pytest.mark.parametrize(
    ("start", "end", "verdict"), [(0.2, 0.9, "good"), (5, 5.5, "caution"), (9, 99, "poor")]
)
def test_a_gap_counts_only_in_flight_and_also_if_it_never_ends(start, end, verdict):
    tables = flight()
    since = tables[POSES]["timestamp"] - START
    tables[POSES] = only(tables[POSES], (since < start) | (since > end))
    assert sensors(tables)["pose_gaps"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("rows", "verdict"), [(slice(0, 99), "good"), ([900], "caution"), (slice(0, None, 20), "poor")]
)
def test_clipping_counts_only_in_flight(rows, verdict):
    tables = flight()
    tables["sensor_combined"]["accelerometer_clipping"][rows] = 4
    assert sensors(tables)["clipping"]["verdict"] == verdict


def test_an_old_log_has_other_columns_and_stamps_its_poses_at_capture():
    tables = flight()
    poses = tables.pop(POSES)
    old = dict(zip("xyz", poses.pop("position").T), timestamp_sample=poses["timestamp"] - 0.015)
    found = sensors(tables | {"vehicle_mocap_odometry": poses | old})["pose_latency"]
    assert (found["at_stamp"], found["at_arrival"]) == pytest.approx((0.005, 0.02), abs=0.001)


def test_a_log_without_external_poses_gives_the_rest_and_says_how_to_log_them(tingh):
    tables = flight()
    poses = tables.pop(POSES)
    tables["vehicle_attitude"] = {key: poses[key] for key in ("timestamp", "q")}
    place = dict(zip("xyz", poses["position"].T))
    tables["vehicle_local_position"] = {"timestamp": poses["timestamp"], **place}
    found = tingh("report", write_log("a.ulg", tables))[1]["sensors"]
    assert (found["poses"]["verdict"], found["vibration"]["verdict"]) == ("unknown", "good")
    for command in ("replay", "identify"):
        code, message = tingh(command, "a.ulg")
        assert (code, "SDLOG_PROFILE" in message) == (2, True)


@pytest.mark.parametrize("share", [0.3, 0.55, 0.999])
def test_a_log_that_is_cut_off_is_read_up_to_the_cut(share):
    data = write_log("a.ulg", flight()).read_bytes()
    whole = read_bag("a.ulg")
    Path("a.ulg").write_bytes(data[: int(share * len(data)) | 1])
    with pytest.warns(RuntimeWarning, match="cut off"):
        part = read_bag("a.ulg")
    assert len(part.time) == pytest.approx(share * len(whole.time), abs=8)
    np.testing.assert_array_equal(part.position, whole.position[: len(part.time)])


def test_what_is_no_log_or_too_large_or_one_of_several_gets_one_line(tingh, monkeypatch):
    Path("b.ulg").write_text("a note")
    assert "not a PX4 ULog file" in tingh("report", "b.ulg")[1]
    write_log("a.ulg", flight(1.0))
    assert "several PX4 logs" in tingh("report", ".")[1]
    monkeypatch.setattr("tingh_control.bags.ulog_file.MAX_SIZE", 1000)
    assert "may have up to" in tingh("report", "a.ulg")[1]


def test_a_hexarotors_log_gives_its_dynamics_through_its_calibration(tingh):
    settings = settings_for(TEMPLATE, px4__thrust_model_factor=0.3, imu__enabled=True)
    truth = replace(load_scenario("identify", None), duration=26.0)
    log = fly_and_log(settings, truth)[1]
    (stamps, states), (_, imus) = (zip(*log[topic]) for topic in ("sim/ground_truth", "imu"))
    sent, commands = zip(*log["actuator/command"])
    t, sent = np.array(stamps) / SECOND, np.array(sent) / SECOND
    outputs, voltages = Px4Outputs(settings, 12, 8), 25.0 - 0.1 * sent
    speeds = (c.rotor_speeds if c.armed else None for c in commands)
    attitudes = Rotation.from_quat([state.attitude for state in states])
    places = np.array([state.position for state in states])
    places += attitudes.apply(settings.mocap.marker_position)
    tables = {
        POSES: {"timestamp": t, **px4_pose(places, attitudes)},
        "sensor_combined": {
            "timestamp": t,
            "gyro_rad": np.array([imu.rate for imu in imus]) @ TO_FRD,
            "accelerometer_m_s2": np.array([imu.acceleration for imu in imus]) @ TO_FRD,
        },
        "actuator_motors": {
            "timestamp": sent,
            "control": np.array([*map(outputs.motors, speeds, voltages)]),
        },
        "actuator_servos": {
            "timestamp": sent,
            "control": np.array([outputs.servos(c.cant_angle) for c in commands]),
        },
        "battery_status": {"timestamp": sent, "voltage_v": voltages, "current_a": voltages},
    }
    words = "--vehicle", TEMPLATE, "--set", "px4.thrust_model_factor=0.3"
    found = tingh("identify", write_log("a.ulg", tables), *words)[1]["parameters"]
    assert found["airframe.thrust_coefficient"]["value"] == pytest.approx(1.5e-3, rel=0.01)
    assert found["airframe.inertia"]["value"] == pytest.approx([0.147, 0.155, 0.251], rel=0.03)
    tables["actuator_motors"] = only(tables["actuator_motors"], slice(None, None, 10))
    left = tingh("identify", write_log("a.ulg", tables), *words)[1]["left_as_it_was"]
    assert "only 10 Hz; add High rate" in left["airframe.inertia"]


def test_the_spectrum_of_even_samples_is_welchs():
    values = np.convolve(np.random.default_rng(0).normal(size=8960), [1, -0.7], "same")
    frequencies, density = spectrum(Samples(5_000_000 * np.arange(8960), values[:, None]))
    theirs = welch(values, 200.0, nperseg=128, detrend=False)
    np.testing.assert_allclose(frequencies, theirs[0][1:-1])
    np.testing.assert_allclose(density[:, 0], theirs[1][1:-1], rtol=0.01)


@pytest.mark.parametrize(("name", "shaking"), [("a", (1.0, 2.7, 2.3)), ("b", (1.0, 4.3, 1.6))])
def test_a_real_log_gives_a_report_and_its_noise_and_a_delay_that_is_added(tingh, name, shaking):
    code, found = tingh("report", real_log(name))
    assert (code, found["left_out"], found["recording_was_cut"]) == (0, [], False)
    assert found["sensors"]["vibration"]["acceleration"] == pytest.approx(shaking, abs=0.05)
    log, latencies = pyulog.ULog(str(real_log(name)), [POSES, "sensor_combined"]), []
    for step in (0, 23_000, 60_000):
        poses = log.get_dataset(POSES).data
        poses |= {key: poses[key] + step for key in ("timestamp", "timestamp_sample")}
        log.write_ulog("late.ulg")
        found = tingh("identify", "late.ulg")[1]["parameters"]
        latencies.append(found["mocap.latency"]["value"])
        assert {"imu.variance", "imu.acceleration_variance", "mocap.position_variance"} < set(found)
    print("ms:", 1e3 * np.diff(latencies))
    assert np.diff(latencies) == pytest.approx([0.023, 0.06], abs=0.005)


def test_the_poses_of_a_real_log_are_not_taken_for_missing_between_two_of_its_imus_samples(tingh):
    found = tingh("replay", real_log("b"))[1]
    assert found["input_faults"]["missing sample"] < 0.02 * found["states"]
