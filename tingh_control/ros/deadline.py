"""Ending a process that is stuck in C, with the exit code that it has earned.

The Fast DDS of the rclpy wheels spins for ever if it is shut down just as it learns that another
node is leaving. It holds the interpreter's lock meanwhile, so no Python thread or signal handler
can help. A POSIX timer can: it calls `_exit` on a thread of the C library.
"""

import ctypes
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

TIME_TO_LEAVE = 3
"""Seconds for shutting down. The launch tool waits for 5."""
_CLOCK_MONOTONIC, _SIGEV_THREAD = 1, 2


class _Event(ctypes.Structure):
    """Linux's struct sigevent. The rest of it stays zero."""

    _fields_ = (
        ("argument", ctypes.c_long),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("rest", ctypes.c_char * 64),
    )


def exit_within(seconds: int, code: int) -> Callable[[], object]:
    """Exit with this code if the process still runs after so long. Off Linux, do nothing.

    Return a function that calls it off.
    """
    if sys.platform == "linux":
        with suppress(OSError, ValueError):  # a closed pipe or file
            sys.stdout.flush()
        with suppress(OSError):
            library, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
            event = _Event(code, 0, _SIGEV_THREAD, ctypes.cast(library._exit, ctypes.c_void_p))
            if not library.timer_create(_CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)):
                library.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, seconds, 0), None)
                return partial(library.timer_delete, timer)
    return tuple
