"""The forces that a canted hexarotor can make, and the angle that the paper chooses for one."""

import numpy as np

from tingh_control import Hexarotor

model = Hexarotor("paper", profile="paper")
force = [0, 8, 24]  # N, in the body frame

for degrees in (-10, -25, -40):
    polytope = model.polytope(np.radians(degrees))
    print(f"{degrees}°: {polytope.volume:6.0f} N³, margin {polytope.margin(force):5.2f} N")

choice = model.select(force)
print(f"chosen: {np.degrees(choice.angle):.0f}°, {choice.status}, margin {choice.margin:.2f} N")

speeds = model.allocate(force, choice.angle).rotor_speeds
print("rotor speeds (Hz):", speeds.round(1))
print("their wrench:", (model.allocation_matrix(choice.angle) @ speeds**2).round(6) + 0)
