import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tingh_control.model import euler, rotations


def test_quaternion_algebra_matches_scipy():
    random = np.random.default_rng(0)
    for _ in range(100):
        a, b = Rotation.from_quat(random.normal(size=(2, 4)))
        p, q, v = tuple(a.as_quat()), tuple(b.as_quat()), tuple(random.normal(size=3))
        np.testing.assert_allclose(rotations.rotate(rotations.multiply(p, q), v), (a * b).apply(v))
        np.testing.assert_allclose(rotations.unrotate(p, v), a.inv().apply(v))
        np.testing.assert_allclose(rotations.log(p), a.as_rotvec())
        np.testing.assert_allclose(rotations.exp(v), Rotation.from_rotvec(v).as_quat())
        assert np.cos(rotations.tilt(p)) == pytest.approx(a.as_matrix()[2, 2])
        skew = 0.5 * ((a.inv() * b).as_matrix() - (b.inv() * a).as_matrix())
        np.testing.assert_allclose(
            rotations.attitude_error(rotations.between(p, q)), skew[[2, 0, 1], [1, 2, 0]]
        )


@pytest.mark.parametrize("backend", [euler._tf_transformations, euler._transforms3d, euler._scipy])
def test_every_euler_backend_gives_yaw_after_pitch_after_roll(backend):
    try:
        to_quaternion, to_euler = backend()
    except (ImportError, AttributeError) as error:
        pytest.skip(str(error))
    turns = [rotations.exp(v) for v in ((0, 0, 2.0), (0, -0.4, 0), (0.3, 0, 0))]
    expected = rotations.multiply(turns[0], rotations.multiply(*turns[1:]))
    np.testing.assert_allclose(to_quaternion((0.3, -0.4, 2.0)), expected)
    np.testing.assert_allclose(to_euler(expected), (0.3, -0.4, 2.0))
