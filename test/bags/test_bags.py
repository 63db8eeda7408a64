import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import PERIOD, ROOT, SECOND, SHORT_PUSH, settings_for, shared_data

from tingh_control.analysis.report.log_reader import read_log
from tingh_control.bags.reader import Bag
from tingh_control.bags.typestore import REQUIREMENT, rosbags, typestore
from tingh_control.bags.writer import BagWriter
from tingh_control.signals import topics
from tingh_control.signals.topics import CODECS
from tingh_control.signals.values import AIRBORNE, Command, Imu, Mocap, Reference, Response

rosbag2 = pytest.importorskip("rosbags.rosbag2")
GLIDE = [
    (SECOND + k * PERIOD, Mocap((1 + 0.005 * k, 0.0, 1.0), (0.0, 0.0, 0.0, 1.0)))
    for k in range(200)
]


def write_poses(path, poses=GLIDE, names=("/mocap/pose",), storage="MCAP", compression=None):
    """A bag of poses, written as another tool would."""
    writer = rosbag2.Writer(Path(path), version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    kind, encode = CODECS[topics.POSE].type_name, CODECS[topics.POSE].encode
    with writer:
        connections = [writer.add_connection(name, kind, typestore=typestore()) for name in names]
        for stamp, pose in poses:
            for connection in connections:
                writer.write(connection, stamp, encode(stamp, pose))
    return Path(path)


def poses_in(path, **options):
    with Bag(Path(path), **options) as bag:
        return [(stamp, value) for _, _, stamp, value in bag.messages([topics.POSE])]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("MCAP", None),
        ("MCAP", "STORAGE"),
        ("MCAP", "FILE"),
        ("SQLITE3", None),
        ("SQLITE3", "FILE"),
        ("SQLITE3", "MESSAGE"),
    ],
)
def test_every_storage_reads_as_a_folder_and_as_a_bare_file(storage, compression):
    path = write_poses(
        "b", names=["/lab/hexa/mocap/pose"], storage=storage, compression=compression
    )
    assert poses_in(path) == GLIDE
    assert poses_in(next(path.glob("b.*"))) == GLIDE


@pytest.mark.parametrize("with_metadata", [True, False])
def test_a_split_bag_from_humble_reads_in_order(with_metadata):
    """Humble's format: schema 3 and metadata 5, with no definitions and no type hashes."""
    Path("b").mkdir()
    kind, encode = CODECS[topics.POSE].type_name, CODECS[topics.POSE].encode
    topic = {
        "name": "/mocap/pose",
        "type": kind,
        "serialization_format": "cdr",
        "offered_qos_profiles": "",
    }
    names = [f"b_{part}.db3" for part in (9, 10)]
    for name, poses in zip(names, (GLIDE[:120], GLIDE[120:])):
        with closing(sqlite3.connect(f"b/{name}")) as database, database:
            database.executescript(
                "CREATE TABLE schema(schema_version, ros_distro);"
                "INSERT INTO schema VALUES (3, 'humble');"
                f"CREATE TABLE topics(id INTEGER PRIMARY KEY, {', '.join(topic)});"
                "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);"
            )
            database.execute("INSERT INTO topics VALUES (1, ?, ?, ?, ?)", [*topic.values()])
            rows = [(t, encode(t, pose)) for t, pose in poses]
            database.executemany("INSERT INTO messages VALUES (NULL, 1, ?, ?)", rows)
    information = {
        "version": 5,
        "storage_identifier": "sqlite3",
        "relative_file_paths": names,
        "duration": {"nanoseconds": 2 * SECOND},
        "starting_time": {"nanoseconds_since_epoch": SECOND},
        "message_count": 200,
        "topics_with_message_count": [{"topic_metadata": topic, "message_count": 200}],
    }
    if with_metadata:
        Path("b/metadata.yaml").write_text(
            yaml.safe_dump({"rosbag2_bagfile_information": information})
        )
    assert poses_in("b") == GLIDE


def test_a_recording_that_was_cut_off_opens_up_to_the_cut():
    writer = BagWriter(Path("b"))
    for stamp, pose in GLIDE:
        writer.write(stamp, topics.POSE, stamp, pose)
    shutil.copytree("b", "crashed")  # as a killed recorder leaves it
    writer.close()
    assert poses_in("crashed") == GLIDE[:175]
    data = Path("b/b_0.mcap").read_bytes()
    for size in np.random.default_rng(0).integers(100, len(data), 15):
        Path("b/b_0.mcap").write_bytes(data[:size])
        found = poses_in("b")
        assert found == GLIDE[: len(found)]
        assert len(found) >= 200 * size / len(data) - 40
        assert Path("b/b_0.mcap").stat().st_size == size


def test_our_bags_open_in_the_mcap_projects_reader(recorded):
    reader = pytest.importorskip("mcap.reader")
    decoder = pytest.importorskip("mcap_ros2.decoder").DecoderFactory()
    with (recorded / "bag/bag_0.mcap").open("rb") as stream:
        opened = reader.make_reader(stream, validate_crcs=True, decoder_factories=[decoder])
        assert opened.get_header().profile == "ros2"
        last = {channel.topic: message for _, channel, _, message in opened.iter_decoded_messages()}
    with Bag(recorded) as bag:
        assert set(last) == set(bag.types)
        *_, (_, _, _, command) = bag.messages([topics.COMMAND])
    assert tuple(last["/actuator/command"].rotor_speeds_hz) == command.rotor_speeds
    assert last["/state"].child_frame_id == "base_link"


def test_our_metadata_has_the_types_that_rosbag2_demands_of_version_8(recorded):
    found = yaml.safe_load((recorded / "bag/metadata.yaml").read_text())[
        "rosbag2_bagfile_information"
    ]
    kinds = {
        "compression_format": str,
        "compression_mode": str,
        "custom_data": dict,
        "files": list,
        "ros_distro": str,
    }
    assert (found["version"], found["storage_identifier"]) == (8, "mcap")
    assert {key: type(found[key]) for key in kinds} == kinds
    assert (
        sum(t["message_count"] for t in found["topics_with_message_count"])
        == found["message_count"]
    )
    for entry in found["topics_with_message_count"]:
        assert isinstance(entry["topic_metadata"]["offered_qos_profiles"], str)
        assert entry["topic_metadata"]["type_description_hash"].startswith("RIHS01_")


def test_replay_with_its_own_settings_gives_the_same_commands(recorded, tingh):
    code, found = tingh("replay", recorded / "bag", "--out", "again")
    assert code == 0
    assert (
        found["recorded_commands"] == found["replayed_commands"] == found["compared_commands"] > 590
    )
    assert max(found["rotor_speed_max_hz"], found["cant_angle_max_deg"]) <= 1e-9
    assert {"missing sample", "not finite", "sensor silent"} <= set(found["input_faults"])


def test_replay_with_another_profile_shows_the_difference(recorded, tingh):
    found = tingh("replay", recorded, "--profile", "paper")[1]
    assert found["compared_commands"] == found["recorded_commands"]
    assert found["cant_angle_max_deg"] >= 1


@pytest.mark.parametrize("source", ["glide", "euroc"])
def test_poses_on_a_foreign_topic_yield_the_state_with_one_remap(tingh, source):
    poses, velocities = GLIDE, (0.5, 0, 0)
    if source == "euroc":
        rows = shared_data("euroc_v1_02_first_30s.csv")
        poses = [(int(r[0]), Mocap(tuple(r[1:4]), tuple(r[[5, 6, 7, 4]]))) for r in rows]
        velocities = rows[10:, 8:11]
    write_poses("b", poses, ["/vicon/firefly"], "SQLITE3")
    code, message = tingh("replay", "b", "--out", "out")
    assert (code, Path("out").exists()) == (2, False)
    assert "'/vicon/firefly' (PoseStamped)" in message
    assert tingh("replay", "b", "--remap", "/vicon/firefly:=mocap/pose", "--out", "out")[0] == 0
    with Bag(Path("out")) as bag:
        found = np.array([state.velocity for *_, state in bag.messages([topics.STATE])])
    assert len(found) == len(poses)
    assert np.sqrt(np.mean(np.sum((found[10:] - velocities) ** 2, axis=1))) < 0.04


@pytest.mark.parametrize("flight", ["circle", "figure8"])
def test_a_real_imu_bridges_a_second_without_mocap_in_every_three(tingh, flight):
    """NanoBench (Ullah and Baca): a Crazyflie under Vicon. The error is that at a gap's end."""
    rows = shared_data(f"nanobench_{flight}.csv")
    stamps, ends = (rows[:, 0] * SECOND).astype(int).tolist(), range(299, len(rows), 300)
    with BagWriter(Path("b")) as writer:
        for k, (stamp, row) in enumerate(zip(stamps, rows)):
            writer.write(stamp, topics.IMU, stamp, Imu(tuple(row[11:]), tuple(9.81 * row[8:11])))
            if k % 300 < 200:
                writer.write(stamp, topics.POSE, stamp, Mocap(tuple(row[1:4]), tuple(row[4:8])))
    assert tingh("replay", "b", "--out", "out")[0] == 0
    with Bag(Path("out")) as bag:
        found = {stamp: state.position for *_, stamp, state in bag.messages([topics.STATE])}
    # A state's stamp is the IMU's, shifted onto MoCap's clock by up to two periods.
    nearest = [min(found, key=lambda stamp, k=k: abs(stamp - stamps[k])) for k in ends]
    errors = [
        np.linalg.norm(found[stamp] - rows[k, 1:4]) if abs(stamp - stamps[k]) < 2e7 else np.inf
        for stamp, k in zip(nearest, ends)
    ]
    print(f"median {np.median(errors):.3f} m over {len(errors)} gaps")
    assert np.median(errors) <= 0.15


def test_a_flight_on_the_imu_replays_exactly(tingh):
    Path("s.yaml").write_text(SHORT_PUSH + "faults: {mocap_gap: [[2, 0.6]]}")
    assert tingh("sim", "s.yaml", "--vehicle", "lab", "--out", "flown")[0] == 0
    found = tingh("replay", "flown", "--out", "again")[1]
    assert found["recorded_commands"] == found["compared_commands"] > 590
    assert found["rotor_speed_max_hz"] <= 1e-9


def test_two_vehicles_in_one_bag_need_a_choice(tingh):
    write_poses("b", names=["/a/mocap/pose", "/b/mocap/pose"])
    assert "choose one with --namespace" in tingh("replay", "b")[1]
    assert poses_in("b", namespace="b") == GLIDE


def test_a_report_of_poses_alone_is_in_the_vehicles_units():
    with Bag(write_poses("b")) as bag:
        log = read_log(bag, settings_for(mocap__scale=0.5, mocap__up_axis="y"), None)
    assert log.rows[0].state.position == pytest.approx((0.5, -0.5, 0.0))


@pytest.mark.parametrize("name", ["junk.mcap", "junk.db3", "junk.txt", "junk.db3.zstd"])
@pytest.mark.parametrize("content", [b"", b"not a bag at all, but long enough to look like one"])
def test_what_is_no_bag_gets_one_line(tingh, name, content):
    Path(name).write_bytes(content)
    code, message = tingh("report", name)
    assert (code, message.count("\n")) == (2, 1)
    assert name in message


def test_the_report_keeps_markup_as_text_and_needs_no_ground_truth(recorded, tingh):
    name = "<img src=x onerror=alert(1)>"
    with Bag(recorded) as bag, BagWriter(Path(name)) as writer:
        for time, topic, stamp, value in bag.messages(
            set(topics.RECORDED) - {topics.TRUTH, topics.PLANT}
        ):
            writer.write(
                time,
                topic,
                stamp,
                value._replace(reason="<b>why") if topic == topics.FLIGHT else value,
            )
        writer.write_serialized(time, "/<script>", "std_msgs/msg/Bool", b"\0\1\0\0\1")
    code, kpis = tingh("report", name, "--out", "page")
    page = Path("page/report.html").read_text(encoding="utf-8")
    assert code == 0
    assert 0 < kpis["position_rms"] < 0.005
    assert [tag for tag in ("<script", "<b>", "<img src=x", "http:", "https:") if tag in page] == []
    assert all(
        text in page
        for text in ("&lt;script&gt;", "&lt;b&gt;why", "mocap/odometry silent for 0.16 s")
    )
    assert page.count('<svg class="chart"') == 6
    assert "exists already" in tingh("report", name, "--out", "page")[1]


def test_the_report_that_is_gathered_in_flight_is_that_of_the_bag(recorded, tingh):
    assert tingh("report", recorded / "bag", "--out", "page")[0] == 0
    pages = (Path(folder, "report.html").read_text("utf-8") for folder in (recorded, "page"))
    live, read = (page.partition("<h2>Path</h2>")[2] for page in pages)
    assert " silent for 0.16 s" in live
    assert (live == read) is True  # a diff of the pictures would take minutes


def test_a_report_shows_no_command_after_a_hand_over():
    command = Command((60.0,) * 6, -0.2, (0.0,) * 6, (False,) * 6, True, -0.2)
    with BagWriter(Path("b")) as writer:
        writer.write(SECOND, topics.COMMAND, SECOND, command)
        for k, (stamp, pose) in enumerate(GLIDE):
            response = Response.HAND_OVER if k >= 50 else Response.NONE
            writer.write(stamp, topics.FLIGHT, stamp, AIRBORNE._replace(response=response))
            writer.write(stamp + 1, topics.REFERENCE, stamp, Reference())
            writer.write(stamp + 2, topics.POSE, stamp, pose)
    with Bag(Path("b")) as bag:
        log = read_log(bag, settings_for(), None)
    assert [bool(row.command) for row in log.rows] == [True] * 50 + [False] * 150
    assert log.kpis()["duration"] == 0.5


@pytest.mark.parametrize("found", ["0.9.23", "0.12.0"])
def test_a_version_of_rosbags_that_does_not_fit_gets_one_line(tingh, monkeypatch, recorded, found):
    monkeypatch.setattr("tingh_control.bags.typestore.version", lambda _: found)
    rosbags.cache_clear()
    Path("other.bag").write_bytes(b"#ROSBAG V2.0")
    code, message = tingh("report", "other.bag", "--out", "new")
    assert (code, message.count("\n"), Path("new").exists()) == (2, 1, False)
    assert f"this is {found}" in message
    assert f"pip install '{REQUIREMENT}'" in message
    assert tingh("report", recorded, "--out", "ours")[0] == 0  # our own bags need no library


@pytest.mark.parametrize("name", ["docs/guides/install.md", "setup.py"])
def test_each_way_to_install_pins_rosbags(name):
    assert f'"{REQUIREMENT}"' in (ROOT / name).read_text(encoding="utf-8")
