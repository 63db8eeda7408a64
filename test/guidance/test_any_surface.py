"""Contact with a tool in any direction, on ceilings, slopes and cylinders."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import Cockpit, settings_for

from tingh_control import AbortedError, Pilot, RefusedError, TinghError, simulate
from tingh_control.model.plane import facing
from tingh_control.model.wall_shape import WallShape
from tingh_control.settings.scenario import Wall
from tingh_control.signals.values import Reference

PLANTS = ["builtin", "mujoco"]
TURNS = np.linspace(0, 2 * np.pi, 24)[:, None]
BEARINGS = np.radians(30 + 60 * np.arange(6))


def level(degrees):
    turns = np.radians(degrees)
    return np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=-1)


def sloped(degrees):
    return np.array([-np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))])


def sliding(points, normals, wall, physics="builtin", **parameters):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    normals = np.broadcast_to(normals, np.shape(points))
    scenario = {
        "duration": 99,
        "reference": {"times": [0, 2.5], "positions": [[0, 0, 0], [0, 0, 1]]},
        "inspection": {"points": points, "normals": normals, "slide": True},
        "wall": {"friction": 0.4, **wall},
    }
    parameters = {key.replace("__", "."): value for key, value in parameters.items()}
    return simulate(scenario, "lab", physics=physics, parameters=parameters)


def rims_and_feet(flight):
    """Points all round `lab`'s rotors, and its feet, from the manual's geometry alone."""
    found = []
    for position, attitude, cant in zip(
        flight.position[::20], flight.attitude[::20], flight.cant_angle[::20]
    ):
        parts = [0.65 * 0.385 * level(np.array([0, 120, 240])) - (0, 0, 0.2)]
        for number, out in enumerate(level(np.degrees(BEARINGS)), 1):
            side = Rotation.from_rotvec((-1) ** number * cant * out).apply(np.cross((0, 0, 1), out))
            parts.append(0.385 * out + 0.154 * (np.cos(TURNS) * out + np.sin(TURNS) * side))
        found.append(position + Rotation.from_quat(attitude).apply(np.vstack(parts)))
    return np.vstack(found)


def pressed(flight):
    """From a second after the touch, until the force is ramped down."""
    first, last = flight.time[flight.contact_force > 4][[0, -1]]
    return (flight.time > first + 1) & (flight.time < last)


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


@pytest.mark.parametrize("physics", PLANTS)
@pytest.mark.parametrize("side", [1, -1], ids=["outside", "inside"])
def test_lab_slides_round_a_cylinder(physics, side):
    near, normals = 1.5 if side > 0 else 1.0, level(np.linspace(150, 210, 13))
    centre = np.array([near + side, 0, 1])
    wall = {"point": [near, 0, 1], "normal": [-1, 0, 0], "radius": 1, "concave": side < 0}
    flight = sliding(centre + side * normals, normals, wall, physics, contact__slide_speed=0.1)
    assert flight.kpis["outcome"] == "completed"
    tips, forces = flight.tip[pressed(flight)] - centre, flight.contact_force[pressed(flight)]
    assert rms(forces - 5) < 0.5
    assert rms(tips[:, 2]) == pytest.approx(flight.kpis["slide_tip_rms"], abs=0.001)
    assert flight.kpis["slide_tip_rms"] < 0.01
    assert np.ptp(np.degrees(np.arcsin(tips[:, 1]))) == pytest.approx(60, abs=1)
    # The tool's spring of 1000 N/m gives way by the force over that, all the way round.
    depths = side * (1 - np.linalg.norm(tips[:, :2], axis=1))
    assert np.abs(1000 * depths - forces).max() < 1
    tools = Rotation.from_quat(flight.attitude[pressed(flight)]).apply((1, 0, 0))
    assert np.abs(np.cross(tools[:, :2] @ np.eye(2, 3), tips)[:, 2]).max() < np.radians(3)
    radii = np.linalg.norm((rims_and_feet(flight) - centre)[:, :2], axis=1)
    assert (side * (radii - 1)).min() > 0.04
    assert {"Path", "Slide 1: the tip and the force"} <= flight.figures().keys()


@pytest.mark.parametrize(
    ("tip", "normal", "physics", "tilt"),
    [
        *(((0, 0, 0.5), (0, 0, -1), physics, 0) for physics in PLANTS),
        ((0.4, 0, 0.4), (0, 0, -1), "builtin", 0),
        (0.6 * level(90), (-1, 0, 0), "builtin", 0),
        (0.6 * level(-135), level(170), "builtin", 0),
        ((0.6, 0, 0), sloped(50), "builtin", 6),
        ((0.6, 0, 0), sloped(-50), "builtin", 6),
    ],
)
def test_any_tool_is_presented_and_nothing_else_comes_near(tip, normal, physics, tilt):
    point = np.array([1.9, 0, 2.0 if normal[2] < 0 else 1.0])
    along = 0.15 * np.cross(normal, (0.0, 0.0, 1.0) if normal[0] else (1.0, 0.0, 0.0))
    wall = {"point": point, "normal": normal}
    flight = sliding([point, point + along], normal, wall, physics, tool__tip=tip)
    assert flight.kpis["outcome"] == "completed"
    # On a slope the tool is askew, so the start and the stop of this short slide disturb its force.
    assert flight.kpis["slide_force_rms"] < (0.7 if tilt else 0.5)
    assert flight.kpis["slide_tip_rms"] < 0.01
    assert ((rims_and_feet(flight) - point) @ normal).min() > 0.025
    assert tilt < flight.kpis["tilt_max_deg"] < tilt + 8
    assert np.abs(Rotation.from_quat(flight.attitude[-1]).as_euler("xyz")[:2]).max() < 0.03


ARC = level(np.linspace(150, 210, 13))


@pytest.mark.parametrize(
    ("vehicle", "changes", "points", "normals", "words"),
    [
        ("lab", {}, [(0, 0, 2)], [(0, 0, -1)], "rotor . would touch the wall"),
        ("lab", {"tool__tip": (0.5, 0, 0)}, [(2, 0, 1)], [(-1, 0, 0)], "within 0.0.. m of"),
        ("lab", {"tool__tip": (0, 0, 0)}, [(2, 0, 1)], [(-1, 0, 0)], "would touch"),
        ("lab", {"tool__tip": (0, 0, -0.21)}, [(2, 0, 0.6)], [(0, 0, 1)], "a leg would"),
        ("lab", {}, (2, 0, 1) - 0.55 * ARC, ARC, "rotor . would"),
        ("lab", {}, (2, 0, 1) - 0.7 * ARC, ARC, "rotor . would"),  # as it backs away
        ("lab", {}, np.add((3, 0, 1), ARC), [(-1, 0, 0)] * 13, "give each point its own normal"),
        ("lab", {}, [(2, 0, 1), (2, 0.1, 1)], level([180, 90]), "turns by over 35°"),
        (
            "fixed_tilt",
            {"controller__lean": False, "contact__force": 20},
            [(2, 0, 1)],
            [(-1, 0, 0)],
            "cannot press with 20 N",
        ),
    ],
)
def test_a_contact_without_room_or_force_is_refused(vehicle, changes, points, normals, words):
    navigator = Cockpit(settings_for(vehicle, **changes)).supervisor.navigator
    poses = [Reference(tuple(map(float, p)), facing(tuple(n))) for p, n in zip(points, normals)]
    with pytest.raises(RefusedError, match=words):
        navigator.prepare_touch(poses)()
    assert navigator.task is None


def test_a_force_that_the_polytopes_cannot_press_is_refused_in_mid_contact():
    cockpit = Cockpit(settings_for("fixed_tilt", controller__lean=False)).take_off()
    cockpit.navigator().prepare_touch([Reference((2.0, 0.0, 1.0))])()
    with pytest.raises(RefusedError, match="cannot press with 20 N"):
        cockpit.navigator().set_force(20.0)
    assert cockpit.navigator().task.wanted_force == 5


@pytest.mark.parametrize("physics", PLANTS)
@pytest.mark.parametrize(
    ("wall", "goal", "gap"),
    [
        ({"point": [-1, 0, 0], "normal": [1, 0, 0]}, [-2, 0, 1], 0.385 * 0.866 + 0.154),
        ({"point": [0, 1, 0], "normal": [0, -1, 0], "radius": 0.3}, [0, 2, 1], 0.385 + 0.154),
        ({"point": [0, 0, 1.5], "normal": [0, 0, -1]}, [0, 0, 2], 0.04),
    ],
)
def test_a_rotor_that_touches_a_wall_is_a_crash(physics, wall, goal, gap):
    if physics == "mujoco":
        pytest.importorskip("mujoco")
    pilot = Pilot.simulated(
        scenario={"wall": wall}, physics=physics, parameters={"tool.tip": [0.3, 0, -0.1]}
    )
    pilot.takeoff()
    with pytest.raises(AbortedError, match="crashed: hit the wall with rotor"):
        pilot.go_to(goal)
    assert (pilot.position - wall["point"]) @ wall["normal"] == pytest.approx(gap, abs=0.04)


def test_a_panel_can_be_flown_round_but_not_grazed():
    pilot = Pilot.simulated()  # scenario `free` has it at x = 3, from y = 1.5 on
    pilot.takeoff()
    pilot.follow([0, 7, 11], [[0, 0, 1], [4, 0, 1], [4, 2, 1]])
    pilot.go_to([4, 1.05, 1])
    with pytest.raises(AbortedError, match="hit the wall with rotor"):  # by its rim alone
        pilot.go_to([2, 1.05, 1])


@pytest.mark.parametrize("concave", [False, True])
def test_a_cylinder_of_any_axis_is_where_its_closed_form_says_and_is_drawn_there(concave):
    random = np.random.default_rng(3)
    normal, axis, _ = Rotation.random(random_state=1).as_matrix()
    wall = Wall((1.0, 2.0, 3.0), tuple(2 * normal), radius=0.7, axis=tuple(axis), concave=concave)
    shape, side = WallShape(wall), -1 if concave else 1

    def closed_form(point):
        centre = wall.point - side * 0.7 * normal
        return side * (np.linalg.norm(np.cross(point - centre, axis)) - 0.7)

    for point in random.normal(2, 1, (20, 3)):
        assert shape.distance(tuple(point)) == pytest.approx(closed_form(point))
    for size, centre, attitude in shape.slabs():
        corner = centre + Rotation.from_quat(attitude).apply(np.multiply(size, (-0.5, 0.5, 0.5)))
        assert closed_form(corner) == pytest.approx(0, abs=0.003)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"wall.radius": 1, "wall.axis": [1, 0, 0]}, "wall.axis: it must be at a right angle"),
        ({"wall.radius": 0.4, "wall.concave": True}, "starts outside the cylinder"),
        ({"wall.concave": True}, "give wall.radius"),
        ({"wall.radius": 1, "wall.corners": [[1, 0, 0], [1, 1, 1]]}, "a cylinder has none"),
        ({"inspection.points": [[1, 0, 1]]}, "scenario: inspection.normal: it has no direction"),
        (
            {"inspection": {"points": [[1, 0, 1]], "normals": [[1, 0, 0]] * 2}},
            "2 values for 1 points",
        ),
    ],
)
def test_a_wrong_cylinder_or_normal_is_named(keys, words):
    plain = {"wall.point": [1, 0, 1], "wall.normal": [-1, 0, 0]}
    with pytest.raises(TinghError, match=words):
        Pilot.simulated(scenario=plain | keys)
