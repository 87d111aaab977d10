"""Known faults of the silicon. The SAM L21's own list was not found."""

from emgrig.rules.rule import Rule

ERRATUM_DFLL_ON_DEMAND = Rule(
    "erratum-dfll-on-demand",
    "A DFLL register is written while ONDEMAND is set and nothing asks for the clock.",
    "SAM R30 data sheet, 22, erratum 9905",
    is_from_sister_chip=True,
)
ERRATUM_DFLL_OUT_OF_BOUNDS = Rule(
    "erratum-dfll-out-of-bounds",
    "The DFLLOOB interrupt is on while the DFLL locks.",
    "SAM R30 data sheet, 22, erratum 16192",
    is_from_sister_chip=True,
)
ERRATUM_PA30_STANDBY = Rule(
    "erratum-pa30-standby",
    "PA30 serves a peripheral across a standby with retention.",
    "SAM R30 data sheet, 22, erratum 16144",
    is_from_sister_chip=True,
)
ERRATUM_BUCK_STANDBY = Rule(
    "erratum-buck-standby",
    "Standby is entered on the buck regulator at performance level 0.",
    "Erratum 51.1.5, as RIOT's start-up code quotes it",
)
ERRATUM_SYSTICK_STANDBY = Rule(
    "erratum-systick-standby",
    "Standby is entered with the SysTick interrupt on.",
    "SAM L22 errata, as Sensor Watch quotes them",
    is_from_sister_chip=True,
)
ERRATUM_MANUAL_WRITE = Rule(
    "erratum-manual-write",
    "The page buffer is filled before NVMCTRL.CTRLB.MANW has been written.",
    "Erratum 13134, as MattairTech's Arduino core quotes it",
)
ERRATUM_DAC_RESTART = Rule(
    "erratum-dac-restart",
    "A DAC that was refreshing is enabled again within 30 us.",
    "An erratum that MattairTech's Arduino core quotes",
)
