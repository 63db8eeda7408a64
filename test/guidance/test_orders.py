"""Requests that get an answer, with the test as their sender."""

import numpy as np
import pytest
from support import NAN, Cockpit, settings_for

from tingh_control.guidance.orders import Sender
from tingh_control.model.plane import facing
from tingh_control.signals.values import (
    ContactPhase,
    Mode,
    Order,
    Outcome,
    Reference,
    Request,
    Task,
)

WALL = facing((-1.0, 0.0, 0.0))


class Desk(Cockpit):
    """`lost` is the share of messages that are dropped, each way."""

    def __init__(self, lost=0.0, **changes):
        super().__init__(settings_for(**changes))
        self.senders, self.answers, random = [], [], np.random.default_rng(0)
        self.arrives = lambda: random.random() >= lost
        self.loop.bus.listen("order/answer", lambda _, a: self.arrives() and self.answers.append(a))

    @property
    def now(self):
        return self.loop.world.stamp / 1e9

    def give(self, *order, **more):
        def send(order):
            if self.arrives():
                self.loop.bus.send("order", 0, order)

        self.senders.append(Sender(Order(*order, **more), send, self.now))
        return self.senders[-1]

    def attend(self, seconds, until=lambda: False):
        for _ in range(round(100 * seconds)):
            self.run(0.01)
            answers, self.answers = self.answers, []
            for sender in self.senders:
                for answer in answers:
                    sender.hear(answer, self.now)
                sender.tick(self.now)
            if until():
                break

    def result(self, sender):
        self.attend(60.0, lambda: sender.answer.outcome)
        return sender.answer.outcome, sender.answer.message


def at(*positions, attitude=(0.0, 0.0, 0.0, 1.0)):
    times = tuple(10.0 * n for n in range(len(positions)))
    return Request(tuple(Reference(p, attitude) for p in positions), times)


@pytest.fixture
def desk():
    return Desk().take_off()


def test_every_order_is_run_once_over_a_link_that_loses_a_third():
    desk = Desk(lost=0.33)
    forward = at((0.5, 0.0, 0.0))._replace(frame="base_link")
    for order in [(Task.TAKE_OFF,), *[(Task.GO_TO, forward)] * 4, (Task.LAND,)]:
        assert desk.result(desk.give(*order)) == (Outcome.DONE, "")
    assert desk.plant.state.position == pytest.approx((2.0, 0.0, 0.0), abs=0.02)


@pytest.mark.parametrize(
    ("task", "points"),
    [
        (Task.GO_TO, at((20.0, 0.0, 1.0))),
        (Task.FOLLOW, at((0.0, 0.0, 1.0), (5.0, 0.0, 1.0))),
        (Task.CONTACT, at((20.0, 0.0, 1.0), attitude=WALL)),
    ],
)
@pytest.mark.parametrize("how", ["cancel", "silence"])
def test_a_canceled_or_abandoned_order_ends_in_a_hover(desk, task, points, how):
    sender = desk.give(task, points)
    desk.attend(3.0)
    assert sender.answer.outcome == Outcome.RUNNING
    assert sender.answer.position == pytest.approx(desk.plant.state.position, abs=0.15)
    if how == "cancel":
        sender.cancel()
    else:
        desk.run(2.1)
    words = {"cancel": "it was canceled", "silence": "its sender has fallen silent"}[how]
    assert desk.result(sender) == (Outcome.CANCELED, words)
    stopped = desk.plant.state.position
    desk.run(3.0)
    assert desk.supervisor.mode == Mode.FLYING
    assert desk.plant.state.position == pytest.approx(stopped, abs=0.01)


@pytest.mark.parametrize("profile", ["paper", "flight"])
@pytest.mark.parametrize("phase", [ContactPhase.TRANSIT, ContactPhase.ALIGN, ContactPhase.APPROACH])
@pytest.mark.parametrize("how", ["cancel", "silence"])
def test_a_canceled_or_abandoned_contact_hovers_under_every_profile(profile, phase, how):
    desk = Desk(profile=profile).take_off()
    sender = desk.give(
        Task.CONTACT, at((3.5 if phase == ContactPhase.TRANSIT else 1, 0, 1), attitude=WALL)
    )
    desk.attend(30.0, lambda: sender.answer.contact_phase == phase)
    if how == "cancel":
        sender.cancel()
    else:
        desk.run(2.1)
    assert desk.result(sender)[0] == Outcome.CANCELED
    desk.run(1.0)
    assert desk.plant.tip[0] < (3.5 if phase == ContactPhase.TRANSIT else 1) - 0.3
    assert np.linalg.norm(desk.plant.state.velocity) < 0.02


def test_a_later_request_replaces_an_order_and_is_not_canceled_with_it(desk):
    first = desk.give(Task.GO_TO, at((9.0, 0.0, 1.0)))
    desk.attend(1.0)
    second = desk.give(Task.GO_TO, at((0.0, 1.0, 1.0)))
    first.cancel()
    first.tick(desk.now)
    assert desk.result(second) == (Outcome.DONE, "")
    assert desk.plant.state.position == pytest.approx((0.0, 1.0, 1.0), abs=0.01)
    third = desk.give(Task.GO_TO, at((9.0, 0.0, 1.0)))
    desk.loop.bus.send("goal", 0, at((0.0, 0.0, 1.0)))
    assert desk.result(third) == (Outcome.ABORTED, "another request has taken its place")


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (Order(Task.TAKE_OFF), "not waiting on the ground (flying)"),
        (Order(Task.GO_TO), "no points"),
        (Order(Task.GO_TO, at((NAN, 0.0, 1.0))), "not finite"),
        (Order(Task.FOLLOW, at((0.0, 0.0, 99.0))), "geofence"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0)), force=NAN), "force of nan"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0)), hold=-1.0), "hold: -1 is out of range"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0)), speed=NAN), "speed: expected a finite"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0), (2.0, 0.0, -0.3))), "into the floor"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0), (2.5, 1.0, 1.0))), "points[1] is off the wall"),
        (Order(Task.CONTACT, at((2.0, 0.0, 1.0), (2.0, 60.0, 1.0))), "geofence"),
        (
            Order(Task.CONTACT, Request((Reference(), Reference(attitude=facing((0, 1, 0)))), ())),
            "turns by over 35°",
        ),
    ],
)
def test_a_refusal_says_why_and_leaves_the_running_order_alone(desk, order, words):
    running = desk.give(Task.GO_TO, at((0.3, 0.0, 1.0)))
    outcome, message = desk.result(desk.give(*order))
    assert (outcome, words in message) == (Outcome.REFUSED, True), message
    assert desk.result(running) == (Outcome.DONE, "")


def test_a_path_on_its_topic_starts_a_slide_and_its_plan_is_published(desk):
    path = at((2.0, 0.0, 1.0), (2.0, 0.5, 1.0), attitude=WALL)
    desk.loop.bus.send("contact/path", 0, path)
    desk.run(0.1)
    assert desk.last["flight/state"].contact_phase == ContactPhase.TRANSIT
    assert desk.last["contact/plan"].points == path.points


def test_a_real_vehicle_does_not_take_off_long_after_it_was_asked_to():
    desk = Desk()
    desk.supervisor._simulated, read = False, desk.loop.world.read
    desk.lose("wrench/raw")
    outcome, message = desk.result(desk.give(Task.TAKE_OFF))
    assert (outcome, "wrench/filtered is silent" in message) == (Outcome.REFUSED, True)
    assert desk.now < 3.2
    desk.loop.world.read = read
    desk.attend(4.0)
    assert desk.supervisor.mode == Mode.DISARMED


@pytest.mark.parametrize("how", ["refused", "abandoned", "landed"])
def test_a_take_off_that_does_not_happen_leaves_it_disarmed(how):
    desk = Desk()
    desk.lose("actuator/ready")
    sender = desk.give(Task.TAKE_OFF)
    desk.attend(2.0)
    assert desk.supervisor.mode == Mode.ARMED
    if how == "abandoned":
        desk.run(2.1)
    elif how == "landed":
        assert desk.result(desk.give(Task.LAND)) == (Outcome.DONE, "")
    assert desk.result(sender)[0] == (Outcome.REFUSED if how == "refused" else Outcome.CANCELED)
    assert desk.supervisor.mode == Mode.DISARMED


def test_a_landing_goes_on_without_its_sender(desk):
    desk.give(Task.LAND).cancel()
    desk.attend(0.5)
    desk.run(8.0)
    assert desk.supervisor.flight.describe() == "disarmed: landed"


def test_a_sender_gives_up_on_a_supervisor_that_is_gone_or_new(desk):
    sender = desk.give(Task.GO_TO, at((20.0, 0.0, 1.0)))
    desk.attend(0.5)
    desk.supervisor._orders._running.clear()
    assert desk.result(sender) == (Outcome.ABORTED, "the supervisor has been restarted")
    desk.arrives = lambda: False
    assert "has not answered" in desk.result(desk.give(Task.LAND))[1]
