import pytest
from support import settings_for

from tingh_control.control.rotor_monitor import RotorMonitor
from tingh_control.model.airframe import Airframe

AIRFRAME, ANGLE, NONE = Airframe(settings_for().airframe), -0.6, (0.0,) * 6


def steps_to_name(speed):
    """Rotor 2, commanded to this speed, gives nothing. Return the monitor too."""
    monitor, speeds = RotorMonitor(AIRFRAME), (70.0, speed, 70.0, 70.0, 70.0, 70.0)
    loss = tuple(-part for part in AIRFRAME.wrench(ANGLE, (0.0, speed, 0.0, 0.0, 0.0, 0.0)))
    assert not any(monitor.step(0.01, NONE, speeds, ANGLE) for _ in range(100))
    return next(n for n in range(1, 50) if monitor.step(0.01, loss, speeds, ANGLE) == 2), monitor


def test_a_lightly_loaded_rotor_takes_longer_to_name():
    assert steps_to_name(70.0)[0] == steps_to_name(90.0)[0] <= 8
    assert 11 <= steps_to_name(42.0)[0] <= 16


def test_little_is_unexplained_apart_from_the_stopped_rotor():
    assert steps_to_name(42.0)[1].apart_from_stop(ANGLE) == pytest.approx(NONE, abs=0.1)


def test_a_rotor_that_stopped_with_little_to_give_is_named_once_it_is_slowly_asked_for_more():
    monitor, named = RotorMonitor(AIRFRAME), set()
    for step in range(2400):
        speed = 25.0 + max(step - 1800, 0) / 15
        loss = AIRFRAME.wrench(ANGLE, (0.0, speed * (step > 1500), 0.0, 0.0, 0.0, 0.0))
        speeds = (70.0, speed, 70.0, 70.0, 70.0, 70.0)
        named.add(monitor.step(0.01, tuple(-part for part in loss), speeds, ANGLE))
    assert named == {0, 2}
