"""A stand-in for PX4's side of the Offboard protocol.

Its rules are those of PX4 1.16.2. `studies/test_px4_flights.py` shows the real one following them:
the land detector, the failsafe on a lost heartbeat, the refusal of Hold, and the resting servo.
"""

from math import inf

from tingh_control.px4.protocol import VehicleStatus

OFFBOARD, POSITION, ALTITUDE, LAND = "offboard", "posctl", "altctl", "auto land"
_MODES = {(6, 0): OFFBOARD, (4, 6): LAND, (4, 3): "auto loiter", (3, 0): POSITION, (2, 0): ALTITUDE}


class Px4Peer:
    OFFBOARD_LOSS_TIME = 0.16  # as `tingh px4 params` sets it
    LEAST_THROTTLE, LANDED_AFTER = 0.09, 1.0

    def __init__(self):
        self.armed, self.intention, self.failsafe = False, POSITION, False
        self.motors = self.servos = None
        self.thrust, self.landed, self._lifted_at = [0.0] * 3, True, -inf
        self.refused = {"auto loiter"}  # it needs a global position
        self.modes, self.violations = [], []
        self.dropped, self.armed_by, self.armed_at = False, "", 0
        self.first_beat = self.last_beat = -inf

    @property
    def mode(self):
        return LAND if self.failsafe else self.intention

    def arm(self, by):
        if not self.armed:
            self.armed, self.armed_by, self.armed_at = True, by, self.armed_at + 1

    def heartbeat(self, stamp, direct_actuator):
        stamp = stamp if direct_actuator else -inf
        if stamp - self.last_beat > 0.5:
            self.first_beat = stamp
        self.last_beat = stamp

    def setpoint(self, kind, control):
        if self.mode != OFFBOARD and self.motors is None:
            self.violations.append(f"{kind} before Offboard")
        setattr(self, kind, list(control))

    def request(self, now, command, first, second, third):
        """Return the answer."""
        wanted = "arming" if (command, first) == (400, 1) else _MODES.get((second, third))
        if wanted in self.refused:
            return "temporarily rejected"
        if wanted == "arming":
            self.arm("command external")
        elif command == 400:
            self.armed = False
        elif (command, first) != (176, 1) or wanted is None:
            self.violations.append(f"unknown command {command}")
        elif wanted == OFFBOARD and (now - self.last_beat > 0.5 or now - self.first_beat < 1.0):
            self.violations.append("Offboard before a second of heartbeat")
        else:
            self.intention = wanted
        return "accepted"

    def status(self, now):
        # The failsafe lasts only while the heartbeat is old: a fresh one brings Offboard back.
        is_lost = now - self.last_beat > self.OFFBOARD_LOSS_TIME
        self.failsafe = self.armed and self.intention == OFFBOARD and is_lost
        if self.armed and self.modes[-1:] != [self.mode]:
            self.modes.append(self.mode)
        # The vehicle is always still here, so the land detector goes by the thrust setpoint alone.
        if self.armed and -self.thrust[2] > self.LEAST_THROTTLE:
            self._lifted_at = now
        self.landed = not self.armed or now - self._lifted_at > self.LANDED_AFTER
        # A mode that holds height starts from no thrust at all if PX4 thinks that it has landed.
        self.dropped |= self.armed and self.landed and self.mode != OFFBOARD
        arming = self.armed_by, self.armed_at
        return VehicleStatus(
            self.armed, self.mode, self.failsafe, "kill switch", *arming, self.intention
        )
