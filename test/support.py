"""What many tests share."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tingh_control.analysis.flight_run import fly
from tingh_control.settings.loading import changed, flatten, load_settings
from tingh_control.settings.scenario import (
    Faults,
    InspectionSpec,
    Push,
    ReferenceSpec,
    Scenario,
    Wall,
)
from tingh_control.signals.topics import RECORDED
from tingh_control.signals.values import SECOND, Mode
from tingh_control.sim.direct import DirectLoop, Experiment

ROOT = Path(__file__).resolve().parents[1]
HOVER = (0.0, 0.0, 3.5 * 9.81, 0.0, 0.0, 0.0)
PERIOD = SECOND // 100
NAN = float("nan")
CALM = {"vibration__acceleration": (0, 0, 0), "vibration__rate": (0, 0, 0)}
TEMPLATE = str(ROOT / "docs/examples/my_vehicle.yaml")
SHORT_PUSH = """
duration: 4
reference: {times: [0, 2], positions: [[0, 0, 0], [0, 0, 0.5]]}
push: {times: [1, 4], forces: [[0, 0, 0], [4, -6, 3]]}
"""

_load = cache(load_settings)


def settings_for(vehicle="paper", profile="flight", **changes):
    """Settings, with `group__name=value` for each change."""
    return changed(_load(vehicle, profile), {k.replace("__", "."): v for k, v in changes.items()})


def hovering(duration, push=None, **faults):
    """A scenario that starts in hover at 1 m. `push` is a force reached at 2 s."""
    return Scenario(
        duration=duration,
        reference=ReferenceSpec((0.0,), ((0.0, 0.0, 1.0),)),
        push=push and Push((0.5, 2.0), ((0.0, 0.0, 0.0), push)),
        faults=Faults(**faults),
    )


def touching(wall_x=0.9, normal=(-1.0, 0.0, 0.0), friction=0.3, **faults):
    """One contact, expected at x = 0.9 m. A `wall_x` of None is an absent wall."""
    wall = wall_x and Wall((wall_x, 0.0, 1.0), normal, friction=friction)
    inspection = InspectionSpec(((0.9, 0.0, 1.0),), normal)
    return replace(hovering(90.0, **faults), inspection=inspection, wall=wall)


def fly_and_log(settings, scenario, **options):
    """Return the KPIs, and each topic's (stamp, value) pairs."""
    log = {}

    def record(time, topic, stamp, value):
        log.setdefault(topic, []).append((stamp, value))

    return fly(Experiment(settings, scenario, **options), record), log


class Cockpit:
    """The direct loop with nobody but the test at the controls. `world` holds more keys of the
    scenario, and `truth` is the vehicle where it differs from its settings."""

    def __init__(self, settings, world=None, truth=None, seed=0, **faults):
        ground = ReferenceSpec((0.0,), ((0.0, 0.0, 0.0),))
        scenario = Scenario(
            duration=1e3, on_request=True, reference=ground, faults=Faults(**faults), **world or {}
        )
        self._experiment, self.loop = Experiment(settings, scenario, seed, truth=truth), None
        self.start_stages()
        self.plant = self.loop.world.plant

    def start_stages(self):
        """Start them with no memory, in the same world."""
        before, self.last, self.loop = self.loop, {}, DirectLoop(self._experiment)
        self.supervisor = self.loop.supervisor
        if before:
            self.loop.world = before.world
            for topic, handler in before.world.handlers.items():
                self.loop.bus.listen(topic, handler)
        for topic in RECORDED:
            self.loop.bus.listen(
                topic, lambda _, value, topic=topic: self.last.update({topic: value})
            )

    def rewrite(self, change):
        """From now on a function of each period's messages stands between drivers and stages."""
        world = self.loop.world

        class Rewritten:
            def __getattr__(self, name):
                return (lambda: change(world.read())) if name == "read" else getattr(world, name)

        self.loop.world = Rewritten()

    def lose(self, topic):
        """From now on the world's messages on a topic do not arrive."""
        self.rewrite(lambda messages: [sent for sent in messages if sent[0] != topic])

    def run(self, seconds, each=None):
        """Fly on. Returns the last message of every topic, and the truth, for each step."""
        history = []
        for step in range(round(100 * seconds)):
            if each:
                each(step / 100)
            self.loop.answer()
            self.loop.world.advance()
            history.append({**self.last, "truth": self.plant.state})
        return history

    def navigator(self):
        assert self.supervisor.mode == Mode.FLYING
        return self.supervisor.navigator

    def take_off(self):
        self.run(1.2)
        self.supervisor.arm()
        self.supervisor.take_off()
        self.run(6.0)
        return self


def shared_data(name):
    """Load a recording from the folder beside the checkout, or skip."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.is_file():
        pytest.skip(f"the recording {name} is not distributed with the project")
    is_csv = name.endswith(".csv")
    return np.loadtxt(path, delimiter="," if is_csv else None, skiprows=int(is_csv))


def px4_build():
    """Return the PX4 build folder that TINGH_PX4 names, or skip."""
    if not os.environ.get("TINGH_PX4"):
        pytest.skip("PX4 is not distributed with the project; name a SITL build in TINGH_PX4")
    return str(ROOT / os.environ["TINGH_PX4"])


def sized(mass, lag, base="lab"):
    """The vehicle scaled to another mass, with the same thrust to weight, and other motors."""
    given, k = flatten(settings_for(base)), mass / 3.5
    length = k ** (1 / 3)
    factors = {
        "airframe.mass": k,
        **dict.fromkeys(("airframe.arm_length", "airframe.rotor_radius"), length),
        **dict.fromkeys(("airframe.inertia", "airframe.rotor_inertia"), k * length**2),
        "airframe.thrust_coefficient": k * length,
        "airframe.torque_coefficient": k * length**2,
        "airframe.max_rotor_speed_hz": length**-0.5,
        "aerodynamics.rotor_drag": k,
        "aerodynamics.flapping": k * length,
        "aerodynamics.frame_drag": length**2,
        "force_sensor.carried_mass": k,
        "force_sensor.variance": k**2,
        "force_sensor.moment_variance": (k * length) ** 2,
        "tool.stiffness": k,
        "tool.damping": k,
        "flaws.force_drift": k,
        **dict.fromkeys(("tool.tip", "force_sensor.carried_position"), length),
        **dict.fromkeys(("flaws.centre_of_mass", "flaws.leg_height"), length),
    }
    values = {key: np.multiply(given[key], factor).tolist() for key, factor in factors.items()}
    return changed(settings_for(base), values | {"motor.time_constant": lag})


def oscillates(settings, delay):
    """Tell whether a shove still rings after 25 s, with every command that much later, and with
    nothing to soften the gains."""
    up, force = (0.0, 0.0, 0.0), (0.3 * settings.airframe.mass,) * 3
    shove = Push((1.0, 1.1, 1.3, 1.4), (up, force, force, up), (0.05, -0.05, 0.0))
    scenario = replace(hovering(30.0, extra_delay=delay), unfelt_push=shove)
    loop, speeds = DirectLoop(Experiment(settings, scenario)), []
    while not loop.world.outcome:
        loop.stages["pose_controller"]._guard.reset()
        loop.answer()
        loop.world.advance()
        state = loop.world.plant.state
        speeds.append((*state.velocity, *np.multiply(state.rate, settings.airframe.arm_length)))
    return loop.world.outcome != "completed" or np.std(speeds[-500:], axis=0).max() > 0.1


def sliding(*points, **wall):
    """A slide through (y, z) points of a wall that is expected at x = 0.9 m, and is 5° off."""
    plan = InspectionSpec(tuple((0.9, y, z) for y, z in points), (-1.0, 0.0, 0.0), slide=True)
    there = replace(Wall((0.9, 0.0, 1.0), (-1.0, 0.07, 0.0525), friction=0.4), **wall)
    return replace(hovering(200.0), inspection=plan, wall=there)
