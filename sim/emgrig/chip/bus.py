"""From an address to the function that reads or writes it."""

from collections.abc import Callable
from functools import lru_cache, partial

from emgrig.chip.bus_parts import BusParts
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.shortcuts import NOW_PS, Fields, UsualCase
from emgrig.errors import BusError, ChipError
from emgrig.rules.pins import NOT_IN_PACKAGE
from emgrig.rules.registers import BUS_CLOCK_OFF, WRITE_WHILE_SYNCHRONISING

Reader = Callable[[], int]
Writer = Callable[[int], object]

IOBUS = range(0x6000_0000, 0x6000_0200)
NOT_MODELLED = {
    "MTB": range(0x4100_6000, 0x4100_8000),
    "PTC": range(0x4300_1400, 0x4300_1800),
}
ONLY_IN_J_PARTS = {
    "TC2": range(0x4200_2800, 0x4200_2C00),
    "TC3": range(0x4200_2C00, 0x4200_3000),
}
PORT_GROUP_B, PORT_GROUP_C = range(0x4000_2880, 0x4000_2900), range(0x4000_2900, 0x4000_2980)
NOT_WRITE_PROTECTED = ("INTFLAG", "STATUS", "DATA", "INDATA", "CLEAR")


class Bus:
    def __init__(self, chip: BusParts) -> None:
        self.chip = chip
        self.remembered_reader = lru_cache(self.reader)
        self.remembered_writer = lru_cache(self.writer)

    def forget(self) -> None:
        self.remembered_reader.cache_clear()
        self.remembered_writer.cache_clear()
        self.chip.host.forget_bus()

    def reader(self, address: int, size: int) -> tuple[Reader, bool]:
        if self.chip.rows.holds(address):
            return partial(self.chip.rows.read, address, size), True
        if absent := self._absent(address):
            return partial(self._access_absent, absent), True
        peripheral, offset, registers = self._decode(address, size)
        if not self.chip.mclk.clocks_bus_of(peripheral):
            return partial(self._read_unclocked, peripheral, registers[0]), True
        steady = all(register.steady for register in registers)
        if (registers[0].offset, registers[0].size) == (offset, size):
            return _register_reader(peripheral, registers[0]), steady
        lanes = [(_register_reader(peripheral, each), 8 * (each.offset - offset)) for each in registers]
        mask = (1 << 8 * size) - 1
        return lambda: sum(_shifted(read(), shift) for read, shift in lanes) & mask, steady

    def writer(self, address: int, size: int) -> Writer:
        if self.chip.nvmctrl.buffers(address):
            return self.chip.nvmctrl.page_buffer_writer(address, size)
        if absent := self._absent(address):
            return partial(self._access_absent, absent)
        peripheral, offset, registers = self._decode(address, size)
        if not self.chip.mclk.clocks_bus_of(peripheral):
            return partial(self._write_unclocked, peripheral, registers[0])
        if self.chip.pac.protects(peripheral) and not registers[0].name.startswith(NOT_WRITE_PROTECTED):
            return partial(self.chip.pac.refuse, peripheral, registers[0])
        if (registers[0].offset, registers[0].size) == (offset, size):
            return _register_writer(peripheral, registers[0])
        lanes = [_lane_writer(peripheral, register, offset, size) for register in registers]
        return lambda value: [write(value) for write in lanes]

    def describe(self, address: int) -> str:
        try:
            peripheral, _, registers = self._decode(address, 1)
        except ChipError:
            names = [name for name, span in (NOT_MODELLED | ONLY_IN_J_PARTS).items() if address in span]
            return f"{names[0]} at 0x{address:08X}" if names else f"0x{address:08X}"
        return f"{peripheral.name}.{registers[0].name}"

    def explain_wait(self, address: int) -> str | None:
        if self.chip.rows.holds(address):
            return "it is a fixed value in flash"
        if self._absent(address):
            return "this part has nothing there"
        peripheral, _, registers = self._decode(address, 1)
        if not self.chip.mclk.clocks_bus_of(peripheral):
            return f"its bus clock is off in {self.chip.mclk.mask_name(peripheral)}, so it reads as 0"
        return peripheral.explain_wait(registers[0])

    def _decode(self, address: int, size: int) -> tuple[Peripheral, int, list[Register]]:
        """The peripheral, the offset in it, and the registers that the access touches."""
        address = self._off_iobus(address)
        for peripheral in reversed(self.chip.peripherals):  # One that a user has added goes before ours.
            offset = address - peripheral.address
            if 0 <= offset < peripheral.span:
                break
        else:
            raise self._nothing_at(address)
        registers = [
            register
            for register in peripheral.registers
            if offset - register.size < register.offset < offset + size
            and register.view in (None, peripheral.view)
        ]
        if not registers:
            mode = f" in mode {peripheral.view}" if peripheral.view else ""
            raise ChipError(
                f"{peripheral.name} has no modelled register at offset 0x{offset:02X}{mode} "
                f"(0x{address:08X}). Check that the firmware was built for a SAM L21."
            )
        return peripheral, offset, sorted(registers, key=lambda register: register.offset)

    def _nothing_at(self, address: int) -> ChipError:
        for name, span in NOT_MODELLED.items():
            if address in span:
                return ChipError(
                    f"{name} is not modelled (its register at offset 0x{address - span.start:02X}, "
                    f"0x{address:08X}). Leave its driver out of the build under test."
                )
        return BusError(f"nothing answers at 0x{address:08X}")

    def _absent(self, address: int) -> str | None:
        """What to say if only a larger part has something there."""
        what = [(name, "ATSAML21J18B") for name, span in ONLY_IN_J_PARTS.items() if address in span]
        if what and int(what[0][0][-1]) in self.chip.part.timers:
            return None
        if self._off_iobus(address) in PORT_GROUP_B and not self.chip.part.pins >> 32:
            what = [("PORT group B", "ATSAML21G18B or ATSAML21J18B")]
        if self._off_iobus(address) in PORT_GROUP_C and not self.chip.part.has_radio:
            what = [("PORT group C", "ATSAMR30G18A or ATSAMR34J18B")]
        for name, parts in what:
            return (
                f"The {self.chip.part.name} has no {name}. If the firmware is for a larger part, "
                f"choose that chip: --chip {parts}."
            )
        return None

    def _access_absent(self, message: str, value: int = 0) -> int:
        self.chip.report(NOT_IN_PACKAGE, message)
        return 0

    def _off_iobus(self, address: int) -> int:
        return address + self.chip.port.address - IOBUS.start if address in IOBUS else address

    def _unclocked(self, peripheral: Peripheral, register: Register, happening: str) -> str:
        return (
            f"{peripheral.name}.{register.name} {happening}: the bus clock of {peripheral.name} is off. "
            f"Set its bit in {self.chip.mclk.mask_name(peripheral)} first."
        )

    def _read_unclocked(self, peripheral: Peripheral, register: Register) -> int:
        self.chip.report(BUS_CLOCK_OFF, self._unclocked(peripheral, register, "reads as 0"), goes_on=True)
        return 0

    def _write_unclocked(self, peripheral: Peripheral, register: Register, value: int) -> None:
        if value != register.value:
            self.chip.report(BUS_CLOCK_OFF, self._unclocked(peripheral, register, "ignores this write"))


def _shifted(value: int, left: int) -> int:
    return value << left if left >= 0 else value >> -left


def _method(peripheral: Peripheral, name: str, register: Register) -> Callable[..., int]:
    method: Callable[..., int] = getattr(peripheral, name)
    return method if register.index is None else partial(method, register.index)


def _register_reader(peripheral: Peripheral, register: Register) -> Reader:
    if register.read_method:
        read = _method(peripheral, register.read_method, register)
        usual = None if register.write_method else peripheral.usual_case(register)
        return usual.or_else(read, peripheral.timeline) if usual else read
    return partial(getattr, register, "value")


def _register_writer(peripheral: Peripheral, register: Register) -> Writer:
    if register.access == "r":
        return lambda value: None
    write: Writer = partial(peripheral.store, register)
    if register.write_method:
        write = _method(peripheral, register.write_method, register)
    usual = peripheral.usual_case(register) if register.write_method else None
    if register.sync is None:
        return usual.or_else(write, peripheral.timeline) if usual else write

    timeline, busy_until_ps, mask = peripheral.timeline, peripheral.busy_until_ps, 1 << register.sync
    lost = (
        f"A write to {peripheral.name}.{register.name} was lost: the one before was still synchronising. "
        f"Wait for its bit in {peripheral.name}.SYNCBUSY to clear first."
    )

    def synchronised(value: int) -> None:
        now_ps = timeline.now_ps
        if busy_until_ps.get(mask, 0) > now_ps:
            peripheral.chip.report(WRITE_WHILE_SYNCHRONISING, lost)
        else:
            busy_until_ps[mask] = now_ps + peripheral.sync_ps
            write(value)

    if not usual:
        return synchronised
    own = Fields(peripheral)
    busy = own.busy_until_ps[mask]
    usual = UsualCase([busy <= NOW_PS, *usual.when], [busy.becomes(NOW_PS + own.sync_ps), *usual.then])
    return usual.or_else(synchronised, timeline)


def _lane_writer(peripheral: Peripheral, register: Register, offset: int, size: int) -> Writer:
    """For an access that is narrower or wider than the register."""
    write, read = _register_writer(peripheral, register), _register_reader(peripheral, register)
    shift = 8 * (offset - register.offset)
    whole = (1 << 8 * register.size) - 1
    covered = _shifted((1 << 8 * size) - 1, shift) & whole
    if covered == whole or register.access != "rw" or not register.steady:
        return lambda value: write(_shifted(value, shift) & covered)
    return lambda value: write(read() & ~covered | _shifted(value, shift) & covered)
