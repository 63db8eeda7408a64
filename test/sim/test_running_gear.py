"""Vibration, the battery and the rotors' inertia, against closed forms and the real logs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import fly_and_log, hovering, settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.settings.schema import BatterySettings
from tingh_control.sim.battery import Battery
from tingh_control.sim.unmodelled import EFFECTS, Unmodelled
from tingh_control.sim.vibration import RecordedVibration, Vibration
from tingh_control.sim.world import World

LAB = settings_for("lab")
HOVER = Airframe(LAB.airframe).hover_speed
SPEEDS = tuple((HOVER * np.array([0.95, 0.97, 0.99, 1.01, 1.03, 1.05])).tolist())


def samples(vibration, count, speeds=SPEEDS, dt=0.01):
    rows = []
    for _ in range(count):
        vibration.advance(dt, speeds)
        rows.append(vibration.acceleration + vibration.rate)
    return np.array(rows)


def test_the_vibration_has_its_size_in_hover_and_none_at_rest():
    vibration = Vibration(LAB.vibration, HOVER, 0)
    sizes = LAB.vibration.acceleration + LAB.vibration.rate
    np.testing.assert_allclose(samples(vibration, 4000).std(axis=0), sizes, rtol=0.05)
    assert not samples(vibration, 5, (0.0,) * 6).any()


@pytest.mark.parametrize(("speed", "once", "twice"), [(62.0, 38.0, 24.0), (99.0, 1.0, 2.0)])
def test_its_tones_follow_the_rotors_and_alias(speed, once, twice):
    rows = samples(Vibration(LAB.vibration, HOVER, 0), 1000, (speed,) * 6)
    peaks = np.fft.rfftfreq(1000, 0.01)[np.abs(np.fft.rfft(rows, axis=0)).argmax(axis=0)]
    assert peaks[0] == peaks[1] == pytest.approx(once)
    assert speed > 90 or peaks[2] == pytest.approx(twice)  # a 5 ms mean cancels 198 Hz


def test_only_samples_with_gaps_between_their_windows_add_up_to_a_drift():
    def drift(window):
        rows = samples(Vibration(replace(LAB.vibration, window=window), HOVER, 0), 5000)
        return (0.01 * rows[:, 1].reshape(50, 100).sum(axis=1)).std()  # m/s in a second

    assert drift(0.005) == pytest.approx(2.4 * 0.5**0.5 * 0.1, rel=0.25)
    assert drift(0.01) < 0.15 * drift(0.005)


def test_a_recording_is_played_by_its_latest_sample():
    times = np.arange(0, 1, 0.007)
    played = samples(RecordedVibration(np.tile(times[:, None], 7), HOVER, 0), 300, (HOVER,) * 6)
    steps = np.round(np.diff(played[:, 0]) / 0.007, 6)
    assert (set(steps[steps > 0]), np.sum(steps < 0)) == ({1, 2}, 3)


def test_the_force_sensor_reads_the_shaking_of_what_it_carries():
    log = fly_and_log(LAB, hovering(6.0))[1]
    read = np.array([wrench[:3] for _, wrench in log["wrench/raw"][-400:]])
    expected = np.hypot(0.3, 0.15 * np.array(LAB.vibration.acceleration))
    np.testing.assert_allclose(read.std(axis=0), expected, rtol=0.15)


def test_the_battery_sags_with_its_load_and_with_its_charge():
    battery = Battery(BatterySettings(25.2, hover_time=100.0), HOVER)
    battery.discharge(1e-3, (HOVER,) * 6)
    assert (battery.voltage, battery.speed_share(0.0)) == pytest.approx((24.75, 1.0), abs=0.01)
    for _ in range(1000):
        battery.discharge(0.1, (HOVER,) * 6)
    battery.discharge(1e-3, (0.0,) * 6)
    assert (battery.charge, battery.voltage) == pytest.approx((0.0, 21.0), abs=0.01)
    battery.voltage = 22.2
    assert 1.0 - battery.speed_share(25.2) ** 2 == pytest.approx(0.19, abs=0.002)


@pytest.mark.parametrize(("calibrated", "lift"), [(0.0, (4.124 / 3.44) ** 1.66), (24.0, 1.0)])
def test_an_empty_battery_needs_more_lift_commanded_unless_the_driver_makes_up(calibrated, lift):
    battery = {"battery__full_voltage": 25.2, "battery__charge": 0.02}
    settings = settings_for("realistic", px4__calibration_voltage=calibrated, **battery)
    kpis, log = fly_and_log(settings, hovering(8.0))
    asked = np.mean([wrench[2] for _, wrench in log["wrench/desired"][-200:]]) / (3.5 * 9.81)
    assert (kpis["outcome"], asked) == ("completed", pytest.approx(lift, abs=0.05))


@pytest.mark.parametrize("physics", ["builtin", "mujoco"])
def test_spinning_rotors_up_and_tilting_them_keeps_the_angular_momentum(physics):
    """Without air, whatever the rotors gain, the body loses."""
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    settings = settings_for("realistic", flaws__rotor_inertia_scale=10, flaws__drag_scale=0)
    airless = replace(settings.airframe, torque_coefficient=0.0)
    scenario = hovering(1.0, thrust_scale=1e-9)
    plant = World(replace(settings, airframe=airless), scenario, 0, physics).plant
    plant.held = False
    for step in range(40):
        plant.advance(0.005, (80.0, 10.0, 50.0, 0.0, 30.0, 0.0), 0.5 * (step > 10))
    rotors, drive = Airframe(airless).rotors, plant.drive
    axes = np.array([np.multiply(rotor.spin, rotor.axis(drive.cant_angle)) for rotor in rotors])
    theirs = 2 * np.pi * 1e-3 * np.array(drive.speeds) @ axes
    total = theirs + np.multiply(airless.inertia, plant.state.rate)
    assert np.linalg.norm(theirs) > 0.5
    assert Rotation.from_quat(plant.state.attitude).apply(total) == pytest.approx([0] * 3, abs=0.01)


def test_unmodelled_effects_leave_a_steady_hover_alone_and_nothing_else():
    still = World(LAB, hovering(1.0), 0, "builtin").plant.state
    moving = still._replace(
        position=(0.5, 0.0, 1.0), velocity=(0.3, 0.2, 0.3), rate=(0.1, 0.1, 1.0)
    )
    for name, (_, size) in EFFECTS.items():
        effect = Unmodelled(LAB, 0)
        effect.sizes = dict.fromkeys(EFFECTS, 0.0) | {name: size}
        assert effect.wrench(0.01, still, -0.3, (HOVER,) * 6) == pytest.approx([0] * 6, abs=1e-9)
        assert np.linalg.norm(effect.wrench(0.01, moving, -0.3, SPEEDS)) > 1e-3, name
