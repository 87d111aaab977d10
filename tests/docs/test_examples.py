"""The manual's examples run, page by page and in order, in a folder with the files that they mention.

A block in sh, python or robotframework is an example, unless `<!-- not run: why -->` stands before it.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from emgrig import Recording, read_recording
from emgrig.signals.write import write_recording
from emgrig_tools.gate.app import APP

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run: [^\n]+ -->\n)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
ROBOT_HEADER = "*** Settings ***\nLibrary    emgrig.keywords.EmgRig\n\n*** Test Cases ***\n"


def blocks(page, *languages):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(language, code) for skipped, language, code in found if language in languages and not skipped]


@pytest.fixture
def folder(tmp_path):
    emg = replace(read_recording("bursts").channel().between(0, 6), name="EMG")
    write_recording(tmp_path / "forearm.edf", emg)
    write_recording(
        tmp_path / "arm.edf", Recording((replace(emg, name="extensor"), replace(emg, name="flexor")))
    )
    for name in "gate.elf", "app.elf":
        shutil.copy(APP.build({}), tmp_path / name)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


def command_for(language, code, folder):
    if language == "sh":
        return ["sh", "-ec", code]
    if language == "robotframework":
        (folder / "example.robot").write_text(code if code.startswith("***") else ROBOT_HEADER + code)
        return ["robot", "--console", "dotted", "example.robot"]
    (folder / "example.py").write_text(code)
    return ["pytest", "-q", "example.py"] if "\ndef test_" in code else ["python", "example.py"]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh", "python", "robotframework")],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, folder):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for _, limits in blocks(page, "toml"):
        (folder / "limits.toml").write_text(limits)
    if page.name == "own-firmware.md":
        subprocess.run(["make", "-sC", "examples/rectifier"], cwd=folder, check=True)
    for language, code in blocks(page, "sh", "python", "robotframework"):
        command = command_for(language, code, folder)
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, f"{code}\n{result.stdout[-2000:]}\n{result.stderr[-2000:]}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    assert {page.name for page in PAGES[1:]} == set(
        re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8"))
    )


def test_the_keyword_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "keyword_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run `make docs`."
