"""Fly a scenario in simulation. It ends with the scenario, and prints the KPIs."""

from launch import LaunchDescription

from tingh_control.launching.description import describe
from tingh_control.launching.offline_graphs import sim_graph


def generate_launch_description() -> LaunchDescription:
    return describe("sim", sim_graph, scenario="push")
