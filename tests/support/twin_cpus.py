"""QEMU's CPU and both of our interpreters, plain and profiling, with the same code and the same data."""

from random import Random

import pytest

from emgrig.core._native import Core, Timeline
from emgrig.engines.qemu.cpu import CORE_REGISTERS, Cpu
from emgrig.errors import BusError
from support.thumb import RAM, RAM_BYTES

MEMORY_BYTES = 0x80000
PLACES = {"flash": 0x1000, "ram": RAM + RAM_BYTES}
NAMES = (*CORE_REGISTERS, "xpsr", "msp", "psp", "primask", "control")
SP, LR, PC, XPSR, MSP, PSP, PRIMASK, CONTROL = range(13, 21)
THUMB = 1 << 24
FOREVER_PS = 1 << 60


class EmptyBus:
    def reader(self, address, *_):
        raise BusError(f"nothing answers at 0x{address:08X}")

    writer = reader


def our_core(profiling, code_start=0, code_bytes=0):
    core = Core(Timeline(), (MEMORY_BYTES, 0, MEMORY_BYTES, 0), (1, 15, 10, 11, 0, 8))
    core.connect(EmptyBus())
    core.set_clock(48_000_000)
    core.set_flash_timing(2, 0, True)
    if profiling:  # Many small functions, so that the interpreter often leaves its fast path.
        starts = range(code_start, code_start + code_bytes, 64)
        scopes = [(0, 0, 0), *((0, start, index) for index, start in enumerate(starts, 1))]
        core.start_profile(scopes, [(start, start + 64, index) for index, start in enumerate(starts, 1)])
    return core


def as_text(state):
    return {name: f"{value:08X}" for name, value in zip(NAMES, state, strict=True)}


class TwinCpus:
    def __init__(self, code_start, code):
        pytest.importorskip("unicorn")
        bus = EmptyBus()
        self.qemu = Cpu([(0, MEMORY_BYTES, False), (RAM, MEMORY_BYTES, True)], bus.reader, bus.writer)
        self.ours = [our_core(profiling, code_start, len(code)) for profiling in (False, True)]
        self._state = self.qemu.registers(*NAMES)
        self._start = self.qemu.registers("control", "psp", "primask", *CORE_REGISTERS[:15], "xpsr")
        self.write(code_start, code)
        self.write(RAM, Random(0).randbytes(RAM_BYTES))

    def write(self, address, data):
        for cpu in self.qemu, *self.ours:
            cpu.write(address, data)

    def start(self, pc, registers, flags, primask=0, psp=0):
        """In Thread mode on the main stack. `flags` are N, Z, C and V."""
        xpsr = flags << 28 | THUMB
        self._start.write(0, psp, primask, *registers, xpsr)
        for core in self.ours:
            set_register = core.set_register
            set_register(CONTROL, 0)
            for index, value in enumerate((*registers, pc, xpsr, registers[SP], psp, primask)):
                set_register(index, value)

    def qemu_state(self):
        """Without two things that QEMU keeps and ARMv6-M has not: the low bits of SP, and the Q flag."""
        state = self._state.read()
        state[SP] &= ~3
        state[MSP] &= ~3
        state[PSP] &= ~3
        state[XPSR] &= ~(1 << 27)
        return tuple(state)

    def assert_alike(self, what, data_bytes=RAM_BYTES):
        state, data = self.qemu_state(), self.qemu.read(RAM, data_bytes)
        for core in self.ours:
            if core.registers() != state:
                assert as_text(core.registers()) == as_text(state), what()
            assert core.read(RAM, data_bytes) == data, what()

    def step(self, pc, registers, flags, primask=0, psp=0):
        """One instruction, which a BKPT must follow, on all three."""

        def what():
            code = self.qemu.read(pc, 4).hex(" ")
            return f"bytes {code} with {list(map(hex, registers))}, NZCV {flags:04b}"

        self.start(pc, registers, flags, primask, psp)
        self.qemu.run(pc | 1, 1)
        for core in self.ours:
            assert core.run(FOREVER_PS, True) == "stepped", what()
        self.assert_alike(what)

    def faults_of_ours(self, pc, registers):
        """The causes that both give for an instruction that must fault and change nothing."""
        for core in self.ours:
            core.reset()
        self.start(pc, registers, 0)
        causes = set()
        for core in self.ours:
            before = core.registers(), core.read(RAM, RAM_BYTES)
            assert core.run(FOREVER_PS, True) == "fault", core.read(pc, 4).hex(" ", -2)
            assert (core.registers(), core.read(RAM, RAM_BYTES)) == before
            causes.add(core.fault[0])
        return causes
