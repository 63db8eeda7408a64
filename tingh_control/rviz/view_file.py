"""The RViz file that a launch opens. It is the user's own copy, so a saved view is kept."""

from hashlib import sha256
from pathlib import Path

from tingh_control.settings.files import write_atomically
from tingh_control.settings.resources import share_directory
from tingh_control.signals.codecs import body_frame


def view_file(folder: Path, namespace: str) -> Path:
    """Return the copy for a namespace. One that nobody has changed follows the shipped file."""
    space = namespace.strip("/")
    path = folder / ".".join(filter(None, ("tingh", *space.split("/"), "rviz")))
    shipped = (share_directory() / "config" / "rviz" / "tingh.rviz").read_text(encoding="utf-8")
    # Topics are relative, but frames carry the namespace.
    framed = shipped.replace("base_link", body_frame(space))
    text = framed.replace('TF Prefix: ""', f'TF Prefix: "{space}"').encode()
    if not path.exists() or _is_unchanged(path.read_bytes()):
        write_atomically(path, _seal(text) + b"\n" + text)
    return path


def _seal(text: bytes) -> bytes:
    digest = sha256(text).hexdigest()[:16]
    return f"# tingh_control renews this copy until it is changed or saved: {digest}".encode()


def _is_unchanged(content: bytes) -> bool:
    first_line, _, text = content.partition(b"\n")
    return first_line == _seal(text)
