import pytest

from tingh_control.ros.misspelling import meant_argument, meant_parameter
from tingh_control.settings.loading import PARAMETERS
from tingh_control.settings.run_options import LAUNCH_ARGUMENTS, OPTIONS


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("vehcile", "vehicle"),
        ("Profile", "profile"),
        ("selector.margn", "selector.margin"),
        ("selctor.margin", "selector.margin"),
        ("supervisor_max_speed", "supervisor.max_speed"),
        ("mocap/body", "mocap.body"),
        ("gains.pos_p", "gains.position_p"),
        ("servo.max_rate", "servo.max_rate_deg"),
        *((name, "") for name in ("speed", "robot_name", "vehicle2", "camera.rate", "imu.topic")),
    ],
)
def test_a_parameter_is_a_misspelling_or_somebody_elses(given, meant):
    assert meant_parameter(given, OPTIONS | PARAMETERS) == meant


@pytest.mark.parametrize(
    ("given", "meant"),
    [("senario", "scenario"), ("rvizz", "rviz"), ("rviz2", ""), ("use_rviz", ""), ("world", "")],
)
def test_so_is_a_launch_argument(given, meant):
    assert meant_argument(given, LAUNCH_ARGUMENTS["sim"]) == meant
