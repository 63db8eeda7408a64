import subprocess
import sys

import pytest
from terminal import PATIENCE

START = "import ctypes; from tingh_control.ros.deadline import exit_within; print('done', end='');"
STUCK = "ctypes.PyDLL(None).sleep(86400)"  # which keeps the interpreter's lock


def run(script):
    words = sys.executable, "-c", START + script
    result = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, check=False)
    return result.returncode, result.stdout, result.stderr


@pytest.mark.parametrize("code", [0, 2])
def test_a_process_that_is_stuck_in_c_ends_with_its_code_and_its_output(code):
    assert run(f"exit_within(1, {code}); {STUCK}") == (code, "done", "")


def test_the_deadline_keeps_no_process_waiting():
    assert run("exit_within(86400, 5)") == (0, "done", "")
