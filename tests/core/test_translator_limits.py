"""Translated code when the code changes, a debugger steps in, or something runs out."""

import pytest

from support.thumb import BKPT, RAM, bl
from support.translating import CODE, FLASH_BYTES, TABLE, Twins, needs_translator

pytestmark = needs_translator
SUBS_R0_1, BNE_BACK = 0x3801, 0xD100


@pytest.fixture
def summing():
    """A hot loop that adds a literal and 1 to r1, r0 times."""
    twins = Twins()
    twins.load(CODE, [0x4A02, 0x1889, 0x3101, SUBS_R0_1, BNE_BACK | 0xFA, BKPT, 10, 0])

    def total():
        twins.start(CODE, [100, 0])
        assert twins.run_for(10_000) == "fault"
        return twins.translating.registers()[1]

    assert total() == 1100
    assert twins.translated_share > 0.9
    return twins, total


@pytest.mark.parametrize(
    ("offset", "halfword", "expected"), [(4, 0x3105, 1500), (12, 20, 2100), (14, 1, 6_554_700)]
)
def test_a_write_to_code_or_to_a_literal_takes_effect(summing, offset, halfword, expected):
    twins, total = summing
    twins.load(CODE + offset, [halfword])
    assert total() == expected


def test_a_store_that_replaces_a_load_from_flash_still_faults():
    twins = Twins()
    for op, cause in (0x6801, "BKPT"), (0x6001, "nothing answers"):
        twins.load(CODE, [op, BKPT])
        for address in RAM, RAM, TABLE, TABLE:
            twins.start(CODE, [address, 5])
            twins.run_for(100)
        assert twins.translating.fault[0].startswith(cause)


def test_breakpoints_and_watchpoints_stop_hot_code(summing):
    twins, total = summing
    twins.set_breakpoints([CODE + 4])
    twins.start(CODE, [100, 0])
    assert twins.run_for(10_000) == "breakpoint"
    twins.set_breakpoints([])
    total()
    twins.set_watchpoints([(CODE + 12, 4, True, False)])
    twins.start(CODE, [100, 0])
    assert twins.run_for(10_000) == "watchpoint"


def test_a_deadline_falls_after_the_same_instruction(summing):
    twins, _ = summing
    twins.start(CODE, [10**6, 0])
    assert {twins.run_for(cycles) for cycles in range(1, 300)} == {"time"}


def test_running_off_the_end_of_the_flash():
    twins = Twins()
    for ending in [0x3101, 0x3101], [0x3101, 0xE010], [*bl(0)]:
        twins.load(FLASH_BYTES - 8, [0x3101, 0x3101, *ending])
        for _ in range(3):
            twins.start(FLASH_BYTES - 8)
            assert twins.run_for(1000) == "fault"
    assert twins.translated_share > 0


@pytest.mark.parametrize(("flash_bytes", "profiles"), [(0x90000, True), (0x140000, False)])
def test_more_code_than_there_is_room_for(flash_bytes, profiles):
    """With a profile its counters run out first, and without one the code memory."""
    twins = Twins(flash_bytes=flash_bytes)
    twins.load(CODE, [0x7801] * ((flash_bytes - 2 * CODE) // 2) + [BKPT])  # ldrb r1, [r0]
    if profiles:
        twins.start_profile([(0, 0, 0)], [])
    for _ in range(3):
        twins.start(CODE, [RAM])
        assert twins.run_for(10**7) == "fault"
    twins.assert_profiles_alike()
    assert twins.translated_share > 0.3


def test_a_call_with_more_cycles_and_stalls_than_fit_32_bits():
    """An outer function calls a middle one, most of which is an inlined loop."""
    twins, laps, miss_cycles = Twins(), 18_000_000, 255
    twins.load(CODE, [*bl(12), 0xBF00, BKPT, 0, 0, 0, 0, 0xBF00, 0xBF00, SUBS_R0_1, BNE_BACK | 0xFD, 0x4770])
    middle, loop = CODE + 16, CODE + 20
    scopes = [(0, 0, 0), (1, CODE, 1), (2, middle, 2), (2, loop, 3)]
    twins.start_profile(scopes, [(CODE, middle, 1), (middle, loop + 6, 2), (loop, loop + 4, 3)])
    twins.set_flash_timing(miss_cycles, 0, False)
    twins.start(CODE, [laps])
    assert twins.run_for(1 << 32) == "time"
    assert sum(node[3] for node in twins.translating.profile()[2]) == twins.translating.clock_cycles
    assert twins.run_for(1 << 32) == "fault"
    twins.assert_profiles_alike()
    bins, slowest, nodes, _, _ = twins.translating.profile()
    inclusive = {name: cycles for name, figure, cycles, _ in bins if figure == 0}
    loop_cycles = laps * (miss_cycles + 3) - 1
    assert inclusive == {3: loop_cycles, 2: loop_cycles + 2 * miss_cycles + 4}
    assert {name: stalls for name, stalls, _ in slowest} == {
        3: laps * miss_cycles,
        2: (laps + 2) * miss_cycles,
    }
    assert sum(node[3] for node in nodes) == twins.translating.clock_cycles
