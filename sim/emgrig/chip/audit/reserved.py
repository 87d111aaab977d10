"""Reserved values of the fields that the model can run on with. A peripheral itself refuses the others."""

import re
from collections.abc import Container, Mapping
from functools import cache

_SENSE = range(6, 8)
# By peripheral and register, both without their numbers.
RESERVED: Mapping[str, Mapping[str, Container[int]]] = {
    "DAC.DACCTRL": {"CCTRL": (3,), "REFRESH": (1,)},
    "DMAC.CHCTRLB": {"EVACT": (7,), "TRIGSRC": range(46, 64), "TRIGACT": (1,), "CMD": (3,)},
    "DMAC.CRCCTRL": {"CRCBEATSIZE": (3,)},
    "EIC.CONFIG": {f"SENSE{line}": _SENSE for line in range(8)},
    "EIC.NMICTRL": {"NMISENSE": _SENSE},
    "EVSYS.CHANNEL": {"PATH": (3,), "EVGEN": range(83, 128)},
    "NVMCTRL.CTRLB": {"SLEEPPRM": (2,)},
    "OSCCTRL.DPLLCTRLB": {"LTIME": range(1, 4)},
    "OSCCTRL.DPLLPRESC": {"PRESC": (3,)},
    "OSCCTRL.XOSCCTRL": {"GAIN": range(5, 8)},
    "PM.SLEEPCFG": {"SLEEPMODE": (0, 1, 3)},
    "PM.STDBYCFG": {"VREGSMOD": (3,)},
    "PORT.PMUX": {"PMUXE": range(9, 16), "PMUXO": range(9, 16)},
    "PORT.WRCONFIG": {"PMUX": range(9, 16)},
    "RSTC.WKDBCONF": {"WKDBCNT": range(7, 32)},
    "RTC.MASK": {"SEL": (7,)},
    "SERCOM.CTRLA": {"TXPO": (3,)},
    "SERCOM.CTRLB": {"AMODE": (3,)},
    "TCC.CTRLA": {"PRESCSYNC": (3,)},
    "SUPC.VREG": {"SEL": (3,)},
    "TC.CTRLA": {"PRESCSYNC": (3,)},
}


@cache
def reserved_in(peripheral: str, register: str) -> Mapping[str, Container[int]]:
    return RESERVED.get(".".join(re.sub(r"[\d_]+$", "", name) for name in (peripheral, register)), {})
