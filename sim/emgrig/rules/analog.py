"""Rules of the converters and amplifiers."""

from emgrig.rules.rule import Rule

ADC_CLOCK = Rule(
    "adc-clock",
    "The ADC's clock is outside 160 kHz to 16 MHz.",
    "SAM L22 data sheet, 44.10.5",
    is_from_sister_chip=True,
)
