import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation
from support import fly_and_log, hovering, settings_for

from tingh_control.analysis.contacts import ContactLog
from tingh_control.analysis.latency import LatencyLog
from tingh_control.model.airframe import Airframe
from tingh_control.studies.statistics import summarize


def test_kpis_follow_the_printed_formulas():
    settings = settings_for("paper", "paper")
    kpis, log = fly_and_log(settings, hovering(3.0, (4.0, 2.0, 3.0)))
    truth, commands = (
        [value for _, value in log[t][-300:]] for t in ("sim/ground_truth", "actuator/command")
    )
    wanted = [value.position for _, value in log["reference"][-300:]]
    e_p = np.subtract([state.position for state in truth], wanted)
    turns = Rotation.from_quat([r.attitude for _, r in log["reference"][-300:]]).inv()
    e_r = (turns * Rotation.from_quat([state.attitude for state in truth])).as_rotvec()
    speeds, angles = np.array([c.rotor_speeds for c in commands]), [c.cant_angle for c in commands]
    forces = [
        Airframe(settings.airframe).allocation_matrix(a)[:3] @ n**2 for a, n in zip(angles, speeds)
    ]
    expected = {
        "position_rms": np.sqrt(np.mean(np.sum(e_p**2, axis=1))),
        "position_mean": np.linalg.norm(e_p.mean(axis=0)),
        "position_max": np.linalg.norm(e_p, axis=1).max(),
        "attitude_rms": np.sqrt(np.mean(np.sum(e_r**2, axis=1))),
        "attitude_mean": np.linalg.norm(e_r.mean(axis=0)),
    }
    # The meter carries the reference forward by the latency, and this check does not.
    assert {key: kpis[key] for key in expected} == pytest.approx(expected, rel=0.02)
    up = Rotation.from_quat([state.attitude for state in truth]).apply((0, 0, 1))[:, 2]
    expected = {
        "mei": speeds.max(axis=1).mean() / 108,
        "fei": np.linalg.norm(forces, axis=1).mean() / (6 * 1.5e-3 * 108**2),
        "u_rms": np.sqrt(np.mean(np.sum(speeds**4, axis=1))),
        "cant_travel_deg": np.degrees(np.abs(np.diff(angles)).sum()),
        "cant_mean_deg": np.degrees(np.abs(angles).mean()),
        "rotor_jitter": np.sqrt(np.mean(np.diff(speeds, axis=0) ** 2)),
        "tilt_max_deg": np.degrees(np.arccos(up.min())),
        "power_index": np.mean(speeds**3) / (3.5 * 9.81 / 6 / 1.5e-3) ** 1.5,
    }
    assert {key: kpis[key] for key in expected} == pytest.approx(expected)


def test_a_bounce_belongs_to_its_contact_and_lowers_the_mean():
    log = ContactLog(None)
    for force in [0] * 5 + [8] + [0] * 9 + [4] * 90 + [0] * 150 + [2] * 50:
        log.sample(10**7, force, 1.5 * force, (0, 0, 0))
    found = [(c["duration"], c["mean_force"], c["peak_force"]) for c in log.result()]
    np.testing.assert_allclose(found, [(1.0, 3.68, 12), (0.5, 2, 3)])


def test_latency_percentiles_match_numpy():
    log, delays = LatencyLog(), np.random.default_rng(0).uniform(0.001, 0.01, 3000)
    for stamp, delay in enumerate(delays):
        log.sent(stamp, 5.0)
        log.answered(stamp, 5.0 + delay)
    assert list(log.result().values()) == pytest.approx(np.percentile(delays, [50, 99]), abs=2e-5)


def test_failures_are_counted_and_not_averaged():
    values = [0.01, 0.02, 0.04, 0.03]
    results = [
        {"method": "m", "outcome": "completed", "position_max": value} for value in [*values, 1.0]
    ]
    summary = summarize([*results, {"method": "m", "outcome": "lost", "position_max": 3.0}])["m"]
    assert (summary["runs"], summary["failures"], summary["worst_position_error"]) == (6, 2, 3.0)
    half = stats.t.interval(0.95, 3, 0.0, stats.sem(values))[1]
    assert summary["kpis"]["position_max"] == pytest.approx(
        {"mean": 0.025, "ci95": half, "max": 0.04}
    )
