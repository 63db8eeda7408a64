"""Run the nodes on a vehicle. It starts disarmed, and never arms by itself."""

from launch import LaunchDescription

from tingh_control.ros.graph import vehicle_graph
from tingh_control.ros.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("vehicle", vehicle_graph, rviz=False)
