"""What a report opens with, and its animation."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import ROOT, SHORT_PUSH

from tingh_control import Pilot, simulate
from tingh_control.analysis.html import table
from tingh_control.analysis.report.animation import animation
from tingh_control.analysis.report.walls import wall_outlines

pytest.importorskip("rosbags")


def opening(folder):
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    kind, verdict = re.search(r'<p class="banner ?(\w*)">(.*?)</p>', page).groups()
    cards = re.findall(r"<strong>(.*?)</strong><em>(.*?)</em><small>(.{30,}?)</small>", page)
    places = [page.index(part) for part in ('class="banner', 'class="cards', "<svg", "<h2>")]
    assert places == sorted(places)
    return re.search("<h1>(.*?)</h1><p>(.*?)</p>", page).groups(), kind, verdict, cards


def test_a_report_and_its_replay_name_the_flight_and_open_with_verdict_and_figures(tingh):
    Path("<a>.yaml").write_text(SHORT_PUSH)
    kpis = tingh(
        "sim", "<a>.yaml", "--vehicle", "lab", "--set", "mocap.latency=0.01", "--out", "o"
    )[1]
    (title, facts), kind, verdict, cards = opening("o")
    assert title == "Flight of vehicle lab, scenario &lt;a&gt;.yaml"
    assert facts.endswith("3.5 kg, profile flight, changed by mocap.latency=0.01.")
    assert (kind, verdict.startswith("The flight was completed."), len(cards)) == ("good", True, 5)
    assert cards[0][:2] == (f"{1e3 * kpis['position_rms']:.2f} mm", "Position error")
    assert tingh("replay", "o/bag", "--profile", "paper", "--out", "again")[0] == 0
    assert tingh("report", "again", "--out", "page")[0] == 0
    (again, facts), kind, verdict, _ = opening("page")
    assert (again, "profile paper, changed by mocap" in facts) == (title, True)
    assert verdict.startswith("There was no failsafe. The recording ends in the air.")


def test_a_failsafe_is_the_verdict_of_a_simulation_and_of_its_bag(tingh):
    Path("s.yaml").write_text(SHORT_PUSH + "faults: {mocap_gap: [[1, 9]]}")
    assert tingh("sim", "s.yaml", "--out", "o")[0] == 1
    assert tingh("report", "o", "--out", "page")[0] == 0
    for folder, start in (("o", "The flight failed. Its"), ("page", "The flight failed at 1.")):
        _, kind, verdict, _ = opening(folder)
        assert (kind, verdict.startswith(start), "state is silent" in verdict) == (
            "bad",
            True,
            True,
        )


def test_bags_without_names_or_without_a_flight_say_so(tingh):
    assert tingh("report", ROOT / "test/released/0.2.0/bag", "--out", "old")[0] == 0
    assert opening("old")[0][0].startswith("Flight of vehicle vehicle.yaml of the bag")
    with Pilot.simulated(record="b") as pilot:
        pilot.wait(0.5)
    Path("b/names.json").write_text("[1, 2")
    assert tingh("report", "b", "--out", "page")[0] == 0
    assert opening("page")[1:3] == ("", "The vehicle did not take off. Its last state: disarmed.")


@pytest.fixture(scope="module")
def slide():
    return simulate("slide", duration=25, parameters={"contact.approach_speed": 0.02})


def test_the_wall_is_the_true_one_or_else_the_one_that_the_contact_expected(slide):
    rows, _, _, wall = slide._plotted
    (true,), (expected, *_) = wall_outlines(rows, wall), wall_outlines(rows, None)
    assert (true - wall.point) @ wall.normal == pytest.approx([0] * 4, abs=1e-9)
    assert expected[:, 0] == pytest.approx([1.5] * 4)
    for corners in (true, expected):
        assert (corners.min(axis=0)[1:] < slide.tip[-1, 1:]).all()
        assert (corners.max(axis=0)[1:] > slide.tip[-1, 1:]).all()


def test_every_plot_of_several_curves_has_a_legend_and_the_path_has_the_wall(slide):
    figures = slide.figures()
    assert "wall" in figures["Path"].axes[0].get_legend_handles_labels()[1]
    for title, figure in figures.items():
        for axes in (axes for axes in figure.axes if len(axes.lines) > 1):
            assert axes.get_legend() or figure.legends, title


def test_the_animation_shows_the_rotors_tilt_and_the_tip_reach_the_wall(slide):
    rows, zero, settings, wall = slide._plotted
    text = animation(rows, zero, settings, wall_outlines(rows, wall))
    close_up = ElementTree.fromstring(text).find("svg")
    _, discs, _, tool, _ = (
        np.array([re.findall(r"-?\d+", frame) for frame in moving.get("values").split(";")], float)
        for moving in close_up.findall("path/animate")
    )
    x, y = discs.reshape(120, 6, -1, 2).transpose(3, 0, 1, 2)
    areas = np.abs((x[..., :-1] * y[..., 1:] - x[..., 1:] * y[..., :-1]).sum(axis=-1))
    # Nearly upright, all six discs look much alike. Canted at the wall, some are seen edge-on.
    assert (areas[0].max() < 1.5 * areas[0].min(), areas[-1].max() > 3 * areas[-1].min()) == (1, 1)
    shift = close_up.find("g/animateTransform").get("values").split(";")
    outline = np.array(re.findall(r"-?\d+", close_up.findall("g/path")[1].get("d")), float)
    left = outline[::2].min()
    assert [tool[i, 2] > left + float(shift[i].split()[0]) for i in (0, -1)] == [False, True]
    assert all(words in text for words in ("taking off", "flying, press", "times as fast"))
    assert len(text) < 200_000


def test_short_cells_stay_on_one_line():
    cells = re.findall("<td[^>]*>", table([(False, "N m/Hz²", "a long explanation " * 5)]))
    assert cells == ['<td class="short">', "<td>"]
