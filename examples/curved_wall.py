"""Slide round 60° of the outside of a tank, with a normal for each point."""

import numpy as np

from tingh_control import Pilot

radius, centre = 1.0, np.array([2.5, 0, 1])
bearings = np.radians(np.linspace(150, 210, 13))
normals = np.column_stack([np.cos(bearings), np.sin(bearings), 0 * bearings])
tank = {"wall": {"point": [1.5, 0, 1], "normal": [-1, 0, 0], "radius": radius}}

with Pilot.simulated("lab", scenario=tank) as pilot:
    pilot.takeoff()
    contact = pilot.slide(centre + radius * normals, normals, force=5, speed=0.1)
    print(f"{contact.mean_force:.2f} N for {contact.duration:.0f} s")
    print(f"it has turned to a heading of {np.degrees(pilot.yaw):.0f}°")
