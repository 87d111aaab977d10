"""Event system: twelve channels from generators to users. Every path delivers at once."""

from collections.abc import Callable, Sequence

from emgrig.chip.numbers.clock_channels import ClockChannel
from emgrig.chip.peripheral import SWRST, Peripheral
from emgrig.chip.registers import Register, RegisterArray, interrupt_registers
from emgrig.rules.timers import EVENT_PATH

CHANNELS = 12
FIRST_CLOCK_CHANNEL = ClockChannel.EVSYS_0
ASYNCHRONOUS = 2
RISING, FALLING = 1, 2
EVD0 = 1 << 16
DEEPEST_CHAIN = 32

User = Callable[[bool], None]


class Evsys(Peripheral):
    CTRLA = Register(0x00, 8, SWRST=0)
    CHSTATUS = Register(0x0C, 32, access="r", USRRDY=(0, 11), CHBUSY=(16, 27))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x10, 32, OVR=(0, 11), EVD=(16, 27))
    SWEVT = Register(0x1C, 32, access="w", CHANNEL=(0, 11))
    CHANNEL = RegisterArray(
        CHANNELS,
        Register(
            0x20, 32, reset=0x8000, EVGEN=(0, 6), PATH=(8, 9), EDGSEL=(10, 11), RUNSTDBY=14, ONDEMAND=15
        ),
    )
    USER = RegisterArray(45, Register(0x80, 32, CHANNEL=(0, 4)))

    def build(self) -> None:
        self.routes: dict[int, list[int]] = {}  # channels by generator
        self.users: list[list[User]] = []  # by channel
        self.depth = 0

    def connect(self, peripherals: Sequence[Peripheral], rewire_all: Callable[[], None]) -> None:
        """Any of the peripherals may have event inputs."""
        self.peripherals = peripherals
        self.rewire_all = rewire_all

    def reconfigure(self) -> None:
        if self.CTRLA.value & SWRST:
            self.reset()
        self.routes = {}
        for channel, control in enumerate(self.CHANNEL):
            if control["EVGEN"]:
                self.routes.setdefault(control["EVGEN"], []).append(channel)
        self.users = [[] for _ in range(CHANNELS)]
        for number, user in enumerate(self.USER):
            self.require(user, "CHANNEL", range(CHANNELS + 1))
            if user.value:
                self.users[user.value - 1].append(self._user(number))
        self.CHSTATUS["USRRDY"] = sum(1 << channel for channel, users in enumerate(self.users) if users)
        self.rewire_all()

    def _user(self, number: int) -> User:
        for peripheral in self.peripherals:
            if number in peripheral.event_inputs:
                return peripheral.event_inputs[number]
        raise self.unmodelled(f"USER{number}", "Choose a user that this part has, other than the MTB.")

    def pulse(self, generator: int) -> None:
        self.drive(generator, True)
        self.drive(generator, False)

    def drive(self, generator: int, level: bool) -> None:
        for channel in self.routes.get(generator, ()):
            control = self.CHANNEL[channel]
            if control["PATH"] == ASYNCHRONOUS:
                self._deliver(channel, level)
            elif not control["EDGSEL"]:
                self.chip.report(
                    EVENT_PATH, f"EVSYS.CHANNEL{channel} passes no events: its path needs an edge in EDGSEL."
                )
            elif control["EDGSEL"] & (RISING if level else FALLING) and self._clocked(channel):
                self.raise_flags(EVD0 << channel)
                self._deliver(channel, True, False)

    def _clocked(self, channel: int) -> bool:
        clocks = self.chip.clocks
        if not clocks.channel_hz(FIRST_CLOCK_CHANNEL + channel):
            self.chip.report(
                EVENT_PATH,
                f"EVSYS.CHANNEL{channel} passes no events: {clocks.why_off(FIRST_CLOCK_CHANNEL + channel)}.",
            )
            return False
        return not clocks.standby or bool(self.CHANNEL[channel]["RUNSTDBY"])

    def _deliver(self, channel: int, *levels: bool) -> None:
        if self.depth > DEEPEST_CHAIN:
            raise self.unmodelled(
                f"CHANNEL{channel} in a loop of events that cause each other", "Break the loop."
            )
        self.depth += 1
        try:
            for level in levels:
                for user in self.users[channel]:
                    user(level)
        finally:
            self.depth -= 1

    @SWEVT.on_write
    def software_event(self, value: int) -> None:
        for channel in range(CHANNELS):
            if value >> channel & 1:
                if self.CHANNEL[channel]["PATH"] != ASYNCHRONOUS:
                    self.raise_flags(EVD0 << channel)
                self._deliver(channel, True, False)

    def why_idle(self, register: Register) -> str | None:
        return None if self.routes else "no channel has a generator"
