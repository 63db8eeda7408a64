"""Compile the numeric modules with mypyc, into one library in the package or in a given folder."""

import ast
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
COMPILED = runpy.run_path(str(ROOT / "tingh_control" / "_compiled.py"))
NOT_SOURCES = shutil.ignore_patterns("__pycache__", "*.so", ".*")
MYPY_VERSION = "2.5.0"  # the only one whose C we have compared with Python, flight by flight
JOBS = min(os.cpu_count() or 1, 8)

# The C must not depend on which other packages happen to be installed.
MYPY = """
[mypy]
no_site_packages = True
ignore_missing_imports = True
follow_imports = silent
cache_dir = /dev/null
[mypy-tingh_control.api]
follow_imports = skip
"""
# Fused multiplications would round otherwise than Python does.
FLAGS = ["-ffp-contract=off", "-fwrapv", "-fPIC", "-fvisibility=hidden", "-DNDEBUG", "-w"]
FLAGS += ["-O1", "-fno-plt"]  # -O2 takes longer than it ever gives back
CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]+")
RECORD = re.compile(r"class (Record|\w+\(Record\)):")
# mypyc 2.5 wrongly negates its test of whether a constant tuple of floats has been set.
WRONG_TEST = re.compile(r"(\.f0) != -113\.0 && PyErr_Occurred\(\)")


def tool(name: str) -> list[str]:
    """Return the command of the compiler or the linker. The variable CC names another."""
    own, wanted = (shlex.split(sysconfig.get_config_var(key) or "cc") for key in ("CC", name))
    chosen = shlex.split(os.environ.get("CC", "")) or (own if shutil.which(own[0]) else ["cc"])
    return chosen + wanted[len(own) :]


def run(name: str, *words: str | Path) -> None:
    """Run the compiler or the linker, which says for itself what is wrong."""
    if subprocess.run([*tool(name), *FLAGS, *words]).returncode:
        sys.exit(f"{tool(name)[0]} failed")


def why_not() -> str:
    """Return what this machine lacks, or an empty string."""
    if not find_spec("mypyc") or version("mypy") != MYPY_VERSION:
        return f"it takes this very version of mypy: python3 -m pip install mypy=={MYPY_VERSION}"
    if not shutil.which(tool("CC")[0]):
        return "there is no C compiler (apt install gcc)"
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        return "Python's headers are missing (apt install python3-dev)"
    return ""


def with_hints(source: str) -> str:
    """Return a module with what only mypyc needs to be told, so that the source is spared it.

    - Each constant, a name in capitals, is declared `Final`. It is then a C value, and is not
      looked up in a dictionary at each use.
    - Each `Record` is declared free of cycles, so that it is quick to make and to free.

    Every line keeps its number, so that a traceback leads to the right place in the source.
    """
    lines = source.split("\n")
    docstring, *statements = ast.parse(source).body
    lines[(docstring.end_lineno or 1) - 1] += "; from typing import TYPE_CHECKING, Final"
    for statement in statements:
        first, end = statement.lineno - 1, statement.end_lineno or statement.lineno
        if constants := constants_of(statement):
            lines[first:end] = [""] * (end - first)
            lines[first] = "; ".join(f"{name}: Final = {text}" for name, text in constants)
        elif RECORD.match(lines[first]):  # the two lines above a class are blank
            lines[first - 2] = "if TYPE_CHECKING: from mypy_extensions import mypyc_attr"
            lines[first - 1] = "@mypyc_attr(acyclic=True, free_list_len=1)"
    return "\n".join(lines)


def constants_of(statement: ast.stmt) -> list[tuple[str, str]]:
    """Return the names and the expressions, if a statement does nothing but define constants."""
    if not isinstance(statement, ast.Assign) or len(statement.targets) > 1:
        return []
    target, value = statement.targets[0], statement.value
    pairs = [(ast.unparse(target), ast.unparse(value))]
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        pairs = list(zip(map(ast.unparse, target.elts), map(ast.unparse, value.elts)))
    is_constant = all(CONSTANT.fullmatch(name) and "TypeVar" not in text for name, text in pairs)
    return pairs if is_constant else []


def translate(work: Path) -> tuple[list[Path], list[str]]:
    """Write the C. Return its files, and the folders of its headers."""
    from mypyc.build import mypycify

    modules = COMPILED["sources"]()
    if len({path.stem for path in modules.values()}) < len(modules):
        sys.exit("two compiled modules have one name, by which Python would look for both")
    paths = [str(path.relative_to(ROOT)) for path in modules.values()]
    copy = work / "sources"
    shutil.copytree(COMPILED["PACKAGE"], copy / "tingh_control", ignore=NOT_SOURCES)
    for path in paths:
        (copy / path).write_text(with_hints((ROOT / path).read_text("utf-8")), "utf-8")
    os.chdir(copy)
    (work / "mypy.ini").write_text(MYPY, encoding="utf-8")
    library, *entries = mypycify(
        [f"--config-file={work}/mypy.ini", *paths],
        group_name=COMPILED["GROUP"],
        target_dir=str(work),
        multi_file=True,
    )
    # mypyc would build one more library for each module's entry point. Here they join the rest.
    shims = (
        Path(entry.sources[0]).read_text("utf-8").partition("// distutils")[0] for entry in entries
    )
    (work / "entries.c").write_text("".join(shims), "utf-8")
    # Reading the headers takes as long as compiling a small module, so modules share a few files.
    parts = [path for path in map(Path, library.sources) if path.name.startswith("__native_ting")]
    parts.sort(key=lambda path: path.stat().st_size)
    units = [work / f"unit{n}.c" for n in range(2 * JOBS)]
    for n, unit in enumerate(units):
        text = "".join(part.read_text("utf-8") for part in parts[n :: len(units)])
        unit.write_text(WRONG_TEST.sub(r"\1 != -113.0", text), "utf-8")
    rest = [path for path in map(Path, library.sources) if path not in parts]
    return [*units, *rest, work / "entries.c"], library.include_dirs


def build(work: Path) -> Path:
    """Return the library."""
    if cause := why_not():
        sys.exit(f"tingh_control is not compiled, and will run several times slower; {cause}")
    files, folders = translate(work)
    folders += [str(work / "tingh_control"), sysconfig.get_path("include")]
    headers = [f"-I{folder}" for folder in folders]

    def compile_one(file: Path) -> str:
        run("CC", *headers, "-c", file, "-o", f"{file}.o")
        return f"{file}.o"

    with ThreadPoolExecutor(JOBS) as pool:
        objects = list(pool.map(compile_one, files))
    run("LDSHARED", *objects, "-o", work / "library")
    return work / "library"


def main(folder: Path) -> None:
    """Leave the library that fits in a folder, and no other."""
    name = COMPILED["library_name"]()
    if not (folder / name).is_file():
        with TemporaryDirectory() as work:
            library = COMPILED["PACKAGE"] / name
            if not library.is_file():
                library = build(Path(work))
                os.chdir(ROOT)
            if name != COMPILED["library_name"]():
                sys.exit("a source was edited meanwhile")
            Path(shutil.copy(library, folder / f".{name}")).replace(folder / name)
    for old in COMPILED["libraries"](folder):
        if old.name != name:
            old.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else COMPILED["PACKAGE"])
