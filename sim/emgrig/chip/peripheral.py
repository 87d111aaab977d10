"""What all peripherals share: registers, interrupt flags, a clock, synchronisation and enable protection."""

from collections.abc import Callable, Container, Mapping
from fractions import Fraction
from typing import ClassVar

from emgrig.chip.registers import Register, RegisterArray
from emgrig.chip.services import ChipServices
from emgrig.chip.shortcuts import UsualCase
from emgrig.core._native import Alarm
from emgrig.errors import ChipError
from emgrig.rules.clocks import PERIPHERAL_UNCLOCKED
from emgrig.rules.registers import ENABLE_PROTECTED, RESERVED_VALUE, WRITE_WHILE_SYNCHRONISING
from emgrig.units import PS_PER_S

NEVER_PS = 1 << 62
STOPPED = Fraction(0)
SWRST, ENABLE = 1, 2
SYNC_GENERIC_PERIODS, SYNC_BUS_PERIODS = 5, 2


def periods_ps(count: int, hz: Fraction) -> int:
    """How long `count` periods last, rounded up."""
    return -(-count * PS_PER_S * hz.denominator // hz.numerator) if hz else NEVER_PS


class Peripheral:
    """A subclass declares its registers and overrides `reset` and `reconfigure`.

    One that needs more than `ChipServices` takes it in a method `connect`, which `Chip` calls between `build`
    and the first `reset`.
    """

    # What the code that all peripherals share touches for each sample. Slots are quicker to find.
    __slots__ = (
        "__dict__",
        "busy_until_ps",
        "drive_irq",
        "flags",
        "sync_ps",
        "timeline",
        "unmasked",
        "wired",
    )

    CTRLA: Register
    INTFLAG: Register
    span: ClassVar[int] = 0x400
    held_triggers: ClassVar[bool] = True
    """Its DMA requests last as long as their flag; otherwise each is a pulse."""
    audited_interrupts: ClassVar[int] = 0
    """Those whose enabling a rule is about."""
    resets_unclocked: ClassVar[bool] = False
    """Its software reset ends even with no generic clock."""

    def __init__(
        self, chip: ChipServices, name: str, address: int, irq: int | None = None, channel: int | None = None
    ) -> None:
        self.timeline = chip.timeline
        self.flags = 0
        self.unmasked = 0
        self.wired = 0  # the flags that EVSYS or the DMAC listen to
        self.irq = None if irq is None else int(irq)  # results hold it, so it must be a plain number
        self.drive_irq = chip.interrupt_line(self.irq, name)
        self.busy_until_ps: dict[int, int] = {}  # by SYNCBUSY mask
        self.sync_ps = NEVER_PS
        self.clock_hz = STOPPED
        self.chip = chip
        self.name = name
        self.address = address
        self.channel = channel
        self.view: str | None = None
        self.events: Mapping[int, int] = {}  # EVSYS generator by flag, for the outputs that are on
        self.event_inputs: Mapping[int, Callable[[bool], None]] = {}  # what takes the level, by EVSYS user
        self.triggers: Mapping[int, int] = {}  # DMAC trigger by flag
        self.alarms: list[Alarm] = []
        self._value_change = self.alarm(lambda: None)
        self.registers: list[Register] = []
        inherited = {name: each for kind in type(self).__mro__[::-1] for name, each in vars(kind).items()}
        for attribute, declared in inherited.items():
            if isinstance(declared, (Register, RegisterArray)):
                own = declared.copy()
                setattr(self, attribute, own)
                self.registers += own if isinstance(own, RegisterArray) else [own]
        self.build()

    def build(self) -> None:
        """Make what outlives a reset, such as alarms. Other peripherals may not exist yet."""

    def reset(self) -> None:
        """Go to the reset state, without looking at other peripherals. `reconfigure` follows."""
        for alarm in self.alarms:
            alarm.cancel()
        for register in self.registers:
            register.value = register.reset
        self.busy_until_ps.clear()
        self.flags = self.unmasked = 0
        self.drive_irq(False)

    def reconfigure(self) -> None:
        """A stored register or the clock has changed: work out what follows from them."""

    def alarm(self, callback: Callable[[], object]) -> Alarm:
        self.alarms.append(self.timeline.alarm(callback))
        return self.alarms[-1]

    def changes_at(self, time_ps: int) -> None:
        """Keep a steady read honest when its value is worked out from the time: ring when it changes."""
        if time_ps < NEVER_PS and not (self._value_change.armed and self._value_change.due_ps <= time_ps):
            self._value_change.at(time_ps)

    def usual_case(self, register: Register) -> UsualCase | None:
        """Of its write method, or else of its read method."""
        return None

    # Registers

    @property
    def enabled(self) -> bool:
        return bool(self.CTRLA.value & ENABLE)

    def store(self, register: Register, value: int) -> None:
        value &= register.mask
        for field in register.unmodelled:
            if register.field_of(value, field):
                raise self.unmodelled(f"{register.name}.{field}")
        changed = (value ^ register.value) & register.protected_mask
        if changed and self.enabled:
            fields = [f".{field}" for field, (_, mask) in register.fields.items() if mask & changed]
            self.chip.report(
                ENABLE_PROTECTED,
                f"{self.name}.{register.name}{''.join(fields[:1])} is enable-protected: silicon ignores "
                f"this write because {self.name} is enabled. Write it while ENABLE is clear.",
            )
            value ^= changed
        elif changed and self.timeline.now_ps < self.busy_until_ps.get(ENABLE, 0) < NEVER_PS:
            self.chip.report(
                WRITE_WHILE_SYNCHRONISING,
                f"{self.name}.{register.name} is enable-protected, and was changed while {self.name} was "
                "still being disabled. Wait for SYNCBUSY.ENABLE to clear first.",
            )
        before, register.value = register.value, value
        try:
            self.reconfigure()
        except ChipError:
            register.value = before  # a refused value must not haunt later accesses and resets
            raise
        self.chip.audit.stored(self, register, before)

    def unmodelled(self, what: str, cure: str = "Leave it out of the build under test.") -> ChipError:
        return ChipError(f"{self.name}.{what} is not modelled. {cure}")

    def require(self, register: Register, field: str, listed: Container[int]) -> None:
        """A reserved value ends the run. If that is allowed, the field goes back to its reset value."""
        if register[field] not in listed:
            self.chip.report(
                RESERVED_VALUE, self.reserved_message(f"{register.name}.{field}", register[field])
            )
            register[field] = register.field_of(register.reset, field)

    def reserved(self, register: Register, field: str) -> ChipError:
        """As `require`, but an error that cannot be allowed."""
        return ChipError(self.reserved_message(f"{register.name}.{field}", register[field]))

    def reserved_message(self, field: str, value: int) -> str:
        return f"{self.name}.{field} is {value}, a reserved value. Choose one that the data sheet lists."

    def show(self, view: str) -> None:
        """Switch to the register layout of another mode."""
        if view != self.view:
            self.view = view
            self.chip.bus.forget()

    def read_control(self) -> int:
        return self.CTRLA.value | self.read_syncbusy() & SWRST

    def write_control(self, value: int) -> None:
        if value & SWRST:
            self.reset()
            self.reconfigure()
            self.start_sync(SWRST)
            return
        was_enabled = self.enabled
        if was_enabled and not value & ENABLE:  # the protected bits still are, during this write
            kept = self.CTRLA.protected_mask
            value = value & ~kept | self.CTRLA.value & kept
        self.store(self.CTRLA, value)
        if self.enabled != was_enabled:
            self.start_sync(ENABLE)
            if (
                self.enabled
                and (why := self.why_unclocked())
                and not self.chip.clocks.is_starting(self.channel)
            ):
                self.chip.report(PERIPHERAL_UNCLOCKED, f"{self.name} was enabled but cannot run: {why}.")

    # Interrupts, events and DMA requests

    def read_unmasked(self) -> int:
        return self.unmasked

    def read_flags(self) -> int:
        return self.flags

    def mask_interrupts(self, value: int) -> None:
        self.unmasked &= ~value
        self.update_irq()

    def unmask_interrupts(self, value: int) -> None:
        is_audited = value & self.audited_interrupts & ~self.unmasked
        self.unmasked |= value & self.INTFLAG.mask
        self.update_irq()
        if is_audited:
            self.chip.audit.interrupts_changed(self)

    def clear_flags(self, value: int) -> None:
        self.flags &= ~value
        self.drive_irq(self.flags & self.unmasked != 0)

    def raise_flags(self, flags: int) -> None:
        self.flags |= flags
        if flags & self.unmasked:
            self.drive_irq(True)
        if flags & self.wired:
            self.announce(flags)

    def update_irq(self) -> None:
        self.drive_irq(self.flags & self.unmasked != 0)

    def note_period(self, period_ps: int | None) -> None:
        """A timer says how often it requests its interrupt, which gives the handler its deadline."""
        if self.irq is not None:
            self.chip.log.note_period(self.irq, self.timeline.now_ps, period_ps or 0)

    def rewire(self) -> None:
        """Find the flags that an event channel or a DMA channel waits for."""
        self.wired = 0
        for flag, generator in self.events.items():
            self.wired |= flag if generator in self.chip.evsys.routes else 0
        for flag, trigger in self.triggers.items():
            self.wired |= flag if trigger in self.chip.dmac.listeners else 0

    def announce(self, flags: int) -> None:
        for flag, generator in self.events.items():
            if flag & flags:
                self.chip.evsys.pulse(generator)
        for flag, trigger in self.triggers.items():
            if flag & flags:
                self.chip.dmac.request(trigger)

    # The clock and synchronisation

    def runs_in_standby(self) -> bool:
        return "RUNSTDBY" in self.CTRLA.fields and bool(self.CTRLA["RUNSTDBY"])

    def source_hz(self) -> Fraction:
        """The rate of the clock that it works on."""
        if self.channel is None or (self.chip.clocks.standby and not self.runs_in_standby()):
            return STOPPED
        return self.chip.clocks.channel_hz(self.channel)

    def follow_clock(self) -> None:
        """Something in the clock tree has changed."""
        hz = self.source_hz()
        if not hz and not self.clock_hz:
            return
        bus_ps = SYNC_BUS_PERIODS * PS_PER_S // self.chip.cpu_hz
        self.sync_ps = periods_ps(SYNC_GENERIC_PERIODS, hz) + bus_ps
        if hz != self.clock_hz:
            self.clock_hz = hz
            for mask, until_ps in self.busy_until_ps.items():
                if until_ps >= NEVER_PS and hz:
                    self.start_sync(mask)
            self.reconfigure()

    def start_sync(self, mask: int) -> None:
        if mask == SWRST and self.resets_unclocked and not self.clock_hz:
            return
        self.busy_until_ps[mask] = self.timeline.now_ps + self.sync_ps

    def read_syncbusy(self) -> int:
        busy = 0
        now_ps = self.timeline.now_ps
        for mask, until_ps in self.busy_until_ps.items():
            if until_ps > now_ps:
                busy |= mask
                self.changes_at(until_ps)
        return busy

    # Explanations

    @property
    def awaits_clock(self) -> bool:
        """A write is held up, since there is no clock to synchronise it to."""
        return any(until_ps >= NEVER_PS for until_ps in self.busy_until_ps.values())

    def why_unclocked(self) -> str | None:
        if self.clock_hz or self.channel is None:
            return None
        return self.chip.clocks.why_off(self.channel)

    def explain_wait(self, register: Register) -> str | None:
        """Why the register will never change by this peripheral's doing, or None if it may."""
        if why := self.why_unclocked():
            return why
        if self.read_syncbusy() or any(alarm.armed for alarm in self.alarms):
            return None
        if hasattr(self, "CTRLA") and "ENABLE" in self.CTRLA.fields and not self.enabled:
            return f"{self.name} is not enabled"
        return self.why_idle(register)

    def why_idle(self, register: Register) -> str | None:
        """It is enabled and clocked, and no alarm is armed. None if input from outside may come."""
        return f"nothing is under way in {self.name}"


def bridge_and_slot(peripheral: Peripheral) -> tuple[int, int]:
    """Bridge A is 0. The slot is the peripheral's bit in that bridge's registers here and in the PAC."""
    return peripheral.address >> 24 & 0xF, (peripheral.address & 0xFFFF) // peripheral.span
