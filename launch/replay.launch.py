"""Play a bag through the live nodes, or only show it. It cannot drive a vehicle."""

from launch import LaunchDescription

from tingh_control.launching.description import describe
from tingh_control.launching.offline_graphs import replay_graph


def generate_launch_description() -> LaunchDescription:
    return describe("replay", replay_graph)
