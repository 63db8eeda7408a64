"""Gazebo's worlds: writing our own, and checking a user's."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from tingh_control.export.elements import document, leaves, node
from tingh_control.export.robot import NAME, Pose, Solid
from tingh_control.export.sdf import LONGEST_STEP, SDF_VERSION, STEP, solid_elements, system
from tingh_control.model.airframe import FALLING
from tingh_control.model.wall_shape import WallShape
from tingh_control.settings.errors import TinghError
from tingh_control.settings.scenario import Wall

MAX_BYTES = 32 * 2**20
"""Of a world file. Meshes are files of their own, so real worlds are far smaller."""
_DEFAULT_SYSTEMS = ("Physics", "UserCommands", "SceneBroadcaster")  # of a world that names none
_FLOOR_FRICTION = 0.8
_NO_CONTENT = re.compile(r"(?s)<\?.*?(?:\?>|\Z)|<!--.*?(?:-->|\Z)")  # declarations and comments


class World(NamedTuple):
    """What the launch must know of a world."""

    name: str
    systems: frozenset[str]
    has_vehicle: bool
    """Whether it holds a model with our name, such as an export that was given a camera."""


OUR_WORLD = World("tingh_lab", frozenset(_DEFAULT_SYSTEMS), False)


def our_world(wall: Wall | None) -> str:
    """Return a world with a floor at z = 0, and a scenario's wall."""
    floor = Solid("floor", "box", (100.0, 100.0, 1.0), (0.8, 0.8, 0.8, 1.0), Pose((0.0, 0.0, -0.5)))
    sun = leaves(cast_shadows="true", diffuse=(0.9, 0.9, 0.9, 1.0), direction=(0.4, 0.2, -0.9))
    world = node(
        "world",
        node("physics", *leaves(max_step_size=STEP, real_time_factor=1.0), type="ignored"),
        *leaves(gravity=FALLING),
        *map(system, _DEFAULT_SYSTEMS),
        node("light", *sun, name="sun", type="directional"),
        _fixture(floor, _FLOOR_FRICTION),
        name=OUR_WORLD.name,
    )
    if wall:
        for number, (size, centre, attitude) in enumerate(WallShape(wall).slabs()):
            name = f"wall_{number}" if number else "wall"
            panel = Solid(name, "box", size, (0.75, 0.6, 0.45, 1.0), Pose(centre, attitude))
            world.append(_fixture(panel, wall.friction))
    return document(node("sdf", world, version=SDF_VERSION))


def _fixture(solid: Solid, friction: float) -> Element:
    link = node("link", *solid_elements(solid, friction), name="link")
    return node("model", *leaves(static="true"), link, name=solid.name)


def read_world(path: Path) -> World:
    """Read a world, and refuse one in which the vehicle could not fly. The file is left alone."""
    world = _parsed(path).find("world")
    if world is None or not world.get("name"):
        raise TinghError(f"{path}: it has no <world name=…>; give a world's SDF, not a model's")
    try:
        step = float(world.findtext("physics/max_step_size") or STEP)
    except ValueError:
        step = 0.0
    if not 0.0 < step <= LONGEST_STEP:
        raise TinghError(
            f"{path}: max_step_size: it must be a number of seconds, up to {LONGEST_STEP:g}, "
            "for the motors and the contacts to be stable"
        )
    named = {plugin.get("name", "").rpartition("::")[2] for plugin in world.findall("plugin")}
    models = [model.get("name") for model in world.findall("model")]
    models += [(part.findtext("name") or "").strip() for part in world.findall("include")]
    found = World(world.attrib["name"], frozenset(named or _DEFAULT_SYSTEMS), NAME in models)
    for name in ("Physics",) if found.has_vehicle else ("Physics", "UserCommands"):
        if name not in found.systems:
            line = ElementTree.tostring(system(name), "unicode")
            raise TinghError(f"{path}: the world lacks Gazebo's system {name}; add {line}")
    return found


def _parsed(path: Path) -> Element:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise TinghError(f"{path}: cannot read the world: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise TinghError(f"{path}: a world may have {MAX_BYTES // 2**20} MiB at most")
    if b"\0" in content:
        raise TinghError(f"{path}: Gazebo reads only UTF-8; save the world so")
    if b"<!ENTITY" in content:  # they could also swell without bound
        raise TinghError(f"{path}: Gazebo expands no XML entities; write their values out")
    # Gazebo is laxer than ElementTree: it takes a prefix such as gz: without its declaration, as
    # expat does by itself, and "--" within a comment, and space before the first line.
    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    text = content.decode("utf-8-sig", "replace")
    try:
        parser.Parse(_NO_CONTENT.sub(lambda found: "\n" * found[0].count("\n"), text), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise TinghError(f"{path}:{error.lineno}: it is not XML: {cause}") from None
    return builder.close()
