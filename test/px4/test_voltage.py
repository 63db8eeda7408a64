"""Making up for the battery's sag."""

import numpy as np
import pytest
from px4_rig import Rig
from support import NAN, TEMPLATE, settings_for

from tingh_control.px4.outputs import Px4Outputs
from tingh_control.px4.voltage import Voltage
from tingh_control.signals.values import AIRBORNE, Flight

# Thrust in N is c + (b d + a d²) / 10 at a pulse of 20 d µs. These are the fits for JSK's Hydrus,
# from jsk_aerial_robot's quad/default_mode_201907/MotorInfo.yaml.
HYDRUS = {
    25.2: (0.075, -6.038, 10.529),
    24.2: (0.074, -6.208, 11.758),
    23.2: (0.073, -6.235, 12.437),
    22.2: (0.067, -5.742, 11.371),
}


def hydrus_thrust(voltage, signal):
    (a, b, c), duty = HYDRUS[voltage], 59.0 + 36.0 * np.asarray(signal)
    return c + (b * duty + a * duty**2) / 10.0


@pytest.mark.parametrize(("voltage", "tolerance"), [(24.2, 0.03), (23.2, 0.06), (22.2, 0.03)])
def test_a_real_motor_gives_its_thrust_at_other_voltages(voltage, tolerance):
    """The fits are printed with two digits, which alone may put one of them 4% off."""
    signals = np.linspace(0.0, 1.0, 7)
    settings = settings_for(
        supervisor__idle_thrust=0.2,
        px4__calibration_signals=signals.tolist(),
        px4__calibration_speeds_hz=np.sqrt(hydrus_thrust(25.2, signals) / 1.5e-3).tolist(),
        px4__calibration_voltage=25.2,
    )
    wanted, outputs = np.linspace(4.0, 12.0, 6), Px4Outputs(settings, 6, 1)
    speeds = tuple(np.sqrt(wanted / 1.5e-3).tolist())
    given = hydrus_thrust(voltage, outputs.motors(speeds, voltage))
    np.testing.assert_allclose(given, wanted, rtol=tolerance)
    assert (hydrus_thrust(22.2, outputs.motors(speeds)) < 0.83 * wanted).all()


@pytest.mark.parametrize("seed", range(5))
def test_signals_stay_within_their_range_and_give_back_the_speeds(seed):
    random = np.random.default_rng(seed)
    outputs = Px4Outputs(settings_for(TEMPLATE, px4__thrust_model_factor=seed / 4), 12, 8)
    speeds, voltage = tuple(random.uniform(20, 90, 6).tolist()), random.uniform(21, 26)
    signals = outputs.signals_of(outputs.motors(speeds, voltage))
    assert outputs.speeds_for(signals, voltage) == pytest.approx(speeds)
    assert outputs.motors((108.0, 0.0) * 3, 18.0)[0] == 1.0
    assert outputs.motors((108.0, 0.0) * 3, 29.0)[1] == 0.0


def follow(voltage, start, readings, is_flying=True):
    """One reading a second, of which None is lost. Return the value every 10 ms."""
    values = []
    for second, reading in enumerate(readings, start):
        if reading is not None:
            voltage.on_reading(second, reading, is_flying)
        for now in second + np.arange(100) / 100:
            voltage.step(now, is_flying)
            values.append(voltage.value)
    return np.array(values)


@pytest.fixture
def flying():
    voltage = Voltage(24.0)
    follow(voltage, 0, [25.0], is_flying=False)
    return voltage


def test_slow_reports_are_followed_without_a_step(flying):
    values = follow(flying, 1, [24.0, 23.0, 22.0, 22.0])
    assert (np.abs(np.diff(values)).max() < 0.04, flying.warning(4.5)) == (True, "")
    assert values[-1] == pytest.approx(22.0, abs=0.01)


@pytest.mark.parametrize("wrong", [None, 0.0, NAN, float("inf"), -25.0, 12.0, 20.0, 50.0])
def test_in_flight_a_missing_or_wrong_reading_changes_nothing_and_is_named(flying, wrong):
    assert set(follow(flying, 1, [wrong] * 5)) == {25.0}
    assert "the last good one is used" in flying.warning(6.0)
    assert follow(flying, 6, [24.5] * 3)[-1] == pytest.approx(24.5, abs=0.01)
    assert flying.warning(9.0) == ""


@pytest.mark.parametrize("wrong", [None, 0.0, 16.0])
def test_on_the_ground_a_new_battery_counts_at_once_and_a_wrong_reading_not_at_all(flying, wrong):
    assert follow(flying, 1, [21.0], is_flying=False)[0] == 21.0
    assert follow(flying, 2, [wrong] * 5, is_flying=False)[-1] == 0.0
    assert "that of the calibration is used" in flying.warning(7.0)


def test_without_a_calibration_voltage_nothing_changes_and_nothing_is_said():
    voltage = Voltage(0.0)
    assert (follow(voltage, 0, [22.0, None]).any(), voltage.warning(99.0)) == (False, "")


def test_the_link_sends_px4_the_raised_signals():
    rig = Rig(px4__calibration_voltage=24.0).run(0.1, Flight())
    rig.link.voltage.on_reading(0.1, 20.0, False)
    rig.take_off().run(0.1, AIRBORNE)
    assert rig.px4.motors[:6] == pytest.approx([0.48 * 24 / 20 - 0.08] * 6)
