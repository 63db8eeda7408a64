"""Charts as SVG and as Matplotlib's figures."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tingh_control import simulate
from tingh_control.analysis.charts.chart import BLUE, Chart, Curve, Panel
from tingh_control.analysis.charts.matplotlib_figure import as_figure
from tingh_control.analysis.charts.svg import as_svg
from tingh_control.analysis.report.flight_charts import FlightCharts, _roll_pitch_yaw
from tingh_control.model.branches import all_branches
from tingh_control.model.lut_file import lut_for


def chart_of(x, y, label="curve"):
    return Chart(3.0, [[Panel([Curve(np.array(x), np.array(y), BLUE, label)], "x", "y")]])


def strokes(chart):
    """Return the curve's pieces, and the labels of the ticks with their places."""
    root = ElementTree.fromstring(as_svg("title", chart))
    path = next(each for each in root.iter("path") if each.get("stroke") == BLUE)
    pieces = [
        np.cumsum(np.reshape(re.findall(r"-?\d+", piece), (-1, 2)).astype(int), axis=0)
        for piece in path.get("d").split("M")[1:]
    ]
    numbers = [t for t in root.iter("text") if re.fullmatch(r"−?[\d.]+", t.text or "")]
    return pieces, [
        [(float(t.get(axis)), float(t.text.replace("−", "-"))) for t in numbers if is_on(t)]
        for axis, anchor in (("x", "middle"), ("y", "end"))
        for is_on in [lambda t, anchor=anchor: t.get("text-anchor") == anchor]
    ]


@pytest.mark.parametrize("seed", range(20))
def test_a_curve_read_against_its_ticks_gives_its_values(seed):
    random = np.random.default_rng(seed)
    size = 10.0 ** random.uniform(-4, 4)
    x = np.linspace(0, 1, 50) * 10.0 ** random.uniform(-1, 3)
    y = size * (random.normal(size=50) + random.uniform(-100, 100))
    (points,), ticks = strokes(chart_of(x, y))
    for values, places, labelled, baseline in zip((x, y), points.T, ticks, (0, 46)):
        assert len(labelled) >= 2
        read = np.polyval(np.polyfit(*np.transpose(labelled), 1), places + baseline)
        assert read == pytest.approx(values, abs=0.002 * np.ptp(values))


def test_what_is_not_finite_leaves_a_gap_and_a_constant_gets_an_axis():
    pieces, (_, ticks) = strokes(chart_of(range(8), [2, 2, np.nan, 2, 2, 2, np.inf, 2]))
    assert [len(piece) for piece in pieces] == [2, 3]
    assert ticks[0][1] < 2 < ticks[-1][1]
    assert strokes(chart_of([0, 1], [np.nan, np.nan]))[0] == []


def test_text_stays_text():
    root = ElementTree.fromstring(as_svg('"><b>', chart_of([0, 1], [0, 1], "<script>")))
    assert (root.get("aria-label"), root.find(".//script")) == ('"><b>', None)
    assert "<script>" in [text.text for text in root.iter("text")]


def test_the_figure_has_the_same_curve():
    (curve,) = as_figure(chart_of([0, 1, 2], [5, 3, 4])).axes[0].lines
    assert (curve.get_xydata().tolist(), curve.get_label()) == ([[0, 5], [1, 3], [2, 4]], "curve")


def test_the_angles_are_scipys():
    turns = Rotation.random(200, random_state=0)
    assert _roll_pitch_yaw(turns.as_quat()) == pytest.approx(turns.as_euler("xyz", degrees=True))


def test_the_feasible_band_spans_the_angles_whose_polytopes_hold_the_force():
    rows, zero, settings, wall = simulate("hover", duration=0.2)._plotted
    branch = all_branches(lut_for(settings), settings.selector)[0].lut
    forces = np.array([(0, 0, 34), (8, 0, 34), (90, 0, 34), (0, 5, 30), (0, 9, 36)], float)
    x, y = FlightCharts(rows, zero, settings, wall)._feasible_band(branch, np.arange(5.0), forces)
    assert np.isnan(x).sum() == 2
    for time, force in enumerate(forces):
        angles = branch.angles_deg[branch.margins(tuple(force)) >= settings.selector.margin]
        expected = [angles.min() - 0.5, angles.max() + 0.5] if angles.size else []
        assert y[x == time].tolist() == expected
