"""The ADC's less common settings, the amplifiers and the DAC's buffer."""

import numpy as np
import pytest

from emgrig.errors import ChipError

MID = 1_650_000


def test_fed_by_time_from_the_first_conversion(bench):
    bench.start_adc()
    bench.feed(*np.linspace(0, 3_300_000, 101).round(), by="time")
    bench.advance("1 s")
    assert bench.chip.recording_start_ps is None
    assert bench.convert("50 ms") == 0
    assert bench.convert("1 s") == 2048
    assert bench.convert() == 4095
    assert bench.chip.recording_start_ps == bench.log.adc_ps[0]


def test_free_running_keeps_an_exact_rate(bench):
    bench.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=2)
    bench.start_adc(FREERUN=1)
    bench.put("ADC.SWTRIG", START=1)
    bench.advance("7 ms")
    assert bench.log.adc_ps[3001] - bench.log.adc_ps[1] == 3000 * 13 * 10**12 // 6_000_000
    assert len(bench.log.adc_overruns_ps) == len(bench.log.adc_results) - 1


@pytest.mark.parametrize(
    ("inputs", "control", "result"),
    [
        (0x1806, {"LEFTADJ": 1}, 1024 << 4),
        (0x1806, {"RESSEL": 3, "LEFTADJ": 1}, 64 << 8),
        (0x0006, {"DIFFMODE": 1}, -512 & 0xFFFF),
        (0x1806, {"CORREN": 1}, (1024 + 24) * 3 // 2),
        (0x181B, {}, 1024),
        (0x1819, {}, 1241),
    ],
)
def test_result_formats_and_internal_inputs(bench, inputs, control, result):
    bench.start_adc(inputs, **control)
    bench.put("ADC.OFFSETCORR", -24 & 0xFFF)
    bench.put("ADC.GAINCORR", 3072)
    bench.feed(825_000)
    assert bench.convert() == result


def test_the_internal_reference_follows_supc(bench):
    bench.start_adc(reference=0)
    bench.feed(500_000)
    assert bench.convert() == 2048
    bench.put("SUPC.VREF", SEL=4)
    assert bench.convert() == 1024


def test_window_monitor(bench):
    bench.start_adc(WINMODE=3)
    bench.put("ADC.WINLT", 1000)
    bench.put("ADC.WINUT", 3000)
    bench.feed(0, MID, 3_000_000)
    flags = []
    for _ in range(3):
        bench.set("ADC.SWTRIG", START=1)
        flags.append(bench.get("ADC.INTFLAG", "WINMON"))
        bench.get("ADC.RESULT")
    assert flags == [0, 1, 0]


def test_a_sequence_converts_each_chosen_input(bench):
    bench.start_adc()
    bench.put("ADC.SEQCTRL", 1 << 6 | 1 << 0x1B)
    bench.convert()
    assert (list(bench.log.adc_results), bench.get("ADC.SEQSTATUS")) == ([2048, 1024], 0x1B)


def test_summing_needs_the_16_bit_setting(bench):
    bench.start_adc()
    bench.put("ADC.AVGCTRL", SAMPLENUM=2)
    assert bench.convert() == 4 * 2048
    assert "RESSEL" in bench.chip.findings["adc-accumulation"][0]


def test_the_adc_follows_the_dac(bench):
    bench.start_dac(channel=0)
    bench.start_adc(0x181C)
    for code in (100, 2000):
        bench.set("DAC.DATA0", code)
        assert bench.convert() == code


def test_chained_amplifiers_clip_at_the_rails(bench):
    ladder = {"ENABLE": 1, "MUXNEG": 1, "RES1EN": 1, "RES2OUT": 1}
    bench.put("OPAMP.OPAMPCTRL0", RES1MUX=1, POTMUX=4, **ladder)
    bench.put("OPAMP.OPAMPCTRL1", MUXPOS=2, RES1MUX=1, POTMUX=2, ANAOUT=1, **ladder)
    bench.put("OPAMP.CTRLA", ENABLE=1)
    bench.start_adc(0x181E)
    bench.feed(MID + 103_125, MID + 400_000, 0)
    assert [bench.convert() for _ in range(3)] == [3072, 3910, 186]


def test_an_amplifier_that_is_off_or_has_no_feedback(bench):
    bench.start_adc(0x181E)
    bench.put("OPAMP.OPAMPCTRL0", ENABLE=1, ANAOUT=1)
    with pytest.raises(ChipError, match="amplifier 0, which is off"):
        bench.convert()
    bench.set("OPAMP.CTRLA", ENABLE=1)
    with pytest.raises(ChipError, match="feedback"):
        bench.convert()


def test_the_dac_takes_its_buffer_on_an_event(bench):
    bench.put("DAC.EVCTRL", STARTEI1=1)
    bench.start_dac()
    bench.route(generator=0, user=36)
    bench.set("DAC.DATABUF1", 77)
    assert (bench.get("DAC.INTFLAG"), len(bench.log.dac_codes)) == (0, 0)
    bench.put("EVSYS.SWEVT", 1)
    assert (bench.get("DAC.INTFLAG"), list(bench.log.dac_codes)) == (8, [77])
    bench.put("EVSYS.SWEVT", 1)
    assert bench.get("DAC.INTFLAG", "UNDERRUN1")


def test_a_code_for_a_channel_that_is_off_is_not_logged(bench):
    bench.start_dac(channel=1)
    bench.set("DAC.DATA0", 5)
    assert not bench.log.dac_codes
    assert "DACCTRL0.ENABLE" in bench.warnings[0]
