"""The gate, edited in ways that leave the data sheet or are dead on silicon."""

import shutil

import pytest

from emgrig import Board, CheckError, FirmwareFault, checks, read_recording
from emgrig_tools.common.build import firmware_folder
from emgrig_tools.gate.app import APP

# The file of the board support, the right text, the wrong one, and the finding.
DEAD = {
    "no pin for the ADC": ("adc.c", "pin_connect(PIN_EMG, PIN_FUNCTION_ANALOG);", "", "pin-not-multiplexed"),
    "no pin for DAC1": ("dac.c", "pin_connect(PIN_DRIVE, PIN_FUNCTION_ANALOG);", "", "pin-not-multiplexed"),
    "the UART's other function": ("pins.h", "SERCOM = 2", "SERCOM = 3", "pin-not-multiplexed"),
    "an input that the package lacks": ("saml21.h", "AIN6       0x06u", "AIN6 0x02u", "pin-absent"),
    "RX on the TX pad": ("uart.c", "RXPO(1u)", "RXPO(0u)", "uart-pad-clash"),
    "the ADC on VREFA": ("saml21.h", "REFCTRL_VDDANA       5u", "REFCTRL_VDDANA 3u", "reference-unwired"),
    "the DAC on VREFA": ("dac.c", "= DAC_CTRLB_REFSEL_VDDANA", "= 0", "reference-unwired"),
    "half the baud rate": ("uart.h", "16 * 115200", "16 * 57600", "uart-baud"),
    "the highest bit first": ("uart.c", " | SERCOM3_CTRLA_DORD", "", "uart-format"),
}  # fmt: skip
OUTSIDE = {
    "no refresh": ("dac.c", "REFRESH_60_US 2u", "REFRESH_60_US 0u", "dac-refresh"),
    "a reserved refresh": ("dac.c", "REFRESH_60_US 2u", "REFRESH_60_US 1u", "reserved-value"),
    "a fast clock for the DAC": ("dac.c", "DAC, CLOCK_4_MHZ", "DAC, CLOCK_CPU", "dac-clock"),
    "a fast clock for the ADC": ("adc.c", "> 24 ? ADC_CTRLB_DIV4", "> 99 ? ADC_CTRLB_DIV4", "adc-clock"),
    "sampling for 83 ns": ("adc.c", "> 16 ? 4 :", "> 16 ? 1 :", "adc-sampling-time"),
    "no calibration of the ADC": ("adc.c", "fuses = CALIBRATION;", "fuses = 0;", "adc-uncalibrated"),
    "first result": ("adc.c", "    adc_convert();\n    while (!(", "    while (0 && !(", "adc-first-result"),
    "no calibration of the DFLL": ("clock.c", "FINE(512u)", "FINE(0u)", "dfll-uncalibrated"),
    "the DFLL on demand": ("clock.c", "    OSCCTRL_DFLLCTRL = 0;\n", "", "erratum-dfll-on-demand"),
    "a fast backup bus": ("clock.c", "cpu_mhz > 24 ? 16 :", "cpu_mhz > 24 ? 1 :", "backup-clock"),
    "the detector as shipped": ("supply.c", "RESET_LEVEL 40u", "RESET_LEVEL 6u", "bod33-level"),
    "one wait state": ("clock.c", "cpu_mhz > 24 ? 2 :", "cpu_mhz > 24 ? 1 :", "wait-states"),
}  # fmt: skip


def edited_gate(folder, monkeypatch, name, right, wrong):
    source = shutil.copytree(firmware_folder(), folder / "firmware") / "bsp" / name
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong, 1))
    monkeypatch.setenv("EMGRIG_FIRMWARE_DIR", str(folder / "firmware"))
    return APP.build({"model": "tree"})


def bench_test(image, **options):
    """It greets, hears the host, idles, and stops idling for a strong signal."""
    with Board(image, "builtin", **options) as board:
        board.feed(read_recording("bursts").channel().between(0.8, 3))
        board.send("\0" * 4)
        run = board.run("2 s")
        checks.uart_contains(run, "emgrig gate")
        checks.dac_reaches(run, 200)
        checks.dac_stays_at(run, 113, end=0.15)
        if run.interrupts["SERCOM3_Handler"].count < len(run.uart) + 4 + 1:
            raise CheckError("It did not hear the host.")


def test_the_gate_itself_passes_strictly():
    bench_test(APP.build({"model": "tree"}), strict=True)


@pytest.mark.parametrize("name", DEAD | OUTSIDE)
def test_an_edit_fails_a_strict_run_and_if_dead_any_run(name, tmp_path, monkeypatch):
    *edit, finding = (DEAD | OUTSIDE)[name]
    image = edited_gate(tmp_path, monkeypatch, *edit)
    with pytest.raises((CheckError, FirmwareFault), match=finding):
        bench_test(image, strict=True)
    if name in DEAD:
        with pytest.raises(CheckError):
            bench_test(image, allow=finding)
    else:
        bench_test(image, allow=finding)
