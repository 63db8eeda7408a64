"""Requests that get an answer: the supervisor's side, and the sender's."""

from collections.abc import Callable
from dataclasses import dataclass
from secrets import randbits

from tingh_control.guidance.requests import Steps
from tingh_control.guidance.tasks import Vehicle, coming_to_rest, steps_of, track
from tingh_control.model.vectors import ZERO
from tingh_control.settings.errors import AbortedError, RefusedError
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import SECOND, Answer, ContactPhase, Mode, Order, Outcome, Task

_ANSWER_PERIOD = SECOND // 10 - 1  # ns: ten answers a second are enough for a progress bar
_ABANDONED_AFTER = 2 * SECOND  # ns: the sender has then left twenty answers unacknowledged
_KEPT = 32  # orders that may run at once, and last answers that can be repeated: it bounds memory
_REPEAT_AFTER = 0.5  # s without an answer: the order or the answer has been lost
_GIVE_UP_AFTER = 10.0  # s: longer than two nodes take to discover each other


@dataclass
class _Running:
    """An order that is under way."""

    task: Task
    steps: Steps
    since_heard: Timer
    since_answered: Timer
    progress: float = 0.0
    activity: int = 0
    canceled: str = ""


class Orders:
    """Runs each order's task, and answers with how it stands.

    Any message may be lost, so an order may come twice, and is run once. One whose sender falls
    silent is canceled, since nobody could stop it any more.
    """

    def __init__(self, vehicle: Vehicle, send: Callable[[Answer], None]) -> None:
        self._vehicle, self._send = vehicle, send
        self._running: dict[int, _Running] = {}
        self._ended: dict[int, Answer] = {}

    def hear(self, stamp: int, order: Order) -> None:
        """Take an order, or word of an earlier one."""
        number, now = order.number, self._vehicle.now
        if order.task == Task.STREAM:
            self._track(stamp, order)
        elif number in self._ended:
            self._send(self._ended[number])
        elif number in self._running:
            self._running[number].since_heard.restart(now)
            if order.task == Task.CANCEL:
                self._cancel(self._running[number], "it was canceled")
        elif order.task == Task.CANCEL:  # and should the order itself come late, it has ended
            self._end(Answer(number, Outcome.CANCELED, "it was canceled"))
        elif order.task == Task.GO_ON:
            self._end(Answer(number, Outcome.ABORTED, "the supervisor has been restarted"))
        elif len(self._running) >= _KEPT and order.task != Task.LAND:
            self._end(Answer(number, Outcome.REFUSED, f"{_KEPT} orders are running already"))
        else:
            for other in self._running.values():  # a take-off may still be waiting to arm
                if order.task == Task.LAND and other.task == Task.TAKE_OFF:
                    self._cancel(other, "a landing was requested")
            timers = Timer(_ABANDONED_AFTER, now), Timer(_ANSWER_PERIOD, NEVER)
            steps = steps_of(self._vehicle, stamp, order)
            self._running[number] = _Running(order.task, steps, *timers)
            self._advance(number)

    def step(self) -> None:
        """Call this after each state, and while the states are missing."""
        for number, running in list(self._running.items()):
            if running.since_heard.has_run_out_at(self._vehicle.now):
                self._cancel(running, "its sender has fallen silent")
            self._advance(number)

    def _track(self, stamp: int, order: Order) -> None:
        try:
            track(self._vehicle, stamp, order)
        except RefusedError as error:
            self._send(Answer(order.number, Outcome.REFUSED, str(error)))

    def _cancel(self, running: _Running, reason: str) -> None:
        """A landing goes on, and so does a climb that has begun."""
        vehicle = self._vehicle
        if running.canceled or running.task == Task.LAND:
            return
        is_ours = running.activity == vehicle.navigator.activity and running.task != Task.TAKE_OFF
        if is_ours and vehicle.flight.mode == Mode.FLYING:
            vehicle.navigator.cancel(reason)
        running.steps.close()
        running.steps, running.canceled = coming_to_rest(vehicle), reason

    def _advance(self, number: int) -> None:
        running, vehicle = self._running[number], self._vehicle
        outcome, message, activity = Outcome.RUNNING, "", vehicle.navigator.activity
        try:
            running.progress = max(running.progress, next(running.steps))
        except StopIteration:
            outcome = Outcome.CANCELED if running.canceled else Outcome.DONE
            message = running.canceled
        except (RefusedError, AbortedError) as error:
            outcome = Outcome.REFUSED if isinstance(error, RefusedError) else Outcome.ABORTED
            message = str(error)
        if vehicle.navigator.activity != activity:  # so this step has started it
            running.activity = vehicle.navigator.activity
        if not (outcome or running.since_answered.has_run_out_at(vehicle.now)):
            return
        running.since_answered.restart(vehicle.now)
        task = vehicle.navigator.task
        answer = Answer(
            number,
            outcome,
            message,
            1.0 if outcome == Outcome.DONE else running.progress,
            vehicle.state.position if vehicle.state else ZERO,
            *((task.phase, task.touch.normal_force) if task else (ContactPhase.NONE, 0.0)),
        )
        if outcome:
            del self._running[number]
            self._end(answer)
        else:
            self._send(answer)

    def _end(self, answer: Answer) -> None:
        self._ended[answer.number] = answer
        if len(self._ended) > _KEPT:
            del self._ended[next(iter(self._ended))]
        self._send(answer)


class Sender:
    """Sends one order, and repeats it until it is answered. Times are seconds on any clock."""

    def __init__(self, order: Order, send: Callable[[Order], None], now: float) -> None:
        self._next, self._send = order._replace(number=randbits(32)), send
        self._repeat, self._silence = Timer(_REPEAT_AFTER, NEVER), Timer(_GIVE_UP_AFTER, now)
        self.answer = Answer(self._next.number, Outcome.RUNNING)
        """The last answer that was heard."""
        self.tick(now)

    def hear(self, answer: Answer, now: float) -> bool:
        """Take any order's answer, and tell whether it is news of this one."""
        if answer.number != self.answer.number or self.answer.outcome:
            return False
        self.answer = answer
        self._silence.restart(now)
        if self._next.task != Task.CANCEL:
            self._next = Order(Task.GO_ON, number=answer.number)
        self._repeat.restart(NEVER)  # acknowledge each answer: in lockstep they outrun our clock
        return True

    def cancel(self) -> None:
        """Ask for the vehicle to stop and hover."""
        if self._next.task != Task.CANCEL:
            self._next = Order(Task.CANCEL, number=self.answer.number)
            self._repeat.restart(NEVER)

    def tick(self, now: float) -> None:
        """Call this often, until the answer has an outcome."""
        if self.answer.outcome:
            return
        if self._silence.has_run_out_at(now):
            message = f"the supervisor has not answered for {_GIVE_UP_AFTER:g} s"
            self.answer = self.answer._replace(outcome=Outcome.ABORTED, message=message)
        elif self._repeat.has_run_out_at(now):
            self._repeat.restart(now)
            self._send(self._next)
