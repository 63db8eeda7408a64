"""Running the user's PX4 and its XRCE agent, cut off from everything but this simulation."""

import ctypes
import os
import re
import shutil
import signal
import socket
import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tingh_control.px4.parameters import Parameters
from tingh_control.settings.errors import TinghError
from tingh_control.sim.px4.installation import Installation

PX4, AGENT = "PX4", "the XRCE agent"

_AIRFRAME = 22_987  # in the range that PX4 leaves to its users
_SET_DEATH_SIGNAL = 1  # of prctl
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")

# It reads the very file that QGroundControl would load.
_AIRFRAME_SCRIPT = """\
. "${R}etc/init.d/rc.mc_defaults"
while read -r system component name value kind; do
    [ "$system" = "#" ] || param set "$name" "$value" </dev/null
done <"${R}px4.params"
"""


class Px4Processes:
    """PX4 boots by its own start-up script, in a scratch copy of its `etc` with three changes:

    - our airframe, which loads `parameter_file`, and then what only the simulator needs;
    - no MAVLink link at all, so no ground station or vehicle can hear it;
    - the simulator is at `simulator_port` on loopback.

    Its topics are under `namespace`, on loopback, in this process's ROS domain.
    """

    def __init__(
        self,
        installation: Installation,
        parameter_file: str,
        for_simulator: Parameters,
        simulator_port: int,
        namespace: str,
    ) -> None:
        self._scratch = TemporaryDirectory(prefix="tingh_px4_")
        self._folder = folder = Path(self._scratch.name)
        self._started: dict[str, subprocess.Popen[bytes]] = {}
        self._instance = os.getpid()  # it names PX4's lock and socket, which all users share
        self._is_stalled = False
        shutil.copytree(installation.build / "etc", folder / "etc")
        extra = "".join(f"param set {name} {value}\n" for name, value in for_simulator.items())
        for name, text in {
            "px4.params": parameter_file,
            "PX4.log": "",
            f"etc/init.d-posix/airframes/{_AIRFRAME}_tingh": _AIRFRAME_SCRIPT + extra,
            "etc/init.d-posix/px4-rc.mavlink": "",
            "etc/init.d-posix/px4-rc.simulator": (
                f"simulator_mavlink start -t 127.0.0.1 {simulator_port}\n"
            ),
        }.items():
            (folder / name).write_text(text, encoding="utf-8")
        self._console = (folder / "PX4.log").open("rb")
        port = str(_free_udp_port())
        foreign = ("PX4_", "XRCE_", "FASTRTPS_", "FASTDDS_", "replay")
        environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)} | {
            "PATH": f"{folder}/etc/init.d-posix:{os.environ.get('PATH', os.defpath)}",
            "PX4_SYS_AUTOSTART": str(_AIRFRAME),
            "PX4_UXRCE_DDS_PORT": port,
            "PX4_UXRCE_DDS_NS": namespace,
        }
        px4 = [str(installation.build / "bin" / "px4"), "-d", "-i", str(self._instance)]
        self._start(AGENT, [installation.agent, "udp4", "-p", port], environment)
        self._start(PX4, [*px4, "-w", str(folder), "-s", "etc/init.d-posix/rcS"], environment)

    def stall_agent(self, is_stalled: bool) -> None:
        """Freeze the agent, or let it go on."""
        if is_stalled != self._is_stalled:
            self._is_stalled = is_stalled
            self._signal(AGENT, signal.SIGSTOP if is_stalled else signal.SIGCONT)

    def new_lines(self) -> list[str]:
        """Return what PX4 has printed since the last call."""
        text = self._console.read()
        whole = text.rfind(b"\n") + 1
        self._console.seek(whole - len(text), os.SEEK_CUR)
        return _lines(text[:whole])

    def death(self, name: str) -> str:
        """Say with what words one of the two has ended, or return an empty string."""
        if self._started[name].poll() is None:
            return ""
        last = _lines((self._folder / f"{name}.log").read_bytes())[-1:]
        return ": ".join([f"{name} ended with code {self._started[name].returncode}", *last])

    def close(self) -> None:
        """End both, and remove what they leave. PX4 cannot shut down once its time stands still."""
        for name, process in self._started.items():
            self._signal(name, signal.SIGKILL)
            process.wait()
        for name in ("px4_lock", "px4-sock"):
            with suppress(OSError):
                Path(f"/tmp/{name}-{self._instance}").unlink()
        self._console.close()
        self._scratch.cleanup()

    def _start(self, name: str, command: list[str], environment: dict[str, str]) -> None:
        prctl = ctypes.CDLL(None).prctl
        try:
            with (self._folder / f"{name}.log").open("ab") as log:
                self._started[name] = subprocess.Popen(
                    command,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                    preexec_fn=lambda: prctl(_SET_DEATH_SIGNAL, int(signal.SIGKILL)),
                )
        except OSError as error:
            self.close()
            raise TinghError(f"px4: cannot run {command[0]}: {error.strerror}") from None

    def _signal(self, name: str, number: int) -> None:
        if self._started[name].poll() is None:
            os.killpg(self._started[name].pid, number)


def _lines(text: bytes) -> list[str]:
    lines = _COLOUR.sub("", text.decode(errors="replace")).splitlines()
    return [" ".join(line.split()) for line in lines if line.strip()]


def _free_udp_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
