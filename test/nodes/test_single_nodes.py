"""Nodes on real rclpy, in the test's process."""

import itertools

import pytest
from ros_support import rig

# isort: split
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from support import HOVER, NAN, PERIOD, SECOND

from tingh_control.settings.errors import TinghError
from tingh_control.signals.values import (
    Flight,
    Mocap,
    Mode,
    Reference,
    Request,
    State,
    Status,
)


def counter():
    return itertools.count(SECOND, PERIOD).__next__


def statuses(heard):
    return [message.status[0] for message in heard]


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
def test_a_publisher_of_either_reliability_is_heard_and_a_silent_topic_is_named(qos):
    with rig("state_estimator", vehicle="realistic") as ros:
        states, reports = ros.listen("state"), ros.listen("/diagnostics", DiagnosticArray)
        ros.until(lambda: reports)
        assert statuses(reports)[0].message == "/mocap/pose is silent"
        publish, stamps = ros.publisher("mocap/pose", qos), counter()

        def send():
            stamp = stamps()
            publish(stamp, Mocap((1.0, 2.0, 1e-10 * stamp), (0.0, 0.0, 0.0, 1.0)))

        ros.until(lambda: len(states) > 5 and "silent" not in statuses(reports)[-1].message, send)
        assert states[-1][1].position[:2] == pytest.approx((1, 2))
        assert (
            float({v.key: v.value for v in statuses(reports)[-1].values}["/mocap/pose rate (Hz)"])
            > 0
        )


def test_an_infeasible_force_holds_the_angle_and_raises_an_error_and_nan_goes_nowhere():
    with rig("cant_selector", "allocator", profile="paper") as ros:
        commands, reports = (
            ros.listen("actuator/command"),
            ros.listen("/diagnostics", DiagnosticArray),
        )
        publish, stamps = ros.publisher("wrench/desired"), counter()
        ros.until(lambda: commands, lambda: publish(stamps(), HOVER))
        publish(7, (NAN, *HOVER[1:]))
        ros.until(
            lambda: (
                any(s.level == DiagnosticStatus.ERROR for s in statuses(reports))
                and any(commands[-1][1].saturated)
            ),
            lambda: publish(stamps(), (0.0, 0.0, 200.0, 0.0, 0.0, 0.0)),
        )
        assert len({command.cant_angle for _, command in commands}) == 1
        assert commands[-1][1].rotor_speeds == (108.0,) * 6
        assert 7 not in dict(commands)


def test_gains_change_at_run_time_only_to_valid_values():
    with rig("pose_controller") as ros:

        def accepts(name, value):
            request = [Parameter(name, value=value).to_parameter_msg()]
            return ros.call(
                "pose_controller/set_parameters", SetParameters, parameters=request
            ).results[0]

        assert accepts("gains.position_p", [20, 20, 50]).successful
        assert "out of range" in accepts("gains.position_d", [-1.0, 1.0, 1.0]).reason
        assert "unstable" in accepts("gains.position_i", [400.0, 1.0, 1.0]).reason
        assert not accepts("airframe.mass", 4.0).successful
        assert ros.nodes["pose_controller"].settings.gains.position_p == (20, 20, 50)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"selector__margn": 1.0}, "nearest is 'selector.margin'"),
        ({"selector__margin": -1}, "out of range"),
        ({"lut__path": "absent.json"}, "tingh lut build"),
    ],
)
def test_a_bad_parameter_stops_start_up(parameters, words):
    with pytest.raises(TinghError, match=words), rig("cant_selector", **parameters):
        pass


def test_on_a_vehicle_it_arms_only_when_asked_and_takes_off_only_with_ready_hardware():
    chain = ("pose_controller", "cant_selector", "allocator", "supervisor")
    # Nobody publishes /clock, so only the stamps make time pass.
    with rig(*chain, scenario="hover", use_sim_time=True) as ros:
        flights, commands, references = map(
            ros.listen, ("flight/state", "actuator/command", "reference")
        )
        state, wrench, ready, goal = map(
            ros.publisher, ("state", "wrench/filtered", "actuator/ready", "goal_pose")
        )
        stamps, is_ready, height = counter(), False, 0.0
        assert "no state" in ros.call("arm").message

        def send():
            stamp = stamps()
            wrench(stamp, (0.0,) * 6)
            ready(0, is_ready)
            state(stamp, State((0.0, 0.0, height)))
            if commands:  # in step with the chain, or it would be taken for dead
                ros.until(lambda: commands[-1][0] == stamp)

        ros.until(lambda: len(commands) > 150, send)
        assert {flight.mode for _, flight in flights} == {Mode.DISARMED}
        assert not any(command.armed for _, command in commands)
        assert ros.call("arm", each=send).success
        ros.until(lambda: commands[-1][1].armed, send)
        assert "not ready" in ros.call("takeoff", each=send).message
        is_ready = True
        ros.until(lambda: ros.call("takeoff", each=send).success)
        height = 0.3
        ros.until(lambda: flights[-1][1].mode == Mode.FLYING, send)
        goal(0, Request((Reference((1.0, 0.0, 0.0)),)))
        ros.until(lambda: references[-1][1].position[0] > 0.02, send)
        assert ros.call("stop", each=send).success
        ros.until(lambda: not commands[-1][1].armed, send)


def test_the_tare_service_zeroes_the_sensor():
    with rig("wrench_filter", profile="paper", wrench_filter__tare_time=0.05) as ros:
        filtered, publish, stamps = (
            ros.listen("wrench/filtered"),
            ros.publisher("wrench/raw"),
            counter(),
        )
        ros.until(lambda: filtered, lambda: publish(stamps(), HOVER))
        assert filtered[-1][1] == HOVER
        assert ros.call("wrench/tare").success
        ros.until(lambda: filtered[-1][1] == (0.0,) * 6, lambda: publish(stamps(), HOVER))


def test_reports_follow_data_that_outruns_the_wall_clock(monkeypatch):
    monkeypatch.setattr(
        "tingh_control.ros.diagnostics.monotonic", itertools.count(0, 1e-9).__next__
    )
    with rig("cant_selector") as ros:
        reports, publish = (
            ros.listen("/diagnostics", DiagnosticArray),
            ros.publisher("wrench/desired"),
        )
        stamps = itertools.count(SECOND, SECOND).__next__
        ros.until(lambda: reports, lambda: publish(stamps(), HOVER))
        assert statuses(reports)[0].message == "ok"


@pytest.mark.parametrize("profile", ["flight", "paper"])
@pytest.mark.parametrize(
    ("flight", "force"),
    [
        (None, (0.0, 0.0, 0.0)),
        (Flight(Mode.ARMED, thrust_scale=0.1), (0.0, 0.0, 0.0)),
        (Flight(Mode.TAKING_OFF, thrust_scale=0.2), (30.0, 0.0, 1.0)),
        (Flight(Mode.LANDING, thrust_scale=1.0), (30.0, 0.0, 1.0)),
    ],
)
def test_the_selector_raises_no_error_on_the_ground(profile, flight, force):
    with rig("cant_selector", profile=profile) as ros:
        selections, node = ros.listen("cant/selection"), ros.nodes["cant_selector"]
        send_flight, send = ros.publisher("flight/state"), ros.publisher("wrench/desired")
        errors, stamps, status = [], counter(), node.status
        node.status = lambda: errors.append(status()[1]) or ({}, "")
        if flight:
            ros.until(
                lambda: node.poll() or node.side_inputs[0].count, lambda: send_flight(1, flight)
            )
        ros.until(lambda: len(selections) > 3, lambda: send(stamps(), (*force, 0.0, 0.0, 0.0)))
        assert not any([*errors, status()[1]])
        assert (selections[-1][1].status == Status.INFEASIBLE) == any(force)


def test_only_states_that_mocap_has_corrected_are_called_measured():
    with rig("state_estimator", vehicle="realistic", use_sim_time=True) as ros:
        states, measured = ros.listen("state"), ros.listen("state/measured")
        publish, clock, stamps, good = (
            ros.publisher("mocap/pose"),
            ros.publisher("/clock"),
            counter(),
            [],
        )

        def send(x):
            stamp = stamps()
            ros.until(lambda: ros.nodes["state_estimator"].now() == stamp, lambda: clock(0, stamp))
            good.extend([stamp] * (x == 1.0))
            publish(stamp, Mocap((x, 2.0, 1e-10 * stamp), (0.0, 0.0, 0.0, 1.0)))

        ros.until(lambda: len(measured) > 5, lambda: send(1.0))
        ros.until(lambda: states[-1][0] > good[-1] + 10 * PERIOD, lambda: send(NAN))
        assert {stamp for stamp, _ in measured} <= set(good)
        assert measured[-1] in states


@pytest.mark.parametrize(("arm", "words"), [(0.385, "was loaded from"), (0.4, "was computed")])
def test_the_selector_says_where_its_table_came_from(capfd, arm, words):
    with rig("cant_selector", airframe__arm_length=arm):
        assert f"the table of polytopes {words}" in capfd.readouterr().err


def test_on_a_slow_simulated_clock_a_topic_is_silent_only_by_that_clock():
    with rig("cant_selector", use_sim_time=True) as ros:
        node, reports = ros.nodes["cant_selector"], ros.listen("/diagnostics", DiagnosticArray)
        clock, wrench = ros.publisher("/clock"), ros.publisher("wrench/desired")
        selections = ros.listen("cant/selection")

        def third_report_at(time):
            ros.until(lambda: node.now() == time, lambda: clock(0, time))
            count = len(reports)
            ros.until(lambda: len(reports) > count + 2)
            return statuses(reports)[-1].message

        ros.until(lambda: node.now() == 5 * SECOND, lambda: clock(0, 5 * SECOND))
        ros.until(lambda: selections, lambda: wrench(5 * SECOND, HOVER))
        assert "silent" not in third_report_at(5 * SECOND + PERIOD)
        assert "wrench/desired is silent" in third_report_at(7 * SECOND)
