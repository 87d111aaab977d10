"""The manual's examples run, page by page and in order, in a folder with the files that they mention.

A block in sh, python or robotframework is an example, unless `<!-- not run: why -->` stands before it.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from emgrig import Recording, read_recording
from emgrig.signals.write import write_recording
from emgrig_tools.gate.app import APP
from support.pages import PAGES, ROOT, blocks, page_id

ROBOT_HEADER = "*** Settings ***\nLibrary    emgrig.keywords.EmgRig\n\n*** Test Cases ***\n"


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
    ids=page_id,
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
