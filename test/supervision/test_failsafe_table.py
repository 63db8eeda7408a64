"""The failsafe table: every row is flown, and none is idle."""

from itertools import product

import pytest
from failsafe_flights import TRIALS, Pilot, at_a_wall, blocked, flying
from support import settings_for

from tingh_control.settings.errors import RefusedError
from tingh_control.signals.events import Event
from tingh_control.signals.values import (
    Alarm,
    ContactPhase,
    FlightPhase,
    Mode,
    Progress,
    Reference,
    Response,
)
from tingh_control.supervision.failsafe_table import TABLE, Action, Clears, Situation
from tingh_control.supervision.failsafes import Failsafes

GRAVE = [row.event for row in TABLE if max(row.actions) >= Action.LAND]


def test_every_event_has_one_row_and_one_flight():
    assert [row.event for row in TABLE] == list(Event) == list(TRIALS)


@pytest.mark.parametrize("event", Event, ids=lambda event: event.name)
def test_the_flight_of_each_row_gets_its_response(event):
    assert TRIALS[event].is_answered()


@pytest.mark.parametrize("event", GRAVE, ids=lambda event: event.name)
def test_without_a_row_that_lands_hands_over_or_cuts_its_flight_fails(event):
    assert not TRIALS[event].is_answered([row for row in TABLE if row.event != event], 15.0)


def test_the_gravest_response_wins_and_among_equals_the_earlier_row():
    for first, second, situation in product(TABLE, TABLE, Situation):
        events = {second.event: "", first.event: ""}
        decisions = Failsafes().decide(events, situation)
        wanted = max(
            sorted({first, second}, key=lambda row: row.event),
            key=lambda row: row.actions[situation],
        )
        assert [each.row for each in decisions[:1]] == [wanted] * bool(wanted.actions[situation])


def test_on_the_ground_no_row_leaves_the_rotors_to_a_landing_or_an_autopilot():
    grounded = {row.actions[Situation.ON_GROUND] for row in TABLE}
    assert grounded == {Action.NOTHING, Action.WARN, Action.CUT_MOTORS}


def in_situation(situation):
    if situation == Situation.ON_GROUND:
        return Pilot(settings_for("realistic")).try_to_arm()
    if situation == Situation.TAKE_OFF:
        pilot = Pilot(settings_for("realistic")).leave()
        pilot.run(1.4)
        return pilot
    pilot = flying() if situation == Situation.IN_FLIGHT else at_a_wall().touch()
    pilot.run(0.5 if situation == Situation.IN_FLIGHT else 10.0)
    return pilot


@pytest.mark.parametrize(
    ("situation", "asked", "response"),
    [
        (Situation.ON_GROUND, Response.LAND, "cut the motors"),
        (Situation.ON_GROUND, Response.HAND_OVER, "cut the motors"),
        *((situation, Response.LAND, "land") for situation in list(Situation)[1:]),
        *((situation, Response.HAND_OVER, "hand over") for situation in list(Situation)[1:]),
    ],
)
def test_each_situation_is_told_and_gets_its_own_column(situation, asked, response):
    pilot = in_situation(situation)
    assert pilot.supervisor._situation() == situation
    pilot.send("actuator/alarm", Alarm(asked, "why")).run(0.03)
    assert pilot.seen == [(response, "why")]


def test_after_a_hand_over_the_state_names_no_contact():
    pilot = in_situation(Situation.IN_CONTACT).mute("allocator")
    flight = pilot.run(0.2)[-1]["flight/state"]
    assert (flight.contact_phase, flight.contact_force) == (ContactPhase.NONE, 0.0)
    assert (flight.response, flight.mission) == (Response.HAND_OVER, Progress.ABORTED)


@pytest.mark.parametrize("event", [row.event for row in TABLE if row.clears == Clears.ON_DISARM])
def test_a_defect_blocks_arming_until_disarm_acknowledges_it(event):
    failsafes = Failsafes()
    failsafes.decide({event: "2"}, Situation.IN_FLIGHT)
    assert failsafes.why_not_arm({}).endswith("mend it, then call disarm")
    failsafes.acknowledge()
    assert failsafes.why_not_arm({}) == ""


def test_a_goal_that_was_given_up_takes_no_request_until_its_cause_is_gone():
    pilot = blocked()
    while not pilot.seen:
        pilot.run(0.1)
    with pytest.raises(RefusedError, match="does not follow its reference"):
        pilot.navigator().go_to(Reference((0.0, 0.0, 1.5)))
    pilot.plant.ground = 0.0
    flight = pilot.run(2.0)[-1]["flight/state"]
    assert (flight.response, flight.mission) == (Response.HOLD, Progress.ABORTED)
    pilot.navigator().go_to(Reference((0.0, 0.0, 1.5)))
    assert pilot.run(4.0)[-1]["flight/state"].describe() == "flying"


@pytest.mark.parametrize("ending", ["land", "land in the ramp", "stop", "hand over"])
def test_the_flight_state_always_carries_the_supervisors_phase(ending):
    pilot, phases = Pilot(settings_for("realistic")), []

    def check(_):
        assert pilot.supervisor.flight.phase == pilot.supervisor.states.phase
        phases.append(pilot.supervisor.states.phase)

    for request, seconds in (
        (None, 1.5),
        ("arm", 0.1),
        ("take_off", 0.5 if "ramp" in ending else 3),
    ):
        if request:
            getattr(pilot.supervisor, request)()
        pilot.run(seconds, check)
    if ending == "hand over":
        pilot.mute("allocator")
    else:
        getattr(pilot.supervisor, ending.split()[0])()
    pilot.run(0.2 if ending == "hand over" else 7.0, check)
    assert (FlightPhase.SPOOLING_DOWN in phases) == ending.startswith("land")
    assert phases[-1] == (
        FlightPhase.HANDED_OVER if ending == "hand over" else FlightPhase.MOTORS_OFF
    )
    assert pilot.supervisor.mode != Mode.FLYING


def test_an_event_that_only_lands_does_not_hide_one_that_cuts_during_the_last_ramp():
    pilot = flying().send("actuator/alarm", Alarm(Response.LAND, "the battery is low"))
    while pilot.supervisor.states.phase != FlightPhase.SPOOLING_DOWN:
        pilot.run(0.01)
    assert pilot.run(0.1)[-1]["flight/state"].thrust_scale > 0.5
    pilot.lose("actuator/ready")  # its row stands below that of the alarm
    flight = pilot.run(0.2)[-1]["flight/state"]
    assert (flight.thrust_scale, "actuator/ready is silent" in flight.reason) == (0.0, True)
