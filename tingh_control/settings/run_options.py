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

    vehicle: str = word("", f"Name or path of the vehicle. Empty: `{DEFAULT_VEHICLE}`, or a bag's own.")
    profile: str = word("", f"Name or path of the profile. Empty: `{DEFAULT_PROFILE}`, or a bag's own.")
    set: str = word("", "Parameters to override, as `KEY=VALUE`, with spaces between. Quote a value that holds spaces.")
    scenario: str = word("", "Name or path of the scenario. On a vehicle, `mission/start` flies it.")
    seed: int = integer(0, 0, 2**32 - 1, "Seed of the sensor noise.")
    physics: str = word("builtin", "The plant.", *PHYSICS)
    duration: float = number(0.0, "s", 0, 86_400, "Length of the run; 0 for the scenario's.")
    lockstep: bool = flag(False, "Wait for the command of each sample, on simulated time.")
    px4: str = word("", "Fly through this build folder of PX4 for software in the loop.")
    namespace: str = word("", "Namespace of the nodes and topics. In a replay: which of the bag's vehicles to play.")
    domain_id: int = integer(87, 0, 101, "The ROS domain of a simulation or replay, on loopback. By default never the shell's own.")
    composed: bool = flag(False, "Run the estimator, filter, controller, selector and allocator in one process.")
    priority: int = integer(50, 0, 98, "The real-time priority that the control nodes ask for, unless time is simulated. With 0 they do not ask.")
    rviz: bool = flag(True, "Start the operator's console, and RViz 2 where it can run.")
    rviz_config: str = word("", "Your own RViz file. Empty: ours, from a copy in `~/.rviz2` that keeps what you save.")
    without: str = word("", "Nodes not to start, such as one that you run yourself, with spaces or commas between.")
    record: str = word("", "A new folder for a bag, or `true` for one named by the time.")
    remap: str = word("", "Topics to rename, as `FROM:=TO`, with spaces or commas between.")
    bridge: str = word("none", "What takes `actuator/command` to the hardware.", "none", "px4")
    world: str = word("", "Your own world for Gazebo, as an SDF file. Empty: ours, with the wall of scenario `free`.")
    start: str = word("0 0 0", "Where the vehicle stands in Gazebo: x, y and z of the floor under it in m, and then any heading in degrees.")
    gui: bool = flag(True, "Open Gazebo's own window, where there is a display.")
    bag: str = word("", "The bag to play.")
    view: bool = flag(False, "Only show the bag; run no controller.")
    rate: float = number(1.0, "", 0.01, 100, "Speed of playback, as far as the nodes keep up.")
    loop: bool = flag(False, "Start again at the end.")
    paused: bool = flag(False, "Wait for the `player/resume` service.")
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
