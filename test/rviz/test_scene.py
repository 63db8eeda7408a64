"""The frames that RViz is given for the rotors."""

import numpy as np
import pytest
from geometries import fixed, listed, star_rotors
from scipy.spatial.transform import Rotation
from support import settings_for

from tingh_control.model.actuators import STOPPED
from tingh_control.model.vectors import NO_WRENCH
from tingh_control.rviz.scene import Scene
from tingh_control.signals import topics
from tingh_control.signals.values import Command


def rotor_frames(settings, angle=None):
    scene = Scene(settings, None)
    if angle is not None:
        scene.hear(topics.COMMAND, 0, Command(STOPPED, angle, NO_WRENCH, (), False, angle))
    return [(hub, Rotation.from_quat(turn)) for hub, turn in scene.rotor_frames()]


@pytest.mark.parametrize("angle", [-0.9, 0.0, 0.4])
def test_the_frame_of_a_rotor_on_the_flat_star_has_x_along_its_arm(angle):
    for number, (_, turn) in enumerate(rotor_frames(settings_for("paper"), angle), 1):
        released = Rotation.from_euler("ZX", [np.radians(60 * number - 30), (-1) ** number * angle])
        assert (turn * released.inv()).magnitude() < 1e-12


def test_the_frames_of_raised_arms_point_along_their_thrust_before_any_command():
    star = settings_for("dihedral")
    cant = np.radians(star.servo.min_deg)
    as_a_list = fixed(0.0, **listed(star, cant))
    for settings in (star, as_a_list):
        pairs = zip(rotor_frames(settings), star_rotors(star.airframe, cant), strict=True)
        for (hub, turn), (true_hub, true_axis, _) in pairs:
            assert hub == pytest.approx(true_hub)
            assert turn.apply([0, 0, 1]) == pytest.approx(true_axis)
