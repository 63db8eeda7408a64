"""Which endings a flight's faults call for. Any other ending short of the task is needless."""

from tingh_control.settings.scenario import Faults
from tingh_control.sim.direct import Experiment

COMPLETED, CONTACT_GIVEN_UP, GOAL_GIVEN_UP = "completed", "contact given up", "goal given up"
LANDED, STAYED_DOWN, HANDED_OVER = "landed", "stayed down", "handed over"

MOCAP_LOSSES = (
    *("mocap_gap", "mocap_zero", "mocap_nan", "mocap_jump", "mocap_frozen", "mocap_flip"),
    *("mocap_stall", "stamp_repeated"),
)
IMU_LOSSES = ("imu_gap", "imu_frozen", "imu_reversed", "imu_rate_only")
FORCE_LOSSES = ("force_gap", "force_nan", "force_frozen", "force_numb", "force_reversed")
MISWIRED = (
    *("mocap_wrong_body", "mocap_two_bodies", "motors_swapped", "servo_reversed"),
    "servo_wrong_joint",
)
_CLOCK_STEPS = ("stamp_back", "clock_ahead", "clock_behind")  # the IMU must prove itself anew
_ACTUATORS = ("servo_jam", "servo_reading_frozen", "battery_fade")
_GAP_SLACK = 0.05  # s that a gap grows by, from the cameras' timing and the first poses after it


def endings_called_for(flight: Experiment, time: float) -> set[str]:
    """Return the endings that are right, given the faults that have begun by a scenario's time.

    Wind, pushes and the errors of the vehicle's file are part of the task, and call for nothing.
    """
    scenario, settings, faults = flight.scenario, flight.settings, flight.scenario.faults
    endings, giving_up = {COMPLETED}, {CONTACT_GIVEN_UP, GOAL_GIVEN_UP, LANDED, STAYED_DOWN}
    rotors = (scenario.rotor_stop, scenario.weak_rotor)
    if any(getattr(faults, key) for key in MISWIRED):
        endings |= {LANDED, STAYED_DOWN}
    if _seconds_of(faults, _ACTUATORS, time) or any(each and each.time <= time for each in rotors):
        endings |= giving_up
    if _seconds_of(faults, FORCE_LOSSES, time):
        endings |= {CONTACT_GIVEN_UP} if settings.wrench_filter.fallback else giving_up
    if scenario.wall and (scenario.wall.snags or scenario.unfelt_push):
        endings.add(CONTACT_GIVEN_UP)
    if unseen := _seconds_of(faults, MOCAP_LOSSES, time):
        options = settings.estimator
        is_imu_faulty = _seconds_of(faults, IMU_LOSSES + _CLOCK_STEPS, time) > 0.0
        has_imu = settings.imu.enabled and options.inertial and not any(faults.imu_turned_deg)
        bridged = options.inertial_time if has_imu and not is_imu_faulty else options.coast_time
        if unseen + _GAP_SLACK > options.coast_time:
            endings |= {CONTACT_GIVEN_UP, STAYED_DOWN}
        if unseen + _GAP_SLACK > bridged:
            endings.add(HANDED_OVER)
    return endings


def _seconds_of(faults: Faults, keys: tuple[str, ...], time: float) -> float:
    """Return the summed lengths of these faults' spans, as far as they have begun."""
    return sum(length for key in keys for start, length in getattr(faults, key) if start <= time)
