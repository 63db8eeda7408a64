"""The driver between Gazebo and our topics, without either Gazebo or ROS."""

import numpy as np
import pytest
from support import CALM, NAN, PERIOD, SECOND, settings_for

from tingh_control.model.actuators import STOPPED
from tingh_control.model.vectors import NO_WRENCH
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import AIRBORNE, Command, Imu, Response, State
from tingh_control.sim.gazebo import GazeboActuators, GazeboSensors
from tingh_control.sim.ros.gazebo_pace import GazeboPace

MS = SECOND // 1000


def command(speed=60.0, angle=-0.3, armed=True):
    return Command((speed,) * 6, angle, NO_WRENCH, (), armed, angle)


def test_readings_are_means_in_the_frames_of_the_file_and_poses_are_late_by_its_latency():
    mounted = {"imu__rpy_deg": (180, 0, 45), "force_sensor__rpy_deg": (0, 30, 90)}
    sensors = GazeboSensors(settings_for("lab", **CALM, **mounted, force_sensor__sign=-1), 0)
    sent = {}
    for step in range(400):
        for impact in (0.0, 0.0, 0.0, 0.0, 5.0):  # one sample in five has all of it
            sensors.on_imu(Imu((impact, 0.0, 0.0), (0.0, 0.0, -9.81 + impact)))
            sensors.on_wrench((0.0, 2.0 * impact, 0.0, 0.0, 0.0, 0.1 * impact))
        state = State((0.01 * step, 0.0, 1.0), velocity=(1.0, 0.0, 0.0))
        messages = sensors.read(SECOND + step * PERIOD, state, STOPPED)
        assert messages[-1][0] == "mocap/pose"
        for topic, _, value in messages:
            sent.setdefault(topic, []).append(value)
    assert sent.keys() == set(sensors.topics) - {"actuator/state"}
    imu = [(*sample.rate, *sample.acceleration) for sample in sent["imu"]]
    assert np.mean(imu, axis=0) == pytest.approx((1, 0, 0, 0, 0, -8.81), abs=0.12)
    assert np.std(imu, axis=0) == pytest.approx([0.02] * 3 + [0.4] * 3, rel=0.15)
    assert np.mean(sent["wrench/raw"], axis=0) == pytest.approx(
        (0.1, -1.9, 0.1, 0, 0, -0.1), abs=0.05
    )
    lags = [
        t.position[0] - p.position[0] for t, p in zip(sent["sim/ground_truth"], sent["mocap/pose"])
    ]
    assert np.mean(lags[3:]) == pytest.approx(0.012, abs=2e-4)


def test_commands_arrive_after_the_delays_of_the_file():
    settings = settings_for("lab")
    actuators, arrived = GazeboActuators(settings), {}
    actuators.on_command(SECOND - state_lag(settings), command())
    actuators.on_command(SECOND, command(NAN))
    for time in range(50):
        actuators.advance(SECOND + time * MS)
        arrived.setdefault((actuators.speeds[0], actuators.angle), time)
    assert arrived == {(0.0, 0.0): 0, (60.0, 0.0): 15, (60.0, -0.3): 35}
    actuators.on_command(SECOND, command(armed=False))
    actuators.advance(2 * SECOND)
    assert (actuators.speeds, actuators.failure()) == (STOPPED, "")  # silence on the ground is none


@pytest.mark.parametrize("lost", ["flight/state", "actuator/command", None])
def test_silence_or_a_hand_over_ends_the_flight(lost):
    actuators, flight = GazeboActuators(settings_for()), AIRBORNE
    for step in range(100):
        actuators.advance(step * PERIOD)
        if step == 64 and not lost:
            flight = AIRBORNE._replace(response=Response.HAND_OVER, reason="it is tilted")
        if step < 50 or lost != "flight/state":
            actuators.on_flight(0, flight)
        if step < 50 or lost != "actuator/command":
            actuators.on_command(step * PERIOD, command())
        if actuators.failure():
            break
    cause = f"{lost} is silent" if lost else "it is tilted"
    assert (step, actuators.failure()) == (64, f"failsafe, handed over: {cause}")


def paced(silent_from, silent_for):
    """Run a Gazebo that obeys its limit for 6 s. Return each period's time and the node's lag."""
    limits, stamp, answered, history = [], 5 * SECOND, 0, []
    pace = GazeboPace(PERIOD, limits.append)
    for now in np.arange(600) / 100:
        count = len(limits)
        if not limits or stamp < limits[-1]:
            stamp += PERIOD
            pace.on_sample(now, stamp)
        if not silent_from <= now < silent_from + silent_for:
            pace.on_answer(now, "actuator/command", answered := stamp)
        pace.step(now)
        assert len(limits) == count or limits[-1] > stamp  # or Gazebo would run free
        history.append((stamp / SECOND - 5.0, (stamp - answered) / SECOND))
    return np.array(history)


def test_gazebo_keeps_real_time_waits_for_a_slow_node_and_not_for_a_dead_one():
    assert paced(9.0, 0.0)[-1, 0] == pytest.approx(6.0)
    slow, dead = paced(2.0, 1.0), paced(2.0, 9.0)
    assert 0.0 < slow[:, 1].max() <= 6 * PERIOD / SECOND
    assert (slow[-1, 0], dead[-1, 0]) == pytest.approx((6.0 - 1.0, 6.0 - 2.0), abs=0.06)


def test_a_late_answer_does_not_undo_a_pause_of_the_user():
    limits = []
    pace = GazeboPace(PERIOD, limits.append)
    for step in range(1, 100):
        pace.on_sample(step / 100, step * PERIOD)
        count = len(limits)
        pace.on_answer(step / 100, "actuator/command", step * PERIOD)
        pace.step(step / 100 + 9.0)  # as if no further sample came
        assert len(limits) == count
    assert len(limits) > 15
