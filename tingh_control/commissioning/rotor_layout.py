"""The rotors in words and as a sketch for the terminal, to hold against the real vehicle."""

from math import asin, atan2, degrees, hypot, pi
from typing import Any

from tingh_control.model.airframe import Airframe
from tingh_control.model.vectors import UP, clamp, cross, dot, unit

_HALF_HEIGHT = 5  # lines of the sketch above and below the centre
_ASPECT = 2.4  # columns that are as wide as a line is high
_MARGIN = 8  # columns, for a label on the rim
_ARROWS = "↑↖←↙↓↘→↗"  # counter-clockwise from body x


def rotor_facts(airframe: Airframe, angle: float) -> list[dict[str, Any]]:
    """Return each rotor's place in m, axis, spin and tilts, at a cant angle in radians."""
    facts = []
    for number, rotor in enumerate(airframe.rotors, 1):
        axis, around = rotor.axis(angle), unit(cross(UP, rotor.position))
        inwards = cross(UP, around)
        facts.append(
            {
                "number": number,
                "position": list(rotor.position),
                "axis": list(axis),
                "spin": "ccw" if rotor.spin > 0.0 else "cw",
                "around_deg": degrees(asin(clamp(dot(axis, around), -1.0, 1.0))),
                "inwards_deg": degrees(atan2(dot(axis, inwards), axis[2])),
            }
        )
    return facts


def rotor_rows(facts: list[dict[str, Any]]) -> list[tuple[str, ...]]:
    """Return the facts as a table, with its heading."""
    rows: list[tuple[str, ...]] = [("Rotor", "Hub (m)", "Spin", "Axis", "Its thrust leans")]
    for rotor in facts:
        hub, axis = (
            " ".join(f"{round(part, 3) + 0.0:6.3f}" for part in rotor[key])
            for key in ("position", "axis")
        )
        leans = [
            f"{abs(rotor[key]):.0f}° {one_way if rotor[key] > 0.0 else other_way}"
            for key, one_way, other_way in (
                ("around_deg", "counter-clockwise", "clockwise"),
                ("inwards_deg", "inwards", "outwards"),
            )
            if abs(rotor[key]) >= 0.5
        ]
        rows.append((str(rotor["number"]), hub, rotor["spin"], axis, ", ".join(leans) or "nowhere"))
    return rows


def sketch(facts: list[dict[str, Any]]) -> str:
    """Return the vehicle from above: each rotor's number, its spin, and where its thrust leans."""
    reach = max(max(abs(rotor["position"][0]), abs(rotor["position"][1])) for rotor in facts)
    middle = round(_ASPECT * _HALF_HEIGHT) + _MARGIN
    grid = [[" "] * (2 * middle + 1) for _ in range(2 * _HALF_HEIGHT + 1)]

    def put(x: float, y: float, text: str) -> None:
        line = _HALF_HEIGHT - round(_HALF_HEIGHT * x / reach)
        first = middle - round(_ASPECT * _HALF_HEIGHT * y / reach) - len(text) // 2
        grid[line][first : first + len(text)] = text

    for x, y, _ in (rotor["position"] for rotor in facts):
        for share in (0.25, 0.5, 0.75):
            put(share * x, share * y, "·")
    put(0.0, 0.0, "+")
    for rotor in facts:
        (x, y, _), (forward, left, _) = rotor["position"], rotor["axis"]
        is_upright = hypot(forward, left) < 0.01
        arrow = "" if is_upright else " " + _ARROWS[round(atan2(left, forward) / (0.25 * pi)) % 8]
        put(x, y, f"{rotor['number']} {rotor['spin']}{arrow}")
    return "\n".join("".join(cells).rstrip() for cells in grid).strip("\n")
