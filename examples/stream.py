"""Stream a circle at 50 Hz, rolled by 5°. --connect flies over ROS."""

import sys

import numpy as np

from tingh_control import Pilot

with Pilot.connect() if "--connect" in sys.argv else Pilot.simulated("lab") as pilot:
    pilot.takeoff()
    roll, centre, errors = np.radians(5), pilot.position - [0.5, 0, 0], []
    pilot.go_to(pilot.position, roll=roll)
    start = pilot.time
    while (time := pilot.time - start) < 10:
        turn = 0.8 * (time - np.tanh(time))  # it starts from rest
        setpoint = centre + 0.5 * np.array([np.cos(turn), np.sin(turn), 0])
        pilot.stream(setpoint, roll=roll)
        errors.append(np.linalg.norm(pilot.position - setpoint))
        pilot.wait(0.02)
    print(f"followed within {1e3 * np.sqrt(np.mean(np.square(errors))):.1f} mm RMS")
