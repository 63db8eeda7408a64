import numpy as np
from scipy.spatial.transform import Rotation

from tingh_control.guidance.smoother import Smoother
from tingh_control.guidance.trajectories import Motion, Sway, Waypoints, to_reference

PATH = Waypoints((0.0, 2.0, 5.0), ((0, 0, 0), (0.5, -0.4, 2.0), (-0.3, 0.6, 0.0)))
H = 1e-5


def test_rates_are_the_derivatives_of_the_values():
    for curve in (PATH, Sway(0.5, 6.0, (2.0, 1.0, 0.3), (8.0, 4.0, 1.0))):
        for time in np.linspace(-0.45, 6.55, 40):
            before, now, after = (np.array([*curve.at(time + d)]) for d in (-H, 0, H))
            np.testing.assert_allclose((after - before)[:2] / (2 * H), now[1:], atol=1e-5)


def test_body_rates_match_the_change_of_attitude():
    for time in np.linspace(0.1, 4.9, 20):
        before, now, after = (to_reference(PATH.at(0), PATH.at(time + d)) for d in (-H, 0, H))
        turn = Rotation.from_quat(before.attitude).inv() * Rotation.from_quat(after.attitude)
        np.testing.assert_allclose(turn.as_rotvec() / (2 * H), now.rate, atol=1e-6)
        change = np.subtract(after.rate, before.rate) / (2 * H)
        np.testing.assert_allclose(change, now.angular_acceleration, atol=1e-6)


def test_the_smoother_keeps_its_limits_and_its_box_whatever_the_targets():
    smoother, random, history = Smoother(1.0, 0.8), np.random.default_rng(0), []
    for steps in [*random.integers(1, 500, 40), 2500]:
        target = Motion(tuple(random.uniform(-3, 3, 3)))
        history += [tuple(smoother.step(0.01, target)) for _ in range(steps)]
    position, velocity, acceleration = np.transpose(history, (1, 0, 2))
    assert np.linalg.norm(velocity, axis=1).max() <= 1.01
    assert np.linalg.norm(acceleration, axis=1).max() <= 0.8 + 1e-9
    assert np.abs(np.diff(acceleration, axis=0)).max() < 0.2
    assert np.abs(position).max() <= 3.0
    assert Motion(*history[-1]) == target


def test_an_acceleration_fed_forward_does_not_break_the_speed_limit():
    smoother, target = Smoother(1.0, 0.8), Motion((50.0, 0.0, 0.0), acceleration=(9.0, 0.0, 0.0))
    assert max(smoother.step(0.01, target).rate[0] for _ in range(500)) <= 1.01
