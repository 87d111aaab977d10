/* Puts the envelope of the ADC's input on the DAC, 1000 times a second, on the 4 MHz clock of a reset chip.
 */
#include <stdint.h>

#define REGISTER(bits, address) (*(volatile uint##bits##_t *)(address))
#define GCLK_PCHCTRL(channel)   REGISTER(32, 0x40001880 + 4 * (channel))
#define ADC_CTRLA               REGISTER(8, 0x43000C00)
#define ADC_REFCTRL             REGISTER(8, 0x43000C02)
#define ADC_INPUTCTRL           REGISTER(16, 0x43000C08)
#define ADC_SWTRIG              REGISTER(8, 0x43000C18)
#define ADC_SYNCBUSY            REGISTER(16, 0x43000C20)
#define ADC_RESULT              REGISTER(16, 0x43000C24)
#define DAC_CTRLA               REGISTER(8, 0x42003000)
#define DAC_CTRLB               REGISTER(8, 0x42003001)
#define DAC_STATUS              REGISTER(8, 0x42003007)
#define DAC_DACCTRL0            REGISTER(16, 0x4200300C)
#define DAC_DATA0               REGISTER(16, 0x42003010)
#define SYST_CSR                REGISTER(32, 0xE000E010)
#define SYST_RVR                REGISTER(32, 0xE000E014)

enum { ENABLE = 2, START = 2, CLOCK_ON = 0x40, MID_SCALE = 2048 };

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
    ADC_REFCTRL = 5;        /* The supply. */
    ADC_INPUTCTRL = 0x1806; /* AIN6 against ground. */
    ADC_CTRLA = ENABLE;
    DAC_CTRLB = 1 << 1;             /* The supply. */
    DAC_DACCTRL0 = ENABLE | 1 << 2; /* Current for a clock of up to 6 MHz. */
    DAC_CTRLA = ENABLE;
    while (ADC_SYNCBUSY || !(DAC_STATUS & 1)) {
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
