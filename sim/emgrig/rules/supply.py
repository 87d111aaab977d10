"""Rules of the supply and its brown-out detector."""

from emgrig.rules.rule import Rule

BOD33_PROTECTED = Rule(
    "bod33-enable-protected",
    "The brown-out detector's settings were written while it was enabled, which discards them.",
    "SAM R30 data sheet, 13.11.6.5.1",
    is_from_sister_chip=True,
)
SUPPLY_TOO_LOW = Rule(
    "supply-too-low",
    "Code ran on a supply at which the brown-out detector, as shipped, would have held the chip in reset.",
    "SAM L21 data sheet, 47.6.2",
)
