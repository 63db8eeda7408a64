"""Fly a vehicle file in Gazebo Harmonic. It waits on the ground for requests, until Ctrl-C."""

from launch import LaunchDescription

from tingh_control.launching.description import describe
from tingh_control.launching.gazebo import gazebo_graph


def generate_launch_description() -> LaunchDescription:
    return describe("gazebo", gazebo_graph)
