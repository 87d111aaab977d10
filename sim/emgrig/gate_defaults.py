"""What the rig assumes of any firmware unless it is told otherwise: the values of Roland's gate."""

IDLE_CODE = 113
"""The DAC's code while the drive is off. Any higher one means on."""

SETTLING = "150 ms"
"""The time after each change that Roland 2020 leaves out of the score."""

POWER_SOURCE = "Roland et al. 2019, Table 7"
POWER_MW_BY_CLOCK_MHZ = {0: 13.0, 2: 13.7, 4: 14.4, 8: 15.9, 16: 20.5, 48: 31.5}
"""The published sensor, analog parts included. The point at 0 MHz continues the line through the next two."""

ASLEEP_POWER_SHARE = 1 / 3
"""Assumed: the table is of a core that never sleeps, and sleep leaves this much of what the clock adds."""

BATTERY_MAH, BATTERY_V = 100.0, 3.7
