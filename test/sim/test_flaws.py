"""Each flaw and disturbance has the size that its key says."""

from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import PERIOD, ROOT, hovering, settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.settings.scenario import Faults, Push, ReferenceSpec, RotorStop, Wind
from tingh_control.settings.schema import Flaws
from tingh_control.signals.values import State
from tingh_control.sim.cameras import Cameras
from tingh_control.sim.drive import Drive
from tingh_control.sim.rotors import Rotors
from tingh_control.sim.sensors import Sensors
from tingh_control.sim.wind import Gusts
from tingh_control.sim.world import World

LAB = settings_for("lab")
STANDING = replace(hovering(9.0), reference=ReferenceSpec((0.0,), ((0.0, 0.0, 0.0),)))


def run(drive, seconds, speed, angle=0.0):
    for piece in drive.pieces(seconds, (speed,) * 6, angle):
        drive.move(piece)
    return drive.speeds[0]


def world_of(settings, scenario, physics):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    return World(settings, scenario, 0, physics)


def test_lab_has_every_flaw():
    absent = [
        field.name for field in fields(Flaws) if getattr(LAB.flaws, field.name) == field.default
    ]
    # Two are measured values, where lab draws its own. For the third it has a battery.
    assert absent == ["rotor_shares", "servo_zero_deg", "battery_sag"]
    assert min(LAB.battery.full_voltage, *LAB.vibration.acceleration, *LAB.vibration.rate) > 0


def test_only_the_simulator_names_the_flaws():
    package = ROOT / "tingh_control"
    naming = {p for p in package.rglob("*.py") if ".flaws" in p.read_text(encoding="utf-8")}
    # These describe the true vehicle.
    for study in ("identification_study", "fault_draw", "fault_limits", "manifest"):
        naming.remove(package / f"studies/{study}.py")
    naming.remove(package / "export/robot.py")  # it is the plant of a flight in Gazebo
    assert {path.relative_to(package).parts[0] for path in naming} == {"sim"}


def test_motors_answer_late_and_slow_down_more_slowly_than_they_speed_up():
    drive = Drive(settings_for("lab", flaws__battery_sag=0), Faults())
    assert run(drive, 0.015, 60.0) == 0
    assert run(drive, 0.03, 60.0) == pytest.approx(60 * (1 - 1 / np.e))
    run(drive, 1.0, 60.0)
    assert run(drive, 0.015 + 0.05, 0.0) == pytest.approx(60 / np.e)


def test_the_battery_sags_only_while_the_rotors_turn():
    drive = Drive(settings_for("lab", flaws__battery_sag=0.01), Faults())
    run(drive, 60.0, 0.0)
    assert [run(drive, 0.1, 60.0) for _ in range(600)][-1] == pytest.approx(59.4, abs=0.01)


def test_the_servo_answers_late_and_has_play():
    drive = Drive(LAB, Faults(extra_servo_delay=0.01))
    run(drive, 0.045, 0.0, 0.2)
    assert drive.servo_angle == 0
    reached = [(run(drive, 1.0, 0.0, to), drive.cant_angle)[1] for to in (0.2, 0.19, 0.1)]
    assert reached == pytest.approx(np.array([0.2, 0.2, 0.1]) + np.radians([-0.5, -0.5, 0.5]))


def test_rotors_differ_within_their_bounds_and_by_the_seed():
    draws = [Rotors(LAB.airframe, LAB.flaws, seed) for seed in range(50)]
    assert 0.038 < np.abs(np.array([each.shares for each in draws]) - 1).max() <= 0.04
    assert 0.95 < np.degrees(np.abs([each.errors for each in draws]).max()) <= 1


@pytest.mark.parametrize(
    ("angle", "height", "share"), [(np.pi / 4, 99.0, 0.92), (0, 0.0, 1.08), (0, 0.2, 1.02)]
)
def test_wake_and_ground_effect(angle, height, share):
    flaws, speeds = replace(LAB.flaws, thrust_spread=0, mounting_error_deg=0), (50, 60, 70) * 2
    assert Rotors(LAB.airframe, flaws, 0).wrench(angle, speeds, height) == pytest.approx(
        share * np.array(Airframe(LAB.airframe).wrench(angle, speeds)), abs=1e-4
    )


@pytest.mark.parametrize("physics", ["builtin", "mujoco"])
def test_it_stands_on_its_legs_on_a_slope_and_can_be_tipped_over(physics):
    world = world_of(LAB, replace(STANDING, faults=Faults(slope_deg=10)), physics)
    for _ in range(200):
        world.advance()
    assert world.plant.state.position == pytest.approx((0, 0, 0), abs=0.015)
    assert world.plant.clearance < 0
    world.plant.push = (0.0, 0.0, 0.0, 8.0, 0.0, 0.0)
    world.plant.advance(0.4, (0.0,) * 6, 0.0)
    assert Rotation.from_quat(world.plant.state.attitude).magnitude() > 0.7


@pytest.mark.parametrize("physics", ["builtin", "mujoco"])
def test_a_fall_onto_the_legs_is_measured(physics):
    plant = world_of(settings_for("lab", flaws__drag_scale=0), hovering(1.0), physics).plant
    plant.held = False
    for _ in range(100):
        plant.advance(0.005, (0.0,) * 6, 0.0)
    assert plant.impact_speed == pytest.approx((2 * 9.81) ** 0.5, rel=0.02)


def test_the_imu_and_the_force_sensor_at_rest():
    sensors, tilted = (
        Sensors(LAB, 3),
        State(attitude=tuple(Rotation.from_euler("x", 0.5).as_quat())),
    )
    up = 9.81 * np.array([0, np.sin(0.5), np.cos(0.5)])
    samples = np.array([tuple(sensors.imu(tilted, tilted)) for _ in range(20000)])
    np.testing.assert_allclose(samples.std(axis=0), [[0.02] * 3, [0.4] * 3], rtol=0.03)
    errors = np.abs(samples.mean(axis=0) - [(0, 0, 0), up])
    np.testing.assert_allclose(errors, [[0.005] * 3, [0.05] * 3], rtol=0.2)
    forces = np.array([sensors.force((0.0,) * 6, tilted, tilted) for _ in range(6000)])
    weight = np.r_[0.1 - 0.15 * up, np.cross((0.36, 0, 0), -0.15 * up)]
    np.testing.assert_allclose(forces[:200].mean(axis=0), weight, atol=0.06)
    assert 0.05 < np.abs(forces[-500:].mean(axis=0) - weight).max() < 0.33


def test_wind_has_its_mean_turbulence_and_correlation_time():
    gusts = Gusts(Wind((3.0, 4.0, 0.0)), 0, 0.2)
    air = np.array([gusts.step(9.0) for _ in range(40000)])
    np.testing.assert_allclose(air.mean(axis=0), (3, 4, 0), atol=0.1)
    np.testing.assert_allclose(air.std(axis=0), 1.5, rtol=0.05)
    assert np.corrcoef(air[10:, 0], air[:-10, 0])[0, 1] == pytest.approx(1 / np.e, abs=0.04)


def test_the_sensor_feels_one_push_and_not_the_other_and_a_rotor_stops():
    push = Push((0.0,), ((0.0, 4.0, 0.0),), (0.5, 0.0, 0.0))
    unfelt = replace(push, forces=((3.0, 0.0, 0.0),))
    scenario = replace(
        STANDING, on_request=True, push=push, unfelt_push=unfelt, rotor_stop=RotorStop(2, 0.0)
    )
    world = World(settings_for(), scenario, 0, "builtin")
    world.advance()
    assert world.plant.push == pytest.approx((3, 4, 0, 0, 0, 2))
    felt = next(value for topic, _, value in world.read() if topic == "wrench/raw")
    assert felt == pytest.approx((0, 4, 0, 0, 0, 2), abs=0.3)
    assert run(world.plant.drive, 0.1, 50.0) == 50
    assert world.plant.drive.speeds[1] == 0


@pytest.mark.parametrize(("newest_only", "count"), [(False, 120), (True, 100)])
def test_cameras_at_one_rate_are_polled_at_another_and_a_stall_ends_in_a_burst(newest_only, count):
    faults = Faults(camera_rate=120.0, newest_frame_only=newest_only)
    cameras = Cameras(settings_for(mocap__latency=0), faults, 0, State())
    polls = [
        cameras.poll(k * PERIOD, State((0.01 * k, 0, 0), velocity=(1.0, 0, 0)), 50 <= k < 60)
        for k in range(1, 101)
    ]
    stamps, times = np.array([(s, seen.position[0]) for poll in polls for s, seen in poll]).T
    assert (len(times), len(polls[59])) == (count, 11 + 2 * (not newest_only))
    assert np.diff(times[1:]) * 120 == pytest.approx(np.round(np.diff(times[1:]) * 120))
    assert (np.diff(stamps) > 0).all()
    assert 0 <= (stamps / 1e9 - times).min() < 0.002
