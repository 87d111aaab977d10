"""The registers of a TCC."""

from typing import Any

from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.timer import Timer


def _numbered(name: str, first_bit: int, count: int) -> dict[str, Any]:
    return {f"{name}{n}": first_bit + n for n in range(count)}


def _fault_control(offset: int) -> Register:
    return Register(
        offset, 32, protected=True, unmodelled=("QUAL", "BLANKVAL", "CAPTURE"), SRC=(0, 1), KEEP=3, QUAL=4,
        BLANK=(5, 6), RESTART=7, HALT=(8, 9), CHSEL=(10, 11), CAPTURE=(12, 14), BLANKPRESC=15,
        BLANKVAL=(16, 23), FILTERVAL=(24, 27),
    )  # fmt: skip


class TccRegisters(Timer):
    CTRLA = control_register(
        32, protected=True, unprotected=("DMAOS",), unmodelled=("ALOCK", "MSYNC"), RESOLUTION=(5, 6),
        PRESCALER=(8, 10), RUNSTDBY=11, PRESCSYNC=(12, 13), ALOCK=14, MSYNC=15, DMAOS=23,
        **_numbered("CPTEN", 24, 4),
    )  # fmt: skip
    CTRLBCLR = Register(0x04, 8, access="strobe", DIR=0, LUPD=1, ONESHOT=2, IDXCMD=(3, 4), CMD=(5, 7))
    CTRLBSET = Register(0x05, 8, access="strobe", DIR=0, LUPD=1, ONESHOT=2, IDXCMD=(3, 4), CMD=(5, 7))
    SYNCBUSY = syncbusy_register(
        0x08,
        32,
        SWRST=0,
        ENABLE=1,
        CTRLB=2,
        STATUS=3,
        COUNT=4,
        PATT=5,
        WAVE=6,
        PER=7,
        **_numbered("CC", 8, 4),
    )
    FCTRLA, FCTRLB = _fault_control(0x0C), _fault_control(0x10)
    WEXCTRL = Register(
        0x14, 32, protected=True, OTMX=(0, 1), DTLS=(16, 23), DTHS=(24, 31), **_numbered("DTIEN", 8, 4)
    )
    DRVCTRL = Register(
        0x18, 32, protected=True, NRE=(0, 7), NRV=(8, 15), INVEN=(16, 23), FILTERVAL0=(24, 27),
        FILTERVAL1=(28, 31),
    )  # fmt: skip
    DBGCTRL = Register(0x1E, 8, DBGRUN=0, FDDBD=2)
    EVCTRL = Register(
        0x20, 32, protected=True, EVACT0=(0, 2), EVACT1=(3, 5), CNTSEL=(6, 7), OVFEO=8, TRGEO=9, CNTEO=10,
        TCINV0=12, TCINV1=13, TCEI0=14, TCEI1=15, **_numbered("MCEI", 16, 4), **_numbered("MCEO", 24, 4),
    )  # fmt: skip
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(
        0x24, 32, OVF=0, TRG=1, CNT=2, ERR=3, UFS=10, DFS=11, FAULTA=12, FAULTB=13, FAULT0=14, FAULT1=15,
        **_numbered("MC", 16, 4),
    )  # fmt: skip
    STATUS = Register(
        0x30, 32, reset=1, access="strobe", STOP=0, IDX=1, UFS=2, DFS=3, SLAVE=4, PATTBUFV=5, PERBUFV=7,
        FAULTAIN=8, FAULTBIN=9, FAULT0IN=10, FAULT1IN=11, FAULTA=12, FAULTB=13, FAULT0=14, FAULT1=15,
        **_numbered("CCBUFV", 16, 4), **_numbered("CMP", 24, 4),
    )  # fmt: skip
    COUNT = Register(0x34, 32, sync=4, COUNT=(0, 23))
    PATT = Register(0x38, 16, PGE=(0, 7), PGV=(8, 15))
    WAVE = Register(
        0x3C, 32, unmodelled=("RAMP", "CIPEREN", "CICCEN"), WAVEGEN=(0, 2), RAMP=(4, 5), CIPEREN=7,
        CICCEN=(8, 11), **_numbered("POL", 16, 4), **_numbered("SWAP", 24, 4),
    )  # fmt: skip
    PER = Register(0x40, 32, reset=0xFFFF_FFFF, PER=(0, 23))
    CC = RegisterArray(4, Register(0x44, 32, CC=(0, 23)))
    PATTBUF = Register(0x64, 16, PGEB=(0, 7), PGVB=(8, 15))
    PERBUF = Register(0x6C, 32, reset=0xFFFF_FFFF, PERBUF=(0, 23))
    CCBUF = RegisterArray(4, Register(0x70, 32, CCBUF=(0, 23)))
