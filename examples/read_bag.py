"""Read the bag that is named on the command line, or else record one first, and plot it."""

import sys
from tempfile import mkdtemp

import numpy as np

from tingh_control import Pilot, read_bag

path = sys.argv[1] if len(sys.argv) > 1 else f"{mkdtemp()}/bag"
if len(sys.argv) == 1:
    with Pilot.simulated(vehicle="lab", record=path) as pilot:
        pilot.takeoff()
        pilot.go_to([1, 0, 1])

flight = read_bag(path)  # in a notebook, this alone shows the KPIs and the plots
error = np.linalg.norm(flight.position - flight.reference, axis=1)
print(f"worst error {1e3 * np.nanmax(error):.0f} mm, at {flight.time[np.nanargmax(error)]:.1f} s")
flight.figures()["Path"].savefig("path.png")
print("the plot is in path.png")
