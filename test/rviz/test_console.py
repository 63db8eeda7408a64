"""The operator's gestures, flown on the direct loop."""

from contextlib import suppress

import pytest
from scipy.spatial.transform import Rotation
from support import Cockpit, settings_for

from tingh_control.export.robot import Pose
from tingh_control.rviz.console import SERVICES, Console
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.scenario import Wall
from tingh_control.signals.values import ContactPhase, Mode, Outcome

WALL = Wall((0.0, 2.0, 0.0), (0.0, -2.0, 0.0))


class Operator(Cockpit):
    def __init__(self):
        super().__init__(settings := settings_for(contact__hold=0.5), {"wall": WALL})
        bus, self.told = self.loop.bus, []

        def now():
            return self.loop.world.stamp / 1e9

        def call(name):
            assert name in SERVICES
            with suppress(RefusedError):
                self.supervisor.wiring().services[name]()

        self.sent = []
        self.send = self.sent.append
        self.console = console = Console(
            settings, WALL, now, call, lambda order: self.send(order), self.told.append
        )
        bus.listen("order/answer", lambda _, answer: console.hear(answer))
        bus.listen(
            "order/answer", lambda _, a: a.outcome > Outcome.DONE and self.told.append(a.message)
        )
        for topic in ("flight/state", "reference"):
            bus.listen(topic, lambda _, value, t=topic: console.latest.hear(now(), t, value))
        self.run(1.2)

    def wait(self, seconds):
        def attend(_):
            self.console.tick()
            while self.sent:
                self.loop.bus.send("order", 0, self.sent.pop(0))

        return self.run(seconds, attend)

    def choose(self, entry, then=0.1):
        self.console.menu()[entry]()
        return self.wait(then)

    def drag_to(self, position, rpy_deg=(0, 0, 0)):
        self.console.grab(self.console.goal)
        turn = Rotation.from_euler("xyz", rpy_deg, degrees=True)
        self.console.drop(Pose(position, tuple(turn.as_quat().tolist())))


@pytest.fixture
def operator():
    made = Operator()
    made.choose("Arm")
    made.choose("Take off", 6.0)
    return made


def test_a_take_off_needs_two_choices_and_the_handles_come_only_in_flight():
    operator = Operator()
    operator.choose("Take off", 2.0)
    operator.choose("Touch the aim point")
    assert (operator.supervisor.mode, operator.console.goal) == (Mode.DISARMED, None)
    assert operator.told == [
        "takeoff: the state is disarmed, and must be armed",
        "touch: the vehicle must be flying, and away from the wall",
    ]


def test_a_drag_flies_to_a_position_and_an_attitude_and_the_menu_lands(operator):
    operator.drag_to((1.0, -0.5, 1.4), (8, -5, 60))
    operator.wait(0.2)
    assert operator.console.goal.position == (1.0, -0.5, 1.4)  # the handles stay where they fell
    operator.wait(8.0)
    state = operator.plant.state
    assert state.position == pytest.approx((1.0, -0.5, 1.4), abs=0.01)
    angles = Rotation.from_quat(state.attitude).as_euler("xyz", degrees=True)
    assert angles == pytest.approx((8, -5, 60), abs=0.5)
    operator.choose("Land", 10.0)
    assert (operator.supervisor.flight.describe(), operator.told) == ("disarmed: landed", [])


def test_a_refused_goal_is_told_and_the_handles_return_to_the_one_before(operator):
    operator.drag_to((3.0, 0.0, 1.0))
    operator.wait(0.5)
    operator.drag_to((3.0, 0.0, -2.0))
    operator.wait(0.2)
    assert operator.told == ["it leaves the geofence, or could not stop inside it"]
    assert operator.console.goal.position == (3.0, 0.0, 1.0)
    operator.wait(7.0)
    assert operator.plant.state.position == pytest.approx((3, 0, 1), abs=0.01)


def test_a_click_on_the_handles_and_a_drag_that_rviz_never_ended_ask_for_nothing(operator):
    sent = []
    operator.send, goal = sent.append, operator.console.goal
    operator.console.grab(goal)
    operator.console.drop(goal)
    operator.console.grab(goal)
    operator.wait(31.0)
    assert not operator.console.is_dragged
    operator.console.drop(Pose((1.0, 0.0, 1.0)))
    assert sent == []


@pytest.mark.parametrize("by_click", [True, False])
def test_it_touches_the_wall_where_it_was_clicked_or_at_the_aim_point(operator, by_click):
    if by_click:
        operator.console.touch_wall((0.5, 1.995, 1.2))
    else:
        operator.drag_to((0.5, 2.0 - 0.6 - 0.32, 1.2), (0, 0, 90))
        operator.wait(6.0)
        operator.choose("Touch the aim point")
    operator.wait(1.0)
    assert operator.console.goal is None
    while operator.loop.world.plant_state.contact_force < 4.0:
        assert operator.supervisor.flight.contact_phase
        operator.wait(0.1)
    assert operator.plant.tip == pytest.approx((0.5, 2.0, 1.2), abs=0.01)
    operator.choose("Stop and hover", 5.0)
    assert operator.supervisor.flight.contact_phase == ContactPhase.NONE
    assert (operator.plant.tip[1] < 1.8, operator.told) == (True, ["a hold was requested"])


def test_stop_and_hover_brakes_and_the_next_goal_is_taken(operator):
    operator.drag_to((9.0, 0.0, 1.0))
    operator.wait(2.0)
    operator.choose("Stop and hover", 4.0)
    assert operator.told == ["a hold was requested"]
    assert 1.0 < operator.plant.state.position[0] < 2.5
    assert operator.console.goal.position == pytest.approx(operator.plant.state.position, abs=0.01)
    operator.drag_to((1.0, 0.0, 1.0))
    operator.wait(5.0)
    assert operator.plant.state.position == pytest.approx((1, 0, 1), abs=0.01)
    assert operator.supervisor.flight.describe() == "flying"


def test_the_motors_are_cut_only_by_a_second_deliberate_choice(operator):
    console = operator.console
    habitual, cut = console.cut_menu().values()
    cut()  # without the menu
    operator.choose("Cut the motors...", 2.0)
    habitual()  # as if the click had gone to the wall behind the button
    cut()
    operator.choose("Cut the motors...", 8.1)
    cut()
    operator.wait(0.1)
    assert (operator.supervisor.mode, console.offers_cut) == (Mode.FLYING, False)
    assert "the button had timed out" in operator.told[-1]
    operator.choose("Cut the motors...", 1.5)
    cut()
    assert (operator.supervisor.mode, console.offers_cut) == (Mode.EMERGENCY_STOP, False)


def test_a_dead_console_leaves_the_vehicle_hovering_and_a_deaf_supervisor_is_told(operator):
    operator.drag_to((20.0, 0.0, 1.0))
    operator.wait(0.1)
    operator.run(7.0)  # without the console's ticks
    assert (operator.supervisor.mode, operator.plant.state.position[0] < 3) == (Mode.FLYING, True)
    operator.send = lambda _: None
    operator.drag_to((0.0, 0.0, 1.0))
    operator.wait(11.0)
    assert operator.told[-1] == "the supervisor has not answered for 10 s"
