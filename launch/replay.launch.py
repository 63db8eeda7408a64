"""Play a bag through the live nodes, or only show it. It cannot drive a vehicle."""

from launch import LaunchDescription

from tingh_control.nodes.graph import replay_graph
from tingh_control.nodes.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("replay", replay_graph)
