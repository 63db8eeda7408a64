"""For each event of the failsafe table, a flight that really causes it, and what must follow.

The responses are written out here, and not read from the table, so that a changed row fails.
"""

from collections.abc import Callable
from typing import NamedTuple

from support import CALM, TEMPLATE, Cockpit, settings_for

from tingh_control.model.plane import facing
from tingh_control.model.vectors import ZERO, add
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.scenario import Push, RotorStop, Wall
from tingh_control.signals.events import Event
from tingh_control.signals.values import Alarm, ContactPhase, Mode, Reference, Response
from tingh_control.supervision.failsafes import Failsafes

AT = 8.0  # s: the vehicle hovers by then
FOR_GOOD = ((AT, 999.0),)
NORMAL = (-1.0, 0.0, 0.0)


class Pilot(Cockpit):
    """Notes each response as it is seen from outside, with its reason."""

    table = None

    def __init__(self, settings, *more, **faults):
        super().__init__(settings, *more, **faults)
        self.seen, self.each = [], None
        if self.table is not None:
            self.supervisor.failsafes = Failsafes(self.table)
        self.supervisor.log = self._on_log
        self.loop.bus.listen("flight/state", self._on_flight)

    def _on_log(self, level, words):
        if level == "warning":
            self.seen.append(("warn", words))

    def _on_flight(self, _, flight):
        if not flight.reason or any(
            flight.reason == words for kind, words in self.seen if kind != "warn"
        ):
            return
        if not flight.thrust_scale:
            self.seen.append(("cut the motors", flight.reason))
        elif flight.response:
            self.seen.append((flight.response.name.lower().replace("_", " "), flight.reason))
        elif flight.mode == Mode.FLYING and flight.contact_phase in (
            ContactPhase.RELEASE,
            ContactPhase.RETREAT,
        ):
            self.seen.append(("end the contact", flight.reason))

    def try_to_arm(self, after=1.5):
        self.run(after)
        try:
            self.supervisor.arm()
        except RefusedError as error:
            self.seen.append(("refuse to arm", str(error)))
        return self

    def leave(self):
        self.try_to_arm().supervisor.take_off()
        return self

    def touch(self, *points):
        poses = [Reference(point, facing(NORMAL)) for point in points or [(0.95, 0.0, 1.0)]]
        self.navigator().prepare_touch(poses, hold=20.0)()
        return self

    def send(self, topic, value):
        self.rewrite(lambda messages: [(topic, 0, value), *messages])
        return self

    def mute(self, stage):
        self.loop.stages[stage].publish = lambda *_: None
        return self


def flying(vehicle="realistic", world=None, faults=None, **changes):
    return Pilot(settings_for(vehicle, **changes), world, **faults or {}).take_off()


def pushed(force, point=ZERO, start=AT, rise=1.0):
    return Push((start, start + rise), (ZERO, force), point)


def at_a_wall(x=0.95, world=None, faults=None, snags=(), **changes):
    wall = {"wall": Wall((x, 0.0, 1.0), NORMAL, snags=snags)}
    return flying("lab", wall | (world or {}), faults, **changes)


def stopped():
    pilot = flying()
    pilot.supervisor.stop()
    return pilot


def late_commands():
    pilot = flying()
    allocator, stamps = pilot.loop.stages["allocator"], []
    publish = allocator.publish

    def later(topic, stamp, command):
        stamps.append(stamp)
        publish(topic, stamps[len(stamps) // 2], command)

    allocator.publish = later
    return pilot


def own_law_raises():
    pilot = flying()
    pilot.loop.stages["pose_controller"].hand_to(lambda *_: 1 / 0)
    return pilot


def unready():
    pilot = flying()
    pilot.lose("actuator/ready")
    return pilot


def just_disarmed():
    pilot = Pilot(settings_for()).try_to_arm()
    pilot.loop.bus.send("actuator/ready", 0, False)
    pilot.supervisor.disarm()
    return pilot.try_to_arm(0.05)


def carried():
    pilot = Pilot(settings_for("realistic"))

    def moved(sent):
        shift = 0.0, 0.5 * pilot.loop.world.time, 0.0
        return sent[2]._replace(position=add(sent[2].position, shift))

    pilot.rewrite(lambda all: [(*m[:2], moved(m)) if m[0] == "mocap/pose" else m for m in all])
    return pilot.try_to_arm()


def blocked():
    """Something under the vehicle keeps it from a lower goal."""
    pilot = flying()
    pilot.plant.ground = 0.95
    pilot.navigator().go_to(Reference((0.0, 0.0, 0.3)))
    return pilot


def overloaded():
    """A measured load at the tool's tip, which the front rotors cannot quite hold."""
    load = {"push": pushed((0.0, 0.0, -13.0), (0.6, 0.0, 0.0), rise=3.0)}
    return flying(world=load, airframe__max_rotor_speed_hz=96.0)


def streamed_once():
    pilot = flying()
    pilot.navigator().follow(Reference((0.1, 0.0, 1.0)))
    return pilot


def wall_removed():
    pilot = at_a_wall().touch()
    while pilot.supervisor.flight.contact_force < 5.0:
        pilot.run(0.5)
    pilot.run(1.0)
    pilot.plant.surface = None
    return pilot


class Trial(NamedTuple):
    response: str
    words: str
    begin: Callable[[], Pilot]

    def is_answered(self, table=None, seconds=30.0):
        """Fly until the response is seen with these words."""
        Pilot.table = table
        try:
            pilot = self.begin()
        finally:
            Pilot.table = None
        for _ in range(round(2 * seconds)):
            pilot.run(0.5)
            if any(kind == self.response and self.words in words for kind, words in pilot.seen):
                return True
            if pilot.loop.world.outcome or not pilot.supervisor.flight.is_in_control:
                break
        print(pilot.seen, pilot.loop.world.outcome)
        return False


def leaving(vehicle, **faults):
    return lambda: Pilot(settings_for(vehicle), **faults).leave()


def arming(after=1.5, **faults):
    return lambda: Pilot(settings_for("realistic"), **faults).try_to_arm(after)


LAND, HAND_OVER, CUT, HOLD = "land", "hand over", "cut the motors", "hold"
END, REFUSE, WARN = "end the contact", "refuse to arm", "warn"
TRIALS = {
    Event.STOP_REQUESTED: Trial(CUT, "stop was requested", stopped),
    Event.SENSOR_FAULT: Trial(REFUSE, "two bodies", arming(mocap_two_bodies=True)),
    Event.STATE_SILENT: Trial(
        HAND_OVER, "state is silent: no pose", lambda: flying(faults={"mocap_gap": FOR_GOOD})
    ),
    Event.MOCAP_LOST: Trial(
        HOLD, "MoCap is lost", lambda: flying("lab", faults={"mocap_gap": ((AT, 0.6),)})
    ),
    Event.FORCE_SENSOR_FAULT: Trial(
        END, "does not feel the wall", lambda: at_a_wall(faults={"force_numb": FOR_GOOD}).touch()
    ),
    Event.SERVO_FAULT: Trial(
        LAND,
        "does not follow its command",
        lambda: flying(
            world={"push": pushed((8.0, 0.0, 0.0))},
            faults={"servo_reading_frozen": FOR_GOOD},
            servo__feedback=True,
        ),
    ),
    Event.SENSOR_DROPPED: Trial(
        WARN,
        "the IMU's rate contradicts",
        lambda: flying("lab", faults={"imu_reversed": FOR_GOOD}, **CALM),
    ),
    Event.OWN_CODE_OVERRULED: Trial(WARN, "your controller is overruled", own_law_raises),
    Event.COMMAND_LATE: Trial(HAND_OVER, "comes later than", late_commands),
    Event.COMMAND_SILENT: Trial(
        HAND_OVER, "allocator has stopped", lambda: flying().mute("allocator")
    ),
    Event.WRENCH_SILENT: Trial(
        LAND, "wrench/filtered is silent", lambda: flying().mute("wrench_filter")
    ),
    Event.HARDWARE_ERROR: Trial(
        HAND_OVER,
        "no link",
        lambda: flying().send("actuator/alarm", Alarm(Response.HAND_OVER, "no link")),
    ),
    Event.HARDWARE_WARNING: Trial(
        LAND,
        "a … battery",
        lambda: flying().send("actuator/alarm", Alarm(Response.LAND, "a … battery")),
    ),
    Event.HARDWARE_NOT_READY: Trial(HAND_OVER, "actuator/ready is silent", unready),
    Event.HARDWARE_DISARMING: Trial(REFUSE, "still disarming", just_disarmed),
    Event.NOT_STEADY: Trial(REFUSE, "not been steady", arming(0.5)),
    Event.NOT_AT_REST: Trial(REFUSE, "is moving", carried),
    Event.NOT_LEVEL: Trial(REFUSE, "tilted by 25°", arming(slope_deg=25.0)),
    Event.MOTORS_SWAPPED: Trial(
        CUT,
        "rotors 1 and 2 get each other's",
        leaving(TEMPLATE, motors_swapped=True, swapped_rotors=(1, 2)),
    ),
    Event.NO_LIFT_OFF: Trial(CUT, "thrust moves nothing", leaving(TEMPLATE, mocap_wrong_body=True)),
    Event.WRONG_WAY: Trial(CUT, "moves the wrong way", leaving("realistic", servo_reversed=True)),
    Event.TILT_EXCEEDED: Trial(
        HAND_OVER,
        "tilted beyond",
        lambda: flying(
            world={"push": pushed((30.0, 0.0, 0.0), rise=5.0)}, supervisor__max_tilt_deg=5.0
        ),
    ),
    Event.ROTOR_STOPPED: Trial(
        LAND, "rotor 2 has stopped", lambda: flying(world={"rotor_stop": RotorStop(2, AT)})
    ),
    Event.THRUST_LOW: Trial(
        LAND, "thrust is running out", lambda: flying(faults={"battery_fade": ((AT, 20.0),)})
    ),
    Event.SHORTFALL_PERSISTS: Trial(LAND, "still cannot give the wrench", overloaded),
    Event.TRACKING_ERROR_PERSISTS: Trial(LAND, "cannot return to its reference", blocked),
    Event.OUTSIDE_GEOFENCE: Trial(
        LAND,
        "outside the geofence",
        lambda: flying(
            TEMPLATE,
            {"unfelt_push": pushed((15.0, 0.0, 0.0), rise=0.1)},
            supervisor__geofence_max=(0.01, 3.0, 2.5),
        ),
    ),
    Event.SHORTFALL: Trial(HOLD, "the rotors cannot give the wrench", overloaded),
    Event.TRACKING_ERROR: Trial(HOLD, "does not follow its reference", blocked),
    Event.STREAM_STOPPED: Trial(HOLD, "streamed reference stopped", streamed_once),
    Event.FORCE_LIMIT: Trial(
        END,
        "above contact.force_limit",
        lambda: at_a_wall(
            world={"unfelt_push": pushed((3.5, 0.0, 0.0), start=20.0, rise=0.1)},
            contact__force_limit=6.5,
        ).touch(),
    ),
    Event.WRONG_FORCE: Trial(
        END,
        "commanded force cannot be reached",
        lambda: at_a_wall(
            world={"unfelt_push": pushed((3.5, 0.0, 0.0), start=20.0)},
            gains__force_observer=(0.0, 4.3, 3.5),
        ).touch(),
    ),
    Event.EARLY_CONTACT: Trial(END, "before the slow approach", lambda: at_a_wall(0.75).touch()),
    Event.NO_WALL: Trial(END, "no wall within", lambda: at_a_wall(2.0).touch()),
    Event.WALL_LOST: Trial(END, "the wall gave way", wall_removed),
    Event.TIP_SNAGGED: Trial(
        END,
        "the tip snagged",
        lambda: at_a_wall(snags=((0.95, 0.1, 1.0),)).touch((0.95, 0.0, 1.0), (0.95, 0.3, 1.0)),
    ),
}
