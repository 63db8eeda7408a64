"""tingh study"""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from tingh_control.cli.common import (
    DURATION,
    SEED,
    Answer,
    add_settings_arguments,
    columns,
    listing,
    ranged,
    run_options,
)
from tingh_control.launching.offline_graphs import check_px4
from tingh_control.launching.runner import why_no_ros
from tingh_control.model.lut_file import check_lut
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.loading import as_entries
from tingh_control.settings.run_options import OPTIONS
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings
from tingh_control.studies import (
    cant_study,
    fault_study,
    handover_study,
    identification_study,
    lab_study,
    paper_studies,
)
from tingh_control.studies.campaign import Campaign, Result
from tingh_control.studies.manifest import EARLY_VERSIONS, stored_version
from tingh_control.studies.statistics import summary_table

_RUNS = {
    "weights": 1,
    "monte-carlo": 100,
    "cant": cant_study.DEFAULT_RUNS,
    "faults": fault_study.DEFAULT_RUNS,
    "handover": handover_study.DEFAULT_RUNS,
    "lab": lab_study.DEFAULT_SEEDS,
    "identify": identification_study.DEFAULT_RUNS,
}
_NOT_FOR = {
    "weights": ("profile", "px4", "physics"),
    "monte-carlo": ("profile", "px4", "physics"),
    "cant": ("methods", "px4", "physics"),
    "faults": ("methods", "duration", "px4", "physics"),
    "handover": ("methods", "duration", "scheduler", "physics"),
    "lab": ("methods", "duration", "px4"),
    "identify": ("methods", "duration", "px4"),
}
_VEHICLES = {"handover": "realistic", **dict.fromkeys(("cant", "faults", "lab", "identify"), "lab")}
_CORES_FOR_PX4 = 2  # that one flight through the nodes and PX4 keeps busy


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("study", choices=list(_RUNS))
    parser.add_argument(
        "--runs",
        type=ranged(int, 1, 100_000),
        metavar="N",
        help=f"for each method, or each flight of lab; for the others, in all (default: {_RUNS})",
    )
    parser.add_argument(
        "--jobs",
        type=ranged(int, -1, 1024),
        default=-1,
        metavar="N",
        help="processes (default: one for each core; for handover, for every two)",
    )
    parser.add_argument(
        "--scheduler", default="", metavar="ADDRESS", help="run on this Dask cluster"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: out/STUDY. The same command resumes there"
    )
    parser.add_argument(
        "--methods",
        nargs="+",
        metavar="M",
        help=f"only some of {', '.join(paper_studies.MONTE_CARLO)}",
    )
    parser.add_argument("--px4", default="", metavar="BUILD", help="handover: a SITL build of PX4")
    parser.add_argument(
        "--physics",
        choices=OPTIONS["physics"].choices,
        help="lab, identify: the plant (default: builtin)",
    )
    parser.add_argument(
        "--vibration", type=Path, metavar="LOG", help="lab: play the vibration of this PX4 log"
    )
    parser.add_argument("--seed", type=SEED, default=0, metavar="N")
    parser.add_argument(
        "--duration",
        type=DURATION,
        metavar="S",
        help="cut the flights of weights, monte-carlo or cant short",
    )
    add_settings_arguments(
        parser,
        "paper; for handover, realistic; for cant, faults, lab and identify, lab",
        "flight; only those five take one",
    )


def run(arguments: Namespace) -> Answer:
    """Run or resume a study."""
    name = arguments.study
    campaign = Campaign(
        arguments.out or Path("out", name), arguments.jobs or -1, arguments.scheduler
    )
    for flag in _NOT_FOR[name]:
        if getattr(arguments, flag):
            raise TinghError(f"--{flag} does not go with the {name} study; leave it out")
    if arguments.vibration and name != "lab":
        raise TinghError(f"--vibration does not go with the {name} study; leave it out")
    options, where = run_options(arguments), f"\nResults are in {campaign.folder}"
    vehicle, runs = _VEHICLES.get(name, ""), _RUNS[name]
    version = stored_version(campaign.folder)  # a study opens with the defaults that it began with
    if name == "faults" and version == "0.1.0":
        vehicle, runs = fault_study.FORMAT_1_DEFAULTS
    if name == "handover" and version in EARLY_VERSIONS:
        runs = handover_study.EARLY_DEFAULT_RUNS
    options, runs = replace(options, vehicle=options.vehicle or vehicle), arguments.runs or runs
    settings = options.settings()
    check_lut(settings, options.vehicle)
    physics = arguments.physics or "builtin"
    if name == "identify":
        summary = identification_study.identification_study(
            campaign, settings, runs, arguments.seed, physics
        )
        return summary, listing(summary) + where, identification_study.has_passed(summary)
    if name == "lab":
        vibration = arguments.vibration and lab_study.read_vibration(arguments.vibration)
        summary = lab_study.lab_study(campaign, settings, runs, arguments.seed, physics, vibration)
        return summary, lab_study.lab_table(summary) + where, not summary["failed"]
    if name == "cant":
        compared = cant_study.methods_for(settings, options.vehicle)
        push = load_scenario("push", settings, arguments.duration)
        summary = cant_study.cant_study(campaign, compared, push, runs, arguments.seed)
        return summary, columns(cant_study.cant_rows(summary)) + where, True
    if name == "faults":
        summary = fault_study.fault_study(campaign, settings, runs, arguments.seed)
        lines = [
            fault_study.headline(summary),
            *fault_study.failure_lines(summary),
            columns(fault_study.count_rows(summary)),
        ]
        return summary, "\n".join(lines) + where, not summary["failed"]
    if name == "handover":
        summary = _hand_overs(campaign, settings, runs, arguments)
        failed = [
            f"\nfailed: run {r['run']}, {r['fault']} in {r['situation']}: {r['outcome']}"
            for r in summary["failed"]
        ]
        return summary, listing(summary | {"failed": None}) + "".join(failed) + where, not failed
    require("matplotlib", "a study's figures")
    known = paper_studies.WEIGHTS if name == "weights" else paper_studies.MONTE_CARLO
    for method in set(arguments.methods or ()) - known.keys():
        raise TinghError(f"--methods: no {method!r}; choose from {', '.join(known)}")
    methods = {
        method: replace(options, profile=profile).settings(as_entries(changes, method))
        for method, (profile, changes) in known.items()
        if method in (arguments.methods or known)
    }
    scenario = load_scenario("push", settings, arguments.duration)
    study = paper_studies.weights if name == "weights" else paper_studies.monte_carlo
    summary = study(campaign, methods, scenario, runs, arguments.seed)
    return summary, summary_table(summary["methods"]) + where, True


def _hand_overs(campaign: Campaign, settings: Settings, runs: int, arguments: Namespace) -> Result:
    if cause := why_no_ros() if arguments.px4 else "it needs --px4 BUILD":
        raise TinghError(f"the handover study: {cause}")
    build = str(check_px4(arguments.px4, settings).build)
    if campaign.jobs < 0:
        campaign = replace(campaign, jobs=min(max((os.cpu_count() or 1) // _CORES_FOR_PX4, 1), 8))
    return handover_study.handover_study(campaign, settings, build, runs, arguments.seed)
