import json
import os

import pytest

# Before anything can call rclpy.init(): DDS stays on loopback.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"


@pytest.fixture(autouse=True)
def _work_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tingh(capsys):
    """Run the command. Returns the exit code, and the JSON or else the text on stderr."""
    from tingh_control.cli.main import main

    def run(*words):
        capsys.readouterr()
        code = main([*map(str, words), "--json"])
        out, err = capsys.readouterr()
        return code, json.loads(out) if out else err

    return run


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """The --out folder of a short direct flight, with a push and sensor faults."""
    pytest.importorskip("rosbags")
    from support import SHORT_PUSH

    from tingh_control.cli.main import main

    folder = tmp_path_factory.mktemp("recorded")
    faults = "faults: {mocap_gap: [[1.5, 0.15]], mocap_nan: [[2, 0.05]], force_gap: [[2.5, 0.3]]}"
    (folder / "flight.yaml").write_text(SHORT_PUSH + faults)
    assert main(["sim", str(folder / "flight.yaml"), "--out", str(folder / "out")]) == 0
    return folder / "out"
