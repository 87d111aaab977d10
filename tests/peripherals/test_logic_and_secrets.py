"""The AES, the TRNG, the comparators, the CCL and the USB."""

import itertools
import random

import numpy as np
import pytest
from Cryptodome.Cipher import AES

from emgrig.chip.numbers.events import EventGenerator, EventUser
from support.registers import Bench


def put_words(bench, name, data):
    for n in range(len(data) // 4):
        bench.put(
            f"AES.{name}{n}" if name != "INDATA" else "AES.INDATA",
            int.from_bytes(data[4 * n :][:4], "little"),
        )


def through_aes(bench, key, data, vector=bytes(16), **control):
    bench.put("AES.CTRLA", SWRST=1)
    bench.put("AES.CTRLA", KEYSIZE=len(key) // 8 - 2, ENABLE=1, **control)
    put_words(bench, "KEYWORD", key)
    put_words(bench, "INTVECTV", vector)
    output = b""
    for start in range(0, len(data), 16):
        put_words(bench, "INDATA", data[start:][:16])
        bench.put("AES.CTRLB", START=1, NEWMSG=not start)
        assert not bench.get("AES.INTFLAG", "ENCCMP")
        bench.wait_for("AES.INTFLAG", "ENCCMP")
        output += b"".join(bench.get("AES.INDATA").to_bytes(4, "little") for _ in range(4))
    return output


@pytest.mark.parametrize(
    ("key_bytes", "expected"),
    [
        (16, "69c4e0d86a7b0430d8cdb78070b4c55a"),
        (24, "dda97ca4864cdfe06eaf70a0ec0d7191"),
        (32, "8ea2b7ca516745bfeafc49904b496089"),
    ],
)
def test_the_example_vectors_of_fips_197(bench, key_bytes, expected):
    key, plain = bytes(range(key_bytes)), bytes(range(0, 256, 17))
    assert through_aes(bench, key, plain, CIPHER=1).hex() == expected
    assert through_aes(bench, key, bytes.fromhex(expected)) == plain


@pytest.mark.parametrize("mode", [1, 2, 3, 4])
def test_our_chaining_is_the_librarys(bench, mode):
    chance = random.Random(mode)
    key, vector, plain = chance.randbytes(16), chance.randbytes(16), chance.randbytes(64)
    secret = {
        1: AES.new(key, AES.MODE_CBC, vector),
        2: AES.new(key, AES.MODE_OFB, vector),
        3: AES.new(key, AES.MODE_CFB, vector, segment_size=128),
        4: AES.new(key, AES.MODE_CTR, nonce=b"", initial_value=vector),
    }[mode].encrypt(plain)
    assert through_aes(bench, key, plain, vector, AESMODE=mode, CIPHER=1) == secret
    assert through_aes(bench, key, secret, vector, AESMODE=mode) == plain


def random_words(bench, count):
    bench.put("TRNG.CTRLA", ENABLE=1)
    return [bench.wait_for("TRNG.INTFLAG") or bench.get("TRNG.DATA") for _ in range(count)]


def test_random_words_are_the_same_in_each_run_but_not_after_a_reset(bench):
    words = random_words(bench, 50)
    assert words == random_words(Bench(), 50)
    bench.chip.reset("system")
    assert len({*words, *random_words(bench, 50)}) == 100
    assert 700 < sum(word.bit_count() for word in words) < 900  # five standard deviations


def start_comparator(bench, **control):
    """PA06 against half the supply."""
    bench.clock("AC")
    bench.multiplex("B", 6)
    bench.put("AC.SCALER0", 31)
    bench.put("AC.COMPCTRL0", MUXPOS=2, MUXNEG=5, ENABLE=1, **control)
    bench.put("AC.CTRLA", ENABLE=1)


@pytest.mark.parametrize(("hysteresis", "rises"), [(0, 20), (1, 0)])
def test_a_comparator_follows_the_signal_beyond_its_hysteresis(bench, hysteresis, rises):
    """It swings by 40 mV, which is less than the 50 mV of the hysteresis."""
    swing = 1_650_000 - 20_000 * np.cos(2 * np.pi * np.arange(1000) / 50)
    bench.feed(*swing.tolist(), by="time", rate_hz=5000.0)
    bench.clock("TC4")
    bench.put("TC4.EVCTRL", TCEI=1, EVACT=2)
    bench.set("TC4.CTRLA", ENABLE=1)
    bench.route(EventGenerator.AC_COMP_0, EventUser.TC4_EVU)
    bench.put("AC.EVCTRL", COMPEO0=1)
    start_comparator(bench, HYSTEN=hysteresis, INTSEL=1)
    bench.advance("200 ms")
    assert bench.count("TC4.COUNT") == rises
    assert bench.get("AC.INTFLAG", "COMP0") == bool(rises)


@pytest.mark.parametrize(("microvolts", "state"), [(1_640_000, 0), (1_660_000, 1)])
def test_a_single_comparison(bench, microvolts, state):
    bench.feed(microvolts)
    start_comparator(bench, SINGLE=1, INTSEL=3)
    bench.advance("1 ms")
    assert not bench.get("AC.STATUSB")
    bench.put("AC.CTRLB", START0=1)
    bench.wait_for("AC.INTFLAG", "COMP0")
    assert bench.get("AC.STATUSA", "STATE0") == state


def level_out(bench, pin):
    return bench.chip.pads.level_of(1 << pin)


@pytest.mark.parametrize("truth", [0x80, 0x96, 0xE8, 0x1B])
def test_a_table_on_pins(bench, truth):
    bench.multiplex("I", 4, 5, 6, 7)
    bench.put("CCL.LUTCTRL0", INSEL0=4, INSEL1=4, INSEL2=4, TRUTH=truth, ENABLE=1)
    bench.put("CCL.CTRL", ENABLE=1)
    for row, levels in enumerate(itertools.product((False, True), repeat=3)):
        for pin, level in zip(("PA06", "PA05", "PA04"), levels, strict=True):
            bench.chip.drive_pin(pin, level)
        assert level_out(bench, 7) == truth >> row & 1


def test_two_tables_make_a_latch(bench):
    bench.multiplex("I", 4, 7, 8)
    bench.put("CCL.SEQCTRL0", SEQSEL=4)
    for table in 0, 1:
        bench.put(f"CCL.LUTCTRL{table}", INSEL0=4, TRUTH=2, ENABLE=1)
    bench.put("CCL.CTRL", ENABLE=1)
    for pin, state in ("PA04", True), ("PA08", False):
        bench.chip.drive_pin(pin, True)
        bench.chip.drive_pin(pin, False)
        assert level_out(bench, 7) == state


def test_the_usb_attaches_and_hears_nothing(bench):
    bench.clock("USB")
    bench.set("USB.CTRLA", ENABLE=1)
    bench.put("USB.INTENSET", 0x3FF)
    bench.put("USB.CTRLB", SPDCONF=1)
    bench.advance("1 s")
    assert (bench.get("USB.INTFLAG"), bench.get("USB.SYNCBUSY"), bench.host.irqs) == (0, 0, set())
    assert "no host is plugged in" in bench.warnings[0]
    assert "no host is plugged" in bench.explain("USB.INTFLAG")
