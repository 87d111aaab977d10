"""EIC, EVSYS, DMAC, TCC and the buses, which the Python and the C# models must both have."""

import binascii
import struct

import pytest

from emgrig import Board
from emgrig.chip.numbers.triggers import DmaTrigger
from support.engines import ENGINES
from support.programs import build_c
from support.registers import OnBoard, address_of
from support.renode import IDLE

TABLE, WRITE_BACK, SECOND, BUFFER = 0x30000000, 0x30000100, 0x30000200, 0x20001000
VALID, INTERRUPT, HALF_WORDS, SRCINC, DSTINC = 1, 1 << 3, 1 << 8, 1 << 10, 1 << 11
NPWM, DSBOTTOM = 2, 5


@pytest.fixture(params=ENGINES)
def chip(request):
    with Board(build_c(IDLE), engine=request.param) as board:
        board.advance("1 ms")
        yield OnBoard(board)


def start_tcc(chip, per, cc, **wave):
    """On PA04, with a tick of a microsecond."""
    chip.clock("TCC0")
    chip.multiplex("E", 4)
    chip.set("TCC0.WAVE", **wave)
    chip.set("TCC0.PER", per)
    chip.set("TCC0.CC0", cc)
    chip.put("TCC0.CTRLA", PRESCALER=2, ENABLE=1)


def stretches_us(chip, pin):
    """The level and length of each stretch between two edges."""
    edges = chip.board.snapshot().pins[pin]
    lengths = (edges.times[1:] - edges.times[:-1]) * 1e6
    return list(zip(edges.values.tolist(), lengths.round(3).tolist(), strict=False))


@pytest.mark.parametrize(
    ("sense", "flags"),
    [(1, [1, 0, 0, 0]), (2, [0, 0, 1, 0]), (3, [1, 0, 1, 0]), (4, [1, 1, 1, 0]), (5, [1, 0, 1, 1])],
)
def test_the_eic_senses_edges_and_levels(chip, sense, flags):
    chip.put("PORT.PINCFG0_27", PMUXEN=1)
    chip.put("EIC.CONFIG1", SENSE7=sense)
    chip.put("EIC.CTRLA", ENABLE=1, CKSEL=1)
    chip.advance("1 ms")
    seen = []
    for level in (True, True, False, False):
        chip.board.drive_pin("PA27", level)
        chip.advance("1 ms")
        seen.append(chip.get("EIC.INTFLAG") >> 15)
        chip.put("EIC.INTFLAG", 1 << 15)
    assert seen == flags


def test_a_timers_event_starts_the_adc_and_dma_fills_two_buffers(chip):
    control, result = VALID | INTERRUPT | HALF_WORDS | DSTINC, address_of("ADC.RESULT")
    chip.describe(TABLE, control, 4, result, BUFFER + 8, SECOND)
    chip.describe(SECOND, control, 4, result, BUFFER + 16, TABLE)
    chip.start_channel(TABLE, WRITE_BACK, TRIGSRC=DmaTrigger.ADC_RESRDY, TRIGACT=2)
    chip.put("ADC.EVCTRL", STARTEI=1)
    chip.start_adc()
    chip.route(generator=53, user=31)
    chip.feed(*(round(code * 3_300_000 / 4096) for code in range(1, 20)))
    chip.put("TC0.EVCTRL", OVFEO=1)
    chip.start_timer(2000)
    chip.advance("1.9 ms")
    assert (chip.get("DMAC.CHINTFLAG"), chip.load(WRITE_BACK + 2, 2)) == (0, 1)
    chip.advance("0.2 ms")
    assert chip.get("DMAC.INTPEND") == 0x200
    chip.advance("3 ms")
    assert struct.unpack("<8H", chip.board.read(BUFFER, 16)) == (9, 10, 3, 4, 5, 6, 7, 8)


def test_dma_copies_memory_with_a_crc(chip):
    chip.board.write(BUFFER + 32, b"123456789")
    chip.describe(TABLE + 16 * 3, VALID | INTERRUPT | SRCINC | DSTINC, 9, BUFFER + 41, BUFFER + 9)
    chip.put("DMAC.CRCCTRL", CRCSRC=0x23)
    chip.start_channel(TABLE, WRITE_BACK, number=3)
    chip.put("DMAC.SWTRIGCTRL", 1 << 3)
    chip.advance("1 ms")
    assert chip.board.read(BUFFER, 10) == b"123456789\0"
    assert (chip.get("DMAC.INTSTATUS"), chip.get("DMAC.CHCTRLA")) == (1 << 3, 0)
    assert chip.get("DMAC.CRCCHKSUM") == binascii.crc_hqx(b"123456789", 0)


def test_a_timer_paces_a_waveform_into_the_dac(chip):
    chip.start_dac()
    chip.board.write(BUFFER, struct.pack("<3H", 10, 20, 30))
    chip.describe(TABLE, VALID | HALF_WORDS | SRCINC, 3, BUFFER + 6, address_of("DAC.DATA1"), TABLE)
    chip.start_channel(TABLE, WRITE_BACK, TRIGSRC=DmaTrigger.TC0_OVF, TRIGACT=2)
    chip.start_timer(400)
    chip.advance("550 us")
    assert chip.board.snapshot().dac.codes.tolist() == [10, 20, 30, 10, 20]


def test_a_usart_paces_its_dma_both_ways(chip):
    chip.start_usart()
    chip.board.write(BUFFER, b"hello")
    chip.describe(TABLE, VALID | SRCINC, 5, BUFFER + 5, address_of("SERCOM3.DATA"))
    chip.describe(TABLE + 16, VALID | DSTINC, 4, address_of("SERCOM3.DATA"), BUFFER + 9)
    chip.start_channel(TABLE, WRITE_BACK, 0, TRIGSRC=DmaTrigger.SERCOM3_TX, TRIGACT=2)
    chip.start_channel(TABLE, WRITE_BACK, 1, TRIGSRC=DmaTrigger.SERCOM3_RX, TRIGACT=2)
    chip.board.send(b" you")
    chip.advance("6 ms")
    assert (chip.board.snapshot().uart, chip.board.read(BUFFER, 9)) == (b"hello", b"hello you")


def test_a_tccs_buffered_duty_waits_for_the_wrap(chip):
    start_tcc(chip, 99, 30, WAVEGEN=NPWM)
    chip.advance("10 us")
    chip.put("TCC0.CCBUF0", 60)
    chip.advance("260 us")
    assert stretches_us(chip, "PA04")[-5:] == [(1, 30), (0, 70), (1, 60), (0, 40), (1, 60)]
    assert chip.get("TCC0.INTFLAG", "OVF")


def test_a_tcc_with_two_slopes_has_twice_the_period(chip):
    start_tcc(chip, 100, 30, WAVEGEN=DSBOTTOM, POL0=1)
    chip.advance("399 us")
    assert stretches_us(chip, "PA04")[-4:] == [(1, 30), (0, 140), (1, 60), (0, 140)]


@pytest.mark.parametrize(("baud", "byte_us"), [(1, 8), (9, 40)])
def test_an_spi_byte_takes_its_time_and_a_third_unread_one_overflows(chip, baud, byte_us):
    chip.start_spi(baud)
    chip.put("SERCOM1.SPIM.DATA", 0x55)
    chip.advance(f"{byte_us - 0.5} us")
    assert chip.get("SERCOM1.SPIM.INTFLAG") == 1
    chip.advance("1 us")
    assert chip.get("SERCOM1.SPIM.INTFLAG") == 7
    for overflows in 0, 1:
        chip.put("SERCOM1.SPIM.DATA", 0x55)
        chip.advance("50 us")
        assert chip.get("SERCOM1.SPIM.STATUS", "BUFOVF") == overflows


def test_nothing_acknowledges_on_an_empty_i2c_bus(chip):
    chip.start_i2c()
    chip.put("SERCOM1.I2CM.ADDR", 0xA0)
    chip.advance("99 us")
    assert not chip.get("SERCOM1.I2CM.INTFLAG")
    chip.advance("3 us")
    assert (chip.get("SERCOM1.I2CM.INTFLAG"), chip.get("SERCOM1.I2CM.STATUS", "RXNACK")) == (1, 1)
