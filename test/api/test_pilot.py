"""A script on the direct loop."""

import signal
from pathlib import Path

import numpy as np
import pytest
from support import NAN

from tingh_control import AbortedError, Pilot, RefusedError, TinghError, read_bag
from tingh_control.signals.values import Mode

FREE = "{duration: 9, reference: {times: [0], positions: [[0, 0, 0]]}, %s}"


def world(extra):
    Path("world.yaml").write_text(FREE % extra)
    return "world.yaml"


def test_each_call_returns_when_its_work_is_done():
    with Pilot.simulated("lab") as pilot:
        truth = pilot._link._loop.world.plant
        pilot.takeoff(0.7)
        assert truth.state.position == pytest.approx((0, 0, 0.7), abs=0.02)
        pilot.go_to(np.array([1, 0.5, 1.5]), yaw=1.0)
        assert (*truth.state.position, pilot.yaw) == pytest.approx((1, 0.5, 1.5, 1), abs=0.02)
        started = pilot._link.now()
        pilot.follow([0, 2, 4], [[1, 0.5, 1.5], [1, 1, 1.5], [0.5, 1, 1.5]])
        assert 4 <= pilot._link.now() - started < 5
        pilot.go_to([0.5, 1, 1])
        assert (*pilot.position, pilot.yaw) == pytest.approx((0.5, 1, 1, 1), abs=0.02)
        pilot.follow([0, 3], [[0.5, 1, 1]] * 2, yaw=[1, 0])
        assert pilot.yaw == pytest.approx(0, abs=0.02)
        pilot.land()
        assert (truth.clearance < 0, pilot._link.flight.mode) == (True, Mode.DISARMED)
        pilot.land()
        pilot.takeoff()
    assert truth.clearance < 0
    with pytest.raises(TinghError, match="closed"):
        pilot.takeoff()


def test_a_touch_and_a_slide_are_recorded_with_their_figures_and_plots():
    scenario = world("wall: {point: [0, 1, 0], normal: [0, -1, 0]}")
    with Pilot.simulated("lab", scenario=scenario, record="bag") as pilot:
        pilot.takeoff()
        pilot.touch([0, 1, 1], [0, -2, 0], force=3, hold=2)
        pilot.slide([[0, 1, 1], [0.2, 1, 1.1]], [0, -1, 0], force=7, speed=0.1)
        assert pilot.position == pytest.approx((0.2, 1 - 0.6 - 0.32, 1.1), abs=0.02)
    flight = read_bag("bag")
    touch, slide = flight.kpis["contacts"]
    assert (touch["mean_force"], slide["mean_force"]) == pytest.approx((3, 7), rel=0.2)
    assert touch["duration"] == pytest.approx(2.5, abs=0.5)
    assert flight.kpis["slide_tip_rms"] < 0.005
    assert flight.kpis["slide_force_rms"] < 0.5
    assert flight.tip[flight.contact_force > 5, 0].max() == pytest.approx(0.2, abs=0.01)
    assert "Slide 1: the tip and the force" in flight.figures()


def test_a_refusal_or_an_abort_raises_and_the_script_can_go_on():
    with Pilot.simulated(parameters={"contact.approach_speed": 0.05}) as pilot:
        with pytest.raises(RefusedError, match="go_to: the state is disarmed, and must be flying"):
            pilot.go_to([0, 0, 1])
        pilot.takeoff()
        with pytest.raises(RefusedError, match="geofence"):
            pilot.go_to([0, 0, 99])
        with pytest.raises(RefusedError, match=r"above the 1 of supervisor\.max_"):
            pilot.follow([0, 1], [[0, 0, 1], [5, 0, 1]])
        with pytest.raises(AbortedError, match="touch: no wall within"):
            pilot.touch([1, 0, 1], [-1, 0, 0])
        for call, words in [
            (lambda: pilot.go_to([0, NAN, 1]), "position: every number must be finite"),
            (lambda: pilot.follow([0, 1], [[0, 0, 1]] * 3), r"times: expected numbers \(3\)"),
            (lambda: pilot.slide(np.ones((2001, 3)), [1, 0, 0]), "2 to 2000 points"),
            (lambda: pilot.touch([1, 0, 1], [0, 0, 0]), "normal: it has no direction"),
            (lambda: pilot.touch([1, 0, 1], [1, 0, 0], force=0), "force: 0 is out of range"),
        ]:
            with pytest.raises(TinghError, match=words):
                call()
        pilot.go_to([0, 0, 1])
        assert pilot.position == pytest.approx((0, 0, 1), abs=0.01)


@pytest.mark.parametrize("call", ["go_to", "wait", "land"])
def test_a_failsafe_raises_with_its_reason(call):
    with Pilot.simulated("lab", scenario=world("rotor_stop: {rotor: 2, time: 9}")) as pilot:
        pilot.takeoff()
        pilot.wait(9.5 - pilot._link.now())
        with pytest.raises(AbortedError, match=f"{call}: .*rotor 2 has stopped"):
            getattr(pilot, call)(*{"go_to": [[9, 0, 1]], "wait": [9], "land": []}[call])
        with pytest.raises(RefusedError, match="rotor 2 has stopped"):
            pilot.go_to([0, 0, 1])
        if call != "land":
            with pytest.raises(AbortedError, match="disarmed: rotor 2"):
                pilot.land()


def test_a_hand_over_ends_the_simulation_and_its_reason_is_what_is_raised():
    scenario = world("faults: {mocap_gap: [[9, 9]]}")
    with (
        pytest.raises(AbortedError, match="no pose comes"),
        Pilot.simulated(scenario=scenario) as p,
    ):
        p.takeoff()
        p.go_to([9, 0, 1])


def test_an_exception_lands_the_vehicle():
    with pytest.raises(ZeroDivisionError), Pilot.simulated() as pilot:
        link = pilot._link
        pilot.takeoff()
        pilot.go_to([1 / 0, 0, 0])
    assert link.flight.describe() == "disarmed: landed"


def test_ctrl_c_lands_it_even_without_a_block():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    pilot = Pilot.simulated()
    pilot.takeoff()
    times = iter(range(10**9))
    pilot._link._loop.bus.listen(
        "state", lambda *_: next(times) == 200 and signal.raise_signal(signal.SIGINT)
    )
    with pytest.raises(KeyboardInterrupt):
        pilot.go_to([9, 0, 1])
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler
    assert pilot._link.flight.describe() == "disarmed: landed"
    assert 1 < pilot.position[0] < 3
