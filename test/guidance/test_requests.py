"""Goals in other frames and below the take-off point, and whole trajectories."""

import numpy as np
import pytest
from support import NAN, Cockpit, settings_for

from tingh_control.guidance.geofence import Geofence
from tingh_control.model.rotations import exp, log
from tingh_control.settings.errors import RefusedError
from tingh_control.signals.values import Progress, Reference, Request

TIMES, PAUSE, UP = np.arange(31) / 10, (0, 4, 14, 18), (0, 0, 1)
LINE = np.column_stack([0.5 - 0.5 * np.cos(np.pi * TIMES / 3), 0 * TIMES, 1 + 0 * TIMES])


@pytest.fixture
def flying():
    pilot = Cockpit(settings_for(supervisor__geofence_max=(3, 3, 2.5))).take_off()
    pilot.said = []
    pilot.supervisor.log = lambda level, words: pilot.said.append(words)
    return pilot


def path(positions, times=TIMES, velocities=None, frame="world"):
    velocities = 0 * positions if velocities is None else velocities
    points = (Reference(tuple(p), velocity=tuple(v)) for p, v in zip(positions, velocities))
    return Request(tuple(points), tuple(times), frame)


def followed(pilot, request, seconds):
    """Return the reference's positions, having checked it against the limits."""
    pilot.loop.bus.send("reference/stream", 0, request)
    references = [step["reference"] for step in pilot.run(seconds)]
    assert max(np.linalg.norm(r.velocity) for r in references) <= 1.01
    assert max(np.linalg.norm(r.acceleration) for r in references) <= 1.0 + 1e-9
    assert np.abs(np.diff([r.acceleration for r in references], axis=0)).max() < 0.25
    return np.array([r.position for r in references])


@pytest.mark.parametrize("frame", ["base_link", "/base_link"])
def test_a_goal_in_the_vehicles_frame_is_relative(flying, frame):
    flying.navigator().go_to(Reference((1.0, 0.5, 1.0), exp((0, 0, np.pi / 2))))
    flying.run(6.0)
    goal = Reference((0.5, 0.0, 0.2), exp((0, 0, 0.3)))
    flying.loop.bus.send("goal", 0, Request((goal,), frame=frame))
    flying.run(5.0)
    assert flying.plant.state.position == pytest.approx((1.0, 1.0, 1.2), abs=0.005)
    assert log(flying.plant.state.attitude) == pytest.approx((0, 0, np.pi / 2 + 0.3), abs=0.005)
    assert not flying.said


def test_any_other_frame_is_the_world_with_one_warning(flying):
    for frame in ("world", "", "map", "map", "uav2/base_link"):
        flying.loop.bus.send("goal", 0, Request((Reference((0.2, 0.0, 1.1)),), frame=frame))
        assert flying.supervisor.navigator.guidance.target.value == (0.2, 0.0, 1.1)
    assert [words[:35] for words in flying.said] == ["the frame 'map' is taken as 'world'"]


@pytest.mark.parametrize("with_velocities", [False, True])
def test_a_trajectory_is_flown_on_time(flying, with_velocities):
    velocities = np.outer(np.pi / 6 * np.sin(np.pi * TIMES / 3), (1, 0, 0)) * with_velocities
    flown = followed(flying, path(LINE, velocities=velocities), 5.0)
    assert np.abs(flown[9:300:10] - LINE[1:]).max() < 0.012
    assert flying.plant.state.position == pytest.approx((1, 0, 1), abs=0.003)
    assert flying.last["flight/state"][1:3] == (0, "")
    assert flying.last["flight/state"].mission == Progress.COMPLETED


def test_one_that_starts_elsewhere_waits_for_the_vehicle_and_cuts_no_corner(flying):
    flown = followed(flying, path(np.add(LINE, (0, 1, 0))), 10.0)
    assert np.abs(flown[flown[:, 0] > 0.01, 1] - 1).max() < 0.006
    assert flown[-1] == pytest.approx((1, 1, 1), abs=0.003)


def test_a_few_waypoints_are_passed_at_their_times(flying):
    corners = np.array([(1.0, 0, 1), (1, 1, 1.5), (0, 1, 1)])
    flown = followed(flying, path(corners, (5, 8, 11)), 12.0)
    assert flown[[499, 799, 1099]] == pytest.approx(corners, abs=0.012)


def test_a_planner_may_send_its_horizon_again_and_again(flying):
    def plan(time):
        if round(100 * time) % 5 == 0:
            ahead = np.array([(0.4 * (time + t), 0, 1) for t in TIMES[:10]])
            flying.loop.bus.send("reference/stream", 0, path(ahead, TIMES[:10]))

    flying.run(4.0, plan)
    assert flying.plant.state.position == pytest.approx((1.6, 0, 1), abs=0.02)


def test_a_repeated_point_is_a_pause(flying):
    flown = followed(flying, path(np.add(np.outer([0, 1.5, 1.5, 0], (1, 0, 0)), UP), PAUSE), 15.0)
    assert np.abs(flown[450:1400, 0] - 1.5).max() < 0.02
    assert not flying.said


def test_a_velocity_of_zero_is_a_stop_and_none_is_not(flying):
    line, speeds = np.add(np.outer([0.0, 1, 2], (1, 0, 0)), UP), []
    for request in (path(line, (0, 4, 8))._replace(stops=(1,)), path(line[::-1], (0, 4, 8))):
        speeds.append(100 * abs(np.diff(followed(flying, request, 9.0)[399:401, 0])[0]))
    assert speeds == pytest.approx([0.0, 0.375], abs=0.03)


def test_a_dense_path_whose_velocities_nobody_filled_in_is_flown_with_a_warning(flying):
    flown = followed(flying, path(LINE)._replace(stops=tuple(range(31))), 4.0)
    assert np.abs(flown[9:300:10] - LINE[1:]).max() < 0.012
    assert [words.partition(", but ")[2][:29] for words in flying.said] == [
        "its velocities would break th"
    ]


@pytest.mark.parametrize(("due", "words"), [(3.0, ""), (0.5, "not on time")])
def test_a_lone_waypoint_is_flown_to(flying, due, words):
    flown = followed(flying, path(np.array([(1.0, 0, 1)]), (due,)), 5.0)
    assert flown[-1] == pytest.approx((1, 0, 1), abs=0.003)
    assert words or flown[[149, 299], 0] == pytest.approx((0.5, 1), abs=0.015)
    assert [words in said for said in flying.said] == [True] * bool(words)
    assert flying.last["flight/state"].describe() == "flying"


def test_a_waypoint_that_is_sent_three_times_is_still_reached(flying):
    for seconds in (0.1, 0.1, 5.0):
        flown = followed(flying, path(np.array([(1.0, 0, 1)]), (3.0,)), seconds)
    assert flown[-1] == pytest.approx((1, 0, 1), abs=0.003)


@pytest.mark.parametrize("due", [lambda _: 0.0, lambda _: 2.0, lambda time: 5.0 + time])
def test_the_points_of_a_stream_may_have_any_time(flying, due):
    def stream(time):
        point = path(np.array([(0.3 * time, 0, 1)]), (due(time),), np.array([(0.3, 0, 0)]))
        flying.loop.bus.send("reference/stream", 0, point)

    assert flying.run(4.0, stream)[-1]["truth"].position[0] == pytest.approx(1.2, abs=0.01)
    assert flying.run(0.3)[-1]["flight/state"].reason == "the streamed reference stopped"


@pytest.mark.parametrize(("ahead", "count"), [(-9, 0), (0.05, 0), (2, 1), (1.7e9, 0)])
def test_a_start_in_the_future_gets_one_warning(flying, ahead, count):
    for _ in range(3):
        stamp = flying.loop.world.stamp + round(ahead * 1e9)
        flying.loop.bus.send("reference/stream", stamp, path(LINE))
    assert ["2.0 s in the future, but starts now" in words for words in flying.said] == [1] * count
    assert flying.run(1.5)[-1]["truth"].position[0] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (path(LINE[:2], (0, 8), np.array([(0.5, 0, 0)] * 2)), "would swing 0.3"),
        (path(LINE * (2.5, 1, 1)), "it needs 1.37 m/s², above the 1 of"),
        (path(LINE * (2.9, 1, 1), 1.4 * TIMES), "at 2.10 s it needs 1.08 m/s, above the 1 of"),
        (path(np.add(LINE, (2.5, 0, 0))), "it leaves the geofence"),
        (path(LINE - (0, 0, 1.2)), "it leads into the floor"),
        (path(np.outer(1 - 0.105 * TIMES**2, (0, 0, 1))), "it leads into the floor"),
        (path(LINE, 0 * TIMES), "time_from_start must rise"),
        (path(np.where(TIMES[:, None] == 2, NAN, LINE)), "points[20]: the pose is not finite"),
        (Request((), ()), "it has no points"),
    ],
)
def test_a_trajectory_is_refused_aloud_and_as_a_whole(flying, bad, words):
    assert np.ptp(followed(flying, bad, 0.5), axis=0).max() < 0.001
    assert words in flying.said[0]
    assert flying.supervisor.status()[0]["last refusal"] == flying.said[0]


@pytest.mark.parametrize(
    ("floor", "start", "goal", "words"),
    [
        (0.0, 0.85, (1, 0, 0.6), ""),
        (-0.5, 0.85, (1, 0, 0.3), ""),
        (-0.7, 0.05, (1, 0, -0.4), ""),
        (0.0, 0.85, (1, 0, -0.1), "geofence"),
        (0.0, 0.85, (0.1, 0, 0.6), "what the vehicle took off from"),
        (0.0, 0.85, (-1, 0, 0.4), "what the vehicle took off from"),
        (-0.5, 0.85, (1, 0, -0.2), "the floor"),
        (-0.5, 0.2, (1, 0, 0.1), "the floor"),
        *((floor, legs, (1, 0, 0.0), "the floor") for floor in (-0.5, 0) for legs in (0.35, 0.9)),
        *((-0.5, legs, (1, 0, legs - 0.05), "the floor") for legs in (0.35, 0.5, 0.68)),
    ],
)
def test_goals_below_a_raised_take_off_point(floor, start, goal, words):
    geofence = Geofence(settings_for(supervisor__geofence_min=(-3, -3, floor)))
    geofence.take_off_point, refusal = (0.0, 0.0, start), ""
    try:
        geofence.check((1.0, 0.0, 1.0), [goal], goal)
    except RefusedError as error:
        refusal = str(error)
    assert (bool(refusal), words in refusal) == (bool(words), True)


@pytest.mark.parametrize(("legs", "start"), [(0.15, 0.45), (0.5, 1.25), (0.9, 0.9)])
def test_given_legs_set_the_lowest_goal_wherever_it_took_off(legs, start):
    geofence = Geofence(settings_for(airframe__leg_height=legs))
    geofence.take_off_point = (0.0, 0.0, start)
    geofence.check((1.0, 0.0, 1.5), [(1.0, 0.0, legs)], (1.0, 0.0, legs))
    with pytest.raises(RefusedError, match="into the floor"):
        geofence.check((1.0, 0.0, 1.5), [(1.0, 0.0, legs - 0.03)], (1.0, 0.0, legs - 0.03))


def test_from_a_table_it_flies_lower_and_lands_on_the_floor(flying):
    flying.supervisor.geofence.take_off_point = (1.0, 1.0, 0.8)
    flying.navigator().go_to(Reference((0.0, 0.0, 0.5)))
    assert flying.run(5.0)[-1]["truth"].position[2] == pytest.approx(0.5, abs=0.005)
    flying.supervisor.land()
    assert flying.run(5.0)[-1]["flight/state"].describe() == "disarmed: landed"
