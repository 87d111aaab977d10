"""DMA controller: its registers, triggers and arbitration. The transfers are in `chip.dma`."""

import binascii
from collections.abc import Callable, Sequence
from functools import partial

from emgrig.chip.dma import SUSP, BusAccess, Channel
from emgrig.chip.host import Host
from emgrig.chip.numbers.events import EventUser
from emgrig.chip.peripheral import ENABLE, SWRST, Peripheral
from emgrig.chip.registers import Register
from emgrig.units import PS_PER_S

CHANNELS = 16
CHANNELS_WITH_EVENTS = 8
CYCLES_PER_BEAT = 6  # unconfirmed
SUSPEND, RESUME = 1, 2
ON_TRIGGER, ON_CONDITION, ON_BLOCK_CONDITION, ON_SUSPEND, ON_RESUME, ON_SKIP = range(1, 7)
CRC_FROM_IO = 1


class Dmac(Peripheral):
    """Moves one beat for each ring of its alarm. It takes no bus cycles from the CPU."""

    CTRL = Register(0x00, 16, SWRST=0, DMAENABLE=1, CRCENABLE=2, LVLEN=(8, 11))
    CRCCTRL = Register(0x02, 16, CRCBEATSIZE=(0, 1), CRCPOLY=(2, 3), CRCSRC=(8, 13))
    CRCDATAIN = Register(0x04, 32, CRCDATAIN=(0, 31))
    CRCCHKSUM = Register(0x08, 32, CRCCHKSUM=(0, 31))
    CRCSTATUS = Register(0x0C, 8, access="r", CRCBUSY=0, CRCZERO=1)
    DBGCTRL = Register(0x0D, 8, DBGRUN=0)
    QOSCTRL = Register(0x0E, 8, reset=0x2A, WRBQOS=(0, 1), FQOS=(2, 3), DQOS=(4, 5))
    SWTRIGCTRL = Register(0x10, 32, access="strobe", SWTRIG=(0, 15))
    PRICTRL0 = Register(
        0x14, 32, LVLPRI0=(0, 3), RRLVLEN0=7, LVLPRI1=(8, 11), RRLVLEN1=15, LVLPRI2=(16, 19), RRLVLEN2=23,
        LVLPRI3=(24, 27), RRLVLEN3=31,
    )  # fmt: skip
    INTPEND = Register(
        0x20, 16, access="strobe", ID=(0, 3), TERR=8, TCMPL=9, SUSP=10, FERR=13, BUSY=14, PEND=15
    )
    INTSTATUS = Register(0x24, 32, access="r", CHINT=(0, 15))
    BUSYCH = Register(0x28, 32, access="r", BUSYCH=(0, 15))
    PENDCH = Register(0x2C, 32, access="r", PENDCH=(0, 15))
    ACTIVE = Register(0x30, 32, access="r", LVLEX=(0, 3), ID=(8, 12), ABUSY=15, BTCNT=(16, 31))
    BASEADDR = Register(0x34, 32, protected=True, BASEADDR=(0, 31))
    WRBADDR = Register(0x38, 32, protected=True, WRBADDR=(0, 31))
    CHID = Register(0x3F, 8, ID=(0, 3))
    CHCTRLA = Register(0x40, 8, SWRST=0, ENABLE=1, RUNSTDBY=6)
    CHCTRLB = Register(
        0x44, 32, EVACT=(0, 2), EVIE=3, EVOE=4, LVL=(5, 6), TRIGSRC=(8, 13), TRIGACT=(22, 23), CMD=(24, 25)
    )
    CHINTENCLR = Register(0x4C, 8, access="strobe", TERR=0, TCMPL=1, SUSP=2)
    CHINTENSET = Register(0x4D, 8, access="strobe", TERR=0, TCMPL=1, SUSP=2)
    CHINTFLAG = Register(0x4E, 8, access="strobe", TERR=0, TCMPL=1, SUSP=2)
    CHSTATUS = Register(0x4F, 8, access="r", PEND=0, BUSY=1, FERR=2)

    def build(self) -> None:
        self.next_beat = self.alarm(self._move_beat)
        self.is_taken_over: Callable[[Channel], bool] = lambda channel: False
        self.listeners: dict[int, list[Channel]] = {}  # the enabled channels, by trigger
        self.event_inputs = {
            EventUser.DMAC_CH_0 + n: partial(self.on_event, n) for n in range(CHANNELS_WITH_EVENTS)
        }

    def connect(
        self, host: Host, bus: BusAccess, peripherals: Sequence[Peripheral], rewire_all: Callable[[], None]
    ) -> None:
        """The host has the memories. Any of the peripherals may have triggers."""
        self.host = host
        self.bus = bus
        self.peripherals = peripherals
        self.rewire_all = rewire_all

    def reset(self) -> None:
        super().reset()
        self.channels = [Channel(self, number) for number in range(CHANNELS)]
        self.active = self.channels[0]
        self.is_moving = False  # the access in progress is its own, not the CPU's
        self.running: list[Channel] = []
        self.held: dict[int, tuple[Peripheral, int]] = {}

    @property
    def enabled(self) -> bool:
        return bool(self.CTRL["DMAENABLE"])

    @property
    def selected(self) -> Channel:
        return self.channels[self.CHID.value]

    def reconfigure(self) -> None:
        if self.CTRL.value & SWRST:
            self.reset()
        self.running = [channel for channel in self.channels if channel.enabled and self.enabled]
        listeners: dict[int, list[Channel]] = {}
        for channel in self.running:
            listeners.setdefault(channel.control["TRIGSRC"], []).append(channel)
        if listeners != self.listeners:
            self.listeners = listeners
            self.rewire_all()
        self._wake()

    def rewire(self) -> None:
        """A SERCOM has other triggers in each mode."""
        self.held = {
            trigger: (peripheral, flag)
            for peripheral in self.peripherals
            for flag, trigger in peripheral.triggers.items()
            if peripheral.held_triggers and trigger in self.listeners
        }

    @CHID.on_write
    def select(self, value: int) -> None:
        self.CHID["ID"] = value

    # Triggers and arbitration

    def request(self, trigger: int) -> None:
        if trigger not in self.held:
            for channel in self.listeners.get(trigger, ()):
                channel.pending = True
        self._wake()

    def requested(self, channel: Channel) -> bool:
        """A trigger waits, or the peripheral holds its request."""
        source = self.held.get(channel.trigger)
        return channel.pending or (source is not None and bool(source[0].flags & source[1]))

    def on_event(self, number: int, level: bool) -> None:
        channel = self.channels[number]
        if level and channel.enabled and channel.control["EVIE"]:
            action = channel.control["EVACT"]
            channel.pending |= action == ON_TRIGGER
            self._command(channel, {ON_SUSPEND: SUSPEND, ON_RESUME: RESUME}.get(action, 0))

    def _command(self, channel: Channel, command: int) -> None:
        if command == SUSPEND and channel.enabled:
            channel.suspended = True
            channel.raise_flags(SUSP)
        elif command == RESUME:
            channel.suspended = channel.fetch_error = False
        self._wake()

    def follow_clock(self) -> None:
        self._wake()

    def _candidates(self) -> list[Channel]:
        levels, standby = self.CTRL.value >> 8, self.chip.clocks.standby
        return [
            channel
            for channel in self.running
            if (channel.bursting or self.requested(channel))
            and levels >> channel.level & 1
            and not (channel.suspended or (standby and not channel.runs_in_standby))
        ]

    def _wake(self) -> None:
        if self.running and not self.next_beat.armed and self._candidates():
            self.next_beat.after(self.beat_ps)

    @property
    def beat_ps(self) -> int:
        return CYCLES_PER_BEAT * PS_PER_S // self.chip.cpu_hz

    def _rank(self, channel: Channel) -> tuple[int, int]:
        round_robin = self.PRICTRL0.value >> 8 * channel.level + 7 & 1
        return -channel.level, (channel.number - (self.active.number + 1) * round_robin) % CHANNELS

    def _move_beat(self) -> None:
        if candidates := self._candidates():
            self.active = min(candidates, key=self._rank) if candidates[1:] else candidates[0]
            if len(self.running) == 1 and self.is_taken_over(self.active):
                return
            self.is_moving = True
            self.active.move_beat()
            self.is_moving = False
            self._wake()

    def update_irq(self) -> None:
        self.drive_irq(bool(self.read_interrupting()))

    # The registers of all channels

    @SWTRIGCTRL.on_write
    def trigger_by_software(self, value: int) -> None:
        for channel in self.running:
            channel.pending |= bool(value >> channel.number & 1)
        self._wake()

    @INTSTATUS.on_read
    def read_interrupting(self) -> int:
        return sum(1 << channel.number for channel in self.channels if channel.flags & channel.unmasked)

    @BUSYCH.on_read
    def read_busy(self) -> int:
        return sum(channel.busy << channel.number for channel in self.running)

    @PENDCH.on_read
    def read_pending(self) -> int:
        return sum(self.requested(channel) << channel.number for channel in self.running)

    @ACTIVE.on_read
    def read_active(self) -> int:
        levels = sum({1 << channel.level for channel in self._candidates()})
        return levels | self.active.number << 8 | self.active.busy << 15 | self.active.beats_left << 16

    @INTPEND.on_read
    def read_first_interrupting(self) -> int:
        for channel in self.channels:
            if channel.flags & channel.unmasked:
                status = channel.fetch_error | channel.busy << 1 | self.requested(channel) << 2
                return channel.number | channel.flags << 8 | status << 13
        return 0

    @INTPEND.on_write
    def clear_by_number(self, value: int) -> None:
        self.channels[value % CHANNELS].flags &= ~(value >> 8)
        self.update_irq()

    # The registers of the selected channel

    @CHCTRLA.on_read
    def read_channel_control_a(self) -> int:
        return self.selected.enabled * ENABLE | self.selected.runs_in_standby << 6

    @CHCTRLA.on_write
    def write_channel_control_a(self, value: int) -> None:
        if value & SWRST and not self.selected.enabled:
            self.channels[self.CHID.value] = Channel(self, self.CHID.value)
            self.update_irq()
        elif not value & SWRST:
            self.selected.runs_in_standby = bool(self.CHCTRLA.field_of(value, "RUNSTDBY"))
            self.selected.switch(bool(value & ENABLE))

    @CHCTRLB.on_read
    def read_channel_control_b(self) -> int:
        return self.selected.control.value

    @CHCTRLB.on_write
    def write_channel_control_b(self, value: int) -> None:
        channel, field = self.selected, self.CHCTRLB.field_of
        if field(value, "EVIE") and field(value, "EVACT") in (ON_CONDITION, ON_BLOCK_CONDITION, ON_SKIP):
            raise self.unmodelled(f"CHCTRLB.EVACT = {field(value, 'EVACT')}", "TRIG, SUSPEND and RESUME are.")
        self.chip.audit.check_value(self, self.CHCTRLB, value)
        channel.configure(value & self.CHCTRLB.mask & ~self.CHCTRLB.mask_of("CMD"))
        self._command(channel, field(value, "CMD"))

    @CHINTENCLR.on_read
    @CHINTENSET.on_read
    def read_channel_unmasked(self) -> int:
        return self.selected.unmasked

    @CHINTENCLR.on_write
    def mask_channel(self, value: int) -> None:
        self.selected.unmasked &= ~value
        self.update_irq()

    @CHINTENSET.on_write
    def unmask_channel(self, value: int) -> None:
        self.selected.unmasked |= value & self.CHINTENSET.mask
        self.update_irq()

    @CHINTFLAG.on_read
    def read_channel_flags(self) -> int:
        return self.selected.flags

    @CHINTFLAG.on_write
    def clear_channel_flags(self, value: int) -> None:
        self.selected.flags &= ~value
        self.update_irq()

    @CHSTATUS.on_read
    def read_channel_status(self) -> int:
        return self.requested(self.selected) | self.selected.busy << 1 | self.selected.fetch_error << 2

    # The CRC engine

    @CRCDATAIN.on_write
    def check_from_io(self, value: int) -> None:
        self.CRCDATAIN.value = value
        self.add_to_checksum(CRC_FROM_IO, value.to_bytes(4, "little")[: 1 << self.CRCCTRL["CRCBEATSIZE"]])

    def add_to_checksum(self, source: int, data: bytes) -> None:
        if not self.CTRL["CRCENABLE"] or self.CRCCTRL["CRCSRC"] != source:
            return
        if self.CRCCTRL["CRCPOLY"]:
            raise self.unmodelled("CRCCTRL.CRCPOLY = CRC32", "CRC16 is, and so is the DSU's CRC-32.")
        self.CRCCHKSUM.value = binascii.crc_hqx(data, self.CRCCHKSUM.value & 0xFFFF)
        self.CRCSTATUS["CRCZERO"] = not self.CRCCHKSUM.value

    def why_idle(self, register: Register) -> str | None:
        if not self.running:
            return "no channel is running (it needs CTRL.DMAENABLE and its own CHCTRLA.ENABLE)"
        if not any(self.CTRL["LVLEN"] >> channel.level & 1 for channel in self.running):
            return "the channel's priority level is off (set its bit in CTRL.LVLEN)"
        if any(channel.trigger or channel.control["EVIE"] for channel in self.running):
            return None
        return "the channel has no trigger (set CHCTRLB.TRIGSRC, or write SWTRIGCTRL)"
