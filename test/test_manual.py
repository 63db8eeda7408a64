"""The manual says what the product does: its commands run, and its quotations are true."""

import ast
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT
from terminal import TINGH

from tingh_control.supervision.failsafe_table import TABLE

DOCS = ROOT / "docs"


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["parameters", "nodes", "failsafes"])
def test_the_generated_pages_are_current(name):
    page = runpy.run_path(str(ROOT / "scripts" / f"{name[:-1]}_page.py"))["page"]()
    assert read(DOCS / "reference" / f"{name}.md") == page


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        yield (page.parent / name).resolve() if name else page, anchor


def test_links_in_the_manual_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *DOCS.rglob("*.md")]:
        for target, anchor in links_of(page):
            assert target.exists(), f"{page.name}: {target}"
            assert not anchor or anchor in anchors_of(target), f"{page.name}: {target}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = {target for target, _ in links_of(ROOT / "README.md")}
    assert set(DOCS.rglob("*.md")) - linked == set()


def steps_of(page):
    """Return each block of shell commands, with the lines that the page says it prints."""
    pattern = r"^```sh\n(.*?)^```\n(?:(?!^```).)*(?:^```text\n(.*?)^```)?"
    found = re.findall(pattern, read(page), re.MULTILINE | re.DOTALL)
    return [(commands, printed.splitlines()) for commands, printed in found]


def type_in(commands):
    """Run commands in a shell, with the Python of these tests in place of `scripts/run`."""
    functions = (
        f'tingh() {{ {shlex.join(TINGH)} "$@"; }}\n'
        f'python3() {{ {shlex.quote(sys.executable)} "$@"; }}\n'
    )
    script = functions + commands.replace("scripts/run ", "")
    return subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=False)


def follow(steps):
    for commands, printed in steps:
        done = type_in(commands)
        ends_in_a_failsafe = any("failsafe" in line for line in printed)
        assert done.returncode == (1 if ends_in_a_failsafe else 0), commands + done.stderr
        assert [line for line in printed if line not in done.stdout.splitlines()] == [], done.stdout


def test_the_tutorial_works_without_ros_up_to_its_last_step():
    steps = steps_of(DOCS / "tutorial.md")[:-1]
    assert sum(len(printed) for _, printed in steps) == 7
    follow(steps)
    assert "Cant angle over its feasible band" in read(Path("out/push/report.html"))
    assert Path("out/slide/report.html").exists()


def test_the_last_step_of_the_tutorial_flies_the_nodes():
    pytest.importorskip("tingh_control.msg")
    commands, printed = steps_of(DOCS / "tutorial.md")[-1]
    assert "--ros" in commands and printed
    follow([(commands, printed)])


def test_the_airframe_guide_can_be_rehearsed_in_simulation():
    Path("docs").symlink_to(DOCS)
    steps = steps_of(DOCS / "guides" / "airframe.md")
    follow(
        # Four flights show that the study runs. The guide's 200 would take a minute.
        (commands.replace("--runs 200", "--runs 4"), printed)
        for commands, printed in steps
        if "ros2" not in commands
    )
    for name in ("my_vehicle.png", "identified.html", "tuned.yaml"):
        assert Path(name).exists()


def quoted_messages():
    """Return what the first column of the troubleshooting tables has in quotation marks."""
    cells = re.findall(r"^\| (.*?) \|", read(DOCS / "troubleshooting.md"), re.MULTILINE)
    return [message for cell in cells for message in re.findall(r'"([^"]+)"', cell)]


def test_troubleshooting_quotes_only_messages_that_exist():
    strings = "\n".join(
        node.value
        for path in (ROOT / "tingh_control").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    parts = [part.strip(" ,") for each in quoted_messages() for part in re.split("[…:]", each)]
    assert len(parts) > 100
    assert [part for part in parts if part not in strings] == []


def test_troubleshooting_has_every_message_of_the_failsafe_table():
    """A row whose whole message comes from its monitor has no words of its own to look for."""
    openings = {row.message.partition("…")[0] for row in TABLE} - {""}
    quoted = {message.partition("…")[0] for message in quoted_messages()} - {""}
    missing = [
        opening
        for opening in openings
        if not any(opening.startswith(words) or words.startswith(opening) for words in quoted)
    ]
    assert openings and missing == []
