/* Two-site control of a hand: the flexor closes it, the extensor opens it, and both at once change the grip.
 * It runs on the 4 MHz clock of a reset chip. */
#include <stdbool.h>
#include <stdint.h>

#define REGISTER(bits, address) (*(volatile uint##bits##_t *)(address))
#define GCLK_PCHCTRL(channel)   REGISTER(32, 0x40001880 + 4 * (channel))
#define PORT_DIRSET             REGISTER(32, 0x40002808)
#define PORT_OUTTGL             REGISTER(32, 0x4000281C)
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
#define TCC0_CTRLA              REGISTER(32, 0x42001400)
#define TCC0_SYNCBUSY           REGISTER(32, 0x42001408)
#define TCC0_WAVE               REGISTER(32, 0x4200143C)
#define TCC0_PER                REGISTER(32, 0x42001440)
#define TCC0_CCBUF(channel)     REGISTER(32, 0x42001470 + 4 * (channel))
#define SYST_CSR                REGISTER(32, 0xE000E010)
#define SYST_RVR                REGISTER(32, 0xE000E014)

enum { ENABLE = 2, START = 2, RESULT_READY = 1, CLOCK_ON = 0x40, NORMAL_PWM = 2, MID_SCALE = 2048 };
enum { FLEXOR_PIN = 6, EXTENSOR_PIN = 7, GRIP_PIN = 10, CLOSE_PIN = 14, OPEN_PIN = 15 };
enum {
    BOTH_ANALOG = 0x11,
    BOTH_TCC0 = 0x55,
    MULTIPLEXED = 1,
    AGAINST_GROUND = 0x1800,
    QUARTER_SUPPLY = 0x1B
};
enum { PWM_TICKS = 200, ON_CODES = 25, OFF_CODES = 18 };
enum { DECISION_MS = 120 }; /* So long may one muscle lead the other in a co-contraction. */

typedef struct {
    int32_t sum; /* 64 times the envelope. */
    bool is_active;
} Site;

static Site flexor, extensor;
static uint32_t active_ms;
static bool has_changed_grip;

static int32_t convert(unsigned input) {
    ADC_INPUTCTRL = (uint16_t)(AGAINST_GROUND | input);
    while (ADC_SYNCBUSY) {
    }
    ADC_SWTRIG = START;
    while (!(ADC_INTFLAG & RESULT_READY)) {
    }
    ADC_INTFLAG = RESULT_READY;
    return input == QUARTER_SUPPLY ? 0 : ADC_RESULT - MID_SCALE;
}

static void follow(Site *site, int32_t sample) {
    site->sum += (sample < 0 ? -sample : sample) - (site->sum >> 6);
    site->is_active = site->sum >> 6 > (site->is_active ? OFF_CODES : ON_CODES);
}

static uint32_t speed_ticks(const Site *site) {
    bool moves = site->is_active && active_ms > DECISION_MS && !has_changed_grip;
    return moves ? (uint32_t)site->sum >> 6 : 0;
}

void SysTick_Handler(void) {
    follow(&flexor, convert(FLEXOR_PIN));
    follow(&extensor, convert(EXTENSOR_PIN));
    active_ms = flexor.is_active || extensor.is_active ? active_ms + 1 : 0;
    if (flexor.is_active && extensor.is_active && !has_changed_grip) {
        has_changed_grip = true;
        PORT_OUTTGL = 1u << GRIP_PIN;
    }
    has_changed_grip &= active_ms > 0; /* The hand holds still until both muscles rest. */
    TCC0_CCBUF(0) = speed_ticks(&flexor);
    TCC0_CCBUF(1) = speed_ticks(&extensor);
}

void Reset_Handler(void) {
    flexor.sum = extensor.sum = 0;
    flexor.is_active = extensor.is_active = has_changed_grip = false;
    active_ms = 0;
    GCLK_PCHCTRL(25) = GCLK_PCHCTRL(30) = CLOCK_ON;
    PORT_PMUX(FLEXOR_PIN) = BOTH_ANALOG;
    PORT_PMUX(CLOSE_PIN) = BOTH_TCC0;
    PORT_PINCFG(FLEXOR_PIN) = PORT_PINCFG(EXTENSOR_PIN) = MULTIPLEXED;
    PORT_PINCFG(CLOSE_PIN) = PORT_PINCFG(OPEN_PIN) = MULTIPLEXED;
    PORT_DIRSET = 1u << GRIP_PIN;
    ADC_CALIB = (uint16_t)((FACTORY_CALIBRATION & 7) << 8 | (FACTORY_CALIBRATION >> 3 & 7));
    ADC_REFCTRL = 5; /* The supply. */
    ADC_CTRLA = ENABLE;
    TCC0_WAVE = NORMAL_PWM;
    TCC0_PER = PWM_TICKS - 1;
    while (TCC0_SYNCBUSY || ADC_SYNCBUSY) {
    }
    TCC0_CTRLA = ENABLE;
    convert(QUARTER_SUPPLY); /* The first result of a new reference is not to be used. */
    SYST_RVR = 4000 - 1;
    SYST_CSR = 7;
    for (;;)
        __asm volatile("wfi");
}

extern char stack_top[];
__attribute__((section(".vectors"), used)) static const void *const vectors[16] = {stack_top, Reset_Handler,
                                                                                   [15] = SysTick_Handler};
