"""Telling a misspelling of one of our names from a name that is meant for others."""

import re
from collections.abc import Collection
from difflib import get_close_matches

_ALIKE = 0.8
_LONG = 5  # letters: a shorter word is too near to many others, as `seed` is to `speed`


def meant_argument(given: str, names: Collection[str], is_alone: bool = True) -> str:
    """Return the name that was probably meant, or an empty string. `rviz2` is a name of its own.

    Unless ours `is_alone`, with no other launch file to take the name, short ones are let pass.
    """
    if given in names or given.rstrip("0123456789_") in names:
        return ""
    near = [n for n in names if (is_alone or len(n) >= _LONG) and abs(len(n) - len(given)) <= 1]
    return _most_alike(given.lower(), near, _ALIKE)


def meant_parameter(given: str, names: Collection[str]) -> str:
    """The same for a parameter, which may be `group.key`."""
    group, dot, key = given.lower().partition(".")
    if not dot:
        joined = {name.replace(".", "_"): name for name in names}
        options = [name for name in names if "." not in name]
        return joined.get(re.sub("[/-]", "_", group)) or meant_argument(given, options, False)
    groups = {name.partition(".")[0] for name in names if "." in name}
    if not (ours := _most_alike(group, groups, _ALIKE)):
        return ""
    keys = [name.partition(".")[2] for name in names if name.startswith(f"{ours}.")]
    # A key without its unit or with a part cut short is ours too, in a group that is spelt right.
    meant = _most_alike(key, keys, 0.6 if group == ours else 0.9)
    return meant and f"{ours}.{meant}"


def _most_alike(word: str, names: Collection[str], least: float) -> str:
    return next(iter(get_close_matches(word, names, 1, least)), "")
