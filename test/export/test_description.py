"""The URDF and the SDF, read back with SciPy's rotations and by the formats' own tools."""

import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from geometries import random_airframe, star_rotors
from scipy.spatial.transform import Rotation
from support import ROOT, TEMPLATE, settings_for

from tingh_control.export.elements import roll_pitch_yaw
from tingh_control.export.robot import joint_positions
from tingh_control.export.sdf import sdf
from tingh_control.export.urdf import urdf
from tingh_control.model.airframe import Airframe

SHIPPED = [*sorted(path.stem for path in ROOT.glob("config/vehicles/*.yaml")), TEMPLATE]
MOUNTED = {
    "force_sensor__position": (0.2, 0.03, -0.05),
    "force_sensor__rpy_deg": (10, 90, -40),
    "imu__rpy_deg": (180, 0, 45),
    "mocap__marker_position": (0, 0.1, 0.08),
    "tool__tip": (0.1, 0.7, -0.2),
}


@pytest.fixture(params=[*SHIPPED, "mounted", *range(4)], ids=lambda name: Path(str(name)).stem)
def settings(request):
    if isinstance(request.param, int):
        return random_airframe(request.param)
    return (
        settings_for("lab", **MOUNTED)
        if request.param == "mounted"
        else settings_for(request.param)
    )


def numbers(text):
    return np.array(text.split(), float)


def transform(xyz=(0, 0, 0), rpy=(0, 0, 0), turn=None):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (turn or Rotation.from_euler("xyz", rpy)).as_matrix(), xyz
    return matrix


class Model:
    """Either format, as a tree. Every joint named tilt_N is at one angle."""

    def __init__(self, text, angle=0.0):
        root = ElementTree.fromstring(text)
        self.is_urdf = root.tag == "robot"
        self.root = root if self.is_urdf else root.find("model")
        self.frames = {"base_link": np.eye(4)}
        self.links = {link.get("name"): link for link in self.root.findall("link")}
        for joint in self.root.findall("joint"):
            parent, child = (self.value(joint, end, "link") for end in ("parent", "child"))
            pose = self.pose(joint if self.is_urdf else self.links[child])
            if joint.get("name").startswith("tilt") and joint.get("type") == "revolute":
                axis = self.value(joint, "axis" if self.is_urdf else "axis/xyz", "xyz")
                pose = pose @ transform(turn=Rotation.from_rotvec(angle * numbers(axis)))
            self.frames[child] = self.frames[parent] @ pose
        for frame in self.root.findall("frame"):
            self.frames[frame.get("name")] = self.frames[frame.get("attached_to")] @ self.pose(
                frame
            )

    def value(self, element, tag, attribute):
        return element.find(tag).get(attribute) if self.is_urdf else element.findtext(tag)

    def pose(self, element):
        if self.is_urdf:
            return transform(*(numbers(element.find("origin").get(key)) for key in ("xyz", "rpy")))
        return transform(*numbers(element.findtext("pose")).reshape(2, 3))

    def bodies(self, *names):
        """Yield each link's mass, centre, and inertia about that, in the body frame."""
        for name in names or self.links:
            if (inertial := self.links[name].find("inertial")) is not None:
                entries = inertial.find("inertia")
                read = entries.get if self.is_urdf else entries.findtext
                own = [[float(read("i" + "".join(sorted(a + b)))) for a in "xyz"] for b in "xyz"]
                pose = self.frames[name] @ self.pose(inertial)
                mass = float(self.value(inertial, "mass", "value"))
                yield mass, pose[:3, 3], pose[:3, :3] @ own @ pose[:3, :3].T

    def totals(self, *names):
        bodies = list(self.bodies(*names))
        mass = sum(m for m, _, _ in bodies)
        inertia = sum(own + m * (c @ c * np.eye(3) - np.outer(c, c)) for m, c, own in bodies)
        return mass, sum(m * c for m, c, _ in bodies) / mass, inertia


def angles_of(settings):
    return np.radians(np.linspace(settings.servo.min_deg, settings.servo.max_deg, 7))


@pytest.mark.parametrize("write", [urdf, sdf])
def test_the_rotors_give_the_allocation_matrix_at_any_cant(settings, write):
    frame, text = settings.airframe, write(settings)
    spins = [rotor.spin for rotor in Airframe(frame).rotors]
    thrust, drag_arm = frame.thrust_coefficient, frame.torque_coefficient / frame.thrust_coefficient
    for angle in angles_of(settings):
        model, columns = Model(text, angle), []
        plugins = [p for p in model.root.findall("plugin") if p.findtext("motorConstant")]
        for number in range(1, 7):
            if plugins:  # Gazebo is told the coefficients too, for speeds in rad/s
                plugin = plugins[number - 1]
                assert plugin.findtext("linkName") == f"propeller_{number}"
                assert int(plugin.findtext("actuator_number")) == number - 1
                thrust = float(plugin.findtext("motorConstant")) * (2 * np.pi) ** 2
                drag_arm = float(plugin.findtext("momentConstant"))
                spins[number - 1] = {"ccw": 1, "cw": -1}[plugin.findtext("turningDirection")]
            axis, hub = model.frames[f"propeller_{number}"][:3, 2:].T
            moment = np.cross(hub, axis) - spins[number - 1] * drag_arm * axis
            columns.append(thrust * np.concatenate([axis, moment]))
        expected = Airframe(frame).allocation_matrix(angle)
        np.testing.assert_allclose(np.transpose(columns), expected, atol=1e-12)


@pytest.mark.parametrize("vehicle", ["paper", "dihedral"])
def test_the_rotor_frames_are_those_that_the_manual_defines(vehicle):
    settings = settings_for(vehicle)
    for angle in angles_of(settings):
        frames = Model(urdf(settings), angle).frames
        for number, (hub, axis, _) in enumerate(star_rotors(settings.airframe, angle), 1):
            np.testing.assert_allclose(frames[f"rotor_{number}"][:3, 2:].T, [axis, hub], atol=1e-9)


@pytest.mark.parametrize("write", [urdf, sdf])
def test_the_links_add_up_to_the_file_and_each_could_be_a_real_body(settings, write):
    frame, text = settings.airframe, write(settings)
    for angle in angles_of(settings):
        mass, centre, inertia = Model(text, angle).totals()
        assert (mass, *centre) == pytest.approx((frame.mass, 0, 0, 0), abs=1e-9)
        # Only the propellers' own inertia turns with the cant.
        tolerance = 1e-9 if angle == 0 or settings.servo.is_fixed else 3 * frame.rotor_inertia
        np.testing.assert_allclose(inertia, np.diag(frame.inertia), atol=tolerance)
    for mass, _, inertia in Model(text).bodies():
        least, middle, most = np.linalg.eigvalsh(inertia)
        assert mass > 0 and least > 0 and least + middle > most


def test_an_inertia_that_no_body_has_is_changed_by_no_more_than_its_excess():
    settings = settings_for(airframe__inertia=(0.12, 0.12, 0.25), airframe__rotor_height=0.05)
    model = Model(sdf(settings))
    np.testing.assert_allclose(model.totals()[2], np.diag((0.125, 0.125, 0.25)), atol=2e-4)
    for _, _, inertia in model.bodies():
        assert 2 * np.linalg.eigvalsh(inertia).max() < np.trace(inertia)


@pytest.mark.parametrize("write", [urdf, sdf])
def test_the_tool_and_the_sensors_are_where_the_file_mounts_them(write):
    model = Model(write(settings_for("lab", **MOUNTED)))
    frames = model.frames
    sensor = transform((0.2, 0.03, -0.05), np.radians((10, 90, -40)))
    np.testing.assert_allclose(frames["force_sensor"], sensor, atol=1e-9)
    np.testing.assert_allclose(frames["imu_link"], transform(rpy=(np.pi, 0, np.pi / 4)), atol=1e-9)
    np.testing.assert_allclose(frames["mocap_markers"], transform((0, 0.1, 0.08)), atol=1e-9)
    assert frames["tool_tip"][:3, 3] == pytest.approx(MOUNTED["tool__tip"])
    mass, centre, _ = model.totals("force_sensor", "tool_tip")
    assert (mass, *centre) == pytest.approx((0.15, 0.36, 0, 0))


@pytest.mark.parametrize(("vehicle", "legs"), [("lab", 0.2), ("fixed_tilt", 0.42)])
def test_it_stands_on_its_feet_and_touches_with_its_tip(vehicle, legs):
    settings = settings_for(vehicle)
    model, balls = Model(urdf(settings)), {}
    for name, link in model.links.items():
        for shape in link.findall("collision"):
            if (ball := shape.find("geometry/sphere")) is not None:
                centre = (model.frames[name] @ model.pose(shape))[:3, 3]
                balls[shape.get("name")] = centre, float(ball.get("radius"))
    soles = [centre[2] - radius for name, (centre, radius) in balls.items() if "foot" in name]
    assert soles == pytest.approx([-legs] * 3)
    centre, radius = balls["tool_tip_tip"]
    assert np.add(centre, (radius, 0, 0)) == pytest.approx(settings.tool.tip)


def test_the_joint_states_name_every_joint_that_moves(settings):
    joints = ElementTree.fromstring(urdf(settings)).findall("joint")
    moving = {joint.get("name") for joint in joints if joint.get("type") != "fixed"}
    assert moving == set(joint_positions(settings, 0.1))
    assert len(moving) == (6 if settings.servo.is_fixed else 12)


def test_angles_are_exact_at_and_near_a_pitch_of_ninety_degrees():
    near = [Rotation.from_euler("xyz", (0.3, np.pi / 2 - off, -1.1)) for off in (0, 1e-9, 1e-6)]
    for turn in (*near, *Rotation.random(50, random_state=1)):
        back = Rotation.from_euler("xyz", roll_pitch_yaw(tuple(turn.as_quat().tolist())))
        assert (back * turn.inv()).magnitude() < 1e-12


@pytest.mark.parametrize("vehicle", SHIPPED, ids=lambda name: Path(name).stem)
def test_check_urdf_accepts_every_shipped_vehicle(tingh, vehicle):
    if not shutil.which("check_urdf") and not os.environ.get("CI"):
        pytest.skip("check_urdf comes with urdfdom; on Debian and Ubuntu, scripts/test fetches it")
    assert tingh("export", "urdf", "--vehicle", vehicle, "--out", "v.urdf")[0] == 0
    checked = subprocess.run(["check_urdf", "v.urdf"], capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "root Link: base_link has 10 child(ren)" in checked.stdout


@pytest.mark.skipif(not shutil.which("gz"), reason="Gazebo is not installed")
@pytest.mark.parametrize("vehicle", SHIPPED, ids=lambda name: Path(name).stem)
def test_gazebo_accepts_every_shipped_vehicle(tingh, vehicle):
    assert tingh("export", "sdf", "--vehicle", vehicle, "--out", "v.sdf")[0] == 0
    checked = subprocess.run(["gz", "sdf", "--check", "v.sdf"], capture_output=True, text=True)
    assert (checked.stdout.strip(), checked.stderr) == ("Valid.", "")


def test_an_export_overwrites_nothing(tingh):
    Path("v.urdf").write_text("mine")
    code, message = tingh("export", "urdf", "--out", "v.urdf")
    assert (code, Path("v.urdf").read_text()) == (2, "mine")
    assert "v.urdf: it exists already" in message
