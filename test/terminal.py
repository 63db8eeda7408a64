"""Running commands as a user's shell would."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

PATIENCE = 120.0  # s: only a hang takes this long
ENDLESS = 86_400.0  # s of flight: the test ends it, however fast the machine


class Terminal:
    """A command in a process group of its own, as a shell would start it."""

    def __init__(self, *words, **environment):
        self._log = Path("terminal.log").resolve()
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                words,
                stdout=log,
                stderr=log,
                env=os.environ | {"PYTHONUNBUFFERED": "1"} | environment,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    @property
    def text(self):
        return self._log.read_text(errors="replace")

    def wait_for(self, words):
        wait_until(lambda: words in self.text or self.process.poll() is not None)
        assert words in self.text

    def children(self):
        return children_of(self.process.pid)


def children_of(parent):
    lists = Path(f"/proc/{parent}/task").glob("*/children")
    return [int(pid) for path in lists for pid in path.read_text().split()]


TINGH = (sys.executable, "-c", "from tingh_control.cli.main import main; exit(main())")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
