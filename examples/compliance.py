"""Yield to a push like a spring of 20 N/m. With --connect, push the tool yourself."""

import sys

from tingh_control import Pilot

hand = {"push": {"times": [9, 10, 15, 16], "forces": [[0, 0, 0], [0, 4, 0], [0, 4, 0], [0, 0, 0]]}}

with Pilot.connect() if "--connect" in sys.argv else Pilot.simulated("lab", scenario=hand) as pilot:
    pilot.takeoff()
    start = pilot.position
    pilot.comply(stiffness=20)
    for _ in range(8):
        pilot.wait(2)
        force, shift = pilot.external_force[1], pilot.position[1] - start[1]
        print(f"{pilot.time:4.1f} s: {force:4.1f} N have moved it by {shift:5.2f} m")
    pilot.go_to(start)  # any request ends the compliance
