"""The pip package: `tingh` without ROS. colcon builds from CMakeLists.txt instead."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, find_packages, setup
from setuptools.command.build_py import build_py

MANIFEST = ElementTree.parse(Path(__file__).with_name("package.xml"))
# settings/resources.py finds these folders under tingh_control/share.
SHARED = [
    "msg",
    "config/vehicles",
    "config/profiles",
    "config/scenarios",
    "config/luts",
    "config/messages",
    "config/rviz",
]
DATA = {"tingh_control.share." + folder.replace("/", "."): folder for folder in SHARED}
COMPILES = os.environ.get("TINGH_PLAIN", "0") in ("", "0")


class BuildAndCompile(build_py):
    """Adds the compiled library. Where that cannot be built, the package runs as plain Python."""

    def run(self) -> None:
        super().run()
        top = "." if getattr(self, "editable_mode", False) else self.build_lib
        command = [sys.executable, "scripts/compile.py", Path(top, "tingh_control")]
        if COMPILES and subprocess.run(command).returncode:
            self.warn("the numeric modules are not compiled, and will run as plain Python")


class ForThisPlatform(Distribution):
    """The wheel's name must say for which Python the library is."""

    def has_ext_modules(self) -> bool:
        return COMPILES


setup(
    cmdclass={"build_py": BuildAndCompile},
    distclass=ForThisPlatform,
    name="tingh_control",
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=[*find_packages(include=["tingh_control*"]), *DATA],
    package_dir=DATA,
    package_data={
        "tingh_control": ["py.typed"],
        **{name: ["*.yaml", "*.json", "*.msg", "*.rviz"] for name in DATA},
    },
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "PyYAML>=5.4",
        "transforms3d>=0.3.1",
        "rosbags>=0.11,<0.12",
        "matplotlib>=3.5",
        "tqdm>=4.57",
        "joblib>=0.17",
    ],
    extras_require={
        "mujoco": ["mujoco>=3.1"],
        "bench": ["casadi>=3.6", "rotorpy>=3.0"],
        "dask": ["dask[distributed]"],
        "px4": ["pymavlink>=2.4.37", "pyulog>=1.0"],
    },
    entry_points={"console_scripts": ["tingh = tingh_control.cli.main:main"]},
)
