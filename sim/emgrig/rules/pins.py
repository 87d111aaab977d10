"""Rules of the pins and of what is wired to them."""

from emgrig.rules.rule import Rule

NOT_IN_PACKAGE = Rule(
    "not-in-package",
    "The firmware uses a timer or a port group that the part lacks.",
    "SAM L21 device pack",
    ends_run=True,
)
PIN_ABSENT = Rule(
    "pin-absent",
    "The firmware uses a pin, an input or a pad that the package lacks.",
    "SAM L21 device pack",
)
PIN_NOT_MULTIPLEXED = Rule(
    "pin-not-multiplexed",
    "A peripheral uses a pin that the multiplexer has not given to it.",
    "SAM L21 register description, PORT.PINCFG and PORT.PMUX",
)
PIN_INPUT_OFF = Rule(
    "pin-input-off",
    "PORT.IN is read while no pin has its input buffer on.",
    "SAM L21 register description, PORT.PINCFG.INEN",
)
PIN_CONTENTION = Rule(
    "pin-contention",
    "An output drives a pin that the board drives too.",
    "The board file",
)
EIC_LINE_SHARED = Rule(
    "eic-line-shared",
    "Two pins are given to one external interrupt line.",
    "SAM L21 device pack",
)
INPUT_UNWIRED = Rule(
    "input-unwired",
    "The ADC or an amplifier reads a pin to which nothing is wired.",
    "The board file",
)
REFERENCE_UNWIRED = Rule(
    "reference-unwired",
    "A converter takes its reference from a pin that the board holds at no voltage.",
    "The board file",
)
DRIVE_UNWIRED = Rule(
    "drive-unwired",
    "The DAC drives a pin that leads nowhere.",
    "The board file",
)
