"""Yielding like a mass on a spring and a damper."""

import numpy as np
import pytest
from scipy import signal
from support import NAN

from tingh_control import AbortedError, Pilot, RefusedError, TinghError
from tingh_control.signals.values import Compliance

OBSERVER = {"wrench_filter.source": "observer"}
HOME = np.array([0, 0, 1.0])


def pushed(force, vehicle="lab", parameters=None, rise=1.0, **world):
    """Return a pilot that hovers at 8 s. The push begins at 10.5 s."""
    push = {"times": [10.5, 10.5 + rise], "forces": [[0, 0, 0], force]}
    pilot = Pilot.simulated(vehicle, scenario={"push": push, **world}, parameters=parameters)
    pilot.takeoff()
    pilot.wait(8 - pilot.time)
    return pilot


def watch(pilot, seconds):
    """Return the true positions, velocities and wall forces of each period."""
    world, rows = pilot._link._loop.world, []
    for _ in range(round(100 * seconds)):
        pilot.wait(0.01)
        state = world.plant.state
        rows.append((*state.position, *state.velocity, world.plant_state.contact_force))
    return np.split(np.array(rows), [3, 6], axis=1)


@pytest.mark.parametrize(
    ("stiffness", "force", "parameters"),
    [
        (5, (2, 0, 0), {}),
        (5, (0, 0, 2), {}),
        (40, (-3, 4, 0), {}),
        (200, (0, 6, 0), {}),
        (200, (0, 0, -6), {}),
        (5, (0, 2, 0), OBSERVER),
        (5, (0, 0, 3), OBSERVER),
        (200, (6, 0, 0), OBSERVER),
    ],
)
def test_a_steady_force_moves_it_by_force_over_stiffness(stiffness, force, parameters):
    pilot = pushed(force, parameters=parameters)
    pilot.comply(stiffness)
    shift, size = watch(pilot, 13)[0][-300:].mean(axis=0) - HOME, np.linalg.norm(force)
    assert shift @ force / size == pytest.approx(size / stiffness, rel=0.1)
    assert pilot._link.flight.describe() == "flying, comply"
    pilot.go_to(HOME)
    assert pilot._link.flight.describe() == "flying"


@pytest.mark.parametrize(("stiffness", "damping", "mass"), [(20, 6, 3.5), (20, 12, 10), (0, 12, 6)])
def test_it_moves_as_scipys_mass_spring_and_damper(stiffness, damping, mass):
    pilot = pushed((0, 3, 0), "paper", rise=0.01)
    pilot.comply(stiffness, damping, mass)
    pilot.wait(10.5 - pilot.time)
    model = 3 * signal.step(([1], [mass, damping, stiffness]), T=np.arange(1, 501) / 100)[1]
    assert np.abs(watch(pilot, 5)[0][:, 1] - model).max() < 0.1 * model.max()


def test_each_axis_has_its_own_stiffness_and_the_attitude_is_kept():
    push = {"times": [12, 13], "forces": [[0, 0, 0], [2, -2, 0]]}  # in the body frame
    pilot = Pilot.simulated(scenario={"push": push})
    pilot.takeoff()
    pilot.go_to(HOME, yaw=np.pi / 2, roll=0.1)
    attitude = pilot.attitude
    pilot.comply([10, 100, 50])
    pilot.wait(20 - pilot.time)
    assert (pilot.position - HOME)[:2] == pytest.approx((0.2, 0.02), rel=0.1)
    assert pilot.external_force[:2] == pytest.approx((2, 2), abs=0.2)
    assert pilot.attitude == pytest.approx(attitude, abs=0.005)


@pytest.mark.parametrize(("force", "axis", "end"), [((8, 0, 0), 0, 2.0), ((0, 0, -5), 2, 0.15)])
def test_it_keeps_the_speed_limit_the_geofence_and_off_the_ground(force, axis, end):
    limits = {"supervisor.max_speed": 0.4, "supervisor.geofence_max": [2, 2, 2]}
    pilot = pushed(force, parameters=limits)
    pilot.comply(0)
    positions, velocities, _ = watch(pilot, 14)
    assert 0.3 < np.linalg.norm(velocities, axis=1).max() < 0.4 * 1.2
    assert 0 < (np.sign(force[axis]) * (end - positions[:, axis])).min() < 0.1
    assert pilot._link.flight.describe() == "flying, comply"


@pytest.mark.parametrize(
    ("setting", "parameters"),
    [
        ((0,), {}),
        ((200,), {}),
        ((200,), {"tool.stiffness": 0}),
        ((50,), {"tool.stiffness": 5000}),
        ((200, 10, 5), {"tool.stiffness": 5000}),
        ((200,), {"tool.stiffness": 3000, **OBSERVER}),
    ],
)
def test_pulled_onto_a_stiff_wall_it_comes_to_rest_there_and_can_leave(setting, parameters):
    wall = {"point": [0.612, 0, 1], "normal": [-1, 0, 0]}
    pilot = pushed((6, 0, 0), parameters=parameters, wall=wall)
    pilot.comply(*setting)
    _, velocities, forces = watch(pilot, 12)
    assert velocities[-300:, 0].std() < 0.02
    assert forces[-300:].mean() == pytest.approx(6 - 0.012 * setting[0], abs=0.8)
    pilot.go_to([-0.3, 0, 1])


def test_a_failsafe_ends_it_away_from_the_wall_and_a_waiting_script_hears_of_it():
    wall = {"point": [0.62, 0, 1], "normal": [-1, 0, 0]}
    pilot = pushed((0, 0, 0), wall=wall, faults={"mocap_gap": [[14, 0.5]]})
    pilot.comply(30)
    pilot._link._loop.supervisor.navigator._yielding._anchor = (0.15, 0.0, 1.0)
    assert watch(pilot, 5)[2][-50:].mean() == pytest.approx(3.9, abs=0.6)
    with pytest.raises(AbortedError, match=r"wait: flying.*MoCap is lost"):
        pilot.wait(9)
    assert watch(pilot, 4)[2][-300:].max() == 0


@pytest.mark.parametrize(
    ("setting", "options", "words"),
    [
        ((20, None, 1), {}, "unstable against a stiff wall"),
        ((200, None, 3.5), {}, r"phase margin of -?\d+°; give [\d.]+ kg or more"),
        ((5, 300, 3.5), {}, "phase margin"),
        ((20,), {"parameters": {"tool.damping": 1}}, "needs a tool.damping of 8.3"),
        ((20,), {"vehicle": "paper", "profile": "paper"}, "as in the profile flight"),
    ],
)
def test_a_setting_that_would_be_unstable_is_refused(setting, options, words):
    pilot = Pilot.simulated(**{"vehicle": "lab"} | options)
    with pytest.raises(RefusedError, match="must be flying"):
        pilot.comply(20)
    pilot.takeoff()
    with pytest.raises(RefusedError, match=words):
        pilot.comply(*setting)
    assert pilot._link.flight.describe() == "flying"


def test_the_topic_starts_it_and_bad_numbers_are_refused():
    pilot = pushed((0, 0, 0), "paper")
    for bad in ((-1,), (NAN,), (20, 0), ([1, 2],), ("soft",)):
        with pytest.raises(TinghError, match=r"^(stiffness|damping): "):
            pilot.comply(*bad)
    for stiffness, state in ((NAN, "flying"), (-1.0, "flying"), (20.0, "flying, comply")):
        pilot._link._loop.bus.send("compliance", 0, Compliance((20.0, stiffness, 20.0)))
        pilot.wait(0.05)
        assert pilot._link.flight.describe() == state
