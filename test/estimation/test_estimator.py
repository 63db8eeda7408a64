import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation
from support import NAN, PERIOD, SECOND, settings_for, shared_data

from tingh_control.estimation.estimator import StateEstimator
from tingh_control.estimation.kalman import AxisFilter
from tingh_control.estimation.mounting import MocapMounting
from tingh_control.model.rotations import exp, log, multiply, unrotate
from tingh_control.signals.bus import Bus
from tingh_control.signals.values import AIRBORNE, Flight, Imu, Mocap


def truth(k):
    """Gliding at 0.5 m/s and turning at 0.3 rad/s."""
    return Mocap((1.0 + 0.005 * k, 2.0, 1.0), exp((0.0, 0.0, 0.003 * k)))


def feed(spoil, count=140, **changes):
    """Feed the glide, spoilt from sample 100 on. Return the estimator and the estimates."""
    estimator, estimates = StateEstimator(settings_for(mocap__latency=0, **changes)), {}
    for k in range(count):
        now = 10 * SECOND + k * PERIOD
        given = spoil(k, now, truth(k)) if k >= 100 else (now, truth(k))
        if estimate := estimator.step(*given, now) if given else estimator.tick(now):
            estimates[k] = estimate
    return estimator, estimates


def assert_on_track(estimates):
    for k, (_, state) in estimates.items():
        if k > 50:
            assert state.position + state.velocity == pytest.approx(
                (*truth(k).position, 0.5, 0, 0), abs=1e-3
            )
            assert log(state.attitude) == pytest.approx((0, 0, 0.003 * k), abs=1e-3)


def test_axis_filter_matches_the_matrix_kalman_filter():
    axis, random = AxisFilter(3.0, 1e-4, 1e-2), np.random.default_rng(0)
    x, p = np.zeros(3), np.diag([1e-4, 1.0, 1.0])
    shift, noise = np.eye(3, k=1), np.diag([0, 0, 3.0])
    for k in range(50):
        dt, z, rows = random.uniform(0.005, 0.1), random.normal(size=2), 1 + k % 2
        van_loan = expm(np.block([[-shift, noise], [np.zeros((3, 3)), shift.T]]) * dt)
        f, h = van_loan[3:, 3:].T, np.eye(3)[:rows]
        x, p = f @ x, f @ p @ f.T + f @ van_loan[:3, 3:]
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + np.diag([1e-4, 1e-2][:rows]))
        x, p = x + gain @ (z[:rows] - h @ x), p - gain @ h @ p
        axis.step(dt, z[0], z[1] if rows == 2 else None)
        np.testing.assert_allclose((axis.value, axis.rate, axis.acceleration), x, rtol=1e-6)


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("not a unit quaternion", lambda s: s._replace(attitude=(0.0,) * 4)),
        ("not finite", lambda s: s._replace(attitude=(NAN,) * 4)),
        ("zero position", lambda s: s._replace(position=(0.0, 0.0, 0.0))),
        ("position jump", lambda s: s._replace(position=(s.position[0], 5.0, 1.0))),
        ("position jump", lambda s: s._replace(position=(s.position[0], 2.2, 1.0))),
        ("attitude jump", lambda s: s._replace(attitude=multiply(s.attitude, (0, 0, 1, 0)))),
        ("frozen pose", lambda s: truth(99)),
    ],
)
def test_bad_samples_are_rejected_counted_and_coasted_through(cause, spoil):
    estimator, estimates = feed(lambda k, now, sample: (now, spoil(sample) if k < 120 else sample))
    assert estimator.faults == {cause: 20}
    assert len(estimates) == 140
    assert_on_track(estimates)


@pytest.mark.parametrize("spoil", [lambda k, now, sample: None, lambda k, now, _: (now, truth(99))])
def test_a_silent_or_frozen_source_counts_as_lost_after_the_coast_time(spoil):
    estimates = feed(spoil)[1]
    assert max(estimates) == 124
    assert_on_track(estimates)


def test_a_relocation_is_accepted_once_it_persists():
    estimates = feed(lambda k, now, s: (now, s._replace(position=(s.position[0], 5.0, 1.0))), 200)[
        1
    ]
    believed = [k for k, (_, state) in estimates.items() if state.position[1] > 4.9]
    assert believed == list(range(150, 200))


def test_the_sign_of_the_quaternion_has_no_effect():
    estimator, estimates = feed(
        lambda k, now, s: (now, s._replace(attitude=tuple((-1) ** k * x for x in s.attitude)))
    )
    assert not estimator.faults
    assert estimates == feed(lambda k, now, s: (now, s))[1]


@pytest.mark.parametrize(
    ("cause", "stamp"),
    [
        ("zero stamp", lambda k, now: 0),
        ("repeated stamp", lambda k, now: now - (k % 2) * PERIOD),
        ("stamp out of order", lambda k, now: now - (k % 2) * 3 * PERIOD),
    ],
)
def test_bad_stamps_are_named_and_the_output_stays_in_order(cause, stamp):
    estimator, estimates = feed(lambda k, now, sample: (stamp(k, now), sample))
    assert list(estimator.faults) == [cause]
    assert set(np.diff([stamp for stamp, _ in estimates.values()])) == {PERIOD}
    assert_on_track(estimates)


@pytest.mark.parametrize("back", [5 * SECOND, SECOND // 2])
def test_output_resumes_when_time_jumps_back(back):
    estimator, estimates = feed(lambda k, now, sample: (now - back, sample), 200)
    assert estimator.faults["time went back"] == 1
    assert len(estimates) == 200
    assert estimates[199][0] == 10 * SECOND + 199 * PERIOD - back
    assert_on_track(estimates)


def test_one_stamp_in_turn_with_an_older_one_is_no_step_of_the_clock():
    stuck = 10 * SECOND + 99 * PERIOD
    estimator, estimates = feed(lambda k, _, sample: (stuck - 3 * PERIOD * (k % 2), sample), 120)
    assert set(estimator.faults) == {"repeated stamp", "stamp out of order"}
    assert_on_track(estimates)


def test_a_pose_that_is_being_rejected_is_not_believed_because_time_jumps_back():
    def spoil(k, now, sample):
        return now - 5 * SECOND * (k > 110), sample._replace(position=(4.0, 2.0, 1.0))

    estimator, estimates = feed(spoil)
    assert (estimator.faults["time went back"], estimator.faults["reacquired"]) == (1, 0)
    assert_on_track(estimates)


@pytest.mark.parametrize(("profile", "lead"), [("flight", 2), ("paper", 0)])
def test_the_stamp_is_the_instant_that_the_estimate_describes(profile, lead):
    estimator = StateEstimator(settings_for("paper", profile, mocap__latency=0.02))
    for k in range(100):
        stamp, state = estimator.step(SECOND + (k + 2) * PERIOD, truth(k), 0)
    assert stamp == SECOND + (99 + lead) * PERIOD
    assert state.position == pytest.approx(truth(99 + lead).position, abs=1e-5)


def test_a_gyroscope_carries_the_attitude_through_a_gap():
    estimator = StateEstimator(settings_for(mocap__latency=0, imu__rpy_deg=(180, 0, 0)))
    for k in range(120):
        now = SECOND + k * PERIOD
        estimator.on_imu(0, Imu((0.0, 0.0, -0.3 if k < 100 else -1.3)), now)
        estimate = estimator.step(now, truth(k), now) if k < 100 else estimator.tick(now)
    assert estimate[1].rate[2] == pytest.approx(1.3, abs=0.01)
    assert log(estimate[1].attitude)[2] == pytest.approx(0.003 * 119 + 0.2, abs=0.005)


def test_millimetres_y_up_and_a_marker_offset_give_the_body_pose():
    changes = {
        "mocap__scale": 0.001,
        "mocap__up_axis": "y",
        "mocap__marker_position": (0.1, 0, 0.2),
    }
    mounting = MocapMounting(settings_for(**changes).mocap)
    turned_left = tuple(Rotation.from_euler("y", 90, degrees=True).as_quat())
    driver = Mocap((1000.0, 1200.0, -2100.0), turned_left, (0.0, 0.0, -100.0), (0.0, 1.0, 0.0))
    body = mounting.to_body(driver)
    expected = (1, 2, 1, *exp((0, 0, np.pi / 2)), 0, 0, 0, 0, 0, 1)
    assert sum(body, ()) == pytest.approx(expected)
    assert sum(mounting.to_driver(body), ()) == pytest.approx(sum(driver, ()))


@pytest.mark.parametrize("latency", [0.0, 0.012])
def test_velocity_on_the_euroc_flight_from_noisy_poses_alone(latency):
    rows, settings = shared_data("euroc_v1_02_first_30s.csv"), settings_for(mocap__latency=latency)
    noise = np.random.default_rng(0).normal(
        0, np.sqrt(settings.mocap.position_variance), (len(rows), 3)
    )
    estimator, velocities = StateEstimator(settings), []
    for row, position in zip(rows, rows[:, 1:4] + noise):
        sample = Mocap(tuple(position), tuple(row[[5, 6, 7, 4]]))
        velocities.append(estimator.step(int(row[0]), sample, int(row[0]))[1].velocity)
    assert np.sqrt(np.mean(np.sum((velocities - rows[:, 8:11]) ** 2, axis=1))) <= 0.04
    assert not estimator.faults


def test_the_gap_in_the_tum_recording_is_bridged():
    rows, estimator, stamps = shared_data("tum_fr1_xyz.txt"), StateEstimator(settings_for()), []
    times = (rows[:, 0] * SECOND).astype(int).tolist()
    for row, time, later in zip(rows, times, times[1:]):
        estimates = [estimator.step(time, Mocap(tuple(row[1:4]), tuple(row[4:])), time)]
        estimates += map(estimator.tick, range(time + PERIOD, later, PERIOD))
        stamps += [estimate[0] for estimate in estimates if estimate]
    assert max(np.diff(times)) > 0.1 * SECOND
    assert max(np.diff(stamps)) <= 0.031 * SECOND
    assert set(estimator.faults) == {"missing sample"}


@pytest.mark.parametrize("velocities", [False, True])
def test_an_empty_twist_is_not_taken_for_standing_still(velocities):
    def spoil(k, now, sample):
        return now, sample._replace(velocity_body=(0.0, 0.0, 0.0), rate=(0.0, 0.0, 0.0))

    assert_on_track(feed(spoil, mocap__velocities=velocities)[1])


@pytest.mark.parametrize("wrong_by", [0.0, 2.0])
def test_a_clock_that_steps_forward_keeps_the_velocity_and_the_gates(wrong_by):
    def spoil(k, now, sample):
        return now + SECOND, sample._replace(position=(sample.position[0], 2 + wrong_by, 1.0))

    estimator, estimates = feed(spoil, 120)
    assert estimator.faults["time jumped forward"] == 1
    assert_on_track(estimates)


def test_a_bag_that_loops_starts_again_where_it_began():
    estimates = feed(lambda k, now, _: (now - 5 * SECOND, truth(k - 100)))[1]
    assert estimates[100][1].position == truth(0).position


def test_after_a_believed_jump_no_state_counts_as_measured_until_the_vehicle_is_disarmed():
    bus, heard = (
        Bus([StateEstimator(settings_for("realistic"))]),
        {"state": [], "state/measured": []},
    )
    for topic, places in heard.items():
        bus.listen(
            topic, lambda _, state, places=places: places.append(round(state.position[0], 1))
        )
    for k in range(1, 300):
        bus.set_time(k * PERIOD)
        bus.send("flight/state", 0, Flight() if k >= 290 else AIRBORNE)
        bus.send(
            "mocap/pose", k * PERIOD, Mocap((0.3 * (k > 100), 0.0, 1 + 1e-9 * k), (0, 0, 0, 1.0))
        )
    assert heard["state"].count(0.3) > 140
    assert heard["state/measured"] == [0.0] * 100 + [0.3] * 10


def test_a_twist_that_leaps_is_left_out_of_that_very_sample():
    def spoil(k, now, sample):
        forward = unrotate(sample.attitude, (0.5 if k < 130 else -0.5, 0.0, 0.0))
        return now, sample._replace(velocity_body=forward, rate=(0.0, 0.0, 0.3))

    estimates = feed(spoil, 132, mocap__velocities=True)[1]
    assert estimates[131][1].velocity == pytest.approx((0.5, 0, 0), abs=0.01)


@pytest.mark.parametrize(
    ("change", "frozen", "invalid"),
    [
        ({"attitude": (NAN,) * 4}, 15, 5),
        ({"position": (9.0, 2.0, 1.0)}, 19, 0),  # all but the first that has jumped
        ({"attitude": exp((0.0, 0.0, 3.0))}, 19, 0),
    ],
)
def test_a_frozen_pose_is_not_new_again_after_others(change, frozen, invalid):
    def spoil(k, now, _):
        return now, truth(99)._replace(**change) if 105 <= k < 110 else truth(99)

    estimator, estimates = feed(spoil, 120)
    assert (estimator.faults["frozen pose"], estimator.faults["not finite"]) == (frozen, invalid)
    assert_on_track(estimates)
