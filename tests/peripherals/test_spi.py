"""SERCOM as an SPI host and client."""

import struct

import pytest

from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.devices import Jumper, SpiDevice, SpiEeprom, SpiHost
from support.registers import address_of

HOST, CLIENT = "SERCOM1.SPIM", "SERCOM0.SPIS"


class Complement(SpiDevice):
    """It answers with the complement of the byte before."""

    def begin(self):
        self.before = 0

    def exchange(self, byte):
        answer, self.before = self.before ^ 0xFF, byte
        return answer


def start_client(bench, second=None, **control):
    """MOSI PA08, SCK PA09, select PA10, MISO PA11."""
    bench.clock("SERCOM0")
    bench.multiplex("C", 8, 9, 10, 11)
    bench.set(f"{CLIENT}.CTRLA", MODE=2, DOPO=2, **control)
    bench.set(f"{CLIENT}.CTRLB", RXEN=1, **second or {})
    bench.set(f"{CLIENT}.CTRLA", MODE=2, DOPO=2, ENABLE=1, **control)


@pytest.mark.parametrize(("baud", "byte_us"), [(0, 4), (1, 8), (9, 40)])
def test_a_byte_takes_sixteen_clocks_for_each_step_of_baud(bench, baud, byte_us):
    bench.start_spi(baud)
    bench.put(f"{HOST}.DATA", 0x55)
    bench.advance(f"{byte_us - 0.1} us")
    assert bench.get(f"{HOST}.INTFLAG") == 1
    bench.advance("0.1 us")
    assert bench.get(f"{HOST}.INTFLAG") == 7


def test_only_a_jumper_brings_a_byte_back(bench):
    bench.start_spi()
    assert bench.spi("A5 3C") == bytes(2)
    bench.attach(Jumper("PA16", "PA19"))
    assert bench.spi("A5 3C") == b"\xa5\x3c"


def test_a_device_answers_only_while_it_is_selected(bench):
    bench.attach(Complement("PA17", "PA16", "PA19", "PA18"))
    bench.start_spi()
    assert bench.spi("01 02 03").hex() == "fffefd"
    bench.put(f"{HOST}.DATA", 1)
    bench.advance("10 us")
    assert bench.get(f"{HOST}.DATA") == 0


def test_the_wrong_bit_order_mirrors_both_ways(bench):
    device = bench.attach(Complement("PA17", "PA16", "PA19", "PA18"))
    bench.start_spi(DORD=1)
    assert bench.spi("01 03") == b"\xff\xfe"
    assert device.before == 0xC0


def test_a_third_unread_byte_overflows(bench):
    bench.attach(Jumper("PA16", "PA19"))
    bench.start_spi()
    for byte in 1, 2, 3:
        assert not bench.get(f"{HOST}.STATUS", "BUFOVF")
        bench.put(f"{HOST}.DATA", byte)
        bench.advance("10 us")
    assert bench.get(f"{HOST}.STATUS", "BUFOVF")
    assert [bench.get(f"{HOST}.DATA"), bench.get(f"{HOST}.DATA")] == [1, 2]
    assert not bench.get(f"{HOST}.INTFLAG", "RXC")


def test_each_flag_interrupts(bench):
    bench.start_spi()
    bench.put(f"{HOST}.INTENSET", RXC=1)
    bench.put(f"{HOST}.DATA", 0)
    assert not bench.host.irqs
    bench.advance("8 us")
    assert bench.host.irqs == {9}
    bench.get(f"{HOST}.DATA")
    assert not bench.host.irqs


@pytest.mark.parametrize("mode", range(4))
def test_a_watcher_of_the_pins_reads_the_byte_at_the_modes_edge(bench, mode):
    class Probe(Jumper):
        def power_on(self):
            self.bits = ""
            self.watch("PA17", self.clock)

        def clock(self, level):
            if level == (mode in (0, 3)):
                self.bits += str(int(self.level("PA16")))

    probe = bench.attach(Probe("PA00", "PA01"))
    probe.watch("PA16", lambda level: None)
    bench.start_spi(CPOL=mode // 2, CPHA=mode % 2)
    probe.bits = ""
    bench.spi("B1 4E")
    assert probe.bits == f"{0xB14E:016b}"


def test_a_bus_that_nobody_watches_logs_no_edge(bench):
    bench.start_spi()
    bench.spi(bytes(range(50)))
    assert set(bench.log.pin_numbers) == {18}


def test_dma_sends_and_receives(bench):
    eeprom = bench.attach(SpiEeprom("PA17", "PA16", "PA19", "PA18"))
    eeprom.memory[0x120:0x125] = b"hello"
    bench.start_spi()
    table, out, into, data = 0x30000000, 0x20000000, 0x20000100, address_of(f"{HOST}.DATA")
    bench.host.write(out, bytes.fromhex("03 01 20 00 00 00 00 00"))
    bench.host.write(table, struct.pack("<HHIII", 1 | 1 << 11, 8, data, into + 8, 0))
    bench.host.write(table + 16, struct.pack("<HHIII", 1 | 1 << 10, 8, out + 8, data, 0))
    bench.put("DMAC.BASEADDR", table)
    bench.put("DMAC.WRBADDR", table + 0x100)
    bench.put("DMAC.CTRL", DMAENABLE=1, LVLEN=15)
    bench.put("PORT.OUTCLR0", 1 << 18)
    for channel, trigger in enumerate((DmaTrigger.SERCOM1_RX, DmaTrigger.SERCOM1_TX)):
        bench.put("DMAC.CHID", channel)
        bench.put("DMAC.CHCTRLB", TRIGSRC=trigger, TRIGACT=2)
        bench.put("DMAC.CHCTRLA", ENABLE=1)
    bench.advance("100 us")
    assert bench.host.read(into + 3, 5) == b"hello"


def test_a_clock_with_no_pin_is_a_finding(bench):
    bench.start_spi()
    bench.multiplex("A", 17)
    bench.spi("00")
    assert list(bench.chip.findings) == ["pin-not-multiplexed"]
    assert "The SCK of SERCOM1, on PAD1," in bench.warnings[0]


@pytest.mark.parametrize(("preloads", "first"), [(0, 0x00), (1, 0x11)])
def test_a_clients_first_byte_is_stale_unless_preloaded(bench, preloads, first):
    host = bench.attach(SpiHost("PA09", "PA08", "PA11", "PA10", rate="1 MHz"))
    start_client(bench, {"PLOADEN": preloads, "SSDE": 1})
    bench.put(f"{CLIENT}.DATA", 0x11)
    host.transfer("AA BB")
    bench.advance("30 us")
    assert host.replies[0][0] == first
    assert bench.get(f"{CLIENT}.INTFLAG") == 0x0F
    assert [bench.get(f"{CLIENT}.DATA"), bench.get(f"{CLIENT}.DATA")] == [0xAA, 0xBB]


def test_two_sercoms_talk_through_jumpers(bench):
    for pins in ("PA16", "PA08"), ("PA17", "PA09"), ("PA18", "PA10"), ("PA19", "PA11"):
        bench.attach(Jumper(*pins))
    bench.start_spi()
    start_client(bench, {"PLOADEN": 1})
    bench.put(f"{CLIENT}.DATA", 0x42)
    assert bench.spi("99") == b"\x42"
    assert bench.get(f"{CLIENT}.DATA") == 0x99


def test_a_software_reset_makes_it_a_usart_again(bench):
    bench.start_spi()
    bench.set(f"{HOST}.CTRLA", SWRST=1)
    assert bench.get("SERCOM1.CTRLA") == bench.get("SERCOM1.BAUD") == 0
    bench.put("SERCOM1.BAUD", 0xF123)
    assert bench.get("SERCOM1.BAUD") == 0xF123
