"""The operator's console, free of ROS: what a drag, a click or a menu asks of the supervisor."""

from collections.abc import Callable
from math import dist, hypot, inf

from tingh_control.export.robot import Pose
from tingh_control.guidance.orders import Sender
from tingh_control.model.geometry import direction_of
from tingh_control.model.plane import facing
from tingh_control.model.rotations import between, log
from tingh_control.model.vectors import Vector, add, norm, subtract
from tingh_control.model.wall_shape import WallShape
from tingh_control.rviz.latest import Latest
from tingh_control.settings.scenario import Wall
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.values import Answer, Mode, Order, Reference, Request, Task

SERVICES = ("arm", "takeoff", "hold", "land", "disarm", "stop")
"""Those of the supervisor that the console calls."""
_LEAST_DRAG = 0.002  # m or rad: less is a click, which must not interrupt what is being flown
_LONGEST_DRAG = 30.0  # s without a move, after which RViz is taken to have died in mid-drag
_CUT_OFFERED_FOR = 8.0  # s: long enough to find the button, and to read its menu


class Console:
    """It makes the requests that a script could make, and the supervisor judges them as always.

    `call` calls one of the supervisor's services by its name, `send` sends it an order, and `tell`
    shows the operator a refusal. `now` returns seconds.
    """

    def __init__(
        self,
        settings: Settings,
        wall: Wall | None,
        now: Callable[[], float],
        call: Callable[[str], None],
        send: Callable[[Order], None],
        tell: Callable[[str], None],
    ) -> None:
        self._wall, self._now, self._call, self._send, self._tell = wall, now, call, send, tell
        gap = settings.contact.search_distance + settings.contact.clearance
        self._tool = direction_of(settings.tool)
        self.aim = add(settings.tool.tip, self._tool, gap)
        """In the goal's frame, the point that a contact from there would touch."""
        self.latest = Latest()
        self._orders: list[tuple[Sender, Pose | None]] = []
        self._grabbed, self._dragged_at, self._cut_offered_at = Pose(), -inf, -inf

    def menu(self) -> dict[str, Callable[[], None]]:
        """Return the entries. A take-off needs `Arm` first, so that no single slip starts one."""
        return {
            "Arm": lambda: self._call("arm"),
            "Take off": lambda: self._call("takeoff"),
            "Touch the aim point": self.touch_ahead,
            "Stop and hover": lambda: self._call("hold"),
            "Land": lambda: self._call("land"),
            "Disarm": lambda: self._call("disarm"),
            "Cut the motors...": self.offer_cut,
        }

    @property
    def goal(self) -> Pose | None:
        """Where the handles belong: at the goal that they gave, or else at the reference.
        It is None while the vehicle takes no goals."""
        flight, reference = (
            self.latest.live(self._now(), t) for t in (topics.FLIGHT, topics.REFERENCE)
        )
        if not (flight and reference) or flight.mode != Mode.FLYING or flight.contact_phase:
            return None
        goals = [goal for _, goal in self._orders if goal]
        return goals[-1] if goals else Pose(reference.position, reference.attitude)

    @property
    def is_dragged(self) -> bool:
        """Whether the operator holds the handles."""
        return self._now() - self._dragged_at < _LONGEST_DRAG

    @property
    def offers_cut(self) -> bool:
        """Whether the button that cuts the motors is shown."""
        return self._now() - self._cut_offered_at < _CUT_OFFERED_FOR

    def grab(self, pose: Pose) -> None:
        """Begin a drag."""
        self._grabbed, self._dragged_at = pose, self._now()

    def drag(self) -> None:
        """Note that the handles move."""
        if self.is_dragged:
            self._dragged_at = self._now()

    def drop(self, pose: Pose) -> None:
        """End a drag, and fly there."""
        turned = norm(log(between(self._grabbed.attitude, pose.attitude)))
        if self.is_dragged and dist(pose.position, self._grabbed.position) + turned > _LEAST_DRAG:
            self._order(Order(Task.GO_TO, Request((Reference(*pose),))), pose)
        self._dragged_at = -inf

    def touch_ahead(self) -> None:
        """Touch a wall at the aim point: an upright one, unless the tool points up or down."""
        if (goal := self.goal) is None:
            self._tell("touch: the vehicle must be flying, and away from the wall")
            return
        x, y, z = subtract(goal.position, goal.of(Pose(self._tool)).position)
        normal = (x, y, 0.0) if hypot(x, y) > abs(z) else (0.0, 0.0, z)
        self._touch(goal.of(Pose(self.aim)).position, normal)

    def touch_wall(self, point: Vector | None) -> None:
        """Touch the scenario's wall where it was clicked."""
        if point is None or self._wall is None:
            self._tell("touch: RViz could not tell where the wall was clicked; click it again")
            return
        shape = WallShape(self._wall)
        self._touch(shape.nearest(point), shape.plane_near(point)[1])

    def offer_cut(self) -> None:
        """Show the button that cuts the motors. By itself this changes nothing."""
        self._cut_offered_at = self._now()

    def cut_menu(self) -> dict[str, Callable[[], None]]:
        """Return the entries of that button. It may cover the wall, whose menu is chosen from out
        of habit, so the first entry is the harmless one."""
        return {"Cancel": self._withdraw_cut, "Cut them, and let the vehicle fall": self._cut}

    def _withdraw_cut(self) -> None:
        self._cut_offered_at = -inf

    def _cut(self) -> None:
        if self.offers_cut:
            self._call("stop")
        else:
            self._tell("the motors were not cut, since the button had timed out; choose it again")
        self._withdraw_cut()

    def hear(self, answer: Answer) -> None:
        """Take any order's answer."""
        for sender, _ in self._orders:
            sender.hear(answer, self._now())
        self._orders = [order for order in self._orders if not order[0].answer.outcome]

    def tick(self) -> None:
        """Call this often. If it is not called, the supervisor cancels our orders, and hovers."""
        for sender, _ in self._orders:
            sender.tick(self._now())
            if sender.answer.outcome:  # the supervisor is silent, so it has told nobody
                self._tell(sender.answer.message)
        self._orders = [order for order in self._orders if not order[0].answer.outcome]

    def _touch(self, point: Vector, normal: Vector) -> None:
        self._order(Order(Task.CONTACT, Request((Reference(point, facing(normal)),), ())), None)

    def _order(self, order: Order, goal: Pose | None) -> None:
        sender = Sender(order, self._send, self._now())
        self._orders.append((sender, goal))
