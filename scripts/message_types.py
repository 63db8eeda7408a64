"""Write config/messages/types.json, the definitions that a bag embeds. Run it after any change to
the types of our topics."""

import json
from pathlib import Path

from tingh_control.bags.typestore import typestore
from tingh_control.signals.topics import CODECS


def content() -> str:
    """Return the file's text."""
    names = {codec.type_name for codec in CODECS.values()} | {"diagnostic_msgs/msg/DiagnosticArray"}
    types = {
        name: {
            "hash": typestore().hash_rihs01(name),
            "definition": typestore().generate_msgdef(name, ros_version=2)[0],
        }
        for name in sorted(names)
    }
    return json.dumps(types, indent=1) + "\n"


if __name__ == "__main__":
    path = Path(__file__).resolve().parents[1] / "config" / "messages" / "types.json"
    path.write_text(content(), encoding="utf-8")
