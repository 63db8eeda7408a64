import json
from pathlib import Path

import numpy as np
import pytest
from support import HOVER, settings_for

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
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: text.replace("0.385", "0.4"), "another airframe .arm_length"),
        (lambda text: json.dumps(json.loads(text) | {"width": [9.0] * 240}), "damaged"),
        (lambda text: text + " " * 2**22, "limit of 4 MiB"),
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
