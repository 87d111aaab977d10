/* Puts the envelope of the ADC's input on the DAC, 1000 times a second, on the 4 MHz clock of a reset chip.
 */
#include <stdint.h>

#define REGISTER(bits, address) (*(volatile uint##bits##_t *)(address))
#define GCLK_PCHCTRL(channel)   REGISTER(32, 0x40001880 + 4 * (channel))
#define PORT_PMUX(pin)          REGISTER(8, 0x40002830 + (pin) / 2)
#define PORT_PINCFG(pin)        REGISTER(8, 0x40002840 + (pin))
#define FACTORY_CALIBRATION     REGISTER(32, 0x00806020)
#define ADC_CTRLA               REGISTER(8, 0x43000C00)
#define ADC_REFCTRL             REGISTER(8, 0x43000C02)
#define ADC_INTFLAG             REGISTER(8, 0x43000C06)
#define ADC_INPUTCTRL           REGISTER(16, 0x43000C08)
#define ADC_SWTRIG              REGISTER(8, 0x43000C18)
#define ADC_SYNCBUSY            REGISTER(16, 0x43000C20)
#define ADC_RESULT              REGISTER(16, 0x43000C24)
#define ADC_CALIB               REGISTER(16, 0x43000C2C)
#define DAC_CTRLA               REGISTER(8, 0x42003000)
#define DAC_CTRLB               REGISTER(8, 0x42003001)
#define DAC_STATUS              REGISTER(8, 0x42003007)
#define DAC_DACCTRL0            REGISTER(16, 0x4200300C)
#define DAC_DATA0               REGISTER(16, 0x42003010)
#define SYST_CSR                REGISTER(32, 0xE000E010)
#define SYST_RVR                REGISTER(32, 0xE000E014)

enum { ENABLE = 2, START = 2, RESULT_READY = 1, CLOCK_ON = 0x40, MID_SCALE = 2048 };
enum { PA02 = 2, PA06 = 6, FUNCTION_ANALOG = 1, MULTIPLEXED = 1 };

static int32_t envelope;

void SysTick_Handler(void) {
    int32_t sample = ADC_RESULT - MID_SCALE;
    ADC_SWTRIG = START;
    envelope += (sample < 0 ? -sample : sample) - (envelope >> 6);
    DAC_DATA0 = (uint16_t)(envelope >> 6);
}

void Reset_Handler(void) {
    envelope = 0;
    GCLK_PCHCTRL(30) = GCLK_PCHCTRL(32) = CLOCK_ON;
    PORT_PMUX(PA02) = PORT_PMUX(PA06) = FUNCTION_ANALOG;
    PORT_PINCFG(PA02) = PORT_PINCFG(PA06) = MULTIPLEXED;
    ADC_CALIB = (uint16_t)((FACTORY_CALIBRATION & 7) << 8 | (FACTORY_CALIBRATION >> 3 & 7));
    ADC_REFCTRL = 5;        /* The supply. */
    ADC_INPUTCTRL = 0x181B; /* A quarter of the supply, for a first result that nobody uses. */
    ADC_CTRLA = ENABLE;
    DAC_CTRLB = 1 << 1;                      /* The supply. */
    DAC_DACCTRL0 = ENABLE | 1 << 2 | 2 << 8; /* Current for up to 6 MHz; a refresh every 60 us. */
    DAC_CTRLA = ENABLE;
    while (ADC_SYNCBUSY || !(DAC_STATUS & 1)) {
    }
    ADC_SWTRIG = START;
    while (!(ADC_INTFLAG & RESULT_READY)) {
    }
    ADC_INTFLAG = RESULT_READY;
    ADC_INPUTCTRL = 0x1806; /* AIN6 against ground. */
    while (ADC_SYNCBUSY) {
    }
    ADC_SWTRIG = START;
    SYST_RVR = 4000 - 1;
    SYST_CSR = 7;
    for (;;)
        __asm volatile("wfi");
}

extern char stack_top[];
__attribute__((section(".vectors"), used)) static const void *const vectors[16] = {stack_top, Reset_Handler,
                                                                                   [15] = SysTick_Handler};
