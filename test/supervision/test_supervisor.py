from itertools import groupby

import numpy as np
import pytest
from support import NAN, Cockpit, fly_and_log, hovering, settings_for

from tingh_control.model.rotations import exp, log, tilt
from tingh_control.settings.errors import RefusedError
from tingh_control.signals.values import Alarm, Mode, Reference, Response, State

ROOM = {"supervisor__geofence_min": (-3, -3, -0.5), "supervisor__geofence_max": (3, 3, 2.5)}


def modes(history):
    return [mode for mode, _ in groupby(step["flight/state"].mode for step in history)]


@pytest.fixture
def flying():
    return Cockpit(settings_for("realistic", **ROOM)).take_off()


@pytest.mark.parametrize("changes", [{}, {"wrench_filter__source": "observer"}])
@pytest.mark.parametrize("vehicle", ["realistic", "paper_wall"])
def test_a_whole_flight_goes_through_the_states_and_ends_disarmed(vehicle, changes):
    pilot = Cockpit(settings_for(vehicle, **changes))
    history = pilot.run(2.0)
    assert history[-1]["actuator/command"].rotor_speeds == (0.0,) * 6
    for request, seconds in (("arm", 0.5), ("take_off", 6.0), ("land", 7.5)):
        getattr(pilot.supervisor, request)()
        history += pilot.run(seconds)
    assert modes(history) == [
        Mode.DISARMED,
        Mode.ARMED,
        Mode.TAKING_OFF,
        Mode.FLYING,
        Mode.LANDING,
        Mode.DISARMED,
    ]
    assert max(step["truth"].position[2] for step in history) == pytest.approx(1.0, abs=0.03)
    assert np.abs(np.diff([step["flight/state"].thrust_scale for step in history])).max() < 0.11
    assert pilot.plant.impact_speed < 0.35
    assert (
        sum(step["cant/selection"].status > 0 for step in history[1:]) <= 2
    )  # the touchdown itself
    assert not history[-1]["actuator/command"].armed


def test_armed_on_a_slope_for_a_minute_the_take_off_is_clean():
    pilot = Cockpit(settings_for("realistic"), slope_deg=10.0)
    pilot.run(1.2)
    pilot.supervisor.arm()
    pilot.run(60.0)
    law = pilot.loop.stages["pose_controller"].law
    assert law.position_integral + law.attitude_integral == (0.0,) * 6
    pilot.supervisor.take_off()
    history = pilot.run(6.0)
    assert max(np.hypot(*step["truth"].position[:2]) for step in history) < 0.02
    assert tilt(pilot.plant.state.attitude) < 0.005


def test_requests_are_refused_with_the_reason():
    pilot = Cockpit(settings_for(), slope_deg=25.0)
    for seconds, request, words in (
        (0.0, "arm", "no state"),
        (0.5, "arm", "not been steady"),
        (1.0, "arm", "tilted by 25°"),
        (0.0, "take_off", "must be armed"),
        (0.0, "land", "state is disarmed"),
        (0.0, "start_mission", "no scenario"),
    ):
        pilot.run(seconds)
        with pytest.raises(RefusedError, match=words):
            getattr(pilot.supervisor, request)()


def test_a_goal_is_reached_within_the_limits_and_a_2d_goal_keeps_the_height(flying):
    flying.navigator().go_to(Reference((2.0, -2.0, 0.0), exp((0, 0, 2.0))), True)
    references = [step["reference"] for step in flying.run(9.0)]
    assert max(np.linalg.norm(r.velocity) for r in references) <= 1.01
    assert max(np.linalg.norm(r.acceleration) for r in references) <= 1.0 + 1e-9
    assert flying.plant.state.position == pytest.approx((2, -2, 1), abs=0.01)
    assert log(flying.plant.state.attitude) == pytest.approx((0, 0, 2), abs=0.02)
    for bad in (
        Reference((9.0, 0, 1)),
        Reference((NAN, 0, 1)),
        Reference((0, 0, 1), (0,) * 4),
        Reference((0, 0, 1), exp((1, 0, 0))),
    ):
        with pytest.raises(RefusedError):
            flying.navigator().go_to(bad)
    with pytest.raises(RefusedError):
        flying.supervisor.disarm()


def test_a_stream_is_followed_and_held_when_it_stops(flying):
    def stream(time):
        flying.navigator().follow(Reference((0.4 * time, 0, 1), velocity=(0.4, 0, 0)))

    flying.run(4.0, stream)
    assert flying.plant.state.position[0] == pytest.approx(1.6, abs=0.02)
    last = flying.run(4.0)[-1]
    assert last["flight/state"].response == Response.HOLD
    assert last["truth"].position[0] < 2.1
    assert np.linalg.norm(last["truth"].velocity) < 0.02


def test_an_emergency_stop_cuts_the_motors_and_latches(flying):
    flying.supervisor.stop()
    assert flying.run(0.02)[-1]["actuator/command"].rotor_speeds == (0.0,) * 6
    with pytest.raises(RefusedError, match="emergency stop"):
        flying.supervisor.arm()


@pytest.mark.parametrize(
    ("state", "response"),
    [(State((3.5, 0, 1)), Response.LAND), (State((0, 0, 1), exp((0.9, 0, 0))), Response.HAND_OVER)],
)
def test_the_geofence_lands_and_the_tilt_limit_hands_over(flying, state, response):
    flying.loop.bus.send("state", flying.supervisor.stamp + 10**7, state)
    assert flying.last["flight/state"][:2] == (Mode.FAILSAFE, response)


def test_a_long_loss_of_mocap_hands_over_on_time_and_commands_stop():
    kpis, log = fly_and_log(settings_for("realistic"), hovering(3.0, mocap_gap=((1.0, 9.0),)))
    start = log["flight/state"][-1][1].mission_start
    assert kpis["outcome"].startswith("failsafe, handed over: state is silent")
    assert (log["actuator/command"][-1][0] - start) * 1e-9 == pytest.approx(1.24, abs=0.011)
    assert kpis["duration"] == pytest.approx(1.38, abs=0.011)


def test_without_any_external_wrench_it_lands():
    kpis, _ = fly_and_log(settings_for("paper", "paper"), hovering(12.0, force_gap=((1.0, 20.0),)))
    assert kpis["outcome"].startswith("failsafe, landed: wrench/filtered is silent")


def test_a_force_sensor_that_is_configured_but_silent_stops_the_arming():
    pilot = Cockpit(settings_for())
    pilot.lose("wrench/raw")
    pilot.run(2.0)
    with pytest.raises(RefusedError, match="wrench/filtered is silent"):
        pilot.supervisor.arm()


def test_a_bridge_that_falls_silent_brings_the_hand_over(flying):
    flying.lose("actuator/ready")
    flight = flying.run(0.14)[-1]["flight/state"]
    assert flight.describe().startswith("failsafe, hand over: actuator/ready is silent")


def test_a_contact_goal_faces_its_wall_and_must_fit_the_geofence(flying):
    facing_left = exp((0, 0, np.pi / 2))
    with pytest.raises(RefusedError, match="geofence"):
        flying.navigator().prepare_touch([Reference((0.0, 3.9, 1.0), facing_left)])()
    assert flying.supervisor.navigator.guidance.target.value[2] == pytest.approx(1, abs=0.002)
    flying.navigator().prepare_touch([Reference((0.0, 1.5, 1.0), facing_left)])()
    flight = flying.run(7.0)[-1]["flight/state"]
    assert flight.contact_normal == pytest.approx((0, -1, 0))
    assert flying.plant.tip[::2] == pytest.approx((0, 1), abs=0.01)
    assert 1.17 < flying.plant.tip[1] < 1.43
    with pytest.raises(RefusedError, match="contact task"):
        flying.navigator().go_to(Reference((0.0, 0.0, 1.0)))


def test_a_stream_must_be_able_to_stop_above_the_ground_and_inside_the_fence(flying):
    for point in (
        Reference((2.5, 0.0, 1.0), velocity=(1.0, 0.0, 0.0)),
        Reference((0.0, 0.0, -0.3)),
        Reference((0.0, 0.0, 1.0), acceleration=(0.0, 0.0, 9.81)),
    ):
        with pytest.raises(RefusedError):
            flying.navigator().follow(point)


def test_a_landing_on_something_that_gives_way_goes_on_to_the_ground(flying):
    flying.plant.ground = 0.9
    flying.supervisor.land()
    while flying.run(0.01)[-1]["flight/state"].thrust_scale > 0.9:
        pass
    flying.plant.ground = 0.0
    assert flying.run(7.0)[-1]["flight/state"].describe() == "disarmed: landed"
    assert flying.plant.impact_speed < 0.5


def test_an_alarm_lands_or_hands_over_with_the_drivers_reason(flying):
    low, lost = Alarm(Response.LAND, "the battery is low"), Alarm(Response.HAND_OVER, "link lost")
    flying.supervisor.monitors.health.on_alarm(0, low)
    assert flying.run(1.0)[-1]["flight/state"][:3] == (Mode.FAILSAFE, *low)
    flying.supervisor.monitors.health.on_alarm(0, lost)
    assert flying.run(0.01)[-1]["flight/state"][:3] == (Mode.FAILSAFE, *lost)


def test_an_alarm_keeps_it_from_arming_until_it_lapses():
    pilot = Cockpit(settings_for())
    pilot.run(
        1.5,
        lambda _: pilot.supervisor.monitors.health.on_alarm(
            0, Alarm(Response.LAND, "PX4 is silent")
        ),
    )
    with pytest.raises(RefusedError, match="pre-arm check: PX4 is silent"):
        pilot.supervisor.arm()
    pilot.run(0.2)
    pilot.supervisor.arm()
    assert pilot.supervisor.mode == Mode.ARMED


def test_a_landing_for_a_lasting_alarm_ramps_down_as_any_other(flying):
    low = Alarm(Response.LAND, "the battery is low")
    history = flying.run(8.0, lambda _: flying.supervisor.monitors.health.on_alarm(0, low))
    assert np.abs(np.diff([step["flight/state"].thrust_scale for step in history])).max() < 0.11
    assert history[-1]["flight/state"].describe() == "disarmed: the battery is low"


def test_hardware_with_a_handshake_has_its_say_before_the_next_arming():
    pilot = Cockpit(settings_for())
    pilot.run(1.2)
    pilot.supervisor.arm()
    pilot.supervisor.disarm()
    pilot.supervisor.arm()
    pilot.loop.bus.send("actuator/ready", 0, False)
    pilot.supervisor.disarm()
    with pytest.raises(RefusedError, match="still disarming"):
        pilot.supervisor.arm()
    pilot.run(0.15)
    pilot.supervisor.arm()


@pytest.mark.parametrize(("periods", "is_too_late"), [(8, False), (20, True)])
def test_commands_that_keep_coming_but_too_late_bring_the_hand_over(flying, periods, is_too_late):
    allocator, waiting = flying.loop.stages["allocator"], []
    publish = allocator.publish

    def later(topic, stamp, command):
        """Only the stamp lags, more with each period, so that the vehicle flies as before."""
        waiting.append(stamp)
        publish(topic, waiting[max(len(waiting) // 2, len(waiting) - 1 - periods)], command)

    allocator.publish = later
    said = flying.run(0.6)[-1]["flight/state"].describe()
    assert said.startswith("failsafe, hand over: actuator/command comes later") == is_too_late
    assert (said == "flying") != is_too_late
