"""tingh sim"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tingh_control.analysis.flight_run import both, fly
from tingh_control.analysis.kpis import Kpis, kpi_table
from tingh_control.analysis.progress import progress_bar
from tingh_control.analysis.report.flight_log import FlightLog
from tingh_control.analysis.report.page import write_report
from tingh_control.bags.configuration import Names, names_of, save_configuration
from tingh_control.bags.reader import Bag
from tingh_control.bags.typestore import rosbags
from tingh_control.bags.writer import BagWriter
from tingh_control.cli.common import (
    DURATION,
    SEED,
    Answer,
    add_settings_arguments,
    run_options,
    write_json,
)
from tingh_control.launching.offline_graphs import load_experiment, sim_graph
from tingh_control.launching.runner import await_kpis, free_domain, running, why_no_ros
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import claim_directory, write_atomically
from tingh_control.settings.run_options import PHYSICS, RunOptions
from tingh_control.settings.scenario_file import DEFAULT_SCENARIO
from tingh_control.signals import topics
from tingh_control.sim.direct import Experiment
from tingh_control.sim.outcome import COMPLETED
from tingh_control.sim.px4.px4_world import simulated_parameter_file


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "scenario",
        nargs="?",
        default=DEFAULT_SCENARIO,
        metavar="SCENARIO",
        help="name or path (default: %(default)s)",
    )
    add_settings_arguments(parser)
    parser.add_argument(
        "--ros", action="store_true", help="fly through the nodes, one process each, in lockstep"
    )
    parser.add_argument("--real-time", action="store_true", help="with --ros: on the wall clock")
    parser.add_argument(
        "--composed", action="store_true", help="with --ros: the control path in one process"
    )
    parser.add_argument(
        "--px4", default="", metavar="BUILD", help="through the nodes and this SITL build of PX4"
    )
    parser.add_argument("--physics", choices=PHYSICS, default=PHYSICS[0])
    parser.add_argument("--seed", type=SEED, default=0, metavar="N", help="of the sensor noise")
    parser.add_argument("--duration", type=DURATION, metavar="S", help="in place of the scenario's")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="a new folder for the bag, KPIs and report"
    )


def run(arguments: Namespace) -> Answer:
    """Fly, and keep the results."""
    options = replace(
        run_options(arguments),
        scenario=arguments.scenario,
        seed=arguments.seed,
        physics=arguments.physics,
        duration=arguments.duration or 0.0,
        lockstep=not arguments.real_time,
        composed=arguments.composed,
        px4=arguments.px4,
        rviz=False,
        graph_json=True,
    )
    through_nodes = arguments.ros or bool(options.px4)
    if not through_nodes and (arguments.real_time or arguments.composed):
        raise TinghError("--real-time and --composed go with --ros")
    if through_nodes and (cause := why_no_ros()):
        raise TinghError(f"{'--ros' if arguments.ros else '--px4'}: {cause}")
    experiment = load_experiment(options)  # all bad input is refused before anything is written
    settings, scenario, out = experiment.settings, experiment.scenario, arguments.out
    names = names_of(options)
    if scenario.on_request:
        if not through_nodes:
            raise TinghError(
                f"{options.scenario} waits for requests, which come over ROS; add --ros"
            )
        options = replace(options, lockstep=False)
    if out:
        if through_nodes:
            rosbags("rosbag2")  # the report will be read from the bag
        save_configuration(claim_directory(out), settings, scenario, names)
        if options.px4:
            write_atomically(out / "px4.params", simulated_parameter_file(settings))
    with progress_bar(scenario.duration, "flying", "s") as bar:

        def progress(time: float) -> None:
            bar.update(min(time, bar.total) - bar.n)

        if through_nodes:
            kpis, log = _through_nodes(options, out, progress, scenario.on_request), None
        elif out:
            kpis, log = _recorded(experiment, names, out, progress)
        else:
            kpis, log = fly(experiment, None, progress), None
    kpis |= {"seed": options.seed, "physics": options.physics}
    if kpis.get("infeasible_steps"):
        print(
            f"tingh: in {kpis['infeasible_steps']} steps, no cant angle holds the force with its "
            "margin; that is harmless if the largest tilt and position error suit you",
            file=sys.stderr,
        )
    if out:
        write_json(out / "kpis.json", kpis)
        if kpis.get("duration"):
            with Bag(out) as bag:
                write_report(out / "report.html", bag, settings, scenario, names, kpis, log=log)
    return (
        kpis,
        kpi_table(kpis) + (f"\nResults are in {out}" if out else ""),
        kpis["outcome"] == COMPLETED,
    )


def _recorded(
    experiment: Experiment, names: Names, out: Path, progress: Callable[[float], None]
) -> tuple[Kpis, FlightLog]:
    log = FlightLog(experiment.settings, experiment.scenario, topics.RECORDED, measures=False)
    with BagWriter(out / "bag") as writer:
        save_configuration(out / "bag", experiment.settings, experiment.scenario, names)
        return fly(experiment, both(writer.write, log.hear), progress), log


def _through_nodes(
    options: RunOptions, out: Path | None, progress: Callable[[float], None], on_request: bool
) -> Kpis:
    with free_domain() as domain:
        if on_request:
            print(f"\rTo send requests: export ROS_DOMAIN_ID={domain}", file=sys.stderr)
        options = replace(options, domain_id=domain, record=str(out / "bag") if out else "")
        graph = sim_graph(options, is_validated=True)
        with running(graph) as started:
            return await_kpis(started, graph.ends_with, progress)
