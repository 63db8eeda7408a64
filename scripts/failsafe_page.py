"""Write the table of docs/reference/failsafes.md: scripts/run python scripts/failsafe_page.py"""

from pathlib import Path

from tingh_control.supervision.failsafe_table import TABLE, Action, Row

_PATH = Path(__file__).resolve().parents[1] / "docs" / "reference" / "failsafes.md"
_HEADER = (
    "| When | Message | Blocks arming | On the ground | During take-off | In flight | In contact "
    "| Clears |\n| --- | --- | --- | --- | --- | --- | --- | --- |\n"
)
_ACTIONS = {
    Action.NOTHING: "",
    Action.WARN: "Warn",
    Action.HOLD: "Hold",
    Action.END_CONTACT: "End the contact",
    Action.LAND: "**Land**",
    Action.HAND_OVER: "**Hand over**",
    Action.CUT_MOTORS: "**Cut**",
}


def _line(row: Row) -> str:
    message = "It names the cause." if row.message == "…" else f'"{row.message}"'
    actions = (_ACTIONS[action] for action in row.actions)
    cells = row.condition, message, "Yes" if row.blocks_arming else "", *actions, row.clears.value
    return f"| {' | '.join(cells)} |\n"


def page() -> str:
    """Return the page, with the rows under its table's header made anew."""
    before, after = _PATH.read_text(encoding="utf-8").split(_HEADER)
    return before + _HEADER + "".join(map(_line, TABLE)) + after[after.index("\n## ") :]


if __name__ == "__main__":
    _PATH.write_text(page(), "utf-8")
