"""Your own rule for the cant angle: in one flight, and against ours over random pushes."""

import numpy as np

from tingh_control import Hexarotor, compare, simulate


class WidestMargin:
    def __init__(self, vehicle):
        self.model = Hexarotor(vehicle)

    def select(self, wrench, previous):
        margins = self.model.margins(wrench[:3])
        safe = self.model.angles * self.model.yaw_singularity < 0
        return self.model.angles[np.argmax(np.where(safe, margins, -np.inf))]


flight = simulate("push", vehicle="lab", selector=WidestMargin("lab"), duration=40)
print(f"{flight.kpis['outcome']}, at {np.degrees(flight.cant_angle[-1]):.0f}° in the end")

print(compare(WidestMargin("paper"), runs=2, duration=40))  # a real study takes more of both
