"""Take-offs with the wrong body, swapped motors or a turned IMU, sound ones, and slopes."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support import TEMPLATE, Cockpit, fly_and_log, settings_for

from tingh_control.model.rotations import exp, tilt
from tingh_control.model.vectors import ZERO
from tingh_control.settings.scenario import (
    Faults,
    Push,
    ReferenceSpec,
    RotorStop,
    Scenario,
    WeakRotor,
    Wind,
)
from tingh_control.signals.events import Event
from tingh_control.signals.values import Command, Imu, Mode, Reference, Response, SensorFault, State
from tingh_control.studies.fault_draw import draw
from tingh_control.supervision.health import Health
from tingh_control.supervision.lift_off import ImuClimb
from tingh_control.supervision.takeoff_monitor import TakeoffMonitor

LIMP = {"gains__position_p": (1, 1, 1), "gains__position_d": (2, 2, 2), "gains__position_i": ZERO}
STIFF = {"gains__position_p": (30, 30, 150), "gains__force_observer": (1, 1, 8)}
VEHICLES = {
    "template": settings_for(TEMPLATE),
    "limp": settings_for(TEMPLATE, **LIMP, gains__force_observer=ZERO),
    "stiff": settings_for("realistic", **STIFF),
    "paper": settings_for("paper", "paper"),
    "slow cameras": settings_for(TEMPLATE, mocap__rate=50),
    "slow ramp": settings_for(TEMPLATE, supervisor__ramp_time=6),
    "lab without its IMU": settings_for("lab", imu__enabled=False),
}


def by_service(settings, seconds=3.0, **options):
    pilot = Cockpit(settings, **options)
    pilot.run(1.3)
    pilot.supervisor.arm()
    pilot.supervisor.take_off()
    history = pilot.run(settings.supervisor.ramp_time + seconds)
    return [step["flight/state"] for step in history], [step["truth"] for step in history]


def by_mission(settings, climb_time, duration=3.0, seed=0, **faults):
    path = ReferenceSpec((0.0, climb_time), (ZERO, (0.0, 0.0, 1.0)))
    scenario = Scenario(duration=duration, reference=path, faults=Faults(**faults))
    kpis, log = fly_and_log(settings, scenario, seed=seed)
    return kpis, [state for _, state in log["sim/ground_truth"]]


def top(truth):
    return max(state.position[2] for state in truth)


@pytest.mark.parametrize("vehicle", VEHICLES)
@pytest.mark.parametrize("climb_time", [None, 5.0, 500.0])
def test_with_the_wrong_body_a_strong_vehicle_stays_low_whatever_its_gains(vehicle, climb_time):
    faults = {"mocap_wrong_body": True, "thrust_scale": 1.2}
    if climb_time:
        kpis, truth = by_mission(VEHICLES[vehicle], climb_time, **faults)
        reason = kpis["outcome"]
    else:
        flights, truth = by_service(VEHICLES[vehicle], **faults)
        reason = flights[-1].reason
    assert ("which body MoCap tracks" in reason, top(truth) < 0.6) == (True, True)


@pytest.mark.parametrize("vehicle", ["template", "stiff", "paper", "slow ramp"])
@pytest.mark.parametrize("thrust", [0.667, 0.8, 0.95, 1.2])
def test_a_vehicle_that_is_heavier_or_lighter_than_its_file_passes_the_probe(vehicle, thrust):
    assert by_service(VEHICLES[vehicle], thrust_scale=thrust)[0][-1].describe() == "flying"
    assert by_mission(VEHICLES[vehicle], 5.0, thrust_scale=thrust)[0]["outcome"] == "completed"


@pytest.mark.parametrize("climb_time", [5.0, 500.0])
@pytest.mark.parametrize("seed", range(3))
def test_a_vehicle_that_is_as_its_file_says_gets_no_pulse(climb_time, seed):
    assert by_mission(settings_for("realistic"), climb_time, 1.0, seed)[0]["position_max"] < 0.004


@pytest.mark.parametrize("seed", [39, 144])
def test_noise_that_holds_a_vehicle_with_poses_alone_back_brings_no_pulse(seed):
    assert by_mission(settings_for("realistic"), 5.0, 1.0, seed)[0]["position_max"] < 0.005


def test_poses_that_are_noisier_than_the_file_says_do_not_pass_for_a_lift_off():
    noisy = settings_for(TEMPLATE, mocap__position_variance=(4e-7, 4e-7, 4e-7))
    options = {"truth": noisy, "mocap_wrong_body": True, "thrust_scale": 1.2}
    tops = [top(by_service(VEHICLES["template"], seed=seed, **options)[1]) for seed in range(5)]
    assert max(tops) < 0.6


@pytest.mark.parametrize("mounting", [ZERO, (180.0, 0.0, 90.0), (0.0, 90.0, 0.0)])
def test_any_imu_that_is_heard_ends_the_wrong_bodys_take_off_within_centimetres(mounting):
    fitted = settings_for(TEMPLATE, imu__enabled=True, imu__rpy_deg=mounting)
    options = {"truth": fitted, "mocap_wrong_body": True, "thrust_scale": 1.2}
    flights, truth = by_service(VEHICLES["template"], **options)
    assert ("the IMU feels a climb" in flights[-1].reason, top(truth) < 0.1) == (True, True)


@pytest.mark.parametrize("unit", [9.81, 1.0])
@pytest.mark.parametrize("vibration", [0.005, 0.04, 0.4])  # in g
def test_vibration_alone_is_no_climb_and_a_climb_is_felt_through_it(vibration, unit):
    random = np.random.default_rng(0)

    def is_felt(lift):
        climb, felt = ImuClimb(), []
        for step in range(150):
            force = np.array([0.0, 0.0, lift if step > 50 else 1.0])
            climb.take(Imu(ZERO, tuple((unit * random.normal(force, vibration)).tolist())))
            felt.append(climb.step(0.01, step / 100))
        return any(felt)

    assert not any(is_felt(1.0) for _ in range(30))
    assert is_felt(1.6)


@pytest.mark.parametrize(("thrust", "frozen_at"), [(0.92, 0.35), (1.0, 0.25), (1.2, 0.0)])
def test_an_imu_that_lifts_the_state_and_then_fails_does_not_hide_the_wrong_body(thrust, frozen_at):
    faults = {"mocap_wrong_body": True, "thrust_scale": thrust, "extra_latency": 0.03}
    kpis, truth = by_mission(settings_for("lab"), 3.0, imu_frozen=((frozen_at, 9.0),), **faults)
    assert "which body MoCap tracks" in kpis["outcome"]
    _, without_imu = by_mission(VEHICLES["lab without its IMU"], 3.0, **faults)
    assert top(truth) < top(without_imu) + 0.1


@pytest.mark.parametrize("run", [6018, 7265, 9014])
def test_a_light_vehicle_that_bobs_after_lift_off_on_late_poses_is_no_wrong_body(run):
    flight = draw(settings_for("lab"), 1224, run).experiment
    kpis, _ = fly_and_log(flight.settings, replace(flight.scenario, duration=1.5), seed=flight.seed)
    assert "given up" not in kpis["outcome"]


def test_a_touch_down_soon_after_lift_off_is_no_unseen_climb():
    path = ReferenceSpec((0.0, 3.0), (ZERO, (0.0, 0.0, 1.0)))
    scenario = Scenario(duration=4.0, landing_time=0.5, reference=path)
    assert fly_and_log(settings_for("lab"), scenario)[0]["outcome"] == "completed"


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        ({"rotor_stop": RotorStop(3, 0.7)}, "rotor 3 has stopped"),
        ({"rotor_stop": RotorStop(4, 0.9)}, "rotor 4 has stopped"),
        ({"weak_rotor": WeakRotor(4, 0.33, 0.0)}, "rotor 4 is at full speed"),
    ],
    ids=str,
)
def test_a_rotor_that_fails_at_lift_off_is_named_and_the_vehicle_lands_softly(mishap, cause):
    path = ReferenceSpec((0.0, 3.0), (ZERO, (0.0, 0.0, 1.0)))
    scenario = Scenario(duration=7.0, reference=path, wind=Wind((-1.0, 4.0, 0.0)), **mishap)
    kpis, _ = fly_and_log(settings_for("lab"), scenario)
    assert kpis["outcome"].startswith("failsafe, landed")
    assert (cause in kpis["outcome"], kpis["touchdown_speed"] < 0.5) == (True, True)


def test_a_gap_in_the_poses_at_lift_off_is_not_blamed_on_the_body():
    kpis, _ = by_mission(VEHICLES["template"], 5.0, mocap_gap=((0.2, 0.2),), thrust_scale=0.9)
    assert "which body" not in kpis["outcome"]
    assert kpis["position_max"] < 0.1


@pytest.mark.parametrize(
    "vehicle", [TEMPLATE, "realistic", "lab"], ids=["template", "realistic", "lab"]
)
@pytest.mark.parametrize("pair", list(combinations(range(1, 7), 2)), ids=str)
def test_any_two_swapped_motors_are_cut_near_the_ground(vehicle, pair):
    flights, truth = by_service(settings_for(vehicle), motors_swapped=True, swapped_rotors=pair)
    first = next(flight for flight in flights if flight.reason)
    assert (first.mode, first.reason[:17]) == (Mode.DISARMED, "take-off given up")
    assert "motor order" in first.reason
    assert "each other's" not in first.reason or "rotors {} and {}".format(*pair) in first.reason
    assert top(truth) < 0.45


@pytest.mark.parametrize("vehicle", ["template", "paper"])
@pytest.mark.parametrize("pair", [(1, 2), (3, 4), (5, 6)], ids=str)
def test_the_mildest_swaps_are_cut_on_a_mission_too(vehicle, pair):
    faults = {"motors_swapped": True, "swapped_rotors": pair}
    kpis, truth = by_mission(VEHICLES[vehicle], 3.0, seed=1, **faults)
    assert ("take-off given up" in kpis["outcome"], top(truth) < 0.3) == (True, True)


@pytest.mark.parametrize("seed", range(8))
def test_a_shove_at_lift_off_is_no_swap(seed):
    random = np.random.default_rng(seed)
    force, point = (tuple(random.normal(0.0, size, 3).tolist()) for size in (2.0, 0.15))
    start = random.uniform(2.4, 3.2)
    world = {"unfelt_push": Push((start, start + 0.2), (ZERO, force), point)}
    flights, _ = by_service(settings_for("lab"), world=world, seed=seed, extra_latency=0.02)
    assert flights[-1].describe() == "flying"


@pytest.mark.parametrize(
    "turn",
    [(0, 0, 45), (0, 0, -60), (0, 0, 90), (0, 0, -90), (0, 0, 180), (180, 0, 90), (0, 90, 0)],
    ids=str,
)
def test_a_wrongly_mounted_imu_is_blamed_and_the_vehicle_flies_on_without_it(turn):
    """A shaken IMU counts for too little to rock the vehicle, so only a real turn shows it."""
    up = (0.0, 0.0, 1.0)
    path = ReferenceSpec((0.0, 3.0, 4.0), (ZERO, up, up), roll_deg=(0.0, 0.0, 5.0))
    faults = Faults(imu_turned_deg=tuple(map(float, turn)))
    kpis, log = fly_and_log(
        settings_for("lab"), Scenario(duration=5.0, reference=path, faults=faults)
    )
    assert (kpis["outcome"], kpis["tilt_max_deg"] < 10) == ("completed", True)
    assert {fault.topic for _, fault in log["input/doubt"]} == {"imu"}


@pytest.mark.parametrize("is_imu_dropped", [False, True])
def test_a_turn_that_a_dropped_imu_has_begun_does_not_end_the_take_off(is_imu_dropped):
    settings, up = settings_for("lab"), (0.0, 0.0, 0.3)
    health, command = Health(settings), Command(ZERO * 2, 0.0, ZERO * 2, (), True, 0.0)
    watch, raised = TakeoffMonitor(settings, health, ZERO), []
    if is_imu_dropped:
        health.on_sensor_fault(0, SensorFault("imu", "dropped"))
    for roll in (0.2, 0.5):
        state, events = State(up, exp((roll, 0.0, 0.0)), rate=(2.0, 0.0, 0.0)), {}
        watch.step(events, 0.01, state, Reference(up), command, False)
        raised.append(Event.WRONG_WAY in events)
    assert raised == [not is_imu_dropped, True]


@pytest.mark.parametrize(
    "vehicle", [settings_for("lab"), settings_for(TEMPLATE, flaws__leg_height=0.3)]
)
@pytest.mark.parametrize("slope", [10.0, 18.0])
@pytest.mark.parametrize("heading", [0.0, 60.0, 90.0, 180.0])
def test_it_lands_on_any_slope_that_it_arms_on(vehicle, slope, heading):
    path = ReferenceSpec((0.0, 2.0), (ZERO, (0.0, 0.0, 0.5)), yaw_deg=(heading, heading))
    scenario = Scenario(duration=9.0, landing_time=3.0, reference=path)
    kpis, log = fly_and_log(vehicle, replace(scenario, faults=Faults(slope_deg=slope)))
    assert (kpis["outcome"], kpis["touchdown_speed"] < 0.35) == ("completed", True)
    assert np.degrees(tilt(log["sim/ground_truth"][-1][1].attitude)) == pytest.approx(slope, abs=3)
    assert {flight.response for _, flight in log["flight/state"]} == {Response.NONE}
