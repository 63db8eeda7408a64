"""The entry point of every node's executable. It imports little, so that Ctrl-C is safe early."""

import importlib
import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

from tingh_control.ros.deadline import TIME_TO_LEAVE, exit_within
from tingh_control.ros.owner import Owner
from tingh_control.settings.errors import TinghError

BAD_INPUT = 2


def main() -> int:
    """Run the node that the executable is named for, or that `-m` is given."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    name = sys.argv.pop(1) if __name__ == "__main__" else Path(sys.argv[0]).name
    try:
        with ExitStack() as leaving:
            try:
                code = _run(name, signals, leaving)
            except (TinghError, OSError) as error:  # such as a full disk under the recorder
                print(f"{name}: {error}", file=sys.stderr)
                code = BAD_INPUT if isinstance(error, TinghError) else 1
            exit_within(TIME_TO_LEAVE, code)
            return code
    finally:
        # Python puts the default handlers back as it exits, and a late signal would then kill it.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _run(name: str, signals: list[int], leaving: ExitStack) -> int:
    owner = Owner()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if name in ("visualizer", "console"):
        os.nice(10)  # drawing must not delay control
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from tingh_control.ros.loop import Loop

    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = " ".join(str(error).split())
        raise TinghError(f"cannot start ROS; pass files as -p vehicle:=FILE ({cause})") from None
    leaving.callback(rclpy.try_shutdown)
    nodes = [node() for node in importlib.import_module(f"tingh_control.nodes.{name}").NODES]
    loop = Loop(nodes)
    leaving.callback(loop.destroy)
    loop.warm_up()
    try:
        loop.ask_for_priority()
        while not signals and nodes[0].exit_code is None and not owner.has_ended():
            loop.spin_once()
    finally:
        loop.close()
    return nodes[0].exit_code or 0


if __name__ == "__main__":
    sys.exit(main())
