"""A user's world for Gazebo, and our own."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import settings_for

from tingh_control.export import world
from tingh_control.export.sdf import sdf
from tingh_control.export.world import OUR_WORLD, our_world, read_world
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario_file import load_scenario

PLUGIN = '<plugin filename="x" name="gz::sim::systems::{}"/>'


def read(inside="", before="", encoding="utf-8"):
    text = f'{before}<sdf version="1.9"><world name="w">{inside}</world></sdf>'
    Path("w.sdf").write_bytes(text.encode(encoding))
    return read_world(Path("w.sdf"))


def test_our_world_has_the_wall_of_the_scenario_and_passes_our_own_check():
    Path("w.sdf").write_text(text := our_world(load_scenario("free", None).wall))
    assert read_world(Path("w.sdf")) == OUR_WORLD
    shape = ElementTree.fromstring(text).find("world/model[@name='wall']/link/collision")
    pose, size = (np.array(shape.findtext(t).split(), float) for t in ("pose", "geometry/box/size"))
    assert [*pose[:3] - size / 2, *pose[1:3] + size[1:] / 2] == pytest.approx([3, 1.5, 0, 3, 2.5])
    assert (list(pose[3:]), shape.findtext("surface/friction/ode/mu")) == ([0, 0, 0], "0.4")


def test_what_gazebo_takes_is_taken():
    inside = '<!-- gz sim --verbose --><physics gz:engine="dart"/><gz:mine>é</gz:mine>'
    for encoding in ("utf-8", "utf-8-sig", "latin-1"):
        assert read(inside, '\r\n <?xml version="1.0"?>', encoding) == OUR_WORLD._replace(name="w")


def test_the_model_brings_only_the_systems_that_the_world_lacks():
    found = read("".join(map(PLUGIN.format, ("Physics", "UserCommands", "Imu"))))
    model = ElementTree.fromstring(sdf(settings_for(), found.systems))
    libraries = [plugin.get("filename") for plugin in model.iter("plugin")]
    assert "gz-sim-forcetorque-system" in libraries
    assert "gz-sim-imu-system" not in libraries


@pytest.mark.parametrize(
    "inside", ['<model name="tingh"/>', "<include><name>tingh</name></include>"]
)
def test_a_world_may_hold_the_vehicle_already(inside):
    assert read(inside + PLUGIN.format("Physics")).has_vehicle


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ["<physics><max_step_size>0.01</max_step_size></physics>"],
            "max_step_size: .* up to 0.004",
        ),
        (["<physics><max_step_size>0,001</max_step_size></physics>"], "max_step_size: "),
        (["<physics><max_step_size>nan</max_step_size></physics>"], "max_step_size: "),
        (
            [PLUGIN.format("Sensors")],
            'system Physics; add <plugin filename="gz-sim-physics-system"',
        ),
        ([PLUGIN.format("Physics")], "lacks Gazebo's system UserCommands"),
        (["<!--\n-->\n<model>"], "w.sdf:3: it is not XML: mismatched tag"),
        (["", "", "utf-16"], "reads only UTF-8"),
        (["&b;", '<!DOCTYPE sdf [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>'], "entities"),
    ],
)
def test_a_world_that_cannot_fly_gets_one_message(arguments, words):
    with pytest.raises(TinghError, match=words) as refusal:
        read(*arguments)
    assert str(refusal.value).startswith("w.sdf:")


def test_a_model_a_missing_file_and_a_huge_one_are_refused(monkeypatch):
    Path("m.sdf").write_text(sdf(settings_for()))
    with pytest.raises(TinghError, match="not a model's"):
        read_world(Path("m.sdf"))
    with pytest.raises(TinghError, match=r"none\.sdf: cannot read the world"):
        read_world(Path("none.sdf"))
    monkeypatch.setattr(world, "MAX_BYTES", 100)
    with pytest.raises(TinghError, match="MiB at most"):
        read_world(Path("m.sdf"))
