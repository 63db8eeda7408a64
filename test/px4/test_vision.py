import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import NAN, settings_for

from tingh_control.px4.frames import px4_attitude, swap_body, swap_world
from tingh_control.px4.vision import Vision
from tingh_control.signals.values import State


def test_a_vector_turns_the_same_way_in_both_sets_of_frames():
    random = np.random.default_rng(0)
    for quaternion, vector in zip(random.normal(size=(50, 4)), random.normal(size=(50, 3))):
        ours = Rotation.from_quat(quaternion)
        theirs = Rotation.from_quat(np.roll(px4_attitude(tuple(ours.as_quat())), -1))
        np.testing.assert_allclose(theirs.apply(swap_body(vector)), swap_world(ours.apply(vector)))
    east = Rotation.from_quat(np.roll(px4_attitude((0, 0, 0, 1)), -1))
    assert east.as_euler("ZYX", degrees=True) == pytest.approx((90, 0, 0))
    assert (swap_world((0, 1, 2)), swap_body((1, 2, 3))) == ((1, 0, -2), (1, -2, -3))


def test_states_are_thinned_and_go_on_after_a_gap():
    vision, moving = Vision(settings_for()), State(velocity=(1.0, 0.0, 0.0))
    passed = [
        vision.accepts(k / 100, moving._replace(position=(k / 100, 0, 0)), True) for k in range(100)
    ]
    assert sum(passed) == 50
    assert not vision.accepts(2.0, State((NAN, 0.0, 0.0)), True)
    assert vision.accepts(2.0, State((2.3, 0.0, -0.5)), True)


@pytest.mark.parametrize("wrong", [State((2.0, 0.0, 0.0)), State(attitude=(0.0, 0.0, 1.0, 0.0))])
def test_a_pose_out_of_reach_after_a_silence_is_withheld_until_px4_disarms(wrong):
    vision = Vision(settings_for())
    assert vision.accepts(0.0, State(), True)
    assert not any(vision.accepts(0.5 + k, wrong, True) for k in range(20))
    assert vision.accepts(30.0, wrong, False)
