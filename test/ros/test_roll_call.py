from ros_support import rig

from tingh_control.ros.roll_call import RollCall

NAMES = ["allocator", "cant_selector"]


def test_a_run_begins_only_when_every_node_has_started_and_has_found_the_others(monkeypatch):
    monkeypatch.setattr("tingh_control.ros.roll_call._SETTLING", 0.0)
    monkeypatch.setattr("tingh_control.ros.roll_call._LONGEST", 1e9)
    with rig(*NAMES) as ros:
        short = RollCall(ros.probe, [*NAMES, "supervisor"])
        ros.until(lambda: short.absent() == ["supervisor"])
        caller = RollCall(ros.probe, NAMES)
        first, second = (RollCall(node, NAMES) for node in ros.nodes.values())
        ros.until(lambda: ros.probe.count_publishers("_roll_call") == 1, first.answer)
        assert [caller.absent(), caller.absent()] == [["discovery"]] * 2
        ros.until(lambda: not caller.absent(), second.answer)
