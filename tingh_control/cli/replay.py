"""tingh replay"""

from argparse import ArgumentParser, Namespace

from tingh_control.analysis.progress import progress_bar
from tingh_control.analysis.replay import Replay, replayed_topics
from tingh_control.analysis.report.page import write_report
from tingh_control.bags.configuration import (
    names_of,
    save_configuration,
    settings_for_bag,
    with_saved,
)
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.bags.writer import BagWriter
from tingh_control.cli.common import Answer, add_bag_arguments, listing, run_options, write_json
from tingh_control.settings.files import claim_directory, dated_directory
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario_file import load_scenario

_NOTE = "This is a replay: the commands are new, but the motion is the recorded flight's."


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_bag_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Replay into a new bag, and compare the commands."""
    with Bag(arguments.bag, parse_remaps(arguments.remap), arguments.namespace) as bag:
        options, settings = settings_for_bag(run_options(arguments), bag)
        names = names_of(options, bag.path)
        scenario = load_scenario(options.scenario, None) if options.scenario else None
        saved = with_saved(RunOptions(), bag.path)
        recorded = saved.settings() if saved.vehicle else settings
        replayed_topics(bag, settings)  # all bad input is refused before anything is written
        out = claim_directory(arguments.out or dated_directory("replay"))
        with BagWriter(out / "bag") as writer:
            for folder in (out, out / "bag"):
                save_configuration(folder, settings, scenario, names)
            replay = Replay(bag, settings, recorded, writer.write)
            with progress_bar(bag.count(replay.topics), "replaying", "messages") as bar:
                comparison = replay.run(bar.update)
        comparison |= {"recording_was_cut": bag.was_cut, "left_out": bag.problems}
    write_json(out / "comparison.json", comparison)
    with Bag(out) as bag:
        kpis = write_report(out / "report.html", bag, settings, scenario, names, note=_NOTE)
        write_json(out / "kpis.json", kpis)
    return comparison | {"out": str(out)}, f"{listing(comparison)}\nResults are in {out}", True
