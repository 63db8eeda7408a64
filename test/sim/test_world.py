import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import hovering, settings_for

from tingh_control.signals.values import State
from tingh_control.sim.sensors import Sensors
from tingh_control.sim.world import World


@pytest.mark.parametrize("latency", [0.0, 0.012, 0.03])
def test_mocap_shows_the_vehicle_as_it_was_one_latency_ago(latency):
    quiet = {"mocap__position_variance": (0, 0, 0), "aerodynamics__frame_drag": (0, 0, 0)}
    world = World(settings_for(mocap__latency=latency, **quiet), hovering(1.0), 0, "builtin")
    world.plant.held = False
    for _ in range(20):
        world.advance()
    _, stamp, sample = world.read()[-1]
    assert stamp == world.stamp
    assert sample.position[2] == pytest.approx(1.0 - 0.5 * 9.81 * (0.2 - latency) ** 2, abs=1e-9)


def test_noise_and_bias_are_those_of_table_two():
    sensors = Sensors(settings_for(), 0)
    position, attitude, velocity, rate = zip(*(sensors.mocap(State()) for _ in range(8000)))
    angles = Rotation.from_quat(attitude).as_rotvec()
    forces = np.array([sensors.force((0.0,) * 6, State(), State())[:3] for _ in range(8000)])
    for samples, expected in (
        (position, (4.099e-7, 2.838e-7, 0.211e-7)),
        (np.degrees(angles), (0.0012, 0.0011, 0.0011)),
        (velocity, (2.050e-6, 1.419e-6, 0.105e-6)),
        (np.degrees(rate), (0.0024, 0.0022, 0.0022)),
        (forces, (2.5e-3,) * 3),
    ):
        np.testing.assert_allclose(np.var(samples, axis=0), expected, rtol=0.06)
    np.testing.assert_allclose(forces.mean(axis=0), 0.1, atol=0.003)
