"""The stage that chooses the cant angle, with the selector that the profile names."""

from collections.abc import Mapping
from math import degrees, inf
from typing import ClassVar

from tingh_control.allocation.flight_selector import FlightSelector
from tingh_control.allocation.own_selector import OwnSelector, Rule
from tingh_control.allocation.paper_selector import PaperSelector, ScanSelector
from tingh_control.allocation.selector import Selector
from tingh_control.model.five_rotors import plans_on_five
from tingh_control.model.geometry import is_flat_star
from tingh_control.model.lut import Lut
from tingh_control.model.lut_file import lut_for
from tingh_control.model.vectors import NO_WRENCH, Wrench, is_sane_wrench
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.own_code import OwnCode
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.stopped_rotor import StoppedRotor
from tingh_control.signals.timing import Interval, Previous, Timer
from tingh_control.signals.values import AIRBORNE, Flight, Mode, Selection, Status

_LEAN_TIME = 0.2  # s in which a lean answers: a shorter lack is noise at the edge of a polytope


class CantSelector(Stage):
    """Answers each desired wrench with a cant angle."""

    NAME: ClassVar = "cant_selector"

    def wiring(self) -> Wiring:
        return Wiring(
            triggers=[Input(topics.DESIRED, self._on_wrench, depth=2)],
            side_inputs=[
                Input(topics.FLIGHT, self._flights.put, required=False),
                self._stopped.input(),
            ],
            outputs=[topics.SELECTION, topics.SENSOR_FAULT],
        )

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self.lut = settings, lut_for(settings)
        self._selector = make_selector(settings, self.lut)
        self._interval = Interval(settings.mocap.rate)
        self._stopped = StoppedRotor()
        self._plans = plans_on_five(self.lut.airframe, settings.servo)
        self._infeasible = Timer(_LEAN_TIME if settings.controller.lean else 0.0)
        self._flights: Previous[Flight] = Previous()
        self._own: OwnCode | None = None
        self._flight, self._scale, self._least_margin, self._error = AIRBORNE, 1.0, inf, ""

    def hand_to(self, rule: Rule) -> OwnCode:
        """Let a user's rule choose from now on."""
        self._selector = own = OwnSelector(self._settings, self.lut, rule, self._selector)
        self._own = own.code
        return own.code

    def status(self) -> tuple[Mapping[str, object], str]:
        values = {
            "angle (deg)": f"{degrees(self._selector.angle):.1f}",
            "least margin (N)": f"{self._least_margin:.2f}",
        }
        error, self._error, self._least_margin = self._error, "", inf
        return values, error

    def _on_wrench(self, stamp: int, wrench: Wrench) -> None:
        if flight := self._flights.take(stamp):
            self._flight = flight[1]
            self._selector.may_change_sign = self._flight.mode != Mode.FAILSAFE
        # The controller may have heard of an arming a sample sooner or later. Zero is motors off.
        scale = 0.0 if wrench == NO_WRENCH else self._flight.thrust_scale
        if scale != self._scale:
            self._scale = scale
            self._selector.scale_margins(scale)
        dt, started = self._interval.step(stamp), self.processor_time()
        selection = (
            self._on_five(wrench) if self._stopped.number else self._selector.step(wrench, dt)
        )
        elapsed = self.processor_time() - started
        if selection is None:
            self.faults["desired wrench not finite"] += 1
            return
        selection.compute_time = elapsed
        self.publish(topics.SELECTION, stamp, selection)
        if self._own:
            self._own.tell(self)
        if selection.margin < self._least_margin:
            self._least_margin = selection.margin
        is_infeasible = selection.status == Status.INFEASIBLE
        if self._infeasible.has_lasted(is_infeasible, dt) and not self._error:
            self._report_infeasible(wrench)

    def _on_five(self, wrench: Wrench) -> Selection | None:
        """On five rotors no polytope holds, and the cant angle steers the yaw if it can."""
        if wrench == NO_WRENCH:  # the flight is over
            self._stopped.forget()
            self._selector.reset()
        elif is_sane_wrench(wrench):
            self._selector.angle = self._plans[self._stopped.number - 1].angle(wrench)
        else:
            return None
        return Selection(self._selector.angle, Status.RELAXED, 0.0, wrench)

    def _report_infeasible(self, wrench: Wrench) -> None:
        # In the other states the ground may be holding the vehicle against the controller.
        if self._flight.mode in (Mode.FLYING, Mode.FAILSAFE) and self._flight.is_airborne:
            force = ", ".join(f"{part:.1f}" for part in wrench[:3])
            self._error = f"infeasible: no cant angle holds the force ({force}) N with margin"
            self.log("error", self._error)


def make_selector(settings: Settings, lut: Lut) -> Selector:
    """Return the selector that `selector.method` names."""
    if settings.selector.method == "sqp":
        # SciPy's optimisers take a second to import, which the other profiles need not wait.
        from tingh_control.allocation.sqp_baseline import SqpBaseline

        return SqpBaseline(settings, lut)
    if settings.selector.method == "paper":
        return (PaperSelector if is_flat_star(settings.airframe) else ScanSelector)(settings, lut)
    return FlightSelector(settings, lut)


def select_once(selector: Selector, wrench: Wrench, previous: float) -> Selection:
    """Return the choice for a finite wrench that is held, so that all delays have passed."""
    selector.reset(previous)
    selection = selector.step(wrench, 1e3)
    assert selection is not None
    return selection
