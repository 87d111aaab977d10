import numpy as np
import pytest

from emgrig import Board
from emgrig.run.packing import BLOCK_VALUES, Packed
from support.programs import build_c


@pytest.mark.parametrize("kind", ["i8", "u4", "i4", "u2", "u1"])
def test_packing_loses_nothing(kind):
    random = np.random.default_rng(0)
    values = random.integers(
        np.iinfo(kind).min, np.iinfo(kind).max, 2 * BLOCK_VALUES + 5, kind, endpoint=True
    )
    column = Packed(values[:0])
    for piece in np.split(values, [0, 7, BLOCK_VALUES, BLOCK_VALUES + 1]):
        column = column.extended(piece)
    assert (len(column), len(column.blocks)) == (len(values), 2)
    assert np.array_equal(column, values)


def test_a_run_longer_than_a_block_reads_like_a_short_one():
    source = """volatile int ticks; void SysTick_Handler(void) { ticks--; }
    int main(void) { *(volatile int *)0xE000E014 = 1999; *(volatile int *)0xE000E010 = 7; }"""
    with Board(build_c(source), "builtin") as board:
        board.advance("5.2 ms")
        board.watch("ticks", after="SysTick_Handler")
        run = board.run("300 s")
    stats, ticks = run.interrupts["SysTick_Handler"], run.watched["ticks"]
    assert stats.count == 600_010
    assert stats.min_cycles == stats.max_cycles
    assert np.allclose(np.diff(stats.times), 0.0005, rtol=0, atol=1e-12)
    assert np.array_equal(ticks.values, -np.arange(11, 600_011))
    assert np.array_equal(ticks.times, stats.times[10:])
