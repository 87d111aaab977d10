"""Finding Renode, and programs that only pose as it."""

import re
import tempfile
from pathlib import Path

import pytest

from emgrig import Board
from emgrig.engines.renode.locate import find_renode, platforms_dir
from emgrig.engines.renode.process import RenodeProcess
from emgrig.errors import SetupError
from support.programs import build_c
from support.renode import IDLE, wait_until_gone


def program(folder, script=""):
    folder.mkdir(exist_ok=True)
    path = folder / "renode"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(autouse=True)
def nothing_is_fetched(tmp_path, monkeypatch):
    monkeypatch.setattr("emgrig.engines.renode.locate.fetched_renode", lambda: tmp_path / "not-fetched")


def test_the_variable_comes_before_the_path(tmp_path, monkeypatch):
    on_path, named = program(tmp_path / "bin"), program(tmp_path / "it's here")
    monkeypatch.setenv("PATH", str(on_path.parent))
    monkeypatch.delenv("RENODE", raising=False)
    assert find_renode() == on_path
    for value in (named, named.parent):
        monkeypatch.setenv("RENODE", str(value))
        assert find_renode() == named
    monkeypatch.setenv("RENODE", str(tmp_path / "mistyped"))
    assert find_renode() is None


@pytest.mark.parametrize(("variable", "cause"), [("", "was not found"), ("/no/such", "RENODE is '/no/such'")])
def test_asking_for_a_missing_renode_is_an_error(tmp_path, monkeypatch, variable, cause):
    elf = build_c(IDLE)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RENODE", variable)
    with pytest.raises(SetupError, match=f"{cause}.*emgrig fetch renode.*github.com/renode/renode/releases"):
        Board(elf, engine="renode")


def test_an_early_death_shows_the_end_of_the_log(tmp_path):
    script = "seq 100; echo 'libicu is missing' >&2; seq -f '   at Frame%g' 50; exit 3"
    with pytest.raises(SetupError, match=r"(?s)died with status 3.*    100\n    libicu is missing$") as error:
        RenodeProcess(program(tmp_path, script))
    assert "    50\n" not in str(error.value)


def test_an_old_renode_is_named_as_such(tmp_path):
    script = "echo 'Renode, version 1.15.3.22387 (e6e79aad)'; echo 'Errors during compilation'"
    with pytest.raises(SetupError, match=r"(?s)Renode 1\.15\.3, which is too old.*1\.16\.1.*Errors during"):
        RenodeProcess(program(tmp_path, script))


def test_a_hang_at_the_start_leaves_no_process_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setenv("EMGRIG_RENODE_TIMEOUT", "1 s")
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with pytest.raises(SetupError, match="Renode hangs") as error:
        RenodeProcess(program(tmp_path, 'sleep 60 & echo "child $!"; wait'))
    wait_until_gone(int(re.search(r"child (\d+)", str(error.value))[1]))
    assert not list(scratch.iterdir())


def test_a_file_that_is_no_program(tmp_path):
    path = program(tmp_path)
    path.write_bytes(b"\0\1\2")
    with pytest.raises(SetupError, match="Cannot start"):
        RenodeProcess(path)


def test_every_model_is_compiled():
    folder = platforms_dir()
    named = {
        script.parent / name
        for script in folder.rglob("*.resc")
        for name in re.findall(r"\$ORIGIN/(\S+\.cs)", script.read_text())
    }
    assert named == set(map(Path, folder.rglob("*.cs")))


@pytest.mark.parametrize(
    ("complaint", "starts"), [("no field, method or property ServeRig", 2), ("no libicu", 1)]
)
def test_a_start_is_repeated_once_if_renode_misses_our_command(tmp_path, monkeypatch, complaint, starts):
    elf = build_c(IDLE)
    monkeypatch.setenv("RENODE", str(program(tmp_path, f"echo >> '{tmp_path}/starts'; echo {complaint}")))
    with pytest.raises(SetupError, match=complaint):
        Board(elf, engine="renode")
    assert (tmp_path / "starts").read_text() == "\n" * starts
