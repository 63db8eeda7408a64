"""A user's own selector or controller as a ROS node."""

from importlib import import_module

from tingh_control.api.arguments import Name, Parameters, run_options
from tingh_control.api.interrupts import deferred_interrupt
from tingh_control.api.own_code import Controller, Selector, law_of, rule_of
from tingh_control.launching.runner import why_no_ros
from tingh_control.settings.errors import TinghError


def run_node(
    selector: Selector | None = None,
    controller: Controller | None = None,
    vehicle: Name | None = None,
    profile: Name | None = None,
    *,
    namespace: str = "",
    parameters: Parameters = None,
) -> None:
    """Fly your code in place of a node that was left out of a launch, in this shell's ROS domain.

    Launch with `without:=cant_selector` for a selector, and `without:=pose_controller` for a
    controller. Ours stands by in the same node, with the settings of the running supervisor and
    any `parameters` on top. A `vehicle` or `profile` is a check: another is refused.

    It returns when a simulation ends. Ctrl-C in flight lands the vehicle first.
    """
    rules = {} if selector is None else {"cant_selector": rule_of(selector)}
    laws = {} if controller is None else {"pose_controller": law_of(controller)}
    if not (rules or laws):
        raise TinghError("run_node: give a selector, a controller, or both")
    given = {"vehicle": vehicle, "profile": profile, "namespace": namespace}
    options = run_options("run_node", parameters, **given)
    options.settings()  # bad input is refused before anything is waited for
    if cause := why_no_ros():
        raise TinghError(f"run_node: {cause}")
    with import_module("tingh_control.api.hosting").OwnNodes({**rules, **laws}, options) as nodes:
        try:
            with deferred_interrupt() as interrupt:
                while not nodes.is_finished:
                    nodes.spin_once()
                    interrupt()
        except KeyboardInterrupt:
            with deferred_interrupt() as interrupt:  # a second one does not wait for the landing
                while nodes.keeps_landing():
                    interrupt()
            raise
