"""PX4's side of the Offboard protocol, as its documentation describes it."""

from math import inf

OFFBOARD, POSITION, LAND = 14, 2, 18


class Px4Peer:
    OFFBOARD_LOSS_TIME = 1.0
    LEAST_THROTTLE, LANDED_AFTER = 0.09, 1.0

    def __init__(self):
        self.armed, self.nav_state, self.lost_offboard = False, POSITION, False
        self.motors = self.servos = None
        self.violations = []
        self.thrust, self.landed, self.dropped, self._lifted_at = [0.0] * 3, True, False, -inf
        self.first_beat = self.last_beat = -inf

    def heartbeat(self, now):
        if now - self.last_beat > 0.5:
            self.first_beat = now
        self.last_beat = now

    def setpoint(self, kind, control):
        if self.nav_state != OFFBOARD and self.motors is None:
            self.violations.append(f"{kind} before Offboard")
        setattr(self, kind, list(control))

    def request(self, now, command, first, second, third):
        if command == 400:
            self.armed = first == 1
        elif (command, first, second) == (176, 1, 6):
            if now - self.last_beat < 0.5 and now - self.first_beat >= 1.0:
                self.nav_state = OFFBOARD
            else:
                self.violations.append("Offboard before a second of heartbeat")
        elif (command, first, second, third) == (176, 1, 4, 6):
            self.nav_state = LAND
        else:
            self.violations.append(f"unknown command {command}")

    def status(self, now):
        if self.nav_state == OFFBOARD and now - self.last_beat > self.OFFBOARD_LOSS_TIME:
            self.nav_state, self.lost_offboard = POSITION, self.armed
        # The vehicle is always still here, so the land detector goes by the thrust setpoint alone.
        if self.armed and -self.thrust[2] > self.LEAST_THROTTLE:
            self._lifted_at = now
        self.landed = not self.armed or now - self._lifted_at > self.LANDED_AFTER
        self.dropped |= self.armed and self.landed and self.nav_state != OFFBOARD
        return 2 if self.armed else 1, self.nav_state
