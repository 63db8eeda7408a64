"""The estimator with an IMU, on a path that is known in closed form."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import NAN, PERIOD, SECOND, settings_for, shared_data

from tingh_control.estimation.estimator import StateEstimator
from tingh_control.estimation.inertial_filter import InertialFilter, Sample
from tingh_control.signals.bus import Bus
from tingh_control.signals.values import Imu, Mocap, State

START, LATENCY = 100 * SECOND, 0.012
SIZES, RATES = np.array([1.5, 0.6, 0.2]), np.array([0.8, 1.6, 1.1])
GYRO_BIAS, FORCE_BIAS = np.array([0.01, -0.02, 0.005]), np.array([0.1, -0.15, 0.2])


def position(t):
    return SIZES * np.sin(np.multiply.outer(t, RATES)) + (0.1, 0.2, 1.0)


def velocity(t):
    return SIZES * RATES * np.cos(np.multiply.outer(t, RATES))


def attitude(t):
    return Rotation.from_euler("ZYX", np.transpose([0.4 * t, 0.2 * np.sin(t), 0.1 * np.cos(2 * t)]))


def run(
    seconds,
    gap=(99, 99),
    rate=100,
    spoil=lambda t, stamp, imu: (stamp, imu),
    clock=lambda t: 0.0,
    **changes,
):
    """Return the estimator, and the time, position error and velocity error of each state."""
    estimator = StateEstimator(settings_for("realistic", imu__enabled=True, **changes))
    bus, states, random = Bus([estimator]), [], np.random.default_rng(1)
    bus.listen("state", lambda stamp, state: states.append((estimator.now, state)))
    times, dt = np.arange(round(seconds * rate)) / rate, 1.0 / rate
    spins = (attitude(times - dt).inv() * attitude(times)).as_rotvec() / dt + GYRO_BIAS
    felt = (velocity(times) - velocity(times - dt)) / dt + (0, 0, 9.81)
    forces = attitude(times - dt / 2).inv().apply(felt) + FORCE_BIAS
    spins += random.normal(0, 0.002, spins.shape)
    forces += random.normal(0, 0.05, forces.shape)
    seen = position(times - LATENCY) + random.normal(0, 3e-4, forces.shape)
    turned = attitude(times - LATENCY).as_quat()
    for k, t in enumerate(times.tolist()):
        now = START + k * SECOND // rate
        bus.set_time(now)
        if sent := spoil(t, now, Imu(tuple(spins[k].tolist()), tuple(forces[k].tolist()))):
            bus.send("imu", *sent)
        if k % (rate // 100) == 0:
            if not gap[0] <= t < gap[1]:
                pose = Mocap(tuple(seen[k].tolist()), tuple(turned[k].tolist()))
                bus.send("mocap/pose", now + round(clock(t) * SECOND), pose)
            bus.tick()
    at = np.array([(now - START) / SECOND for now, _ in states])
    missed = np.array([state.position for _, state in states]) - position(at)
    slow = np.array([state.velocity for _, state in states]) - velocity(at)
    return estimator, at, missed, np.linalg.norm(slow, axis=1)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture(scope="module")
def without_imu():
    _, at, _, slow = run(9.0, spoil=lambda *_: None)
    return rms(slow[(at > 4) & (at < 8)])


@pytest.mark.parametrize("rate", [100, 400, 1000])
def test_states_go_on_through_a_second_without_mocap_and_rejoin_without_a_jump(rate, without_imu):
    estimator, at, missed, slow = run(12.0, (9.0, 10.0), rate)
    assert rms(slow[(at > 4) & (at < 9)]) < 0.5 * without_imu
    steps = np.diff(at[at > 1])
    assert (steps.max() <= 0.0201, np.median(steps)) == (True, pytest.approx(0.01))
    assert 97 <= np.sum((at >= 9) & (at < 10)) <= 101
    # Left alone, the accelerometer's bias would make it 135 mm.
    assert np.linalg.norm(missed[at > 4], axis=1).max() < 0.04
    assert np.linalg.norm(np.diff(missed[at > 4], axis=0), axis=1).max() < 0.002
    assert np.linalg.norm(missed[-1]) < 0.002
    assert set(estimator.faults) == {"missing sample"}


def test_a_longer_loss_ends_the_states():
    at = run(6.0, (3.0, 99))[1]
    assert at[-1] == pytest.approx(2.99 + 1.2, abs=1.5 * PERIOD / SECOND)


@pytest.mark.parametrize(
    "change",
    [
        lambda imu: Imu(imu.rate),
        lambda imu: Imu(imu.rate, (0.0, 0.0, 0.0)),
        lambda imu: Imu(imu.rate, (NAN, NAN, NAN)),
        lambda imu: Imu(imu.rate, tuple(a / 9.81 for a in imu.acceleration)),
        lambda imu: Imu(imu.rate, tuple(-a for a in imu.acceleration)),
    ],
    ids=["rate alone", "zeros", "nan", "in g", "gravity's sign"],
)
def test_an_imu_without_a_usable_acceleration_is_no_worse_than_none(change, without_imu):
    _, at, _, slow = run(9.0, (8.0, 99), spoil=lambda t, stamp, imu: (stamp, change(imu)))
    assert rms(slow[(at > 4) & (at < 8)]) <= 1.001 * without_imu
    assert at[-1] == pytest.approx(7.99 + 0.25, abs=0.015)


def test_an_imu_that_falls_silent_costs_no_state_and_is_used_again(without_imu):
    estimator, at, missed, slow = run(9.0, spoil=lambda t, *sent: None if 4 <= t < 6 else sent)
    assert len(at) == 900
    assert np.linalg.norm(missed[at > 2], axis=1).max() < 0.003
    assert rms(slow[(at > 4) & (at < 6)]) < 1.2 * without_imu
    assert estimator.status()[0]["inertial"]


@pytest.mark.parametrize("stamp", [lambda s: 0, lambda s: s - 90 * SECOND], ids=["zero", "other"])
def test_an_imu_on_no_clock_or_another_still_bridges_a_gap(stamp):
    _, at, missed, _ = run(11.0, (9.0, 10.0), spoil=lambda t, s, imu: (stamp(s), imu))
    assert np.sum((at >= 9) & (at < 10)) >= 97
    assert np.linalg.norm(missed[at > 4], axis=1).max() < 0.05


def test_a_turned_imu_works_once_the_file_says_so():
    turn = Rotation.from_euler("xyz", (180, 0, 90), degrees=True).inv()

    def mounted(t, stamp, imu):
        return stamp, Imu(*(tuple(turn.apply(part).tolist()) for part in imu))

    assert run(3.0, spoil=mounted, imu__rpy_deg=(180, 0, 90))[0].status()[0]["inertial"]
    wrong = run(3.0, spoil=mounted)[0]
    assert not wrong.status()[0]["inertial"]
    assert any("contradicts MoCap" in words for words in wrong.faults)


@pytest.mark.parametrize("step", [0.06, 0.09, 0.5])
def test_when_mocaps_clock_alone_steps_back_the_imu_is_put_on_it_again(step):
    estimator, at, missed, _ = run(7.0, clock=lambda t: -step * (t > 4))
    assert estimator.status()[0]["inertial"]
    assert np.linalg.norm(missed[at > 5], axis=1).max() < 0.002


def test_the_inertial_filter_takes_nothing_from_a_twist():
    def state_after(twist):
        still = [Sample(k * PERIOD, (0.0, 0.0, 0.0), (0.0, 0.0, 9.81)) for k in range(50)]
        inertial = InertialFilter(settings_for().mocap, still[0])
        inertial.reset(0, State())
        for sample in still[1:]:
            inertial.add(sample)
            inertial.correct(sample.time, Mocap((0.001, 0.0, 0.0), State().attitude, twist, twist))
        return inertial.predict(sample.time, PERIOD)

    assert state_after((1.0, -1.0, 0.5)) == state_after(None)


@pytest.mark.parametrize(("flight", "wrong_from"), [("circle", 2500), ("figure8", 2075)])
def test_a_real_gyroscope_is_believed_until_its_recording_turns_wrong(flight, wrong_from):
    """NanoBench (Ullah and Baca) fills lost samples with straight lines. For half a second from
    these rows on, the gyroscope and the poses differ by over 15°."""
    rows = shared_data(f"nanobench_{flight}.csv")
    poses = Rotation.from_quat(rows[:, 4:8])
    missed = 0.01 * rows[1:, 11:] - (poses[:-1].inv() * poses[1:]).as_rotvec()
    assert np.linalg.norm(missed[wrong_from : wrong_from + 50].sum(axis=0)) > np.radians(15.0)
    estimator, believed = StateEstimator(settings_for(imu__enabled=True)), []
    for row in rows:
        stamp, values = int(row[0] * SECOND), row.tolist()
        estimator.on_imu(stamp, Imu(tuple(values[11:]), tuple((9.81 * row[8:11]).tolist())), stamp)
        estimator.step(stamp, Mocap(tuple(values[1:4]), tuple(values[4:8])), stamp)
        believed.append(estimator.status()[0]["inertial"])
    assert all(believed[50:wrong_from])
    assert not believed[wrong_from + 50]
