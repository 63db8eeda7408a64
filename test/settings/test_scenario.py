from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from support import SHORT_PUSH, settings_for

from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario_file import dump_scenario, load_scenario
from tingh_control.sim.pushing import Pushing


def test_the_push_is_the_hermite_spline_with_zero_slopes():
    push, times = load_scenario("push", None).push, np.linspace(0, 80, 161)
    spline = CubicHermiteSpline(push.times, push.forces, np.zeros((5, 3)))
    np.testing.assert_allclose(
        [Pushing(push).force_at(time) for time in times], spline(times), atol=1e-12
    )


@pytest.mark.parametrize("name", ["push", "hover", "figure_eight", "wall"])
def test_a_saved_scenario_loads_as_it_was(name):
    scenario = load_scenario(name, None)
    Path("s.yaml").write_text(dump_scenario(scenario))
    assert load_scenario("s.yaml", None) == scenario


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[0, 2]", "[2, 2]", ":3: reference.times: .*later"),
        ("[1, 4]", "[1, 2, 4]", ":4: push.forces: 2 values for 3 times"),
        ("[4, -6, 3]", "[4, -6]", ":4: push.forces: expected a list of 3"),
        ("0.5]]", "0,5]]", ":3: positions: '0,5' looks like a decimal comma"),
        ("0.5]]", "500]]", ":3: reference.positions: .*geofence"),
        ("duration: 4", "duraton: 4", ":2: .*nearest is 'duration'"),
        ("duration: 4", "", ": duration is missing"),
        ("duration: 4", "duration: 1e9", ":2: duration: .*out of range"),
        ("4\n", "4\nwall: {point: [1, 0, 0], normal: [1, 0, 0]}\n", ":3: wall.normal: .*behind"),
    ],
)
def test_a_malformed_scenario_names_the_line_the_key_and_the_cause(old, new, words):
    Path("s.yaml").write_text(SHORT_PUSH.replace(old, new))
    with pytest.raises(TinghError, match=f"^s.yaml{words}"):
        load_scenario("s.yaml", settings_for())
