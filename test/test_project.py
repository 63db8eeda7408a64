"""Rules of the tree as a whole."""

import ast
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from support import ROOT

from tingh_control import _compiled
from tingh_control.chain import CHAIN
from tingh_control.settings.loading import load_settings
from tingh_control.settings.scenario_file import load_scenario

LAYERS = [
    *("settings", "model", "signals", "estimation", "control", "allocation", "chain"),
    *("guidance", "supervision", "px4", "export", "ros", "sim", "bags", "analysis"),
    *("commissioning", "rviz", "launching", "studies", "nodes", "api", "cli"),
]
FLIGHT_PATH = ("estimation", "control", "allocation", "guidance", "supervision", "px4")
FLIGHT_NODES = (
    *CHAIN,
    "supervisor",
    "action_server",
    "px4_bridge",
    "recorder",
    "visualizer",
    "console",
)


def imports_of(layer):
    package = ROOT / "tingh_control"
    for path in (*package.glob(f"{layer}/**/*.py"), *package.glob(f"{layer}.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")


def test_every_folder_is_a_layer_and_the_manual_lists_them_in_order():
    found = {path.stem for path in (ROOT / "tingh_control").iterdir() if path.name[0] != "_"}
    assert found - {"py"} == set(LAYERS)
    page = (ROOT / "docs" / "reference" / "architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)(?:/|\.py)` \|", page, re.MULTILINE) == LAYERS


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    names, place = list(imports_of(layer)), LAYERS.index(layer)
    ours = {n[1] for n in names if n[0] == "tingh_control"} - {"_compiled"}
    assert ours <= set(LAYERS[: place + 1])
    outside = {n[0] for n in names} - set(sys.stdlib_module_names) - {"tingh_control"}
    assert "rclpy" not in outside or layer in ("ros", "sim", "studies", "nodes")
    if LAYERS.index("model") <= place <= LAYERS.index("px4"):
        assert outside <= {"numpy", "scipy"}
        assert "time" not in {n[0] for n in names}


def flight_path():
    package = ROOT / "tingh_control"
    paths = [path for layer in FLIGHT_PATH for path in sorted((package / layer).glob("*.py"))]
    return [*paths, package / "signals" / "timing.py", package / "settings" / "thresholds.py"]


def fields_changed_by(kind):
    """Return the attributes of `self` that a class assigns to, outside its constructor."""
    methods = [each for each in kind.body if getattr(each, "name", "__init__") != "__init__"]
    return {
        node.attr
        for method in methods
        for node in ast.walk(method)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", "") == "self"
    }


def test_no_class_on_the_flight_path_changes_more_than_a_dozen_fields():
    counts = {
        node.name: len(fields_changed_by(node))
        for path in flight_path()
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ClassDef)
    }
    assert counts["StateEstimator"] > 0
    assert {name: count for name, count in counts.items() if count > 12} == {}


def test_every_number_that_the_flight_path_names_is_explained():
    """The explanation stands beside it, above its group, or in a docstring below it."""
    bare = []
    for path in flight_path():
        lines = ["", *path.read_text(encoding="utf-8").splitlines(), ""]
        for node in ast.parse(path.read_bytes()).body:
            values = [getattr(part, "value", None) for part in ast.walk(node)]
            is_number = any(type(value) in (int, float) for value in values)
            if isinstance(node, (ast.Assign, ast.AnnAssign)) and is_number:
                above = node.lineno - 1
                while lines[above] and "#" not in lines[above]:
                    above -= 1
                is_explained = "#" in lines[node.lineno] or lines[above].startswith("#")
                if not (is_explained or lines[node.end_lineno + 1].startswith('"""')):
                    bare.append(f"{path.name}: {lines[node.lineno]}")
    assert not bare, "\n".join(bare)


def test_no_node_of_a_real_flight_imports_the_simulator_or_the_analysis():
    pytest.importorskip("tf2_msgs.msg")
    modules = [
        "ros.main",
        "ros.loop",
        "launching.graph",
        *(f"nodes.{name}" for name in FLIGHT_NODES),
    ]
    code = "".join(f"import tingh_control.{module}; " for module in modules)
    loaded = subprocess.check_output(
        [sys.executable, "-c", code + "import sys; print(*sys.modules)"]
    )
    assert (
        re.findall(rb"tingh_control\.(?:sim|analysis|commissioning|studies|api)\S*", loaded) == []
    )


def test_the_nodes_folder_holds_the_executables_and_nothing_else():
    listed = re.search(r"foreach\(node([^)]*)", (ROOT / "CMakeLists.txt").read_text())[1].split()
    files = {path.stem for path in (ROOT / "tingh_control" / "nodes").glob("[a-z]*.py")}
    assert files == set(listed)


def test_the_version_is_that_of_the_package(tingh):
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert tingh("--version") == (0, {"version": version, "compiled": not _compiled.why_plain})


def test_every_shipped_and_example_file_loads():
    vehicles = [*(ROOT / "config" / "vehicles").iterdir(), ROOT / "docs/examples/my_vehicle.yaml"]
    for vehicle in vehicles:
        for profile in (ROOT / "config" / "profiles").iterdir():
            assert load_settings(str(vehicle), str(profile)).airframe.mass > 1
    for path in [*(ROOT / "config" / "scenarios").iterdir(), ROOT / "docs/examples/gust.yaml"]:
        assert load_scenario(str(path), load_settings()).duration > 0
