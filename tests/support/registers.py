"""Registers by name, on a whole board or on the chip's peripherals alone."""

from functools import cache

import numpy as np

from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM, find_part
from emgrig.chip.soc import Chip
from emgrig.core._native import Timeline
from emgrig.signals.pin import PinSignal
from emgrig.units import PS_PER_S, seconds

CHANNELS = {"EIC": 3, "SERCOM3": 21, "SERCOM0": 18, "TC0": 27, "TC1": 27, "TC4": 29, "ADC": 30, "DAC": 32}


class RecordingHost:
    """Memories and interrupt lines with no CPU."""

    def __init__(self, part):
        self.memories = {
            0: bytearray(b"\xff" * part.flash_bytes),
            RWWEE: bytearray(b"\xff" * part.rwwee_bytes),
            SRAM: bytearray(part.sram_bytes),
            LP_SRAM: bytearray(part.lp_sram_bytes),
        }
        self.irqs = set()
        self.nmis = self.blocked_until_ps = 0
        self.cpu_hz = self.flash_timing = self.deep_sleep = None

    def _at(self, address, size):
        base = max(start for start in self.memories if start <= address)
        assert address + size <= base + len(self.memories[base])
        return memoryview(self.memories[base])[address - base :][:size]

    def read(self, address, size):
        return bytes(self._at(address, size))

    def write(self, address, data):
        self._at(address, len(data))[:] = data

    def set_irq(self, line, level):
        (self.irqs.add if level else self.irqs.discard)(line)

    def pend_nmi(self):
        self.nmis += 1

    def set_clock(self, cpu_hz):
        self.cpu_hz = cpu_hz

    def set_flash_timing(self, *timing):
        self.flash_timing = timing

    def set_bus_stalls(self, stalls):
        self.bus_stalls = stalls

    def set_wake_time(self, wake_ps):
        self.wake_ps = wake_ps

    def block_flash(self, until_ps):
        self.blocked_until_ps = until_ps

    def set_deep_sleep(self, deep):
        self.deep_sleep = deep

    def invalidate_flash_cache(self):
        pass

    forget_bus = request_reset = invalidate_flash_cache


def bare_chip(name, **board):
    part = find_part(name)
    return Chip(part, Timeline(), RecordingHost(part), **board)


@cache
def register_map():
    """Address and layout by name. In another mode than that after reset, a name is "TC0.COUNT8.CC0"."""
    found = {}
    for peripheral in bare_chip("ATSAML21J18B").peripherals:
        for register in peripheral.registers:
            entry = peripheral.address + register.offset, register
            if register.view:
                found[f"{peripheral.name}.{register.view}.{register.name}"] = entry
            if register.view in (None, peripheral.view):
                found[f"{peripheral.name}.{register.name}"] = entry
    return found


def address_of(name):
    return register_map()[name][0]


class Registers:
    """A subclass gives `load`, `store` and `advance`."""

    def get(self, name, field=None):
        address, register = register_map()[name]
        value = self.load(address, register.size)
        return register.field_of(value, field) if field else value

    def put(self, name, value=0, **fields):
        """Write the whole register; fields that are not named are 0."""
        address, register = register_map()[name]
        for field, content in fields.items():
            value |= content << register.fields[field][0]
        self.store(address, register.size, value)

    def set(self, name, value=0, **fields):
        """Write, then leave time for synchronising to a clock of 1 MHz or more."""
        self.put(name, value, **fields)
        self.advance("10 us")

    def clock(self, *peripherals, generator=0):
        for peripheral in peripherals:
            self.set(f"GCLK.PCHCTRL{CHANNELS[peripheral]}", GEN=generator, CHEN=1)

    def multiplex(self, letter, *pins):
        """Give these pins of port A that function."""
        for pin in pins:
            self.put(
                "PORT.WRCONFIG0", PINMASK=1 << pin % 16, HWSEL=pin // 16, PMUX=ord(letter) - ord("A"),
                PMUXEN=1, WRPMUX=1, WRPINCFG=1,
            )  # fmt: skip

    def start_adc(self, inputs=0x1806, reference=5, **control):
        self.clock("ADC")
        self.multiplex("B", 6)
        self.put("ADC.CALIB", BIASCOMP=3, BIASREFBUF=3)
        self.set("ADC.REFCTRL", REFSEL=reference)
        self.set("ADC.INPUTCTRL", inputs)
        self.set("ADC.CTRLC", **control)
        self.set("ADC.CTRLA", ENABLE=1)

    def convert(self, wait="100 us"):
        self.put("ADC.SWTRIG", START=1)
        self.advance(wait)
        assert self.get("ADC.INTFLAG", "RESRDY")
        return self.get("ADC.RESULT")

    def start_dac(self, channel=1, **control):
        self.clock("DAC")
        self.multiplex("B", (2, 5)[channel])
        self.set("DAC.CTRLB", REFSEL=1)
        self.set(f"DAC.DACCTRL{channel}", ENABLE=1, CCTRL=2, REFRESH=2, **control)
        self.set("DAC.CTRLA", ENABLE=1)
        self.advance("100 us")

    def start_usart(self, baud=62915, name="SERCOM3", **control):
        """10,000 baud from 4 MHz by default: a byte a millisecond."""
        self.clock(name)
        self.multiplex("C", *{"SERCOM0": (8, 9), "SERCOM3": (22, 23)}[name])
        self.set(f"{name}.CTRLA", MODE=1, DORD=1, RXPO=1, **control)
        self.set(f"{name}.BAUD", baud)
        self.set(f"{name}.CTRLB", TXEN=1, RXEN=1)
        self.set(f"{name}.CTRLA", MODE=1, DORD=1, RXPO=1, ENABLE=1, **control)

    def start_timer(self, period_ticks, name="TC0", **control):
        self.clock(name)
        self.set(f"{name}.WAVE", WAVEGEN=1)
        self.set(f"{name}.CC0", period_ticks - 1)
        self.put(f"{name}.CTRLA", ENABLE=1, **control)

    def count(self, name="TC0.COUNT"):
        self.set(f"{name[:3]}.CTRLBSET", CMD=4)
        return self.get(name)

    def flash_command(self, command, address, wait="7 ms"):
        self.put("NVMCTRL.ADDR", address // 2)
        self.put("NVMCTRL.CTRLA", CMD=command, CMDEX=0xA5)
        self.advance(wait)

    def feed(self, *microvolts, by="conversion", rate_hz=1000.0):
        self.connect(PinSignal(np.array(microvolts, dtype=np.int32), rate_hz), by)


class Bench(Registers):
    """The peripherals alone, for what a test has to see from the CPU's side."""

    def __init__(self, part="ATSAML21E18B", **board):
        self.chip = bare_chip(part, **board)
        self.host, self.log, self.warnings = self.chip.host, self.chip.log, self.chip.warnings
        self.connect = self.chip.feed

    @property
    def now_ps(self):
        return self.chip.timeline.now_ps

    def load(self, address, size=4):
        if self.chip.part.holds(address, size):
            return int.from_bytes(self.host.read(address, size), "little")
        return self.chip.reader(address, size)[0]()

    def store(self, address, size, value):
        self.chip.writer(address, size)(value)

    def advance(self, duration):
        self.chip.timeline.advance_to(self.now_ps + round(seconds(duration) * PS_PER_S))

    def explain(self, name):
        return self.chip.explain_wait(address_of(name))

    def route(self, generator, user, channel=0, **control):
        self.put(f"EVSYS.USER{user}", channel + 1)
        self.put(f"EVSYS.CHANNEL{channel}", EVGEN=generator, **(control or {"PATH": 2}))


class OnBoard(Registers):
    """The same through a Board, on any engine."""

    def __init__(self, board):
        self.board = board
        self.advance = board.advance

    def load(self, address, size=4):
        return int.from_bytes(self.board.read(address, size), "little")

    def store(self, address, size, value):
        self.board.write(address, value.to_bytes(size, "little"))

    def connect(self, signal, by):
        self.board.feed(signal, by=by)
