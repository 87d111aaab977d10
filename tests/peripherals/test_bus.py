"""Access widths, parts, and what the chip says about firmware's mistakes."""

import random
import zlib

import pytest

from emgrig.chip.parts import PARTS, find_part
from emgrig.errors import BusError, ChipError, InputError
from support.registers import Bench, address_of, register_map


def test_narrow_and_wide_accesses(bench):
    address = address_of("GCLK.GENCTRL4")
    bench.store(address, 4, 0x0005_0103)
    bench.store(address + 2, 1, 7)
    assert (bench.load(address), bench.load(address + 1, 1)) == (0x0007_0103, 1)
    bench.store(address_of("MCLK.CPUDIV"), 4, 0x0008_0401)
    assert (bench.get("MCLK.BUPDIV"), bench.load(address_of("MCLK.CPUDIV"))) == (8, 0x0008_0401)


def test_a_narrow_write_does_not_repeat_the_other_bytes_of_a_strobe(bench):
    bench.put("PORT.OUT0", 0xFF00)
    bench.store(address_of("PORT.OUTTGL0"), 1, 1)
    assert bench.get("PORT.OUT0") == 0xFF01


@pytest.mark.parametrize(
    ("address", "message"),
    [
        (0x43001400, "PTC is not modelled"),
        (0x42002800, "has no TC2.*--chip ATSAML21J18B"),
        (0x60000098, "has no PORT group B"),
        (0x43000C30, "ADC has no modelled register at offset 0x30"),
        (0x00806008, "factory data"),
    ],
)
def test_nothing_reads_as_a_quiet_zero(bench, address, message):
    with pytest.raises(ChipError, match=message) as caught:
        bench.load(address)
    assert not isinstance(caught.value, BusError)


@pytest.mark.parametrize(("address", "size"), [(0x20008000, 4), (0x40003000, 4), (0x40000, 4), (0x1000, 1)])
def test_bus_errors(bench, address, size):
    with pytest.raises(BusError):
        bench.store(address, size, 0)


def test_unmodelled_modes_are_named(bench):
    with pytest.raises(ChipError, match=r"USB.CTRLA.MODE = 1 \(host\) is not modelled"):
        bench.put("USB.CTRLA", MODE=1, ENABLE=1)
    with pytest.raises(ChipError, match=r"DAC.CTRLB.DIFF is not modelled"):
        bench.put("DAC.CTRLB", DIFF=1)


def test_enable_protection(bench):
    bench.start_timer(100, PRESCALER=2)
    bench.put("TC0.WAVE", WAVEGEN=1)
    with pytest.raises(ChipError, match=r"TC0.WAVE.WAVEGEN is enable-protected"):
        bench.put("TC0.WAVE", WAVEGEN=2)
    bench.put("TC0.CTRLA", 0)
    assert bench.get("TC0.CTRLA") == 2 << 8


def test_a_masked_bus_clock(bench):
    bench.put("MCLK.APBCMASK", 0x7FFF & ~(1 << 8))
    assert bench.get("TC0.STATUS") == 0
    assert "TC0.STATUS reads as 0" in bench.warnings[0]
    assert "MCLK.APBCMASK" in bench.explain("TC0.STATUS")
    with pytest.raises(ChipError, match=r"TC0.WAVE ignores this write.*MCLK.APBCMASK"):
        bench.put("TC0.WAVE", 1)


def test_without_its_generic_clock_a_peripheral_stays_busy_until_it_gets_one(bench):
    bench.set("ADC.CTRLA", ENABLE=1)
    bench.advance("1 s")
    assert bench.get("ADC.SYNCBUSY") == 2
    assert bench.chip.describe(address_of("ADC.SYNCBUSY")) == "ADC.SYNCBUSY"
    assert "channel 30, is off" in bench.explain("ADC.SYNCBUSY")
    assert "channel 30, is off" in bench.warnings[0]
    bench.clock("ADC", generator=4)
    assert "generator 4, which is off" in bench.explain("ADC.SYNCBUSY")
    bench.put("GCLK.GENCTRL4", SRC=6, GENEN=1)
    assert bench.explain("ADC.SYNCBUSY") is None
    bench.advance("10 us")
    assert bench.get("ADC.SYNCBUSY") == 0
    assert "SWTRIG" in bench.explain("ADC.INTFLAG")


def test_a_write_during_synchronisation_is_lost_and_reported_once(bench):
    heard = []
    bench.chip.on_warning = heard.append
    bench.clock("TC0")
    for value in (1, 2, 3):
        bench.put("TC0.CC0", value)
    assert bench.get("TC0.CC0") == 1
    assert len(heard) == 1
    assert "TC0.CC0 was lost" in heard[0]


def test_the_pac_protects_and_locks(bench):
    bench.put("PAC.WRCTRL", PERID=34, KEY=2)
    bench.put("NVMCTRL.CTRLB", RWS=5)
    assert (bench.get("NVMCTRL.CTRLB"), bench.get("PAC.STATUSB"), bench.get("PAC.INTFLAGB")) == (0x80, 6, 4)
    bench.put("PAC.WRCTRL", PERID=34, KEY=1)
    bench.put("NVMCTRL.CTRLB", RWS=5)
    assert bench.get("NVMCTRL.CTRLB", "RWS") == 5
    bench.put("PAC.WRCTRL", PERID=34, KEY=3)
    bench.put("PAC.WRCTRL", PERID=34, KEY=1)
    assert bench.get("PAC.STATUSB") == 6


def test_dsu_crc(bench):
    bench.host.write(0x20000100, b"12345678")
    bench.put("PAC.WRCTRL", PERID=33, KEY=1)
    bench.put("DSU.ADDR", 0x20000100)
    bench.put("DSU.LENGTH", 8)
    bench.put("DSU.DATA", 0xFFFFFFFF)
    bench.set("DSU.CTRL", CRC=1)
    assert (bench.get("DSU.STATUSA"), bench.get("DSU.DATA") ^ 0xFFFFFFFF) == (1, zlib.crc32(b"12345678"))


@pytest.mark.parametrize(
    ("name", "device_id", "pages"),
    [
        ("atsaml21e15b", 0x1081021C, 512),
        ("SAML21G16B-MUT", 0x10810216, 1024),
        ("ATSAML21J18B", 0x1081020F, 4096),
    ],
)
def test_parts(name, device_id, pages):
    bench = Bench(name)
    assert (bench.get("DSU.DID"), bench.get("NVMCTRL.PARAM", "NVMP")) == (device_id, pages)


def test_an_unknown_part_lists_the_known_ones():
    with pytest.raises(InputError, match=r"ATSAML21E18B.*ATSAML21J18A"):
        find_part("samd21")


@pytest.mark.parametrize("seed", range(12))
def test_random_accesses_end_in_chip_errors_at_worst_and_steady_reads_hold(seed):
    """A steady register keeps its value until a write or an alarm; the core relies on that."""
    rng = random.Random(seed)
    bench = Bench(rng.choice(list(PARTS)))
    bench.clock("TC0", "TC4", "ADC", "DAC", "SERCOM3", "EIC")
    focus = (*rng.sample(["TC0", "TC1", "ADC", "DAC", "SERCOM3", "RTC", "DMAC", "EVSYS", "WDT", "EIC"], 3),)
    everything = list(register_map().items())
    favoured = [entry for entry in everything if entry[0].startswith(focus)]
    for _ in range(1200):
        name, (address, register) = rng.choice(favoured if rng.random() < 0.9 else everything)
        size = rng.choice([1, 2, 4, *[register.size] * 9])
        address -= address % size
        value = rng.choice([2, rng.getrandbits(3), rng.getrandbits(32) & rng.getrandbits(32)]) % 256**size
        try:
            if rng.random() < 0.7 and not name.startswith(("MCLK", "PAC")):
                bench.store(address, size, value)
            read, steady = bench.chip.reader(address, size)
            before = read()
            assert 0 <= before < 256**size, name
            due_ps = bench.chip.timeline.next_ps
            step_ps = rng.randrange(10**7)
            bench.advance(step_ps / 1e12)
            assert not steady or (due_ps is not None and due_ps <= bench.now_ps) or read() == before, name
            bench.chip.explain_wait(address)
        except ChipError:
            if rng.random() < 0.2:
                bench.chip.reset(rng.choice(["power", "system"]))
                bench.clock("TC0", "TC4", "ADC", "DAC", "SERCOM3", "EIC")
