import codecs
from pathlib import Path

import pytest
from support import ROOT, settings_for

from tingh_control.settings.errors import TinghError, install_command, require
from tingh_control.settings.loading import dump_layer, load_settings
from tingh_control.settings.run_options import RunOptions

PAPER = (ROOT / "config/vehicles/paper.yaml").read_text(encoding="utf-8")
MASS_LINE = PAPER.splitlines().index("      mass: 3.5") + 1


def load(content):
    Path("v.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings("v.yaml")


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + PAPER.encode(),
        PAPER.encode("utf-16"),
        PAPER.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + PAPER.encode("utf-16-be"),
        PAPER.replace("\n", "\r\n"),
        ("# 60° à gauche\n" + PAPER).encode("cp1252"),
        PAPER.replace("108.0", "108").replace("[30.0, 30.0, 70.0]", "[30, 30, 70.0]"),
        PAPER.replace("0.005", "5e-3").replace("108.0", "0108"),
        PAPER.replace("mass: 3.5", 'mass:\t"3.5"\t'),
        PAPER.replace("[30.0, 30.0, 70.0]", "[30,30,70]"),
        PAPER.replace("mass: 3.5", "mass:\xa03.5\n      first_rotor_spin: CCW"),
    ],
    ids=lambda _: "",
)
def test_files_as_people_save_them_give_the_same_settings(content):
    assert load(content) == settings_for()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("      mass: 3,5", "airframe.mass: '3,5' has a decimal comma"),
        ("\tmass: 3.5", "tab"),
        ("      mas: 3.5", "the nearest is 'airframe.mass'"),
        ("      mass: -1", "out of range; use 0.01 to 500 kg"),
        ("      mass: .nan", "finite number"),
        ("      mass: true", "finite number"),
        ("      mass:", "has no value"),
        ("      mass: [1, 2]", "not a list"),
        ("      mass: 35", "cannot lift"),
        ("      mass: [0,5, 1]", "decimal comma"),
    ],
)
def test_a_bad_value_is_named_with_its_file_and_line(line, words):
    with pytest.raises(TinghError) as error:
        load(PAPER.replace("      mass: 3.5", line))
    assert f"v.yaml:{MASS_LINE}" in str(error.value)
    assert words in str(error.value)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PAPER.replace("mass: 3.5", "mass: 3.5\n      mass: 4"), "duplicate key 'mass'"),
        (PAPER.replace("      mass: 3.5\n", ""), "airframe.mass is missing"),
        (PAPER.replace("ros__parameters", "ros_parameters"), "ros__parameters"),
        (PAPER.replace("format_version: 1", "format_version: 2"), "update tingh_control"),
        (PAPER.replace("format_version: 1", "base: v.yaml"), "cycle"),
        (PAPER + "    controller: {lean: false}", "move it to a profile"),
        (PAPER.replace("[30.0, 30.0, 40.0]", "[30, 300, 40]"), "unstable"),
        ("", "expected 'key: value'"),
        ("a: [1", "not valid YAML"),
        ("#" * 300_000, "limit of 256 KiB"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("a: &a [*a]", "past the limit"),
        (bytes(range(256)), "v.yaml"),
    ],
    ids=lambda value: value[:12] if len(value) < 40 else "",
)
def test_a_bad_file_gets_its_cause(content, words):
    with pytest.raises(TinghError, match=words):
        load(content)


def test_saved_settings_load_as_they_were():
    settings = settings_for("realistic", "paper", tool__tip=(0.1, 1e-7, -0.3))
    for kind in ("vehicle", "profile"):
        Path(f"{kind}.yaml").write_text(dump_layer(settings, kind))
    assert load_settings("vehicle.yaml", "profile.yaml") == settings


def test_overrides_win_over_both_files():
    settings = RunOptions(profile="paper", set="selector.c1=2 'tool.tip=[1, 0, 0]'").settings()
    assert (settings.selector.c1, settings.tool.tip) == (2.0, (1.0, 0.0, 0.0))


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(TinghError, match="baseline, flight, paper"):
        load_settings("paper", "fligth")


def test_a_missing_package_says_what_to_install():
    with pytest.raises(TinghError, match=r"-m pip install .*no_such_package"):
        require("no_such_package.part", "this")


def test_the_install_advice_works_where_the_system_manages_python(monkeypatch):
    Path("EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr("sysconfig.get_path", lambda _: ".")
    monkeypatch.setattr("sys.prefix", "venv")
    assert install_command("a>=1").endswith(" -m pip install 'a>=1'")
    monkeypatch.setattr("sys.base_prefix", "venv")
    assert install_command("a>=1").endswith(" install --user --break-system-packages 'a>=1'")
