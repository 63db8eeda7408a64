"""The cant_selector node."""

from collections.abc import Mapping
from math import degrees, inf
from time import perf_counter

from tingh_control.control import topics
from tingh_control.control.selector_factory import make_selector
from tingh_control.control.signals import AIRBORNE, Flight, Mode, Status
from tingh_control.control.timing import Interval, Previous
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import NO_WRENCH, Wrench
from tingh_control.nodes.base import TinghNode
from tingh_control.nodes.ports import Output


class CantSelectorNode(TinghNode):
    """Answers each desired wrench with a cant angle."""

    NAME = "cant_selector"

    def set_up(self) -> None:
        self._selector = make_selector(self.settings, lut_for(self.settings))
        self._interval = Interval(self.settings.mocap.rate)
        self._flights: Previous[Flight] = Previous()
        self._flight, self._least_margin, self._error = AIRBORNE, inf, ""
        self._publish = Output(self, topics.SELECTION)
        self.side_input(topics.FLIGHT, self._flights.put, required=False)
        self.trigger(topics.DESIRED, self._on_desired_wrench)

    def _on_desired_wrench(self, stamp: int, wrench: Wrench) -> None:
        if flight := self._flights.take(stamp):
            self._flight = flight[1]
        # The controller may have heard of an arming a sample sooner or later. Zero is motors off.
        self._selector.scale_margins(0.0 if wrench == NO_WRENCH else self._flight.thrust_scale)
        dt, started = self._interval.step(stamp), perf_counter()
        selection = self._selector.step(wrench, dt)
        elapsed = perf_counter() - started
        if selection is None:
            self.faults["desired wrench not finite"] += 1
            return
        self._publish(stamp, selection._replace(compute_time=elapsed))
        self._least_margin = min(self._least_margin, selection.margin)
        # In the other states the ground may be holding the vehicle against the controller.
        is_aloft = (
            self._flight.mode in (Mode.FLYING, Mode.FAILSAFE) and self._flight.thrust_scale >= 1.0
        )
        if selection.status == Status.INFEASIBLE and is_aloft and not self._error:
            force = ", ".join(f"{part:.1f}" for part in wrench[:3])
            self._error = f"infeasible: no cant angle holds the force ({force}) N with margin"
            self.get_logger().error(self._error)

    def status(self) -> tuple[Mapping[str, object], str]:
        values = {
            "angle (deg)": f"{degrees(self._selector.angle):.1f}",
            "least margin (N)": f"{self._least_margin:.2f}",
        }
        error, self._error, self._least_margin = self._error, "", inf
        return values, error


NODE = CantSelectorNode
