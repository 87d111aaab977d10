"""The System Control Space. ARMv6-M Architecture Reference Manual, B3.2 to B3.4."""

from collections.abc import Callable, Sequence
from functools import partial

from emgrig.engines.qemu.nvic import EXCEPTIONS, NMI, PEND_SV, SVC, SYSTICK, Nvic
from emgrig.engines.qemu.systick import SysTick
from emgrig.errors import BusError, ChipError
from emgrig.image.vectors import FIRST_IRQ_EXCEPTION

SLEEP_ON_EXIT, SLEEP_DEEP, SEV_ON_PEND = 1 << 1, 1 << 2, 1 << 4
PRIVATE_BUS = range(0xE0000000, 0xE0100000)

_SYST_CVR = 0xE000E018
_CPUID = 0x410CC601
_PRIORITY_BITS = 0xC0
_RESET_KEY, _SYSRESETREQ = 0x05FA, 1 << 2
_ICSR_SET = {NMI: 31, PEND_SV: 28, SYSTICK: 26}
_ICSR_CLEAR = {PEND_SV: 27, SYSTICK: 25}

_Register = tuple[Callable[[], int], Callable[[int], None]]


def _constant(value: int) -> _Register:
    return lambda: value, lambda _: None


def _exceptions(lines: int) -> int:
    return lines << FIRST_IRQ_EXCEPTION & (1 << EXCEPTIONS) - 1


class SystemControl:
    def __init__(self, nvic: Nvic, systick: SysTick, request_reset: Callable[[], None]) -> None:
        self._nvic = nvic
        self._request_reset = request_reset
        self.vector_table = 0
        self.sleep_control = 0
        self._registers: dict[int, _Register] = {
            0xE000E008: _constant(0),  # ACTLR
            0xE000E010: (systick.read_control, systick.write_control),
            0xE000E014: (lambda: systick.reload, systick.write_reload),
            _SYST_CVR: (systick.read_value, systick.clear_value),
            0xE000E01C: _constant(0xC0000000),  # SYST_CALIB: no reference clock
            0xE000E100: (self._enabled_lines, self._enable),
            0xE000E180: (self._enabled_lines, self._disable),
            0xE000E200: (self._pending_lines, lambda lines: nvic.pend(_exceptions(lines))),
            0xE000E280: (self._pending_lines, lambda lines: nvic.unpend(_exceptions(lines))),
            0xE000ED00: _constant(_CPUID),
            0xE000ED04: (self._read_icsr, self._write_icsr),
            0xE000ED08: (lambda: self.vector_table, self._write_vtor),
            0xE000ED0C: (lambda: 0xFA050000, self._write_aircr),
            0xE000ED10: (lambda: self.sleep_control, self._write_scr),
            0xE000ED14: _constant(0x208),  # CCR: STKALIGN and UNALIGN_TRP
            0xE000ED1C: self._priorities((0, 0, 0, SVC)),
            0xE000ED20: self._priorities((0, 0, PEND_SV, SYSTICK)),
            0xE000ED24: (lambda: (nvic.pending >> SVC & 1) << 15, lambda _: None),  # SHCSR
            0xE000ED90: _constant(0),  # MPU_TYPE: there is none
            0xE000EDF0: _constant(0),  # DHCSR: no debugger
        }
        for line in range(0, 32, 4):
            first = FIRST_IRQ_EXCEPTION + line
            self._registers[0xE000E400 + line] = self._priorities(range(first, first + 4))

    def reader(self, address: int, size: int) -> tuple[Callable[[], int], bool]:
        """As `Chip.reader`. Reading clears COUNTFLAG, but a closed loop cannot see it set twice."""
        return self._register(address, size)[0], address != _SYST_CVR

    def writer(self, address: int, size: int) -> Callable[[int], None]:
        return self._register(address, size)[1]

    def _register(self, address: int, size: int) -> _Register:
        if size != 4:
            raise BusError(f"{size}-byte access to the core register 0x{address:08X}, which takes words only")
        if address not in self._registers:
            raise ChipError(
                f"The core register at 0x{address:08X} is reserved on a Cortex-M0+, or not modelled"
            )
        return self._registers[address]

    def _enabled_lines(self) -> int:
        return self._nvic.enabled >> FIRST_IRQ_EXCEPTION

    def _pending_lines(self) -> int:
        return self._nvic.pending >> FIRST_IRQ_EXCEPTION

    def _enable(self, lines: int) -> None:
        self._nvic.enabled |= _exceptions(lines)
        self._nvic.update()

    def _disable(self, lines: int) -> None:
        self._nvic.enabled &= ~_exceptions(lines)
        self._nvic.update()

    def _priorities(self, exceptions: Sequence[int]) -> _Register:
        shifts = {number: 8 * index for index, number in enumerate(exceptions) if 0 < number < EXCEPTIONS}
        return partial(self._read_priorities, shifts), partial(self._write_priorities, shifts)

    def _read_priorities(self, shifts: dict[int, int]) -> int:
        return sum(self._nvic.priorities[number] << shift for number, shift in shifts.items())

    def _write_priorities(self, shifts: dict[int, int], value: int) -> None:
        for number, shift in shifts.items():
            self._nvic.priorities[number] = value >> shift & _PRIORITY_BITS
        self._nvic.update()

    def _read_icsr(self) -> int:
        nvic = self._nvic
        value = sum(1 << bit for number, bit in _ICSR_SET.items() if nvic.pending >> number & 1)
        value |= bool(self._pending_lines()) << 22 | nvic.first_pending << 12
        return value | (nvic.active[-1] if nvic.active else 0)

    def _write_icsr(self, value: int) -> None:
        self._nvic.unpend(sum(1 << number for number, bit in _ICSR_CLEAR.items() if value >> bit & 1))
        self._nvic.pend(sum(1 << number for number, bit in _ICSR_SET.items() if value >> bit & 1))

    def _write_vtor(self, value: int) -> None:
        self.vector_table = value & ~0x7F

    def _write_aircr(self, value: int) -> None:
        if value >> 16 == _RESET_KEY and value & _SYSRESETREQ:
            self._request_reset()

    def _write_scr(self, value: int) -> None:
        self.sleep_control = value & (SLEEP_ON_EXIT | SLEEP_DEEP | SEV_ON_PEND)
        self._nvic.newly_pending = False
