"""Interrupt lines. ATSAML21E18B.atdf, <interrupts>."""

from enum import IntEnum


class Irq(IntEnum):
    """A line of the NVIC. PM, MCLK, OSCCTRL, OSC32KCTRL, SUPC and PAC share SYSTEM."""

    SYSTEM = 0
    WDT = 1
    RTC = 2
    EIC = 3
    NVMCTRL = 4
    DMAC = 5
    USB = 6
    EVSYS = 7
    SERCOM0 = 8
    SERCOM1 = 9
    SERCOM2 = 10
    SERCOM3 = 11
    SERCOM4 = 12
    SERCOM5 = 13
    TCC0 = 14
    TCC1 = 15
    TCC2 = 16
    TC0 = 17
    TC1 = 18
    TC2 = 19
    TC3 = 20
    TC4 = 21
    ADC = 22
    AC = 23
    DAC = 24
    PTC = 25
    AES = 26
    TRNG = 27
