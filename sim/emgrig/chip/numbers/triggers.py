"""DMA triggers. ATSAML21E18B.atdf, the DMAC_ID parameters of each instance."""

from enum import IntEnum


class DmaTrigger(IntEnum):
    """A value of DMAC.CHCTRLB.TRIGSRC, where 0 is none. SERCOM5 has no trigger."""

    SERCOM0_RX = 1
    SERCOM0_TX = 2
    SERCOM1_RX = 3
    SERCOM1_TX = 4
    SERCOM2_RX = 5
    SERCOM2_TX = 6
    SERCOM3_RX = 7
    SERCOM3_TX = 8
    SERCOM4_RX = 9
    SERCOM4_TX = 10
    TCC0_OVF = 11
    TCC0_MC0 = 12
    TCC0_MC1 = 13
    TCC0_MC2 = 14
    TCC0_MC3 = 15
    TCC1_OVF = 16
    TCC1_MC0 = 17
    TCC1_MC1 = 18
    TCC2_OVF = 19
    TCC2_MC0 = 20
    TCC2_MC1 = 21
    TC0_OVF = 22
    TC0_MC0 = 23
    TC0_MC1 = 24
    TC1_OVF = 25
    TC1_MC0 = 26
    TC1_MC1 = 27
    TC2_OVF = 28
    TC2_MC0 = 29
    TC2_MC1 = 30
    TC3_OVF = 31
    TC3_MC0 = 32
    TC3_MC1 = 33
    TC4_OVF = 34
    TC4_MC0 = 35
    TC4_MC1 = 36
    ADC_RESRDY = 37
    DAC_EMPTY_0 = 38
    DAC_EMPTY_1 = 39
    AES_WR = 44
    AES_RD = 45
