"""Serial EEPROMs of the common 24 (I2C) and 25 (SPI) series."""

from emgrig.devices.clients import I2cDevice, SpiDevice, whole_number
from emgrig.errors import InputError

WRITE_CYCLE_S = 0.005
WRSR, WRITE, READ, WRDI, RDSR, WREN = range(1, 7)


class _Cells:
    def __init__(self, size: int | str, page: int | str) -> None:
        size_bytes = whole_number(size, "The EEPROM's size", range(128, (1 << 18) + 1))
        self.page_bytes = whole_number(page, "Its page", range(1, min(size_bytes, 256) + 1))
        if size_bytes.bit_count() != 1 or self.page_bytes.bit_count() != 1:
            raise InputError(f"No EEPROM has {size} bytes in pages of {page}. Give powers of two, in bytes.")
        self.memory = bytearray(b"\xff" * size_bytes)
        self.pointer, self.busy_until_s = 0, 0.0
        self.unwritten: dict[int, int] = {}

    def read(self) -> int:
        address, self.pointer = self.pointer % len(self.memory), self.pointer + 1
        return self.memory[address]

    def write(self, byte: int) -> None:
        """Past the end of its page a write goes on at the page's start."""
        self.unwritten[self.pointer % len(self.memory)] = byte
        self.pointer += (self.pointer + 1) % self.page_bytes - self.pointer % self.page_bytes

    def commit(self, now_s: float) -> None:
        for address, byte in self.unwritten.items():
            self.memory[address], self.busy_until_s = byte, now_s + WRITE_CYCLE_S
        self.unwritten.clear()


class I2cEeprom(I2cDevice):
    """It acknowledges nothing for 5 ms after a write. `memory` holds its bytes, and outlasts a power cut.

    Args:
        sda: The chip's pin for data.
        scl: The one for the clock.
        address: Its lowest. As on real parts, bits that do not fit the address bytes go here.
        size: In bytes. Above 2048 it takes two address bytes.
        page: In bytes.
        name: As for `Device`.
    """

    fastest_hz = 1e6

    def __init__(
        self,
        sda: str,
        scl: str,
        address: int | str = 0x50,
        size: int | str = 32768,
        page: int | str = 64,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(sda, scl, address, name=name)
        self._cells = _Cells(size, page)
        self.memory = self._cells.memory
        self._address_bytes = 1 + (len(self.memory) > 2048)

    def has_address(self, address: int) -> bool:
        return 0 <= address - self.address <= len(self.memory) - 1 >> 8 * self._address_bytes

    def begin(self, address: int, is_read: bool) -> bool:
        self._cells.unwritten.clear()
        self._header = [address - self.address]
        return self.now_s >= self._cells.busy_until_s

    def write(self, byte: int) -> None:
        if len(self._header) > self._address_bytes:
            self._cells.write(byte)
        else:
            self._header.append(byte)
            self._cells.pointer = int.from_bytes(self._header)

    def read(self) -> int:
        return self._cells.read()

    def end(self) -> None:
        self._cells.commit(self.now_s)


class SpiEeprom(SpiDevice):
    """It answers only RDSR for 5 ms after a write. `memory` holds its bytes, and outlasts a power cut.

    Args:
        sck: The chip's pin for the clock.
        mosi: The one for data to the device.
        miso: The one for data from it.
        select: Active low.
        size: In bytes. It takes one address byte up to 256, two up to 65536, and else three.
        page: In bytes.
        name: As for `Device`.
    """

    fastest_hz = 10e6

    def __init__(
        self,
        sck: str,
        mosi: str,
        miso: str,
        select: str,
        size: int | str = 32768,
        page: int | str = 64,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(sck, mosi, miso, select, name=name)
        self._cells = _Cells(size, page)
        self.memory = self._cells.memory
        self._address_bytes = ((len(self.memory) - 1).bit_length() + 7) // 8
        self._protection = 0  # none, the upper quarter, the upper half, or all

    def power_on(self) -> None:
        self._may_write = False

    def begin(self) -> None:
        self._header: list[int] = []
        self._cells.unwritten.clear()

    def exchange(self, byte: int) -> int | None:
        header, cells, is_busy = self._header, self._cells, self.now_s < self._cells.busy_until_s
        if not header:
            header.append(self._accepted(byte, is_busy))
        elif header[0] == RDSR:
            return is_busy | (is_busy or self._may_write) << 1 | self._protection << 2
        elif len(header) <= self._address_bytes:
            header.append(byte)
            cells.pointer = int.from_bytes(header[1:])
        elif header[0] == READ:
            return cells.read()
        elif (
            header[0] == WRITE
            and cells.pointer % len(self.memory) < len(self.memory) * (4, 3, 2, 0)[self._protection] // 4
        ):
            cells.write(byte)
        return None

    def _accepted(self, command: int, is_busy: bool) -> int:
        """0 for one that it ignores."""
        if is_busy and command in (WRSR, WRITE, READ, WREN):
            self.report("a command during its write cycle was ignored. Poll RDSR until bit 0 clears.")
        elif command in (WRSR, WRITE) and not self._may_write:
            self.report("a write was ignored. Send WREN (06) first, under a selection of its own.")
        else:
            return command
        return 0

    def end(self) -> None:
        command, *rest = self._header or [0]
        if command == WRSR and rest:
            self._protection, self._cells.busy_until_s = rest[0] >> 2 & 3, self.now_s + WRITE_CYCLE_S
        if command in (WRSR, WRITE, WRDI, WREN):
            self._may_write = command == WREN
        self._cells.commit(self.now_s)
