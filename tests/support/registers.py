"""Registers by name, on a whole board or on the chip's peripherals alone."""

from functools import cache

import numpy as np

from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM, find_part
from emgrig.chip.soc import Chip
from emgrig.core._native import Timeline
from emgrig.devices.rack import Rack
from emgrig.run.pin_log import PinLog
from emgrig.signals.pin import PinSignal
from emgrig.units import PS_PER_S, seconds

CHANNELS = {
    "EIC": 3, "USB": 4, "SERCOM0": 18, "SERCOM1": 19, "SERCOM3": 21, "TCC0": 25, "TCC1": 25, "TCC2": 26,
    "TC0": 27, "TC1": 27, "TC4": 29, "ADC": 30, "AC": 31, "DAC": 32, "CCL": 34,
}  # fmt: skip
SERCOM_VIEWS = {2: "SPIS", 3: "SPIM", 4: "I2CS", 5: "I2CM"}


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
    found, chip = {}, bare_chip("ATSAML21J18B")
    for sercom in chip.sercoms:
        for mode, view in SERCOM_VIEWS.items():
            for register in (each := sercom.in_mode(mode)).registers:
                found[f"{each.name}.{view}.{register.name}"] = each.address + register.offset, register
    for peripheral in chip.peripherals:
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

    def start_spi(self, baud=1, name="SERCOM1", second=None, **control):
        """A host at 1 MHz by default. On SERCOM1: MOSI PA16, SCK PA17, MISO PA19; PA18 is an output, high."""
        control = {"MODE": 3, "DIPO": 3, **control}
        self.clock(name)
        self.multiplex("C", *{"SERCOM0": (8, 9, 10, 11), "SERCOM1": (16, 17, 19)}[name])
        self.put("PORT.OUTSET0", 1 << 18)
        self.put("PORT.DIRSET0", 1 << 18)
        self.set(f"{name}.SPIM.CTRLA", **control)
        self.set(f"{name}.SPIM.BAUD", baud)
        self.set(f"{name}.SPIM.CTRLB", RXEN=1, **second or {})
        self.set(f"{name}.SPIM.CTRLA", ENABLE=1, **control)

    def spi(self, data):
        """One selection on SERCOM1, as a polling driver makes it. Returns what came in."""
        received = bytearray()
        self.put("PORT.OUTCLR0", 1 << 18)
        for byte in bytes.fromhex(data) if isinstance(data, str) else data:
            self.put("SERCOM1.SPIM.DATA", byte)
            self.wait_for("SERCOM1.SPIM.INTFLAG", "RXC")
            received.append(self.get("SERCOM1.SPIM.DATA"))
        self.put("PORT.OUTSET0", 1 << 18)
        return bytes(received)

    def start_i2c(self, baud=15, is_idle=True, **second):
        """A host on SERCOM1 at 100 kHz by default: SDA PA16, SCL PA17."""
        self.clock("SERCOM1")
        self.multiplex("C", 16, 17)
        self.set("SERCOM1.I2CM.CTRLA", MODE=5)
        self.set("SERCOM1.I2CM.BAUD", baud)
        self.set("SERCOM1.I2CM.CTRLB", **second)
        self.set("SERCOM1.I2CM.CTRLA", MODE=5, ENABLE=1)
        self.set("SERCOM1.I2CM.STATUS", BUSSTATE=is_idle)

    def i2c(self, address, write="", read=0):
        """As a polling driver does it. Returns what was read; None if something was not acknowledged."""
        host, received = "SERCOM1.I2CM", bytearray()

        def is_taken(register, value):
            self.put(f"{host}.{register}", value)
            self.wait_for(f"{host}.INTFLAG")
            return not self.get(f"{host}.STATUS", "RXNACK")

        steps = [("ADDR", address << 1)] * bool(write or not read)
        steps += [("DATA", byte) for byte in bytes.fromhex(write)] + [("ADDR", address << 1 | 1)] * bool(read)
        is_complete = all(is_taken(*step) for step in steps)
        for left in reversed(range(read * is_complete)):
            received.append(self.get(f"{host}.DATA"))
            if left:
                self.put(f"{host}.CTRLB", CMD=2)
                self.wait_for(f"{host}.INTFLAG", "SB")
        self.put(f"{host}.CTRLB", CMD=3, ACKACT=1)
        self.advance("50 us")
        self.put(f"{host}.CTRLB", 0)
        return bytes(received) if is_complete else None

    def wait_for(self, name, field=None):
        for _ in range(2000):
            if self.get(name, field):
                return
            self.advance("1 us")
        raise AssertionError(f"{name} {field or ''} stays clear")

    def start_timer(self, period_ticks, name="TC0", **control):
        self.clock(name)
        self.set(f"{name}.WAVE", WAVEGEN=1)
        self.set(f"{name}.CC0", period_ticks - 1)
        self.put(f"{name}.CTRLA", ENABLE=1, **control)

    def route(self, generator, user, channel=0, **control):
        self.put(f"EVSYS.USER{user}", channel + 1)
        self.put(f"EVSYS.CHANNEL{channel}", EVGEN=generator, **(control or {"PATH": 2}))

    def describe(self, address, control, beats, source, destination, following=0):
        """Write a DMA descriptor."""
        for index, word in enumerate((control | beats << 16, source, destination, following)):
            self.store(address + 4 * index, 4, word)

    def start_channel(self, table, write_back, number=0, **control):
        self.put("DMAC.BASEADDR", table)
        self.put("DMAC.WRBADDR", write_back)
        self.put("DMAC.CTRL", DMAENABLE=1, LVLEN=15, CRCENABLE=1)
        self.put("DMAC.CHID", number)
        self.put("DMAC.CHCTRLB", **control)
        self.put("DMAC.CHINTENSET", TCMPL=1)
        self.put("DMAC.CHCTRLA", ENABLE=1)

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
        self.rack = Rack(self.chip)

    def attach(self, device):
        self.rack.attach(device)
        return device

    def edges_us(self, pin, zero_ps):
        """From then on, with the level that the pin had then."""
        log = self.log
        is_own = np.array(log.pin_numbers) == pin
        columns = np.array(log.pin_ps, np.int64)[is_own], np.array(log.pin_levels, np.uint8)[is_own]
        edges = PinLog("", *columns, zero_ps, self.now_ps, *map(np.array, log.pin_waves.get(pin, ()))).edges()
        first = max(np.searchsorted(edges.times, 1e-10) - 1, 0)
        return [
            (round(max(s, 0) * 1e6, 3), level)
            for s, level in zip(edges.times[first:].tolist(), edges.values[first:].tolist(), strict=True)
        ]

    @property
    def now_ps(self):
        return self.chip.timeline.now_ps

    def load(self, address, size=4):
        if self.chip.part.holds(address, size):
            return int.from_bytes(self.host.read(address, size), "little")
        return self.chip.reader(address, size)[0]()

    def store(self, address, size, value):
        if address >= SRAM and self.chip.part.holds(address, size):
            self.host.write(address, value.to_bytes(size, "little"))
        else:
            self.chip.writer(address, size)(value)

    def advance(self, duration):
        self.chip.timeline.advance_to(self.now_ps + round(seconds(duration) * PS_PER_S))

    def explain(self, name):
        return self.chip.explain_wait(address_of(name))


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
