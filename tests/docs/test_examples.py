"""The manual's examples run, page by page and in order, in a folder with the files that they mention.

A block in sh, python or robotframework is an example, unless `<!-- not run: why -->` stands before it.
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from emgrig import Recording, read_recording
from emgrig.signals import write_recording
from support.pages import PAGES, ROOT, blocks, page_id
from support.robot_runs import run_robot

ROBOT_HEADER = "*** Settings ***\nLibrary    emgrig.keywords.EmgRig\n\n*** Test Cases ***\n"


@pytest.fixture
def folder(tmp_path):
    emg = replace(read_recording("bursts").channel().between(0, 6), name="EMG")
    write_recording(
        tmp_path / "arm.edf", Recording((replace(emg, name="extensor"), replace(emg, name="flexor")))
    )
    [(_, labels)] = blocks(ROOT / "docs/guide/own-recordings.md", "csv")
    (tmp_path / "arm.labels.csv").write_text(labels)
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("*.elf"))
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
    ids=page_id,
)
def test_the_examples_run(page, folder):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for _, limits in blocks(page, "toml"):
        (folder / "limits.toml").write_text(limits)
    for language, code in blocks(page, "sh", "python", "robotframework"):
        command = command_for(language, code, folder)
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, f"{code}\n{result.stdout[-2000:]}\n{result.stderr[-2000:]}"


def test_the_readme_shows_the_true_failure_of_its_test(tmp_path):
    [(_, suite)], [(_, shown)] = blocks(PAGES[0], "robotframework"), blocks(PAGES[0], "text")
    (tmp_path / "tap.robot").write_text(suite.replace("n_slope=1", "n_slope=0"))
    [(name, result)] = run_robot(tmp_path / "tap.robot", tmp_path).items()
    assert shown == f"{name:70}| {result.status} |\n{result.message}\n"
    assert result.failed


def test_the_guide_is_read_in_a_quarter_of_an_hour():
    guide = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name == "guide")
    assert 0 < len(re.findall(r"\S*\w\S*", guide)) <= 15 * 200
