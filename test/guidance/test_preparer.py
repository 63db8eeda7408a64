"""Requests that are prepared beside the control loop. The test decides when each is ready."""

from concurrent.futures import Executor, Future

import pytest
from support import Cockpit, settings_for

from tingh_control.model.plane import facing
from tingh_control.signals import topics
from tingh_control.signals.values import Mode, Order, Outcome, Reference, Request, Task

TOUCH = Request((Reference((1.5, 0.0, 1.0), facing((-1.0, 0.0, 0.0))),))


class Worker(Executor):
    def __init__(self):
        self.jobs = []

    def submit(self, work):
        self.jobs.append((Future(), work))
        return self.jobs[-1][0]

    def begin(self):
        return self.jobs[0][0].set_running_or_notify_cancel()

    def finish(self):
        future, work = self.jobs[0]
        if future.running() or self.begin():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
        del self.jobs[0]


class Busy(Cockpit):
    def __init__(self):
        super().__init__(settings_for("lab"))
        self.worker = self.supervisor.requests.preparer.executor = Worker()
        self.answers = []
        self.loop.bus.listen(topics.ANSWER, lambda _, answer: self.answers.append(answer))
        self.take_off()

    def send(self, topic, value):
        self.loop.bus.send(topic, 0, value)

    def y_after(self, seconds):
        return round(self.run(seconds)[-1][topics.REFERENCE].position[1], 1)


def line_to(y, seconds=3.0):
    return Request((Reference((0.0, 0.0, 1.0)), Reference((0.0, y, 1.0))), (0.0, seconds))


@pytest.fixture
def busy():
    return Busy()


def test_the_reference_goes_on_meanwhile_and_the_path_is_flown_once_it_is_ready(busy):
    busy.send(topics.STREAM, line_to(1.0))
    assert (busy.y_after(4.0), busy.supervisor.mode) == (0.0, Mode.FLYING)
    busy.worker.finish()
    assert busy.y_after(4.0) == 1.0


@pytest.mark.parametrize(
    ("meanwhile", "y"),
    [
        (lambda busy: busy.send(topics.GOAL, Request((Reference((0.0, -0.5, 1.0)),))), -0.5),
        (lambda busy: busy.supervisor.hold(), 0.0),
        (lambda busy: busy.supervisor.land(), 0.0),
        (lambda busy: busy.send(topics.GOAL, Request((Reference((0.0, 99.0, 1.0)),))), 1.0),
    ],
    ids=["goal", "hold", "land", "refused goal"],
)
def test_a_later_request_takes_its_place_unless_that_is_refused(busy, meanwhile, y):
    busy.send(topics.STREAM, line_to(1.0))
    meanwhile(busy)
    busy.worker.finish()
    assert busy.y_after(4.0) == y


def test_a_planner_that_is_faster_than_the_worker_is_followed_and_its_last_path_wins(busy):
    busy.send(topics.STREAM, line_to(1.0))
    busy.worker.begin()
    for y in (0.3, -1.0):
        busy.send(topics.STREAM, line_to(y))
    busy.worker.finish()
    assert busy.y_after(1.0) > 0.1
    assert [future.cancelled() for future, _ in busy.worker.jobs] == [True, False]
    busy.worker.finish()
    busy.worker.finish()
    assert busy.y_after(8.0) == -1.0


def test_an_order_that_is_overtaken_within_one_period_does_not_start_last(busy):
    busy.send(topics.ORDER, Order(Task.FOLLOW, line_to(1.0), number=7))
    busy.worker.begin()
    busy.send(topics.STREAM, line_to(-1.0))
    busy.worker.finish()
    busy.worker.finish()
    assert (busy.y_after(4.0), busy.answers[-1].outcome) == (-1.0, Outcome.ABORTED)


def test_a_refusal_is_told_once_it_is_known(busy):
    busy.send(topics.STREAM, line_to(1.0, 0.2))
    busy.worker.finish()
    busy.run(0.02)
    assert busy.answers[-1].message.startswith("reference/stream: at 0.")


@pytest.mark.parametrize("has_started", [False, True])
def test_a_canceled_order_stops_its_own_path_and_no_other_request(busy, has_started):
    busy.send(topics.GOAL, Request((Reference((0.0, 0.5, 1.0)),)))
    busy.send(topics.ORDER, Order(Task.FOLLOW, line_to(-1.0), number=7))
    if has_started:
        busy.worker.finish()
    busy.run(0.03)
    busy.send(topics.ORDER, Order(Task.CANCEL, number=7))
    assert busy.y_after(4.0) == (0.0 if has_started else 0.5)
    assert busy.answers[-1].outcome == Outcome.CANCELED


def test_a_force_that_is_set_after_a_contact_was_prepared_is_pressed(busy):
    busy.send(topics.CONTACT_GOAL, TOUCH)
    busy.worker.finish()
    busy.send(topics.CONTACT_FORCE, 3.0)
    busy.run(0.02)
    assert busy.navigator().task.wanted_force == 3.0
