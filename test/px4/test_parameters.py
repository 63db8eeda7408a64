"""The parameter file, read back and put through the formulas of PX4's control allocator."""

import json
from pathlib import Path

import numpy as np
import pytest
from geometries import fixed, random_airframe
from support import ROOT, px4_build, settings_for

from tingh_control.model.airframe import Airframe
from tingh_control.px4.outputs import Px4Outputs, hand_over_angle, with_some_calibration
from tingh_control.px4.parameters import cautions, parameter_file, px4_parameters
from tingh_control.settings.loading import load_settings
from tingh_control.sim.px4 import board, pilot
from tingh_control.sim.px4.px4_world import on_simulated_board

EXAMPLE = str(ROOT / "docs/examples/my_vehicle.yaml")
SIX_SERVOS = {
    "px4__servo_port": "main",
    "px4__servo_channels": (1, 2, 3, 4, 5, 6),
    "px4__servo_low_deg": (-65, 65) * 3,
    "px4__servo_high_deg": (65, -65) * 3,
}


def read(settings):
    rows = [line.split("\t") for line in parameter_file(settings).splitlines() if line[0] != "#"]
    assert {(system, component) for system, component, *_ in rows} == {("1", "1")}
    return {name: {"6": int, "9": float}[kind](value) for _, _, name, value, kind in rows}


def effectiveness(found, upright=False):
    """Force and moment of each motor for a unit of thrust, in our body frame."""
    columns = []
    for i in range(found["CA_ROTOR_COUNT"]):
        if not found[f"CA_ROTOR{i}_CT"]:
            columns.append(np.zeros(6))
            continue
        place, axis = (np.array([found[f"CA_ROTOR{i}_{k}{a}"] for a in "XYZ"]) for k in "PA")
        axis = np.array([0, 0, -1.0]) if upright else axis
        moment = np.cross(place, axis) - found[f"CA_ROTOR{i}_KM"] * axis
        columns.append(np.concatenate([axis, moment]) * ([1, -1, -1] * 2))
    return np.array(columns).T


@pytest.mark.parametrize("seed", range(8))
def test_px4_gets_our_geometry_at_the_hand_over_angle(seed):
    random = np.random.default_rng(seed)
    order = random.permutation(8)[:6] + 1
    settings = settings_for(
        EXAMPLE,
        airframe__first_arm_deg=random.uniform(-180, 180),
        airframe__first_rotor_spin=("ccw", "cw")[seed % 2],
        px4__motor_order=order.tolist(),
        px4__servo_port="main",
        px4__handover_tilt_deg=random.uniform(2, 40),
    )
    found, airframe = read(settings), Airframe(settings.airframe)
    ours = airframe.allocation_matrix(hand_over_angle(settings)) / airframe.thrust_coefficient
    np.testing.assert_allclose(effectiveness(found)[:, order - 1], ours, atol=3e-6)
    assert [found[f"PWM_MAIN_FUNC{n}"] for n in order] == list(100 + order)
    assert found[f"PWM_MAIN_FUNC{max(order) + 1}"] == 201

    # The airframe type that rests the servo ignores the axes, which must not change the mixer.
    canted, upright = (np.linalg.pinv(effectiveness(found, u), 1e-4)[:, 2:] for u in (False, True))
    np.testing.assert_allclose(
        canted / np.linalg.norm(canted, axis=0),
        upright / np.linalg.norm(upright, axis=0),
        atol=1e-4,
    )


@pytest.mark.parametrize("factor", [0.0, 0.3, 1.0])
def test_the_hover_thrust_carries_the_weight(factor):
    settings = settings_for(EXAMPLE, px4__thrust_model_factor=factor)
    found, airframe = read(settings), Airframe(settings.airframe)
    signal = max(np.roots([factor, 1 - factor, -found["MPC_THR_HOVER"]]))
    speeds = Px4Outputs(settings, 12, 8).speeds_for([signal] * 6)
    assert airframe.wrench(np.radians(-10), speeds)[2] == pytest.approx(3.5 * 9.81, rel=1e-5)
    assert found["THR_MDL_FAC"] == factor


@pytest.mark.parametrize(("low", "high"), [(-65, 65), (90, -62)])
def test_px4_rests_the_servo_at_the_hand_over_angle(low, high):
    wiring = {"px4__servo_low_deg": (low,), "px4__servo_high_deg": (high,)}
    settings = settings_for(EXAMPLE, px4__servo_channels=(3,), px4__servo_port="aux", **wiring)
    found = read(settings)
    least, most = found["CA_SV_TL2_MINA"], found["CA_SV_TL2_MAXA"]
    output = -1 - 2 * least / (most - least)
    assert Px4Outputs(settings, 12, 8).angle_for([output]) == pytest.approx(np.radians(-10))
    assert (found["CA_AIRFRAME"], found["CA_SV_TL_COUNT"], found["PWM_AUX_FUNC3"]) == (8, 3, 203)
    assert not cautions(settings)


def test_what_the_parameters_cannot_do_is_said():
    six = settings_for(EXAMPLE, **SIX_SERVOS)
    assert (read(six)["CA_AIRFRAME"], read(six)["PWM_MAIN_FUNC12"]) == (0, 206)
    assert "cannot move these servos" in parameter_file(six)
    assert "for simulation only" in parameter_file(settings_for())
    assert with_some_calibration(six) is six


def test_the_command_prints_or_writes_the_file_and_overwrites_nothing(tingh):
    words = ("px4", "params", "--vehicle", EXAMPLE, "--set", "px4.handover_mode=altitude")
    code, found = tingh(*words, "--out", "v.params")
    settings = settings_for(EXAMPLE, px4__handover_mode="altitude")
    assert (code, Path("v.params").read_text()) == (0, parameter_file(settings))
    assert (found["parameters"]["COM_OBL_RC_ACT"], found["parameters"]["COM_OF_LOSS_T"]) == (
        1,
        0.16,
    )
    assert "exists already" in tingh(*words, "--out", "v.params")[1]
    heavy = ("--set", "airframe.mass=7", "--set", "px4.handover_tilt_deg=60")
    assert "cannot hover" in tingh("px4", "params", *heavy)[1]


@pytest.mark.parametrize(
    "settings",
    [settings_for(EXAMPLE), settings_for("dihedral"), settings_for(EXAMPLE, servo__min_deg=0)],
)
def test_the_real_px4_has_every_parameter_with_that_type_and_range(settings):
    listed = json.loads(Path(px4_build(), "parameters.json").read_text())["parameters"]
    known = {parameter["name"]: parameter for parameter in listed}
    for name, value in read(on_simulated_board(settings)).items():
        assert known[name]["type"] == ("Int32" if isinstance(value, int) else "Float"), name
        assert known[name].get("min", -np.inf) <= value <= known[name].get("max", np.inf), name


@pytest.mark.parametrize("settings", [fixed(25, EXAMPLE), settings_for("dihedral")])
def test_a_fixed_cant_gives_px4_the_true_rotors_and_no_servo(settings):
    found, airframe = read(settings), Airframe(settings.airframe)
    ours = airframe.effectiveness(np.radians(settings.servo.min_deg))
    np.testing.assert_allclose(effectiveness(found), ours, atol=3e-6)
    assert found["CA_AIRFRAME"] == 0
    assert [v for name, v in found.items() if "FUNC" in name or "_SV_" in name] == [
        *range(101, 107)
    ]
    assert Px4Outputs(with_some_calibration(settings), 12, 0).servos(0.3) == []
    assert "servo" not in " ".join(cautions(settings))


@pytest.mark.parametrize(
    ("changes", "degrees"),
    [
        ({}, -10),
        ({"servo__min_deg": 0, "servo__max_deg": 35}, 14.544),
        ({"servo__min_deg": 20, "servo__max_deg": 35}, 20),
        ({"servo__min_deg": -35, "servo__max_deg": -15}, -15),
    ],
)
def test_the_hand_over_angle_keeps_clear_of_the_singular_ones(changes, degrees):
    angle = hand_over_angle(settings_for(EXAMPLE, **changes))
    assert np.degrees(angle) == pytest.approx(degrees, abs=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        settings_for(EXAMPLE, servo__min_deg=0),
        settings_for(EXAMPLE, airframe__torque_coefficient=0),
        random_airframe(0),
        random_airframe(1),
    ],
)
def test_px4_gets_the_true_mixer_although_it_ignores_the_axes(settings):
    """Beyond the yaw singularity, the rotors' spins alone would give it a reversed yaw."""
    found, airframe = read(settings), Airframe(settings.airframe)
    thrusts = [found[f"CA_ROTOR{i}_CT"] for i in range(6)]
    ours = np.linalg.pinv(airframe.effectiveness(hand_over_angle(settings))[2:])
    its = np.linalg.pinv(effectiveness(found, upright=True)[2:] * thrusts)
    assert found["CA_AIRFRAME"] == 8
    np.testing.assert_allclose(*(m / np.linalg.norm(m, axis=0) for m in (its, ours)), atol=0.01)


def test_px4s_yaw_gain_is_lowered_to_a_usual_loop_where_the_cant_makes_yaw_strong():
    """On PX4's defaults, `fixed_tilt` swings by 15° in yaw after a hand-over."""
    assert "MC_YAWRATE_P" not in read(settings_for(EXAMPLE)) | read(settings_for("realistic"))
    settings = with_some_calibration(settings_for("fixed_tilt"))
    found, airframe = read(settings), Airframe(settings.airframe)
    yaw = np.linalg.inv(effectiveness(found))[:, 5]
    signals = found["MPC_THR_HOVER"] + 0.01 * found["MC_YAWRATE_P"] * yaw / yaw.max()
    speeds = Px4Outputs(settings, 12, 8).speeds_for(signals.tolist())
    bandwidth = airframe.wrench(np.radians(-30), speeds)[5] / 0.01 / airframe.inertia[2]
    assert bandwidth == pytest.approx(8.0, rel=0.02)
    assert "MC_YAWRATE" in " ".join(cautions(settings))


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_wiring_keeps_its_pins_and_limits_and_is_told_of_the_shared_timer(release):
    stored = load_settings(str(ROOT / "test/released" / release / "configuration/vehicle.yaml"))
    for settings in (stored, settings_for()):
        settings = with_some_calibration(settings)
        pins = {name: value for name, value in read(settings).items() if name.startswith("PWM")}
        assert pins == {f"PWM_MAIN_FUNC{n}": 100 + n for n in range(1, 7)} | {"PWM_MAIN_FUNC7": 201}
        said = " ".join(cautions(settings))
        assert all(words in said for words in ("MAIN 7", "motor_pulses_us", "calibration_voltage"))


def test_the_template_gives_the_servo_a_timer_of_its_own_and_fixes_the_pulses():
    found = read(settings_for(EXAMPLE))
    assert (found["PWM_AUX_FUNC1"], "PWM_MAIN_FUNC7" in found) == (201, False)
    limits = ("PWM_MAIN_MIN6", "PWM_MAIN_MAX6", "PWM_AUX_MIN1", "PWM_AUX_MAX1")
    assert [found[name] for name in limits] == [1100, 1900, 1000, 2000]
    assert cautions(settings_for(EXAMPLE)) == []
    other = settings_for(EXAMPLE, px4__motor_pulses_us=(1050, 1950))
    assert "load it again" in cautions(other)[0]


def test_a_real_board_gets_all_that_the_simulated_one_needs(tingh):
    """The simulator adds only its own radio, its isolation, and that it keeps no log."""
    assert set(board.PARAMETERS) == {"SDLOG_MODE", "UXRCE_DDS_PTCFG"}
    assert all(name.startswith(("RC_", "COM_RC_", "COM_FLTMODE")) for name in pilot.PARAMETERS)
    found = px4_parameters(settings_for(EXAMPLE))
    expected = {"SYS_HAS_MAG": 0, "IMU_INTEG_RATE": 100, "MC_YR_INT_LIM": 0.0}
    assert (expected.items() <= found.items(), "MAN_OVERRIDE_SPD" in found) == (True, False)
    assert "MC_YR_INT_LIM" not in px4_parameters(settings_for("dihedral"))
    assert tingh("px4", "params", "--firmware", "1.18")[1]["parameters"]["MAN_OVERRIDE_SPD"] == -1
