"""What was written against a release keeps working, and what it stored opens whole."""

import json
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import interface
import numpy as np
import pytest
import yaml
from support import HOVER, ROOT, settings_for

from tingh_control.bags.reader import Bag
from tingh_control.chain import STAGES
from tingh_control.estimation.estimator import StateEstimator
from tingh_control.model.lut import build_lut
from tingh_control.model.lut_file import load_lut
from tingh_control.settings.declaration import as_tree
from tingh_control.settings.errors import TinghError
from tingh_control.settings.loading import flatten, load_settings
from tingh_control.settings.resources import VERSION
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.signals import topics
from tingh_control.signals.bus import Bus
from tingh_control.studies.campaign import Campaign
from tingh_control.studies.manifest import claim

RELEASED = ROOT / "test" / "released"
VERSIONS = ("0.1.0", "0.2.0")
INTERFACES = [
    json.loads((RELEASED / version / "interface.json").read_text(encoding="utf-8"))
    for version in VERSIONS
]
STUDIES = {
    ("0.1.0", "weights"): ("--duration", 0.3),
    ("0.1.0", "faults"): ("--runs", 2),
    ("0.2.0", "weights"): ("--duration", 0.3),
    ("0.2.0", "faults"): ("--runs", 4),
    ("0.2.0", "lab"): ("--runs", 1),
}


@pytest.fixture(params=VERSIONS)
def release(request):
    return RELEASED / request.param


def promised(kind):
    return {line for lines in INTERFACES for line in lines.get(kind, ())}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize("kind", ["flags", "parameters", "executables", "messages", "python_api"])
def test_the_released_interface_is_still_there(kind):
    now = set(getattr(interface, kind)())
    # A function that requires nothing any more still takes every call that it took.
    lenient = tuple(
        line.removesuffix("nothing") for line in now if line.endswith("requires nothing")
    )
    assert {line for line in promised(kind) if not line.startswith(lenient)} <= now


def test_the_released_actions_are_still_there():
    pytest.importorskip("tingh_control.action")
    assert set() < promised("actions") <= set(interface.actions())


def test_this_version_is_later_than_every_release():
    assert tuple(map(int, VERSION.split("."))) > tuple(map(int, VERSIONS[-1].split(".")))


def test_the_released_json_keys_are_still_there(tingh):
    assert promised("json_keys") <= set(interface.json_keys(tingh))


@pytest.mark.parametrize("node", interface.NODES)
def test_the_released_topics_and_services_are_still_there(node):
    pytest.importorskip(
        {"px4_bridge": "px4_msgs.msg", "visualizer": "tf2_msgs.msg"}.get(node, "rclpy")
    )
    ports = {port for lines in INTERFACES for port in lines["ports"].get(node, ())}
    assert ports <= set(interface.ports(node))


def test_a_released_table_loads(release):
    loaded = load_lut(release / "lut.json", settings_for())
    built = build_lut(settings_for(lut__step_deg=5))
    np.testing.assert_allclose(loaded.margins(HOVER), built.margins(HOVER), atol=1e-12)


def test_a_released_configuration_keeps_every_value_and_flies(tingh, release):
    paths = [
        str(release / "configuration" / f"{kind}.yaml")
        for kind in ("vehicle", "profile", "scenario")
    ]
    *layers, stored = (yaml.safe_load(Path(path).read_text(encoding="utf-8")) for path in paths)
    settings = load_settings(*paths[:2])
    values, scenario = flatten(settings), as_tree(load_scenario(paths[2], settings))
    for groups in (layer["/**"]["ros__parameters"] for layer in layers):
        assert groups.pop("format_version") == 1
        for group, keys in groups.items():
            assert {key: as_tree(values[f"{group}.{key}"]) for key in keys} == keys
    assert stored.pop("format_version") == 1
    for key, value in stored.items():
        assert (
            value.items() <= scenario[key].items()
            if isinstance(value, dict)
            else value == scenario[key]
        )
    kpis = tingh("sim", paths[2], "--vehicle", paths[0], "--profile", paths[1])[1]
    assert kpis["duration"] == pytest.approx(0.1)


def test_a_bag_without_the_inertial_filter_replays_to_its_own_commands(tingh):
    found = tingh("replay", RELEASED / "0.1.0" / "bag")[1]
    assert found["compared_commands"] == found["recorded_commands"] > 40
    assert max(found["rotor_speed_max_hz"], found["cant_angle_max_deg"]) <= 1e-9


def test_a_bag_with_it_replays_to_nearly_its_states_and_those_give_its_own_commands(tingh):
    """Version 0.2.0 believed its IMU whatever the noise, so only the estimate may differ."""
    path = RELEASED / "0.2.0" / "bag"
    assert tingh("replay", path, "--out", "again")[0] == 0
    with Bag(path) as bag, Bag(Path("again")) as again:
        then, now = ([s.position for *_, s in b.messages([topics.STATE])] for b in (bag, again))
        messages = list(bag.messages(topics.RECORDED))
    np.testing.assert_allclose(now, then, atol=0.002)

    settings = load_settings(str(path / "vehicle.yaml"), str(path / "profile.yaml"))
    stages = [stage(settings) for stage in STAGES if stage is not StateEstimator]
    bus, commands = Bus(stages), []
    bus.listen(topics.COMMAND, lambda _, command: commands.append(command.rotor_speeds))
    outputs = {topic for stage in stages for topic in stage.wiring().outputs}
    for time, topic, stamp, value in messages:
        if topic not in outputs:
            bus.set_time(time)
            bus.send(topic, stamp, value)
    recorded = [value.rotor_speeds for _, topic, _, value in messages if topic == topics.COMMAND]
    np.testing.assert_allclose(commands, recorded, atol=1e-9)


def test_a_released_bag_opens_whole(tingh, release):
    with Bag(release / "bag") as bag:
        assert sum(1 for _ in bag.messages(topics.RECORDED)) == sum(bag.counts.values()) > 400
    code, found = tingh("replay", release / "bag")
    assert (code, found["replayed_commands"]) == (0, found["recorded_commands"])
    stored, kpis = (
        json.loads((release / "bag_kpis.json").read_text()),
        tingh("report", release / "bag")[1],
    )
    assert kpis["position_max"] == pytest.approx(stored["position_max"])


@pytest.mark.parametrize(("version", "name"), STUDIES)
def test_a_finished_released_study_opens_with_its_results(tingh, version, name):
    release, flags = RELEASED / version, STUDIES[version, name]
    shutil.copytree(release / name, "s")
    code, summary = tingh("study", name, *flags, "--jobs", 1, "--out", "s")
    stored = json.loads((release / name / "summary.json").read_text())
    assert (code, {key: summary[key] for key in stored}) == (0, stored)
    for kept in ("study.json", "runs.jsonl"):
        assert contents("s")[kept] == contents(release / name)[kept]
    assert "other settings" in tingh("study", name, *flags, "--seed", 1, "--out", "s")[1]


def test_an_unfinished_released_study_says_so_and_is_left_as_it_is(tingh, release):
    shutil.copytree(release / "weights", "s")
    log = Path("s/runs.jsonl")
    log.write_bytes(log.read_bytes()[:-20])
    before = contents("s")
    code, message = tingh("study", "weights", *STUDIES[release.name, "weights"], "--out", "s")
    assert (code, contents("s")) == (2, before)
    assert f"2 of 3 flights from version {release.name}, and this is {VERSION}" in message


def test_a_later_version_with_a_new_parameter_opens_todays_study_but_does_not_extend_it(
    monkeypatch,
):
    settings = settings_for()
    Campaign(Path("s"), 1).run("any", {"settings": settings}, dict, [{"run": 0}], 1)

    @dataclass(frozen=True)
    class LaterMotor(type(settings.motor)):
        warm_up: float = 0.015

    later = {"settings": replace(settings, motor=LaterMotor())}
    monkeypatch.setattr("tingh_control.studies.campaign.VERSION", "9.0")
    Campaign(Path("s"), 1).run("any", later, dict, [{"run": 0}], 1)
    assert list(Campaign(Path("s")).results()) == [{"run": 0}]
    with pytest.raises(TinghError, match=f"1 of 2 flights from version {VERSION}"):
        Campaign(Path("s"), 1).run("any", later, dict, [{}, {}], 2)
    with pytest.raises(TinghError, match=r"settings\.airframe\.mass is 3\.5 there"):
        claim(Path("s"), "any", {"settings": settings_for(airframe__mass=3.0)})


@pytest.mark.parametrize(
    ("text", "words"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 3}', "too new")]
)
def test_a_study_that_cannot_be_read_gets_one_line(text, words):
    Path("study.json").write_text(text)
    with pytest.raises(TinghError, match=f"study.json.*{words}"):
        claim(Path(), "any", {})


def test_bags_and_studies_record_the_version(recorded):
    metadata = yaml.safe_load((recorded / "bag" / "metadata.yaml").read_text())
    assert (
        metadata["rosbag2_bagfile_information"]["custom_data"]["tingh_control_version"] == VERSION
    )
    claim(Path("s"), "any", {})
    assert json.loads(Path("s/study.json").read_text())["version"] == VERSION
