"""The PX4 link against the stand-in, alone or under the real stages."""

from px4_peer import Px4Peer
from support import Cockpit, settings_for

from tingh_control.px4.link import Link, Px4Link
from tingh_control.px4.outputs import Px4Outputs
from tingh_control.signals.values import AIRBORNE, Command, Flight, Mode

CALIBRATED = {"px4__calibration_speeds_hz": (10, 60, 110), "px4__calibration_signals": (0, 0.4, 1)}
COMMAND = Command((60.0,) * 6, -0.2, (0.0,) * 6, (False,) * 6, True, -0.2)
ARMED = Flight(Mode.ARMED, thrust_scale=0.1)
CLIMBING = Flight(Mode.TAKING_OFF, thrust_scale=1.0)
CLOCK_OFFSET = 10**15  # µs: PX4's clock is not ours


class Rig:
    """The link and the peer, with a wire between them that can stall or lose a topic."""

    def __init__(self, simulated=False, **changes):
        settings = settings_for(**CALIBRATED, **changes)
        self._new_link = lambda: Px4Link(settings, Px4Outputs(settings, 12, 8), simulated)
        self.link = self._new_link()
        self.px4, self.steps, self.status = Px4Peer(), 0, None
        self.up, self.down, self.stalled, self.lost = [], [], set(), set()

    def restart(self):
        """The bridge starts again, with no memory."""
        self.link, self.status, self.up, self.down = self._new_link(), None, [], []

    def run(self, seconds, flight, command=COMMAND, stamp=None):
        for _ in range(round(100 * seconds)):
            self.steps += 1
            now = self.steps / 100
            self.report(now)
            if flight:
                self.link.on_flight(now, flight)
            if command:
                self.link.inputs.on_command(now, stamp or self.steps, command)
            if "bridge" not in self.stalled:
                self.send(self.link.step(now))
        return self

    def report(self, now):
        heard, clock, status = self.link.px4, round(1e6 * now) + CLOCK_OFFSET, self.px4.status(now)
        if status != self.status or self.steps % 50 == 1:
            self.status = status
            self.down.append(lambda now: heard.on_status(now, clock, status))
        self.down.append(lambda now: heard.on_stream(now, clock))
        if "cable" in self.lost:
            self.down.clear()
        while self.down and "down" not in self.stalled:
            self.down.pop(0)(now)
            heard.on_landed(now, self.px4.landed)
            heard.lost_heartbeat = self.px4.failsafe

    def send(self, traffic):
        now = self.steps / 100
        self.up.append((1e-6 * (self.link.px4.timestamp(now) - CLOCK_OFFSET), traffic))
        if "cable" in self.lost:
            self.up.clear()
        while self.up and "up" not in self.stalled:
            stamp, traffic = self.up.pop(0)
            for kind in {"motors", "thrust", "servos"} - self.lost:
                if getattr(traffic, kind):
                    self.px4.setpoint(kind, getattr(traffic, kind))
            if traffic.heartbeat is not None:
                self.px4.heartbeat(stamp, traffic.heartbeat)
            for request in traffic.requests:
                self.link.on_answer(request.command, self.px4.request(now, *request[1:]))

    def take_off(self):
        return self.run(0.5, Flight()).run(2.0, ARMED).run(0.5, CLIMBING).run(0.1, AIRBORNE)

    @property
    def alarm(self):
        return self.link.alarm(self.steps / 100)


class ThroughPx4(Cockpit):
    """The direct loop, with the link in the place of the hardware's driver."""

    def __init__(self, settings, **faults):
        super().__init__(settings, **faults)
        self.rig = Rig(simulated=True)
        self.px4, self.has_bridge = self.rig.px4, True
        self.rewrite(self._with_the_bridge)

    def _with_the_bridge(self, messages):
        link, last = self.rig.link, self.last
        command = last.pop("actuator/command", None)
        if self.has_bridge:
            self.rig.run(0.01, last.get("flight/state"), command)
        else:
            self.rig.steps += 1
            self.px4.status(self.rig.steps / 100)
        said = [
            ("actuator/arming", 0, link.arming(self.rig.steps / 100)),
            ("actuator/alarm", 0, self.rig.alarm),
            ("actuator/ready", 0, link.state == Link.ACTIVE),
        ]
        drivers = [sent for sent in messages if sent[0] != "actuator/ready"]
        return (said if self.has_bridge else []) + drivers

    def restart(self, seconds):
        """Every node is killed, and started again that much later."""
        self.has_bridge = False
        self.run(seconds)
        self.start_stages()
        self.rig.restart()
        self.has_bridge = True
        self.run(0.3)

    def arm(self):
        self.run(1.5)
        self.supervisor.arm()
        self.run(2.0)
        assert self.px4.armed
        return self

    def take_off(self, seconds=4.0):
        self.arm().supervisor.take_off()
        self.run(seconds)
        return self
