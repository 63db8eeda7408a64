"""A stage is wired once."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import PERIOD, ROOT, SECOND, hovering, settings_for

from tingh_control import _compiled
from tingh_control.signals.bus import Bus
from tingh_control.signals.stage import Input, Stage, Wiring
from tingh_control.signals.timing import Previous
from tingh_control.signals.values import Flight
from tingh_control.sim.direct import DirectLoop, Experiment

# All that it takes to give the allocator a new input, which here limits the rotors' speed.
EDITS = {
    "signals/topics.py": [
        ("# fmt: on", 'LIMIT = _declare("limit", codecs.FLOAT, Role.SENSOR, "Hz")\n# fmt: on')
    ],
    "allocation/allocator.py": [
        ("side_inputs=[", "side_inputs=[Input(topics.LIMIT, self._on_limit), "),
        (
            "    def status(",
            "    _limit = inf\n    def _on_limit(self, _, hz): self._limit = hz\n    def status(",
        ),
        (
            "command.compute_time = elapsed",
            "command.rotor_speeds = tuple(min(s, self._limit) for s in command.rotor_speeds)",
        ),
    ],
}
USES = {
    "direct loop and replay": """
from support import Path, fly_and_log, hovering, settings_for, Experiment, fly
from tingh_control.bags.writer import BagWriter
from tingh_control.cli.main import main
from tingh_control.bags.reader import Bag
from tingh_control.sim.world import World

read = World.read  # the driver of the new topic
World.read = lambda world: [("limit", 0, 50.0), *read(world)]
with BagWriter(Path("bag")) as writer:
    fly(Experiment(settings_for(), hovering(0.2)), writer.write)
assert main(["replay", "bag", "--out", "again"]) == 0
for path in ("bag", "again"):
    with Bag(Path(path)) as bag:
        print("fastest", max(max(c.rotor_speeds) for *_, c in bag.messages(["actuator/command"])))
""",
    "node": """
from ros_support import rig
from support import HOVER
from tingh_control.signals.values import Selection, Status

with rig("allocator") as ros:
    commands = ros.listen("actuator/command")
    limit, select = map(ros.publisher, ("limit", "cant/selection"))
    ros.until(lambda: commands, lambda: select(1, Selection(-0.1, Status.NOMINAL, 1.0, HOVER)))
    print("fastest", round(max(commands[-1][1].rotor_speeds), -1))
    ros.until(
        lambda: max(commands[-1][1].rotor_speeds) < 55,
        lambda: (limit(0, 50.0), select(1, Selection(-0.1, Status.NOMINAL, 1.0, HOVER))),
    )
    print("fastest", max(commands[-1][1].rotor_speeds))
""",
}


@pytest.mark.parametrize(
    ("use", "expected"), [("direct loop and replay", [50, 50]), ("node", [60, 50])]
)
def test_a_new_input_takes_the_stages_file_and_the_topics_declaration_alone(use, expected):
    pytest.importorskip("tingh_control.msg" if use == "node" else "rosbags")
    for folder in ("tingh_control", "config", "msg"):
        shutil.copytree(ROOT / folder, Path("copy", folder))
    for name, edits in EDITS.items():
        path = Path("copy/tingh_control", name)
        for old, new in edits:
            assert path.read_text().count(old) == 1
            path.write_text(path.read_text().replace(old, new))
    paths = (Path("copy").resolve(), ROOT / "test", os.environ.get("PYTHONPATH", ""))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    lines = subprocess.check_output([sys.executable, "-c", USES[use]], env=environment, text=True)
    assert [float(line.split()[1]) for line in lines.splitlines() if "fastest" in line] == expected


def echo(heard, said, declared):
    """A stage that repeats what it hears. A compiled class can have no subclass in Python."""
    if not _compiled.why_plain:
        pytest.skip("scripts/test runs this as plain Python")

    class Echo(Stage):
        def wiring(self):
            return Wiring([Input(heard, lambda *m: self.publish(said, *m))], [], declared)

    return Echo()


def test_everyone_hears_a_message_before_what_it_caused():
    bus, order = Bus([echo("a", "b", ["b"]), echo("b", "c", ["c"]), echo("a", "d", ["d"])]), []
    for topic in "abcd":
        bus.listen(topic, lambda *_, topic=topic: order.append(topic))
    bus.send("a", 1, None)
    assert order == list("abdc")


def test_a_stage_cannot_publish_what_it_has_not_declared():
    with pytest.raises(KeyError, match="b"):
        Bus([echo("a", "b", [])]).send("a", 1, None)


def test_an_answer_waits_for_the_next_sample_and_an_unstamped_one_for_the_second():
    held = Previous()
    held.put(0, "early")
    assert held.take(1) is None
    held.put(2, "answer")
    assert [held.take(stamp) for stamp in (2, 3, 4)] == [(0, "early"), (2, "answer"), None]
    held.put(4, "under a stamp that stands still")
    assert held.take(4) is not None


@pytest.mark.parametrize("source", ["sensor", "observer"])
@pytest.mark.parametrize("supervisor_is_late", [False, True])
@pytest.mark.parametrize("flight_comes_first", [False, True])
def test_no_race_at_start_up_moves_the_take_off(source, supervisor_is_late, flight_comes_first):
    loop = DirectLoop(Experiment(settings_for(wrench_filter__source=source), hovering(1.0)))
    listeners = loop.bus._listeners["state"]
    step = listeners.pop() if supervisor_is_late else None  # it then hears a state after the chain
    states = []
    loop.bus.listen("state", lambda *state: states.append(state))
    if flight_comes_first:
        loop.bus.send("flight/state", 0, Flight(simulated=True))
    while not loop.world.flight.mission_start:
        loop.answer()
        if step:
            step(*states[-1])
            loop.bus.tick()
        loop.world.advance()
    # Two samples to the first command, a steady second, one sample armed, and the ramp.
    assert loop.world.flight.mission_start == SECOND + (2 + 99 + 1) * PERIOD + SECOND
