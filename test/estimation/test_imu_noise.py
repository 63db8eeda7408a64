"""Weighing an IMU by its noise, and putting it on MoCap's clock, in parts and in flight."""

from dataclasses import replace

import numpy as np
import pytest
from support import SECOND, Cockpit, hovering, settings_for

from tingh_control.analysis.flight_run import fly
from tingh_control.estimation.imu_noise import NoiseMeter
from tingh_control.estimation.time_alignment import TimeAlignment
from tingh_control.settings.scenario import Push
from tingh_control.sim.direct import DirectLoop, Experiment
from tingh_control.studies.lab_study import fly_case, make_case, read_vibration

LAB = settings_for("lab")
ZERO = (0.0, 0.0, 0.0)


@pytest.mark.parametrize("rate", [100, 400])
def test_the_density_of_white_noise_is_found_on_top_of_a_motion(rate):
    random, meter, found = np.random.default_rng(0), NoiseMeter(0.03, 1e-6), []
    for k in range(30 * rate):
        sample = 3.0 * np.sin(3.0 * k / rate) + random.normal(0, (0.5, 1.0, 4.0))
        meter.take(1 / rate, tuple(sample.tolist()))
        found.append(meter.density)
    expected = np.square((0.5, 1.0, 4.0)) / rate
    np.testing.assert_allclose(np.mean(found[5 * rate :], axis=0), expected, rtol=0.15)


@pytest.mark.parametrize("lead", [-0.01, 0.0, 0.03])
def test_a_brisk_turn_shows_by_how_much_the_gyroscope_leads(lead):
    alignment = TimeAlignment()
    for t in np.arange(0, 10, 0.01).tolist():
        measured = 0.01 * (0.02 + 0.5 * np.sin(6 * (t + lead - alignment.trim)))
        alignment.step(0.01, (float(measured), 0, 0), (0.005 * float(np.sin(6 * t)), 0, 0))
    assert alignment.trim == pytest.approx(lead, abs=0.001)


def flown(settings, flight="eight", restamp=None, vibration=None):
    """Return the RMS errors of the position and of the estimated velocity, and the estimator."""
    experiment = make_case(flight, settings, 1, vibration=vibration).experiment
    loop = DirectLoop(replace(experiment, scenario=replace(experiment.scenario, duration=16.0)))
    world, missed, slow = loop.world, [], []
    loop.bus.listen(
        "state",
        lambda _, state: slow.append(np.subtract(state.velocity, world.plant.state.velocity)),
    )
    while not world.outcome:
        loop.stages["pose_controller"]._guard.reset()  # softer gains would be another flight
        loop.bus.set_time(world.stamp)
        for topic, stamp, value in world.read():
            loop.bus.send(topic, restamp(stamp) if restamp and topic == "imu" else stamp, value)
        loop.bus.tick()
        missed.append(np.subtract(world.plant.state.position, world.reference.position))
        world.advance()
    assert world.outcome == "completed"
    errors = [np.sqrt(3 * np.mean(np.square(each[-900:]))) for each in (missed, slow)]
    return *errors, loop.stages["state_estimator"]


@pytest.mark.parametrize(
    ("offset", "drift"), [(0.008, 0), (0.03, 0), (-0.07, 0), (0.15, 1e-3), (1.7e9, -1e-3)]
)
def test_an_offset_of_any_size_and_a_drift_are_found_and_cost_nothing(offset, drift):
    def restamp(stamp):
        return stamp + round(offset * SECOND) + round(drift * stamp)

    position, velocity, estimator = flown(LAB, restamp=restamp)
    status, right = estimator.status()[0], flown(LAB)
    shift = float(status["added to the IMU's stamps (s)"])
    assert shift == pytest.approx(-offset - drift * estimator.now / SECOND, abs=0.005)
    assert (status["inertial"], position < 1.1 * right[0], velocity < 1.1 * right[1]) == (True,) * 3


@pytest.mark.parametrize("size", [0.0, 1.0, 2.0])
@pytest.mark.parametrize("flight", ["hover", "eight"])
def test_however_it_shakes_the_imu_leaves_the_velocity_no_worse_than_none(size, flight):
    shaken = {
        "vibration__acceleration": np.multiply(size, LAB.vibration.acceleration).tolist(),
        "vibration__rate": np.multiply(size, LAB.vibration.rate).tolist(),
    }
    aided, alone = (
        flown(settings_for("lab", imu__enabled=is_used, **shaken), flight)
        for is_used in (True, False)
    )
    assert aided[1] < alone[1]
    assert not any("IMU" in fault for fault in aided[2].faults)


@pytest.mark.parametrize("name", "ab")
@pytest.mark.parametrize("flight", ["hover", "eight", "eight, no MoCap for 1 s"])
def test_lab_keeps_its_limits_under_a_real_flights_vibration(name, flight):
    from px4_logs import real_log

    result = fly_case(make_case(flight, LAB, 30, vibration=read_vibration(real_log(name))))
    assert result["passed"], result


def test_a_shove_during_a_gap_is_not_taken_for_the_imus_noise():
    force = (6.0, 0.0, 0.0)
    shove = Push((3.1, 3.2), (ZERO, force))
    scenario = replace(hovering(5.0, mocap_gap=((3.0, 1.0),)), unfelt_push=shove)
    kpis = fly(Experiment(LAB, scenario))
    assert (kpis["outcome"], kpis["position_max"] < 0.3) == ("completed", True)  # 0.6 m if it were


def test_an_imu_that_is_enabled_and_never_sends_is_named():
    pilot = Cockpit(LAB)
    pilot.lose("imu")
    assert pilot.run(2.0)[-1]["input/doubt"].message.startswith("the IMU is silent")
