"""The entry point of every node's executable. It imports little, so that Ctrl-C is safe early."""

import gc
import importlib
import inspect
import os
import signal
import sys
from pathlib import Path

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
        return _run(name, signals)
    except TinghError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return BAD_INPUT
    except OSError as error:  # such as a full disk under the recorder
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    finally:
        # Python puts the default handlers back as it exits, and a late signal would then kill it.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


def _run(name: str, signals: list[int]) -> int:
    owner = Owner()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if name == "visualizer":
        os.nice(10)  # drawing must not delay control
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from tingh_control.ros.loop import Loop

    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = " ".join(str(error).split())
        raise TinghError(f"cannot start ROS; pass files as -p vehicle:=FILE ({cause})") from None
    try:
        nodes = [node() for node in importlib.import_module(f"tingh_control.nodes.{name}").NODES]
        loop = Loop(nodes)
        # rclpy's logger inspects its caller, and the first inspection indexes every module.
        inspect.stack()
        gc.freeze()  # a full collection of all that was imported would cost several periods
        try:
            while not signals and nodes[0].exit_code is None and not owner.has_ended():
                loop.spin_once()
        finally:
            loop.close()
        return nodes[0].exit_code or 0
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
