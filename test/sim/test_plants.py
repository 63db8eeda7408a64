from dataclasses import replace

import numpy as np
import pytest
from geometries import random_airframe
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from support import hovering, settings_for, touching

from tingh_control.model.aerodynamics import Aerodynamics
from tingh_control.model.airframe import Airframe
from tingh_control.signals.values import State
from tingh_control.sim.builtin_plant import BuiltinPlant
from tingh_control.sim.mujoco_plant import MujocoPlant


def released(kind, settings, scenario):
    if kind is MujocoPlant:
        pytest.importorskip("mujoco")
    plant = kind(settings, scenario)
    plant.held = False
    return plant


@pytest.mark.parametrize("vehicle", ["paper", "realistic"])
def test_the_plant_matches_solve_ivp(vehicle):
    settings = settings_for(vehicle)
    airframe, inertia = Airframe(settings.airframe), np.array(settings.airframe.inertia)
    air, lag = Aerodynamics(airframe, settings.aerodynamics), settings.motor.time_constant
    top_rate = np.radians(settings.servo.max_rate_deg) or np.inf
    targets, push = np.array([66.0, 60, 64, 61, 65, 62]), np.array([1.0, -2.0, 0.5])

    def rates(_, y):
        velocity, rate, turn, angle, speeds = y[3:6], y[6:9], y[9:18].reshape(3, 3), y[18], y[19:]
        wrench = airframe.allocation_matrix(angle) @ speeds**2 + air.wrench(
            tuple(turn.T @ velocity), tuple(rate), angle, tuple(speeds)
        )
        return np.r_[
            velocity,
            turn @ (wrench[:3] + push) / 3.5 - (0, 0, 9.81),
            (wrench[3:] - np.cross(rate, inertia * rate)) / inertia,
            (turn @ np.cross(np.eye(3), rate)).ravel(),
            np.clip((-0.3 - angle) / 0.005, -top_rate, top_rate),
            (targets - speeds) / lag if lag else np.zeros(6),
        ]

    plant = released(BuiltinPlant, settings, hovering(1.0))
    plant.state = State((0, 0, 5.0), (0, 0, 0, 1.0), (1.0, 0, 0.5), (0.5, -1.0, 0.8))
    plant.drive.speeds, plant.push = (55.0,) * 6, (*push, 0, 0, 0)
    start = np.r_[
        0, 0, 5, 1, 0, 0.5, 0.5, -1, 0.8, np.eye(3).ravel(), 0, [55] * 6 if lag else targets
    ]
    end = solve_ivp(rates, (0, 1), start, rtol=1e-9, atol=1e-11).y[:, -1]
    for duration in (0.01, 0.008, 0.002) * 50:
        plant.advance(duration, tuple(targets), -0.3)
    position, attitude, velocity, rate, _ = plant.state
    found = np.r_[position, velocity, rate, Rotation.from_quat(attitude).as_matrix().ravel()]
    np.testing.assert_allclose(found, end[:18], atol=1e-4)


@pytest.mark.parametrize("vehicle", ["paper_wall", "lab"])
@pytest.mark.parametrize(
    "changes", [{}, {"airframe__first_rotor_spin": "cw", "airframe__first_arm_deg": 0}]
)
def test_both_plants_give_the_same_accelerations_over_the_cant_range(vehicle, changes):
    settings, random = settings_for(vehicle, **changes), np.random.default_rng(0)
    ours, theirs = (released(kind, settings, hovering(1.0)) for kind in (BuiltinPlant, MujocoPlant))
    for angle in np.radians(np.arange(-60, 61, 2)):
        attitude = tuple(Rotation.from_quat(random.normal(size=4)).as_quat())
        state = State((0.0, 0.0, 5.0), attitude, *map(tuple, random.normal(0, 1.5, (2, 3))))
        speeds = tuple(random.uniform(20, 108, 6))
        ours.push = theirs.push = tuple(random.normal(0, (5, 5, 5, 1, 1, 1)))
        ours.wind = theirs.wind = tuple(random.normal(0, 4, 3))
        ours.state = state
        ours.drive.place(angle, speeds)
        expected = theirs.accelerations(state, angle, speeds).reshape(2, 3)
        found = np.array(ours.derivative(state[:4], ours.flight_wrench(state[:4], 0))[2:])
        assert (
            np.linalg.norm(found - expected, axis=1) < 1e-3 * np.linalg.norm(expected, axis=1)
        ).all()


@pytest.mark.parametrize(("kind", "tolerance"), [(BuiltinPlant, 0.01), (MujocoPlant, 0.1)])
def test_an_impact_matches_the_spring_and_damper(kind, tolerance):
    def force(y):
        return max(1e6 * y[0] + 1e3 * y[1], 0.0)

    impact = solve_ivp(lambda _, y: (y[1], -force(y) / 3.8), (0, 0.01), (0, 0.02), max_step=1e-5).y
    plant = released(kind, settings_for("paper_wall", aerodynamics__rotor_drag=0), touching(0.6001))
    plant.state = plant.state._replace(velocity=(0.02, 0.0, 0.0))
    if kind is MujocoPlant:
        plant.accelerations(plant.state, 0.0, (0.0,) * 6)
    for _ in range(3):
        plant.advance(0.01, ((3.8 * 9.81 / 6 / 1.5e-3) ** 0.5,) * 6, 0.0)
    assert plant.contact.peak_force == pytest.approx(max(map(force, impact.T)), rel=tolerance)
    assert plant.contact.normal_impulse == pytest.approx(
        3.8 * (0.02 - impact[1, -1]), rel=tolerance
    )


@pytest.mark.parametrize("kind", [BuiltinPlant, MujocoPlant])
@pytest.mark.parametrize(("sideways", "share"), [(1.0, 0.1), (6.0, 0.3)])
def test_friction_holds_up_to_its_limit_and_then_slides(kind, sideways, share):
    settings, scenario = settings_for("paper_wall", tool__tip=(0.001, 0, 0)), touching(0.001)
    plant = released(kind, settings, replace(scenario, inspection=None))
    plant.push = (10.0, sideways, 3.8 * 9.81, 0, 0, 0)
    for _ in range(50):
        plant.advance(0.01, (0.0,) * 6, 0.0)
    impulse = plant.contact.impulse_body
    assert impulse[1] / impulse[0] == pytest.approx(share, rel=0.1)


@pytest.mark.parametrize("kind", [BuiltinPlant, MujocoPlant])
def test_a_falling_vehicle_ends_on_the_ground(kind):
    plant = released(kind, settings_for(), hovering(1.0))
    for _ in range(150):
        plant.advance(0.01, (0.0,) * 6, 0.0)
    assert plant.state.position[2] == pytest.approx(0.0, abs=1e-3)
    assert plant.impact_speed == pytest.approx((2 * 9.81) ** 0.5, rel=0.05)


def test_the_allocation_matrix_of_random_airframes_matches_mujoco():
    for seed in range(200):
        settings, random = random_airframe(seed), np.random.default_rng(seed)
        plant, frame = released(MujocoPlant, settings, hovering(1.0)), settings.airframe
        angle, still = random.uniform(-1, 1), State((0.0, 0.0, 5.0))
        found = [plant.accelerations(still, angle, tuple(50.0 * one)) for one in np.eye(6)]
        wrenches = (found + np.r_[0, 0, 9.81, 0, 0, 0]) * np.r_[[frame.mass] * 3, frame.inertia]
        expected = 2500 * Airframe(frame).allocation_matrix(angle)
        np.testing.assert_allclose(wrenches.T, expected, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_both_plants_agree_on_any_airframe_with_flaws_and_air(seed):
    settings, random = random_airframe(seed, "lab"), np.random.default_rng(seed)
    ours, theirs = (released(kind, settings, hovering(1.0)) for kind in (BuiltinPlant, MujocoPlant))
    for angle in random.uniform(-1, 1, 10):
        state = State((0.0, 0.0, 5.0), (0, 0, 0, 1.0), *map(tuple, random.normal(0, 1.5, (2, 3))))
        speeds, ours.state = tuple(random.uniform(20, 108, 6)), state
        ours.drive.place(angle, speeds)
        found = np.ravel(ours.derivative(state[:4], ours.flight_wrench(state[:4], 0))[2:])
        np.testing.assert_allclose(found, theirs.accelerations(state, angle, speeds), atol=0.02)


@pytest.mark.parametrize("kind", [BuiltinPlant, MujocoPlant])
def test_a_fixed_cant_ignores_the_servos_command_and_no_rotor_runs_below_its_least(kind):
    plant = released(kind, settings_for("fixed_tilt"), hovering(1.0))
    for _ in range(40):
        plant.advance(0.01, (0.0, 1.0, 60.0, 60.0, 60.0, 60.0), 0.4)
    assert plant.drive.cant_angle == np.radians(-30)
    assert plant.drive.speeds[:3] == pytest.approx((0, 12, 60), rel=0.01)
