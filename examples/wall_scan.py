"""Touch the panel of scenario `free`, and scan a patch of it. --connect flies over ROS."""

import sys

from tingh_control import AbortedError, Pilot

normal = [-1, 0, 0]  # out of the wall, which is at x = 3 m
lines = [[3, 2.2, 1.0], [3, 2.0, 1.0], [3, 2.0, 1.1], [3, 2.2, 1.1]]

with Pilot.connect() if "--connect" in sys.argv else Pilot.simulated(vehicle="lab") as pilot:
    pilot.takeoff()
    pilot.touch(lines[0], normal, force=5, hold=1)
    pilot.slide(lines, normal, force=5, speed=0.05)
    print("scanned")
    try:
        pilot.slide([[3, 1.6, 1.1], [3, 1.3, 1.1]], normal)  # over the panel's edge
    except AbortedError as error:
        print(error)  # it has let go and backed away
    pilot.land()
