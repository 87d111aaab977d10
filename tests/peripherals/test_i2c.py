"""SERCOM as an I2C host and client."""

import struct

import pytest

from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.devices import I2cEeprom, I2cHost
from support.registers import address_of

HOST, CLIENT = "SERCOM1.I2CM", "SERCOM0.I2CS"
IDLE, OWNER = 1, 2


@pytest.fixture
def eeprom(bench):
    return bench.attach(I2cEeprom("PA16", "PA17"))


def start_client(bench, **address):
    bench.clock("SERCOM0")
    bench.multiplex("C", 8, 9)
    bench.set(f"{CLIENT}.CTRLA", MODE=4)
    bench.set(f"{CLIENT}.ADDR", **address)
    bench.set(f"{CLIENT}.CTRLA", MODE=4, ENABLE=1)
    return bench.attach(I2cHost("PA08", "PA09"))


def test_an_address_takes_a_start_and_nine_bits(bench, eeprom):
    """With BAUD = 15 a bit is 10 + 2 * 15 clocks, and the rise time."""
    bench.start_i2c()
    bench.put(f"{HOST}.ADDR", 0xA0)
    bench.advance("100 us")
    assert (bench.get(f"{HOST}.INTFLAG"), bench.get(f"{HOST}.STATUS", "BUSSTATE")) == (0, OWNER)
    bench.advance("1 us")
    assert (bench.get(f"{HOST}.INTFLAG"), bench.get(f"{HOST}.STATUS", "CLKHOLD")) == (1, 1)
    bench.put(f"{HOST}.CTRLB", CMD=3)
    bench.advance("11 us")
    assert bench.get(f"{HOST}.STATUS", "BUSSTATE") == IDLE


def test_nothing_acknowledges_another_address(bench, eeprom):
    bench.start_i2c()
    assert (bench.i2c(0x50), bench.i2c(0x51), bench.i2c(0x51, read=1)) == (b"", None, None)


def test_a_write_then_a_read_after_a_repeated_start(bench, eeprom):
    bench.start_i2c()
    assert bench.i2c(0x50, "01 02 DE AD") == b""
    bench.advance("5 ms")
    assert bench.i2c(0x50, "01 01", read=4).hex() == "ffdeadff"


@pytest.mark.parametrize("clears_flag", [0, 1])
def test_in_smart_mode_reading_data_fetches_the_next_byte(bench, eeprom, clears_flag):
    eeprom.memory[:2] = b"ab"
    bench.start_i2c(SMEN=1)
    bench.put(f"{HOST}.ADDR", 0xA1)
    for expected in b"ab":
        bench.wait_for(f"{HOST}.INTFLAG", "SB")
        bench.put(f"{HOST}.INTFLAG", SB=clears_flag)
        assert bench.get(f"{HOST}.DATA") == expected


def test_dma_reads_a_counted_transfer_which_stops_itself(bench, eeprom):
    eeprom.memory[:4] = b"wxyz"
    bench.start_i2c(SMEN=1)
    table, into = 0x30000000, 0x20000000
    bench.host.write(table, struct.pack("<HHIII", 1 | 1 << 11, 3, address_of(f"{HOST}.DATA"), into + 3, 0))
    bench.put("DMAC.BASEADDR", table)
    bench.put("DMAC.WRBADDR", table + 0x100)
    bench.put("DMAC.CTRL", DMAENABLE=1, LVLEN=15)
    bench.put("DMAC.CHCTRLB", TRIGSRC=DmaTrigger.SERCOM1_RX, TRIGACT=2)
    bench.put("DMAC.CHCTRLA", ENABLE=1)
    bench.put(f"{HOST}.ADDR", ADDR=0xA1, LENEN=1, LEN=3)
    bench.advance("1 ms")
    assert bench.host.read(into, 4) == b"wxy\0"
    assert bench.get(f"{HOST}.STATUS", "BUSSTATE") == IDLE


def test_a_wait_in_vain_names_the_address(bench):
    bench.start_i2c()
    bench.put(f"{HOST}.ADDR", 0x68 << 1 | 1)
    bench.advance("1 ms")
    assert "nothing acknowledged at address 0x68" in bench.explain(f"{HOST}.INTFLAG")


def test_a_client_stretches_the_clock_until_it_answers(bench):
    host = start_client(bench, ADDR=0x22)
    host.transfer(0x22, "5A", read=1)
    seen = []
    for flag in "AMATCH", "DRDY", "AMATCH", "DRDY":
        bench.advance("2 ms")
        assert bench.get(f"{CLIENT}.INTFLAG", flag)
        assert not host.replies
        seen.append((bench.get(f"{CLIENT}.STATUS", "DIR"), bench.get(f"{CLIENT}.DATA")))
        bench.put(f"{CLIENT}.DATA", 0xC3) if len(seen) == 4 else bench.put(f"{CLIENT}.CTRLB", CMD=3)
    bench.advance("1 ms")
    assert seen[:3] == [(0, 0x44), (0, 0x5A), (1, 0x45)]
    assert host.replies == [b"\xc3"]
    assert bench.get(f"{CLIENT}.INTFLAG", "PREC")


@pytest.mark.parametrize(("address", "matches"), [(0x20, 1), (0x23, 1), (0x24, 0), (0, 0)])
def test_a_clients_address_mask(bench, address, matches):
    start_client(bench, ADDR=0x22, ADDRMASK=3).transfer(address)
    bench.advance("1 ms")
    assert bench.get(f"{CLIENT}.INTFLAG", "AMATCH") == matches
