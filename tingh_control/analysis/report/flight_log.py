"""One pass over a flight: its KPIs, its timeline, and a bounded number of rows to plot."""

from collections.abc import Callable, Collection
from math import nan
from typing import Any, NamedTuple

from tingh_control.analysis.kpis import KpiMeter, Kpis
from tingh_control.analysis.report.timeline import Timeline
from tingh_control.control.force_regulator import PRESSING
from tingh_control.estimation.mounting import MocapMounting
from tingh_control.model.rotations import length, normalized, rotate
from tingh_control.model.vectors import (
    LARGEST,
    NO_WRENCH,
    Vector,
    Wrench,
    add,
    dot,
    force_of,
    norm,
)
from tingh_control.settings.scenario import LONGEST, Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals import topics
from tingh_control.signals.timing import extrapolate
from tingh_control.signals.values import (
    AIRBORNE,
    SECOND,
    Command,
    Flight,
    Mocap,
    PlantState,
    Reference,
    Request,
    Response,
    Selection,
    State,
)

MAX_ROWS = 4000
SOURCES = (topics.TRUTH, topics.STATE, topics.ODOMETRY, topics.POSE)
"""Where the vehicle's motion is taken from, the best first."""
_UNKNOWN = (nan, nan, nan)
_SAME_CLOCK = SECOND // 4  # by which two stamps may differ more than their times of arrival


class Row(NamedTuple):
    """One instant. The contact force is the largest since the row before."""

    time: int
    state: State
    reference: Reference | None
    selection: Selection | None
    command: Command | None
    external: Wrench | None
    flight: Flight
    contact_force: float
    tip: Vector
    plan: Request | None


class FlightLog:
    """Errors are taken against the ground truth if there is one, else against the estimate.

    `names` are the topics that it will hear. `each` is given every row, and `rows` keeps some.
    A simulation takes its own KPIs, and saves the time for ours by switching `measures` off.
    """

    def __init__(
        self,
        settings: Settings,
        scenario: Scenario | None,
        names: Collection[str],
        each: Callable[[Row], None] | None = None,
        measures: bool = True,
    ) -> None:
        self.source = next(topic for topic in SOURCES if topic in names)
        unused = {topics.TRUTH, topics.STATE, topics.DESIRED, topics.IMU, topics.SERVO}
        unused |= {topics.BATTERY, topics.ACCEPTED_GOAL, topics.ROTOR}
        self.topics = {*topics.RECORDED, topics.DIAGNOSTICS} - (unused - {self.source})
        self.rows: list[Row] = []
        self.wall = scenario.wall if scenario else None
        self.timeline = Timeline()
        self.end = 0
        self.zero = 0
        """The time of arrival that plots call zero: the scenario's, or else the first."""
        self._meter, self._measures, self._each = KpiMeter(settings, scenario), measures, each
        self._mounting, self._tip = MocapMounting(settings.mocap), settings.tool.tip
        self._has_flights = topics.FLIGHT in names
        self._latest: dict[str, Any] = {topics.FLIGHT: Flight() if self._has_flights else AIRBORNE}
        self._referenced = self._sampled = 0, 0  # the time of arrival, and the stamp
        self._period, self._samples, self._stride = round(SECOND / settings.mocap.rate), 0, 1
        self._peak, self._begun = 0.0, False
        self._left_out = round(scenario.measured_from * SECOND) if scenario else 0

    @property
    def last_flight(self) -> Flight | None:
        """The last flight state, if the recording has any."""
        return self._latest[topics.FLIGHT] if self._has_flights else None

    def kpis(self) -> Kpis:
        """Return the KPIs over the time in the air."""
        if (flight := self.last_flight) is None:
            return self._meter.result("unknown: the recording has no flight states")
        return self._meter.result(f"the recording ends in the state: {flight.describe()}")

    def events(self) -> list[tuple[int, bool, str]]:
        """Return the timeline's events, in order."""
        return self.timeline.until(self.end)

    def hear(self, time: int, topic: str, stamp: int, value: Any) -> None:
        """Take the next message, with its time of arrival. Any but its `topics` is passed over."""
        if topic not in self.topics:
            return
        self.zero, self.end = self.zero or time, time
        self._latest[topic] = value
        if self._measures and topic in self._meter.handlers:
            self._meter.handlers[topic](stamp, value)
        self.timeline.hear(time, topic, value)
        if topic == topics.REFERENCE:
            self._referenced = time, stamp
        elif topic == self.source and (state := self._state_of(value)):
            self._sample(time, stamp, state)

    def _state_of(self, value: State | Mocap) -> State | None:
        """Return the vehicle's state in a message, unless its pose is impossible."""
        position, attitude = value.position, value.attitude
        if not (norm(position) < LARGEST and 0.0 < length(attitude) < LARGEST):
            return None
        if isinstance(value, State):
            return State(position, normalized(attitude), value.velocity)
        pose = self._mounting.to_body(Mocap(position, normalized(attitude)))
        return State(pose.position, pose.attitude, _UNKNOWN)

    def _sample(self, time: int, stamp: int, state: State) -> None:
        latest = self._latest
        if latest[topics.FLIGHT].response == Response.HAND_OVER:  # nobody obeys these any more
            for topic in (topics.REFERENCE, topics.SELECTION, topics.COMMAND):
                latest.pop(topic, None)
        flight: Flight = latest[topics.FLIGHT]
        reference: Reference | None = latest.get(topics.REFERENCE)
        if reference:
            reference = extrapolate(reference, _elapsed(self._referenced, time, stamp) / SECOND)
        span = _elapsed(self._sampled, time, stamp) if self._samples else self._period
        self._sampled = time, stamp
        if flight.mission_start and not self._begun:
            ahead = flight.mission_start - stamp  # of no use if the two are on different clocks
            self.zero, self._begun = time + (ahead if abs(ahead) <= LONGEST * SECOND else 0), True
        mean, peak, tip = self._contact(state, flight)
        is_left_out = self._left_out > 0 and time - self.zero < self._left_out
        if self._measures and reference and flight.is_airborne and not is_left_out:
            self._meter.sample(state, reference, max(span, 0))
            self._meter.sample_contact(max(span, 0), mean, peak, tip)
        if self._each:
            self._each(self._row(time, state, reference, mean, tip))
        self._peak = max(self._peak, peak)
        if self._samples % self._stride == 0:
            self._keep(self._row(time, state, reference, self._peak, tip))
            self._peak = 0.0
        self._samples += 1

    def _contact(self, state: State, flight: Flight) -> tuple[float, float, Vector]:
        """Return the mean and the peak of the normal force, and the tip: true, or else measured."""
        plant: PlantState | None = self._latest.get(topics.PLANT)
        if plant:
            return plant.contact_force, plant.peak_contact_force, plant.tip
        force = rotate(state.attitude, force_of(self._latest.get(topics.FILTERED, NO_WRENCH)))
        normal = dot(force, flight.contact_normal) if flight.contact_phase in PRESSING else 0.0
        return normal, normal, add(state.position, rotate(state.attitude, self._tip))

    def _row(
        self, time: int, state: State, reference: Reference | None, force: float, tip: Vector
    ) -> Row:
        latest = self._latest
        return Row(
            time,
            state,
            reference,
            latest.get(topics.SELECTION),
            latest.get(topics.COMMAND),
            latest.get(topics.FILTERED),
            latest[topics.FLIGHT],
            force,
            tip,
            latest.get(topics.CONTACT_PLAN),
        )

    def _keep(self, row: Row) -> None:
        self.rows.append(row)
        if len(rows := self.rows) > MAX_ROWS:
            self._stride *= 2
            self.rows = rows[:1] + [
                kept._replace(contact_force=max(dropped.contact_force, kept.contact_force))
                for dropped, kept in zip(rows[1::2], rows[2::2])
            ]


def _elapsed(earlier: tuple[int, int], time: int, stamp: int) -> int:
    """Return nanoseconds by the stamps, or by the times of arrival if those cannot be right."""
    arrived, stamped = time - earlier[0], stamp - earlier[1]
    return stamped if stamp and earlier[1] and abs(stamped - arrived) < _SAME_CLOCK else arrived
