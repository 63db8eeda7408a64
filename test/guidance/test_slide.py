"""Sliding along a wall."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import fly_and_log, settings_for, sliding

from tingh_control.guidance.slide import Slide
from tingh_control.model.plane import WallPath, facing
from tingh_control.model.rotations import rotate
from tingh_control.signals.values import ContactPhase

CORNERS = (0.0, 1.0), (-0.15, 1.0), (-0.15, 1.15), (0.0, 1.0)
LINE = (0.0, 1.0), (-0.4, 1.0)


def lab(**changes):
    return settings_for("lab", contact__clearance=0.1, **changes)


def dense(points):
    return np.vstack([np.linspace(a, b, 4000) for a, b in pairwise(points)])


@pytest.mark.parametrize(
    ("physics", "friction", "speed"),
    [("builtin", 0.4, 0.05), ("mujoco", 0.4, 0.05), ("builtin", 0.0, 0.2), ("builtin", 0.8, 0.2)],
)
def test_lab_holds_force_and_path_round_corners_on_a_turned_wall(physics, friction, speed):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    scenario = sliding(*CORNERS, friction=friction)
    kpis, log = fly_and_log(lab(contact__slide_speed=speed), scenario, physics=physics)
    assert (kpis["outcome"], len(kpis["contacts"])) == ("completed", 1)
    assert kpis["slide_force_rms"] <= 0.5
    assert kpis["slide_tip_rms"] <= 0.01
    assert kpis["slide_force_min"] > 2.5
    # The same figures from the plant's own log, and every corner is visited.
    pressed = [stamp for stamp, f in log["flight/state"] if f.contact_phase == ContactPhase.PRESS]
    truth = [p for stamp, p in log["sim/plant"] if pressed[0] + 1e9 < stamp <= pressed[-1]]
    tips, forces = np.array([p.tip[1:] for p in truth]), np.array([p.contact_force for p in truth])
    errors = cKDTree(dense(CORNERS)).query(tips)[0]
    assert kpis["slide_tip_rms"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.05)
    assert kpis["slide_force_rms"] == pytest.approx(np.sqrt(np.mean((forces - 5) ** 2)), rel=0.05)
    assert cKDTree(tips).query(CORNERS)[0].max() < 0.015
    speeds = np.linalg.norm(tips[50:] - tips[:-50], axis=1) / 0.5
    assert speeds.max() > 0.7 * min(speed, 0.15)


@pytest.mark.parametrize("physics", ["builtin", "mujoco"])
@pytest.mark.parametrize(
    ("wall", "words"),
    [
        ({"snags": ((0.9, -0.12, 1.0),)}, "the tip snagged 0.1"),
        ({"corners": ((0.9, 1.0, 0.0), (0.9, -0.12, 2.0))}, "the wall ended 0.1"),
    ],
)
def test_it_lets_go_if_the_tip_snags_or_the_wall_ends(physics, wall, words):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    kpis, log = fly_and_log(lab(), sliding(*LINE, **wall), physics=physics)
    tips = np.array([plant.tip for _, plant in log["sim/plant"]])
    assert kpis["outcome"].startswith(f"aborted: {words}")
    assert kpis["tilt_max_deg"] < 4
    assert kpis["contacts"][0]["peak_force"] < 9
    assert tips[:, 0].max() < 0.9 + 0.05
    assert tips[:, 1].min() > -0.2
    assert tips[-1, 0] < 0.8


def test_the_retreat_is_from_where_the_wall_turned_out_to_be():
    scenario = sliding((0.0, 1.0), (-2.0, 1.0), normal=(-1.0, 0.0875, 0.0))
    kpis, log = fly_and_log(lab(contact__slide_speed=0.5), scenario)
    assert (kpis["outcome"], len(kpis["contacts"])) == ("completed", 1)
    assert log["sim/plant"][-1][1].tip[0] == pytest.approx(0.9 - 0.175 - 0.17, abs=0.015)


def test_the_paper_profile_refuses_to_slide():
    scenario = sliding(*LINE)
    kpis = fly_and_log(settings_for(profile="paper"), replace(scenario, duration=2.0))[0]
    assert kpis["outcome"].startswith("aborted: sliding needs contact.regulate")


@pytest.mark.parametrize("seed", range(8))
def test_the_reference_keeps_to_any_path_within_its_limits(seed):
    random, turn = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 300)
    points = np.repeat(random.uniform(-0.3, 0.3, (5, 3)), 2, axis=0)  # each point twice
    if seed % 2:
        points = random.uniform(0.03, 0.3) * np.column_stack([0 * turn, np.cos(turn), np.sin(turn)])
    speed = random.uniform(0.03, 0.5)
    slide, motions = Slide([tuple(p) for p in points.tolist()], speed, 1.0), []
    while not slide.is_over:
        assert len(motions) < 100 * (2 * slide.length / speed + 30)
        slide.step(0.01, 0.0, True)
        motions.append(tuple(slide.motion))
    places, rates, accelerations = np.swapaxes(motions, 0, 1)
    assert cKDTree(dense(points)).query(places)[0].max() < 0.005
    assert cKDTree(places).query(points)[0].max() < 0.008
    assert np.linalg.norm(rates, axis=1).max() < 1.05 * speed
    assert np.linalg.norm(accelerations, axis=1).max() < 0.6
    assert slide.travelled == pytest.approx(slide.length)


def test_a_path_is_measured_across_the_normal_of_any_wall():
    random = np.random.default_rng(0)
    for normal in [*random.normal(size=(20, 3)), np.array([0.0, 0.0, -1.0])]:
        normal = normal / np.linalg.norm(normal)
        frame, points, probe = (
            facing(tuple(normal)),
            random.normal(size=(4, 3)),
            random.normal(size=3),
        )
        assert rotate(frame, (-1.0, 0.0, 0.0)) == pytest.approx(normal)
        offsets = dense(points) - probe
        across = np.linalg.norm(offsets - np.outer(offsets @ normal, normal), axis=1).min()
        path = WallPath([tuple(p) for p in points.tolist()], [frame] * 4)
        assert path.distance(tuple(probe.tolist())) == pytest.approx(across, abs=1e-3)
