"""Exception entry and return. ARMv6-M Architecture Reference Manual, B1.5.6 to B1.5.8."""

import struct

from emgrig.engines.qemu.cpu import Cpu
from emgrig.errors import BusError

TO_HANDLER, TO_THREAD, TO_PROCESS_STACK = 0xFFFFFFF1, 0xFFFFFFF9, 0xFFFFFFFD
EXCEPTION_MASK = 0x3F

_FRAME = struct.Struct("<8I")
_STACKED = ("r0", "r1", "r2", "r3", "r12", "lr", "pc", "xpsr")
_FLAGS, _THUMB_BIT, _REALIGNED, _SPSEL = 0xF0000000, 24, 1 << 9, 2


class Stacking:
    """QEMU changes SPSEL only in Thread mode, and notices a new mode only when APSR_NZCV is written."""

    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._before_entry = cpu.registers(*_STACKED, "sp", "control")
        self._handler = cpu.registers("sp", "control", "lr", "pc", "xpsr", "apsr_nzcv")
        self._before_return = cpu.registers("pc", "xpsr", "msp", "psp")
        self._after_return = cpu.registers(*_STACKED, "apsr_nzcv", "control", "sp")

    def enter(self, exception: int, handler: int, time_ps: int) -> None:
        """Raises BusError, changing nothing, if there is nowhere to put the frame."""
        *frame, sp, control = self._before_entry.read()
        address = (sp - _FRAME.size) & ~7
        self._cpu.follow_entry(address & 0xFFFFFFFF, frame[-2], time_ps)
        if not self._cpu.is_ram(address, _FRAME.size):
            raise BusError(f"the stack pointer 0x{sp:08X} is outside the RAM: the stack has overflowed")
        xpsr = frame[-1]
        frame[-1] |= _REALIGNED if sp & 4 else 0
        self._cpu.write(address, _FRAME.pack(*frame))
        way_back = (
            TO_HANDLER if xpsr & EXCEPTION_MASK else TO_PROCESS_STACK if control & _SPSEL else TO_THREAD
        )
        xpsr = xpsr & _FLAGS | (handler & 1) << _THUMB_BIT | exception
        self._handler.write(address, 0, way_back, handler, xpsr, xpsr)

    def leave(self, to_exception: int, time_ps: int) -> int:
        """Unstack, and give the position. Raises BusError, changing nothing, if that cannot be."""
        pc, xpsr, *stack_pointers = self._before_return.read()
        way_back = pc | xpsr >> _THUMB_BIT & 1
        if way_back not in ((TO_HANDLER,) if to_exception else (TO_THREAD, TO_PROCESS_STACK)):
            raise BusError(f"invalid exception return 0x{way_back:08X}")
        on_process_stack = way_back == TO_PROCESS_STACK
        sp = stack_pointers[on_process_stack] & ~3
        if not self._cpu.is_ram(sp, _FRAME.size):
            raise BusError(f"exception return 0x{way_back:08X} to a stack outside the RAM")
        if on_process_stack:
            self._cpu.follow_resume(sp, stack_pointers[0], time_ps)
        *registers, pc, xpsr = _FRAME.unpack(self._cpu.read(sp, _FRAME.size))
        sp += _FRAME.size + (4 if xpsr & _REALIGNED else 0)
        position: int = pc & ~1 | xpsr >> _THUMB_BIT & 1
        xpsr = xpsr & (_FLAGS | 1 << _THUMB_BIT) | to_exception
        self._after_return.write(*registers, position, xpsr, xpsr, _SPSEL * on_process_stack, sp)
        return position
