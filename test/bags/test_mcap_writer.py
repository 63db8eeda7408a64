"""Our bags, as the libraries of MCAP's makers and `rosbags` read them."""

import runpy
from pathlib import Path
from struct import unpack_from

import numpy as np
import pytest
import yaml
from support import ROOT

from tingh_control.bags.writer import BagWriter
from tingh_control.signals import topics
from tingh_control.signals.values import SECOND, Mocap

readers = pytest.importorskip("mcap.reader")
streams = pytest.importorskip("mcap.stream_reader")
decoders = pytest.importorskip("mcap_ros2.decoder")

RANDOM = np.random.default_rng(0)
# They arrive out of order, and the wrenches begin only in a later chunk.
TIMES = [SECOND + n * SECOND // 100 + int(RANDOM.integers(0, SECOND // 50)) for n in range(300)]
WRITTEN = [(time, "/uav/mocap/pose", float(n)) for n, time in enumerate(TIMES)]
WRITTEN += [(time + 1, "/uav/wrench/raw", -x) for time, _, x in WRITTEN[100:]]
WRITTEN.sort(key=lambda row: abs(row[2]))


@pytest.fixture
def file():
    with BagWriter(Path("b"), "/uav") as writer:
        for time, name, x in WRITTEN:
            pose, topic = Mocap((x, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)), name.removeprefix("/uav/")
            writer.write(time, topic, time, pose if topic == topics.POSE else (x,) * 6)
    with Path("b/b_0.mcap").open("rb") as stream:
        yield stream


def rows_of(reader, **selection):
    return [
        (raw.log_time, channel.topic, (m.pose.position if hasattr(m, "pose") else m.wrench.force).x)
        for _, channel, raw, m in reader.iter_decoded_messages(**selection)
    ]


def test_the_reference_reader_finds_everything_with_the_index_and_without(file):
    options = {"decoder_factories": [decoders.DecoderFactory()], "validate_crcs": True}
    assert rows_of(readers.NonSeekingReader(file, **options)) == sorted(WRITTEN)
    file.seek(0)
    reader = readers.SeekingReader(file, **options)
    assert rows_of(reader) == sorted(WRITTEN)
    late = [row for row in sorted(WRITTEN) if row[0] >= 3 * SECOND and "raw" in row[1]]
    assert rows_of(reader, topics=["/uav/wrench/raw"], start_time=3 * SECOND) == late
    counted = reader.get_summary().statistics
    assert (counted.message_count, counted.channel_message_counts) == (500, {1: 300, 2: 200})
    assert (counted.message_start_time, counted.message_end_time) == (min(TIMES), max(TIMES) + 1)
    (metadata,) = reader.iter_metadata()
    beside = yaml.safe_load(Path("b/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert yaml.safe_load(metadata.metadata["serialized_metadata"]) == beside


def test_each_entry_of_a_message_index_leads_to_its_message(file):
    """rosbag2 plays a bag by these, which neither library for Python reads."""
    indexed, chunk = 0, None
    for record in streams.StreamReader(file, emit_chunks=True).records:
        if type(record).__name__ == "Chunk":
            chunk = record
        elif type(record).__name__ == "MessageIndex":
            for time, offset in record.records:
                found = unpack_from("<B8xH4xQ", chunk.data, offset)
                assert found == (5, record.channel_id, time)
                assert chunk.message_start_time <= time <= chunk.message_end_time
                indexed += 1
    assert indexed == len(WRITTEN)
    file.seek(0)
    data, summary = Path(file.name).read_bytes(), readers.SeekingReader(file).get_summary()
    for index in summary.chunk_indexes:
        after = index.chunk_start_offset + index.chunk_length
        assert min(index.message_index_offsets.values()) == after
        assert data[after + index.message_index_length] in (6, 12)  # a chunk, or the metadata
        for channel, offset in index.message_index_offsets.items():
            assert unpack_from("<B8xH", data, offset) == (7, channel)


def test_rosbags_opens_the_folder(file):
    with pytest.importorskip("rosbags.rosbag2").Reader(Path("b")) as reader:
        assert (reader.message_count, reader.start_time) == (500, min(TIMES))
        found = [(time, connection.topic) for connection, time, _ in reader.messages()]
    assert sorted(found) == sorted(row[:2] for row in WRITTEN)


def test_the_shipped_definitions_are_current():
    pytest.importorskip("rosbags")
    content = runpy.run_path(str(ROOT / "scripts" / "message_types.py"))["content"]()
    assert (ROOT / "config/messages/types.json").read_text(encoding="utf-8") == content
