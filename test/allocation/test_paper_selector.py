import numpy as np
import pytest
import reference_values as reference
from support import HOVER, NAN, settings_for

from tingh_control.allocation.cant_selector import make_selector
from tingh_control.allocation.paper_selector import PaperSelector, ScanSelector
from tingh_control.model.lut import build_lut
from tingh_control.settings.scenario_file import load_scenario
from tingh_control.sim.pushing import Pushing


def selector_for(kind=PaperSelector, **changes):
    settings = settings_for("paper", "paper", **changes)
    return kind(settings, build_lut(settings))


@pytest.mark.parametrize("row", reference.SELECTIONS)
def test_selections_match_the_reference(row):
    force, previous, c1, c2, angle, status, margin = row
    selector = selector_for(selector__c1=c1, selector__c2=c2)
    selector.reset(np.radians(previous))
    found = selector.step((*force, 0, 0, 0), 0.01)
    assert (np.degrees(found.angle), found.margin) == pytest.approx((angle, margin), abs=1e-6)
    assert found.status.name.lower() == status


@pytest.mark.parametrize(("ratio", "expected"), reference.ANGLE_SEQUENCES.items())
def test_angles_along_the_nominal_push_match_the_reference(ratio, expected):
    selector, push = selector_for(selector__c1=0.5 * ratio), load_scenario("push", None).push
    wrenches = (
        tuple(np.subtract(HOVER, (*Pushing(push).force_at(k / 100), 0, 0, 0))) for k in range(8001)
    )
    angles = [selector.step(wrench, 0.01).angle for wrench in wrenches]
    assert np.degrees(angles[::1000]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"selector__c1": 1.0, "selector__margin": 5.0},
        {"selector__c1": 20.0, "selector__margin": 0.01},
        {"selector__c2": 0.0, "lut__step_deg": 0.1},
        {"selector__c1": 0.0, "selector__c2": 0.0},
        {"servo__min_deg": -20.0, "airframe__first_arm_deg": 10.0},
        {"servo__min_deg": 0.0, "servo__max_deg": 80.0},
    ],
)
def test_the_shortcut_gives_the_answers_of_the_plain_scan(changes):
    fast, plain = (selector_for(kind, **changes) for kind in (PaperSelector, ScanSelector))
    random = np.random.default_rng(3)
    for start in random.uniform((-22, -22, -5), (22, 22, 110), (150, 3)):
        fast.angle = plain.angle = random.uniform(-1, 1)
        for force in (start + random.normal(0, 0.4, (15, 3)).cumsum(axis=0)).tolist():
            a, b = (selector.step((*force, 0.1, 0, 0), 0.01) for selector in (fast, plain))
            assert (a.angle, a.status) == (b.angle, b.status)
            assert a.margin == pytest.approx(b.margin)


@pytest.mark.parametrize("profile", ["paper", "flight", "baseline"])
@pytest.mark.parametrize("bad", [NAN, float("inf"), -float("inf"), 1e300])
def test_no_selector_answers_a_wrench_that_is_not_finite(profile, bad):
    settings = settings_for("paper", profile)
    selector = make_selector(settings, build_lut(settings))
    before = selector.step(HOVER, 0.01).angle
    for axis in range(6):
        assert selector.step((*HOVER[:axis], bad, *HOVER[axis + 1 :]), 0.01) is None
    assert selector.angle == before
