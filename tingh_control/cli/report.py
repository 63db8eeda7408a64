"""tingh report"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from tingh_control.analysis.kpis import kpi_table
from tingh_control.analysis.report.log_reader import read_log
from tingh_control.analysis.report.page import write_report
from tingh_control.bags.configuration import names_of, settings_for_bag
from tingh_control.bags.reader import Bag, parse_remaps
from tingh_control.cli.common import Answer, add_bag_arguments, columns, run_options
from tingh_control.commissioning.sensor_check import as_figures, check_sensors, overall
from tingh_control.commissioning.sensor_page import check_rows, sensor_page
from tingh_control.settings.files import dated_directory, new_file, write_atomically
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.settings.schema import Settings

_NO_CONFIGURATION = "No configuration was kept with the bag: limits are the paper's."


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_bag_arguments(parser)


def run(arguments: Namespace) -> Answer:
    """Write report.html."""
    path = new_file((arguments.out or dated_directory("report")) / "report.html")
    with Bag(arguments.bag, parse_remaps(arguments.remap), arguments.namespace) as bag:
        options, settings = settings_for_bag(run_options(arguments), bag)
        if bag.px4_log:
            answer, text = _of_px4_log(path, bag, settings)
        else:
            scenario = load_scenario(options.scenario, None) if options.scenario else None
            note = "" if options.vehicle else _NO_CONFIGURATION
            names = names_of(options, bag.path) | ({} if options.vehicle else {"vehicle": ""})
            answer = write_report(path, bag, settings, scenario, names, note=note)
            text = kpi_table(answer)
    lines = [text, *(f"Left out: {words}" for words in bag.problems)]
    lines += ["The recording was cut off, and was read up to the cut."] * bag.was_cut
    answer |= {"report": str(path), "left_out": bag.problems, "recording_was_cut": bag.was_cut}
    return answer, "\n".join([*lines, f"The report is {path}"]), True


def _of_px4_log(path: Path, bag: Bag, settings: Settings) -> tuple[dict[str, Any], str]:
    flight, checks = read_log(bag, settings, None), check_sensors(bag, settings)
    write_atomically(path, sensor_page(bag, flight, settings, checks))
    text = f"{columns(check_rows(checks))}\n{overall(checks)[1]}"
    return flight.kpis() | {"sensors": as_figures(checks)}, text
