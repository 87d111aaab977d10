"""Ctrl-C ends any run within a second of work. CPU time is measured, so a busy machine does not matter."""

import os
import signal
import subprocess
import sys
import time

import pytest

from emgrig import Board
from support.tracing import build_traced

ENDLESS = {
    "computing": "int main(void) { for (;;) traced++; }",
    "writing": "int main(void) { for (;;) REG(0x40002810) = 0; }",
    "interrupted": "void SysTick_Handler(void) {} int main(void) { TICK_EVERY(100); }",
    "resetting": "int main(void) { AIRCR = 0x05FA0004; }",
    "calling": "void spin(void) { for (;;) traced++; }",
}
ANNOUNCING = """
import time
from emgrig import Board
from emgrig_tools.cli.main import main

def announce(board, duration, advance=Board.advance):
    Board.advance = advance
    print(time.process_time(), flush=True)
    advance(board, duration)

Board.advance = announce
main()
"""


@pytest.fixture(params=["builtin", "qemu"])
def engine(request):
    return request.param


@pytest.mark.parametrize("doing", ENDLESS)
def test_whatever_the_firmware_does(engine, doing):
    """A timer's signal stands in for the key: it needs no thread, which C code could keep from running."""
    before = signal.signal(signal.SIGPROF, signal.default_int_handler)
    try:
        with Board(build_traced(ENDLESS[doing]), engine) as board, pytest.raises(KeyboardInterrupt):
            started_s = time.process_time()
            signal.setitimer(signal.ITIMER_PROF, 0.1)
            board.call("spin", limit_cycles=10**10) if doing == "calling" else board.advance("1 h")
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
    assert time.process_time() - started_s < 0.1 + 1


def test_emgrig_run(engine):
    command = [sys.executable, "-c", ANNOUNCING, "run", "gate", "--engine", engine, "--duration", "10h"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits SIG_IGN.
    ) as process:
        try:
            start_up_s, started_s = float(process.stdout.readline()), time.monotonic()
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            running_s = time.monotonic() - started_s
            before = os.times()
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    after = os.times()
    work_s = after.children_user + after.children_system - before.children_user - before.children_system
    assert work_s - start_up_s - running_s < 1
    assert process.returncode == 130
    assert "Traceback" not in errors
