/* The registers of the ATSAML21E18B that the drivers use, under their data sheet names. */
#pragma once

#include <stdint.h>

#define REG8(address)  (*(volatile uint8_t *)(address))
#define REG16(address) (*(volatile uint16_t *)(address))
#define REG32(address) (*(volatile uint32_t *)(address))

#define NVIC_ISER             REG32(0xE000E100u)
#define NVIC_IPR(n)           REG32(0xE000E400u + 4u * (n))
#define SCB_AIRCR             REG32(0xE000ED0Cu)
#define SCB_AIRCR_SYSRESETREQ 0x05FA0004u

#define SERCOM3_IRQ 11u
#define TC0_IRQ     17u

#define CALIBRATION                    REG32(0x00806020u)
#define CALIBRATION_BIASREFBUF(fuses)  ((fuses) & 7u)
#define CALIBRATION_BIASCOMP(fuses)    ((fuses) >> 3 & 7u)
#define CALIBRATION_DFLL_COARSE(fuses) ((fuses) >> 26)

#define PM_PLCFG         REG8(0x40000002u)
#define PM_PLCFG_PL0     0u
#define PM_PLCFG_PL2     2u
#define PM_INTFLAG       REG8(0x40000006u)
#define PM_INTFLAG_PLRDY 1u

#define MCLK_BUPDIV REG8(0x40000406u)

#define RSTC_RCAUSE REG8(0x40000800u)

#define OSCCTRL_STATUS             REG32(0x40000C0Cu)
#define OSCCTRL_STATUS_OSC16MRDY   (1u << 4)
#define OSCCTRL_STATUS_DFLLRDY     (1u << 8)
#define OSCCTRL_OSC16MCTRL         REG8(0x40000C14u)
#define OSCCTRL_OSC16MCTRL_ENABLE  (1u << 1)
#define OSCCTRL_OSC16MCTRL_FSEL(n) ((n) << 2)
#define OSCCTRL_DFLLCTRL           REG16(0x40000C18u)
#define OSCCTRL_DFLLCTRL_ENABLE    (1u << 1)
#define OSCCTRL_DFLLVAL            REG32(0x40000C1Cu)
#define OSCCTRL_DFLLVAL_FINE(n)    (n)
#define OSCCTRL_DFLLVAL_COARSE(n)  ((n) << 10)

#define OSC32KCTRL_STATUS             REG32(0x4000100Cu)
#define OSC32KCTRL_STATUS_XOSC32KRDY  1u
#define OSC32KCTRL_XOSC32K            REG32(0x40001014u)
#define OSC32KCTRL_XOSC32K_ENABLE     (1u << 1)
#define OSC32KCTRL_XOSC32K_XTALEN     (1u << 2)
#define OSC32KCTRL_XOSC32K_EN32K      (1u << 3)
#define OSC32KCTRL_XOSC32K_STARTUP(n) ((n) << 8)

#define SUPC_STATUS             REG32(0x4000140Cu)
#define SUPC_STATUS_BOD33RDY    (1u << 0)
#define SUPC_STATUS_BOD33DET    (1u << 1)
#define SUPC_STATUS_B33SRDY     (1u << 2)
#define SUPC_BOD33              REG32(0x40001410u)
#define SUPC_BOD33_ENABLE       (1u << 1)
#define SUPC_BOD33_ACTION_RESET (1u << 3)
#define SUPC_BOD33_LEVEL(n)     ((n) << 16)

#define GCLK_SYNCBUSY            REG32(0x40001804u)
#define GCLK_SYNCBUSY_GENCTRL(n) (4u << (n))
#define GCLK_GENCTRL(n)          REG32(0x40001820u + 4u * (n))
#define GCLK_GENCTRL_XOSC32K     5u
#define GCLK_GENCTRL_OSC16M      6u
#define GCLK_GENCTRL_DFLL48M     7u
#define GCLK_GENCTRL_GENEN       (1u << 8)
#define GCLK_GENCTRL_DIV(n)      ((n) << 16)
#define GCLK_PCHCTRL(n)          REG32(0x40001880u + 4u * (n))
#define GCLK_PCHCTRL_CHEN        (1u << 6)
#define GCLK_CHANNEL_SERCOM3     21u
#define GCLK_CHANNEL_TC0         27u
#define GCLK_CHANNEL_TC4         29u
#define GCLK_CHANNEL_ADC         30u
#define GCLK_CHANNEL_DAC         32u

#define WDT_CTRLA            REG8(0x40001C00u)
#define WDT_CTRLA_ENABLE     (1u << 1)
#define WDT_CTRLA_WEN        (1u << 2)
#define WDT_CONFIG           REG8(0x40001C01u)
#define WDT_CONFIG_PER(n)    (n)
#define WDT_CONFIG_WINDOW(n) ((n) << 4)
#define WDT_SYNCBUSY         REG32(0x40001C08u)
#define WDT_CLEAR            REG8(0x40001C0Cu)
#define WDT_CLEAR_KEY        0xA5u

#define PORT_DIRSET        REG32(0x40002808u)
#define PORT_OUTSET        REG32(0x40002818u)
#define PORT_PMUX(n)       REG8(0x40002830u + (n))
#define PORT_PINCFG(n)     REG8(0x40002840u + (n))
#define PORT_PINCFG_PMUXEN 1u

#define NVMCTRL_CTRLA         REG16(0x41004000u)
#define NVMCTRL_CTRLA_CMDEX   (0xA5u << 8)
#define NVMCTRL_CTRLA_RWWEEER 0x1Au
#define NVMCTRL_CTRLA_RWWEEWP 0x1Cu
#define NVMCTRL_CTRLA_PBC     0x44u
#define NVMCTRL_CTRLB         REG32(0x41004004u)
#define NVMCTRL_CTRLB_RWS(n)  ((n) << 1)
#define NVMCTRL_CTRLB_MANW    (1u << 7)
#define NVMCTRL_INTFLAG       REG8(0x41004014u)
#define NVMCTRL_INTFLAG_READY 1u
#define NVMCTRL_ADDR          REG32(0x4100401Cu)

#define SERCOM3_CTRLA               REG32(0x42000C00u)
#define SERCOM3_CTRLA_ENABLE        (1u << 1)
#define SERCOM3_CTRLA_USART_INT_CLK (1u << 2)
#define SERCOM3_CTRLA_RXPO(n)       ((n) << 20)
#define SERCOM3_CTRLA_DORD          (1u << 30)
#define SERCOM3_CTRLB               REG32(0x42000C04u)
#define SERCOM3_CTRLB_TXEN          (1u << 16)
#define SERCOM3_CTRLB_RXEN          (1u << 17)
#define SERCOM3_BAUD                REG16(0x42000C0Cu)
#define SERCOM3_INTENCLR            REG8(0x42000C14u)
#define SERCOM3_INTENSET            REG8(0x42000C16u)
#define SERCOM3_INTFLAG             REG8(0x42000C18u)
#define SERCOM3_INTFLAG_DRE         (1u << 0)
#define SERCOM3_INTFLAG_TXC         (1u << 1)
#define SERCOM3_INTFLAG_RXC         (1u << 2)
#define SERCOM3_SYNCBUSY            REG32(0x42000C1Cu)
#define SERCOM3_DATA                REG16(0x42000C28u)

#define TC0_CTRLA              REG32(0x42002000u)
#define TC0_CTRLA_SWRST        1u
#define TC0_CTRLA_ENABLE       (1u << 1)
#define TC0_CTRLA_PRESCALER(n) ((n) << 8)
#define TC0_CTRLBSET           REG8(0x42002005u)
#define TC0_CTRLBSET_READSYNC  (4u << 5)
#define TC0_INTENSET           REG8(0x42002009u)
#define TC0_INTFLAG            REG8(0x4200200Au)
#define TC0_INTFLAG_OVF        1u
#define TC0_WAVE               REG8(0x4200200Cu)
#define TC0_WAVE_MFRQ          1u
#define TC0_SYNCBUSY           REG32(0x42002010u)
#define TC0_COUNT              REG16(0x42002014u)
#define TC0_CC0                REG16(0x4200201Cu)
#define TC0_CCBUF0             REG16(0x42002030u)

#define DAC_CTRLA               REG8(0x42003000u)
#define DAC_CTRLA_ENABLE        (1u << 1)
#define DAC_CTRLB               REG8(0x42003001u)
#define DAC_CTRLB_REFSEL_VDDANA (1u << 1)
#define DAC_STATUS              REG8(0x42003007u)
#define DAC_STATUS_READY1       (1u << 1)
#define DAC_SYNCBUSY            REG32(0x42003008u)
#define DAC_DACCTRL1            REG16(0x4200300Eu)
#define DAC_DACCTRL1_ENABLE     (1u << 1)
#define DAC_DACCTRL1_CC1M       (1u << 2)
#define DAC_DACCTRL1_REFRESH(n) ((n) << 8)
#define DAC_DATA1               REG16(0x42003012u)

#define TC4_CTRLA             REG32(0x43000800u)
#define TC4_CTRLA_SWRST       1u
#define TC4_CTRLA_ENABLE      (1u << 1)
#define TC4_CTRLBSET          REG8(0x43000805u)
#define TC4_CTRLBSET_READSYNC (4u << 5)
#define TC4_SYNCBUSY          REG32(0x43000810u)
#define TC4_COUNT             REG16(0x43000814u)

#define ADC_CTRLA                REG8(0x43000C00u)
#define ADC_CTRLA_ENABLE         (1u << 1)
#define ADC_CTRLB                REG8(0x43000C01u)
#define ADC_CTRLB_DIV2           0u
#define ADC_CTRLB_DIV4           1u
#define ADC_REFCTRL              REG8(0x43000C02u)
#define ADC_REFCTRL_VDDANA       5u
#define ADC_INTFLAG              REG8(0x43000C06u)
#define ADC_INTFLAG_RESRDY       (1u << 0)
#define ADC_INPUTCTRL            REG16(0x43000C08u)
#define ADC_INPUTCTRL_AIN6       0x06u
#define ADC_INPUTCTRL_IOVCC      0x1Bu
#define ADC_INPUTCTRL_OPAMP01    0x1Eu
#define ADC_INPUTCTRL_MUXNEG_GND (0x18u << 8)
#define ADC_CTRLC                REG16(0x43000C0Au)
#define ADC_CTRLC_RESSEL_16BIT   (1u << 4)
#define ADC_AVGCTRL              REG8(0x43000C0Cu)
#define ADC_SAMPCTRL             REG8(0x43000C0Du)
#define ADC_SWTRIG               REG8(0x43000C18u)
#define ADC_SWTRIG_START         (1u << 1)
#define ADC_SYNCBUSY             REG16(0x43000C20u)
#define ADC_RESULT               REG16(0x43000C24u)
#define ADC_CALIB                REG16(0x43000C2Cu)
#define ADC_CALIB_BIASCOMP(n)    (n)
#define ADC_CALIB_BIASREFBUF(n)  ((n) << 8)

#define OPAMP_CTRLA                  REG8(0x43001800u)
#define OPAMP_CTRLA_ENABLE           (1u << 1)
#define OPAMP_CTRLA_LPMUX            (1u << 7)
#define OPAMP_STATUS                 REG8(0x43001802u)
#define OPAMP_STATUS_READY0          1u
#define OPAMP_OPAMPCTRL0             REG32(0x43001804u)
#define OPAMP_OPAMPCTRL0_ENABLE      (1u << 1)
#define OPAMP_OPAMPCTRL0_ANAOUT      (1u << 2)
#define OPAMP_OPAMPCTRL0_BIAS(n)     ((n) << 3)
#define OPAMP_OPAMPCTRL0_RES2OUT     (1u << 8)
#define OPAMP_OPAMPCTRL0_RES1EN      (1u << 10)
#define OPAMP_OPAMPCTRL0_RES1MUX_NEG (1u << 11)
#define OPAMP_OPAMPCTRL0_POTMUX(n)   ((n) << 13)
#define OPAMP_OPAMPCTRL0_MUXNEG_TAP  (1u << 20)
