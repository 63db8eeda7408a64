"""When the motors must stop, they stop, and the flight state says what is so."""

import pytest
from px4_peer import OFFBOARD
from px4_rig import ThroughPx4
from support import settings_for


@pytest.mark.parametrize("fault", ["motors_swapped", "servo_reversed", "mocap_wrong_body"])
def test_a_take_off_that_is_given_up_stops_the_motors_through_px4(fault):
    pilot = ThroughPx4(settings_for("realistic"), **{fault: True}).take_off(0.5)
    for _ in range(300):
        if "given up" in pilot.run(0.01)[-1]["flight/state"].reason:
            break
    pilot.run(0.03)
    assert (pilot.px4.armed, pilot.px4.modes) == (False, [OFFBOARD])
