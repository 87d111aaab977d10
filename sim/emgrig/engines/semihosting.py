"""What a debugger does at BKPT 0xAB: a console and the exit. Arm's semihosting specification, 2.0.

The firmware never reaches the host's files, commands or real time.
"""

import struct
from collections.abc import Callable

from emgrig.image.firmware import Firmware
from emgrig.units import PS_PER_S

OPEN, CLOSE, WRITEC, WRITE0, WRITE, READ, READC, ISERROR, ISTTY, SEEK = range(0x01, 0x0B)
FLEN, CLOCK, TIME, ERRNO, GET_CMDLINE, HEAPINFO, EXIT, EXIT_EXTENDED = (
    0x0C,
    0x10,
    0x11,
    0x13,
    0x15,
    0x16,
    0x18,
    0x20,
)
CALL = 0xBEAB
APPLICATION_EXIT = 0x20026
CONSOLE, FEATURES_FILE = 1, 2
HANDLES = {b":tt": CONSOLE, b":semihosting-features": FEATURES_FILE}
FEATURES = b"SHFB\x03"  # an exit has a status, and there is a stderr
FAILED, NO_SUCH_FILE = 0xFFFF_FFFF, 2
LONGEST_TEXT_BYTES = 1 << 18
BAD_POINTER = "Semihosting was given a bad pointer"
NEEDS_DEBUGGER = (
    "The firmware uses semihosting, which on a board with no debugger is a HardFault. Keep it to test images."
)


def can_call_debugger(firmware: Firmware) -> bool:
    """Whether a function has the call in it. A constant among its code may look like one."""
    code = (firmware.read(function.address, function.size & ~1) for function in firmware.functions)
    return any(CALL in memoryview(each).cast("H") for each in code if each)


class Semihosting:
    """`read` and `write` raise LookupError outside the memories."""

    def __init__(self, read: Callable[[int, int], bytes], write: Callable[[int, bytes], None]) -> None:
        self._read, self._write = read, write
        self._features_read = 0
        self.console = bytearray()
        self.is_used = False
        self.exit_status: int | None = None

    def serve(self, operation: int, argument: int, now_ps: int) -> int:
        """Returns r0."""
        self.is_used = True
        if operation in (EXIT, EXIT_EXTENDED):
            reason, status = (argument, 0) if operation == EXIT else self._words(argument, "Ii")
            self.exit_status = status if reason == APPLICATION_EXIT else 1
        elif operation == WRITEC:
            self.console += self._read(argument, 1)
        elif operation == WRITE0:
            for address in range(argument, argument + LONGEST_TEXT_BYTES):
                if (byte := self._read(address, 1)) == b"\0":
                    break
                self.console += byte
        elif operation in (OPEN, WRITE, READ, SEEK, FLEN, ISTTY):
            return self._use_file(operation, argument)
        elif operation == ISERROR:
            return int(self._words(argument, "i")[0] < 0)
        elif operation == HEAPINFO:  # Zeros leave the heap and the stack where the linker put them.
            self._write(self._words(argument, "I")[0], bytes(16))
        elif operation == GET_CMDLINE:
            self._write(self._words(argument, "I")[0], b"\0")
            self._write(argument + 4, bytes(4))
        else:
            answers = {
                CLOSE: 0,
                CLOCK: 100 * now_ps // PS_PER_S,
                TIME: now_ps // PS_PER_S,
                ERRNO: NO_SUCH_FILE,
            }
            return answers.get(operation, FAILED)
        return 0

    def _words(self, address: int, layout: str) -> tuple[int, ...]:
        return struct.unpack(f"<{layout}", self._read(address, 4 * len(layout)))

    def _use_file(self, operation: int, argument: int) -> int:
        handle, place, size = (
            *self._words(argument, "I" * {FLEN: 1, ISTTY: 1, SEEK: 2}.get(operation, 3)),
            0,
            0,
        )[:3]
        if operation == OPEN:
            self._features_read = 0
            return HANDLES.get(self._read(handle, size), FAILED)
        if operation == WRITE and handle == CONSOLE:
            self.console += self._read(place, size)
            return 0
        if operation == READ and handle == FEATURES_FILE:
            data = FEATURES[self._features_read :][:size]
            self._write(place, data)
            self._features_read += len(data)
            return size - len(data)
        if operation == SEEK:
            self._features_read = place
            return 0
        return {ISTTY: int(handle == CONSOLE), FLEN: len(FEATURES) * (handle == FEATURES_FILE)}.get(
            operation, size
        )
