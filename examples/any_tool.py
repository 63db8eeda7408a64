"""A tool that points up presses on a ceiling. The same tool cannot reach a wall."""

from tingh_control import Pilot, RefusedError

down = [0, 0, -1]  # out of the ceiling
room = {"wall": {"point": [0, 0, 2], "normal": down, "friction": 0.4}}

with Pilot.simulated("lab", scenario=room, parameters={"tool.tip": [0, 0, 0.5]}) as pilot:
    pilot.takeoff()
    contact = pilot.touch([0, 0, 2], down, force=4, hold=2)
    print(f"{contact.mean_force:.1f} N for {contact.duration:.1f} s")
    print(pilot.slide([[0, 0, 2], [0.3, 0, 2]], down))
    try:
        pilot.touch([2, 0, 1], [-1, 0, 0])
    except RefusedError as error:
        print(error)
