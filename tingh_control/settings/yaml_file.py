"""Reading YAML as people save it, into dotted keys that remember their line.

Scalars stay text here. Their declaration gives them a type, which is how `5e-3` and `50` are
both numbers and `010` is never octal.
"""

import codecs
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from tingh_control.settings.errors import TinghError

MAX_BYTES = 256 * 1024
MAX_VALUES = 50_000
MAX_DEPTH = 12

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Entry(NamedTuple):
    """A value not yet validated, and where it was written."""

    value: Any
    origin: str


Entries = dict[str, Entry]


def read_entries(path: Path) -> Entries:
    """Read a file that holds a mapping."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise TinghError(f"{path}: cannot read it: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise TinghError(f"{path}: larger than the limit of {MAX_BYTES // 1024} KiB")
    name = str(path)
    root = _compose(_decode(data, path), name)
    if not isinstance(root, yaml.MappingNode):
        raise TinghError(f"{name}: expected 'key: value' lines; start from a shipped file")
    walker = _Walker(name)
    walker.flatten(root, "", 0)
    return walker.entries


def entries_of(tree: Mapping[str, Any], name: str) -> Entries:
    """Read a dict as if it were a file. It may hold arrays, and a key with None is left out."""
    try:
        text = json.dumps(tree, default=as_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise TinghError(f"{name}: expected nested dicts and lists of values ({error})") from None
    if len(text) > MAX_BYTES:
        raise TinghError(f"{name}: larger than the limit of {MAX_BYTES // 1024} KiB as JSON")
    root, walker = _compose(text, name), _Walker(name)
    assert isinstance(root, yaml.MappingNode)
    walker.flatten(root, "", 0)
    return {k: Entry(value, name) for k, (value, _) in walker.entries.items() if value is not None}


def as_plain(value: Any) -> Any:
    """Return what JSON can hold of a value that a script has given, such as an array."""
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def parse_assignments(texts: list[str]) -> Entries:
    """Parse the KEY=VALUE words of a command line."""
    entries = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise TinghError(f"set {text!r}: expected KEY=VALUE, such as selector.margin=3")
        root = _compose(value, f"set {key}")
        entries[key.strip()] = Entry(_Walker("set").value(root, key, 0) if root else "", "set")
    return entries


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page does no harm where only comments use it.
        text = data.decode(encoding, errors="replace")
        for number, line in enumerate(text.splitlines(), 1):
            if "\ufffd" in re.split(r"(?:^|\s)#", line)[0]:
                raise TinghError(
                    f"{path}:{number}: not {error.encoding} text; save the file as UTF-8"
                ) from None
        return text


def _compose(text: str, name: str) -> yaml.Node | None:
    lines = re.split(r"\r\n|\r|\n", text)
    for number, line in enumerate(lines, 1):
        if re.match(r" *[\t\xa0]\s*[^\s#]", line):
            raise TinghError(f"{name}:{number}: indented with a tab or no-break space; use spaces")
    # PyYAML refuses a tab even after a colon or at the end of a line, where YAML allows it.
    # A no-break space there comes from a word processor or a web page.
    text = "\n".join(re.sub(r"\t|(?<=[:,])\xa0", " ", line.rstrip()) for line in lines)
    try:
        depth = 0
        for event in yaml.parse(text, Loader=yaml.SafeLoader):
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > MAX_DEPTH:
                raise TinghError(f"{name}: nested deeper than the limit of {MAX_DEPTH}")
        root: yaml.Node | None = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line_number = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(part for part in (error.context, error.problem) if part)
        raise TinghError(f"{name}:{line_number}: not valid YAML: {cause}") from None
    except yaml.YAMLError:
        raise TinghError(f"{name}: holds control characters; save it as plain text") from None
    return root


class _Walker:
    """Turns YAML nodes into entries, with a limit on what aliases may expand to."""

    def __init__(self, name: str) -> None:
        self.entries: Entries = {}
        self._name = name
        self._seen: dict[str, str] = {}
        self._count = 0

    def flatten(self, node: yaml.MappingNode, prefix: str, depth: int) -> None:
        for key_node, child in node.value:
            origin = self._visit(key_node, depth)
            if not isinstance(key_node, yaml.ScalarNode):
                raise TinghError(f"{origin}: a key must be a plain name")
            key = prefix + key_node.value
            if key in self._seen:
                raise TinghError(
                    f"{origin}: duplicate key {key_node.value!r}, first at {self._seen[key]}; "
                    "keep one"
                )
            self._seen[key] = origin
            if isinstance(child, yaml.MappingNode):
                self.flatten(child, key + ".", depth + 1)
            else:
                self.entries[key] = Entry(self.value(child, key_node.value, depth), origin)

    def value(self, node: yaml.Node, key: str, depth: int) -> Any:
        origin = self._visit(node, depth)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.MappingNode):
            raise TinghError(f"{origin}: {key}: expected a value or a list, not 'key: value'")
        pairs = [p for p in zip(node.value, node.value[1:]) if isinstance(p[0], yaml.ScalarNode)]
        tight = [
            (a, b)
            for a, b in pairs
            if b.start_mark.index - a.end_mark.index == 1
            and re.fullmatch(r"[-+]?\d+ \d+([eE][-+]?\d+)?", f"{a.value} {b.value}")
        ]
        if tight and any(b.start_mark.index - a.end_mark.index > 1 for a, b in pairs):
            a, b = tight[0]
            raise TinghError(
                f"{origin}: {key}: '{a.value},{b.value}' looks like a decimal comma; write "
                f"{a.value}.{b.value}, or put a space after every comma"
            )
        return [self.value(child, key, depth + 1) for child in node.value]

    def _visit(self, node: yaml.Node, depth: int) -> str:
        origin = f"{self._name}:{node.start_mark.line + 1}"
        self._count += 1
        if self._count > MAX_VALUES or depth > MAX_DEPTH:
            raise TinghError(
                f"{origin}: past the limit of {MAX_VALUES} values or {MAX_DEPTH} levels"
            )
        return origin
