"""The package as pip installs it, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from tingh_control._compiled import why_plain

EXAMPLES = {
    "polytope": "chosen: -34°, nominal",
    "waypoints": "back at [1.  0.5 1.5]",
    "wall_scan": "scanned\nslide: the wall ended",
    "own_selector": "| WidestMargin",
    "read_bag": "path.png",
    "any_tool": " N for 2.0 s",
    "compliance": "N have moved it by  0.2",
    "curved_wall": "a heading of 30°",
    "own_controller": "Steps with your code overruled      0",
    "pause": "after 5.",
    "stream": "followed within",
    "sweep": "10 N: it asks for -",
}
WITHOUT_ROS = """
import runpy, sys
sys.modules["rclpy"] = None
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
AS_ON_WINDOWS = """
import os, pathlib, runpy, signal, sys
import matplotlib.figure, numpy, scipy.optimize, tqdm, uuid  # these ask for the platform themselves
for name in "rclpy fcntl resource pwd grp termios".split():
    sys.modules[name] = None
del os.getuid, os.killpg, os.nice, signal.SIGKILL, signal.SIGSTOP, signal.SIGHUP
rename = pathlib.Path.rename
def rename_if_closed(path, target):
    assert path.resolve() not in {fd.resolve() for fd in pathlib.Path("/proc/self/fd").iterdir()}
    return rename(path, target)
pathlib.Path.rename = rename_if_closed
from tingh_control import *
from tingh_control.cli.main import main
assert main(["sim", "hover", "--duration", "0.5", "--out", "flown"]) == 0
assert main(["study", "weights", "--duration", "0.1", "--jobs", "1"]) == 0
print(len(read_bag("flown").time), "rows", Hexarotor().select([0, 0, 30]).status)
"""


def install(folder, *left_out, **environment):
    pytest.importorskip("wheel")
    skipped = ".*", "build", "install", "log", "out", "*.egg-info", "docs", *left_out
    shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(*skipped))
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run(
        [*pip, "--target", "site", "./source"], check=True, cwd=folder, env=os.environ | environment
    )
    shutil.rmtree(folder / "source")
    return folder / "site"


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The build takes the checkout's library, which saves compiling it again."""
    return install(tmp_path_factory.mktemp("wheel"), TINGH_PLAIN=str(int(bool(why_plain))))


def output(site, *words):
    environment = os.environ | {"PYTHONPATH": str(site), "MYPYPATH": ""}
    return subprocess.check_output([sys.executable, *words], env=environment, text=True)


def test_the_command_flies_on_its_own_files(site):
    where = "from tingh_control.settings.resources import *; print(share_directory())"
    assert output(site, "-c", where).startswith(str(site))
    assert (site / "tingh_control/share/msg/ActuatorCommand.msg").is_file()
    kpis = json.loads(output(site, site / "bin/tingh", "sim", "hover", "--duration", "1", "--json"))
    assert kpis["outcome"] == "completed"
    lut_file = json.loads(output(site, site / "bin/tingh", "check", "--json"))["lut_file"]
    assert lut_file.startswith(str(site))


def test_it_is_compiled_where_there_is_a_compiler_and_flies_where_there_is_none(site):
    assert ("(compiled)" in output(site, site / "bin/tingh", "--version")) == (not why_plain)
    bare = install(Path.cwd(), "*.so", CC="no-such-compiler")
    assert "(plain Python: " in output(bare, bare / "bin/tingh", "--version")
    assert "completed" in output(bare, bare / "bin/tingh", "sim", "hover", "--duration", "0.2")


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_every_example_runs_without_ros(site, path):
    assert EXAMPLES[path.stem] in output(site, "-c", WITHOUT_ROS, shutil.copy(path, "."))


def test_the_api_and_the_simulator_need_nothing_that_only_unix_has(site):
    assert " rows nominal" in output(site, "-c", AS_ON_WINDOWS)


def test_a_users_type_checker_sees_the_types(site):
    pytest.importorskip("mypy")
    Path("use.py").write_text(
        "from tingh_control import Hexarotor\nreveal_type(Hexarotor().select([0, 0, 1]).angle)\n"
    )
    assert 'type is "float"' in output(site, "-m", "mypy", "use.py").replace("builtins.", "")


def test_the_readme_shows_an_example_as_it_is():
    code = (ROOT / "examples/waypoints.py").read_text(encoding="utf-8").split('"""')[2].strip()
    assert code in (ROOT / "README.md").read_text(encoding="utf-8")
