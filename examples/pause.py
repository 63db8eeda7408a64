"""A trajectory with a pause, during which the vehicle pitches, and then a single waypoint."""

import numpy as np

from tingh_control import Pilot

home, far = [0, 0, 1], [1.5, 0, 1]

with Pilot.simulated("lab") as pilot:
    pilot.takeoff()
    pilot.follow(
        times=[0, 4, 7, 10, 14],
        positions=[home, far, far, far, home],  # a point that is repeated is a pause
        pitch=np.radians([0, 0, 10, 0, 0]),
    )
    start = pilot.time
    pilot.follow([5], [[0, 1, 1]])
    print(f"at {pilot.position.round(2)} after {pilot.time - start:.1f} s")
