"""Inputs that are not what they claim to be."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from single_faults import FAULTS
from support import CALM, TEMPLATE, Cockpit, fly_and_log, hovering, settings_for, touching

from tingh_control.analysis.flight_run import fly
from tingh_control.estimation.agreement import Agreement
from tingh_control.model.rotations import exp, multiply
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.scenario import Push, ReferenceSpec, Wind
from tingh_control.signals.values import Joints, Mode
from tingh_control.sim.direct import Experiment

ZERO = (0.0, 0.0, 0.0)
FEEDBACK = {"servo__feedback": True}
PUSH = Push((2.0, 3.0, 4.5, 5.0), (ZERO, (5.0, -6.0, 2.0), (5.0, -6.0, 2.0), ZERO))


def leaving(settings, seconds=3.0, change=None, **faults):
    """Take off. `change` rewrites each message of the drivers."""
    pilot = Cockpit(settings, **faults)
    if change:
        pilot.rewrite(lambda messages: [(*m[:2], change(m[0], m[2])) for m in messages])
    pilot.run(1.3)
    pilot.supervisor.arm()
    pilot.supervisor.take_off()
    return pilot.run(seconds)


def sensor_faults(log):
    return {fault.message for _, fault in log.get("input/doubt", ())}


@pytest.mark.parametrize("vehicle", ["realistic", "lab"])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("mocap_wrong_body", "thrust moves nothing"),
        ("motors_swapped", "turns the wrong way"),
        ("servo_reversed", "moves the wrong way"),
    ],
)
def test_a_take_off_that_goes_wrong_is_given_up_within_moments(vehicle, fault, words):
    history = leaving(settings_for(vehicle), **{fault: True})
    assert history[180]["flight/state"].mode == Mode.DISARMED  # the ramp takes the first second
    assert words in history[-1]["flight/state"].reason
    assert max(step["truth"].position[2] for step in history) < 0.35


@pytest.mark.parametrize("vehicle", ["realistic", "lab"])
@pytest.mark.parametrize(("mass", "thrust"), [(1.2, 0.8), (0.8, 1.2)])
def test_a_vehicle_that_is_far_from_its_file_still_takes_off(vehicle, mass, thrust):
    history = leaving(settings_for(vehicle), mass_scale=mass, thrust_scale=thrust)
    assert history[-1]["flight/state"].mode == Mode.FLYING


@pytest.mark.parametrize("shift", [(0.025, 0.0, 0.0), (0.0, 0.0, 0.025)])
def test_a_wrong_body_that_shifts_a_little_is_found_out_all_the_same(shift):
    count = itertools.count()

    def change(topic, value):
        if topic != "mocap/pose":
            return value
        share = np.clip((next(count) - 225) / 15, 0, 1)
        return value._replace(position=tuple(np.add(value.position, np.multiply(share, shift))))

    history = leaving(settings_for("realistic"), change=change, mocap_wrong_body=True)
    assert "thrust moves nothing" in history[-1]["flight/state"].reason
    assert max(step["truth"].position[2] for step in history) < 0.5


def test_a_hover_under_a_heavy_load_is_no_take_off():
    kpis = fly(Experiment(settings_for("realistic"), hovering(4.0, (0.0, 0.0, -17.0))))
    assert kpis["outcome"] == "completed"


def test_a_marker_that_slips_says_nothing_against_the_imu():
    count = itertools.count()

    def change(topic, value):
        if topic == "mocap/pose" and 400 < next(count) < 420:
            return value._replace(attitude=multiply(value.attitude, exp((0.07, 0.0, 0.0))))
        return value

    assert "input/doubt" not in leaving(settings_for("lab"), 4.0, change)[-1]


@pytest.mark.parametrize("seed", range(2))
def test_gusts_at_a_wall_say_nothing_against_the_force_sensor(seed):
    scenario = replace(touching(), duration=25.0, wind=Wind((4.0, 3.0, 0.0)))
    assert not sensor_faults(fly_and_log(settings_for("lab"), scenario, seed=seed)[1])


def test_with_no_observer_a_frozen_sensor_ends_the_contact():
    settings = settings_for("lab", wrench_filter__fallback=False)
    kpis = fly(Experiment(settings, touching(force_frozen=((2.0, 99.0),))))
    assert (kpis["outcome"], kpis["contacts"]) == (
        "aborted: the force sensor repeats one reading",
        [],
    )


@pytest.mark.parametrize(("wrong_by", "mode"), [(0.0, Mode.FLYING), (0.3, Mode.DISARMED)])
def test_slow_feedback_among_other_publishers_joints_is_checked_too(wrong_by, mode):
    count = itertools.count()

    def change(topic, value):
        if topic != "actuator/state":
            return value
        ours = Joints(("cant",), (value.positions[0] + wrong_by,))
        return ours if next(count) % 10 == 5 else Joints(("tool",), (0.3,))

    history = leaving(settings_for("realistic", **FEEDBACK), change=change)
    assert history[-1]["flight/state"].mode == mode


def test_without_propellers_the_check_can_be_switched_off():
    history = leaving(settings_for(supervisor__check_takeoff=False), 2.0, mocap_wrong_body=True)
    assert history[-1]["flight/state"].mode == Mode.TAKING_OFF


@pytest.mark.parametrize("vehicle", [TEMPLATE, "lab", "fixed_tilt"])
def test_without_propellers_it_keeps_flying_for_the_thirty_seconds_of_the_guide(vehicle):
    settings = settings_for(vehicle, supervisor__check_takeoff=False)
    frame = settings.airframe
    immovable = replace(frame, mass=100 * frame.mass, inertia=tuple(100 * i for i in frame.inertia))
    pilot = Cockpit(settings, truth=replace(settings, airframe=immovable)).take_off()
    last = pilot.run(30.0)[-1]
    assert (last["flight/state"].mode, last["truth"].position[2] < 0.01) == (Mode.FLYING, True)


def test_a_vehicle_that_rises_is_watched_although_its_take_off_is_not_checked():
    settings = settings_for("realistic", supervisor__check_takeoff=False)
    heavy = Push((5.0, 6.0), (ZERO, (0.0, 0.0, -40.0)))
    pilot = Cockpit(settings, world={"unfelt_push": heavy}).take_off()
    assert any("thrust is running out" in step["flight/state"].reason for step in pilot.run(3.0))


@pytest.mark.parametrize("vehicle", ["realistic", "lab"])
def test_two_bodies_on_one_topic_keep_it_from_arming(vehicle):
    with pytest.raises(RefusedError, match="two bodies share the topic"):
        leaving(settings_for(vehicle), mocap_two_bodies=True)


@pytest.mark.parametrize(
    ("joint", "reported", "words"),
    [
        ("", lambda a: Joints(("tool", "cant"), (0.3, a)), ""),
        ("", lambda a: Joints(("tilt", "tool"), (a, 0.3)), ""),
        ("tilt", lambda a: Joints(("tool", "tilt"), (0.3, a)), ""),
        ("", lambda a: Joints(("tool", "tilt"), (0.3, a)), "does not follow its command"),
        ("", lambda a: Joints(("cant",), (-a,)), "does not follow its command"),
        ("", lambda a: Joints(("cant",), (np.degrees(a),)), "does not follow its command"),
        ("", lambda a: Joints(("cant",), (0.0,)), "does not follow its command"),
        ("tlit", lambda a: Joints(("tilt",), (a,)), "has no joint 'tlit'"),
    ],
)
def test_the_servos_joint_is_found_or_the_vehicle_stays_down(joint, reported, words):
    def change(topic, value):
        return reported(value.positions[0]) if topic == "actuator/state" else value

    history = leaving(settings_for("realistic", servo__joint=joint, **FEEDBACK), change=change)
    flight, height = history[-1]["flight/state"], max(s["truth"].position[2] for s in history)
    assert (flight.mode, words in flight.reason) == (Mode.DISARMED if words else Mode.FLYING, True)
    assert height < 0.001 if words else height > 0.8


@pytest.mark.parametrize(
    ("fault", "start"),
    [("servo_reading_frozen", 1.0), ("servo_reading_frozen", 4), ("servo_jam", 4)],
)
def test_a_servo_or_a_reading_that_sticks_in_flight_is_landed(fault, start):
    scenario = replace(hovering(15.0, **{fault: ((start, 99.0),)}), push=PUSH)
    kpis = fly(Experiment(settings_for("lab", **FEEDBACK), scenario))
    assert kpis["outcome"].startswith("failsafe, landed: the measured cant angle does not follow")
    assert (kpis["position_max"] < 0.06, kpis["touchdown_speed"] < 0.35) == (True, True)


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("force_frozen", "the force sensor repeats one reading"),
        ("force_reversed", "the force sensor reads a force that the motion contradicts"),
        ("imu_frozen", "the IMU gives no new acceleration"),
        ("imu_reversed", "the IMU's rate contradicts MoCap"),
        ("twist_reversed", "MoCap's twist contradicts its poses"),
    ],
)
def test_a_contradicted_input_is_named_and_dropped(key, words):
    up = 0.0, 0.0, 0.5  # a vibrating IMU counts for too little to show its sign before a turn
    climb = ReferenceSpec((0.0, 1.5, 3.0, 4.5), (ZERO, up, up, up), yaw_deg=(0.0, 0.0, 0.0, 20.0))
    flight = Experiment(settings_for("lab"), replace(hovering(7.0), push=PUSH, reference=climb))
    start = 1.0 if key == "twist_reversed" else 1.5  # on an IMU, only the climb shows a wrong twist
    flight = next(fault for fault in FAULTS if fault.key == key).experiment(flight, start)
    kpis, log = fly_and_log(flight.settings, flight.scenario)
    assert [said[: len(words)] for said in sensor_faults(log)] == [words]
    assert (kpis["outcome"], kpis["position_max"] < 0.06) == ("completed", True)


@pytest.mark.parametrize(
    ("faults", "outcome"),
    [
        ({"force_three_axis": True}, "completed"),
        ({"force_frozen": ((2.0, 99.0),)}, "completed"),
        ({"force_numb": ((2.0, 99.0),)}, "aborted: the force sensor does not feel the wall"),
    ],
)
def test_a_wall_is_never_pressed_hard_for_want_of_feeling_it(faults, outcome):
    assert fly(Experiment(settings_for("lab"), touching(**faults)))["outcome"].startswith(outcome)
    kpis = fly(Experiment(settings_for("lab", **CALM), touching(**faults)))
    assert kpis["outcome"].startswith(outcome)
    assert 4.0 < max(contact["peak_force"] for contact in kpis["contacts"]) < 10.0


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ("state_estimator", "state is silent: state_estimator is lost"),
        ("pose_controller", "pose_controller has stopped answering"),
        ("cant_selector", "cant_selector has stopped answering"),
        ("allocator", "allocator has stopped answering"),
    ],
)
def test_a_hand_over_names_the_stage_that_died(stage, words):
    pilot = Cockpit(settings_for()).take_off()
    pilot.loop.stages[stage].publish = lambda *_: None
    assert pilot.run(0.2)[-1]["flight/state"].reason.endswith(words)


@pytest.mark.parametrize("camera_rate", [0.0, 240.0])
def test_a_reversed_gyroscope_is_found_as_soon_under_faster_cameras(camera_rate):
    scenario = hovering(3.5, imu_reversed=((2.0, 99.0),), camera_rate=camera_rate)
    kpis = fly(Experiment(settings_for("lab"), scenario))
    assert (kpis["outcome"], kpis["tilt_max_deg"] < 9) == ("completed", True)


def test_in_strong_gusts_a_wall_that_seems_to_pull_is_a_reversed_sensor():
    faults = {"force_reversed": ((8.0, 99.0),), "force_three_axis": True}
    kpis = fly(
        Experiment(settings_for("lab"), replace(touching(**faults), wind=Wind((-4.4, -3.7, 0.0))))
    )
    assert kpis["outcome"].startswith("aborted: the force sensor reads a force that the motion")
    assert kpis["tilt_max_deg"] < 10


@pytest.mark.parametrize("speed", [1.0, 8.0])
@pytest.mark.parametrize("dt", [0.01, 0.03])
def test_a_rate_that_reverses_is_found_within_a_tenth_of_a_second_however_fast_the_turn(speed, dt):
    agreement = Agreement(np.radians(3.0))
    for sign in [1] * 50 + [-1] * round(0.1 / dt):
        assert agreement.is_consistent or sign < 0
        agreement.step(dt, (sign * speed, 0.0, 0.0), (speed * dt, 0.0, 0.0), True)
    assert not agreement.is_consistent


def test_a_lift_off_that_the_imu_alone_has_seen_is_given_up():
    history = leaving(settings_for("lab"), mocap_wrong_body=True, mocap_gap=((2.45, 0.95),))
    assert "no poses to show the lift-off" in history[-1]["flight/state"].reason
    assert max(step["truth"].position[2] for step in history) < 0.3
