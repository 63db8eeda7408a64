"""The commands that we send to PX4, and what its reports mean to us."""

from typing import NamedTuple

SET_MODE, ARM_DISARM = 176, 400  # of VehicleCommand
COMPONENT = 191  # MAVLink's number for an onboard computer
OFFBOARD = "offboard"


class Request(NamedTuple):
    """A VehicleCommand and its first three parameters."""

    name: str
    command: int
    first: float
    second: float = 0.0
    third: float = 0.0


# The parameters are those of MAVLink's commands, with PX4's numbers for its modes.
TO_OFFBOARD = Request("Offboard", SET_MODE, 1.0, 6.0)
ARM = Request("arming", ARM_DISARM, 1.0)
DISARM = Request("disarming", ARM_DISARM, 0.0, 21196.0)  # forced: PX4 may not know it has landed

HAND_OVER = {
    "land": Request("Land", SET_MODE, 1.0, 4.0, 6.0),
    "hold": Request("Hold", SET_MODE, 1.0, 4.0, 3.0),
    "position": Request("Position", SET_MODE, 1.0, 3.0),
    "altitude": Request("Altitude", SET_MODE, 1.0, 2.0),
    "stabilized": Request("Stabilized", SET_MODE, 1.0, 7.0),
}
"""By `px4.handover_mode`."""

ACCEPTED = ("accepted", "in progress")


class VehicleStatus(NamedTuple):
    """What PX4 reports. Modes and reasons go by name, since their numbers differ by version."""

    armed: bool = False
    mode: str = ""
    failsafe: bool = False
    disarmed_by: str = ""
    armed_by: str = ""
    armed_at: int = 0
    """PX4's own time of the arming, in µs, which tells one flight from the next."""
    chosen_mode: str = ""
    """The last that anybody asked for. It differs from `mode` while a failsafe acts."""

    @property
    def wants_offboard(self) -> bool:
        """Whether PX4 is in Offboard, or has left it only for a failsafe."""
        return OFFBOARD in (self.mode, self.chosen_mode)
