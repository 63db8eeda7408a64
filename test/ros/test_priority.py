"""Real-time priority and its guards, each in a process of its own."""

import os
import signal
import subprocess
import sys

import pytest
from terminal import PATIENCE

# A low priority, so that the nodes of the other tests are not held up.
START = """
import os, sys, threading, time
from tingh_control.ros.priority import RealTimePriority
threading.Thread(target=threading.Event().wait, daemon=True).start()
priority = RealTimePriority(2, print)
def priorities():
    return sorted(os.sched_getparam(int(n)).sched_priority for n in os.listdir("/proc/self/task"))
"""


def run(code):
    words = [sys.executable, "-c", START + code]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)


@pytest.fixture(scope="module")
def permitted():
    if run("sys.exit(not priority.ask())").returncode:
        pytest.skip("real-time priority is not permitted here")


def test_the_threads_get_their_priorities_which_no_child_inherits_and_give_them_up(permitted):
    child = "os.system('cut -d\" \" -f40 /proc/self/stat')"
    code = f"priority.ask(); print(priorities(), flush=True); {child}; priority.give_up()"
    found = run(f"{code}; time.sleep(0.1); print(priorities())")
    assert found.stdout.splitlines() == ["[1, 2, 3]", "0", "[0, 0]"]


def test_a_process_that_spins_loses_its_priority_for_a_while(permitted):
    found = run("""
import tingh_control.ros.priority as module
module._PENALTY, module._MOST_SHARE = 0.3, 0.1  # other tests' nodes may take much of its core
priority.ask()
while os.sched_getparam(0).sched_priority: pass
while not os.sched_getparam(0).sched_priority: time.sleep(0.01)
""")
    assert (found.returncode, "gives up real-time priority" in found.stdout) == (0, True)


def test_a_process_that_spins_in_c_is_ended_by_the_kernel(permitted):
    no_core = "import resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0))"
    found = run(f"{no_core}; priority.ask(); sum(range(10**15))")
    assert found.returncode == -signal.SIGXCPU


def test_a_node_that_is_refused_says_in_one_line_how_to_permit_it():
    pytest.importorskip("tingh_control.msg")
    code = f"""
import os, resource
from ros_support import rig
resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
for options in ({{}}, {{"lockstep": True}}, {{"priority": 0}}, {{"graph_nodes": "supervisor"}}):
    with rig("allocator", **options) as ros:
        os.seteuid({os.geteuid() or 65534})
        ros.loop.ask_for_priority()
        os.seteuid({os.geteuid()})
"""
    paths = os.pathsep.join([os.path.dirname(os.path.dirname(__file__)), *sys.path])
    found = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}, capture_output=True
    )
    (line,) = [line for line in found.stderr.decode().splitlines() if "WARN" in line]
    assert (found.returncode, " - rtprio 99' to /etc/security/limits.conf" in line) == (0, True)
