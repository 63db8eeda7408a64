"""Whether the sensors in a PX4 log are good enough to fly by."""

from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from tingh_control.bags.px4_log import HOW_TO_LOG_POSES, Px4Log, Samples
from tingh_control.bags.reader import Bag
from tingh_control.commissioning.identification.findings import Findings
from tingh_control.commissioning.identification.identify import identify_sensors
from tingh_control.commissioning.vibration import LOWEST, sample_rate, spectrum, vibration_in
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import SECOND
from tingh_control.sim.battery import SPEED_EXPONENT

# docs/reference/recordings.md gives the reason for each of these limits.
_MOST_FORCE_VIBRATION, _MOST_RATE_VIBRATION = 4.5, 0.1  # m/s² and rad/s, RMS on any axis
_MOST_CLIPPED = 0.01  # of the samples: more is no bump, and biases the accelerometer
_LEAST_RATE_SHARE, _LEAST_RATE = 0.9, 20.0  # of `mocap.rate`; Hz, the least that it may be
_LATENCIES = 0.03, 0.06  # s: up to the first `lab` flies well, and up to the second it flies
_MOST_POSE_NOISE = 1e-3  # m, as a standard deviation
_MOST_THRUST_LOSS = 0.03
_ESTIMATOR_REPLAY = 1 << 1  # of SDLOG_PROFILE: without it, poses are logged every 30 ms at most


class Verdict(Enum):
    """In rising order of concern."""

    GOOD = "good"
    UNKNOWN = "unknown"
    CAUTION = "caution"
    POOR = "poor"


class Check(NamedTuple):
    """One thing that was looked at. `figures` are in SI units, and `found` says them in words."""

    name: str
    verdict: Verdict
    found: str
    advice: str = ""
    figures: dict[str, Any] | None = None


_SUMMARIES = {
    Verdict.GOOD: "These sensors are good enough.",
    Verdict.UNKNOWN: "These sensors are good enough, as far as the log shows.",
    Verdict.CAUTION: "These sensors will do, once the cautions are heeded.",
    Verdict.POOR: "These sensors are not good enough yet.",
}


def check_sensors(bag: Bag, settings: Settings) -> list[Check]:
    """Judge the bag's PX4 log, over its time in flight."""
    log = bag.px4_log
    assert log is not None
    if log.poses is None or log.poses.times.size < 2:
        of_poses = [Check("Poses", Verdict.UNKNOWN, "the log has none", HOW_TO_LOG_POSES)]
    else:
        findings = identify_sensors(bag, settings)
        of_poses = [
            *(_pose_rate(log, log.poses, settings), _pose_gaps(log, log.poses, settings)),
            *(_pose_latency(log.poses, findings), _pose_noise(findings)),
        ]
    return [_vibration(log), _clipping(log), *of_poses, _battery(log, settings)]


def overall(checks: list[Check]) -> tuple[Verdict, str]:
    """Return the worst verdict, and it as a sentence."""
    worst = max((check.verdict for check in checks), key=list(Verdict).index)
    return worst, _SUMMARIES[worst]


def as_figures(checks: list[Check]) -> dict[str, Any]:
    """Return the checks as `--json` prints them."""
    return {"verdict": overall(checks)[0].value} | {
        check.name.lower().replace(" ", "_"): {
            "verdict": check.verdict.value,
            "advice": check.advice or None,
            **(check.figures or {}),
        }
        for check in checks
    }


def _judged(
    name: str, found: str, figures: dict[str, Any], *steps: tuple[Any, Verdict, str]
) -> Check:
    """Each step is a condition, its verdict and its advice. The first that holds counts."""
    _, verdict, advice = next((step for step in steps if step[0]), (True, Verdict.GOOD, ""))
    return Check(name, verdict, found, advice, figures)


def _three(values: Any, digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}g}" for value in values)


def _vibration(log: Px4Log) -> Check:
    if (samples := vibration_in(log)) is None:
        return Check("Vibration", Verdict.UNKNOWN, "the log has too few samples of the IMU")
    rate, force = np.split(np.sqrt(np.mean(samples.values**2, axis=0)), 2)
    frequencies, density = spectrum(samples)
    peak = float(frequencies[density[:, 3:].sum(axis=1).argmax()])
    return _judged(
        "Vibration",
        f"{_three(force)} m/s² and {_three(rate)} rad/s in x, y and z, RMS above {LOWEST:g} Hz; "
        f"strongest at {peak:.0f} Hz",
        {"acceleration": force.tolist(), "rate": rate.tolist(), "peak_hz": peak},
        (
            force.max() > _MOST_FORCE_VIBRATION or rate.max() > _MOST_RATE_VIBRATION,
            Verdict.CAUTION,
            "such an IMU bridges gaps in MoCap poorly: balance the propellers, or mount it softly",
        ),
    )


def _clipping(log: Px4Log) -> Check:
    flags = log.during_flight(log.imu).values[:, 6] if log.imu else np.zeros(0)
    if not flags.size or np.isnan(flags).any():
        return Check("Clipping", Verdict.UNKNOWN, "the log does not mark clipped samples")
    advice = "a clipped accelerometer reads a false mean: mount the IMU softly"
    return _judged(
        "Clipping",
        f"{flags.sum():.0f} of {flags.size} samples",
        {"samples": int(flags.sum()), "share": float(flags.mean())},
        (flags.mean() > _MOST_CLIPPED, Verdict.POOR, advice),
        (flags.any(), Verdict.CAUTION, f"unless these were impacts, {advice}"),
    )


def _pose_rate(log: Px4Log, poses: Samples, settings: Settings) -> Check:
    rate = sample_rate(poses)
    is_slow = rate < _LEAST_RATE_SHARE * settings.mocap.rate
    profile = log.file.parameters.get("SDLOG_PROFILE")
    is_thinned = isinstance(profile, int) and not profile & _ESTIMATOR_REPLAY
    return _judged(
        "Pose rate",
        f"{rate:.0f} Hz",
        {"hz": rate},
        (
            is_slow and is_thinned,
            Verdict.UNKNOWN,
            f"the logger has thinned them: {HOW_TO_LOG_POSES}",
        ),
        (
            rate < _LEAST_RATE,
            Verdict.POOR,
            "the control runs once for each pose: send 100 a second",
        ),
        (is_slow, Verdict.CAUTION, "send 100 poses a second, or set mocap.rate and run tingh tune"),
    )


def _pose_gaps(log: Px4Log, poses: Samples, settings: Settings) -> Check:
    """A gap that lasts to the end of the flight counts too."""
    times = poses.times[np.isfinite(poses.values).all(axis=1)]
    end = log.during_flight(log.imu or poses).times.max(initial=poses.times[0])
    times = np.append(times if times.size else poses.times[0], max(end, times.max(initial=0)))
    began = log.during_flight(Samples(times[:-1], np.diff(times) / SECOND)).values
    gaps, options = began if began.size else np.diff(times) / SECOND, settings.estimator
    usual, longest = float(np.percentile(gaps, 99)), float(gaps.max())
    lost = f"; the logger itself lost {sum(log.file.dropouts):.2f} s" * bool(log.file.dropouts)
    remedy = "cover the room with more cameras, or use a cable or a quieter radio channel"
    return _judged(
        "Pose gaps",
        f"99% within {1e3 * usual:.0f} ms, and the longest {1e3 * longest:.0f} ms{lost}",
        {"percentile_99": usual, "longest": longest},
        (longest > options.inertial_time, Verdict.POOR, f"such a gap ends the flight: {remedy}"),
        (
            longest > options.coast_time,
            Verdict.CAUTION,
            f"only the IMU bridges such a gap: {remedy}",
        ),
    )


def _pose_latency(poses: Samples, findings: Findings) -> Check:
    key = "mocap.latency"
    if key not in findings.values:
        return Check(
            "Pose latency", Verdict.UNKNOWN, findings.left.get(key, "too few poses change")
        )
    stamped, interval = findings.values[key], findings.intervals[key]
    arrived = stamped + float(np.median(poses.values[:, 7])) / SECOND
    return _judged(
        "Pose latency",
        f"{1e3 * arrived:.0f} ± {1e3 * interval:.0f} ms behind the gyroscope",
        {"at_arrival": arrived, "at_stamp": stamped, "ci95": interval},
        (
            arrived > _LATENCIES[1],
            Verdict.POOR,
            "switch MoCap's smoothing off, or shorten the link",
        ),
        (arrived > _LATENCIES[0], Verdict.CAUTION, "set mocap.latency, and run tingh tune"),
    )


def _pose_noise(findings: Findings) -> Check:
    keys = "mocap.position_variance", "mocap.attitude_variance_deg2"
    if any(None in findings.intervals.get(key, [None]) for key in keys):
        return Check("Pose noise", Verdict.UNKNOWN, "too few poses vary")
    position, attitude = (np.sqrt(findings.values[key]) for key in keys)
    return _judged(
        "Pose noise",
        f"{_three(1e3 * position)} mm and {_three(attitude)}°",
        {"position": position.tolist(), "attitude_deg": attitude.tolist()},
        (
            position.max() > _MOST_POSE_NOISE,
            Verdict.CAUTION,
            "calibrate the cameras, or run tingh identify and tingh tune for softer gains",
        ),
    )


def _battery(log: Px4Log, settings: Settings) -> Check:
    flown = log.battery and log.during_flight(log.battery).values[:, 0]
    if log.battery is None or flown is None or not flown.size:
        return Check("Battery", Verdict.UNKNOWN, "the log has no voltage", "fit a power module")
    first = float(log.battery.values[0, 0])
    early, late = (
        float(np.median(part))
        for part in (flown[: flown.size // 10 + 1], flown[-(flown.size // 10 + 1) :])
    )
    loss = 1.0 - (min(early, late) / first) ** (2.0 * SPEED_EXPONENT)
    return _judged(
        "Battery",
        f"{first:.1f} V at first, {early:.1f} V under load, and {late:.1f} V at the end: "
        f"about {loss:.0%} less thrust",
        {"first": first, "under_load": early, "at_end": late, "thrust_loss": loss},
        (
            loss > _MOST_THRUST_LOSS and not settings.px4.calibration_voltage,
            Verdict.CAUTION,
            "set px4.calibration_voltage, and the bridge makes up for it",
        ),
    )
