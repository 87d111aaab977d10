"""The ADC's settings, as a conversion begins with them."""

from emgrig.chip.audit.domains import channel_mhz
from emgrig.chip.audit.parts import Audited
from emgrig.chip.clocks import TOLERANCE
from emgrig.chip.peripherals.adc import BANDGAP, DAC, FASTEST_HZ, RESSEL_16BIT, TEMP
from emgrig.chip.rows import ADC_BIASCOMP, ADC_BIASREFBUF
from emgrig.rules import analog

SLOWEST_HZ = 160_000
SAMPLING_NS = 250
SLOW_INPUTS_NS = {DAC: 3000, BANDGAP: 10_000, TEMP: 10_000}
LONGEST_SAMPLING_CLOCKS = 64


def check_adc(chip: Audited) -> None:
    adc = chip.adc
    assert adc.channel is not None
    hz = channel_mhz(chip, adc.channel) * 1e6 / (2 << adc.CTRLB["PRESCALER"])
    if hz / TOLERANCE > FASTEST_HZ:
        chip.report(analog.ADC_CLOCK, "The ADC's clock is above 16 MHz. Raise ADC.CTRLB.PRESCALER.")
    elif hz < SLOWEST_HZ:
        chip.report(
            analog.ADC_CLOCK,
            f"The ADC's clock has {hz / 1e3:.3g} kHz, and needs 160. "
            "Lower ADC.CTRLB.PRESCALER, or give it a faster generator.",
        )
    _check_sampling(chip, hz)
    if (adc.CALIB["BIASCOMP"], adc.CALIB["BIASREFBUF"]) != (ADC_BIASCOMP, ADC_BIASREFBUF):
        chip.report(
            analog.ADC_UNCALIBRATED,
            "The ADC converts without its calibration. Before enabling it, load ADC.CALIB from the word at "
            "0x00806020: BIASREFBUF from bits 2:0, and BIASCOMP from bits 5:3.",
        )
    if adc.AVGCTRL["SAMPLENUM"] and adc.CTRLC["RESSEL"] != RESSEL_16BIT:
        chip.report(
            analog.ADC_ACCUMULATION,
            "ADC.AVGCTRL.SAMPLENUM sums conversions, which needs ADC.CTRLC.RESSEL = 16BIT (1).",
        )
    if adc.selected_input == BANDGAP and not chip.supc.VREF["VREFOE"]:
        chip.report(
            analog.ADC_BANDGAP_OFF,
            "ADC.INPUTCTRL.MUXPOS selects the bandgap, which does not reach the ADC. Set SUPC.VREF.VREFOE.",
        )


def _check_sampling(chip: Audited, hz: float) -> None:
    adc = chip.adc
    if adc.SAMPCTRL["OFFCOMP"] and adc.SAMPCTRL["SAMPLEN"]:
        chip.report(
            analog.ADC_OFFSET_COMPENSATION,
            "ADC.SAMPCTRL has OFFCOMP together with a SAMPLEN, which is not allowed. Clear one of them.",
        )
    clock_ns, needed_ns = 1e9 / hz, SLOW_INPUTS_NS.get(adc.selected_input, SAMPLING_NS)
    needed_clocks = int(needed_ns / TOLERANCE / clock_ns) + 1
    if adc.sampling_clocks < needed_clocks:
        cure = (
            f"Set ADC.SAMPCTRL.SAMPLEN to {needed_clocks - 1}{' and clear OFFCOMP' * adc.SAMPCTRL['OFFCOMP']}"
        )
        chip.report(
            analog.ADC_SAMPLING_TIME,
            f"The ADC samples for {adc.sampling_clocks * clock_ns:.0f} ns, and this input needs {needed_ns}. "
            f"{cure if needed_clocks <= LONGEST_SAMPLING_CLOCKS else 'Raise ADC.CTRLB.PRESCALER'}.",
        )


def check_amplifiers(chip: Audited) -> None:
    if chip.opamp.CTRLA["LPMUX"] and chip.supc.supply_uv <= 2_500_000:
        chip.report(
            analog.OPAMP_LOW_POWER_MUX,
            "OPAMP.CTRLA.LPMUX turns off the pump that the amplifiers' switches need on a supply of 2.5 V "
            "or less. Clear it.",
        )
