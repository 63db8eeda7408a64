"""Vehicle `lab` in the direct loop. `tingh study lab` flies the same on ten seeds."""

from dataclasses import replace

import numpy as np
import pytest
from support import CALM, SECOND, fly_and_log, hovering, settings_for, touching

from tingh_control.analysis.flight_run import fly
from tingh_control.chain import STAGES
from tingh_control.guidance.mission import to_mission
from tingh_control.settings.scenario import Faults, Push, RotorStop
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Flaws
from tingh_control.signals import topics
from tingh_control.signals.bus import Bus
from tingh_control.signals.values import Response
from tingh_control.sim.direct import Experiment
from tingh_control.studies.lab_study import LIMITS, LIMITS_UNDER_VIBRATION, fly_case, make_case
from tingh_control.supervision.supervisor import Supervisor

LAB = settings_for("lab")
ZERO = (0.0, 0.0, 0.0)


def eight(duration, **faults):
    return replace(load_scenario("level_eight", LAB), duration=duration, faults=Faults(**faults))


def column(log, topic, pick):
    return np.array([pick(value) for _, value in log[topic]])


@pytest.mark.parametrize(("seed", "flight"), list(enumerate(LIMITS, 20)))
def test_each_flight_is_within_its_limits(seed, flight):
    result = fly_case(make_case(flight, LAB, seed))
    assert result["passed"], result


@pytest.mark.parametrize("flight", LIMITS_UNDER_VIBRATION)
def test_without_vibration_the_tighter_limits_hold(flight):
    result = fly_case(make_case(flight, settings_for("lab", **CALM), 20))
    assert result["passed"], result


@pytest.mark.parametrize("seed", [0, 1])
def test_noise_at_the_moment_of_the_touch_does_not_keep_the_tip_off_the_wall(seed):
    assert fly_case(make_case("press", LAB, seed))["passed"]


def test_the_figure_of_eight_is_within_its_limits_on_mujoco():
    pytest.importorskip("mujoco")
    case = make_case("eight", LAB, 0, "mujoco")
    short = replace(case.experiment.scenario, duration=14.0)
    assert fly_case(case._replace(experiment=replace(case.experiment, scenario=short)))["passed"]


def test_the_stages_do_the_same_whatever_the_flaws_are_said_to_be():
    scenario, messages = hovering(1.5), []
    fly(Experiment(LAB, scenario), lambda *message: messages.append(message))

    def commands(settings):
        supervisor, heard = Supervisor(settings, to_mission(scenario), simulated=True), []
        bus = Bus([*(stage(settings) for stage in STAGES), supervisor])
        bus.listen(topics.COMMAND, lambda _, command: heard.append(command))
        for time, topic, stamp, value in messages:
            bus.set_time(time)
            if topic in topics.SENSORS:
                bus.send(topics.READY, 0, True)
                bus.send(topic, stamp, value)
        return heard

    flawed = commands(LAB)
    assert min(flawed[-1].rotor_speeds) > 40
    assert flawed == commands(replace(LAB, flaws=Flaws()))


@pytest.mark.parametrize("rotor", range(1, 7))
def test_each_rotor_is_named_at_once_and_then_rests(rotor):
    scenario = replace(hovering(20.0), rotor_stop=RotorStop(rotor, 2.5))
    kpis, log = fly_and_log(LAB, scenario, seed=rotor)
    assert kpis["outcome"] == f"failsafe, landed: rotor {rotor} has stopped"
    assert kpis["touchdown_speed"] <= 0.6
    named, flight = next((t, flight) for t, flight in log["flight/state"] if flight.response)
    assert 2.5 < (named - flight.mission_start) / SECOND < 2.7
    assert not any(c.rotor_speeds[rotor - 1] for t, c in log["actuator/command"] if t > named)


@pytest.mark.parametrize("fault", ["force_gap", "force_nan", "force_frozen"])
def test_the_observer_that_stands_in_for_the_force_sensor_hides_no_stopped_rotor(fault):
    scenario = replace(hovering(2.8, **{fault: ((1.5, 9.0),)}), rotor_stop=RotorStop(2, 2.6))
    assert fly(Experiment(LAB, scenario))["outcome"] == "failsafe, landing: rotor 2 has stopped"


@pytest.mark.parametrize("seed", [0, *range(2, 8)])
def test_a_shove_anywhere_on_the_frame_is_no_stopped_rotor(seed):
    """Seed 1 pushes straight down beside a hub, which cannot be told from a stop."""
    random = np.random.default_rng([seed, 3])
    force, point = random.normal(size=3), (*random.uniform(-0.3, 0.3, 2).tolist(), 0.0)
    force = tuple((8 * force / np.linalg.norm(force)).tolist())
    shove = Push((2.0, 2.1, 3.0, 3.1), (ZERO, force, force, ZERO), point)
    scenario = replace(hovering(4.5), **{"unfelt_push" if seed % 3 else "push": shove})
    assert fly(Experiment(LAB, scenario, seed))["outcome"] == "completed"


def test_a_felt_push_is_cancelled_once_and_an_unfelt_one_as_fully():
    push, asked = Push((2.0, 3.0), (ZERO, (0.0, 6.0, 0.0)), (0.2, 0.0, 0.0)), []
    for kind in ("push", "unfelt_push"):
        kpis, log = fly_and_log(LAB, replace(hovering(9.0), measured_from=5.0, **{kind: push}))
        assert (kpis["position_max"] < 0.01, kpis["tilt_max_deg"] < 0.6) == (True, True)
        asked.append(column(log, "wrench/desired", tuple)[-300:].mean(axis=0))
    assert asked[0] == pytest.approx(asked[1], abs=0.15)


def test_what_the_sensor_carries_is_no_force_at_any_attitude_or_acceleration():
    scenario = eight(9.0)
    tipped = replace(scenario.reference, times=(0, 3, 6), roll_deg=(0, 0, 15))
    tipped = replace(tipped, positions=(ZERO, (0.0, 0.0, 1.0), (0.0, 0.0, 1.0)))
    heavy = settings_for("lab", force_sensor__carried_mass=0.6, flaws__force_drift=0.0, **CALM)
    log = fly_and_log(heavy, replace(scenario, reference=tipped))[1]
    raw, left = (column(log, topic, tuple)[-300:] for topic in ("wrench/raw", "wrench/filtered"))
    assert np.abs(raw[:, 1]).max() > 2
    assert np.abs(left.reshape(6, 50, 6).mean(axis=1)).max() < 0.2


def test_without_mocap_it_brakes_holds_and_then_goes_on():
    kpis, log = fly_and_log(LAB, eight(16.0, mocap_gap=((11.0, 1.0),)))
    start = log["flight/state"][-1][1].mission_start
    held = [(t - start) / SECOND for t, f in log["flight/state"] if f.response == Response.HOLD]
    assert (held[0], held[-1]) == pytest.approx((11.25, 12.1), abs=0.06)
    speeds = {
        round((t - start) / SECOND, 1): np.linalg.norm(state.velocity)
        for t, state in log["sim/ground_truth"]
    }
    assert speeds[12.0] < speeds[11.2] - 0.3  # at supervisor.max_acceleration
    assert (kpis["outcome"], speeds[15.5] > 0.3) == ("completed", True)


def test_a_longer_loss_hands_over():
    outcome = fly(Experiment(LAB, hovering(5.0, mocap_gap=((2.0, 1.5),))))["outcome"]
    assert outcome.startswith("failsafe, handed over: state is silent")


def test_an_imu_that_sticks_while_mocap_is_lost_is_not_flown_by():
    faults = {"mocap_gap": ((1.5, 9.0),), "imu_frozen": ((1.6, 9.0),)}
    kpis = fly(Experiment(LAB, hovering(4.0, **faults)))
    assert kpis["outcome"] == "failsafe, handed over: state is silent: no pose comes from MoCap"
    assert kpis["tilt_max_deg"] < 10


@pytest.mark.parametrize("wrong", ["mocap_jump", "mocap_flip"])
@pytest.mark.parametrize("second", ["imu_gap", "clock_behind", "clock_ahead"])
def test_a_wrong_pose_is_not_flown_by_when_the_imu_fails_while_it_is_rejected(wrong, second):
    kpis = fly(Experiment(LAB, hovering(4.0, **{wrong: ((1.0, 9.0),), second: ((1.8, 2.0),)})))
    assert kpis["outcome"].startswith("failsafe, handed over: state is silent")
    assert kpis["position_max"] < 0.15


@pytest.mark.parametrize("vehicle", ["lab", "realistic"])
def test_poses_that_are_held_up_are_no_worse_than_lost_ones(vehicle):
    def sideways(fault):
        log = fly_and_log(settings_for(vehicle), eight(12.0, **{fault: ((11.0, 0.15),)}))[1]
        return column(log, "wrench/desired", lambda w: np.hypot(*w[:2]))[-100:].max()

    assert sideways("mocap_stall") <= 1.1 * sideways("mocap_gap")


def test_cant_buys_smooth_rotors_and_costs_the_ideal_vehicle_nothing():
    def hover(vehicle, tilt):
        settings = settings_for(vehicle, selector__smoothing_tilt_deg=tilt)
        kpis = fly(Experiment(settings, replace(hovering(6.0), measured_from=3.0)))
        return kpis["rotor_jitter"], kpis["power_index"]

    assert hover("lab", 15.0)[0] < 0.8 * hover("lab", 0.0)[0]
    assert hover("paper", 15.0) == hover("paper", 0.0)


def test_a_vehicle_far_slower_than_its_file_gets_softer_gains_and_stays_up():
    scenario = replace(eight(20.0, extra_motor_lag=0.08), measured_from=15.0)
    kpis = fly(Experiment(LAB, scenario))
    assert (kpis["outcome"], kpis["position_max"] < 0.15) == ("completed", True)


@pytest.mark.parametrize("fault", ["imu_gap", "imu_rate_only", "imu_reversed"])
def test_gains_that_need_the_imu_are_softened_before_its_loss_makes_them_ring(fault):
    late = {"extra_latency": 0.02, "extra_delay": 0.01, fault: ((2.0, 99.0),)}
    kpis, log = fly_and_log(LAB, replace(hovering(8.0, **late), measured_from=4.0))
    assert {fault.topic for _, fault in log["input/doubt"]} == {"imu"}
    assert (kpis["outcome"], kpis["position_max"] < 0.03) == ("completed", True)


@pytest.mark.parametrize(("rotor", "has_sensor"), [(1, True), (6, True), (1, False), (6, False)])
def test_when_a_rotor_next_to_the_wall_stops_in_a_press_it_backs_away_and_lands(rotor, has_sensor):
    scenario = touching(force_gap=() if has_sensor else ((9.0, 99.0),))
    kpis = fly(Experiment(LAB, replace(scenario, rotor_stop=RotorStop(rotor, 13.0))))
    assert kpis["outcome"] == f"failsafe, landed: rotor {rotor} has stopped"
    assert (kpis["position_max"] < 0.5, kpis["tilt_max_deg"] < 25) == (True, True)


def test_poses_that_are_held_up_just_after_a_step_of_the_clock_are_no_worse_than_lost_ones():
    def figures(fault):
        scenario = eight(13.0, clock_behind=((11.0, 1.0),), **{fault: ((11.08, 0.2),)})
        flights = [fly(Experiment(LAB, scenario, seed)) for seed in range(4)]
        return np.mean([(k["position_max"], k["tilt_max_deg"]) for k in flights], axis=0)

    assert (figures("mocap_stall") <= 1.1 * figures("mocap_gap")).all()


def test_a_jump_that_first_comes_in_a_burst_is_not_believed_before_the_hand_over():
    faults = {"mocap_stall": ((1.0, 0.2),), "mocap_jump": ((1.1, 9.0),)}
    kpis, log = fly_and_log(LAB, hovering(4.0, **faults))
    assert kpis["outcome"].startswith("failsafe, handed over: state is silent")
    assert max(state.position[0] for _, state in log["state"]) < 0.3


@pytest.mark.parametrize("seed", [4, 8])
def test_a_vehicle_that_has_turned_on_five_rotors_still_leans_against_the_push(seed):
    """It turns by 70° while the servo travels. With the lean turned as far, it circles at 2 m/s."""
    kpis = fly(make_case("rotor stops under a push", LAB, seed).experiment)
    assert kpis["position_max"] < 0.6
    assert kpis["touchdown_speed"] < 0.4
