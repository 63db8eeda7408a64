"""Running a graph's processes without the launch tool."""

import importlib.util
import json
import os
import select
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import IO

import yaml

from tingh_control.analysis.kpis import Kpis
from tingh_control.launching.graph import Graph
from tingh_control.ros.main import BAD_INPUT
from tingh_control.ros.owner import as_owner
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import try_lock

_DOMAINS = range(60, 80)
Processes = dict[str, "subprocess.Popen[bytes]"]


def why_no_ros() -> str:
    """Return what the nodes lack here, or an empty string."""
    if importlib.util.find_spec("rclpy") and importlib.util.find_spec("tingh_control.msg"):
        return ""
    return "the nodes need ROS 2 and our messages: use scripts/run, or source a colcon build"


@contextmanager
def free_domain() -> Iterator[int]:
    """Hold a ROS domain that is neither this shell's nor another of our runs'."""
    for domain in _DOMAINS:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        with Path(gettempdir(), f"tingh_control-{os.getuid()}-domain-{domain}").open("a") as lock:
            if try_lock(lock):
                yield domain
                return
    raise TinghError(f"{len(_DOMAINS)} runs are going on already; wait for one to end")


@contextmanager
def processes(
    commands: dict[str, list[str]],
    environment: dict[str, str],
    read: str = "",
    log: IO[bytes] | None = None,
) -> Iterator[Processes]:
    """Start Python commands, and end them afterwards. The output of `read` is piped, and the
    messages of all go to `log` if there is one."""
    started: Processes = {}
    # With a safe path, no folder in the working directory can stand in for a module.
    environment = os.environ | environment | as_owner() | {"PYTHONSAFEPATH": "1"}
    environment.setdefault(
        "RCUTILS_CONSOLE_OUTPUT_FORMAT", ("" if log else "\r") + "[{severity}] [{name}]: {message}"
    )
    try:
        for name, command in commands.items():
            # In sessions of their own they miss the terminal's Ctrl-C, and are ended from here.
            output = subprocess.PIPE if name == read else subprocess.DEVNULL
            started[name] = subprocess.Popen(
                [sys.executable, *command],
                env=environment,
                stdout=output,
                stderr=log,
                bufsize=0,
                start_new_session=True,
            )
        yield started
    finally:
        for process in started.values():
            process.send_signal(signal.SIGTERM)
        for process in started.values():
            _wait_for(process)


def _wait_for(process: "subprocess.Popen[bytes]") -> None:
    while process.returncode is None:
        with suppress(KeyboardInterrupt):  # a second Ctrl-C must not leave the bag unfinished
            try:
                process.wait(10.0)
            except subprocess.TimeoutExpired:
                process.kill()
    if process.stdout:
        process.stdout.close()


@contextmanager
def running(graph: Graph, log: IO[bytes] | None = None) -> Iterator[Processes]:
    """Start a graph, and end it afterwards."""
    if cause := why_no_ros():
        raise TinghError(cause)
    with TemporaryDirectory() as folder:
        commands = {}
        for name in graph.executables:
            path = Path(folder, f"{name}.yaml")
            tree = {"/**": {"ros__parameters": graph.parameters(name)}}
            path.write_text(yaml.safe_dump(tree, allow_unicode=True), encoding="utf-8")
            remaps = {"__ns": "/" + graph.namespace.lstrip("/"), **graph.remappings(name)}
            commands[name] = [
                "-m",
                "tingh_control.ros.main",
                name,
                "--ros-args",
                "--params-file",
                str(path),
            ]
            commands[name] += [
                word for old, new in remaps.items() for word in ("-r", f"{old}:={new}")
            ]
        with processes(commands, graph.environment, graph.ends_with, log) as started:
            yield started


def await_kpis(started: Processes, source: str, progress: Callable[[float], None]) -> Kpis:
    """Follow the JSON lines of one process to its result."""
    stream = started[source].stdout
    assert stream is not None
    while True:
        for name, process in started.items():
            if process.poll() == BAD_INPUT:
                raise TinghError(f"{name} refused to start")
        if select.select([stream], [], [], 0.2)[0]:
            line = stream.readline()
            if not line:
                return {"outcome": f"{source} ended without a result"}
            content = json.loads(line) if line.startswith(b"{") else {}
            if "kpis" in content:
                return dict(content["kpis"])
            progress(content.get("time", 0.0))
