"""The ADS1292 and the ADS1299 against the figures of their data sheets."""

import numpy as np
import pytest

from emgrig.board.inputs import to_inputs
from emgrig.devices import Ads1292, Ads1299
from emgrig.signals.recording import Channel

PINS = "PA17", "PA16", "PA19", "PA18"


def start(bench, kind, *writes, **settings):
    """Each write is a register and its value."""
    device = bench.attach(kind(*PINS, drdy="PA15", name="afe", **settings))
    bench.start_spi(baud=3, CPHA=1)
    bench.advance("130 ms")
    bench.spi("11")
    for register, value in writes:
        bench.spi([0x40 | register, 0, value])
    return device


def feed(bench, *levels_v, by="conversion", rate_hz=1000.0):
    channels = {
        f"afe.{n}": Channel("emg", np.atleast_1d(np.float64(each)), rate_hz)
        for n, each in enumerate(levels_v, 1)
    }
    bench.chip.feed_each(to_inputs(channels, None, "flat", bench.chip.part, None, list(channels)), by)


def frames(bench, device, count):
    """The status word, then the signed results."""
    rows = []
    for _ in range(count):
        while device.level("PA15"):
            bench.advance("20 us")
        data = bench.spi(bytes(3 + 3 * device.inputs))
        rows.append([int.from_bytes(data[n : n + 3], signed=n > 0) for n in range(0, len(data), 3)])
    return np.array(rows)


def stream(bench):
    bench.spi("08")
    bench.spi("10")


@pytest.mark.parametrize(
    ("kind", "settings", "first"),
    [
        (Ads1299, {}, "3e96c060"),
        (Ads1299, {"inputs": 4}, "3c96c060"),
        (Ads1292, {}, "53028010"),
        (Ads1292, {"respiration": True}, "73028010"),
    ],
)
def test_registers_after_power_on(bench, kind, settings, first):
    start(bench, kind, (0, 0xFF), **settings)
    assert bench.spi("20 03 00 00 00 00")[2:].hex() == first
    assert not bench.chip.findings


@pytest.mark.parametrize(
    ("kind", "config", "rate_hz"),
    [
        (Ads1299, 0x96, 250),
        (Ads1299, 0x94, 1000),
        (Ads1299, 0x90, 16000),
        (Ads1292, 0, 125),
        (Ads1292, 6, 8000),
    ],
)
def test_drdy_falls_at_the_data_rate(bench, kind, config, rate_hz):
    device, falls_s = start(bench, kind, (1, config)), []
    device.watch("PA15", lambda level: level or falls_s.append(device.now_s))
    bench.advance("50 ms")
    assert not falls_s
    bench.spi("08")
    bench.advance("100 ms")
    assert np.diff(falls_s) == pytest.approx(1 / rate_hz)
    bench.spi("0A")
    bench.advance("20 ms")
    count = len(falls_s)
    bench.advance("50 ms")
    assert len(falls_s) == count > 5


@pytest.mark.parametrize(("code", "gain"), enumerate((1, 2, 4, 6, 8, 12, 24)))
def test_the_ads1299s_gain_and_rails(bench, code, gain):
    device = start(bench, Ads1299, (3, 0xE0), *((5 + n, code << 4) for n in range(3)))
    feed(bench, 1e-3, -2e-3, 0.4, 1e-3)
    stream(bench)
    lsb_v = 4.5 / gain / 2**23
    expected = [0xC00000, round(1e-3 / lsb_v), round(-2e-3 / lsb_v), min(round(0.4 / lsb_v), 2**23 - 1)]
    assert frames(bench, device, 1).tolist() == [[*expected, 0, 0, 0, 0, 0]]  # The others are shorted.


def test_the_ads1292s_gain_and_reference(bench):
    device = start(bench, Ads1292, (2, 0xA0), (5, 0x60))
    feed(bench, 1e-3, -1e-3)
    stream(bench)
    assert frames(bench, device, 1)[0, 1:] / (2**23 - 1) * 2.42 == pytest.approx([6e-3, -12e-3], rel=1e-4)


def test_without_a_reference_there_is_a_finding_and_no_signal(bench):
    device = start(bench, Ads1292)
    feed(bench, 1e-3)
    stream(bench)
    bench.advance("11 ms")
    bench.spi("10")  # A command clocks out the start of a frame, which nobody wants.
    assert not bench.warnings
    assert frames(bench, device, 1)[0, 1] == 0
    assert "afe: it has no reference. Set CONFIG2 bit 5" in bench.warnings[0]


def test_registers_are_deaf_until_sdatac(bench):
    device = start(bench, Ads1299)
    bench.spi("10")
    bench.spi("41 00 90")
    assert device.registers[1] == 0x96
    assert "Send SDATAC" in bench.warnings[0]


def test_the_filter_is_3_db_down_at_0_262_of_the_rate(bench):
    device = start(bench, Ads1299, (1, 0x94), (3, 0xE0), (5, 0), inputs=4)
    feed(bench, 0.1 * np.sin(2 * np.pi * 262 * np.arange(8000) / 8000), by="time", rate_hz=8000.0)
    stream(bench)
    rms_v = frames(bench, device, 520)[20:, 1].std() * 4.5 / 2**23
    assert rms_v == pytest.approx(0.1 / 2, rel=0.01)


def test_the_test_signal_is_a_square_of_the_reference_over_2400(bench):
    device = start(bench, Ads1299, (2, 0xD1), (3, 0xE0), (5, 0x05), inputs=4)
    stream(bench)
    assert set(frames(bench, device, 140)[:, 1]) == {round(2**23 / 2400), -round(2**23 / 2400)}


@pytest.mark.parametrize(
    ("kind", "writes", "status"),
    [
        (Ads1299, [(3, 0xE0), (6, 0), (0x0F, 0xFF), (0x10, 0xFF), (0x17, 2)], 0xC00020),
        (Ads1299, [(3, 0xE0), (6, 0), (0x0F, 0xFF), (0x10, 0xFF)], 0xC00000),
        (Ads1292, [(2, 0xE0), (7, 0x0F)], 0xC40000),
        (Ads1292, [(2, 0xE0), (7, 0x07)], 0xC00000),
    ],
)
def test_a_lifted_electrode_shows_in_the_status_if_it_is_sensed(bench, kind, writes, status):
    device = start(bench, kind, *writes)
    stream(bench)
    device.lift_electrode(2, "N")
    assert frames(bench, device, 1)[0, [0, 2]].tolist() == [status, -(2**23)]
    device.lift_electrode(2, "N", is_off=False)
    assert frames(bench, device, 1)[0, [0, 2]].tolist() == [0xC00000, 0]


def test_a_frame_that_is_not_read_is_no_sample(bench):
    device = start(bench, Ads1292, (2, 0xA0))
    feed(bench, 1e-3, 1e-3)
    stream(bench)
    bench.advance("101 ms")
    assert not bench.log.adc_ps
    bench.spi(bytes(6))
    frames(bench, device, 2)
    assert [len(bench.log.sampled(f"afe.{n}")) for n in (1, 2)] == [3, 2]
