import json
from pathlib import Path

import numpy as np
import pytest
from geometries import fixed, random_airframe
from support import HOVER, ROOT, settings_for

from tingh_control.model.lut import build_lut
from tingh_control.model.lut_file import load_lut, lut_for, save_lut
from tingh_control.settings.errors import TinghError

PATH = Path("table.json")


@pytest.fixture
def text():
    save_lut(build_lut(settings_for(lut__step_deg=0.5)), PATH)
    return PATH.read_text()


def test_a_table_loads_with_its_own_grid_for_any_payload(text):
    loaded = lut_for(settings_for("paper_wall", lut__path=str(PATH)))
    built = build_lut(settings_for(lut__step_deg=0.5))
    np.testing.assert_array_equal(loaded.margins(HOVER), built.margins(HOVER))
    assert list(Path().iterdir()) == [PATH]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: "[]", "not a LUT"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "version 3"),
        (lambda text: text.replace("0.385", "0.4"), "another airframe .arm_length"),
        (lambda text: json.dumps(json.loads(text) | {"upper": [[9.0] * 6] * 240}), "damaged"),
        (lambda text: text + " " * 2**24, "limit of 16 MiB"),
    ],
)
def test_a_spoilt_table_is_refused_with_the_remedy(text, spoil, words):
    PATH.write_text(spoil(text))
    with pytest.raises(TinghError, match=f"table.json.*{words}.*tingh lut build"):
        load_lut(PATH, settings_for())


def test_a_missing_table_is_refused():
    with pytest.raises(TinghError, match="No such file"):
        lut_for(settings_for(lut__path="absent.json"))


@pytest.mark.parametrize(
    ("vehicle", "changes", "is_loaded"),
    [
        ("paper", {}, True),
        ("paper_wall", {}, True),
        ("realistic", {"airframe__arm_length": 0.4}, False),
        ("realistic", {"lut__step_deg": 0.5}, False),
        ("realistic", {"servo__min_deg": -45}, False),
        ("realistic", {"servo__max_deg": 70}, False),
    ],
)
def test_the_shipped_table_is_loaded_only_where_it_is_the_one_that_would_be_computed(
    tingh, vehicle, changes, is_loaded
):
    settings = settings_for(vehicle, **changes)
    lut, built = lut_for(settings), build_lut(settings)
    np.testing.assert_allclose(lut.margins(HOVER), built.margins(HOVER), rtol=0, atol=1e-12)
    assert (lut.airframe.mass, bool(lut.file)) == (settings.airframe.mass, is_loaded)
    words = [f"--set={key.replace('__', '.')}={value}" for key, value in changes.items()]
    named = tingh("check", "--vehicle", vehicle, *words)[1]["lut_file"]
    assert named.endswith("config/luts/paper.json") if is_loaded else named is None


@pytest.mark.parametrize("settings", [random_airframe(0), random_airframe(3), fixed(-27.3)])
def test_a_table_holds_any_polytope_and_fits_no_other_airframe(settings):
    built = build_lut(settings)
    save_lut(built, PATH)
    stored = json.loads(PATH.read_text())
    heights = np.array(stored["normals"]) @ HOVER[:3]
    margins = np.minimum(heights - stored["lower"], stored["upper"] - heights).min(axis=1)
    np.testing.assert_allclose(margins, built.margins(HOVER), atol=1e-12)
    np.testing.assert_array_equal(load_lut(PATH, settings).margins(HOVER), built.margins(HOVER))
    with pytest.raises(TinghError, match="another airframe"):
        load_lut(PATH, settings_for(airframe__dihedral_deg=1))


def test_a_table_of_format_1_is_checked_and_fits_only_a_flat_star():
    released = ROOT / "test/released/0.2.0/lut.json"
    with pytest.raises(TinghError, match=r"another airframe .rotor_height is 0\.0, not 0\.1"):
        load_lut(released, settings_for(airframe__rotor_height=0.1))
    content = json.loads(released.read_text())
    content["lateral"][3] *= -1
    PATH.write_text(json.dumps(content))
    with pytest.raises(TinghError, match="damaged"):
        load_lut(PATH, settings_for())
