"""Measures emgrig beside other simulators in one run, and prints the ratios.

Usage: python benchmarks/speed.py [core] [programs] [peripherals] [commands]
"""

import sys

import command_speed
import core_speed
import peripheral_speed
import program_speed

PARTS = {
    "core": core_speed.compare,
    "programs": program_speed.compare,
    "peripherals": peripheral_speed.compare,
    "commands": command_speed.compare,
}


def main(names: list[str]) -> None:
    if set(names) - set(PARTS):
        sys.exit(__doc__)
    comparisons = [comparison for name in names or PARTS for comparison in PARTS[name]()]
    print(*comparisons, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
