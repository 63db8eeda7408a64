import numpy as np
import pytest
from px4_peer import LAND, OFFBOARD, POSITION, Px4Peer
from support import NAN, settings_for

from tingh_control.control.px4_link import Link, Px4Link
from tingh_control.control.px4_outputs import Px4Outputs
from tingh_control.control.signals import AIRBORNE, Command, Flight, Mode, Response
from tingh_control.settings.errors import TinghError

CALIBRATED = {"px4__calibration_speeds_hz": (10, 60, 110), "px4__calibration_signals": (0, 0.4, 1)}
COMMAND = Command((60.0,) * 6, -0.2, (0.0,) * 6, (False,) * 6, True, -0.2)
ARMED = Flight(Mode.ARMED, thrust_scale=0.1)


class Rig:
    def __init__(self):
        settings = settings_for(**CALIBRATED)
        self.link, self.px4, self.steps = (
            Px4Link(settings, Px4Outputs(settings.px4, 12, 8)),
            Px4Peer(),
            0,
        )

    def run(self, seconds, flight, command=COMMAND, stamp=None):
        for _ in range(round(100 * seconds)):
            self.steps += 1
            now = self.steps / 100
            if self.steps % 10 == 0:
                self.link.on_status(now, *self.px4.status(now))
            if flight:
                self.link.on_flight(now, flight)
            if command:
                self.link.on_command(now, stamp or self.steps, command)
            self.send(self.link.step(now))
        return self

    def send(self, traffic):
        for kind in ("motors", "thrust", "servos"):
            if getattr(traffic, kind):
                self.px4.setpoint(kind, getattr(traffic, kind))
        if traffic.heartbeat:
            self.px4.heartbeat(self.steps / 100)
        for request in traffic.requests:
            self.px4.request(self.steps / 100, *request)


@pytest.fixture
def flying():
    return Rig().run(0.5, Flight()).run(2.0, ARMED).run(0.5, AIRBORNE)


def test_outputs_follow_the_calibration_the_order_and_the_servo_directions():
    wiring = {
        "px4__thrust_model_factor": 0.5,
        "px4__motor_order": (7, 1, 2, 3, 4, 5),
        "px4__servo_channels": (2, 3, 4, 5, 6, 7),
        "px4__servo_low_deg": (-60, 90) * 3,
        "px4__servo_high_deg": (60, -90) * 3,
    }
    outputs = Px4Outputs(settings_for(**CALIBRATED, **wiring).px4, 8, 8)
    np.testing.assert_allclose(
        outputs.motors((110, 0, 35, 60, 60, 60)), [0, 0.12, 0.28, 0.28, 0.28, NAN, 1, NAN]
    )
    np.testing.assert_allclose(outputs.servos(np.radians(30)), [NAN, *(0.5, -1 / 3) * 3, NAN])
    with pytest.raises(TinghError, match="calibration"):
        Px4Outputs(settings_for().px4, 12, 8)


def test_the_handshake_arms_in_offboard(flying):
    assert (flying.link.state, flying.px4.armed, flying.px4.nav_state) == (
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
    assert (flying.px4.nav_state, flying.px4.armed) == (LAND, True)
    assert flying.px4.servos[0] == pytest.approx(-10 / 60)
    last_beat = flying.px4.last_beat
    flying.run(2.0, AIRBORNE)
    assert flying.px4.last_beat == last_beat


@pytest.mark.parametrize("thrust_arrives", [True, False])
def test_px4_drops_a_hovering_vehicle_unless_it_gets_the_thrust_setpoint(flying, thrust_arrives):
    assert flying.px4.thrust == pytest.approx([0, 0, -0.4])
    if not thrust_arrives:
        flying.px4.LEAST_THROTTLE = 1.0
    px4 = flying.run(5.0, AIRBORNE).run(0.5, AIRBORNE, None).px4
    assert (px4.nav_state, px4.dropped) == (LAND, not thrust_arrives)


def test_an_ending_bridge_hands_over(flying):
    flying.send(flying.link.close(flying.steps / 100))
    assert flying.px4.nav_state == LAND


def test_a_stop_or_a_landing_disarms_and_it_can_arm_again(flying):
    flying.run(0.01, Flight(Mode.EMERGENCY_STOP))
    assert not flying.px4.armed
    assert np.isnan(flying.px4.motors).all()
    flying.run(2.0, Flight()).run(2.0, ARMED)
    assert flying.link.state == Link.ACTIVE
    assert not flying.run(0.01, Flight()).px4.armed


def test_a_pilot_who_takes_over_is_left_alone(flying):
    flying.px4.nav_state = POSITION
    flying.run(3.0, AIRBORNE).run(1.0, Flight()).run(3.0, ARMED)
    assert (flying.link.state, flying.px4.nav_state, flying.px4.armed) == (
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
    rig.px4.armed, rig.px4.nav_state = True, POSITION
    assert rig.run(3.0, ending).px4.armed


def test_a_pilot_who_arms_during_the_handshake_keeps_the_vehicle():
    rig = Rig().run(0.5, Flight()).run(0.3, ARMED)
    rig.px4.armed = True
    rig.run(7.0, ARMED)
    assert (rig.px4.armed, rig.px4.nav_state) == (True, POSITION)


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
