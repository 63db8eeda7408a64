"""Our selector's or controller's node in a user's process, with the user's code in it."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from time import monotonic, sleep

from std_srvs.srv import Trigger

from tingh_control.nodes.cant_selector import CantSelectorNode
from tingh_control.nodes.pose_controller import PoseControllerNode
from tingh_control.ros.loop import Loop
from tingh_control.ros.names import check_namespace
from tingh_control.ros.punctual import Punctual
from tingh_control.ros.running_settings import as_overrides, refuse_other_vehicle, running_values
from tingh_control.ros.script_node import script_node
from tingh_control.ros.stage_node import StageNode
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions
from tingh_control.signals import topics
from tingh_control.signals.own_code import OwnCode
from tingh_control.signals.stage import Input
from tingh_control.signals.timing import NEVER, Timer
from tingh_control.signals.values import Flight, Mode

_NODES = {node.NAME: node for node in (CantSelectorNode, PoseControllerNode)}
_OUTPUTS = {CantSelectorNode.NAME: topics.SELECTION, PoseControllerNode.NAME: topics.DESIRED}
_DISCOVERY_TIME = 1.0  # s after the supervisor was found, by which its neighbours have been too
_SHARE_OF_TIMEOUT = 1.0 / 3.0  # that an answer may take: two late ones still cause no hand-over
_ASK_EVERY = 0.5  # s, for a landing
_SUPERVISOR_GONE = 2.0  # s without a flight state, after which no landing is waited for


class OwnNodes(AbstractContextManager["OwnNodes"]):
    """`functions` are the user's, by the name of the node that each is to fly in."""

    def __init__(self, functions: Mapping[str, Callable[..., object]], options: RunOptions) -> None:
        check_namespace(options.namespace)
        self._script = script = script_node(options.namespace)
        running = running_values(script)
        refuse_other_vehicle(options, running)
        self._refuse_if_taken(list(functions))
        self._flight, self._flight_age = Flight(), Timer(_SUPERVISOR_GONE, NEVER)
        self._since_asked, self.is_finished = Timer(_ASK_EVERY, NEVER), False
        overrides = as_overrides(running, options)
        self._leaving = ExitStack()
        with self._leaving:
            nodes = [
                _NODES[name](
                    context=script.context,
                    namespace=script.get_namespace(),
                    parameter_overrides=overrides,
                )
                for name in functions
            ]
            self._codes = [self._hand_over(node, functions[node.NAME]) for node in nodes]
            nodes[0].listen(
                [Input(topics.FINISHED, self._on_finished, required=False)],
                [Input(topics.FLIGHT, self._on_flight, required=False, depth=1)],
            )
            self._land = nodes[0].create_client(Trigger, "land")
            self._loop = Loop(list(nodes))
            self._leaving.callback(self._loop.destroy)
            self._leaving.callback(self._loop.warm_up())
            self._leaving = self._leaving.pop_all()

    def spin_once(self) -> None:
        """Wait for one round of work, and do it."""
        self._loop.spin_once()

    def keeps_landing(self) -> bool:
        """Do one round with our code alone, and ask to land. Tell whether it is still needed."""
        for code in self._codes:
            code.drop("it was interrupted")
        is_aloft = self._flight.mode in (Mode.TAKING_OFF, Mode.FLYING)
        if is_aloft and self._since_asked.has_run_out_at(monotonic()):
            self._since_asked.restart(monotonic())
            self._land.call_async(Trigger.Request())
        self.spin_once()
        is_heard = not (self.is_finished or self._flight_age.has_run_out_at(monotonic()))
        return is_heard and self._flight.is_in_control and self._flight.mode != Mode.ARMED

    def __exit__(self, *_: object) -> None:
        self._leaving.close()

    def _hand_over(self, node: StageNode, function: Callable[..., object]) -> OwnCode:
        deadline = _SHARE_OF_TIMEOUT * node.settings.supervisor.timeout
        punctual = Punctual(function, 1.0 / node.settings.mocap.rate, deadline)
        self._leaving.callback(punctual.close)
        code: OwnCode = node.stage.hand_to(punctual)
        node.log("info", f"your {code.kind} is ready, and ours stands by")
        return code

    def _refuse_if_taken(self, names: list[str]) -> None:
        """Two nodes that answer each state would shake the vehicle."""
        sleep(_DISCOVERY_TIME)
        script = self._script
        for name in names:
            if script.count_publishers(script.resolve_topic_name(_OUTPUTS[name])):
                raise TinghError(
                    f"run_node: a {name} is running already; launch with without:={','.join(names)}"
                )

    def _on_flight(self, _: int, flight: Flight) -> None:
        self._flight = flight
        self._flight_age.restart(monotonic())

    def _on_finished(self, *_: object) -> None:
        self.is_finished = self._flight.simulated  # nothing on a topic may end a real flight's node
