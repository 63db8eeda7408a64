"""The keys of a geometry, and the defaults that follow its size."""

from pathlib import Path

import numpy as np
import pytest
from geometries import listed
from support import settings_for

from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import changed, dump_layer, dump_yaml, flatten, load_settings
from tingh_control.settings.overlay import overlay
from tingh_control.settings.sizing import with_unsized_defaults
from tingh_control.studies.manifest import claim

SMALL = {
    "mass": 0.9,
    "inertia": [0.009, 0.009, 0.016],
    "arm_length": 0.18,
    "thrust_coefficient": 1.3e-4,
    "torque_coefficient": 1.8e-6,
    "max_rotor_speed_hz": 190,
}
STAR = {key.removeprefix("airframe__"): value for key, value in listed(settings_for()).items()}


def vehicle(airframe, **groups):
    Path("v.yaml").write_text(
        dump_yaml({"/**": {"ros__parameters": {"airframe": airframe, **groups}}})
    )
    return load_settings("v.yaml")


def test_rotors_may_be_listed_nested_or_flat_and_then_need_no_arm_length():
    without_arm = {key: value for key, value in SMALL.items() if key != "arm_length"}
    nested = vehicle(without_arm | STAR)
    flat = {key: np.ravel(value).tolist() for key, value in STAR.items()}
    assert nested == vehicle(SMALL | flat)
    assert nested.airframe.arm_length == 0.385
    Path("saved.yaml").write_text(dump_layer(nested, "vehicle"))
    assert load_settings("saved.yaml") == nested
    with pytest.raises(TinghError, match=r"v\.yaml: airframe\.arm_length is missing"):
        vehicle(without_arm)


@pytest.mark.parametrize(
    ("airframe", "servo", "words"),
    [
        ({"rotor_positions": STAR["rotor_positions"][:5]}, {}, "rotor_positions: found 15 numbers"),
        ({"rotor_positions": [[0.3, 0.1]] * 6}, {}, "rotor_positions: expected a list of 3"),
        ({"rotor_positions": [[330, 190, 0]] * 6}, {}, "rotor_positions: 330 is out of range"),
        ({"rotor_positions": [[0, 0, 0.1]] * 6}, {}, "rotor 1 is on body z"),
        ({"rotor_axes": [[0, 0, 1]] * 5 + [[0, 0, 0]]}, {}, "rotor 6 has no direction"),
        ({"rotor_axes": [[0, 0, -1]] * 6}, {}, "do not thrust upwards"),
        ({"rotor_spins": ["cw", "ccw"]}, {}, "rotor_spins: give ccw or cw for each"),
        ({"rotor_spins": [1, -1] * 3}, {}, "rotor_spins: '1' is not one of ccw, cw"),
        (STAR | {"dihedral_deg": 10}, {}, "the axes hold the dihedral"),
        (STAR | {"rotor_height": 0.1}, {}, "the positions hold the height"),
        ({"min_rotor_speed_hz": 1000}, {}, "min_rotor_speed_hz: .* not in rpm"),
        ({"cant_deg": 25}, {}, "cant_deg'; give a fixed cant as both 'servo.min_deg'"),
        ({}, {"min_deg": 30, "max_deg": 20}, "min must not be above max"),
        ({}, {"min_deg": 30, "max_deg": 30, "feedback": True}, "no servo to measure"),
    ],
)
def test_a_geometry_that_cannot_be_is_refused_with_its_file_and_key(airframe, servo, words):
    with pytest.raises(TinghError, match=rf"v\.yaml.*{words}"):
        vehicle(SMALL | airframe, **({"servo": servo} if servo else {}))


def test_a_fixed_cant_needs_no_servo_in_the_px4_keys():
    calibration = {"calibration_speeds_hz": [20, 190], "calibration_signals": [0, 1]}
    assert vehicle(SMALL, servo={"min_deg": 70, "max_deg": 70}, px4=calibration).servo.is_fixed


def test_drag_and_margins_follow_the_size_unless_the_file_gives_them():
    def drag_rate(settings):
        frame = settings.airframe
        hover = np.sqrt(frame.mass * 9.81 / 6 / frame.thrust_coefficient)
        return 6 * settings.aerodynamics.rotor_drag * hover / frame.mass

    small, paper = vehicle(SMALL), settings_for()
    assert drag_rate(small) == pytest.approx(drag_rate(paper), rel=0.3)
    assert small.selector.margin / 0.9 == pytest.approx(paper.selector.margin / 3.5, rel=1e-3)
    given = vehicle(SMALL, aerodynamics={"rotor_drag": 0.002}, selector={"margin": 1.0})
    assert (given.aerodynamics.rotor_drag, given.selector.margin) == (0.002, 1.0)
    assert given.selector.hysteresis == small.selector.hysteresis < 0.2


@pytest.mark.parametrize("name", ["paper", "paper_wall", "realistic", "lab"])
def test_the_released_vehicles_keep_their_values(name):
    settings = settings_for(name)
    assert flatten(settings) == flatten(with_unsized_defaults(settings))
    assert (settings.selector.hysteresis, settings.aerodynamics.rotor_drag) == (0.6, 0.002)


def test_a_file_that_changes_the_airframe_of_its_base_keeps_the_values_that_it_was_made_with():
    found = changed(vehicle(SMALL), {"airframe.thrust_coefficient": 1.5e-4})
    Path("found.yaml").write_text(overlay(Path("found.yaml"), "v.yaml", found, "", {}))
    assert load_settings("found.yaml") == found


def test_a_study_of_a_small_vehicle_that_a_release_stored_still_opens(monkeypatch):
    small = vehicle(SMALL)
    with monkeypatch.context() as patched:
        patched.setattr("tingh_control.studies.manifest.VERSION", "0.2.0")
        claim(Path("s"), "any", {"settings": with_unsized_defaults(small)})
    assert '"settings.aerodynamics.rotor_drag": 0.002,' in Path("s/study.json").read_text()
    assert claim(Path("s"), "any", {"settings": small}) == "0.2.0"
    with pytest.raises(TinghError, match="other settings"):
        claim(Path("s"), "any", {"settings": changed(small, {"selector.margin": 0.5})})
