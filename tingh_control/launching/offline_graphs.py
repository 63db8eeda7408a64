"""The graphs that fly no vehicle: a simulation, and a replay."""

import secrets
from dataclasses import replace
from pathlib import Path

from tingh_control.analysis.replay import replayed_topics
from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.chain import CHAIN
from tingh_control.launching.graph import Graph, assemble
from tingh_control.launching.isolation import isolation
from tingh_control.model.lut_file import check_lut
from tingh_control.px4.outputs import Px4Outputs, with_some_calibration
from tingh_control.px4.parameters import px4_parameters
from tingh_control.px4.pins import output_pins
from tingh_control.ros.packages import px4_messages
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions, split_words
from tingh_control.settings.scenario_file import DEFAULT_SCENARIO
from tingh_control.settings.schema import Settings
from tingh_control.sim.direct import Experiment, read_experiment
from tingh_control.sim.px4.board import mavlink
from tingh_control.sim.px4.installation import Installation, find_installation
from tingh_control.sim.px4.px4_world import on_simulated_board

REPLAY_NAMESPACE = "replay"


def load_experiment(options: RunOptions) -> Experiment:
    """Read and validate all that a simulation needs."""
    experiment = read_experiment(options)
    if options.px4:
        check_px4(options.px4, experiment.settings)
    return experiment


def sim_graph(options: RunOptions, is_validated: bool = False) -> Graph:
    """Describe a simulation."""
    if not is_validated:
        load_experiment(options)
    options = replace(options, scenario=options.scenario or DEFAULT_SCENARIO, graph_simulated=True)
    others = ["supervisor", "action_server", "plant_sim"]
    if options.px4:
        options = replace(options, graph_px4_namespace=f"tingh_sim_{secrets.token_hex(4)}")
        others.append("px4_bridge")
    graph = assemble(options, options.namespace, CHAIN, *others)
    graph.ends_with, graph.environment = "plant_sim", isolation(options.domain_id)
    if options.lockstep:  # only these read a clock
        graph.on_simulated_time = "state_estimator", "composed", "supervisor", "px4_bridge"
    return graph


def check_px4(build: str, settings: Settings) -> Installation:
    """Find all that a flight through PX4 needs, or say what is missing."""
    installation = find_installation(build)
    Px4Outputs(with_some_calibration(settings), 12, px4_messages().ActuatorServos.NUM_CONTROLS)
    mavlink()
    if max(output_pins(on_simulated_board(settings))[1], default=0) > 16:
        raise TinghError("px4.motor_order, px4.servo_channels: PX4's simulator has only 16 pins")
    px4_parameters(settings)
    return installation


def replay_graph(options: RunOptions) -> Graph:
    """Describe a replay. It has no bridge, and runs in a namespace and a domain of its own."""
    if not options.bag:
        raise TinghError("bag is empty; give one as bag:=PATH")
    if options.loop and options.record:
        raise TinghError("a bag's time cannot go back; use either loop or record")
    with Bag(Path(options.bag), parse_remaps(split_words(options.remap)), options.namespace) as bag:
        options, settings = settings_for_bag(options, bag)
        check_lut(settings, options.vehicle)
        if not options.view:
            replayed_topics(bag, settings)
        elif "state" not in bag.names:
            raise bag.missing("state, which view:=true shows")
    graph = assemble(options, REPLAY_NAMESPACE, () if options.view else CHAIN, "player")
    graph.ends_with, graph.environment = "player", isolation(options.domain_id)
    # On a simulated clock that has stopped, RViz would keep stale markers for ever. So it gets the
    # bag's time only where that jumps back, after which it would otherwise refuse every frame.
    graph.on_simulated_time = (*CHAIN, "composed", *["rviz2"] * options.loop)
    return graph
