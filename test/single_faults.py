"""Each fault alone, and how a flight must end with it."""

from dataclasses import replace
from typing import Any, NamedTuple

from tingh_control.settings.loading import changed
from tingh_control.settings.scenario import Faults
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED

_HANDED_OVER = "failsafe, handed over: state is silent"
_MOCAP_LOSSES = (
    "mocap_gap",
    "mocap_zero",
    "mocap_nan",
    "mocap_jump",
    "mocap_frozen",
    "mocap_flip",
    "stamp_repeated",
)

_GIVEN_UP = "failsafe, landed: take-off given up"
_FELL_BACK = r"crashed: hit the ground at [12]\.\d m/s, after: take-off given up"
_SERVO_FAULT = "failsafe, landed: the measured cant angle"
_ON_THE_GROUND = "no take-off within 30 s"
_FOR_GOOD = 600.0  # s


class Fault(NamedTuple):
    """A key of `Faults`, its value or its length in seconds, and patterns of how it may end."""

    key: str
    value: float
    outcomes: tuple[str, ...] = (COMPLETED,)
    sensor: str = ""
    """The flag that gives the vehicle the input that fails."""

    def experiment(self, flight: Experiment, start: float) -> Experiment:
        """Return the flight with this fault, from the scenario's time `start` if it has a span."""
        is_span = isinstance(getattr(Faults(), self.key), tuple)
        faults: dict[str, Any] = {self.key: ((start, self.value),) if is_span else self.value}
        settings = changed(flight.settings, {self.sensor: True}) if self.sensor else flight.settings
        return replace(
            flight, settings=settings, scenario=replace(flight.scenario, faults=Faults(**faults))
        )


FAULTS = [
    *(Fault(key, 0.2) for key in _MOCAP_LOSSES),
    *(Fault(key, 2.0) for key in ("mocap_sign", "stamp_zero", "stamp_unordered", "stamp_back")),
    Fault("force_gap", 60.0),
    Fault("force_nan", 1.0),
    *(
        Fault(key, 1.0 + sign * error)
        for key, error in (("mass_scale", 0.1), ("inertia_scale", 0.2), ("thrust_scale", 0.1))
        for sign in (-1, 1)
    ),
    Fault("servo_offset_deg", -1.0),
    Fault("servo_offset_deg", 1.0),
    Fault("extra_latency", 0.018),  # 30 ms in all, on the shipped vehicles
    Fault("extra_latency", 0.03),
    *(
        Fault(key, 2.0, (f"{_HANDED_OVER}: {cause}",))  # longer than an IMU bridges
        for key, cause in (
            ("mocap_gap", "no pose comes"),
            ("mocap_frozen", r"MoCap's poses are rejected \(frozen pose\)"),
            ("mocap_jump", r"MoCap's poses are rejected \(position jump\)"),
            ("mocap_flip", r"MoCap's poses are rejected \("),
        )
    ),
    Fault("mocap_stall", 0.15),
    *(Fault(key, 1.0, sensor="imu.enabled") for key in ("imu_gap", "imu_rate_only")),
    *(Fault(key, _FOR_GOOD, sensor="imu.enabled") for key in ("imu_frozen", "imu_reversed")),
    Fault("twist_reversed", _FOR_GOOD, sensor="mocap.velocities"),
    *(Fault(key, 5.0) for key in ("clock_ahead", "clock_behind")),
    Fault("force_three_axis", True),
    Fault("force_frozen", _FOR_GOOD),
    *(
        Fault(key, _FOR_GOOD, (COMPLETED, "aborted: the force sensor"))
        for key in ("force_numb", "force_reversed")
    ),
    # While the command rests, a frozen reading is still right.
    Fault(
        "servo_reading_frozen",
        _FOR_GOOD,
        (COMPLETED, _SERVO_FAULT, "failsafe, landing: the measured cant angle"),
        "servo.feedback",
    ),
    Fault("servo_wrong_joint", True, (_SERVO_FAULT,), "servo.feedback"),
    Fault("mocap_two_bodies", True, (f"{_ON_THE_GROUND}: MoCap's poses hop",)),
    Fault("servo_reversed", True, (_FELL_BACK,)),
    *(Fault(key, True, (_GIVEN_UP,)) for key in ("mocap_wrong_body", "motors_swapped")),
]
