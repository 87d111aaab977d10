"""Events and DMA: sampling with no CPU."""

import binascii
import struct

import pytest

from emgrig.errors import ChipError
from support.registers import address_of

TABLE, WRITE_BACK, SECOND, BUFFER = 0x30000000, 0x30000100, 0x30000200, 0x20001000
VALID, INTERRUPT, HALF_WORDS, SRCINC, DSTINC = 1, 1 << 3, 1 << 8, 1 << 10, 1 << 11
DMAC_IRQ = 5


def start_channel(bench, number=0, table=TABLE, **control):
    bench.start_channel(table, WRITE_BACK, number, **control)


def test_timer_to_event_to_adc_to_two_buffers(bench):
    control, result = VALID | INTERRUPT | HALF_WORDS | DSTINC, address_of("ADC.RESULT")
    bench.describe(TABLE, control, 4, result, BUFFER + 8, SECOND)
    bench.describe(SECOND, control, 4, result, BUFFER + 16, TABLE)
    start_channel(bench, TRIGSRC=37, TRIGACT=2)
    bench.put("ADC.EVCTRL", STARTEI=1)
    bench.start_adc()
    bench.route(generator=53, user=31)
    bench.feed(*(round(code * 3_300_000 / 4096) for code in range(1, 20)))
    bench.put("TC0.EVCTRL", OVFEO=1)
    bench.start_timer(2000)
    bench.advance("1.9 ms")
    assert (bench.host.irqs, bench.load(WRITE_BACK + 2, 2)) == (set(), 1)
    bench.advance("0.2 ms")
    assert (bench.host.irqs, bench.get("DMAC.INTPEND")) == ({DMAC_IRQ}, 0x200)
    bench.put("DMAC.INTPEND", ID=0, TCMPL=1)
    assert not bench.host.irqs
    bench.advance("3 ms")
    assert struct.unpack("<8H", bench.host.read(BUFFER, 16)) == (9, 10, 3, 4, 5, 6, 7, 8)
    assert {
        after - before for before, after in zip(bench.log.adc_ps, bench.log.adc_ps[1:], strict=False)
    } == {5 * 10**8}
    assert not bench.log.adc_overruns_ps
    assert list(bench.chip.findings) == ["adc-first-result"]


def test_memory_to_memory_by_software_with_a_crc(bench):
    bench.host.write(0x100, b"123456789")
    bench.describe(TABLE + 16 * 3, VALID | INTERRUPT | SRCINC | DSTINC, 9, 0x100 + 9, BUFFER + 9)
    bench.put("DMAC.CRCCTRL", CRCSRC=0x23)
    start_channel(bench, number=3)
    assert "no trigger" in bench.explain("DMAC.CHINTFLAG")
    bench.put("DMAC.SWTRIGCTRL", 1 << 3)
    bench.advance("1 ms")
    assert bench.host.read(BUFFER, 10) == b"123456789\0"
    assert (bench.get("DMAC.INTSTATUS"), bench.get("DMAC.CHCTRLA")) == (1 << 3, 0)
    assert bench.get("DMAC.CRCCHKSUM") == binascii.crc_hqx(b"123456789", 0)


def test_only_the_last_block_signals_completion_with_no_block_action(bench):
    bench.describe(TABLE, VALID | SRCINC | DSTINC, 2, 0x102, BUFFER + 2, SECOND)
    bench.describe(SECOND, VALID | SRCINC | DSTINC, 2, 0x104, BUFFER + 4)
    start_channel(bench)
    done = []
    for _ in range(2):
        bench.put("DMAC.SWTRIGCTRL", 1)
        bench.advance("1 ms")
        done.append((bench.get("DMAC.CHINTFLAG", "TCMPL"), DMAC_IRQ in bench.host.irqs))
    assert done == [(0, False), (1, True)]


def test_empty_paces_dma_into_the_data_register_of_the_dac(bench):
    bench.start_dac()
    bench.host.write(BUFFER, struct.pack("<4H", 10, 20, 30, 40))
    bench.describe(TABLE, VALID | HALF_WORDS | SRCINC, 4, BUFFER + 8, address_of("DAC.DATA1"))
    start_channel(bench, TRIGSRC=39, TRIGACT=2)
    bench.advance("1 ms")
    assert list(bench.log.dac_codes) == [10, 20, 30, 40]
    assert bench.log.dac_ps[3] - bench.log.dac_ps[2] == 4_500_000  # 12 periods and a beat


def test_a_usart_paces_its_dma_both_ways(bench):
    bench.start_usart()
    bench.host.write(BUFFER, b"hello")
    bench.describe(TABLE, VALID | SRCINC, 5, BUFFER + 5, address_of("SERCOM3.DATA"))
    bench.describe(TABLE + 16, VALID | DSTINC, 4, address_of("SERCOM3.DATA"), BUFFER + 9)
    start_channel(bench, 0, TRIGSRC=8, TRIGACT=2)
    start_channel(bench, 1, TRIGSRC=7, TRIGACT=2)
    bench.chip.send(b" you")
    bench.advance("6 ms")
    assert (bench.log.uart_bytes, bench.host.read(BUFFER, 9)) == (b"hello", b"hello you")


def test_a_timer_paces_a_waveform_into_the_dac(bench):
    bench.start_dac()
    bench.host.write(BUFFER, struct.pack("<3H", 10, 20, 30))
    bench.describe(TABLE, VALID | HALF_WORDS | SRCINC, 3, BUFFER + 6, address_of("DAC.DATA1"), TABLE)
    start_channel(bench, TRIGSRC=22, TRIGACT=2)
    bench.start_timer(400)
    bench.advance("550 us")
    assert list(bench.log.dac_codes) == [10, 20, 30, 10, 20]


def test_descriptors_must_lie_in_lp_sram(bench):
    start_channel(bench, table=0x20000000)
    with pytest.raises(ChipError, match=r"BASEADDR.*LP SRAM"):
        bench.set("DMAC.SWTRIGCTRL", 1)


def test_an_invalid_descriptor_suspends_and_a_bad_address_stops(bench):
    start_channel(bench)
    bench.set("DMAC.SWTRIGCTRL", 1)
    assert (bench.get("DMAC.CHSTATUS", "FERR"), bench.get("DMAC.CHINTFLAG", "SUSP")) == (1, 1)
    bench.put("DMAC.CHINTFLAG", 7)
    bench.describe(TABLE, VALID, 1, 0x10000000, BUFFER)
    bench.set("DMAC.CHCTRLB", CMD=2)
    assert (bench.get("DMAC.CHINTFLAG"), bench.get("DMAC.CHCTRLA")) == (1, 0)


def test_a_resynchronised_event_needs_its_clock(bench):
    bench.put("PORT.EVCTRL0", PORTEI0=1, EVACT0=3, PID0=7)
    bench.route(generator=53, user=0, channel=2, PATH=1, EDGSEL=1)
    bench.put("TC0.EVCTRL", OVFEO=1)
    bench.start_timer(400)
    bench.advance("150 us")
    assert bench.get("PORT.OUT0") == 0
    assert "channel 7, is off" in bench.warnings[0]
    bench.put("GCLK.PCHCTRL7", CHEN=1)
    bench.advance("100 us")
    assert (bench.get("PORT.OUT0"), bench.get("EVSYS.INTFLAG")) == (1 << 7, 1 << 18)
