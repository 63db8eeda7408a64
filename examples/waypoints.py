"""A waypoint and a circle: simulated, or with --connect on whatever flies in this ROS domain."""

import sys

import numpy as np

from tingh_control import Pilot

times = np.linspace(0, 8, 33)
turn = 2 * np.pi * times / 8
circle = np.column_stack([0.5 + 0.5 * np.cos(turn), 0.5 + 0.5 * np.sin(turn), 1.5 + 0 * turn])

with Pilot.connect() if "--connect" in sys.argv else Pilot.simulated(vehicle="lab") as pilot:
    pilot.takeoff()
    pilot.go_to([1, 0.5, 1.5], yaw=1.0)
    pilot.follow(times, circle)
    print("back at", pilot.position.round(2))
    pilot.land()
print("landed")
