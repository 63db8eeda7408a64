"""Your own rule for the cant angle: in one flight, against ours, or with --node over ROS."""

import sys

import numpy as np

from tingh_control import Hexarotor, compare, run_node, simulate


class WidestMargin:
    def __init__(self, vehicle):
        self.model = Hexarotor(vehicle)

    def select(self, wrench, previous):
        margins = self.model.margins(wrench[:3])
        safe = self.model.angles * self.model.yaw_singularity < 0
        return self.model.angles[np.argmax(np.where(safe, margins, -np.inf))]


if "--node" in sys.argv:  # in place of `cant_selector`
    sys.exit(run_node(selector=WidestMargin("lab"), vehicle="lab"))

flight = simulate("push", vehicle="lab", selector=WidestMargin("lab"), duration=40)
print(f"{flight.kpis['outcome']}, at {np.degrees(flight.cant_angle[-1]):.0f}° in the end")

print(compare(WidestMargin("paper"), runs=2, duration=40))  # a real study takes more of both
