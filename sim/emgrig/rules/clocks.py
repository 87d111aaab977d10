"""Rules of the clock tree."""

from emgrig.rules.rule import Rule

CPU_CLOCK = Rule(
    "cpu-clock",
    "The CPU's clock is above the limit of its performance level.",
    "SAM L21 data sheet, maximum clock frequencies",
    ends_run=True,
)
