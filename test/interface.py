"""Listing the public interface, as sets of lines. A later version may only add to each."""

import importlib
import re
from argparse import ArgumentParser
from pathlib import Path

from support import ROOT

COMMANDS = ("sim", "select", "lut", "study", "bench", "replay", "report", "check")
RUNS = (
    "sim hover --duration 0.1 --out flown",
    "sim wall --duration 0.1",
    "select --force 0 8 24",
    "lut build t.json",
    "lut show",
    "check",
    "replay flown --out again",
    "report flown --out page",
    "study weights --duration 0.1 --jobs 1",
    "study monte-carlo --duration 0.1 --jobs 1 --runs 2 --methods flight",
    "study faults --runs 1 --jobs 1",
    "bench --only allocation simulator --duration 1",
)
NODES = {
    **{name: {} for name in ("wrench_filter", "pose_controller", "cant_selector", "supervisor")},
    "state_estimator": {"imu__enabled": True},
    "allocator": {"servo__feedback": True},
    "plant_sim": {"imu__enabled": True, "servo__feedback": True, "lockstep": True},
    "visualizer": {},
    "recorder": {"record": "recording"},
    "player": {"bag": str(Path(__file__).with_name("released") / "bag"), "view": True},
    "px4_bridge": {"vehicle": str(ROOT / "docs/examples/my_vehicle.yaml")},
}


def flags():
    for command in COMMANDS:
        parser = ArgumentParser()
        importlib.import_module(f"tingh_control.cli.{command}").add_arguments(parser)
        for action in parser._actions:
            for name in action.option_strings or [action.dest]:
                yield f"{command} {name}" + f" takes {action.nargs}" * (action.nargs is not None)
                yield from (f"{command} {name} {choice}" for choice in action.choices or ())


def json_keys(tingh):
    def keys(tree, prefix):
        for key, value in tree.items():
            yield prefix + key
            if isinstance(value, dict):
                yield from keys(value, f"{prefix}{key}.")

    for words in RUNS:
        name = re.match(r"[a-z]+( [a-z-]+(?<!-)\b)?", words.split(" --")[0])[0]
        yield from keys(tingh(*words.split())[1], f"{name}: ")


def parameters():
    """Every key of a vehicle, profile, scenario or launch file, with its unit; and their names."""
    page = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    for key, unit, allowed in re.findall(r"^\| `(\S+)` \|[^|]*\|([^|]*)\|([^|]*)\|", page, re.M):
        yield f"{key} {unit.strip()}".strip()
        if " to " not in allowed:
            yield from (f"{key}={choice}" for choice in allowed.replace(",", " ").split())
    for file, names in re.findall(r"^- `(\w+).launch.py`: (.*)", page, re.M):
        yield from (f"{file}.launch.py {name}" for name in names.split(", "))
    yield from (f"{path.parent.name}/{path.stem}" for path in ROOT.glob("config/*/*.yaml"))


def executables():
    return re.search(r"foreach\(node([^)]*)", (ROOT / "CMakeLists.txt").read_text())[1].split()


def messages():
    """A message's fields are frozen as a whole; constants may be added."""
    for path in sorted(ROOT.glob("msg/*.msg")):
        lines = [" ".join(line.split("#")[0].split()) for line in path.read_text().splitlines()]
        yield f"{path.stem}: " + ", ".join(line for line in lines if line and "=" not in line)
        yield from (f"{path.stem}: {line}" for line in lines if "=" in line)


def ports(name):
    from ros_support import rig

    with rig(name, **NODES[name]) as ros:
        node = ros.nodes[name]
        for verb, entities in (("hears", node.subscriptions), ("says", node.publishers)):
            for port in entities:
                topic = re.sub(r"_v\d+$", "", port.topic_name)
                yield f"{verb} {topic} {port.msg_type.__name__}"
        yield from (
            f"offers {s.srv_name}" for s in node.services if s.srv_type.__name__ == "Trigger"
        )
