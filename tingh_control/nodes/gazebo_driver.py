"""The gazebo_driver node: our hardware's topics, from those of the model in Gazebo."""

from collections.abc import Callable, Mapping
from functools import partial
from math import tau
from time import monotonic
from typing import Any

from tingh_control.model.actuators import STOPPED
from tingh_control.ros.node import TinghNode
from tingh_control.ros.ports import Output, Subscription, message_class
from tingh_control.signals import codecs, topics
from tingh_control.signals.stage import Input
from tingh_control.signals.timing import state_lag
from tingh_control.signals.values import SECOND, Command, Imu, State
from tingh_control.sim.gazebo import GazeboActuators, GazeboSensors
from tingh_control.sim.ros import gazebo_topics as gazebo
from tingh_control.sim.ros.clock_output import ClockOutput
from tingh_control.sim.ros.gazebo_pace import GazeboPace

_START_UP_TIME = 120.0  # s for Gazebo to load its world, and for the other nodes to start
_SETTLING = SECOND  # ns for the vehicle to settle on its legs, before the force sensor is tared
_DEPTH = 50  # messages: a tenth of a second of the fastest sensor


class GazeboDriverNode(TinghNode):
    """It has no physics. It is also the nodes' clock, since Gazebo's own ticks at every step of
    the physics, which would cost each node more than its work does."""

    NAME = "gazebo_driver"

    def set_up(self) -> None:
        self._sensors = sensors = GazeboSensors(self.settings, self.options.seed)
        self._actuators = actuators = GazeboActuators(self.settings)
        self._out = {name: Output(self, name) for name in (*sensors.topics, topics.FINISHED)}
        self._publish_time = ClockOutput(self)
        self._motors, self._servo = (
            self.create_publisher(message_class(gazebo.BRIDGED[name][0]), name, 10)
            for name in (gazebo.MOTORS, gazebo.CANT)
        )
        self._control = self.create_client(message_class(gazebo.CONTROL_TYPE), gazebo.CONTROL)
        self._pace = GazeboPace(round(SECOND / self.settings.mocap.rate), self._run_until)
        self._lag = state_lag(self.settings)
        self.listen(
            [
                Input(topics.COMMAND, self._on_command),
                Input(topics.REFERENCE, partial(self._on_answer, topics.REFERENCE), required=False),
            ],
            [Input(topics.FLIGHT, actuators.on_flight, required=False)],
        )
        self.side_inputs += [
            self._hear(gazebo.WRENCH, codecs.WRENCH, lambda _, wrench: sensors.on_wrench(wrench)),
            self._hear(gazebo.JOINTS, codecs.JOINTS, lambda _, joints: sensors.on_joints(joints)),
        ]
        poses = self._hear(gazebo.ODOMETRY, codecs.STATE, self._on_pose)
        self.triggers += [self._hear(gazebo.IMU, codecs.IMU, self._on_imu), poses]
        self.required[gazebo.ODOMETRY] = [poses]
        self._started, self._first_stamp, self._stamp, self._is_ready = monotonic(), 0, 0, False
        self._sent = actuators.speeds, actuators.angle
        self._patience = self.options.start_up_time(_START_UP_TIME)

    def _hear(
        self, name: str, codec: codecs.Codec, take: Callable[[int, Any], None]
    ) -> Subscription:
        kind = message_class(codec.type_name)
        return Subscription(self, name, kind, lambda data: take(*codec.decode(data)), _DEPTH)

    def _on_command(self, stamp: int, command: Command) -> None:
        self._actuators.on_command(stamp, command)
        self._on_answer(topics.COMMAND, stamp, command)

    def _on_answer(self, topic: str, stamp: int, _: Any) -> None:
        self._pace.on_answer(monotonic(), topic, stamp + self._lag)

    def _run_until(self, stamp: int) -> None:
        request = self._control.srv_type.Request()
        limit = request.world_control.run_to_sim_time
        limit.sec, limit.nanosec = divmod(stamp, SECOND)
        # The answer says nothing, so it is not waited for. Without the service Gazebo runs free.
        self._control.remove_pending_request(self._control.call_async(request))

    def _on_imu(self, stamp: int, sample: Imu) -> None:
        """It comes most often, so it also times the commands."""
        self._sensors.on_imu(sample)
        self._actuators.advance(stamp)

    def _on_pose(self, stamp: int, state: State) -> None:
        if stamp < self._stamp:
            self._end("Gazebo's time has gone back; launch again instead of resetting the world")
        self._first_stamp, self._stamp = self._first_stamp or stamp, stamp
        messages = self._sensors.read(stamp, state, self._actuators.speeds)
        if not self._is_ready and stamp - self._first_stamp > _SETTLING and not self._absent():
            self._is_ready = True
            self.log("info", "the vehicle stands in Gazebo, and waits for requests")
        if self._is_ready:
            self._pace.on_sample(monotonic(), stamp)
            self._publish_time(stamp)
            for topic, at, value in messages:
                self._out[topic](at, value)

    def tick(self) -> float:
        actuators = self._actuators
        actuators.advance(self._stamp)
        self._send(actuators.speeds, actuators.angle)
        self._pace.step(monotonic())
        if failure := actuators.failure():
            self._end(failure)
        elif not self._is_ready and monotonic() - self._started > self._patience:
            self._end(f"no flight: {', '.join(self._absent() or ['Gazebo'])} did not start")
        return super().tick()

    def _absent(self) -> list[str]:
        has_model = self._stamp and self._motors.get_subscription_count()
        return self.roll_call.absent() + ([] if has_model else ["the model in Gazebo"])

    def _send(self, speeds: tuple[float, ...], angle: float) -> None:
        if speeds != self._sent[0]:
            self._motors.publish(self._motors.msg_type(velocity=[tau * speed for speed in speeds]))
        if angle != self._sent[1]:
            self._servo.publish(codecs.FLOAT.encode(0, angle))
        self._sent = speeds, angle

    def _end(self, words: str) -> None:
        self.log("error", words)
        self.exit_code = 1

    def status(self) -> tuple[Mapping[str, object], str]:
        return {"simulated time (s)": f"{self._stamp / SECOND:.2f}"}, ""

    def close(self) -> None:
        self._send(STOPPED, self._sent[1])
        self._out[topics.FINISHED](0, True)


NODES = [GazeboDriverNode]
