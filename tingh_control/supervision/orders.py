"""Requests that get an answer: the supervisor's side, and the sender's."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from secrets import randbits

from tingh_control.model.vectors import ZERO
from tingh_control.settings.errors import AbortedError, RefusedError
from tingh_control.signals.values import SECOND, Answer, Mode, Order, Outcome, Phase, Task
from tingh_control.supervision.errands import Errand, Vehicle, coming_to_rest, errand

_ANSWER_PERIOD = SECOND // 10
_ABANDONED_AFTER = 2 * SECOND
_KEPT = 32  # orders that may run at once, and last answers that can be repeated
_REPEAT_AFTER, _GIVE_UP_AFTER = 0.5, 10.0  # s


@dataclass
class _Running:
    task: Task
    steps: Errand
    heard_at: int
    answered_at: float = -inf
    progress: float = 0.0
    activity: int = 0
    canceled: str = ""


class Orders:
    """Runs each order's errand. Any message may be lost, so an order may come twice, and is run
    once. One whose sender falls silent is canceled: nobody could stop it any more."""

    def __init__(self, vehicle: Vehicle, send: Callable[[Answer], None]) -> None:
        self._vehicle, self._send = vehicle, send
        self._running: dict[int, _Running] = {}
        self._ended: dict[int, Answer] = {}

    def hear(self, _: int, order: Order) -> None:
        """Take an order, or word of an earlier one."""
        number, now = order.number, self._vehicle.now
        if number in self._ended:
            self._send(self._ended[number])
        elif number in self._running:
            self._running[number].heard_at = now
            if order.task == Task.CANCEL:
                self._cancel(self._running[number], "it was canceled")
        elif order.task == Task.CANCEL:  # and should the order itself come late, it has ended
            self._end(Answer(number, Outcome.CANCELED, "it was canceled"))
        elif order.task == Task.GO_ON:
            self._end(Answer(number, Outcome.ABORTED, "the supervisor has been restarted"))
        elif len(self._running) >= _KEPT and order.task != Task.LAND:
            self._end(Answer(number, Outcome.REFUSED, f"{_KEPT} orders are running already"))
        else:
            for other in self._running.values() if order.task == Task.LAND else ():
                if other.task == Task.TAKE_OFF:  # it may still be waiting to arm
                    self._cancel(other, "a landing was requested")
            self._running[number] = _Running(order.task, errand(self._vehicle, order), now)
            self._advance(number)

    def step(self) -> None:
        """Call this after each state, and while the states are missing."""
        for number, running in list(self._running.items()):
            if self._vehicle.now - running.heard_at > _ABANDONED_AFTER:
                self._cancel(running, "its sender has fallen silent")
            self._advance(number)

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
        outcome, message = Outcome.RUNNING, ""
        try:
            running.progress = max(running.progress, next(running.steps))
        except StopIteration:
            outcome, message = (
                Outcome.CANCELED if running.canceled else Outcome.DONE,
                running.canceled,
            )
        except (RefusedError, AbortedError) as error:
            outcome = Outcome.REFUSED if isinstance(error, RefusedError) else Outcome.ABORTED
            message = str(error)
        running.activity = running.activity or vehicle.navigator.activity
        if not outcome and 0 <= vehicle.now - running.answered_at < _ANSWER_PERIOD:
            return
        running.answered_at, task = vehicle.now, vehicle.navigator.task
        answer = Answer(
            number,
            outcome,
            message,
            1.0 if outcome == Outcome.DONE else running.progress,
            vehicle.state.position if vehicle.state else ZERO,
            *((task.phase, task.felt) if task else (Phase.NONE, 0.0)),
        )
        if outcome:
            del self._running[number]
        (self._end if outcome else self._send)(answer)

    def _end(self, answer: Answer) -> None:
        self._ended[answer.number] = answer
        if len(self._ended) > _KEPT:
            del self._ended[next(iter(self._ended))]
        self._send(answer)


class Sender:
    """Sees one order through. Times are in seconds, on any clock."""

    def __init__(self, order: Order, send: Callable[[Order], None], now: float) -> None:
        self._next, self._send = order._replace(number=randbits(32)), send
        self._sent_at, self._heard_at = -inf, now
        self.answer = Answer(self._next.number, Outcome.RUNNING)
        """The last one."""
        self.tick(now)

    def hear(self, answer: Answer, now: float) -> bool:
        """Take any order's answer, and tell whether it is news of this one."""
        if answer.number != self.answer.number or self.answer.outcome:
            return False
        self.answer, self._heard_at = answer, now
        if self._next.task != Task.CANCEL:
            self._next = Order(Task.GO_ON, number=answer.number)
        self._sent_at = -inf  # by the answers' pace, which in lockstep may outrun our clock
        return True

    def cancel(self) -> None:
        """Ask for the vehicle to stop and hover."""
        if self._next.task != Task.CANCEL:
            self._next, self._sent_at = Order(Task.CANCEL, number=self.answer.number), -inf

    def tick(self, now: float) -> None:
        """Call this often, until the answer has an outcome."""
        if self.answer.outcome:
            return
        if now - self._heard_at > _GIVE_UP_AFTER:
            words = f"the supervisor has not answered for {_GIVE_UP_AFTER:g} s"
            self.answer = self.answer._replace(outcome=Outcome.ABORTED, message=words)
        elif now - self._sent_at >= _REPEAT_AFTER:
            self._sent_at = now
            self._send(self._next)
