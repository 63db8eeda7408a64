"""Leaving room for other people's nodes under Cyclone DDS.

On loopback it numbers the processes of a domain, and by default gives up after nine. So a
simulation's nodes take high numbers, and keep calling on the low ones, which need no set-up.
"""

import fcntl
import os
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import gettempdir

_OURS = range(40, 100)
CYCLONE_URI = (
    f"<Discovery><MaxAutoParticipantIndex>{_OURS.stop}</MaxAutoParticipantIndex>"
    "<SPDPInterval>1s</SPDPInterval></Discovery>"
)
"""For a simulation, in place of the shell's own, which may name peers on the network."""


def take_a_high_number(stack: ExitStack) -> None:
    """In a simulation, reserve one for as long as the stack lasts, and tell Cyclone DDS."""
    if os.environ.get("CYCLONEDDS_URI") != CYCLONE_URI:
        return
    domain = os.environ.get("ROS_DOMAIN_ID", "0")
    for index in _OURS:
        path = Path(gettempdir(), f"tingh_control-{os.getuid()}-domain-{domain}-{index}")
        with suppress(OSError):
            fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            number = f"<Discovery><ParticipantIndex>{index}</ParticipantIndex></Discovery>"
            os.environ["CYCLONEDDS_URI"] += f",{number}"
            return
