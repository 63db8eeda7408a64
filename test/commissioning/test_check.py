"""What `tingh check` says of a geometry."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from geometries import fixed, listed, star_rotors
from support import ROOT, TEMPLATE, settings_for, sized
from terminal import TINGH

from tingh_control.cli.main import main
from tingh_control.commissioning.plausibility import implausible_values
from tingh_control.commissioning.rotor_loss import FALLS, HANDS_OVER, LANDS, TURNS, rotor_loss

PAPER, POSITIONS = settings_for(), "airframe__rotor_positions"


def sets(**changes):
    return [f"--set={key.replace('__', '.')}={value}" for key, value in changes.items()]


@pytest.mark.parametrize(
    ("settings", "outcome", "lack"),
    [
        (settings_for("lab"), LANDS, ""),
        (settings_for("lab", airframe__mass=5.05), LANDS, ""),
        (settings_for("lab", airframe__mass=5.6), FALLS, "thrust must be 2.1 times the weight"),
        (settings_for("lab", servo__max_deg=5.0), TURNS, "the servo must reach from 1.5° to 7.5°"),
        (fixed(-25), TURNS, "without a servo"),
        (fixed(-25, airframe__dihedral_deg=20), LANDS, ""),
        (fixed(-45), FALLS, "five rotors push it sideways, and it would have to lean by 2"),
        (settings_for("lab", "paper"), HANDS_OVER, "controller.five_rotors is off"),
    ],
)
def test_what_an_airframe_lacks_to_land_on_five(settings, outcome, lack):
    found = rotor_loss(settings)
    assert (found.outcome, found.lack.startswith(lack), bool(found.lack)) == (
        outcome,
        True,
        bool(lack),
    )


def test_it_lists_and_sketches_the_rotors_as_the_manual_defines_them(tingh, capsys):
    found, frame = tingh("check", "--vehicle", "dihedral")[1], settings_for("dihedral").airframe
    assert (found["lands_on_five_rotors"], found["five_rotors_lack"]) == (True, None)
    for rotor, (hub, axis, spin) in zip(found["rotors"], star_rotors(frame, np.radians(-30))):
        assert [*rotor["position"], *rotor["axis"]] == pytest.approx([*hub, *axis])
        assert rotor["spin"] == ("ccw" if spin > 0 else "cw")
        assert (abs(rotor["around_deg"]), rotor["inwards_deg"]) == pytest.approx((30, 15))
    assert main(["check", "--vehicle", "dihedral"]) == 0
    text = capsys.readouterr().out
    front = next(line.split() for line in text.splitlines() if "1 cw" in line)
    assert front == ["1", "cw", "→", "6", "ccw", "←"]
    assert "30° clockwise, 15° inwards" in text
    assert "servo." not in text


def test_it_draws_even_a_geometry_that_it_refuses_and_overwrites_nothing(tingh):
    flat = sets(servo__min_deg=0, servo__max_deg=0)
    assert tingh("check", "--out", "flat.png", *flat)[0] == 2
    assert tingh("check", "--vehicle", "dihedral", "--out", "d.png")[1]["drawing"] == "d.png"
    pictures = [Path(name).read_bytes() for name in ("flat.png", "d.png")]
    assert pictures[0][:4] == pictures[1][:4] == b"\x89PNG"
    assert pictures[0] != pictures[1]
    assert "exists already" in tingh("check", "--out", "d.png")[1]
    assert "PNG" in tingh("check", "--out", "d.svg")[1]


@pytest.mark.parametrize("command", ["check", "sim"])
@pytest.mark.parametrize(
    ("degrees", "more", "lost"),
    [
        (0, {}, "lateral force"),
        (0, {"airframe__dihedral_deg": 20}, "lateral force"),
        (4.5, {}, "yaw"),
    ],
)
def test_a_geometry_that_is_not_fully_actuated_is_called_so(tingh, command, degrees, more, lost):
    words = sets(servo__min_deg=degrees, servo__max_deg=degrees, **more)
    code, message = tingh(command, "--vehicle", "lab", *words)
    assert code == 2
    assert "lab: servo.min_deg, servo.max_deg: this geometry is not fully actuated" in message
    assert f"cannot give {lost} independently" in message


def test_a_servo_on_the_side_with_the_yaw_singularity_is_accepted(tingh):
    found = tingh("check", *sets(servo__min_deg=0, servo__max_deg=35))[1]
    assert (found["safe_branch"], found["hover_angle_deg"]) == ("positive", 6)


def test_real_vehicles_of_any_size_raise_no_question():
    shipped = [settings_for(path.stem) for path in (ROOT / "config" / "vehicles").iterdir()]
    for settings in (*shipped, settings_for(TEMPLATE), sized(12.0, 0.08)):
        assert implausible_values(settings) == []


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"airframe__inertia": [147, 155, 251]}, "airframe.inertia"),
        ({"airframe__inertia": [0.002, 0.002, 0.003]}, "airframe.inertia"),
        ({"airframe__torque_coefficient": 0.03}, "airframe.torque_coefficient"),
        ({"airframe__torque_coefficient": 4.59e-5 / 39.5}, "airframe.torque_coefficient"),
        ({"airframe__thrust_coefficient": 0.06}, "airframe.thrust_coefficient"),
        ({"airframe__max_rotor_speed_hz": 680}, "airframe.max_rotor_speed_hz"),
        ({"airframe__rotor_radius": 0.33}, "is airframe.rotor_radius a radius"),
        ({"airframe__rotor_spins": ["cw"] * 4 + ["ccw"] * 2}, "airframe.rotor_spins"),
        ({"aerodynamics__rotor_drag": 0.02}, "aerodynamics.rotor_drag"),
        ({"selector__margin": 5}, "selector.margin"),
        ({"airframe__rotor_height": 2}, "airframe.rotor_height"),
        ({"airframe__dihedral_deg": 0.17}, "airframe.dihedral_deg"),
        ({"servo__min_deg": -25, "servo__max_deg": -25, **listed(PAPER, -0.4)}, "canted already"),
        ({POSITIONS: listed(PAPER, order=(4, 1, 0, 3, 5, 2))[POSITIONS]}, "do not go round"),
        ({"tool__tip": [0.4, 0, 0]}, "tool.tip"),
    ],
)
def test_a_value_in_a_wrong_unit_is_questioned(changes, key):
    assert any(key in question for question in implausible_values(settings_for(**changes)))


def test_an_implausible_vehicle_is_not_called_valid(capsys):
    assert main(["check", *sets(airframe__inertia=[147, 155, 251])]) == 0
    assert capsys.readouterr().out.startswith("paper loads, but 1 value is implausible")


def test_a_terminal_without_unicode_gets_the_figures_all_the_same():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.run([*TINGH, "check"], env=environment, capture_output=True, check=True)
    assert b"Hover margin      1.20 N at -4?" in printed.stdout
