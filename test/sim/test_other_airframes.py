"""Whole flights of airframes other than the paper's."""

from dataclasses import replace

import numpy as np
import pytest
from geometries import fixed, listed, random_airframe
from support import fly_and_log, hovering, settings_for, sliding, touching

from tingh_control.analysis.flight_run import fly
from tingh_control.commissioning.rotor_loss import LANDS, TURNS, rotor_loss
from tingh_control.settings.scenario import Push, RotorStop
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.sim.direct import DirectLoop, Experiment
from tingh_control.studies.lab_study import fly_case, make_case

NEW = ("fixed_tilt", "dihedral")
NO_FORCE = (0.0, 0.0, 0.0)


def quick_push(settings):
    """The paper's push, four times as fast."""
    push = load_scenario("push", settings).push
    return replace(hovering(20.0), push=replace(push, times=tuple(t / 4 for t in push.times)))


@pytest.mark.parametrize("flight", ["hover", "eight"])
@pytest.mark.parametrize("vehicle", NEW)
def test_the_shipped_ones_keep_the_limits_of_lab(vehicle, flight):
    assert fly_case(make_case(flight, settings_for(vehicle), 0))["passed"]


@pytest.mark.parametrize("vehicle", NEW)
def test_the_shipped_ones_slide(vehicle):
    scenario = sliding((0.0, 1.0), (0.2, 1.0), (0.2, 1.15))
    kpis = fly(Experiment(settings_for(vehicle, contact__clearance=0.02), scenario))
    assert kpis["outcome"] == "completed"
    assert (kpis["slide_force_rms"] < 0.5, kpis["slide_tip_rms"] < 0.01) == (True, True)


@pytest.mark.parametrize(
    "settings",
    [
        fixed(-25),
        fixed(25),
        fixed(0, **listed(settings_for(), np.radians(-25), (3, 0, 5, 2, 4, 1))),
        settings_for("lab", servo__min_deg=0, servo__max_deg=25),
        random_airframe(1, "lab"),
    ],
    ids=["safe side", "other side", "listed in any order", "short servo", "irregular"],
)
def test_the_lean_takes_what_the_polytopes_cannot_give(settings):
    kpis, log = fly_and_log(settings, quick_push(settings))
    angles = np.degrees([command.cant_angle for _, command in log[topics.COMMAND]])
    assert (kpis["outcome"], kpis["position_rms"] < 0.015) == ("completed", True)
    assert (
        settings.servo.min_deg - 1e-9
        <= angles.min()
        <= angles.max()
        <= settings.servo.max_deg + 1e-9
    )
    assert kpis["lean_max_deg"] > 5 or settings.servo.max_deg > 25


@pytest.mark.parametrize("profile", ["paper", "baseline"])
def test_the_papers_methods_fly_a_fixed_cant_with_a_dihedral(profile):
    changes = {"airframe__dihedral_deg": 10, "airframe__min_rotor_speed_hz": 25}
    kpis, log = fly_and_log(fixed(-30, "paper", profile, **changes), hovering(2.0, (4.0, 0.0, 0.0)))
    running = [c.rotor_speeds for _, c in log[topics.COMMAND] if c.armed]
    assert (kpis["outcome"], kpis["position_max"] < 0.01) == ("completed", True)
    assert 25 <= np.min(running) < 25.001


def test_a_press_beyond_the_polytope_leans_about_the_tip():
    """At 15° the rotors give under 5 N. A lean about the centre would lower the tip by 7 cm."""
    kpis, log = fly_and_log(fixed(-15, contact__force=8), touching(friction=0.1))
    (contact,) = kpis["contacts"]
    forces = [plant.contact_force for _, plant in log[topics.PLANT] if plant.contact_force]
    assert (kpis["outcome"], kpis["lean_max_deg"] > 4) == ("completed", True)
    assert np.mean(forces[-250:-50]) == pytest.approx(8, rel=0.03)
    assert (contact["peak_force"] < 11, contact["tip_error"] < 0.005) == (True, True)


def test_a_long_tool_does_not_make_the_lean_at_a_wall_run_away():
    """Leaning about the tip changes the lift, and so the lean: a loop that grows with the tool."""
    settings = fixed(-20, tool__tip=(1.5, 0.0, 0.0), contact__force=7, contact__clearance=0.02)
    slide = sliding((0.0, 1.0), (0.15, 1.0), friction=0.2)
    path = replace(slide.reference, positions=((-0.7, 0.0, 1.0),))
    kpis = fly(Experiment(settings, replace(slide, reference=path)))
    assert (kpis["outcome"], 2 < kpis["tilt_max_deg"] < 10) == ("completed", True)


def test_a_shove_far_beyond_a_small_cant_does_not_leave_it_swinging():
    shove = Push((3.0, 3.2, 7.0, 7.2), (NO_FORCE, (-12.0, 0.0, 0.0), (-12.0, 0.0, 0.0), NO_FORCE))
    _, log = fly_and_log(fixed(-10), replace(hovering(12.0), unfelt_push=shove))
    assert max(np.linalg.norm(state.velocity) for _, state in log[topics.TRUTH][-100:]) < 0.1


@pytest.mark.parametrize("rotor", [1, 2, 6])
@pytest.mark.parametrize(
    ("settings", "told"),
    [
        (settings_for("dihedral"), LANDS),
        (settings_for("lab", servo__min_deg=0, servo__max_deg=35), LANDS),
        (fixed(-25), TURNS),
        (settings_for("lab", servo__min_deg=10, servo__max_deg=40), TURNS),
    ],
    ids=["dihedral", "servo from zero", "flat and fixed", "servo on one side"],
)
def test_a_stopped_rotor_ends_as_the_check_has_said(settings, told, rotor):
    climb = load_scenario("rotor_stop", settings)
    kpis, log = fly_and_log(settings, replace(climb, rotor_stop=RotorStop(rotor, 5.0)))
    states = [state for _, state in log[topics.TRUTH]]
    descent = [s.rate[2] for s in states[-500:] if 0.15 < s.position[2] < 0.5]
    assert rotor_loss(settings).outcome == told
    assert kpis["outcome"] == f"failsafe, landed: rotor {rotor} has stopped"
    assert (kpis["tilt_max_deg"] < 30, kpis["touchdown_speed"] < 0.6) == (True, True)
    assert abs(np.mean(descent)) < (0.1 if told == LANDS else 3.0)


def test_noise_at_the_edge_of_a_fixed_polytope_is_no_error_but_a_lasting_lack_is():
    def errors(force):
        loop, found = DirectLoop(Experiment(fixed(-25), hovering(8.0, force))), set()
        while not loop.world.outcome:
            loop.answer()
            loop.world.advance()
            error = loop.stages["cant_selector"].status()[1]
            found |= {error[:10]} if loop.world.time > 3.0 else set()
        return found - {""}

    assert (errors((0.0, -9.0, 5.0)), errors((22.0, 0.0, 8.0))) == (set(), {"infeasible"})
