import subprocess
import sys

import numpy as np
import pytest

from emgrig import Board, NotMeasuredError, read_recording
from support.tracing import build_traced, trace_of

POLLING_AND_INTERRUPTED = """
    volatile uint32_t ticks;
    void SysTick_Handler(void) { note(SYST_CVR); ticks++; }
    int main(void) {
        TICK_EVERY(9973);
        for (;;) {
            for (uint32_t seen = ticks; ticks == seen;) {}
            note(SYST_CVR);
            (void)SYST_CSR;
            while (!(SYST_CSR >> 16)) {}
            note(SYST_CVR);
        }
    }"""


def gate_run(engine, duration="1 s", by="conversion"):
    with Board("gate", engine) as board:
        board.feed(read_recording("fatigue").channel().labelled("contraction")[0], by=by)
        board.watch("envelope")
        return board.run(duration)


def test_gate_does_what_it_does_on_builtin():
    ours, qemu = gate_run("builtin"), gate_run("qemu")
    count = 1990
    assert ours.dac.codes[:count].max() > 500
    assert np.array_equal(qemu.dac.codes[:count], ours.dac.codes[:count])
    assert np.array_equal(qemu.watched["envelope"].values[:count], ours.watched["envelope"].values[:count])
    assert abs(qemu.dac.times[:count] - ours.dac.times[:count]).max() < 1 / 2000
    assert qemu.uart == ours.uart


def test_equal_inputs_give_equal_times():
    first, second = (gate_run("qemu", "200 ms", by="time") for _ in range(2))
    assert np.array_equal(first.dac.times, second.dac.times)
    assert np.array_equal(first.adc.results, second.adc.results)


def test_skipping_idle_loops_and_cutting_up_the_run_change_nothing():
    """Slices of 10 us are too short for a loop to be found, so those really run every turn."""
    traces = []
    for slices in 1, 7, 5000:
        with Board(build_traced(POLLING_AND_INTERRUPTED), "qemu") as board:
            for _ in range(slices):
                board.advance(0.05 / slices)
            traces.append(trace_of(board))
    assert len(traces[0]) > 30
    assert traces[0] == traces[1] == traces[2]


def test_cycle_questions_are_refused():
    run = gate_run("qemu", "10 ms")
    with Board("gate", "qemu") as board:
        call = board.call("debounce_step", 1)
    handler = run.interrupts["TC0_Handler"]
    for question in (
        lambda: run.cycles,
        lambda: run.functions,
        lambda: handler.max_cycles,
        lambda: call.cycles,
    ):
        with pytest.raises(NotMeasuredError, match="qemu engine checks behaviour only"):
            question()


def test_without_unicorn_the_install_command_is_named():
    program = "import sys; sys.modules['unicorn'] = None; from emgrig_tools.cli.main import main; main()"
    arguments = ["run", build_traced(""), "--engine", "qemu"]
    result = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert result.returncode == 2
    assert "pip install -e '.[qemu]'" in result.stderr
