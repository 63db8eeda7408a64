"""When the motors must stop, they stop, and the flight state says what is so."""

import pytest
from px4_peer import LAND, OFFBOARD, POSITION
from px4_rig import ThroughPx4
from support import settings_for

from tingh_control.px4.link import Link
from tingh_control.settings.errors import RefusedError
from tingh_control.signals.values import Mode


@pytest.mark.parametrize("fault", ["motors_swapped", "servo_reversed", "mocap_wrong_body"])
def test_a_take_off_that_is_given_up_stops_the_motors_through_px4(fault):
    pilot = ThroughPx4(settings_for("realistic"), **{fault: True}).take_off(0.5)
    for _ in range(300):
        if "given up" in pilot.run(0.01)[-1]["flight/state"].reason:
            break
    pilot.run(0.03)
    assert (pilot.px4.armed, pilot.px4.modes) == (False, [OFFBOARD])


class Witness(ThroughPx4):
    """Fails as soon as the flight state says disarmed while PX4 is armed, and not that too."""

    def __init__(self):
        super().__init__(settings_for("realistic"))
        self.unsaid_for = 0

    def run(self, seconds):
        for _ in range(round(100 * seconds)):
            super().run(0.01)
            flight = self.supervisor.flight
            hides_it = flight.mode == Mode.DISARMED and "armed" not in flight.reason
            self.unsaid_for = self.unsaid_for + 1 if hides_it and self.px4.armed else 0
            assert self.unsaid_for <= 1, flight  # the report of a pilot's arming takes a period
        return self

    def pilots_flight(self, mode=POSITION):
        self.px4.armed, self.px4.intention = False, mode
        self.px4.arm("stick gesture")
        self.px4.thrust = [0.0, 0.0, -0.5]
        return self


def engaging():
    pilot = Witness().run(1.5)
    pilot.supervisor.arm()
    while not pilot.px4.armed:
        pilot.run(0.01)
    return pilot


def handed_over(pilot):
    pilot.loop.stages["allocator"].publish = lambda *_: None
    return pilot.run(0.5)


def taken_over():
    pilot = Witness().take_off()
    pilot.px4.intention = POSITION
    return pilot.run(0.5)


def restarted(pilot):
    pilot.restart(0.4)
    return pilot


SITUATIONS = {
    "engaging": (engaging, Link.ENGAGING),
    "idling": (lambda: Witness().arm(), Link.ACTIVE),
    "flying": (lambda: Witness().take_off(), Link.ACTIVE),
    "handed over": (lambda: handed_over(Witness().take_off()), Link.RELEASED),
    "taken over": (taken_over, Link.RELEASED),
    "restarted on the ground": (lambda: restarted(Witness().arm()), Link.IDLE),
    "restarted in flight": (lambda: restarted(Witness().take_off()), Link.IDLE),
    "restarted after a hand-over": (
        lambda: restarted(handed_over(Witness().take_off())),
        Link.IDLE,
    ),
}


@pytest.mark.parametrize("situation", SITUATIONS)
def test_stop_works_in_each_state_of_the_bridge(situation):
    make, state = SITUATIONS[situation]
    pilot = make()
    assert (pilot.rig.link.state, pilot.px4.armed) == (state, True)
    assert pilot.supervisor.stop() == ""
    assert not pilot.run(0.03).px4.armed
    assert pilot.run(3.0).supervisor.flight.describe() == "emergency stop: stop was requested"
    pilot.supervisor.disarm()
    assert (pilot.run(0.1).supervisor.flight.describe(), pilot.px4.armed) == ("disarmed", False)


@pytest.mark.parametrize("seconds", [0.5, 2.5, 20.0])
def test_stop_is_repeated_across_a_lost_link(seconds):
    pilot = Witness().take_off()
    pilot.rig.lost = {"cable"}
    assert "not confirmed" in pilot.run(0.3).supervisor.stop()
    assert pilot.run(seconds).px4.armed
    assert "the motors may be armed" in pilot.supervisor.flight.reason
    with pytest.raises(RefusedError, match="link to PX4 is lost"):
        pilot.supervisor.disarm()
    pilot.rig.lost = set()
    assert not pilot.run(0.7).px4.armed


def test_stop_without_a_bridge_says_so_and_is_carried_out_by_the_next():
    pilot = Witness().take_off()
    pilot.has_bridge = False
    with pytest.raises(RefusedError, match=r"stays in force.*check the bridge"):
        pilot.run(1.0).supervisor.stop()
    pilot.rig.restart()
    pilot.has_bridge = True
    assert not pilot.run(0.1).px4.armed


def test_after_a_restart_disarm_stops_idling_rotors_and_refuses_a_vehicle_in_the_air():
    idling = Witness().arm()
    idling.px4.thrust, idling.px4.LANDED_AFTER = [0.0] * 3, 0.1
    assert "PX4 is still armed" in restarted(idling).supervisor.flight.reason
    idling.supervisor.disarm()
    assert not idling.run(0.03).px4.armed
    flying = restarted(Witness().take_off())
    with pytest.raises(RefusedError, match="wait until it has landed, or call stop"):
        flying.supervisor.disarm()
    assert (flying.run(1.0).px4.armed, flying.px4.mode) == (True, LAND)


@pytest.mark.parametrize("mode", [POSITION, LAND])
@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("service", ["stop", "disarm"])
def test_a_pilots_own_later_flight_is_left_alone_aloud(service, restarts, mode):
    pilot = Witness().arm()
    pilot.supervisor.disarm()
    pilot.run(1.0).pilots_flight(mode).run(1.0)
    with pytest.raises(RefusedError, match="a flight that we did not begin"):
        getattr((restarted(pilot) if restarts else pilot).supervisor, service)()
    assert pilot.run(1.0).px4.armed


def test_a_stop_does_not_reach_a_flight_that_began_while_the_link_was_lost():
    pilot = Witness().take_off()
    pilot.rig.lost = {"cable"}
    pilot.run(0.3).supervisor.stop()
    pilot.run(10.0).pilots_flight().run(5.0).rig.lost = set()
    assert pilot.run(3.0).px4.armed
    assert "did not begin" in pilot.supervisor.flight.reason


def test_a_cut_on_the_ground_does_not_reach_a_pilot_who_has_taken_off_meanwhile():
    pilot = Witness().arm()
    pilot.rig.lost = {"cable"}
    pilot.run(5.0).px4.intention, pilot.px4.thrust = POSITION, [0.0, 0.0, -0.5]
    pilot.run(5.0).rig.lost = set()
    assert pilot.run(3.0).px4.armed


def test_a_landing_says_disarmed_only_once_px4_has_disarmed():
    pilot = Witness().take_off()
    pilot.supervisor.land()
    said = [pilot.run(0.01).supervisor.flight for _ in range(800)]
    assert {flight.reason for flight in said if flight.mode == Mode.DISARMED} == {"landed"}
    assert (pilot.px4.armed, pilot.rig.link.state, pilot.rig.link.reason) == (False, Link.IDLE, "")


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ("state_estimator", "state_estimator is lost"),
        ("pose_controller", "pose_controller has stopped answering"),
        ("allocator", "allocator has stopped answering"),
    ],
)
@pytest.mark.parametrize("bridge_timeout", [0.09, 0.12, 0.2])
def test_the_supervisor_and_the_bridge_both_name_the_true_cause(stage, words, bridge_timeout):
    pilot = Witness().take_off()
    link = pilot.rig.link  # either it or the supervisor may miss the commands first
    link.inputs._command_age.limit = link._heartbeat.limit = bridge_timeout
    pilot.loop.stages[stage].publish = lambda *_: None
    assert pilot.run(0.5).supervisor.flight.reason.endswith(words)
    assert pilot.rig.link.reason == pilot.supervisor.flight.reason
    pilot.px4.armed = False
    pilot.run(0.1).supervisor.disarm()
    assert (pilot.run(0.1).rig.link.state, pilot.rig.link.reason) == (Link.IDLE, "")
