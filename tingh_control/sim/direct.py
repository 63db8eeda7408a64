"""The direct loop: the world, the control chain and the supervisor, without ROS."""

from dataclasses import dataclass

from tingh_control.control import topics
from tingh_control.control.chain import Chain, Publish
from tingh_control.control.estimator import Estimate
from tingh_control.control.supervisor import Supervisor
from tingh_control.model.lut_file import lut_for
from tingh_control.settings.schema import Settings
from tingh_control.sim.scenario import Scenario, to_mission
from tingh_control.sim.world import World


@dataclass(frozen=True)
class Experiment:
    """All that decides a simulated flight."""

    settings: Settings
    scenario: Scenario
    seed: int = 0
    physics: str = "builtin"


class DirectLoop:
    """`publish` hears every message that the node graph would carry, in order."""

    def __init__(self, experiment: Experiment, publish: Publish, autostart: bool = True) -> None:
        settings, scenario = experiment.settings, experiment.scenario
        lut = lut_for(settings)
        self.world = World(settings, scenario, experiment.seed, experiment.physics)
        self.chain = Chain(settings, lut, publish)
        self.supervisor = Supervisor(
            settings, lut, to_mission(scenario) if autostart else None, True
        )
        self._publish = publish
        self._mocap_topic = topics.mocap_topics(settings.mocap.velocities)[0]

    def answer(self) -> None:
        """Read the sensors, and let the controller answer. `world.advance` comes next."""
        world, chain, supervisor, now = self.world, self.chain, self.supervisor, self.world.stamp
        supervisor.on_ready(True)
        if estimate := self._sense(now):
            stamp, state = estimate
            command = chain.step(estimate)
            reference = supervisor.step(stamp, state, now)
            if command:
                world.on_command(command)
                supervisor.on_command()
                if observed := chain.observe(stamp, state, command):
                    supervisor.on_external(observed)
            if reference:
                self._publish(topics.REFERENCE, stamp, reference)
                chain.controller.references.put(stamp, reference)
                world.on_reference(stamp, reference)
        else:
            supervisor.tick(now)
        if flight := supervisor.report(now):
            self._publish(topics.FLIGHT, supervisor.stamp, flight)
            chain.on_flight(supervisor.stamp, flight)
            world.on_flight(flight)

    def _sense(self, now: int) -> Estimate | None:
        chain, publish = self.chain, self._publish
        mocap, force, imu, servo = self.world.read()
        if force is not None:
            publish(topics.RAW, now, force)
            if filtered := chain.on_sensor(now, force):
                self.supervisor.on_external(filtered)
        if imu is not None:
            publish(topics.IMU, now, imu)
            chain.estimator.on_imu(imu)
        if servo is not None:
            publish(topics.SERVO, now, servo)
            chain.allocator.measure(servo)
        if mocap is None:
            return chain.estimator.tick(now)
        publish(self._mocap_topic, *mocap)
        return chain.estimator.step(*mocap, now)
