import numpy as np
import pytest
import reference_values as reference
from scipy.spatial import ConvexHull
from support import NAN, ROOT

from tingh_control import Hexarotor, TinghError

MODEL = Hexarotor("paper", profile="paper")


def test_the_matrix_the_volume_and_the_singularity_are_the_reference():
    angle = np.radians(25)
    expected = 1e-3 * np.array(reference.ALLOCATION_MATRIX_25_DEG)
    np.testing.assert_allclose(MODEL.allocation_matrix(angle), expected, atol=1e-14)
    polytope = MODEL.polytope(angle)
    assert polytope.volume == pytest.approx(reference.POLYTOPE_VOLUME_25_DEG, rel=1e-12)
    assert ConvexHull(polytope.vertices).volume == pytest.approx(polytope.volume)
    assert np.degrees(MODEL.yaw_singularity) == pytest.approx(reference.YAW_SINGULARITY_DEG)


@pytest.mark.parametrize("case", reference.SELECTIONS)
def test_the_selections_are_the_reference(case):
    force, previous, c1, c2, angle, status, margin = case
    weights = {"selector.c1": np.float32(c1), "selector.c2": c2}
    model = Hexarotor("paper", "paper", parameters=weights)
    choice = model.select(force, np.radians(previous))
    assert (np.degrees(choice.angle), choice.status) == (pytest.approx(angle), status)
    assert choice.margin == pytest.approx(margin, abs=1e-6)
    assert model.polytope(choice.angle).margin(force) == pytest.approx(choice.margin)


@pytest.mark.parametrize("profile", ["paper", "flight", "baseline"])
def test_no_call_depends_on_an_earlier_one_and_the_speeds_give_the_wrench(profile):
    model = Hexarotor(ROOT / "config/vehicles/lab.yaml", profile)
    wrenches = np.random.default_rng(0).uniform(-1, 1, (12, 6)) * [5, 5, 5, 0.2, 0.2, 0.02]
    wrenches[:, 2] += model.weight
    choices = [model.select(wrench, -0.2) for wrench in wrenches]
    assert [model.select(wrench, -0.2) for wrench in wrenches[::-1]] == choices[::-1]
    for wrench, choice in zip(wrenches, choices):
        found = model.allocate(wrench, choice.angle)
        produced = model.allocation_matrix(choice.angle) @ found.rotor_speeds**2
        np.testing.assert_allclose(produced + found.unallocated, wrench, atol=1e-9)
        assert profile == "baseline" or not found.saturated.any()


def test_margins_are_those_of_each_polytope():
    expected = [MODEL.polytope(angle).margin([3, -2, 30]) for angle in MODEL.angles]
    np.testing.assert_allclose(MODEL.margins([3, -2, 30]), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Hexarotor("papre"), "no vehicle 'papre'"),
        (lambda: Hexarotor(parameters={"selector.margn": 1}), "nearest is 'selector.margin'"),
        (lambda: Hexarotor(parameters={"selector.margin": NAN}), "selector.margin: expected a fin"),
        (lambda: Hexarotor(parameters=["selector.margin=1"]), "expected a dict"),
        (lambda: MODEL.polytope(25), "angle: 25 is out of range; use .* rad"),
        (lambda: MODEL.allocate([0, 0, 30], 1.2), "angle: 1.2 is out of range"),
        (lambda: MODEL.select([0, 30]), r"wrench: expected numbers \(3 or 6\)"),
        (lambda: MODEL.select([0, [1], 30]), "wrench: expected numbers"),
        (lambda: MODEL.select("abc"), "wrench: expected numbers"),
        (lambda: MODEL.select([0, NAN, 30]), "must be finite"),
        (lambda: MODEL.select([0, 0, 30], None), "previous: has no value"),
    ],
)
def test_bad_input_gets_one_of_our_errors(call, words):
    with pytest.raises(TinghError, match=words):
        call()
