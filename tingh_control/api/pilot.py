"""A flight as a script."""

import atexit
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from secrets import randbits

import numpy as np
from numpy.typing import ArrayLike

from tingh_control.api import pilot_orders as orders
from tingh_control.api.arguments import (
    Name,
    Parameters,
    Scenario,
    name_or_tree,
    number,
    run_options,
)
from tingh_control.api.interrupts import deferred_interrupt
from tingh_control.api.links import NEWS, READINGS, DirectLink, Link
from tingh_control.api.own_code import Controller, Selector, with_own_code
from tingh_control.bags.configuration import names_of
from tingh_control.guidance.orders import Sender
from tingh_control.launching.runner import why_no_ros
from tingh_control.model.airframe import Array
from tingh_control.model.euler import to_euler
from tingh_control.model.rotations import rotate
from tingh_control.model.vectors import force_of
from tingh_control.settings.errors import AbortedError, RefusedError, TinghError
from tingh_control.settings.scenario import LONGEST
from tingh_control.signals import topics
from tingh_control.signals.values import (
    Answer,
    ContactPhase,
    ContactResult,
    Mode,
    Order,
    Outcome,
    Progress,
    Task,
)
from tingh_control.sim.direct import read_experiment

# A pilot flies no plan, so a scenario that is a dict may leave these out.
_NO_PLAN = {"duration": LONGEST, "reference": {"times": [0.0], "positions": [[0.0, 0.0, 0.0]]}}
_SCRIPT_NODE = "tingh_control.ros.script_node"  # it needs ROS, so only `connect` imports it
_ROUNDING = 1e-6  # s, so that a wait of whole periods ends with the last of them


class Pilot:
    """Make one with `simulated` or `connect`, in a `with` block. Positions are in the world frame.

    A call returns when its work is done. It raises `RefusedError` if the vehicle will not begin,
    and `AbortedError` if it cannot finish. An exception that leaves the block, or Ctrl-C, lands
    the vehicle. So does the block's end, if this pilot took it off. If the script is killed, the
    vehicle stops within seconds, and hovers.
    """

    def __init__(self, link: Link) -> None:
        self._open_link: Link | None = link
        self._has_taken_off = self._was_yielding = False
        self._started, self._stream_number = link.time()[0], randbits(32)
        self._stream_refusal, self._warned = "", set[str]()
        self._contact = ContactResult(0.0, 0.0, 0.0)

    @classmethod
    def simulated(
        cls,
        vehicle: Name = "paper",
        profile: Name = "flight",
        *,
        scenario: Scenario = "free",
        seed: int = 0,
        physics: str = "builtin",
        record: Name | None = None,
        selector: Selector | None = None,
        controller: Controller | None = None,
        parameters: Parameters = None,
    ) -> "Pilot":
        """Fly in this process, as fast as it can, and without ROS.

        The scenario gives the wall, the wind and the faults; its own plan is not flown. `record`
        names a new folder for a bag. Time passes only during a call that waits.
        """
        name, tree = name_or_tree(scenario)
        options = run_options(
            "Pilot.simulated",
            parameters,
            vehicle=vehicle,
            profile=profile,
            scenario=name,
            seed=seed,
            physics=physics,
            record=record,
        )
        if tree is not None:
            given = {str(key).partition(".")[0] for key in tree}
            tree = {key: value for key, value in _NO_PLAN.items() if key not in given} | {**tree}
        experiment = with_own_code(read_experiment(options, tree), selector, controller)
        return cls(DirectLink(experiment, options.record, names_of(options)))

    @classmethod
    def connect(cls, namespace: str = "", *, timeout: float = 30.0) -> "Pilot":
        """Fly the running nodes of a vehicle or a simulation, in this shell's ROS domain."""
        timeout = number("timeout", timeout, 0.0, LONGEST, "s")
        if cause := why_no_ros():
            raise TinghError(f"Pilot.connect: {cause}")
        link = import_module("tingh_control.ros.pilot_link").RosLink
        pilot = cls(link(str(namespace), timeout, NEWS, READINGS))
        atexit.register(pilot._at_exit)
        return pilot

    @property
    def time(self) -> float:
        """Seconds since this pilot was made. In a simulation they are simulated seconds."""
        return self._link.time()[0] - self._started

    @property
    def position(self) -> Array:
        """The estimate, in m."""
        return np.array(self._link.state().position)

    @property
    def velocity(self) -> Array:
        """The estimate, in m/s."""
        return np.array(self._link.state().velocity)

    @property
    def attitude(self) -> Array:
        """The estimate, as a quaternion x, y, z, w."""
        return np.array(self._link.state().attitude)

    @property
    def yaw(self) -> float:
        """The estimated heading, in rad."""
        return to_euler(self._link.state().attitude)[2]

    @property
    def external_force(self) -> Array:
        """What pushes the vehicle, in N, from the force sensor or else from the observer."""
        force = force_of(self._link.reading(topics.FILTERED))
        return np.array(rotate(self._link.state().attitude, force))

    @property
    def cant_angle(self) -> float:
        """As it is commanded, in rad."""
        return float(self._link.reading(topics.COMMAND).cant_angle)

    def takeoff(self, height: float | None = None) -> None:
        """Arm, and climb by `height` or else by `supervisor.takeoff_height`."""
        order = orders.take_off(height)
        before, self._has_taken_off = self._has_taken_off, True
        try:
            self._order("takeoff", order)
        except RefusedError:
            self._has_taken_off = before
            raise

    def go_to(
        self, position: ArrayLike, yaw: float | None = None, roll: float = 0.0, pitch: float = 0.0
    ) -> None:
        """Fly straight to a pose, and come to rest. Without a yaw the heading is kept.

        The attitude is Rz(yaw) Ry(pitch) Rx(roll). One that the polytopes cannot hold is refused.
        """
        self._order("go_to", orders.go_to(position, yaw, roll, pitch))

    def follow(
        self,
        times: ArrayLike,
        positions: ArrayLike,
        yaw: ArrayLike | None = None,
        roll: ArrayLike = 0.0,
        pitch: ArrayLike = 0.0,
    ) -> None:
        """Fly a curve through n × 3 positions, at rising times in seconds from now.

        The vehicle goes to the first position first, and pauses between two that are equal. Each
        angle is one number, or one for each position.
        """
        self._order("follow", orders.follow(times, positions, yaw, roll, pitch))

    def stream(
        self,
        position: ArrayLike,
        velocity: ArrayLike | None = None,
        acceleration: ArrayLike | None = None,
        yaw: float | None = None,
        roll: float = 0.0,
        pitch: float = 0.0,
    ) -> None:
        """Say where the vehicle should be now, and return at once. Call `wait` between two points.

        A velocity or acceleration that is not given is estimated from the last points. After
        `supervisor.stream_timeout` without a point, the vehicle comes to rest. Over ROS, a point
        that was refused raises in the next call of `stream` or `wait`.
        """
        link = self._link
        time, stamp = link.time()
        order = orders.stream(
            time - self._started, position, velocity, acceleration, yaw, roll, pitch
        )
        self._was_yielding = False
        link.send(order._replace(number=self._stream_number), stamp)
        self._hear_news()
        self._raise_stream_refusal()

    def comply(
        self, stiffness: ArrayLike, damping: ArrayLike | None = None, mass: ArrayLike | None = None
    ) -> None:
        """Yield to external forces like a mass on a spring and a damper, about the present pose.

        It returns at once, and the next request ends it. The units are N/m, N s/m and kg. Each is
        one number, or one for each axis of the world frame. By default the vehicle is as light as
        is safely stable, and hardly overshoots.
        """
        self._order("comply", orders.comply(stiffness, damping, mass))

    def touch(
        self,
        point: ArrayLike,
        normal: ArrayLike,
        force: float | None = None,
        hold: float | None = None,
    ) -> ContactResult:
        """Press the tool on a point for `hold` seconds, and back away. `normal` is out of the wall.

        The defaults are `contact.force` and `contact.hold`. The result has `mean_force`,
        `peak_force` and `duration`.
        """
        self._order("touch", orders.touch(point, normal, force, hold))
        return self._contact

    def slide(
        self,
        points: ArrayLike,
        normal: ArrayLike,
        force: float | None = None,
        speed: float | None = None,
    ) -> ContactResult:
        """Press the tool along straight lines through n × 3 points of a wall, and back away.

        Give one normal, or on a curved wall one for each point. The defaults are `contact.force`
        and `contact.slide_speed`. The result is as for `touch`.
        """
        self._order("slide", orders.slide(points, normal, force, speed))
        return self._contact

    def wait(self, seconds: float) -> None:
        """Let time pass. Unlike `time.sleep`, this runs a simulation, and raises on a failsafe."""
        link = self._link
        until = self.time + number("seconds", seconds, 0.0, LONGEST, "s")
        with self._attending() as interrupt:
            while (left := until - self.time) > _ROUNDING:
                interrupt()
                link.step(left)
                self._hear_news()
                flight, was_yielding = link.flight, self._was_yielding
                self._was_yielding = flight.contact_phase == ContactPhase.COMPLY
                is_cut_short = was_yielding and flight.mission == Progress.ABORTED
                if flight.mode >= Mode.FAILSAFE or is_cut_short:
                    raise AbortedError(f"wait: {flight.describe()}")
                self._raise_stream_refusal()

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
        if isinstance(error, SystemExit) and _SCRIPT_NODE in sys.modules:
            sys.modules[_SCRIPT_NODE].note_exit(error)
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
                link.step()
                answers = self._hear_news()
                for answer in answers:
                    sender.hear(answer, link.now())
                sender.tick(link.now())
                if answers or order.task != Task.LAND:  # a second Ctrl-C waits until it is heard
                    interrupt()
        self._stream_refusal, self._was_yielding = "", False  # both have been replaced
        if sender.answer.outcome != Outcome.DONE:
            kind = RefusedError if sender.answer.outcome == Outcome.REFUSED else AbortedError
            raise kind(f"{name}: {sender.answer.message}")

    def _hear_news(self) -> list[Answer]:
        """Take what has come, and return the answers to orders."""
        answers = []
        for topic, value in self._link.news():
            if topic == topics.CONTACT_RESULT:
                self._contact = value
            elif topic == topics.ANSWER and value.number == self._stream_number:
                self._stream_refusal = value.message
            elif topic == topics.ANSWER:
                answers.append(value)
            elif value.topic not in topics.SENSORS and value.message not in self._warned:
                self._warned.add(value.message)  # the user's own code is overruled
                warnings.warn(value.message, RuntimeWarning, stacklevel=3)
        return answers

    def _raise_stream_refusal(self) -> None:
        refusal, self._stream_refusal = self._stream_refusal, ""
        if refusal:
            raise RefusedError(f"stream: {refusal}")

    @contextmanager
    def _attending(self, lands: bool = True) -> Iterator[Callable[[], None]]:
        """Land on Ctrl-C, also where no `with` block would, as in a notebook."""
        try:
            with deferred_interrupt() as interrupt:
                yield interrupt
        except KeyboardInterrupt:
            if lands:
                self._land_after_failure()
            raise
