"""What RViz is given to show."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from geometries import fixed, listed, star_rotors
from scipy.spatial.transform import Rotation
from support import HOVER, NAN, Cockpit, fly_and_log, settings_for, sliding

from tingh_control.model.actuators import STOPPED
from tingh_control.model.vectors import NO_WRENCH
from tingh_control.rviz.scene import DRAWN, Scene
from tingh_control.rviz.shapes import AMBER, DIM, RED
from tingh_control.rviz.view_file import view_file
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.scenario import RotorStop
from tingh_control.signals import topics
from tingh_control.signals.values import (
    AIRBORNE,
    Command,
    Mode,
    Reference,
    Request,
    Response,
    Selection,
    State,
    Status,
)


def rotor_frames(settings, angle=None):
    scene = Scene(settings, None)
    if angle is not None:
        scene.hear(0.0, topics.COMMAND, 0, Command(STOPPED, angle, NO_WRENCH, (), False, angle))
    return [(hub, Rotation.from_quat(turn)) for hub, turn in scene.vehicle.rotor_frames()]


@pytest.mark.parametrize("angle", [-0.9, 0.0, 0.4])
def test_the_frame_of_a_rotor_on_the_flat_star_has_x_along_its_arm(angle):
    for number, (_, turn) in enumerate(rotor_frames(settings_for("paper"), angle), 1):
        released = Rotation.from_euler("ZX", [np.radians(60 * number - 30), (-1) ** number * angle])
        assert (turn * released.inv()).magnitude() < 1e-12


def test_the_frames_of_raised_arms_point_along_their_thrust_before_any_command():
    star = settings_for("dihedral")
    cant = np.radians(star.servo.min_deg)
    as_a_list = fixed(0.0, **listed(star, cant))
    for settings in (star, as_a_list):
        pairs = zip(rotor_frames(settings), star_rotors(star.airframe, cant), strict=True)
        for (hub, turn), (true_hub, true_axis, _) in pairs:
            assert hub == pytest.approx(true_hub)
            assert turn.apply([0, 0, 1]) == pytest.approx(true_axis)


class Watched(Cockpit):
    """A flight whose topics go to a scene, with the flight's time as the wall clock."""

    def __init__(self, vehicle="lab", **world):
        super().__init__(settings := settings_for(vehicle), world)
        self.scene = Scene(settings, None)
        for topic in DRAWN:
            self.loop.bus.listen(topic, lambda *m, t=topic: self.scene.hear(self.now, t, *m))

    @property
    def now(self):
        return self.loop.world.stamp / 1e9

    def drawn(self, later=0.0):
        return drawn(self.scene, self.now + later)

    def words(self, later=0.0):
        return words(self.scene, self.now + later)


def drawn(scene, now):
    shapes = *scene.present(now), *scene.surroundings()
    return {(shape.group, shape.number): shape for shape in shapes if shape.kind}


def words(scene, now):
    return {s.group: " ".join(s.text.split()) for s in drawn(scene, now).values() if s.text}


def test_the_panel_has_the_state_and_the_figures_that_matter():
    flight = Watched().take_off()
    said, selection = flight.words(), flight.last["cant/selection"]
    battery = flight.loop.world.battery
    assert said.keys() == {"flight state", "figures"}
    assert said["flight state"] == "FLYING"
    for part in (
        "height 1.00 m force 0.",
        f"margin {selection.margin:.1f} N cant {np.degrees(selection.angle):.0f} deg",
        f"battery {battery.voltage:.1f} V, {battery.charge:.0%}",
    ):
        assert part in said["figures"]


def test_within_half_a_second_of_silence_all_is_grey_and_nothing_says_flying():
    flight = Watched().take_off()
    live, stale = flight.drawn(0.3), flight.drawn(0.5)
    assert len({shape.colour for shape in live.values() if shape.is_on_vehicle}) > 4
    assert stale.pop(("stale", 0)).colour == AMBER
    assert {shape.colour for shape in stale.values() if shape.is_on_vehicle} == {DIM}
    assert stale["polytope", 0].points == live["polytope", 0].points  # it can still be inspected
    assert flight.words(15.0)["stale"] == "NO DATA for 15 s"
    assert "FLYING" not in str(flight.words(0.5))


def test_what_has_fallen_silent_goes_while_the_states_go_on():
    flight = Watched().take_off()
    flight.scene.hear(flight.now + 1.0, "state", flight.scene.stamp + 1, flight.last["state"])
    assert flight.words(1.0)["stale"] == "NO WORD from the supervisor for 1 s"
    assert {"polytope", "thrust", "flight state"}.isdisjoint(g for g, _ in flight.drawn(1.0))


def test_the_last_picture_of_a_simulation_is_that_of_its_end():
    scene = Scene(settings_for(), None)
    coasted = State((0.0, 0.0, -1.0))
    for topic, value in (("state", State()), ("sim/finished", True), ("state", coasted)):
        scene.hear(0.0, topic, 1, value)
    assert words(scene, 0.0)["figures"] == "height 0.00 m"


def test_a_slow_replay_is_not_stale():
    scene = Scene(settings_for(), None, slowness=20.0)
    for topic, value in (("state", State()), ("flight/state", AIRBORNE)):
        scene.hear(0.0, topic, 1, value)
    assert ("stale" in words(scene, 4.0), "stale" in words(scene, 9.0)) == (False, True)


def test_a_stopped_rotor_is_red_has_no_polytope_and_its_failsafe_stays_to_be_read():
    flight = Watched(rotor_stop=RotorStop(4, 7.0)).take_off()
    flight.run(0.6)
    shown = flight.drawn()
    assert [shown["rotors", index].colour == RED for index in range(6)] == [0, 0, 0, 1, 0, 0]
    assert {("polytope", 0), ("margin", 0)}.isdisjoint(shown)
    assert flight.words()["flight state"] == "FAILSAFE, LAND rotor 4 has stopped"
    assert flight.words(60.0)["flight state"] == "Last heard: FAILSAFE, LAND rotor 4 has stopped"
    assert shown["flight state", 0].colour == flight.drawn(60.0)["flight state", 0].colour == RED
    flight.run(8.0)
    assert flight.words(60.0)["flight state"] == "Last heard: DISARMED rotor 4 has stopped"
    assert {flight.drawn(age)["flight state", 0].colour for age in (0.0, 60.0)} == {RED}


def test_words_are_plain_wrapped_spaced_and_never_on_top_of_each_other():
    scene, reason = Scene(settings_for(), None), "tilted by 47° — " + "très long … " * 200
    scene.hear(0.0, "state", 1, State())
    failsafe = AIRBORNE._replace(mode=Mode.FAILSAFE, response=Response.HAND_OVER, reason=reason)
    scene.hear(0.0, "flight/state", 1, failsafe)
    texts = [shape for shape in scene.present(1.0) if shape.kind == "TEXT_VIEW_FACING"]
    rows = list(zip(*(shape.text.split("\n") for shape in texts), strict=True))
    assert (len(texts), max(sum(bool(line.strip()) for line in row) for row in rows)) == (3, 1)
    assert all(line.isascii() and len(line.strip()) < 60 for row in rows for line in row)
    assert all(0.02 < shape.size[0] < 0.05 for shape in texts)
    assert "tilted by 47 deg - tr" in words(scene, 1.0)["flight state"]


def test_before_the_first_state_it_says_what_it_waits_for_in_the_world_frame():
    scene = Scene(settings_for(), None)
    assert "WAITING for the first state" in words(scene, 0.0)["stale"]
    assert not any(shape.is_on_vehicle for shape in drawn(scene, 0.0).values())


def test_the_vehicle_is_drawn_in_its_own_frame_with_opaque_lines():
    flight = Watched().take_off()
    shown = flight.drawn()
    assert {group for (group, _), shape in shown.items() if not shape.is_on_vehicle} == {
        "flown path",
        "reference path",
        "geofence",
    }
    assert {shape.colour[3] for shape in shown.values() if shape.points} == {1.0}


def test_the_geofence_is_the_twelve_edges_of_its_box():
    low, high = (-1, -2, 0), (3, 2, 2.5)
    scene = Scene(settings_for(supervisor__geofence_min=low, supervisor__geofence_max=high), None)
    ends = np.reshape(drawn(scene, 0.0)["geofence", 0].points, (12, 2, 3))
    assert sorted(np.abs(ends[:, 0] - ends[:, 1]).sum(axis=1)) == [2.5] * 4 + [4] * 8
    assert (tuple(ends.min(axis=(0, 1))), tuple(ends.max(axis=(0, 1)))) == (low, high)


def test_a_goal_is_shown_on_the_way_and_a_refusal_for_a_while():
    flight = Watched().take_off()
    flight.loop.bus.send("goal_pose", 0, Request((Reference((1.0, 0.0, 0.0)),)))
    flight.run(0.1)
    assert flight.drawn()["goal", 0].position == pytest.approx((1, 0, 1), abs=0.01)
    flight.loop.bus.send("goal", 0, Request((Reference((99.0, 0.0, 1.0)),)))
    flight.run(6.0)
    assert ("goal", 0) not in flight.drawn()
    assert flight.words()["refusal"].startswith("Refused: goal: it leaves the geofence")
    flight.run(2.5)
    assert "refusal" not in flight.words()
    with pytest.raises(RefusedError):
        flight.supervisor.wiring().services["arm"]()
    flight.run(0.1)
    assert flight.words()["refusal"] == "Refused: arm: the state is flying, and must be disarmed"


def test_a_replay_that_loops_keeps_nothing_of_the_last_lap():
    scene = Scene(settings_for(), None)
    _, log = fly_and_log(settings_for(), sliding((0.0, 1.0), (0.1, 1.0)))
    heard = sorted((stamp, n, t, v) for t in DRAWN for n, (stamp, v) in enumerate(log.get(t, ())))
    for stamp, _, topic, value in heard:
        scene.hear(stamp / 1e9, topic, stamp, value)
    assert {"contact points", "flown path", "contact path", "contact force"} <= {
        g for g, _ in drawn(scene, 0)
    }
    scene.hear(999.0, "state", *log["state"][0])
    left = {group for group, _ in drawn(scene, 999.0)}
    assert left == {"frame", "tool", "rotors", "stale", "figures", "geofence"}


def test_impossible_values_draw_nothing_impossible():
    scene = Scene(settings_for(), None)
    for topic, value in (
        ("state", State()),
        ("state", State((NAN, 0.0, 0.0))),
        ("actuator/command", Command((NAN,) * 6, NAN, NO_WRENCH, (), True, NAN)),
        ("cant/selection", Selection(0.3, Status.NOMINAL, float("inf"), HOVER)),
        ("wrench/filtered", (NAN,) * 6),
    ):
        scene.hear(0.0, topic, 1, value)
    for shape in drawn(scene, 0.0).values():
        assert np.isfinite([*shape.size, *shape.position, *shape.attitude]).all()
        assert np.isfinite(shape.points).all()


def test_a_view_follows_the_shipped_one_until_the_user_changes_it(monkeypatch):
    path = view_file(Path("views"), "/a/b")
    manager = yaml.safe_load(path.read_text())["Visualization Manager"]
    assert manager["Views"]["Current"]["Target Frame"] == "a/b/base_link"
    assert [d["TF Prefix"] for d in manager["Displays"] if "TF Prefix" in d] == ["a/b"]
    assert (path.name, view_file(Path("views"), "/").name) == ("tingh.a.b.rviz", "tingh.rviz")
    Path("config/rviz").mkdir(parents=True)
    Path("config/rviz/tingh.rviz").write_text("Newer: 1")
    monkeypatch.setattr("tingh_control.rviz.view_file.share_directory", Path)
    assert view_file(Path("views"), "a/b").read_text().endswith("\nNewer: 1")
    path.write_text(path.read_text() + "2")
    assert view_file(Path("views"), "a/b").read_text().endswith("\nNewer: 12")
