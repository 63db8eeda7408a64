from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from support import oscillates, settings_for, sized

from tingh_control.commissioning.tuning.loop import AxisGains, Loop, margins
from tingh_control.settings.loading import dump_layer, load_settings


def test_the_margins_of_a_plain_pid_loop_are_those_of_its_transfer_function():
    settings = settings_for(
        "realistic", imu__enabled=True, motor__delay=0.02, controller__reject_disturbances=False
    )

    def loop(w):
        s = 1j * w
        return (30 + 8 * s + 20 / s) * np.exp(-0.025 * s) / (1 + 0.03 * s) / s**2

    w = brentq(lambda w: abs(loop(w)) - 1, 1, 50)
    figures = Loop(settings, 0, True, True).figures(AxisGains(30, 8, 20, 0, 0))
    assert figures[:2] == pytest.approx(
        (np.degrees(np.angle(-loop(w))), np.angle(-loop(w)) / w), rel=0.01
    )


def test_check_shows_the_margins_and_warns_of_thin_ones_and_of_none(tingh):
    def check(delay):
        found = tingh("check", "--vehicle", "realistic", "--set", f"mocap.latency={delay}")[1]
        return found["margins"]["vertical"], [w for w in found["warnings"] if "vertical" in w]

    assert (check(0.012)[0]["phase_margin_deg"] > 35, check(0.012)[1]) == (True, [])
    assert "thin margins" in check(0.06)[1][0]
    assert (check(0.2)[0]["delay_margin"], "unstable" in check(0.2)[1][0]) == (0, True)


@pytest.mark.parametrize(("mass", "lag", "base"), [(1.0, 0.1, "realistic"), (10.0, 0.04, "lab")])
def test_tuned_gains_keep_what_is_stated_and_oscillate_at_the_delay_margin(tingh, mass, lag, base):
    Path("v.yaml").write_text(dump_layer(sized(mass, lag, base), "vehicle"))
    code, found = tingh("tune", "--vehicle", "v.yaml", "--out", "tuned.yaml")
    tuned, bounds = load_settings("tuned.yaml"), found["bounds"]
    assert (code, margins(tuned)) == (0, found["after"]["margins"])
    assert found["after"]["rotor_jitter"] <= bounds["rotor_jitter"]
    assert all(
        value >= bounds[key] for loop in margins(tuned).values() for key, value in loop.items()
    )
    margin = min(loop["delay_margin"] for loop in margins(tuned).values())
    assert [oscillates(tuned, share * margin) for share in (0.8, 1.2)] == [False, True]


def test_a_heavy_vehicle_with_slow_motors_is_tuned_under_vibration(tingh):
    Path("v.yaml").write_text(dump_layer(sized(10.0, 0.1), "vehicle"))
    code, found = tingh("tune", "--vehicle", "v.yaml", "--out", "tuned.yaml")
    assert (code, found["after"]["rotor_jitter"] <= found["bounds"]["rotor_jitter"]) == (0, True)


def test_gains_that_do_not_fly_are_not_written(tingh):
    words = "--set", "flaws.centre_of_mass=[0.35, 0, 0]"
    code, found = tingh("tune", "--vehicle", "lab", *words, "--out", "tuned.yaml")
    assert (code, found["file"], Path("tuned.yaml").exists()) == (1, None, False)


@pytest.mark.parametrize(("vehicle", "most"), [("fixed_tilt", 27.0), ("lab", 10.5)])
def test_tuned_gains_land_on_five_rotors_nearly_as_well_as_the_shipped_ones(tingh, vehicle, most):
    """Their attitude loop is lightly damped. That must not make it soft once a rotor stops."""
    _, found = tingh("tune", "--vehicle", vehicle, "--out", "tuned.yaml")
    _, flown = tingh("sim", "rotor_stop", "--vehicle", "tuned.yaml")
    assert found["after"]["rotor_stop_tilt_deg"] == pytest.approx(flown["tilt_max_deg"], abs=3)
    assert (flown["tilt_max_deg"] < most, flown["failsafe_reach"] < 0.25) == (True, True)
