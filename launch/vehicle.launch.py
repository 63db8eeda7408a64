"""Run the nodes on a vehicle. It starts disarmed, and never arms by itself."""

from launch import LaunchDescription

from tingh_control.launching.description import describe
from tingh_control.launching.graph import vehicle_graph


def generate_launch_description() -> LaunchDescription:
    return describe("vehicle", vehicle_graph, rviz=False)
