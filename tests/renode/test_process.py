"""The life of a real Renode process."""

import gc
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import emgrig
from emgrig import Board
from emgrig.engines.renode import process
from emgrig.engines.renode.locate import platforms_dir
from emgrig.errors import SetupError
from support.engines import needs_renode
from support.programs import build_c
from support.renode import IDLE, wait_until_gone

pytestmark = needs_renode

RUNS_FOR_EVER = """
import signal, sys, numpy
from emgrig import Board
from emgrig.engines.renode.locate import platforms_dir
from emgrig.engines.renode.process import shared_process
from emgrig.signals.pin import PinSignal
signal.signal(signal.SIGINT, signal.default_int_handler)
board = Board(sys.argv[1], engine="renode")
board.feed(PinSignal(numpy.zeros(3, numpy.int32), 1000))
board.advance("1 ms")
print(shared_process().pid, platforms_dir(), shared_process().scratch, sep="|", flush=True)
board.advance("1 h")
"""
BUSY = "volatile unsigned count; int main(void) { for (;;) count++; }"


@pytest.fixture
def own_renode(monkeypatch):
    """The boards of this test get a process that other tests do not share."""
    monkeypatch.setattr(process, "_shared", None)
    yield
    process._shared.close()


def test_boards_share_one_process_and_keep_their_own_time():
    elf = build_c(BUSY)
    with Board(elf, engine="renode") as first:
        pid = process.shared_process().pid
        first.advance("1 ms")
        count = first.read_variable("count")
        Board(elf, engine="renode")
        gc.collect()
        with Board(elf, engine="renode") as second:
            second.advance("3 ms")
            assert second.read_variable("count") == pytest.approx(3 * count, rel=0.1)
        assert first.read_variable("count") == count > 0
        assert first.run("1 ms").simulated_s == pytest.approx(0.002)
    assert process.shared_process().pid == pid


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_on_no_port():
    with Board(build_c(IDLE), engine="renode") as board:
        board.advance("1 ms")
        group = process.shared_process().pid
        table = subprocess.run(["ps", "-eo", "pid=,pgid="], capture_output=True, text=True).stdout
        members = [pid for pid, pgid in map(str.split, table.splitlines()) if int(pgid) == group]
        files = {str(fd.readlink()) for pid in members for fd in Path(f"/proc/{pid}/fd").iterdir()}
    rows = [line.split() for net in Path("/proc/net").glob("tcp*") for line in net.read_text().splitlines()]
    assert any(name.startswith("pipe:") for name in files)
    assert not files & {f"socket:[{row[9]}]" for row in rows}


@pytest.mark.parametrize(
    ("ending", "temporary"), [(signal.SIGINT, "a,b;c"), (signal.SIGKILL, "tmp")], ids=["ctrl-c", "killed"]
)
def test_an_install_on_an_odd_path_works_and_leaves_nothing_behind(tmp_path, ending, temporary):
    odd = tmp_path / """it's a "path" $x @y é"""
    shutil.copytree(Path(emgrig.__file__).parent, odd / "emgrig", ignore=shutil.ignore_patterns("platforms"))
    shutil.copytree(platforms_dir(), odd / "emgrig/platforms")
    (odd / temporary).mkdir()
    elf = shutil.copy(build_c(BUSY), odd / "my 'firmware'.elf")
    environment = os.environ | {"TMPDIR": str(odd / temporary), "PYTHONPATH": str(odd)}
    command = [sys.executable, "-c", RUNS_FOR_EVER, elf]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as python:
        try:
            pid, platforms, scratch = python.stdout.readline().strip().split("|")
            assert Path(platforms) == (odd / "emgrig/platforms").resolve()
            python.send_signal(ending)
            python.wait(10)
        finally:
            python.kill()
    wait_until_gone(int(pid))
    assert not Path(scratch).exists()


def test_a_death_and_a_hang_are_reported_and_the_next_board_starts_afresh(own_renode):
    elf = build_c(IDLE)
    with Board(elf, engine="renode") as board:
        board.advance("1 ms")
        os.killpg(process.shared_process().pid, signal.SIGKILL)
        with pytest.raises(SetupError, match=r"(?s)died by signal 9.*end of its log.*Machine paused"):
            board.advance("1 ms")
        with pytest.raises(SetupError, match="Make a new board"):
            board.advance("1 ms")

    with Board(elf, engine="renode") as board:
        board.advance("1 ms")
        renode = process.shared_process()
        pid, renode._timeout_s = renode.pid, 0.5
        os.killpg(pid, signal.SIGSTOP)
        with pytest.raises(SetupError, match=r"(?s)Renode hangs.*EMGRIG_RENODE_TIMEOUT.*Machine paused"):
            board.advance("1 ms")
    wait_until_gone(pid)
