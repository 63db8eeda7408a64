"""Real-time priority for a node, with two guards so that it cannot lock the computer."""

import os
import resource
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, process_time

REFUSED = (
    "real-time priority is not permitted, so a busy computer can delay the commands; to permit it, "
    "add the line '{user} - rtprio 99' to /etc/security/limits.conf and log in again"
)
_SPINNING = "it has kept a core busy, and gives up real-time priority for {:g} s"
_LOOK_EVERY = 0.5  # s
_MOST_SHARE = 0.8  # of a core: a node that works needs a fraction of this
_PENALTY = 10.0  # s, so that one that goes on spinning takes under a tenth of the time
_LONGEST_RUN = 1_000_000  # µs for which a real-time thread may run without ever waiting


class RealTimePriority:
    """Runs this process under SCHED_FIFO, as ros2_control runs its loop. No ordinary process can
    then delay it. But if it spins, nothing else runs on its core, so it has two guards:

    - A watchdog thread of higher priority takes the priority away for a while.
    - If that cannot run, because compiled code spins and holds the interpreter's lock, the kernel
      ends the process after a second (RLIMIT_RTTIME). It has long fallen silent by then.

    The middleware's threads get the priority too, since every message passes through them. Other
    Python threads do background work, and get one less.
    """

    def __init__(self, priority: int, warn: Callable[[str], None]) -> None:
        self._priority, self._warn = priority, warn
        self._is_over = threading.Event()
        self._watchdog = threading.Thread(target=self._watch, name="watchdog", daemon=True)

    def ask(self) -> bool:
        """Tell whether it was granted. Call this once the start-up, which never waits, is over."""
        try:
            _schedule(0, self._priority + 1)
        except (OSError, AttributeError):  # it is not permitted, or this is not Linux
            return False
        hard = resource.getrlimit(resource.RLIMIT_RTTIME)[1]
        soft = _LONGEST_RUN if hard == resource.RLIM_INFINITY else min(_LONGEST_RUN, hard)
        resource.setrlimit(resource.RLIMIT_RTTIME, (soft, hard))
        self._watchdog.start()
        self._schedule_threads(is_real_time=True)
        return True

    def give_up(self) -> None:
        """Be an ordinary process again. Call this before shutting down, which may spin."""
        self._is_over.set()
        if self._watchdog.is_alive():
            self._watchdog.join()
            self._schedule_threads(is_real_time=False)

    def _watch(self) -> None:
        while True:
            started, used = monotonic(), process_time()
            if self._is_over.wait(_LOOK_EVERY):
                return
            if process_time() - used > _MOST_SHARE * (monotonic() - started):
                self._schedule_threads(is_real_time=False)
                self._warn(_SPINNING.format(_PENALTY))
                if not self._is_over.wait(_PENALTY):
                    self._schedule_threads(is_real_time=True)

    def _schedule_threads(self, is_real_time: bool) -> None:
        main = threading.main_thread()
        background = {thread.native_id for thread in threading.enumerate() if thread is not main}
        for thread in map(int, os.listdir("/proc/self/task")):
            priority = self._priority - (thread in background) if is_real_time else 0
            with suppress(ProcessLookupError):  # it has ended meanwhile
                is_watchdog = thread == self._watchdog.native_id
                _schedule(thread, self._priority + 1 if is_watchdog else priority)


def _schedule(thread: int, priority: int) -> None:
    """A priority of zero is the ordinary one. No process that we start inherits any other."""
    policy = os.SCHED_FIFO if priority else os.SCHED_OTHER
    os.sched_setscheduler(thread, policy | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
