"""USB as a device that no host has plugged in: it keeps its settings, and nothing ever arrives."""

from typing import Any

from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)

ENDPOINTS = 8
FSM_OFF, FSM_ON = 1, 2
STATES = {"DTGLOUT": 0, "DTGLIN": 1, "CURBK": 2, "STALLRQ0": 4, "STALLRQ1": 5, "BK0RDY": 6, "BK1RDY": 7}
FLAGS = {"TRCPT0": 0, "TRCPT1": 1, "TRFAIL0": 2, "TRFAIL1": 3, "RXSTP": 4, "STALL0": 5, "STALL1": 6}


def _per_endpoint(offset: int, **layout: Any) -> RegisterArray:
    return RegisterArray(ENDPOINTS, Register(offset, 8, **layout), stride=0x20)


class Usb(Peripheral):
    span = 0x2000
    resets_unclocked = True  # drivers reset it before or after they give it a clock

    CTRLA = control_register(8, RUNSTDBY=2, MODE=7)
    SYNCBUSY = syncbusy_register(0x02, 8, SWRST=0, ENABLE=1)
    QOSCTRL = Register(0x03, 8, reset=0x0F, CQOS=(0, 1), DQOS=(2, 3))
    CTRLB = Register(
        0x08, 16, reset=1, DETACH=0, UPRSM=1, SPDCONF=(2, 3), NREPLY=4, TSTJ=5, TSTK=6, TSTPCKT=7, OPMODE2=8,
        GNAK=9, LPMHDSK=(10, 11),
    )  # fmt: skip
    DADD = Register(0x0A, 8, DADD=(0, 6), ADDEN=7)
    STATUS = Register(0x0C, 8, access="r", reset=0x40, SPEED=(2, 3), LINESTATE=(6, 7))
    FSMSTATUS = Register(0x0D, 8, access="r", reset=FSM_OFF, FSMSTATE=(0, 6))
    FNUM = Register(0x10, 16, access="r", MFNUM=(0, 2), FNUM=(3, 13), FNCERR=15)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(
        0x14, 16, step=4, SUSPEND=0, MSOF=1, SOF=2, EORST=3, WAKEUP=4, EORSM=5, UPRSM=6, RAMACER=7, LPMNYET=8,
        LPMSUSP=9,
    )  # fmt: skip
    EPINTSMRY = Register(0x20, 16, access="r", EPINT=(0, 7))
    DESCADD = Register(0x24, 32, DESCADD=(0, 31))
    PADCAL = Register(0x28, 16, TRANSP=(0, 4), TRANSN=(6, 10), TRIM=(12, 14))
    EPCFG = _per_endpoint(0x100, EPTYPE0=(0, 2), EPTYPE1=(4, 6), NYETDIS=7)
    EPSTATUSCLR = _per_endpoint(0x104, access="strobe", **STATES)
    EPSTATUSSET = _per_endpoint(0x105, access="strobe", **STATES)
    EPSTATUS = _per_endpoint(0x106, access="r", **STATES)
    EPINTFLAG = _per_endpoint(0x107, access="r", **FLAGS)
    EPINTENCLR = _per_endpoint(0x108, access="strobe", **FLAGS)
    EPINTENSET = _per_endpoint(0x109, access="strobe", **FLAGS)

    def reconfigure(self) -> None:
        if self.enabled and self.CTRLA["MODE"]:
            raise self.unmodelled("CTRLA.MODE = 1 (host)", "Only the device is.")
        self.CTRLB["UPRSM"] = 0
        self.FSMSTATUS.value = FSM_ON if self.enabled else FSM_OFF
        if self.enabled and not self.CTRLB["DETACH"]:
            self.chip.audit.in_use(self)

    @EPSTATUSCLR.on_write
    def clear_state(self, endpoint: int, value: int) -> None:
        self.EPSTATUS[endpoint].value &= ~value

    @EPSTATUSSET.on_write
    def set_state(self, endpoint: int, value: int) -> None:
        self.EPSTATUS[endpoint].value |= value & self.EPSTATUS[endpoint].mask

    @EPINTENCLR.on_read
    def read_endpoint_unmasked(self, endpoint: int) -> int:
        return self.EPINTENSET[endpoint].value

    @EPINTENCLR.on_write
    def mask_endpoint(self, endpoint: int, value: int) -> None:
        self.EPINTENSET[endpoint].value &= ~value

    @EPINTENSET.on_write
    def unmask_endpoint(self, endpoint: int, value: int) -> None:
        self.EPINTENSET[endpoint].value |= value & self.EPINTENSET[endpoint].mask

    def why_idle(self, register: Register) -> str | None:
        return "no host is plugged into the USB"
