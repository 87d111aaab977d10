"""Generic clock channels. ATSAML21E18B.atdf, the GCLK_ID parameters of each instance."""

from enum import IntEnum


class ClockChannel(IntEnum):
    """The n of GCLK.PCHCTRLn. Peripherals that share a channel each have a name for it."""

    OSCCTRL_DFLL48 = 0
    OSCCTRL_FDPLL = 1
    OSCCTRL_FDPLL32K = 2
    EIC = 3
    USB = 4
    EVSYS_0 = 5
    EVSYS_1 = 6
    EVSYS_2 = 7
    EVSYS_3 = 8
    EVSYS_4 = 9
    EVSYS_5 = 10
    EVSYS_6 = 11
    EVSYS_7 = 12
    EVSYS_8 = 13
    EVSYS_9 = 14
    EVSYS_10 = 15
    EVSYS_11 = 16
    SERCOM0_SLOW = SERCOM1_SLOW = SERCOM2_SLOW = SERCOM3_SLOW = SERCOM4_SLOW = 17
    SERCOM0_CORE = 18
    SERCOM1_CORE = 19
    SERCOM2_CORE = 20
    SERCOM3_CORE = 21
    SERCOM4_CORE = 22
    SERCOM5_SLOW = 23
    SERCOM5_CORE = 24
    TCC0 = TCC1 = 25
    TCC2 = 26
    TC0 = TC1 = 27
    TC2 = TC3 = 28
    TC4 = 29
    ADC = 30
    AC = 31
    DAC = 32
    PTC = 33
    CCL = 34
    NVMCTRL = 35
