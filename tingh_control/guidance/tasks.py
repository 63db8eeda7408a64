"""What each kind of order does, from its start to its end.

Each task is a generator of `Steps`, which is advanced with each state. It yields its progress from
0 to 1, returns when it is done, and raises `RefusedError` or `AbortedError` otherwise.
"""

from collections.abc import Callable
from contextlib import suppress
from math import dist
from typing import Protocol

from tingh_control.guidance.navigator import Navigator
from tingh_control.guidance.requests import Requests, Steps
from tingh_control.model.vectors import norm
from tingh_control.settings.errors import AbortedError, RefusedError
from tingh_control.signals.timing import Timer
from tingh_control.signals.values import (
    ORDINARY_CAUSES,
    REPLACED,
    SECOND,
    Compliance,
    Flight,
    Mode,
    Order,
    Progress,
    Response,
    State,
    Task,
)

_ARMING_TIME = 2 * SECOND  # ns: it must not arm long after it was asked to, as when it is set down
_SIMULATED_ARMING_TIME = 30 * SECOND  # ns: a simulated one must wait for its autopilot to boot
_READYING_TIME = 6 * SECOND  # ns: a little longer than the PX4 bridge tries to arm for
_DISARMING_TIME = 2 * SECOND  # ns for the hardware to confirm that the motors are off
_SETTLING_TIME = 5 * SECOND  # ns for the vehicle to catch up with its reference, even in gusts
_ARRIVED = 0.002  # m: the reference nears its target ever more slowly, and this is near enough
_OLDEST = 0.1  # s: a streamed point whose stamp is further off has none on the states' clock
_NEAR, _SLOW = 0.05, 0.1  # m and m/s: a vehicle that hovers in wind stays within these


class Vehicle(Protocol):
    """The supervisor, as its tasks see it."""

    now: int
    state: State | None
    navigator: Navigator
    requests: Requests

    @property
    def flight(self) -> Flight: ...
    def arm(self) -> None: ...
    def disarm(self) -> str: ...
    def take_off(self, height: float = 0.0) -> None: ...
    def land(self) -> None: ...


def steps_of(vehicle: Vehicle, stamp: int, order: Order) -> Steps:
    """Return the steps of an order. Nothing happens until they are advanced."""
    if order.task == Task.TAKE_OFF:
        return _take_off(vehicle, order.height)
    return _land(vehicle) if order.task == Task.LAND else _fly(vehicle, stamp, order)


def coming_to_rest(vehicle: Vehicle) -> Steps:
    """Wait until a contact is let go and the reference stands still, or the flight ends."""
    navigator = vehicle.navigator
    while vehicle.flight.mode in (Mode.TAKING_OFF, Mode.FLYING):
        if not navigator.task and navigator.guidance.distance_left < _ARRIVED:
            return
        yield 0.0


def _take_off(vehicle: Vehicle, height: float) -> Steps:
    flight, has_armed = vehicle.flight, False
    if flight.mode > Mode.ARMED:
        raise RefusedError(f"the vehicle is not waiting on the ground ({flight.describe()})")
    try:
        if flight.mode == Mode.DISARMED:
            patience = _SIMULATED_ARMING_TIME if flight.simulated else _ARMING_TIME
            yield from _trying(vehicle, vehicle.arm, patience)
            has_armed = True
        yield from _trying(vehicle, lambda: vehicle.take_off(height), _READYING_TIME)
    finally:
        if has_armed and vehicle.flight.mode == Mode.ARMED:
            with suppress(RefusedError):  # the flight state says so, if the hardware is not heard
                vehicle.disarm()
    yield from _while_ours(vehicle, _arrival(vehicle))


def _trying(vehicle: Vehicle, action: Callable[[], None], patience: float) -> Steps:
    """Repeat an action until it is no longer refused, for at most `patience` nanoseconds."""
    mode, timer = vehicle.flight.mode, Timer(patience, vehicle.now)
    while True:
        try:
            return action()
        except RefusedError:
            if timer.has_run_out_at(vehicle.now):
                raise
        yield 0.0
        if vehicle.flight.mode != mode:
            raise AbortedError(vehicle.flight.describe())


def _land(vehicle: Vehicle) -> Steps:
    if vehicle.flight.mode == Mode.ARMED and vehicle.flight.is_in_control:
        vehicle.disarm()
    elif vehicle.flight.mode in (Mode.TAKING_OFF, Mode.FLYING):
        vehicle.land()
    while vehicle.flight.is_in_control:
        yield 0.0
    timer = Timer(_DISARMING_TIME, vehicle.now)
    while vehicle.flight.response == Response.CUT_MOTORS and not timer.has_run_out_at(vehicle.now):
        yield 0.0
    if vehicle.flight.response or vehicle.flight.cause not in ORDINARY_CAUSES:
        raise AbortedError(vehicle.flight.describe())


def track(vehicle: Vehicle, stamp: int, order: Order) -> None:
    """Take a point of a script's stream. It has no steps, since nobody waits for it."""
    age = (vehicle.requests.stamp - stamp) / SECOND
    point = vehicle.requests.in_world(order.request, order.keeps_heading)[0]
    vehicle.navigator.track(order.request.times[0], point, age if abs(age) < _OLDEST else 0.0)


def _fly(vehicle: Vehicle, stamp: int, order: Order) -> Steps:
    requests, request = vehicle.requests, order.request
    if order.task == Task.COMPLY:  # it has no end, and so is done at once
        first = requests.in_world(request)[0]
        requests.comply(Compliance(first.position, first.velocity, first.acceleration))
        return
    if order.task == Task.GO_TO:
        vehicle.navigator.go_to(requests.in_world(request, order.keeps_heading)[0])
    elif order.task == Task.FOLLOW:
        yield from requests.follow_path(stamp, request, keeps_heading=order.keeps_heading)
    else:
        yield from requests.touch(request, order.force, order.hold, order.speed)
    yield from _while_ours(vehicle, _arrival(vehicle))


def _while_ours(vehicle: Vehicle, steps: Steps) -> Steps:
    """Pass steps on, and abort if the flight ends or another request takes their place."""
    activity = vehicle.navigator.activity
    while True:
        flight = vehicle.flight
        if flight.mode not in (Mode.TAKING_OFF, Mode.FLYING):
            raise AbortedError(flight.describe())
        if vehicle.navigator.activity != activity:
            raise AbortedError(REPLACED)
        if vehicle.navigator.progress == Progress.ABORTED:
            raise AbortedError(vehicle.navigator.reason)
        if (progress := next(steps, None)) is None:
            return
        yield progress


def _arrival(vehicle: Vehicle) -> Steps:
    """Wait for the navigator, then for the reference, and then for the vehicle."""
    navigator, guidance, progress = vehicle.navigator, vehicle.navigator.guidance, 0.0
    whole = guidance.distance_left + _ARRIVED
    while navigator.progress == Progress.RUNNING:
        yield (progress := max(progress, navigator.share_done))
    while (
        navigator.holding or guidance.distance_left > _ARRIVED or vehicle.flight.mode != Mode.FLYING
    ):
        if not navigator.holding:
            progress = max(progress, 1.0 - guidance.distance_left / whole)
        yield progress
    timer = Timer(_SETTLING_TIME, vehicle.now)
    while state := vehicle.state:
        miss = dist(state.position, guidance.position.value)
        if miss < _NEAR and norm(state.velocity) < _SLOW:
            return
        if timer.has_run_out_at(vehicle.now):
            raise AbortedError(f"the vehicle does not come to rest; it is {miss:.2f} m off")
        yield progress
