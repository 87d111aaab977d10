"""One DMA channel working through its descriptors."""

import struct
from collections.abc import Callable
from typing import Protocol

from emgrig.chip.host import Host
from emgrig.chip.numbers.events import EventGenerator
from emgrig.chip.parts import LP_SRAM
from emgrig.chip.registers import Register
from emgrig.chip.services import ChipServices
from emgrig.errors import BusError
from emgrig.rules.registers import ENABLE_PROTECTED
from emgrig.rules.timers import DMA_ADDRESS, DMA_DESCRIPTOR

TERR, TCMPL, SUSP = 1, 2, 4
PER_BLOCK, PER_BEAT, PER_TRANSACTION = 0, 2, 3
BLOCK_INTERRUPTS, BLOCK_SUSPENDS = 1, 2
EVENT_PER_BLOCK, EVENT_PER_BEAT = 1, 3
FIRST_EVENT = EventGenerator.DMAC_CH_0
CRC_FROM_CHANNEL = 0x20

DESCRIPTOR = struct.Struct("<HHIII")  # BTCTRL, BTCNT, SRCADDR, DSTADDR, DESCADDR
BTCTRL = Register(
    0x00, 16, VALID=0, EVOSEL=(1, 2), BLOCKACT=(3, 4), BEATSIZE=(8, 9), SRCINC=10, DSTINC=11, STEPSEL=12,
    STEPSIZE=(13, 15),
)  # fmt: skip


class BusAccess(Protocol):
    """The registers of the other peripherals."""

    def remembered_reader(self, address: int, size: int, /) -> tuple[Callable[[], int], bool]: ...

    def remembered_writer(self, address: int, size: int, /) -> Callable[[int], object]: ...


class Controller(Protocol):
    """What a channel needs of the DMAC."""

    chip: ChipServices
    host: Host
    bus: BusAccess
    CHCTRLB: Register
    BASEADDR: Register
    WRBADDR: Register

    def reconfigure(self) -> None: ...

    def update_irq(self) -> None: ...

    def add_to_checksum(self, source: int, data: bytes) -> None: ...


class Channel:
    def __init__(self, dmac: Controller, number: int) -> None:
        self.dmac, self.chip, self.number = dmac, dmac.chip, number
        self.control, self.block = dmac.CHCTRLB.copy(), BTCTRL.copy()
        self.enabled = self.runs_in_standby = self.suspended = self.fetch_error = False
        self.pending = False  # a trigger waits
        self.bursting = False  # it goes on without a further trigger
        self.flags = self.unmasked = self.trigger = self.level = 0
        self.beats_left = self.source_end = self.destination_end = 0
        self.next_descriptor: int | None = None  # None is the channel's first
        self.sampled: list[bytes] = []  # what a stream has read already, for the next beats

    @property
    def busy(self) -> bool:
        return self.enabled and not self.suspended and (self.bursting or self.beats_left > 0)

    def configure(self, value: int) -> None:
        if self.enabled and (value ^ self.control.value) & ~self.control.mask_of("LVL"):
            self.chip.report(
                ENABLE_PROTECTED,
                f"DMAC.CHCTRLB is enable-protected: silicon ignores this write because channel {self.number} "
                "is enabled. Clear CHCTRLA.ENABLE first.",
            )
            self.control["LVL"] = self.control.field_of(value, "LVL")
            value = self.control.value
        self.control.value = value
        self.trigger, self.level = self.control["TRIGSRC"], self.control["LVL"]

    def switch(self, on: bool) -> None:
        if on != self.enabled:
            self.enabled = on
            self.pending = self.bursting = self.suspended = False
            self.beats_left, self.next_descriptor = 0, None
            self.dmac.reconfigure()

    def raise_flags(self, flags: int) -> None:
        self.flags |= flags
        self.dmac.update_irq()

    def move_beat(self) -> None:
        if not self.beats_left and not self._fetch():
            return
        if not self.bursting:
            self.pending = False
            self.bursting = self.control["TRIGACT"] != PER_BEAT
        # An address that counts up names the end of the block.
        source = self.source_end - self.beats_left * self.source_step
        destination = self.destination_end - self.beats_left * self.destination_step
        try:
            data = self.sampled.pop(0) if self.sampled else self._read(source & -self.beat_bytes)
            self._write(destination & -self.beat_bytes, data)
        except BusError as error:
            self._fail(str(error))
            return
        self.dmac.add_to_checksum(CRC_FROM_CHANNEL + self.number, data)
        self.beats_left -= 1
        self._write_back()
        event = self.block["EVOSEL"] if self.control["EVOE"] else 0
        if not self.beats_left:
            self._end_block()
        if event == EVENT_PER_BEAT or (event == EVENT_PER_BLOCK and not self.beats_left):
            self.chip.evsys.pulse(FIRST_EVENT + self.number)

    def _fail(self, why: str) -> None:
        self.chip.report(
            DMA_ADDRESS,
            f"DMA channel {self.number} stopped with a transfer error: {why}. Check its addresses.",
        )
        self.raise_flags(TERR)
        self.switch(False)

    def _end_block(self) -> None:
        action = self.block["BLOCKACT"]
        self.bursting = self.control["TRIGACT"] == PER_TRANSACTION
        was_last = not self.next_descriptor
        if was_last:
            self.switch(False)
        elif action & BLOCK_SUSPENDS:
            self.suspended = True
            self.raise_flags(SUSP)
        if was_last or action & BLOCK_INTERRUPTS:
            self.raise_flags(TCMPL)

    def _in_lp_sram(self, address: int, pointer: str) -> int:
        if address % 8 or not 0 <= address - LP_SRAM <= self.chip.part.lp_sram_bytes - DESCRIPTOR.size:
            self.chip.report(
                DMA_DESCRIPTOR,
                f"{pointer} puts a descriptor of DMA channel {self.number} at 0x{address:08X}. The DMAC "
                "reaches descriptors only in the LP SRAM at 0x30000000, aligned to 8 bytes: link them there.",
            )
        return address

    def _fetch(self) -> bool:
        own = DESCRIPTOR.size * self.number
        if self.next_descriptor is None:
            address = self._in_lp_sram(self.dmac.BASEADDR.value + own, "DMAC.BASEADDR")
        else:
            address = self._in_lp_sram(self.next_descriptor, "DESCADDR")
        self.write_back_address = self._in_lp_sram(self.dmac.WRBADDR.value + own, "DMAC.WRBADDR")
        if not (
            self.chip.part.holds(address, DESCRIPTOR.size)
            and self.chip.part.in_ram(self.write_back_address, DESCRIPTOR.size)
        ):
            self._fail("a descriptor is outside the RAM")
            return False
        block = self.block
        self.descriptor, self.fetched = address, self.dmac.host.read(address, DESCRIPTOR.size)
        block.value, count, self.source_end, self.destination_end, following = DESCRIPTOR.unpack(self.fetched)
        if not block["VALID"]:
            self.suspended = self.fetch_error = True
            self.raise_flags(SUSP | TERR)
            return False
        self.beats_left = self.block_beats = count or 0x10000
        self.next_descriptor = following
        self.beat_bytes = 1 << min(block["BEATSIZE"], 2)
        if (self.source_end | self.destination_end) % self.beat_bytes:
            self.chip.report(
                DMA_ADDRESS,
                f"DMA channel {self.number} moves {self.beat_bytes} bytes a beat, at an address that is no "
                "multiple of that. Align the buffer, or choose a smaller BEATSIZE.",
            )
        stride = self.beat_bytes << block["STEPSIZE"]
        self.source_step = block["SRCINC"] * (stride if block["STEPSEL"] else self.beat_bytes)
        self.destination_step = block["DSTINC"] * (self.beat_bytes if block["STEPSEL"] else stride)
        return True

    def is_as_fetched(self) -> bool:
        return self.dmac.host.read(self.descriptor, DESCRIPTOR.size) == self.fetched

    def _write_back(self) -> None:
        fields = (
            self.block.value,
            self.beats_left,
            self.source_end,
            self.destination_end,
            self.next_descriptor,
        )
        self.dmac.host.write(self.write_back_address, DESCRIPTOR.pack(*fields))

    def _read(self, address: int) -> bytes:
        if self.chip.part.holds(address, self.beat_bytes):
            return self.dmac.host.read(address, self.beat_bytes)
        return self.dmac.bus.remembered_reader(address, self.beat_bytes)[0]().to_bytes(
            self.beat_bytes, "little"
        )

    def _write(self, address: int, data: bytes) -> None:
        if self.chip.part.in_ram(address, len(data)):
            self.dmac.host.write(address, data)
        else:
            self.dmac.bus.remembered_writer(address, len(data))(int.from_bytes(data, "little"))
