"""The values that pass between the stages. Stamps travel beside them, in nanoseconds."""

from enum import IntEnum
from typing import ClassVar, Final, NamedTuple

from tingh_control.model.rotations import IDENTITY, Quaternion, length
from tingh_control.model.vectors import (
    LARGEST,
    ZERO,
    Vector,
    Wrench,
    force_of,
    is_sane,
    moment_of,
    norm,
)
from tingh_control.signals.record import Record

SECOND: Final = 1_000_000_000  # ns, the unit of every stamp
LANDED: Final = "landed"
"""The flight state's reason after a landing that was asked for."""
NO_THRUST: Final = "no thrust is commanded"
"""The reason that goes before a caveat, where there is no other."""
ORDINARY_CAUSES: Final = ("", LANDED, NO_THRUST)
"""Why a vehicle may be disarmed, where nothing went wrong."""
REPLACED: Final = "another request has taken its place"
"""Why an order was aborted, where nothing went wrong."""
NO_ORDER: Final = 0
"""The number of an answer that tells of a refusal on a topic or a service."""
CAVEAT_MARK: Final = " — "
"""In a flight state's reason, it stands between the cause and a caveat about the hardware."""


class Mocap(Record):
    """A sample as the driver gives it. Velocities, if any, are in the tracked body's frame."""

    FIELDS: ClassVar = ("position", "attitude", "velocity_body", "rate")

    def __init__(
        self,
        position: Vector,
        attitude: Quaternion,
        velocity_body: Vector | None = None,
        rate: Vector | None = None,
    ) -> None:
        self.position = position
        self.attitude = attitude
        self.velocity_body = velocity_body
        self.rate = rate


class Imu(Record):
    """Angular velocity, and specific force if it is measured, in the IMU's frame."""

    FIELDS: ClassVar = ("rate", "acceleration")

    def __init__(self, rate: Vector, acceleration: Vector | None = None) -> None:
        self.rate = rate
        self.acceleration = acceleration


class State(Record):
    """Pose and velocity in the world frame, and the rate in the body frame."""

    FIELDS: ClassVar = ("position", "attitude", "velocity", "rate", "position_variance")

    def __init__(
        self,
        position: Vector = ZERO,
        attitude: Quaternion = IDENTITY,
        velocity: Vector = ZERO,
        rate: Vector = ZERO,
        position_variance: float = 0.0,
    ) -> None:
        self.position = position
        self.attitude = attitude
        self.velocity = velocity
        self.rate = rate
        self.position_variance = position_variance

    def is_sane(self) -> bool:
        """As `vectors.is_sane`, of the pose and its rates."""
        turning = length(self.attitude) + norm(self.rate)
        return norm(self.position) + norm(self.velocity) + turning < LARGEST


class Reference(Record):
    """Where to be. The rate and its derivative are in the reference's own body frame."""

    FIELDS: ClassVar = (
        "position",
        "attitude",
        "velocity",
        "rate",
        "acceleration",
        "angular_acceleration",
    )

    def __init__(
        self,
        position: Vector = ZERO,
        attitude: Quaternion = IDENTITY,
        velocity: Vector = ZERO,
        rate: Vector = ZERO,
        acceleration: Vector = ZERO,
        angular_acceleration: Vector = ZERO,
    ) -> None:
        self.position = position
        self.attitude = attitude
        self.velocity = velocity
        self.rate = rate
        self.acceleration = acceleration
        self.angular_acceleration = angular_acceleration

    def is_sane(self) -> bool:
        """As `vectors.is_sane`."""
        moving = norm(self.position) + norm(self.velocity) + norm(self.acceleration)
        turning = length(self.attitude) + norm(self.rate) + norm(self.angular_acceleration)
        return moving + turning < LARGEST


class Request(NamedTuple):
    """What a user asks for, in a frame: one point, or several with their times in seconds.

    `stops` are the indices of the points that were given a velocity, and one of zero.
    """

    points: tuple[Reference, ...]
    times: tuple[float, ...] = (0.0,)
    frame: str = "world"
    stops: tuple[int, ...] = ()


class Compliance(NamedTuple):
    """See msg/Compliance.msg."""

    stiffness: Vector
    damping: Vector = ZERO
    mass: Vector = ZERO


class ContactResult(NamedTuple):
    """How a contact went. Forces are along the wall's normal, as the vehicle has measured them."""

    mean_force: float
    """In N, over `duration`."""
    peak_force: float
    """In N."""
    duration: float
    """Seconds for which the tool pressed with half of the commanded force or more."""


class Joints(NamedTuple):
    """The names and positions of a JointState."""

    names: tuple[str, ...]
    positions: tuple[float, ...]


class Severity(IntEnum):
    """How serious a sensor fault is. The numbers are the levels of a DiagnosticStatus."""

    WARNING = 1  # the sensor is left out, and the flight can go on without it
    ERROR = 2  # it blocks arming, and the failsafe table says what follows in flight


class SensorFault(NamedTuple):
    """A report that the sensor on `topic` contradicts the other sensors, or the commands."""

    topic: str
    message: str
    severity: Severity = Severity.WARNING


class Status(IntEnum):
    """Which ball fitted around the desired force."""

    NOMINAL = 0
    RELAXED = 1
    INFEASIBLE = 2


class Selection(Record):
    """See msg/CantSelection.msg."""

    FIELDS: ClassVar = ("angle", "status", "margin", "wrench", "rotor_speeds", "compute_time")

    def __init__(
        self,
        angle: float,
        status: Status,
        margin: float,
        wrench: Wrench,
        rotor_speeds: tuple[float, ...] = (),
        compute_time: float = 0.0,
    ) -> None:
        self.angle = angle
        self.status = status
        self.margin = margin
        self.wrench = wrench
        self.rotor_speeds = rotor_speeds
        self.compute_time = compute_time

    def untimed(self) -> "Selection":
        """Return it with a `compute_time` of zero."""
        return Selection(self.angle, self.status, self.margin, self.wrench, self.rotor_speeds)


class Command(Record):
    """See msg/ActuatorCommand.msg."""

    FIELDS: ClassVar = (
        "rotor_speeds",
        "cant_angle",
        "unallocated",
        "saturated",
        "armed",
        "allocation_angle",
        "compute_time",
    )

    def __init__(
        self,
        rotor_speeds: tuple[float, ...],
        cant_angle: float,
        unallocated: Wrench,
        saturated: tuple[bool, ...],
        armed: bool,
        allocation_angle: float,
        compute_time: float = 0.0,
    ) -> None:
        self.rotor_speeds = rotor_speeds
        self.cant_angle = cant_angle
        self.unallocated = unallocated
        self.saturated = saturated
        self.armed = armed
        self.allocation_angle = allocation_angle
        self.compute_time = compute_time

    @property
    def is_saturated(self) -> bool:
        """Whether any rotor is at one of its limits."""
        a, b, c, d, e, f = self.saturated
        return a or b or c or d or e or f

    def untimed(self) -> "Command":
        """Return it with a `compute_time` of zero."""
        speeds, angle, allocated = self.rotor_speeds, self.cant_angle, self.allocation_angle
        return Command(speeds, angle, self.unallocated, self.saturated, self.armed, allocated)

    def is_sane(self) -> bool:
        """As `vectors.is_sane`."""
        shortfall = norm(force_of(self.unallocated)) + norm(moment_of(self.unallocated))
        angles = abs(self.cant_angle) + abs(self.allocation_angle)
        return is_sane(self.rotor_speeds) and shortfall + angles < LARGEST


class PlantState(NamedTuple):
    """See msg/PlantState.msg."""

    cant_angle: float
    contact_force: float
    peak_contact_force: float
    tip: Vector


class Charge(NamedTuple):
    """The battery's voltage in V, and the share of its charge that is left, or NaN."""

    voltage: float
    share: float


class Mode(IntEnum):
    """The flight states."""

    DISARMED = 0
    ARMED = 1
    TAKING_OFF = 2
    FLYING = 3
    LANDING = 4
    FAILSAFE = 5
    EMERGENCY_STOP = 6


class FlightPhase(IntEnum):
    """What the rotors do. `supervision/flight_states.py` has the transitions."""

    MOTORS_OFF = 0
    IDLING = 1
    SPOOLING_UP = 2
    AIRBORNE = 3
    SPOOLING_DOWN = 4
    HANDED_OVER = 5


class Response(IntEnum):
    """What is being done about a failsafe event."""

    NONE = 0
    HOLD = 1
    LAND = 2
    HAND_OVER = 3
    CUT_MOTORS = 4


class Alarm(NamedTuple):
    """What the hardware's driver asks the supervisor to do, and why."""

    response: Response = Response.NONE
    reason: str = ""


class ArmingState(IntEnum):
    """See msg/ArmingState.msg."""

    DISARMED = 0
    ON_GROUND = 1
    IN_FLIGHT = 2
    NOT_OURS = 3
    UNKNOWN = 4


class Arming(NamedTuple):
    """Whether the motors can turn, as the hardware's driver sees it, and the same in words."""

    state: ArmingState = ArmingState.DISARMED
    message: str = ""


class Progress(IntEnum):
    """How far a mission or contact task has come."""

    NONE = 0
    RUNNING = 1
    COMPLETED = 2
    ABORTED = 3


class ContactPhase(IntEnum):
    """The phases of one contact. The last is that of compliance, which has no others."""

    NONE = 0
    TRANSIT = 1
    ALIGN = 2
    APPROACH = 3
    PRESS = 4
    RELEASE = 5
    RETREAT = 6
    COMPLY = 7


class Flight(Record):
    """See msg/FlightState.msg."""

    FIELDS: ClassVar = (
        *("mode", "response", "reason", "simulated", "thrust_scale", "mission", "mission_start"),
        *("contact_phase", "contact_normal", "contact_force"),
    )

    def __init__(
        self,
        mode: Mode = Mode.DISARMED,
        response: Response = Response.NONE,
        reason: str = "",
        simulated: bool = False,
        thrust_scale: float = 0.0,
        mission: Progress = Progress.NONE,
        mission_start: int = 0,
        contact_phase: ContactPhase = ContactPhase.NONE,
        contact_normal: Vector = ZERO,
        contact_force: float = 0.0,
    ) -> None:
        self.mode = mode
        self.response = response
        self.reason = reason
        self.simulated = simulated
        self.thrust_scale = thrust_scale
        self.mission = mission
        self.mission_start = mission_start
        self.contact_phase = contact_phase
        self.contact_normal = contact_normal
        self.contact_force = contact_force

    def is_same_as(self, other: "Flight | None") -> bool:
        """Compare as `==` does, but fast enough for each sample."""
        return (
            other is not None
            and self.mode == other.mode
            and self.response == other.response
            and self.reason == other.reason
            and self.simulated == other.simulated
            and self.thrust_scale == other.thrust_scale
            and self.mission == other.mission
            and self.mission_start == other.mission_start
            and self.contact_phase == other.contact_phase
            and self.contact_normal == other.contact_normal
            and self.contact_force == other.contact_force
        )

    @property
    def phase(self) -> FlightPhase:
        """The supervisor's phase. The released message has no field for it, so the others carry
        it, and this is the one place where they are read as such."""
        if self.response == Response.HAND_OVER:
            return FlightPhase.HANDED_OVER
        if self.is_airborne:
            return FlightPhase.AIRBORNE
        if self.thrust_scale <= 0.0:
            return FlightPhase.MOTORS_OFF
        if self.mode == Mode.ARMED:
            return FlightPhase.IDLING
        return (
            FlightPhase.SPOOLING_UP if self.mode == Mode.TAKING_OFF else FlightPhase.SPOOLING_DOWN
        )

    @property
    def is_airborne(self) -> bool:
        """Whether the thrust ramp is over, so the vehicle may be in the air, whoever flies it."""
        return self.thrust_scale >= 1.0

    @property
    def is_in_control(self) -> bool:
        """Whether the rotors turn, and on our commands."""
        return self.phase not in (FlightPhase.MOTORS_OFF, FlightPhase.HANDED_OVER)

    @property
    def cause(self) -> str:
        """The reason, without any caveat about the hardware that follows it."""
        return self.reason.partition(CAVEAT_MARK)[0]

    def describe(self) -> str:
        """Say the state in words."""
        parts = [self.mode, *filter(None, (self.response, self.contact_phase))]
        words = ", ".join(part.name.lower().replace("_", " ") for part in parts)
        return f"{words}: {self.reason}" if self.reason else words


class Task(IntEnum):
    """What an order asks for. The first two are about the earlier order with that number."""

    GO_ON = 0
    CANCEL = 1
    TAKE_OFF = 2
    LAND = 3
    GO_TO = 4
    FOLLOW = 5
    CONTACT = 6
    STREAM = 7
    COMPLY = 8


class Order(NamedTuple):
    """See msg/Order.msg."""

    task: Task
    request: Request = Request((), ())
    keeps_heading: bool = False
    height: float = 0.0
    force: float = 0.0
    hold: float = 0.0
    speed: float = 0.0
    number: int = 0

    @property
    def frame(self) -> str:
        """Of its points."""
        return self.request.frame


class Outcome(IntEnum):
    """How an order has ended."""

    RUNNING = 0
    DONE = 1
    REFUSED = 2
    ABORTED = 3
    CANCELED = 4


class Answer(NamedTuple):
    """See msg/OrderAnswer.msg."""

    number: int
    outcome: Outcome
    message: str = ""
    progress: float = 0.0
    position: Vector = ZERO
    contact_phase: ContactPhase = ContactPhase.NONE
    contact_force: float = 0.0


AIRBORNE = Flight(Mode.FLYING, thrust_scale=1.0)
