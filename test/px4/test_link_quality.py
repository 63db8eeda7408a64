"""What the bridge can tell of its link."""

from itertools import pairwise

import pytest

from tingh_control.px4.link_quality import (
    FormatCheck,
    LandDetectorCheck,
    StreamMeter,
    message_hash,
    px4_release,
)


@pytest.mark.parametrize(
    ("period", "span", "words"),
    [(10_000, 10_000, ""), (10_000, 5000, "IMU_INTEG_RATE"), (17_000, 10_000, "921600 baud")],
)
def test_the_stream_shows_its_rate_its_gaps_and_why_it_aliases(period, span, words):
    meter = StreamMeter()
    for k in range(1, 250):
        meter.take(1e-6 * k * period + 0.04 * (k % 100 == 50), 10**15 + k * period, span)
    assert (meter.rate, meter.coverage) == pytest.approx((1e6 / period, span / period))
    assert meter.longest_gap == pytest.approx(0.04 + 1e-6 * period)
    assert words in meter.warning() if words else not meter.warning()


def test_the_hash_is_fnv_1a_of_the_fields_in_px4s_types():
    assert message_hash({}) == 0x811C9DC5
    assert message_hash({"q": "float[4]", "ok": "boolean"}) == message_hash(
        {"q": "float32[4]", "ok": "bool"}
    )
    assert message_hash({"a": "uint8", "b": "uint8"}) != message_hash({"b": "uint8", "a": "uint8"})


def test_each_message_is_asked_about_until_it_is_known_and_then_only_to_keep_px4_awake():
    check, asked = FormatCheck(), []
    for topic in "abc":
        check.expect(topic, {topic: "uint8"})
    for step in range(1000):
        if step < 500:
            check.note_traffic(step / 100)
        if topic := check.question(step / 100):
            asked.append(step)
            if step > 30:
                check.on_answer(topic, message_hash({topic: "uint8"}) + (topic == "b"))
    assert (check.is_complete, "differs from the firmware in b:" in check.warning()) == (True, True)
    assert not [step for step in asked if 150 < step < 500]
    idle = [500, *(step for step in asked if step > 500), 1000]
    assert max(b - a for a, b in pairwise(idle)) < 50


@pytest.mark.parametrize("is_sent", [True, False])
def test_a_px4_without_the_land_detectors_topic_is_named(is_sent):
    check = LandDetectorCheck()
    for second in range(50, 55):
        assert second > 53 or not check.warning()
        check.on_status(second)
        if is_sent and second == 52:
            check.on_report()
    assert ("1.16 or later" in check.warning()) != is_sent


def test_the_release_follows_from_the_versions_in_each_branch_of_px4_msgs():
    found = [px4_release(*versions)[:4] for versions in ((0, 0), (1, 0), (1, 1), (4, 1))]
    assert found == ["1.15", "1.16", "1.17", "1.18"]
