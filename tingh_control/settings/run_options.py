"""The options of a run: launch arguments, which reach the nodes as parameters."""

import shlex
from dataclasses import dataclass
from math import inf

from tingh_control.settings.declaration import flag, integer, number, parameters, word
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import DEFAULT_PROFILE, DEFAULT_VEHICLE, load_settings
from tingh_control.settings.schema import Settings
from tingh_control.settings.yaml_file import Entries, parse_assignments

PHYSICS = ("builtin", "mujoco")


def split_words(text: str) -> list[str]:
    """Split an option that is a list, such as `remap`."""
    return text.replace(",", " ").split()


# fmt: off
# ruff: noqa: E501
@dataclass(frozen=True)
class RunOptions:
    """Each launch file takes the ones that concern it."""

    vehicle: str = word("", f"The name or path of the vehicle. If it is empty, `{DEFAULT_VEHICLE}` is used, or in a replay the bag's own.")
    profile: str = word("", f"The name or path of the profile. If it is empty, `{DEFAULT_PROFILE}` is used, or in a replay the bag's own.")
    set: str = word("", "Parameters to override, as `KEY=VALUE`, separated by spaces. Quote a value that contains spaces.")
    scenario: str = word("", "The name or path of the scenario. On a real vehicle, the service `mission/start` flies it.")
    seed: int = integer(0, 0, 2**32 - 1, "The seed of the sensor noise.")
    physics: str = word("builtin", "Which simulated plant is used.", *PHYSICS)
    duration: float = number(0.0, "s", 0, 86_400, "The length of the run. With 0, it is the scenario's.")
    lockstep: bool = flag(False, "Whether simulated time waits for the command that answers each sample.")
    px4: str = word("", "The build folder of a PX4 for software in the loop, to fly through.")
    namespace: str = word("", "The namespace of the nodes and topics. In a replay, it chooses among the bag's vehicles.")
    domain_id: int = integer(87, 0, 101, "The ROS domain of a simulation or a replay. The default is never your shell's own domain.")
    composed: bool = flag(False, "Whether the estimator, the wrench filter, the controller, the selector and the allocator share one process.")
    priority: int = integer(50, 0, 98, "The real-time priority that the control nodes ask for, unless time is simulated. With 0 they do not ask.")
    rviz: bool = flag(True, "Whether RViz 2 and the operator's console are started.")
    rviz_config: str = word("", "Your own RViz file. If this is empty, our view is used, with any changes that you have saved.")
    without: str = word("", "The nodes that are not to be started, separated by spaces or commas.")
    record: str = word("", "A new folder for a bag. With `true`, the folder is named after the time.")
    remap: str = word("", "The topics to rename, as `FROM:=TO`, separated by spaces or commas.")
    bridge: str = word("none", "Which node takes `actuator/command` to the hardware.", "none", "px4")
    world: str = word("", "Your own world for Gazebo, as an SDF file. If this is empty, the world has the wall of the scenario `free`.")
    start: str = word("0 0 0", "The point of the floor on which the vehicle stands in Gazebo, in m. A fourth number is its heading in degrees.")
    gui: bool = flag(True, "Whether Gazebo's own window is opened.")
    bag: str = word("", "The bag to play.")
    view: bool = flag(False, "Whether the bag is only shown, without running the controller.")
    rate: float = number(1.0, "", 0.01, 100, "The speed of playback. It is lower if the nodes cannot keep up.")
    loop: bool = flag(False, "Whether the bag starts again when it ends.")
    paused: bool = flag(False, "Whether playback waits for the service `player/resume`.")
    # Private: set by the graph's description, not by users.
    graph_simulated: bool = flag(False, "The supervisor may arm by itself, and says that it is simulated.")
    graph_nodes: str = word("", "The nodes to compose, or to wait for.")
    graph_described: bool = flag(False, "The launch runs `robot_state_publisher`, so the visualizer sends it joint states.")
    graph_json: bool = flag(False, "The plant prints progress and KPIs as lines of JSON.")
    graph_px4_namespace: str = word("", "Where the simulated PX4's topics are. No vehicle has that name.")
    # fmt: on

    def start_up_time(self, usual: float) -> float:
        """Return the seconds to wait for the nodes. One that the user starts may take any time."""
        return inf if set(split_words(self.without)) & set(self.graph_nodes.split()) else usual

    def assignments(self) -> Entries:
        """Return what `set` overrides."""
        try:
            return parse_assignments(shlex.split(self.set))
        except ValueError as error:
            raise TinghError(f"set: {error}; check the quotes") from None

    def settings(self, overrides: Entries | None = None) -> Settings:
        """Load the vehicle and the profile, with `set` and then `overrides` on top."""
        entries = self.assignments() | (overrides or {})
        return load_settings(self.vehicle or DEFAULT_VEHICLE, self.profile or DEFAULT_PROFILE, entries)


OPTIONS = dict(parameters(RunOptions))

_COMMON = ("vehicle", "profile", "set", "namespace", "composed", "rviz", "rviz_config", "record", "without")
LAUNCH_ARGUMENTS = {
    "sim": ("scenario", *_COMMON, "seed", "physics", "duration", "lockstep", "px4", "domain_id", "priority"),
    "vehicle": (*_COMMON, "scenario", "bridge", "remap", "priority"),
    "gazebo": (*_COMMON, "world", "start", "gui", "seed", "domain_id"),
    "replay": ("bag", *_COMMON, "remap", "view", "rate", "loop", "paused", "domain_id"),
}
