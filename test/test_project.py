"""Rules of the tree as a whole."""

import ast
import json
import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from tingh_control.analysis.bags.messages import CODECS
from tingh_control.settings.loading import load_settings
from tingh_control.sim.scenario_file import load_scenario

LAYERS = ["settings", "model", "control", "px4", "sim", "analysis", "nodes", "cli"]


def imports_of(layer):
    for path in (ROOT / "tingh_control" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    names = list(imports_of(layer))
    assert {n[1] for n in names if n[0] == "tingh_control"} <= set(
        LAYERS[: LAYERS.index(layer) + 1]
    )
    outside = {n[0] for n in names} - set(sys.stdlib_module_names) - {"tingh_control"}
    assert ("rclpy" in outside) == (layer == "nodes")
    if layer in ("model", "control", "px4"):
        assert outside <= {"numpy", "scipy"}


def test_the_parameter_page_is_current():
    page = runpy.run_path(str(ROOT / "scripts" / "parameter_page.py"))["page"]()
    assert (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8") == page


def test_every_topic_is_in_the_manual():
    page = (ROOT / "docs" / "nodes.md").read_text(encoding="utf-8")
    assert [topic for topic in CODECS if f"`{topic}`" not in page] == []


def test_links_in_the_manual_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_shipped_and_example_file_loads():
    vehicles = [*(ROOT / "config" / "vehicles").iterdir(), ROOT / "docs/examples/my_vehicle.yaml"]
    for vehicle in vehicles:
        for profile in (ROOT / "config" / "profiles").iterdir():
            assert load_settings(str(vehicle), str(profile)).airframe.mass > 1
    for path in [*(ROOT / "config" / "scenarios").iterdir(), ROOT / "docs/examples/gust.yaml"]:
        assert load_scenario(str(path), load_settings()).duration > 0


def test_a_wheel_flies_outside_the_checkout(tmp_path):
    pytest.importorskip("wheel")
    skipped = shutil.ignore_patterns(".*", "build", "install", "log", "out", "*.egg-info", "docs")
    shutil.copytree(ROOT, "source", ignore=skipped)
    install = ["-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, *install, "--target", "site", "./source"], check=True)
    shutil.rmtree("source")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def output(*words):
        return subprocess.check_output([sys.executable, *words], env=environment, text=True)

    where = "from tingh_control.settings.resources import *; print(share_directory())"
    assert output("-c", where).startswith(str(tmp_path / "site"))
    assert (tmp_path / "site/tingh_control/share/msg/ActuatorCommand.msg").is_file()
    kpis = json.loads(output("site/bin/tingh", "sim", "hover", "--duration", "1", "--json"))
    assert kpis["outcome"] == "completed"
