"""Rules of the clock tree and the oscillators."""

from emgrig.rules.rule import Rule

CPU_CLOCK = Rule(
    "cpu-clock",
    "The CPU's clock is above the limit of its performance level.",
    "SAM R30 data sheet, 15.6",
    is_from_sister_chip=True,
    ends_run=True,
)
CPU_UNCLOCKED = Rule(
    "cpu-unclocked",
    "The CPU is left with no clock.",
    "SAM L21 register description, GCLK.GENCTRL",
    ends_run=True,
)
LEVEL_NOT_READY = Rule(
    "level-not-ready",
    "The CPU passes 12 MHz before the change to performance level 2 has ended.",
    "SAM L21 register description, PM.INTFLAG.PLRDY",
)
BACKUP_CLOCK = Rule(
    "backup-clock",
    "The bus clock of the backup domain is above 6 MHz.",
    "SAM R30 data sheet, 15.6",
    is_from_sister_chip=True,
)
CLOCK_DIVIDERS = Rule(
    "clock-dividers",
    "The dividers do not keep to BUPDIV >= LPDIV >= CPUDIV.",
    "ASF 3, the manual of its clock driver",
)
BRIDGE_LATENCY = Rule(
    "bridge-latency",
    "The bus bridge is in its low-latency mode above half the top clock.",
    "SAM L21 data sheet, 12.4.2",
)
GENERATOR_CLOCK = Rule(
    "generator-clock",
    "A clock generator is above the limit of the performance level.",
    "SAM R30 data sheet, 15.6",
    is_from_sister_chip=True,
)
PERIPHERAL_CLOCK = Rule(
    "peripheral-clock",
    "A peripheral's generic clock is above 12 MHz at performance level 0, or above 48 MHz.",
    "SAM R30 data sheet, 15.6; SAM L22 and SAM C21 data sheets, maximum clock frequencies",
    is_from_sister_chip=True,
)
PERIPHERAL_UNCLOCKED = Rule(
    "peripheral-unclocked",
    "A peripheral is enabled with no generic clock.",
    "SAM D5x data sheet, 13.3",
    is_from_sister_chip=True,
)
CRYSTAL_MISSING = Rule(
    "crystal-missing",
    "The firmware depends on a crystal that the board lacks, or that XTALEN leaves undriven.",
    "The board file",
)
CRYSTAL_GAIN = Rule(
    "crystal-gain",
    "The gain of XOSC is too low for the board's crystal.",
    "SAM L21 register description, OSCCTRL.XOSCCTRL.GAIN",
)
OSC32K_UNCALIBRATED = Rule(
    "osc32k-uncalibrated",
    "OSC32K runs without its factory calibration.",
    "RIOT's start-up code for the SAM L21",
)
DFLL_UNCALIBRATED = Rule(
    "dfll-uncalibrated",
    "The DFLL is used in open loop without the factory's COARSE and a FINE of 512.",
    "SAM L21 data sheet, 46.12.5",
)
DFLL_REFERENCE = Rule(
    "dfll-reference",
    "The DFLL's reference is outside 732 Hz to 33 kHz, or its loop is closed at performance level 0.",
    "SAM L21 data sheet, 46.12.5; SAM R30 data sheet, 15.6",
    is_from_sister_chip=True,
)
DFLL_RANGE = Rule(
    "dfll-range",
    "The DFLL is asked for a rate outside 46.6 to 49 MHz.",
    "SAM L21 data sheet, 46.12.5",
)
DPLL_REFERENCE = Rule(
    "dpll-reference",
    "The DPLL's reference is outside 32 kHz to 2 MHz.",
    "SAM L10 data sheet, 47.5.6",
    is_from_sister_chip=True,
)
DPLL_RANGE = Rule(
    "dpll-range",
    "The DPLL is asked for a rate outside 48 to 96 MHz, or for more than 48 MHz at performance level 0.",
    "SAM D21 data sheet, features; SAM L10 data sheet, 47.5.6",
    is_from_sister_chip=True,
)
BUCK_REGULATOR = Rule(
    "buck-regulator",
    "The DFLL or the DPLL runs on the buck regulator.",
    "SAM L21 data sheet, 46.12.5; RIOT's start-up code",
)
USB_CLOCK = Rule(
    "usb-clock",
    "The USB attaches at full speed on a clock other than 48 MHz.",
    "MattairTech's Arduino core",
)
