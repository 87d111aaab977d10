"""An interpreting core and a translating one, given the same and expected to agree."""

import struct

import pytest

from emgrig.core._native import Core, Timeline
from support.noise import everything_about, profile_of
from support.thumb import RAM, RAM_BYTES
from support.twin_cpus import PC, THUMB, XPSR, EmptyBus

CODE, TABLE, FLASH_BYTES = 0x1000, 0x200, 0x4000


def new_core(flash_bytes=FLASH_BYTES, multiply_cycles=1, cache_lines=8):
    core = Core(Timeline(), (flash_bytes, 0, RAM_BYTES, 0), (multiply_cycles, 15, 10, 11, 0, cache_lines))
    core.connect(EmptyBus())
    core.set_clock(48_000_000)
    core.set_flash_timing(2, 0, True)
    return core


needs_translator = pytest.mark.skipif(not new_core().start_translating(), reason="this host only interprets")


class Twins:
    """Calls each method on an interpreting core and on a translating one."""

    def __init__(self, after_visits=0, **options):
        self.cores = self.interpreting, self.translating = new_core(**options), new_core(**options)
        self.translating.start_translating(after_visits)

    def __getattr__(self, name):
        def on_both(*arguments):
            first, second = (getattr(core, name)(*arguments) for core in self.cores)
            assert first == second, name
            return first

        return on_both

    def load(self, address, halfwords):
        self.write(address, struct.pack(f"<{len(halfwords)}H", *halfwords))

    def start(self, pc, registers=(), flags=0):
        for core in self.cores:
            core.reset()
            for index, value in enumerate(registers):
                core.set_register(index, value)
            core.set_register(PC, pc)
            core.set_register(XPSR, flags << 28 | THUMB)

    def run_for(self, cycles):
        stop = self.run((self.interpreting.clock_cycles + cycles) * 10**12 // 48_000_000)
        expected, found = (everything_about(core, [(RAM, RAM_BYTES)]) for core in self.cores)
        assert found == expected
        return stop

    def assert_profiles_alike(self):
        assert profile_of(self.translating) == profile_of(self.interpreting)

    @property
    def translated_share(self):
        return self.translating.translated_instructions / self.translating.instructions
