"""Nodes in one process hand their values to each other, and still take part in ROS."""

from collections import Counter

from ros_support import rig

from tingh_control.signals import topics
from tingh_control.signals.values import Selection, Status

HOVER = (0.0, 0.0, 34.0, 0.0, 0.0, 0.0)


def test_each_value_is_heard_once_and_so_is_another_publisher():
    with rig("cant_selector", "allocator") as ros:
        selections, commands = ros.listen(topics.SELECTION), ros.listen(topics.COMMAND)
        desire, stamps = ros.publisher(topics.DESIRED), iter(range(1, 10**6))
        (port,) = ros.nodes["allocator"].triggers
        ros.until(lambda: len(commands) > 5 and selections, lambda: desire(next(stamps), HOVER))
        assert port.handed is not None
        select, theirs = (
            ros.publisher(topics.SELECTION),
            Selection(-0.5, Status.NOMINAL, 1.0, HOVER),
        )

        def both_speak():
            desire(next(stamps), HOVER)
            select(next(stamps), theirs)

        ros.until(lambda: any(command.cant_angle == -0.5 for _, command in commands), both_speak)
        ros.until(lambda: commands[-1][1].cant_angle != -0.5, lambda: desire(next(stamps), HOVER))
    assert port.handed is None
    assert set(Counter(stamp for stamp, _ in commands).values()) == {1}


def test_a_topic_that_is_remapped_apart_takes_no_shortcut():
    remap = "--ros-args", "-r", "allocator:cant/selection:=filtered/selection"
    with rig("cant_selector", "allocator", ros_arguments=remap) as ros:
        (port,) = ros.nodes["allocator"].triggers
        assert (port.name, port.handed) == ("/filtered/selection", None)
