"""Bags with other types, other clocks, other encodings, and damage."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from foreign import NAMED, RIGID, TF, many_bodies, stamps, store, typesys, write
from support import SECOND

from tingh_control.bags.reader import Bag
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import Mocap, Reference

LEVEL = (0.0, 0.0, 0.0, 1.0)


def place(time):
    return 0.5 * (time / SECOND - 99), 0.0, 1.0


def rows(topic, times, value, stamp=lambda time: time):
    codec = CODECS[topic]
    return [(t, f"/{topic}", codec.type_name, codec.encode(stamp(t), value(t))) for t in times]


def poses(times, **options):
    return rows("mocap/pose", times, lambda t: Mocap(place(t), LEVEL), **options)


def references(times, **options):
    return rows("reference", times, lambda t: Reference(place(t), velocity=(0.5, 0, 0)), **options)


def read(path):
    with Bag(Path(path)) as bag:
        return [time for time, *_ in bag.messages(["mocap/pose"])], bag.problems


@pytest.mark.parametrize(("kind", "topic"), [(TF, "/tf"), (NAMED, "/poses"), (RIGID, "/bodies")])
def test_the_vehicle_is_found_among_many_bodies(tingh, kind, topic):
    def frame(time):
        return many_bodies(kind, time, {"ab": place(time + SECOND), "hexa": place(time)})

    write("b", [(time, topic, kind, frame(time)) for time in stamps(100)])
    remap = "--remap", f"{topic}:=mocap/pose"
    assert "mocap.body=NAME" in tingh("replay", "b")[1]
    assert "set mocap.body to one of them: 'ab', 'hexa'" in tingh("replay", "b", *remap)[1]
    assert "has no body 'hex'" in tingh("replay", "b", "--set", "mocap.body=hex")[1]
    for out, words in (("found", ()), ("remapped", remap)):
        assert tingh("replay", "b", "--set", "mocap.body=hexa", *words, "--out", out)[0] == 0
        with Bag(Path(out)) as bag:
            states = [state for *_, state in bag.messages(["state"])]
        assert (len(states), states[-1].position[0]) == (100, pytest.approx(1.0, abs=0.002))


def test_the_only_frame_that_moves_needs_no_name(tingh):
    frames = [
        (t, {"hexa": place(t)} if k % 2 else {"lamp": (1, 1, 1)})
        for k, t in enumerate(stamps(200, 5_000_000))
    ]
    write("b", [(time, "/tf", TF, many_bodies(TF, time, bodies)) for time, bodies in frames])
    assert tingh("replay", "b", "--remap", "/tf:=mocap/pose")[1]["states"] == 100


def test_a_ros_1_bag_replays(tingh):
    from rosbags.rosbag1 import Writer

    old = typesys.get_typestore(typesys.Stores.ROS1_NOETIC)
    writer = Writer(Path("flight.bag"))
    writer.set_compression(Writer.CompressionFormat.BZ2)
    writer.chunk_threshold = 1000
    with writer:
        connection = writer.add_connection("/mocap/pose", poses([0])[0][2], typestore=old)
        for time, _, kind, data in poses(stamps(100)):
            message = store().deserialize_cdr(data, kind)
            message.header = old.types["std_msgs/msg/Header"](7, message.header.stamp, "world")
            writer.write(connection, time, old.serialize_ros1(message, kind))
    assert tingh("replay", "flight.bag", "--out", "out")[1]["states"] == 100
    with Bag(Path("out")) as bag:
        assert list(bag.messages(["state"]))[-1][3].velocity[0] == pytest.approx(0.5, abs=0.01)
    data = Path("flight.bag").read_bytes().split(b"BZh")
    Path("flight.bag").write_bytes(b"BZh".join(data[:3]) + b"???" + b"BZh".join(data[3:]))
    times, problems = read("flight.bag")
    assert (85 < len(times) < 100, times[-1], len(problems)) == (True, stamps(100)[-1], 1)


@pytest.mark.parametrize("rate", [50, 120, 360])
def test_the_flight_time_is_that_of_the_stamps_and_nothing_is_said_to_fly(tingh, rate):
    write("b", poses(stamps(3 * rate, SECOND // rate)) + references(stamps(300)))
    tingh("replay", "b", "--out", "out")
    for kpis in (json.loads(Path("out/kpis.json").read_text()), tingh("report", "b")[1]):
        assert kpis["duration"] == pytest.approx(3.0, abs=0.03)
        assert kpis["outcome"] == "unknown: the recording has no flight states"


@pytest.mark.parametrize("stamp", [lambda t: 0, lambda t: t - 77 * SECOND], ids=["zero", "other"])
@pytest.mark.parametrize("spoilt", [poses, references])
def test_stamps_that_are_zero_or_of_another_clock_give_the_same_errors(tingh, spoilt, stamp):
    def given(source):
        times = stamps(200) if source is poses else [time + 1000 for time in stamps(200)]
        return source(times, **{"stamp": stamp} if source is spoilt else {})

    write("b", given(poses) + given(references))
    found = tingh("replay", "b", "--set", "mocap.latency=0", "--out", "out")[1]
    kpis = json.loads(Path("out/kpis.json").read_text())
    assert any("stamp" in fault for fault in found["input_faults"]) or spoilt is poses
    assert (kpis["duration"], kpis["position_max"] < 0.002) == (pytest.approx(2, abs=0.03), True)
    with Bag(Path("out")) as bag:
        assert list(bag.messages(["wrench/desired"]))[-1][3][0] == pytest.approx(0.4, abs=0.3)


@pytest.mark.parametrize(("suffix", "storage"), [("mcap", "MCAP"), ("db3", "SQLITE3")])
@pytest.mark.parametrize("bad", [0, 1, 2])
@pytest.mark.parametrize("content", [b"", b"junk" * 100, None], ids=["empty", "junk", "missing"])
def test_one_bad_file_costs_no_other(suffix, storage, bad, content):
    Path("b").mkdir()
    pieces, names = np.reshape(stamps(30), (3, 10)).tolist(), [f"f_{n}.{suffix}" for n in range(3)]
    for name, times in zip(names, pieces):
        next(write(f"{name}_", poses(times), storage).glob(f"*.{suffix}")).rename(f"b/{name}")
    if content is None:
        Path("b", names[bad]).unlink()
        Path("b/metadata.yaml").write_text("".join(f"  - {name}\n" for name in names))
    else:
        Path("b", names[bad]).write_bytes(content)
    times, problems = read("b")
    assert times == [time for n, piece in enumerate(pieces) if n != bad for time in piece]
    assert [problem.split(":")[0] for problem in problems] == [names[bad]]


@pytest.mark.parametrize("is_chunked", [True, False])
def test_a_foreign_channel_and_a_damaged_chunk_cost_nothing_else(is_chunked):
    writing = pytest.importorskip("mcap.writer")
    with Path("b.mcap").open("wb") as stream:
        writer = writing.Writer(stream, chunk_size=2000, use_chunking=is_chunked)
        writer.start()
        schema = writer.register_schema("foxglove.Log", "protobuf", b"\xff\xfe")
        other = writer.register_channel("/log", "protobuf", schema, {"offered_qos_profiles": "["})
        schema = writer.register_schema(poses([0])[0][2], "ros2msg", b"")
        ours = writer.register_channel("/mocap/pose", "cdr", schema)
        rows = poses(stamps(300))
        rows[100], rows[140] = rows[140], rows[100]
        for time, *_, data in rows:
            writer.add_message(other, time, b"\1", time)
            writer.add_message(ours, time, data, time)
        writer.finish()
    assert read("b.mcap") == (list(stamps(300)), [])
    if is_chunked:
        data = bytearray(Path("b.mcap").read_bytes())
        chunk = [found.end() for found in re.finditer(b"zstd", data)][5]
        data[chunk + 30 : chunk + 50] = bytes(20)
        Path("b.mcap").write_bytes(data)
        times, problems = read("b.mcap")
        assert (270 < len(times) < 300, times[-1]) == (True, stamps(300)[-1])
        assert problems == ["b.mcap: a part is damaged"]


def test_a_database_with_an_unknown_definition_or_a_lost_end_gives_what_it_has():
    path = next(write("b", poses(stamps(3000)), "SQLITE3").glob("*.db3"))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE message_definitions SET encoding = 'unknown'")
    assert read("b") == (list(stamps(3000)), [])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    times, problems = read("b")
    assert (times, problems) == (list(stamps(len(times))), ["b.db3: a part is damaged"])
    assert len(times) > 1000


def test_another_encoding_is_refused_by_name_and_costs_only_its_topic(tingh):
    def xcdr2(given):
        return [(*row[:3], b"\0\7" + row[3][2:]) for row in given]

    forces = rows("wrench/raw", stamps(50), lambda t: (t * 1e-12,) * 6)
    write("a", poses(stamps(50)) + xcdr2(forces))
    found = tingh("replay", "a")[1]
    assert (found["states"], found["left_out"][0][:31]) == (50, "/wrench/raw is not in plain CDR")
    write("b", xcdr2(poses(stamps(50))) + forces)
    code, message = tingh("replay", "b", "--out", "no")
    assert (code, "is not in plain CDR" in message, Path("no").exists()) == (2, True, False)


def test_our_file_has_a_name_that_ros2_bag_reindex_takes(recorded):
    (name,) = (path.name for path in (recorded / "bag").glob("*.mcap"))
    assert re.fullmatch(r".+_\d+\.mcap", name)
    with pytest.importorskip("rosbags.rosbag2").Reader(recorded / "bag") as reader:
        assert sum(1 for _ in reader.messages()) == reader.message_count > 0


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("lead", [-1000, 1000])
@pytest.mark.parametrize("topic", ["/mocap/pose", "/vicon"])
def test_a_topic_with_two_types_gives_the_one_that_we_need(storage, lead, topic):
    forces = rows("wrench/raw", [t - lead for t in stamps(80)], lambda t: (1.0,) * 6)
    mixed = [(time, topic, *rest) for time, _, *rest in poses(stamps(50)) + forces]
    remaps = {"mocap/pose": topic} if topic == "/vicon" else {}
    with Bag(write("b", mixed, storage), remaps) as bag:
        assert [time for time, *_ in bag.messages(["mocap/pose"])] == list(stamps(50))
        assert bag.count(["mocap/pose"]) == 50
        assert bag.problems == [f"{topic} also holds geometry_msgs/msg/WrenchStamped"]


def test_a_body_is_found_on_a_topic_that_mostly_carries_another_type(tingh):
    frames = [(t, "/tf", TF, many_bodies(TF, t, {"hexa": place(t)})) for t in stamps(50)]
    forces = rows("wrench/raw", [t - 1000 for t in stamps(80)], lambda t: (1.0,) * 6)
    write("b", frames + [(time, "/tf", *rest) for time, _, *rest in forces])
    assert tingh("replay", "b", "--set", "mocap.body=hexa")[1]["states"] == 50
