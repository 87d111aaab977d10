"""The cause of a HardFault in words. QEMU gives only its kind."""

from collections.abc import Sequence

from emgrig.engines.qemu.cpu import Cpu, Stop

_SP, _PC = 13, 15


def describe(stop: Stop, cpu: Cpu, registers: Sequence[int]) -> str:
    pc = registers[_PC]
    if stop is Stop.NO_THUMB:
        return f"jump to 0x{pc:08X} without the Thumb bit: a null or damaged function pointer or vector"
    if stop is Stop.NO_CODE:
        return f"jump to 0x{pc:08X}, where no code can run"
    if stop is Stop.BREAKPOINT:
        return "BKPT with no debugger attached"
    encoding = int.from_bytes(cpu.read(pc, 2), "little")
    if stop is Stop.UNALIGNED:
        return _describe_unaligned(encoding, registers)
    return f"undefined instruction 0x{encoding:04X}"


def _describe_unaligned(encoding: int, registers: Sequence[int]) -> str:
    form, loads = encoding >> 12, bool(encoding & 0x800)
    base = registers[encoding >> 3 & 7]
    if form == 0x5:
        operation = encoding >> 9 & 7
        size, loads = 2 if operation & 1 else 4, operation >= 3
        address = base + registers[encoding >> 6 & 7]
    elif form in (0x6, 0x8):
        size = 4 if form == 0x6 else 2
        address = base + size * (encoding >> 6 & 31)
    else:
        size, address = 4, registers[encoding >> 8 & 7 if form == 0xC else _SP]
    return f"unaligned {size}-byte {'read of' if loads else 'write to'} 0x{address & 0xFFFFFFFF:08X}"
