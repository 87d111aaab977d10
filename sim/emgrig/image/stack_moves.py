"""The instructions that set a stack pointer from a register. Armv6-M Architecture Reference Manual, A5.2."""

import re
from collections.abc import Iterator
from functools import lru_cache

from emgrig.image.firmware import Firmware

_SP = 13
_LOOK_BACK_BYTES = 32
_TO_SP = b"[" + re.escape(bytes(range(0x85, 0x100, 8))) + b"][\x44\x46]"
_EPILOGUE = b"\xbd\x46.[\xb0\xbc\xbd]"  # MOV SP, r7 before an ADD or a POP.
_MSR = b"[\x80-\x8e]\xf3[\x08\x09\x14]\x88"  # To MSP, PSP or CONTROL.
_WRITES = re.compile(b"(?=%b|%b)(?!%b)" % (_TO_SP, _MSR, _EPILOGUE), re.DOTALL)


def pointer_writes(address: int, code: bytes) -> Iterator[int]:
    """The address of each ADD, MOV and MSR that may lower or change the stack. Some may be data."""
    found = (address + match.start() for match in _WRITES.finditer(code.rstrip(b"\xff")))
    return (each for each in found if each % 2 == 0)


@lru_cache(maxsize=16)
def stack_switches(firmware: Firmware) -> tuple[int, ...]:
    """Each MOV SP that goes to another stack, unlike one that makes room for an array of variable length."""
    copied = [s for s in firmware.sections if s.load_address not in (None, s.address)]
    stretches = [*firmware.segments, *((s.address, firmware.read(s.address, s.size)) for s in copied)]
    return tuple(
        address
        for start, code in stretches
        for address in pointer_writes(start, code)
        if code[address - start + 1] == 0x46 and not _is_computed_from_sp(code, address - start)
    )


def _is_computed_from_sp(code: bytes, offset: int) -> bool:
    """Follows the value backwards, until it proves to be loaded or given."""
    register = code[offset] >> 3 & 15
    for earlier in range(offset - 2, max(offset - _LOOK_BACK_BYTES, 0) - 1, -2):
        bits = int.from_bytes(code[earlier : earlier + 2], "little")
        low, middle, high = bits & 7, bits >> 3 & 7, bits >> 8 & 7
        if register == _SP or (bits >> 11 == 0b10101 and high == register):  # ADD rN, SP, #n
            return True
        if bits >> 9 == 0b0001101 and low == register:  # SUBS of a size, which nothing but an array has.
            return True
        if bits < 0x2000 and low == register:  # Shifts, ADDS, SUBS
            register = middle
        elif bits >> 8 in (0x44, 0x46) and bits >> 4 & 8 | low == register:  # ADD, MOV
            source = bits >> 3 & 15
            register = source if bits >> 8 == 0x46 or source == _SP else register
        elif _loads(bits, register) or bits >> 8 == 0xBD or bits & 0xFF80 == 0x4700:  # Or a return.
            return False
    return register == _SP


def _loads(bits: int, register: int) -> bool:
    if bits >> 11 in (0b01001, 0b10011):  # LDR of a literal, or from the stack
        return bits >> 8 & 7 == register
    if bits >> 11 == 0b11001 or bits >> 9 == 0b1011110:  # LDM, POP
        return bool((bits & 0xFF) >> register & 1)
    if bits & 0xF0FE == 0x8008:  # The second half of an MRS of MSP or PSP
        return bits >> 8 & 15 == register
    return (bits >> 11 == 0b01101 or bits >> 9 == 0b0101100) and bits & 7 == register
