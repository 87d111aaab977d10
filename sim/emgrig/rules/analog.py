"""Rules of the converters and amplifiers."""

from emgrig.rules.rule import Rule

ADC_CLOCK = Rule(
    "adc-clock",
    "The ADC's clock is outside 160 kHz to 16 MHz.",
    "SAM L22 data sheet, 44.10.5",
    is_from_sister_chip=True,
)
ADC_SAMPLING_TIME = Rule(
    "adc-sampling-time",
    "The ADC samples for less than 250 ns; for the DAC 3 us, for the bandgap or the temperature 10 us.",
    "SAM L22 data sheet, 44.10.5; SAM D21 data sheet, 39.6.3",
    is_from_sister_chip=True,
)
ADC_OFFSET_COMPENSATION = Rule(
    "adc-offset-compensation",
    "OFFCOMP is set together with a SAMPLEN above 0.",
    "SAM L21 data sheet, 42.8.12",
)
ADC_UNCALIBRATED = Rule(
    "adc-uncalibrated",
    "The ADC converts without its factory calibration.",
    "SAM L21 device pack, ADC.CALIB",
)
ADC_ACCUMULATION = Rule(
    "adc-accumulation",
    "The ADC sums conversions without its 16-bit setting.",
    "ASF 3, the manual of its ADC driver",
)
ADC_FIRST_RESULT = Rule(
    "adc-first-result",
    "The first result after a change of reference is used.",
    "SAM D21 data sheet, 33.6.2.1",
    is_from_sister_chip=True,
)
ADC_RESULT_NOT_READY = Rule(
    "adc-result-not-ready",
    "RESULT is used while the first conversion is still under way.",
    "SAM L21 register description, ADC.INTFLAG.RESRDY",
)
ADC_START_IGNORED = Rule(
    "adc-start-ignored",
    "The ADC is started while it is off or still converting.",
    "SAM L21 data sheet, 42.6.2.8",
)
ADC_INPUT_OFF = Rule(
    "adc-input-off",
    "The ADC converts the temperature sensor or an amplifier, which is off.",
    "SAM L21 register description, SUPC.VREF and OPAMP.OPAMPCTRL",
    ends_run=True,
)
ADC_BANDGAP_OFF = Rule(
    "adc-bandgap-off",
    "The ADC converts the bandgap without SUPC.VREF.VREFOE.",
    "SAM L21 register description, SUPC.VREF; MattairTech's Arduino core",
)
REFERENCE_ABOVE_SUPPLY = Rule(
    "reference-above-supply",
    "A converter's reference is above the supply.",
    "SAM L21 register description, SUPC.VREF.SEL; the board file",
)
DAC_CLOCK = Rule(
    "dac-clock",
    "The DAC's clock is above what CCTRL allows.",
    "SAM L21 register description, DAC.DACCTRL.CCTRL",
)
DAC_OFF = Rule(
    "dac-off",
    "A code is written to a DAC channel that is off.",
    "SAM L21 data sheet, 44.6.2.4",
)
DAC_NOT_READY = Rule(
    "dac-not-ready",
    "A code is written while the DAC is still starting.",
    "SAM L21 register description, DAC.STATUS.READY",
)
DAC_REFRESH = Rule(
    "dac-refresh",
    "The DAC has to hold a code for more than 100 us with no refresh.",
    "SAM L21 data sheet, 44.6.3.3",
)
OPAMP_LOW_POWER_MUX = Rule(
    "opamp-low-power-mux",
    "LPMUX is set on a supply of 2.5 V or less.",
    "SAM L10 data sheet, OPAMP",
    is_from_sister_chip=True,
)
