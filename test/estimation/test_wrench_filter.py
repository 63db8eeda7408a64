from dataclasses import replace

import numpy as np
import pytest
from support import NAN, PERIOD, fly_and_log, hovering, settings_for

from tingh_control.estimation.wrench_filter import WrenchFilter
from tingh_control.settings.errors import RefusedError
from tingh_control.signals.values import AIRBORNE

BIAS = (0.5, -1.0, 2.0, 0.1, 0.0, 0.0)


def feed(wrench_filter, readings):
    return [wrench_filter.step(k * PERIOD, tuple(r)) for k, r in enumerate(readings, 1)]


def test_tare_removes_the_bias_and_the_low_pass_has_its_time_constant():
    outputs = feed(WrenchFilter(settings_for()), [BIAS] * 60 + [np.add(BIAS, 1.0)] * 5)
    assert outputs[59] == pytest.approx([0.0] * 6)
    assert outputs[-1] == pytest.approx([1 - np.exp(-2 * np.pi * 10 * 0.05)] * 6)


def test_sign_rotation_and_position_give_the_wrench_on_the_body():
    mounted = {"force_sensor__rpy_deg": (0, 0, 90), "force_sensor__position": (0.2, 0, 0)}
    wrench_filter = WrenchFilter(settings_for("paper", "paper", force_sensor__sign=-1, **mounted))
    assert feed(wrench_filter, [(2, 0, 0, 1, 0, 0)])[0] == pytest.approx((0, -2, 0, 0, -1, -0.4))


def test_bad_readings_are_dropped_and_no_tare_is_taken_in_flight():
    wrench_filter = WrenchFilter(settings_for(force_sensor__variance=(0, 0, 0)))
    wrench_filter.flight = AIRBORNE
    outputs = feed(wrench_filter, [(1e4, *BIAS[1:]), (NAN, *BIAS[1:]), *[BIAS] * 60])
    assert outputs[:2] == [None, None]
    assert outputs[-1] == pytest.approx(BIAS)
    with pytest.raises(RefusedError, match="land first"):
        wrench_filter.tare()


def test_a_push_through_a_rotated_sensor_at_nonzero_yaw_is_compensated():
    settings = settings_for(force_sensor__rpy_deg=(90, 20, 120), force_sensor__sign=-1)
    scenario = hovering(3.0, (6.0, -4.0, 3.0))
    scenario = replace(scenario, reference=replace(scenario.reference, yaw_deg=(70.0,)))
    kpis, log = fly_and_log(settings, scenario)
    assert log["wrench/filtered"][-1][1] == pytest.approx((6, -4, 3, 0, 0, 0), abs=0.15)
    assert kpis["position_max"] < 0.003


@pytest.mark.parametrize("vehicle", ["paper", "realistic"])
def test_the_observer_finds_the_push_without_oscillating(vehicle):
    settings = settings_for(vehicle, wrench_filter__source="observer")
    scenario = hovering(8.0, (5.0, -3.0, 2.0))
    climb = replace(scenario.reference, times=(0.0, 1.0), positions=((0, 0, 1.0), (0, 0, 1.3)))
    log = fly_and_log(settings, replace(scenario, reference=climb))[1]
    late = np.array([wrench for _, wrench in log["wrench/filtered"][-200:]])
    assert "wrench/raw" not in log
    assert late.mean(axis=0) == pytest.approx((5, -3, 2, 0, 0, 0), abs=0.1)
    assert late.std(axis=0).max() < 0.3


def test_the_observer_takes_over_from_a_silent_sensor_without_the_models_error():
    scenario = hovering(12.0, (5.0, 0.0, 4.0), mass_scale=1.1, force_gap=((10.0, 9.0),))
    kpis, log = fly_and_log(settings_for(), scenario)
    assert kpis["outcome"] == "completed"
    assert len(log["wrench/raw"]) < len(log["wrench/filtered"]) - 150
    assert log["wrench/filtered"][-1][1][:3] == pytest.approx((5, 0, 4), abs=0.5)
