"""tingh report"""

from argparse import ArgumentParser, Namespace

from tingh_control.analysis.kpis import kpi_table
from tingh_control.analysis.report.page import write_report
from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.cli.common import Answer, add_bag_arguments, run_options
from tingh_control.settings.files import dated_directory, new_file
from tingh_control.settings.scenario_file import load_scenario


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_bag_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Write report.html."""
    path = new_file((arguments.out or dated_directory("report")) / "report.html")
    with Bag(arguments.bag, parse_remaps(arguments.remap), arguments.namespace) as bag:
        options, settings = settings_for_bag(run_options(arguments), bag)
        scenario = load_scenario(options.scenario, None) if options.scenario else None
        note = (
            ""
            if options.vehicle
            else "No configuration was kept with the bag: limits are the paper's."
        )
        kpis = write_report(path, bag, settings, scenario, note=note)
    lines = [kpi_table(kpis), *(f"Left out: {words}" for words in bag.problems)]
    answer = kpis | {"report": str(path), "left_out": bag.problems}
    return answer, "\n".join([*lines, f"The report is {path}"]), True
