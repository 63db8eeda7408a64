"""Keeping a simulation or a replay away from any vehicle, and open to the user's own nodes."""

import os

_THEIRS, _OURS = 32, 60  # processes in a domain of Cyclone DDS
_FIRST_PORT, _PORTS_OF_A_DOMAIN, _USUAL_OFFSET, _OUR_OFFSET = 7400, 250, 10, 90


def isolation(domain_id: int) -> dict[str, str]:
    """Return the environment that keeps a run on loopback, in its own domain."""
    environment = {
        "ROS_DOMAIN_ID": str(domain_id),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
        "CYCLONEDDS_URI": _cyclone_settings(domain_id),  # the shell's own may name other hosts
    }
    if os.environ.get("ROS_DISTRO") == "humble" or "ROS_LOCALHOST_ONLY" in os.environ:
        environment["ROS_LOCALHOST_ONLY"] = "1"
    return environment


def gazebo_isolation(domain_id: int, namespace: str) -> dict[str, str]:
    """Return the same for Gazebo's own transport, whose partitions are like ROS's domains."""
    partition = "_".join(filter(None, ("tingh", str(domain_id), *namespace.split("/"))))
    return {"GZ_IP": "127.0.0.1", "GZ_PARTITION": partition, "GZ_RELAY": ""}


def _cyclone_settings(domain_id: int) -> str:
    """On loopback, Cyclone DDS gives each process a pair of ports, and Humble's tries only nine.

    So our processes take ports further up, and keep calling on the usual ones. A user's node then
    finds those free, and is found, with no settings of its own.
    """
    usual = _FIRST_PORT + _PORTS_OF_A_DOMAIN * domain_id + _USUAL_OFFSET
    peers = ["127.0.0.1", *(f"127.0.0.1:{usual + 2 * index}" for index in range(_THEIRS))]
    return (
        f"<Discovery><MaxAutoParticipantIndex>{_OURS}</MaxAutoParticipantIndex>"
        f"<Ports><UnicastMetaOffset>{_OUR_OFFSET}</UnicastMetaOffset>"
        f"<UnicastDataOffset>{_OUR_OFFSET + 1}</UnicastDataOffset></Ports>"
        "<SPDPInterval>1s</SPDPInterval><Peers>"
        + "".join(f'<Peer address="{peer}"/>' for peer in peers)
        + "</Peers></Discovery>"
    )
