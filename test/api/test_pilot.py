"""A script on the direct loop."""

import errno
import signal
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import NAN

from tingh_control import AbortedError, Hexarotor, Pilot, RefusedError, TinghError, read_bag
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
        touched = pilot.touch([0, 1, 1], [0, -2, 0], force=3, hold=2)
        slid = pilot.slide([[0, 1, 1], [0.2, 1, 1.1]], [0, -1, 0], force=7, speed=0.1)
        assert pilot.position == pytest.approx((0.2, 1 - 0.6 - 0.32, 1.1), abs=0.02)
    flight = read_bag("bag")
    touch, slide = flight.kpis["contacts"]
    assert (touch["mean_force"], slide["mean_force"]) == pytest.approx((3, 7), rel=0.2)
    assert touched == pytest.approx((3, touch["peak_force"], 2), rel=0.12)
    assert slid[:2] == pytest.approx((7, slide["peak_force"]), rel=0.12)
    assert 0 < slide["duration"] - slid.duration < 1.5  # the bag's has the ramps too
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


def angles(pilot):
    return Rotation.from_quat(pilot.attitude).as_euler("xyz")


def test_it_rolls_and_pitches_as_far_as_the_polytopes_hold():
    with Pilot.simulated("fixed_tilt") as pilot:
        pilot.takeoff()
        pilot.go_to([0, 0, 1], yaw=1.0, pitch=0.1)
        pilot.go_to([0, 0, 1], roll=-0.1, pitch=0.05)
        assert angles(pilot) == pytest.approx((-0.1, 0.05, 1), abs=0.02)
        pilot.follow([0, 3], [[0, 0, 1], [0.5, 0, 1]], roll=[-0.1, 0.1])
        assert angles(pilot) == pytest.approx((0.1, 0, 1), abs=0.02)
        for call in (
            lambda: pilot.go_to([0, 0, 1], roll=0.35),
            lambda: pilot.stream([0.5, 0, 1], roll=0.35),
            lambda: pilot.follow([0, 9], [[0, 0, 1]] * 2, roll=[0, 0.35]),
        ):
            with pytest.raises(RefusedError, match=r"cannot hold a tilt of 20.1°") as refusal:
                call()
        held = np.radians(float(str(refusal.value).split()[-1][:-1]))
        pilot.go_to([0.5, 0, 1], roll=held - 0.002)
        pilot.wait(2)
        assert angles(pilot)[0] == pytest.approx(held, abs=0.04)


def test_it_reads_the_time_the_state_and_the_force_in_the_world_frame():
    push = {"times": [9, 10], "forces": [[0, 0, 0], [5, 0, 0]]}
    with Pilot.simulated(scenario={"push": push}) as pilot:
        assert (pilot.time, pilot.cant_angle < 0) == (0, True)
        pilot.wait(0.07)
        assert pilot.time == pytest.approx(0.07)
        pilot.takeoff()
        pilot.go_to([0, 0, 1], yaw=np.pi / 2)
        pilot.wait(3)
        assert pilot.external_force == pytest.approx((0, 5, 0), abs=0.2)
        assert Hexarotor().polytope(pilot.cant_angle).margin([-5, 0, 34.3]) == pytest.approx(
            1.4, abs=0.6
        )
        for step in range(100):
            pilot.stream([0.006 * step, 0, 1])
            pilot.wait(0.02)
        assert pilot.velocity == pytest.approx((0.3, 0, 0), abs=0.02)
        assert pilot.yaw == pytest.approx(np.pi / 2, abs=0.01)


@pytest.mark.parametrize(
    ("radius", "rate", "given"), [(0.5, 1, 0), (0.3, 1.6, 0), (0.5, 1, 1), (0.5, 1, 2)]
)
def test_a_streamed_circle_is_followed_and_ends_at_its_last_point(radius, rate, given):
    with Pilot.simulated("lab") as pilot:
        truth, errors = pilot._link._loop.world.plant, []
        pilot.takeoff()
        start = pilot.time
        while (time := pilot.time - start) < 9:
            out = radius * np.array([np.cos(rate * time), np.sin(rate * time), 0])
            point = out + np.array([-radius, 0, 1])
            rates = [rate * np.cross((0, 0, 1), out), -(rate**2) * out][:given]
            pilot.stream(point, *rates)
            errors.append(truth.state.position - point)
            pilot.wait(0.02)
        assert np.sqrt(3 * np.mean(np.square(errors[200:]))) < 0.015
        pilot.wait(4)
        assert pilot.position == pytest.approx(point, abs=0.01)


def test_a_stream_that_jumps_or_turns_past_half_a_circle_does_not_overshoot():
    with Pilot.simulated() as pilot:
        pilot.takeoff()
        pilot.go_to([0, 0, 1], yaw=2.9)
        seen = []
        for step in range(200):
            pilot.stream([0.5 * (step > 20), 0, 1], yaw=2.9 + 0.004 * step)
            pilot.wait(0.02)
            seen.append(pilot.position[0])
        assert max(seen) == pytest.approx(0.5, abs=0.02)
        assert pilot.yaw + 2 * np.pi == pytest.approx(3.7, abs=0.02)
        for _ in range(150):  # without a yaw the turn ends
            pilot.stream([0.5, 0, 1])
            pilot.wait(0.02)
        assert pilot.yaw + 2 * np.pi == pytest.approx(3.7, abs=0.02)
        pilot.stream([9, 0, 1])  # and the script falls silent
        pilot.wait(3)
        assert (pilot.position[0] < 1, pilot._link.flight.response) == (True, 1)
        with pytest.raises(RefusedError, match="stream: it leaves the geofence"):
            pilot.stream([0, 0, 99])


def test_a_full_disk_is_one_of_our_errors_and_the_vehicle_still_lands(monkeypatch):
    class FullDisk:
        def __getattr__(self, _):
            return self.fail

        def fail(self, *_):
            raise OSError(errno.ENOSPC, "No space left on device")

    with (
        pytest.raises(TinghError, match=r"^bag: cannot write the bag.*No space left"),
        Pilot.simulated(record="bag") as pilot,
    ):
        link = pilot._link
        pilot.takeoff()
        monkeypatch.setattr(link, "_writer", FullDisk())
        pilot.wait(1)
    assert link.flight.describe() == "disarmed: landed"
    with pytest.warns(RuntimeWarning, match="cut off"):
        assert read_bag("bag").position[-1, 2] > 0.9
