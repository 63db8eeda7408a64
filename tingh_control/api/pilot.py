"""A flight as a script."""

import atexit
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from tingh_control.api.arguments import (
    Name,
    Parameters,
    array,
    checked,
    number,
    run_options,
    vector,
)
from tingh_control.api.links import DirectLink, Link
from tingh_control.bags.configuration import names_of
from tingh_control.guidance.orders import Sender
from tingh_control.launching.runner import why_no_ros
from tingh_control.model.airframe import Array
from tingh_control.model.euler import from_euler, to_euler
from tingh_control.model.plane import facing
from tingh_control.model.vectors import norm
from tingh_control.settings.errors import AbortedError, RefusedError, TinghError
from tingh_control.settings.loading import PARAMETERS
from tingh_control.settings.scenario import LONGEST
from tingh_control.signals.codecs import MAX_POINTS
from tingh_control.signals.values import Mode, Order, Outcome, Reference, Request, Task
from tingh_control.sim.direct import read_experiment


class Pilot:
    """Make one with `simulated` or `connect`, in a `with` block. Positions are in the world frame.

    A call returns when its work is done. It raises `RefusedError` if the vehicle will not begin,
    and `AbortedError` if it cannot finish. An exception that leaves the block, or Ctrl-C, lands
    the vehicle. So does the block's end, if this pilot took it off. If the script is killed, the
    vehicle stops within seconds, and hovers.
    """

    def __init__(self, link: Link) -> None:
        self._open_link: Link | None = link
        self._has_taken_off = False

    @classmethod
    def simulated(
        cls,
        vehicle: Name = "paper",
        profile: Name = "flight",
        *,
        scenario: Name = "free",
        seed: int = 0,
        physics: str = "builtin",
        record: Name | None = None,
        parameters: Parameters = None,
    ) -> "Pilot":
        """Fly in this process, as fast as it can, and without ROS.

        The scenario gives the wall, the wind and the faults; its own plan is not flown. `record`
        names a new folder for a bag. Time passes only during a call.
        """
        options = run_options(
            "Pilot.simulated",
            parameters,
            vehicle=vehicle,
            profile=profile,
            scenario=scenario,
            seed=seed,
            physics=physics,
            record=record,
        )
        return cls(DirectLink(read_experiment(options), options.record, names_of(options)))

    @classmethod
    def connect(cls, namespace: str = "", *, timeout: float = 30.0) -> "Pilot":
        """Fly the running nodes of a vehicle or a simulation, in this shell's ROS domain."""
        timeout = number("timeout", timeout, 0.0, LONGEST, "s")
        if cause := why_no_ros():
            raise TinghError(f"Pilot.connect: {cause}")
        pilot = cls(import_module("tingh_control.ros.pilot_link").RosLink(str(namespace), timeout))
        atexit.register(pilot._at_exit)
        return pilot

    @property
    def position(self) -> Array:
        """The estimate, in m."""
        return np.array(self._link.state().position)

    @property
    def yaw(self) -> float:
        """The estimated heading, in rad."""
        return to_euler(self._link.state().attitude)[2]

    def takeoff(self, height: float | None = None) -> None:
        """Arm, and climb by `height` or else by `supervisor.takeoff_height`."""
        order = Order(
            Task.TAKE_OFF, height=_optional("height", height, "supervisor.takeoff_height")
        )
        before, self._has_taken_off = self._has_taken_off, True
        try:
            self._order("takeoff", order)
        except RefusedError:
            self._has_taken_off = before
            raise

    def go_to(self, position: ArrayLike, yaw: float | None = None) -> None:
        """Fly straight to a position, and come to rest. Without a yaw the heading is kept."""
        heading = from_euler((0.0, 0.0, 0.0 if yaw is None else float(array("yaw", yaw, ()))))
        goal = Request((Reference(vector("position", position), heading),))
        self._order("go_to", Order(Task.GO_TO, goal, yaw is None))

    def follow(self, times: ArrayLike, positions: ArrayLike, yaw: ArrayLike | None = None) -> None:
        """Fly a spline through n × 3 positions, at rising times in seconds from now.

        The vehicle goes to the first position first. `yaw` is one heading, or one for each.
        """
        points = _points("positions", positions)
        moments = array("times", times, (len(points),))
        yaws = array("yaw", 0.0 if yaw is None else yaw, (), moments.shape) + 0.0 * moments
        poses = (
            Reference((p[0], p[1], p[2]), from_euler((0.0, 0.0, y)))
            for p, y in zip(points, yaws.tolist())
        )
        path = Request(tuple(poses), tuple(moments.tolist()))
        self._order("follow", Order(Task.FOLLOW, path, yaw is None))

    def touch(
        self,
        point: ArrayLike,
        normal: ArrayLike,
        force: float | None = None,
        hold: float | None = None,
    ) -> None:
        """Press the tool on a point for `hold` seconds, and back away. `normal` is out of the wall.

        The defaults are `contact.force` and `contact.hold`.
        """
        order = _contact([list(vector("point", point))], normal, force)
        self._order("touch", order._replace(hold=_optional("hold", hold, "contact.hold")))

    def slide(
        self,
        points: ArrayLike,
        normal: ArrayLike,
        force: float | None = None,
        speed: float | None = None,
    ) -> None:
        """Press the tool along straight lines through n × 3 points of a wall, and back away.

        The defaults are `contact.force` and `contact.slide_speed`.
        """
        order = _contact(_points("points", points), normal, force)
        self._order("slide", order._replace(speed=_optional("speed", speed, "contact.slide_speed")))

    def wait(self, seconds: float) -> None:
        """Let time pass. Unlike `time.sleep`, this runs a simulation, and raises on a failsafe."""
        link = self._link
        until = link.now() + number("seconds", seconds, 0.0, LONGEST, "s")
        with self._attending() as interrupt:
            while link.now() < until:
                interrupt()
                link.step()
                if link.flight.mode >= Mode.FAILSAFE:
                    raise AbortedError(f"wait: {link.flight.describe()}")

    def land(self) -> None:
        """Descend where it is, and disarm."""
        self._has_taken_off = False
        self._order("land", Order(Task.LAND))

    def close(self) -> None:
        """Land, if this pilot took the vehicle off, and end the link."""
        self._finish(False)

    def __enter__(self) -> "Pilot":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, *_: object
    ) -> None:
        self._finish(error is not None and not (isinstance(error, SystemExit) and not error.code))

    @property
    def _link(self) -> Link:
        if self._open_link is None:
            raise TinghError("this pilot is closed; make a new one")
        return self._open_link

    def _at_exit(self) -> None:
        self._finish(hasattr(sys, "last_value") and not hasattr(sys, "ps1"))

    def _finish(self, has_failed: bool) -> None:
        if self._open_link is None:
            return
        try:
            if has_failed:
                self._land_after_failure()
            elif self._has_taken_off:
                self.land()
        finally:
            atexit.unregister(self._at_exit)
            link, self._open_link = self._link, None
            link.close()

    def _land_after_failure(self) -> None:
        """What went wrong first is what the script's user must see."""
        try:
            self.land()
        except TinghError as error:
            if self._link.flight.is_in_control:
                warnings.warn(f"the vehicle may still be flying: {error}", RuntimeWarning, 2)

    def _order(self, name: str, order: Order) -> None:
        link = self._link
        with self._attending(lands=order.task != Task.LAND) as interrupt:
            sender = Sender(order, link.send, link.now())
            while not sender.answer.outcome:
                answers = link.step()
                for answer in answers:
                    sender.hear(answer, link.now())
                sender.tick(link.now())
                if answers or order.task != Task.LAND:  # a second Ctrl-C waits until it is heard
                    interrupt()
        if sender.answer.outcome != Outcome.DONE:
            kind = RefusedError if sender.answer.outcome == Outcome.REFUSED else AbortedError
            raise kind(f"{name}: {sender.answer.message}")

    @contextmanager
    def _attending(self, lands: bool = True) -> Iterator[Callable[[], None]]:
        """Land on Ctrl-C, also where no `with` block would, as in a notebook."""
        try:
            with _deferred_interrupt() as interrupt:
                yield interrupt
        except KeyboardInterrupt:
            if lands:
                self._land_after_failure()
            raise


@contextmanager
def _deferred_interrupt() -> Iterator[Callable[[], None]]:
    """Give a function that raises for a Ctrl-C, so that none tears a step of a simulation apart."""
    heard: list[int] = []

    def interrupt() -> None:
        if heard:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupt
        return
    signal.signal(signal.SIGINT, lambda received, _: heard.append(received))
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt()


def _optional(name: str, value: float | None, key: str) -> float:
    return 0.0 if value is None else float(checked(name, value, PARAMETERS[key]))


def _points(name: str, given: ArrayLike) -> list[list[float]]:
    points = array(name, given, (-1, 3))
    if not 2 <= len(points) <= MAX_POINTS:
        raise TinghError(f"{name}: give 2 to {MAX_POINTS} points, not {len(points)}")
    return list(points.tolist())


def _contact(points: list[list[float]], normal: ArrayLike, force: float | None) -> Order:
    if norm(out := vector("normal", normal)) < 1e-6:
        raise TinghError("normal: it has no direction; point it out of the wall")
    poses = tuple(Reference((x, y, z), facing(out)) for x, y, z in points)
    return Order(Task.CONTACT, Request(poses, ()), force=_optional("force", force, "contact.force"))
