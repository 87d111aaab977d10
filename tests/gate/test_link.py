"""The UART protocol and the settings in flash, through the client."""

import struct
from pathlib import Path

import numpy as np
import pytest

from emgrig import Board
from emgrig.errors import InputError, SetupError
from emgrig.signals.generate import generate
from emgrig.signals.mixing import join
from emgrig.signals.read import open_recording
from emgrig_tools.common.port import BoardPort, LinkError
from emgrig_tools.gate.link.client import GateLink
from emgrig_tools.gate.link.frames import FrameReader, encode_frame
from emgrig_tools.gate.link.messages import SIGNALS, Result, set_arguments
from emgrig_tools.gate.reference.firmware import gate_reference
from support.gate import IDLE, codes_between, contraction, rest

RWWEE = 0x0040_0000
SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def board():
    with Board("gate", "builtin") as board:
        yield board


def live(status):
    return status.n_slope, status.policy, status.gain


def reply_to(board, message):
    offset = len(board.uart_since(0))
    board.send(encode_frame(message))
    board.advance("30 ms")
    return FrameReader().feed(board.uart_since(offset))


def test_settings_survive_a_reset_and_a_power_cut_until_restored(board):
    link = GateLink(board)
    as_built = live(link.status())
    link.set(n_slope=7, policy="hold")
    assert live(link.set(gain=4)) == (7, "hold", 4)
    for restart, cause in ((board.reset, "reset pin"), (board.cut_power, "power-on")):
        restart()
        status = link.status()
        assert (live(status), status.reset_cause) == ((7, "hold", 4), cause)
    link.restore()
    board.reset()
    assert live(link.status()) == as_built


@pytest.mark.parametrize("earlier_writes", [1, 2])
def test_a_power_cut_at_any_moment_of_a_write_leaves_the_old_settings_or_the_new(board, earlier_writes):
    link = GateLink(board)
    for count in range(earlier_writes):
        link.set(n_slope=count)
    old = live(link.set(n_slope=5, policy="off", gain=1))
    before, outcomes, torn = board.read(RWWEE, 512), [], set()
    for cut_us in range(0, 12_000, 250):
        board.write(RWWEE, before)
        board.reset()
        board.advance("5 ms")
        board.send(encode_frame(b"\x02\x00" + set_arguments({"n_slope": 9, "policy": "hold", "gain": 2})))
        board.advance(f"{1300 + cut_us} us")
        board.cut_power()
        torn.add(board.read(RWWEE, 512))
        outcomes.append(live(link.status()))
    assert set(outcomes) == {old, (9, "hold", 2)}
    assert outcomes == sorted(outcomes)
    assert len(torn) > 3, "no cut fell within the erase or the write"


def test_a_stored_record_of_format_1_is_read_and_is_what_gets_written(board):
    page = bytes.fromhex((SAMPLES / "settings-format-1.hex").read_text())
    GateLink(board).set(n_slope=7, policy="hold", gain=4)
    assert board.read(RWWEE, 64) == page
    with Board("gate", "builtin") as other:
        other.write(RWWEE + 256, page)
        assert live(GateLink(other).status()) == (7, "hold", 4)


def test_a_damaged_record_gives_way_to_the_one_before(board):
    link = GateLink(board)
    link.set(n_slope=7)
    link.set(n_slope=8)
    board.write(RWWEE + 256 + 8, b"\x09")
    board.reset()
    assert link.status().n_slope == 7


def test_setting_what_is_already_set_does_not_wear_the_flash(board):
    link = GateLink(board)
    link.set(n_slope=7)
    before = board.read(RWWEE, 512)
    link.set(n_slope=7)
    assert board.read(RWWEE, 512) == before


@pytest.mark.parametrize(
    ("message", "result"),
    [
        (b"\x3f\x01", Result.UNKNOWN_COMMAND),
        (b"\x01\x01\x00", Result.BAD_ARGUMENT),
        (b"\x02\x01" + struct.pack("<HBB", 1001, 0, 1), Result.BAD_ARGUMENT),
        (b"\x02\x01" + struct.pack("<HBB", 3, 2, 1), Result.BAD_ARGUMENT),
        (b"\x02\x01" + struct.pack("<HBB", 3, 0, 3), Result.BAD_ARGUMENT),
        (b"\x03\x01" + struct.pack("<BH", 15, 1), Result.BAD_ARGUMENT),
        (b"\x03\x01" + struct.pack("<BH", 1, 0), Result.BAD_ARGUMENT),
        (b"\x04\x01\x01", Result.NOT_AVAILABLE),
    ],
)
def test_the_firmware_refuses_a_sound_frame_that_makes_no_sense(board, message, result):
    (reply,) = reply_to(board, message)
    assert reply[2] == result
    assert set(board.read(RWWEE, 512)) == {0xFF}


def test_an_echo_of_its_own_reply_gets_no_answer(board):
    (reply,) = reply_to(board, b"\x01\x01")
    assert reply_to(board, reply) == []


def test_garbage_and_flash_writes_change_no_code_of_the_drive(board):
    random = np.random.default_rng(0)
    command = encode_frame(b"\x02\x00" + set_arguments({"policy": "hold", "gain": 16}))
    damaged = [
        (int.from_bytes(command) ^ 1 << bit).to_bytes(len(command)) for bit in range(8, 8 * len(command) - 8)
    ]
    n_slope = board.firmware.build["settings"]["n_slope"]
    harmless = encode_frame(b"\x02\x00" + set_arguments({"n_slope": n_slope}))
    board.feed(contraction(1.2).resampled(2000), by="conversion")
    board.send(
        b"".join([random.bytes(6000), harmless, b"\xff" * 2000, *damaged, bytes(1000), b"AT+NAME\r\n" * 100])
    )
    run = board.run("1.2 s")
    codes = run.dac.codes[1:]
    assert np.array_equal(codes, gate_reference(run.adc.results[: len(codes)]).codes)
    assert codes.max() > IDLE
    assert np.abs(np.diff(run.adc.times[1:]) - 0.0005).max() < 2e-6
    status = GateLink(board).status()
    assert (live(status), run.resets) == ((n_slope, "off", 1), ())
    assert status.frames_refused > len(damaged)


@pytest.mark.parametrize("signals", [("filtered", "decision"), ("envelope", "sample", "code"), SIGNALS])
def test_streamed_signals_are_the_firmwares_own_and_none_is_lost(board, signals):
    board.feed(contraction(1).resampled(2000), by="conversion")
    stream = GateLink(board).stream("0.6 s", signals)
    reference = gate_reference(board.run("1 ms").adc.results)
    assert (stream.lost, len(stream.numbers)) == (0, 1200 // stream.every)
    for name in signals:
        assert np.array_equal(
            stream.signals[name], getattr(reference, name.replace("code", "codes"))[stream.numbers]
        )
    board.advance("20 ms")
    sent = len(board.uart_since(0))
    board.advance("50 ms")
    assert board.uart_since(sent) == b""


def test_a_stream_that_the_line_cannot_carry_is_refused_with_the_cure(board):
    with pytest.raises(InputError, match="every=2"):
        GateLink(board).stream("1 s", SIGNALS, every=1)


def test_each_gain_amplifies_about_mid_supply_and_a_change_idles_the_drive(board):
    link = GateLink(board)
    board.feed(generate("sine", 3, rms_v=0.05, frequency_hz=125), front_end="flat")
    for gain in (2, 4, 8, 16, 1):
        link.set(gain=gain)
        samples = link.stream("80 ms", ["sample"]).signals["sample"]
        assert samples.std() * 3.3 / 65536 == pytest.approx(0.05 * gain, rel=0.01)
        assert samples.mean() == pytest.approx(32768, abs=40)
    board.feed(contraction(2))
    assert board.run("0.6 s").dac.codes[-1] > IDLE
    link.set(gain=2)
    run = board.run("0.1 s")
    assert set(codes_between(run, run.end_s - 0.1)) == {IDLE}


def test_n_slope_set_over_the_link_is_the_debouncers(board):
    GateLink(board).set(n_slope=2)
    board.call("debounce_step", 0)
    assert [board.call("debounce_step", 1).value for _ in range(3)] == [0, 0, 1]


def test_the_link_works_at_the_slowest_clock():
    with Board(
        "gate", "builtin", settings={"sample_hz": 500, "cpu_mhz": 2, "model": "stft", "stft_percent": 30}
    ) as board:
        link = GateLink(board)
        assert [link.set(n_slope=n_slope).n_slope for n_slope in range(8)] == list(range(8))
        assert link.stream("0.3 s", ["filtered"]).lost == 0


def test_the_stft_gate_learns_a_contraction_on_the_device_and_keeps_it():
    muscle = join(open_recording("fatigue").channel().labelled("contraction")[:4])
    with Board("gate", "builtin", settings={"model": "stft"}) as board:
        link = GateLink(board)

        def share_on(signal):
            board.feed(signal)
            return np.mean(codes_between(board.run("1.2 s"), 0.4) > IDLE)

        assert share_on(muscle.between(5)) < 0.5
        board.feed(rest(1))
        with pytest.raises(LinkError, match="not active for 2 s"):
            link.calibrate("0.5 s")
        assert link.status().stft == "generic"
        board.feed(muscle)
        link.calibrate()
        board.cut_power()
        assert link.status().stft == "calibrated"
        assert share_on(muscle.between(5)) > 0.9
        assert share_on(generate("vibration", 1.2, rms_v=0.1, frequency_hz=170)) == 0
        assert board.read(RWWEE + 512, 10).hex() == "656701220100" + "0000d007"
        assert link.restore().stft == "generic"


@pytest.mark.parametrize(("start", "goes_back"), [(2**32 - 200, False), (1000, True)])
def test_the_count_of_samples_may_wrap_but_not_go_back(board, start, goes_back):
    class Rewinding(BoardPort):
        def read(self, size):
            if goes_back:
                board.write_variable("stream.sample", start)
            return super().read(size)

    board.advance("10 ms")
    board.write_variable("stream.sample", start)
    link = GateLink(Rewinding(board))
    if goes_back:
        with pytest.raises(LinkError, match="went back to sample"):
            link.stream("0.2 s", ["sample"])
    else:
        stream = link.stream("0.2 s", ["sample"])
        assert (stream.numbers[0] < 2**32 < stream.numbers[-1], stream.lost) == (True, 0)


def test_a_port_that_nothing_answers_on_says_so():
    class Silent:
        def read(self, size):
            return b""

        def write(self, data):
            return len(data)

    with pytest.raises(LinkError, match="No answer to status after 4 attempts"):
        GateLink(Silent()).status()


def test_a_missing_port_is_a_set_up_error(tmp_path):
    with pytest.raises(SetupError, match="Cannot open the serial port"):
        GateLink(str(tmp_path / "ttyUSB9"))
