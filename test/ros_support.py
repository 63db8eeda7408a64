"""What the node tests share. Importing this skips a test file where there is no ROS."""

import importlib
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import pytest
from terminal import PATIENCE

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("tingh_control.msg")

from rcl_interfaces.srv import GetParameterTypes  # noqa: E402
from rclpy.node import NodeNameNonExistentError  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from std_srvs.srv import Trigger  # noqa: E402

from tingh_control.launching.offline_graphs import sim_graph  # noqa: E402
from tingh_control.launching.runner import free_domain, running  # noqa: E402
from tingh_control.ros.loop import Loop  # noqa: E402
from tingh_control.ros.ports import message_class  # noqa: E402
from tingh_control.settings.run_options import RunOptions  # noqa: E402
from tingh_control.signals.topics import CODECS  # noqa: E402


class Rig:
    """Real nodes in this process, and a probe that talks to them over DDS."""

    def __init__(self, context, names, parameters):
        overrides = [Parameter(key, value=value) for key, value in parameters.items()]
        kinds = {
            name: importlib.import_module(f"tingh_control.nodes.{name}").NODES[0] for name in names
        }
        self.nodes = {
            name: kind(context=context, parameter_overrides=overrides)
            for name, kind in kinds.items()
        }
        self.loop = Loop(list(self.nodes.values())) if names else None
        self.probe = rclpy.create_node("probe", context=context)
        self.executor = rclpy.executors.SingleThreadedExecutor(context=context)
        self.executor.add_node(self.probe)
        self._clients = {}

    def publisher(self, topic, qos=10):
        publisher = self.probe.create_publisher(message_class(CODECS[topic].type_name), topic, qos)
        return lambda stamp, value: publisher.publish(CODECS[topic].encode(stamp, value))

    def listen(self, topic, kind=None, namespace=""):
        """Return a list that fills with (stamp, value), or with messages of another `kind`."""
        heard = []
        if kind:
            self.probe.create_subscription(kind, topic, heard.append, 50)
        else:
            kind = message_class(CODECS[topic].type_name)
            decode = CODECS[topic].decode
            self.probe.create_subscription(
                kind,
                f"{namespace}/{topic.lstrip('/')}",
                lambda m: heard.append(decode(m)),
                50,
                raw=True,
            )
        return heard

    def until(self, condition, each=None):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            if each:
                each()
            if self.loop:
                self.loop.spin_once()
            for _ in range(4):
                self.executor.spin_once(timeout_sec=0.001)

    def call(self, name, kind=Trigger, each=None, **fields):
        if name not in self._clients:
            self._clients[name] = self.probe.create_client(kind, name)
            self.until(self._clients[name].service_is_ready, each)
            self._be_discovered(self.probe.resolve_service_name(name), each)
        future = self._clients[name].call_async(kind.Request(**fields))
        self.until(future.done, each)
        return future.result()

    def _be_discovered(self, service, each):
        """Fast DDS drops the answer to a client that the server has not discovered yet. Clients
        are announced in order, so ask its node something harmless by a later one."""
        probe, owners, asked = self.probe, [], []

        def has_owner():
            with suppress(NodeNameNonExistentError):
                for name, space in probe.get_node_names_and_namespaces():
                    if service in dict(probe.get_service_names_and_types_by_node(name, space)):
                        owners.append(f"{space.rstrip('/')}/{name}")
            return owners

        def is_answered():
            if not asked or time.monotonic() > asked[-1][0] + 1.0:
                asked.append((time.monotonic(), later.call_async(GetParameterTypes.Request())))
            return any(future.done() for _, future in asked)

        self.until(has_owner, each)
        later = probe.create_client(GetParameterTypes, f"{owners[0]}/get_parameter_types")
        self.until(later.service_is_ready, each)
        self.until(is_answered, each)


@contextmanager
def rig(*names, domain=None, ros_arguments=(), **parameters):
    with free_domain() as own:
        context = rclpy.Context()
        rclpy.init(
            args=list(ros_arguments), context=context, domain_id=own if domain is None else domain
        )
        try:
            made = Rig(context, names, {k.replace("__", "."): v for k, v in parameters.items()})
            try:
                yield made
            finally:
                if made.loop:
                    made.loop.close()
                    made.loop.destroy()
                made.executor.shutdown()
                made.probe.destroy_node()
        finally:
            context.shutdown()


@contextmanager
def free_flight(**options):
    """The nodes of scenario `free`. Gives a rig in their domain, their environment, and them."""
    with free_domain() as domain, Path("log").open("wb") as log:
        given = RunOptions(scenario="free", domain_id=domain, lockstep=True, rviz=False)
        graph = sim_graph(replace(given, **options))
        with running(graph, log) as started, rig(domain=domain) as ros:
            yield ros, graph.environment, started
