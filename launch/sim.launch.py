"""Fly a scenario in simulation. It ends with the scenario, and prints the KPIs."""

from launch import LaunchDescription

from tingh_control.nodes.graph import sim_graph
from tingh_control.nodes.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("sim", sim_graph, scenario="push")
