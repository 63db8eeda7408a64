"""Listing the public interface, as sets of lines. A later version may only add to each."""

import importlib
import inspect
import re
from argparse import ArgumentParser
from pathlib import Path

from support import ROOT

COMMANDS = (
    *("sim", "select", "lut", "study", "bench", "replay", "report", "check"),
    *("identify", "tune", "px4", "export"),
)
PRIVATE = ("Order", "OrderAnswer")  # these messages, and their topics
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
    "px4 params --out p.params",
    "bench --only allocation simulator --duration 1",
)
NODES = {
    **{name: {} for name in ("wrench_filter", "pose_controller", "cant_selector", "supervisor")},
    "state_estimator": {"imu__enabled": True},
    "allocator": {"servo__feedback": True},
    "plant_sim": {"imu__enabled": True, "servo__feedback": True, "lockstep": True},
    "visualizer": {},
    "action_server": {},
    "recorder": {"record": "recording"},
    "player": {"bag": str(Path(__file__).with_name("released") / "0.1.0" / "bag"), "view": True},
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
    page = (ROOT / "docs" / "reference" / "parameters.md").read_text(encoding="utf-8")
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
    for path in (*sorted(ROOT.glob("msg/*.msg")), *sorted(ROOT.glob("action/*.action"))):
        if path.stem in PRIVATE:
            continue
        lines = [" ".join(line.split("#")[0].split()) for line in path.read_text().splitlines()]
        yield f"{path.stem}: " + ", ".join(line for line in lines if line and "=" not in line)
        yield from (f"{path.stem}: {line}" for line in lines if "=" in line)


def actions():
    from tingh_control.nodes.action_server import ACTIONS

    return [f"{name} {kind}" for name, (kind, _) in ACTIONS.items()]


def python_api():
    """Each public name, its bases and members, and how each argument is passed, with its default.

    The classes that public methods return count too.
    """
    import tingh_control
    from tingh_control.api import comparison, hexarotor

    public = [getattr(tingh_control, name) for name in tingh_control.__all__]
    returned = hexarotor.Polytope, hexarotor.Choice, hexarotor.Allocation, comparison.Comparison
    yield from tingh_control.__all__
    for thing in (*public, *returned):
        name = thing.__name__
        if not inspect.isclass(thing):
            yield from _arguments(name, thing)
            continue
        if issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:])
            continue
        if thing is tingh_control.Hexarotor:
            yield from _arguments(name, thing)
        for member in sorted({*dir(thing), *getattr(thing, "__annotations__", ())}):
            if member[0] != "_" or member in ("__enter__", "__exit__"):
                yield f"{name}.{member}"
            if member[0] != "_" and callable(getattr(thing, member, None)):
                yield from _arguments(f"{name}.{member}", getattr(thing, member))


def _arguments(name, function):
    arguments = inspect.signature(function).parameters.values()
    required = [each.name for each in arguments if each.default is each.empty]
    yield f"{name} requires {', '.join(required) or 'nothing'}"
    for place, each in enumerate(arguments):
        if each.kind != each.KEYWORD_ONLY:
            yield f"{name} takes {each.name} at {place}"
        if each.default is not each.empty:
            yield f"{name} takes {each.name}={each.default!r}"


def ports(name):
    from ros_support import rig

    with rig(name, **NODES[name]) as ros:
        node = ros.nodes[name]
        for verb, entities in (("hears", node.subscriptions), ("says", node.publishers)):
            for port in entities:
                topic = re.sub(r"_v\d+$", "", port.topic_name)
                if port.msg_type.__name__ not in PRIVATE and "_roll_call" not in topic:
                    yield f"{verb} {topic} {port.msg_type.__name__}"
        yield from (
            f"offers {s.srv_name}" for s in node.services if s.srv_type.__name__ == "Trigger"
        )
