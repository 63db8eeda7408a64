"""Seeded fuzzing of each reader. `TINGH_FUZZ=50` makes fifty times as many cases.

Damage may give a warning or a one-line refusal, and nothing else.
"""

import cProfile
import faulthandler
import os
import random
import shutil
import sys
import tracemalloc
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from foreign import NAMED, RIGID, TF, many_bodies, stamps, store, typesys, write
from px4_logs import flight, write_log
from support import ROOT, settings_for

from tingh_control import TinghError, read_bag
from tingh_control.analysis.replay import Replay
from tingh_control.bags.configuration import settings_for_bag
from tingh_control.bags.mcap_part import McapPart
from tingh_control.bags.reader import Bag
from tingh_control.bags.typestore import rosbags, typestore
from tingh_control.commissioning.identification.identify import identify
from tingh_control.model.lut_file import load_lut
from tingh_control.settings.loading import load_settings
from tingh_control.settings.run_options import RunOptions
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals.cdr import MALFORMED
from tingh_control.signals.pose_sources import READERS, read_poses
from tingh_control.signals.topics import CODECS, RECORDED

TIMES = int(os.environ.get("TINGH_FUZZ", "1"))
EXTREMES = bytes(8), b"\xff" * 8, b"\xff" * 7 + b"\x7f", bytes(7) + b"\x80", bytes(6) + b"\xf0\x7f"
HANG = 300  # s for one case, which takes well under one


def damaged(data, seed):
    """Change a few bytes, mostly near an end, where formats keep their offsets. Or cut it off."""
    dice, data = random.Random(seed), bytearray(data)
    for _ in range(dice.choice((1, 2, 4, 16))):
        reach = min(len(data), dice.choice((64, 2000, len(data), len(data))))
        at = dice.choice((dice.randrange(reach), len(data) - 1 - dice.randrange(reach)))
        patch = dice.choice((dice.randbytes(1), dice.randbytes(1), dice.choice(EXTREMES)))
        data[at : at + len(patch)] = patch
    return bytes(data[: dice.randrange(len(data))] if dice.random() < 0.15 else data)


@contextmanager
def at_worst_refused(seed):
    faulthandler.dump_traceback_later(HANG, exit=True, file=sys.__stderr__)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", ".*left out")
            yield
    except TinghError as error:
        assert len(str(error).splitlines()) == 1, f"seed {seed}"
    except Exception as error:
        raise AssertionError(f"seed {seed}") from error
    finally:
        faulthandler.cancel_dump_traceback_later()


def cases(path, count):
    """Damage a file in place, in many ways."""
    whole = path.read_bytes()
    for seed in range(count * TIMES):
        path.write_bytes(damaged(whole, seed))
        yield seed


@pytest.fixture(scope="module")
def rows(recorded):
    """A second of a flight in the air, on every topic."""
    part = McapPart(next((recorded / "bag").glob("*.mcap")))
    found = [(t, *part.channels[n][:2], data) for t, n, data in part.messages(part.channels)]
    part.close()
    return found[len(found) // 2 :][:900]


def sample(kind, rows):
    if kind == "ulg":
        return write_log("a.ulg", flight(2.5))
    if kind == "bag":
        return ros_1_bag([row for row in rows if row[1] == "/wrench/raw"])
    path = next(write("b", rows, "SQLITE3" if kind == "db3" else "MCAP", typestore()).glob("b.*"))
    if kind == "zstd":
        packed = rosbags("rosbag2.reader").zstd.compress(path.read_bytes())
        (path := Path("b.mcap.zstd")).write_bytes(packed)
    return path


def ros_1_bag(rows):
    old = typesys.get_typestore(typesys.Stores.ROS1_NOETIC)
    with rosbags("rosbag1").Writer(Path("a.bag")) as writer:
        connection = writer.add_connection(*rows[0][1:3], typestore=old)
        for time, _, kind, data in rows:
            message = store().deserialize_cdr(data, kind)
            message.header = old.types["std_msgs/msg/Header"](7, message.header.stamp, "world")
            writer.write(connection, time, old.serialize_ros1(message, kind))
    return Path("a.bag")


def test_a_damaged_message_is_malformed_or_is_read(rows):
    samples = {data for *_, data in {row[1]: row for row in rows}.values()}
    samples |= {many_bodies(kind, 5, {"a": (1, 2, 3)}) for kind in (TF, NAMED, RIGID)}
    readers = [codec.decode for codec in set(CODECS.values())]
    readers += [lambda data, kind=kind: read_poses(kind, data) for kind in READERS]
    read = refused = 0
    for data in sorted(samples):
        for seed in range(40 * TIMES):
            spoilt = damaged(data, seed)
            for reader in readers:
                refused += 1
                with suppress(*MALFORMED):
                    reader(spoilt)
                    read, refused = read + 1, refused - 1
    assert min(read, refused) > 1000


@pytest.mark.parametrize("kind", ["mcap", "db3", "zstd", "bag", "ulg"])
def test_a_damaged_file_gives_what_it_has(kind, rows, capsys):
    path, counts = sample(kind, rows[:200]), []
    for seed in cases(path, 150):
        with at_worst_refused(seed), Bag(path) as bag:
            counts.append(sum(1 for _ in bag.messages(RECORDED)))
    assert (len(set(counts)) > 1, capsys.readouterr().out) == (True, "")


def test_each_offset_and_length_in_an_mcap_files_summary_may_be_wrong(rows):
    path = sample("mcap", [row for row in rows if row[1] == "/wrench/raw"][:5])
    whole, counts = path.read_bytes(), set()
    for at in range(len(whole) - 500, len(whole)):
        for byte in (b"\x7f", b"\xff"):
            path.write_bytes(whole[:at] + byte + whole[at + 1 :])
            with at_worst_refused(at), Bag(path) as bag:
                counts.add(sum(1 for _ in bag.messages(RECORDED)))
    assert 5 in counts


@pytest.mark.parametrize("kind", ["mcap", "db3", "ulg"])
def test_whatever_damage_makes_of_the_values_the_analysis_takes_them(kind, rows):
    """These formats have no checksum, so a changed byte becomes a wild time or number."""
    path, results = sample(kind, rows), []
    for seed in cases(path, 20):
        with at_worst_refused(seed):
            results.append(read_bag(path))
            with Bag(path) as bag:
                settings = settings_for_bag(RunOptions(), bag)[1]
                Replay(bag, settings, settings, encode).run(lambda: None)
                identify(bag, settings)
    assert len(results) > 5


def encode(time, topic, stamp, value):
    time.to_bytes(8, "little")
    CODECS[topic].encode(stamp, value)


@pytest.mark.parametrize("kind", ["mcap", "ulg"])
@pytest.mark.parametrize("command", ["report", "replay"])
def test_the_commands_end_with_a_page_or_with_one_line(kind, command, rows, tingh):
    path, codes = sample(kind, rows), set()
    for seed in cases(path, 2):
        with at_worst_refused(seed):
            code, answer = tingh(command, path, "--out", f"out{seed}")
        assert code == 0 or (code, answer.count("\n")) == (2, 1)
        codes.add(code)
    assert 0 in codes


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("docs/examples/my_vehicle.yaml", load_settings),
        ("config/scenarios/slide.yaml", lambda path: load_scenario(path, settings_for())),
        ("test/released/0.2.0/lut.json", lambda path: load_lut(Path(path), settings_for())),
    ],
)
def test_a_damaged_configuration_is_refused_or_is_read(name, read):
    path, loaded = Path(shutil.copy(ROOT / name, ".")), 0
    for seed in cases(path, 60):
        with at_worst_refused(seed):
            loaded += bool(read(str(path)))
    assert loaded < 60 * TIMES


@pytest.mark.parametrize("kind", ["mcap", "db3", "ulg"])
def test_ten_times_the_length_costs_no_more_than_ten_times_the_calls_and_the_memory(kind):
    """Calls stand in for the time, which would depend on the machine."""

    def cost(seconds):
        if kind == "ulg":
            path = write_log(f"{seconds}.ulg", flight(seconds))
        else:
            frames = [(t, many_bodies(TF, t, {"a": (t % 7, 0, 1)})) for t in stamps(100 * seconds)]
            storage = "MCAP" if kind == "mcap" else "SQLITE3"
            path = write(f"b{seconds}", [(t, "/tf", TF, data) for t, data in frames], storage)
        profile = cProfile.Profile()
        tracemalloc.start()
        profile.runcall(read_bag, path, parameters={"mocap.body": "a"})
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return sum(entry.callcount for entry in profile.getstats()), memory

    cost(5)  # imports, and fills the caches
    short, long = cost(6), cost(60)
    assert (long[0] <= 10 * short[0], long[1] <= 10 * short[1]) == (True, True), (short, long)
