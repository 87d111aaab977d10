"""The two ends of an event channel. ATSAML21E18B.atdf, <events>."""

from enum import IntEnum


class EventGenerator(IntEnum):
    """A value of EVSYS.CHANNELn.EVGEN, where 0 is none."""

    RTC_CMP_0 = 1
    RTC_CMP_1 = 2
    RTC_OVF = 3
    RTC_PER_0 = 4
    RTC_PER_1 = 5
    RTC_PER_2 = 6
    RTC_PER_3 = 7
    RTC_PER_4 = 8
    RTC_PER_5 = 9
    RTC_PER_6 = 10
    RTC_PER_7 = 11
    EIC_EXTINT_0 = 12
    EIC_EXTINT_1 = 13
    EIC_EXTINT_2 = 14
    EIC_EXTINT_3 = 15
    EIC_EXTINT_4 = 16
    EIC_EXTINT_5 = 17
    EIC_EXTINT_6 = 18
    EIC_EXTINT_7 = 19
    EIC_EXTINT_8 = 20
    EIC_EXTINT_9 = 21
    EIC_EXTINT_10 = 22
    EIC_EXTINT_11 = 23
    EIC_EXTINT_12 = 24
    EIC_EXTINT_13 = 25
    EIC_EXTINT_14 = 26
    EIC_EXTINT_15 = 27
    DMAC_CH_0 = 28
    DMAC_CH_1 = 29
    DMAC_CH_2 = 30
    DMAC_CH_3 = 31
    DMAC_CH_4 = 32
    DMAC_CH_5 = 33
    DMAC_CH_6 = 34
    DMAC_CH_7 = 35
    TCC0_OVF = 36
    TCC0_TRG = 37
    TCC0_CNT = 38
    TCC0_MC_0 = 39
    TCC0_MC_1 = 40
    TCC0_MC_2 = 41
    TCC0_MC_3 = 42
    TCC1_OVF = 43
    TCC1_TRG = 44
    TCC1_CNT = 45
    TCC1_MC_0 = 46
    TCC1_MC_1 = 47
    TCC2_OVF = 48
    TCC2_TRG = 49
    TCC2_CNT = 50
    TCC2_MC_0 = 51
    TCC2_MC_1 = 52
    TC0_OVF = 53
    TC0_MC_0 = 54
    TC0_MC_1 = 55
    TC1_OVF = 56
    TC1_MC_0 = 57
    TC1_MC_1 = 58
    TC2_OVF = 59
    TC2_MC_0 = 60
    TC2_MC_1 = 61
    TC3_OVF = 62
    TC3_MC_0 = 63
    TC3_MC_1 = 64
    TC4_OVF = 65
    TC4_MC_0 = 66
    TC4_MC_1 = 67
    ADC_RESRDY = 68
    ADC_WINMON = 69
    AC_COMP_0 = 70
    AC_COMP_1 = 71
    AC_WIN_0 = 72
    DAC_EMPTY_0 = 73
    DAC_EMPTY_1 = 74
    TRNG_READY = 77
    CCL_LUTOUT_0 = 78
    CCL_LUTOUT_1 = 79
    CCL_LUTOUT_2 = 80
    CCL_LUTOUT_3 = 81
    PAC_ACCERR = 82


class EventUser(IntEnum):
    """The n of EVSYS.USERn."""

    PORT_EV_0 = 0
    PORT_EV_1 = 1
    PORT_EV_2 = 2
    PORT_EV_3 = 3
    DMAC_CH_0 = 4
    DMAC_CH_1 = 5
    DMAC_CH_2 = 6
    DMAC_CH_3 = 7
    DMAC_CH_4 = 8
    DMAC_CH_5 = 9
    DMAC_CH_6 = 10
    DMAC_CH_7 = 11
    TCC0_EV_0 = 12
    TCC0_EV_1 = 13
    TCC0_MC_0 = 14
    TCC0_MC_1 = 15
    TCC0_MC_2 = 16
    TCC0_MC_3 = 17
    TCC1_EV_0 = 18
    TCC1_EV_1 = 19
    TCC1_MC_0 = 20
    TCC1_MC_1 = 21
    TCC2_EV_0 = 22
    TCC2_EV_1 = 23
    TCC2_MC_0 = 24
    TCC2_MC_1 = 25
    TC0_EVU = 26
    TC1_EVU = 27
    TC2_EVU = 28
    TC3_EVU = 29
    TC4_EVU = 30
    ADC_START = 31
    ADC_SYNC = 32  # the flush
    AC_SOC_0 = 33
    AC_SOC_1 = 34
    DAC_START_0 = 35
    DAC_START_1 = 36
    CCL_LUTIN_0 = 38
    CCL_LUTIN_1 = 39
    CCL_LUTIN_2 = 40
    CCL_LUTIN_3 = 41
    MTB_START = 43
    MTB_STOP = 44
