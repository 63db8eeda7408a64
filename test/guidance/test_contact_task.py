from dataclasses import replace

import pytest
from support import fly_and_log, settings_for, touching

from tingh_control.analysis.flight_run import fly
from tingh_control.settings.scenario import Wind
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals.values import ContactPhase
from tingh_control.sim.direct import DirectLoop, Experiment

NEAR = {"contact__search_distance": 0.01, "contact__clearance": 0.05}  # only to save time
SLOW = {"servo__max_rate_deg": 300, "motor__time_constant": 0.03}


def assert_good(kpis, count=1, force=5.0, tolerance=0.1):
    assert kpis["outcome"] == "completed"
    assert kpis["position_rms"] <= 0.03
    assert len(kpis["contacts"]) == count
    for contact in kpis["contacts"]:
        assert contact["duration"] >= 5.0
        assert contact["mean_force"] == pytest.approx(force, rel=tolerance)
        assert contact["peak_force"] <= force + 10.0
        assert contact["tip_error"] <= 0.01


def test_the_papers_wall_task_completes():
    settings = settings_for("paper_wall")
    assert_good(fly(Experiment(settings, load_scenario("wall", settings))), 3)


@pytest.mark.parametrize(
    ("changes", "scenario"),
    [
        (NEAR | SLOW, touching()),
        (NEAR | {"tool__tip": (0.6, 0.1, 0.0)}, touching()),
        (NEAR | {"tool__stiffness": 1000}, touching(normal=(-1.0, 0.3, 0.2))),
        (NEAR | SLOW | {"contact__force": 15}, touching(friction=0.0)),
        ({}, touching(0.85)),
        ({}, touching(0.95)),
    ],
)
def test_contact_holds_its_force_on_other_vehicles_and_walls(changes, scenario):
    settings = settings_for("paper_wall", **changes)
    assert_good(fly(Experiment(settings, scenario)), force=settings.contact.force)


def test_contact_on_the_observer_alone():
    settings = settings_for("paper_wall", wrench_filter__source="observer", **NEAR)
    assert_good(fly(Experiment(settings, touching())), tolerance=0.2)


def test_contact_on_mujoco():
    pytest.importorskip("mujoco")
    settings = settings_for("paper_wall", tool__tip=(0.6, 0.0, -0.1), **NEAR)
    assert_good(fly(Experiment(settings, touching(), physics="mujoco")))


@pytest.mark.parametrize(("wall_x", "words"), [(None, "no wall"), (0.75, "touched something")])
def test_an_absent_or_much_nearer_wall_ends_in_a_hover_away_from_it(wall_x, words):
    kpis, log = fly_and_log(
        settings_for("paper_wall", contact__approach_speed=0.02), touching(wall_x)
    )
    assert kpis["outcome"].startswith(f"aborted: {words}")
    assert sum(contact["duration"] for contact in kpis["contacts"]) < 0.3
    assert log["sim/plant"][-1][1].tip[0] < 0.65


def press(loop, seconds):
    """Fly until pressing, and then on for a time."""
    world, steps = loop.world, 0
    while steps < 100 * seconds and not world.outcome:
        loop.answer()
        world.advance()
        steps += steps > 0 or world.flight.contact_phase == ContactPhase.PRESS


@pytest.fixture
def pressing():
    loop = DirectLoop(Experiment(settings_for("paper_wall", **NEAR), touching()))
    press(loop, 1.0)
    return loop


def test_the_force_can_be_changed_in_contact_and_landing_lets_go_first(pressing):
    pressing.supervisor.navigator.set_force(9.0)
    press(pressing, 1.5)
    assert pressing.world.plant_state.contact_force == pytest.approx(9.0, abs=0.3)
    pressing.supervisor.land()
    press(pressing, 20.0)
    assert pressing.world.outcome == "landed on request"
    assert pressing.world.plant.tip[0] < 0.86


def test_a_wall_that_gives_way_is_not_lunged_after(pressing):
    plant, farthest = pressing.world.plant, 0.0
    plant.surface = None
    while not pressing.world.outcome:
        pressing.answer()
        pressing.world.advance()
        farthest = max(farthest, plant.tip[0])
    assert pressing.world.outcome.startswith("aborted")
    assert farthest < 0.95


def test_a_force_above_the_limit_aborts():
    settings = settings_for(
        "paper_wall",
        contact__force=2,
        contact__force_limit=2.5,
        contact__approach_speed=0.02,
        **NEAR,
    )
    assert "contact.force_limit" in fly(Experiment(settings, touching()))["outcome"]


def test_the_papers_cancellation_runs_away_against_the_wall():
    kpis = fly(Experiment(settings_for("paper_wall", "paper", **NEAR), touching()))
    assert kpis["contacts"][0]["peak_force"] > 25.0
    assert kpis["cant_travel_deg"] > 1000


def test_a_contact_that_gusts_break_time_after_time_is_given_up():
    kpis = fly(
        Experiment(settings_for("lab"), replace(touching(), wind=Wind((5.5, 1.4, 0.0), 0.4)), 3)
    )
    assert (kpis["outcome"], kpis["duration"] < 45) == (
        "aborted: the tip keeps losing the wall",
        True,
    )
