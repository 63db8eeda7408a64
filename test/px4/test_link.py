import numpy as np
import pytest
from px4_peer import ALTITUDE, LAND, OFFBOARD, POSITION
from px4_rig import ARMED, CALIBRATED, CLIMBING, COMMAND, Rig
from support import NAN, settings_for

from tingh_control.px4.link import Link
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.settings.errors import TinghError
from tingh_control.signals.values import AIRBORNE, Flight, Mode, Response


@pytest.fixture
def flying():
    return Rig().take_off()


def test_outputs_follow_the_calibration_the_order_and_the_servo_directions():
    wiring = {
        "px4__thrust_model_factor": 0.5,
        "px4__motor_order": (7, 1, 2, 3, 4, 5),
        "px4__servo_channels": (2, 3, 4, 5, 6, 7),
        "px4__servo_low_deg": (-60, 90) * 3,
        "px4__servo_high_deg": (60, -90) * 3,
    }
    outputs = Px4Outputs(settings_for(**CALIBRATED, **wiring), 8, 8)
    np.testing.assert_allclose(
        outputs.motors((110, 0, 35, 60, 60, 60)), [0, 0.12, 0.28, 0.28, 0.28, NAN, 1, NAN]
    )
    np.testing.assert_allclose(outputs.servos(np.radians(30)), [NAN, *(0.5, -1 / 3) * 3, NAN])
    with pytest.raises(TinghError, match="calibration"):
        Px4Outputs(settings_for(), 12, 8)


def test_the_handshake_arms_in_offboard(flying):
    assert (flying.link.state, flying.px4.armed, flying.px4.mode) == (
        Link.ACTIVE,
        True,
        OFFBOARD,
    )
    assert flying.px4.motors[:6] == pytest.approx([0.4] * 6)
    assert not flying.px4.violations


@pytest.mark.parametrize(
    "loss",
    [
        {"flight": AIRBORNE, "command": None},
        {"flight": AIRBORNE, "stamp": 1},
        {"flight": AIRBORNE, "command": COMMAND._replace(cant_angle=NAN)},
        {"flight": None},
        {"flight": AIRBORNE._replace(mode=Mode.FAILSAFE, response=Response.HAND_OVER)},
        {"flight": Flight()},  # a supervisor that restarted
    ],
)
def test_every_loss_hands_over_within_its_time_and_for_good(flying, loss):
    flying.run(0.15, **loss)
    assert (flying.px4.mode, flying.px4.armed) == (LAND, True)
    assert flying.px4.servos[0] == pytest.approx(-10 / 60)
    last_beat = flying.px4.last_beat
    flying.run(2.0, AIRBORNE)
    assert flying.px4.last_beat == last_beat


def test_a_hand_over_from_a_long_hover_does_not_drop_the_vehicle(flying):
    px4 = flying.run(5.0, AIRBORNE).run(0.5, AIRBORNE, None).px4
    assert px4.thrust == pytest.approx([0, 0, -0.4])
    assert (px4.mode, px4.dropped) == (LAND, False)


def test_without_the_thrust_setpoint_px4_would_drop_it_and_that_is_an_error_at_once():
    rig = Rig()
    rig.lost = {"thrust"}
    assert not rig.run(0.5, Flight()).run(2.0, ARMED).run(0.2, CLIMBING).link.error
    rig.run(0.01, AIRBORNE)
    assert "PX4 says landed" in rig.link.error
    assert (rig.link.state, rig.alarm) == (Link.ACTIVE, (Response.LAND, rig.link.error))
    assert rig.run(0.5, AIRBORNE, None).px4.dropped


@pytest.mark.parametrize("stalled", ["up and down", "down", "up", "bridge"])
@pytest.mark.parametrize("seconds", [0.25, 0.4, 3.0])
def test_after_a_stall_it_neither_takes_the_vehicle_back_nor_blames_the_pilot(
    flying, stalled, seconds
):
    flying.stalled = set(stalled.split(" and "))
    flying.run(seconds, AIRBORNE).stalled = set()
    flying.run(3.0, AIRBORNE)
    assert flying.px4.modes == [OFFBOARD, LAND]
    assert (flying.link.state, flying.px4.mode) == (Link.RELEASED, LAND)
    words = "the link to PX4 is lost" if "down" in stalled else "lost our heartbeat"
    assert words in flying.link.reason
    assert flying.px4.servos[0] == pytest.approx(-10 / 60)


def test_a_bridge_that_was_held_up_sends_no_heartbeat_before_it_has_heard_px4(flying):
    flying.stalled = {"bridge"}
    last_beat = flying.run(0.13, AIRBORNE).px4.last_beat
    flying.stalled = set()
    assert flying.run(1.0, AIRBORNE).px4.last_beat == last_beat
    assert (flying.px4.mode, "held up" in flying.link.reason) == (LAND, True)


def test_no_request_waits_in_a_stalled_link_to_overrule_the_pilot(flying):
    flying.stalled = {"up", "down"}
    flying.run(1.0, AIRBORNE).px4.intention = ALTITUDE
    flying.run(1.0, AIRBORNE).stalled = set()
    assert flying.run(3.0, AIRBORNE).px4.modes == [OFFBOARD, LAND, ALTITUDE]


def test_a_px4_that_waits_long_for_a_heartbeat_lands_as_soon_as_the_link_is_back(flying):
    flying.px4.OFFBOARD_LOSS_TIME, flying.stalled = 10.0, {"up", "down"}
    flying.run(3.0, AIRBORNE).stalled = set()
    assert flying.run(0.02, AIRBORNE).px4.mode == LAND


def test_a_refused_hand_over_mode_is_reported_and_land_is_asked_for_at_once():
    rig = Rig(px4__handover_mode="hold").take_off().run(0.15, AIRBORNE, None)
    assert (rig.px4.mode, rig.px4.failsafe) == (LAND, False)
    assert rig.link.reason.endswith("PX4 refused Hold")


def test_a_refused_arming_is_reported_with_px4s_answer():
    rig = Rig()
    rig.px4.refused = {"arming"}
    response, reason = rig.run(0.5, Flight()).run(5.5, ARMED).alarm
    assert (response, "arming was temporarily rejected" in reason) == (Response.HAND_OVER, True)


def test_a_disarming_by_px4_is_named(flying):
    flying.px4.armed = False
    assert flying.run(0.02, AIRBORNE).alarm.reason == "PX4 disarmed (kill switch)"


def test_a_low_battery_asks_for_a_landing_and_the_link_flies_it(flying):
    flying.link.px4.on_battery(False, 1)
    assert flying.alarm == (Response.NONE, "")
    flying.link.px4.on_battery(True, 1)
    assert flying.run(1.0, AIRBORNE).alarm == (Response.LAND, "the battery is low")
    assert (flying.link.state, flying.px4.mode) == (Link.ACTIVE, OFFBOARD)


def test_arming_is_held_back_while_px4_is_silent_or_armed():
    rig = Rig()
    assert "PX4 is silent" in rig.alarm.reason
    assert not rig.run(0.5, Flight()).alarm.response
    rig.px4.armed = True
    assert "armed already" in rig.run(0.1, Flight()).alarm.reason
    assert rig.px4.servos is None


def test_a_simulations_link_obeys_no_real_supervisor():
    real = Rig(simulated=True).run(0.5, Flight()).run(3.0, ARMED)
    assert (real.px4.armed, real.link.is_trusted) == (False, False)
    flights = Flight(simulated=True), ARMED._replace(simulated=True)
    assert Rig(simulated=True).run(0.5, flights[0]).run(3.0, flights[1]).px4.armed


def test_an_ending_bridge_hands_over(flying):
    flying.send(flying.link.close(flying.steps / 100))
    assert flying.px4.mode == LAND


def test_a_stop_or_a_landing_disarms_and_it_can_arm_again(flying):
    flying.run(0.01, Flight(Mode.EMERGENCY_STOP))
    assert not flying.px4.armed
    assert np.isnan(flying.px4.motors).all()
    flying.run(2.0, Flight()).run(2.0, ARMED)
    assert flying.link.state == Link.ACTIVE
    assert not flying.run(0.01, Flight()).px4.armed


def test_a_pilot_who_takes_over_is_left_alone(flying):
    flying.px4.intention = POSITION
    assert flying.run(0.02, AIRBORNE).link.reason == "the pilot took over: PX4 is in posctl"
    assert flying.px4.servos[0] == pytest.approx(-10 / 60)
    flying.run(3.0, AIRBORNE).run(1.0, Flight()).run(3.0, ARMED)
    assert (flying.link.state, flying.px4.mode, flying.px4.armed) == (
        Link.RELEASED,
        POSITION,
        True,
    )


@pytest.mark.parametrize(
    "flights",
    [
        (Flight(simulated=True), ARMED._replace(simulated=True)),
        (ARMED, ARMED),
        (Flight(), AIRBORNE),
    ],
)
def test_it_engages_only_on_a_real_arming_that_it_has_seen(flights):
    px4 = Rig().run(0.5, flights[0]).run(3.0, flights[1]).px4
    assert (px4.armed, px4.motors, px4.last_beat) == (False, None, -np.inf)


@pytest.mark.parametrize("ending", [Flight(Mode.EMERGENCY_STOP), None])
def test_an_old_disarm_is_not_sent_into_a_later_manual_flight(ending):
    rig = Rig().run(0.5, Flight()).run(2.0, ARMED).run(0.5, ending)
    assert not rig.px4.armed
    rig.px4.armed, rig.px4.intention = True, POSITION
    assert rig.run(3.0, ending).px4.armed


def test_a_pilot_who_arms_during_the_handshake_keeps_the_vehicle():
    rig = Rig().run(0.5, Flight()).run(0.3, ARMED)
    rig.px4.armed = True
    rig.run(7.0, ARMED)
    assert (rig.px4.armed, rig.px4.mode) == (True, POSITION)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"px4__calibration_speeds_hz": (80, 90, 110)}, "down to idle"),
        ({"px4__calibration_speeds_hz": (10, 60, 100)}, "up to the limit"),
        ({"px4__motor_order": (1, 1, 2, 3, 4, 5)}, "twice"),
        ({"px4__servo_high_deg": (45,)}, "cannot reach"),
    ],
)
def test_wiring_that_cannot_work_is_refused(changes, words):
    with pytest.raises(TinghError, match=words):
        settings_for(**CALIBRATED | changes)


def test_a_px4_that_does_not_notice_the_thrust_stops_the_take_off_on_the_ground():
    rig = Rig()
    rig.lost = {"thrust"}
    rig.run(0.5, Flight()).run(2.0, ARMED).run(0.35, CLIMBING._replace(thrust_scale=0.7))
    assert "PX4 says landed" in rig.alarm.reason


def test_stop_reaches_a_flight_that_we_began_and_no_other(flying):
    flying.run(1.0, Flight())  # a supervisor that restarted
    assert (flying.link.state, flying.px4.armed) == (Link.IDLE, True)
    assert not flying.run(0.5, Flight(Mode.EMERGENCY_STOP)).px4.armed
    flying.run(3.0, Flight()).px4.armed = True
    assert flying.run(1.0, Flight()).run(1.0, Flight(Mode.EMERGENCY_STOP)).px4.armed
