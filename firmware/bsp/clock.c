#include "clock.h"

#include "saml21.h"

static void write_generator(uint32_t generator, uint32_t control) {
    GCLK_GENCTRL(generator) = control;
    while (GCLK_SYNCBUSY & GCLK_SYNCBUSY_GENCTRL(generator)) {
    }
}

static void set_generator(uint32_t generator, uint32_t source, uint32_t divider) {
    write_generator(generator, source | GCLK_GENCTRL_GENEN | GCLK_GENCTRL_DIV(divider));
}

static void await_oscillator(uint32_t ready) {
    while (!(OSCCTRL_STATUS & ready)) {
    }
}

/* In open loop, so that the core never depends on the crystal: see crystal.h. */
static void start_dfll(void) {
    OSCCTRL_DFLLCTRL = 0;
    await_oscillator(OSCCTRL_STATUS_DFLLRDY);
    OSCCTRL_DFLLVAL =
        OSCCTRL_DFLLVAL_COARSE(CALIBRATION_DFLL_COARSE(CALIBRATION)) | OSCCTRL_DFLLVAL_FINE(512u);
    await_oscillator(OSCCTRL_STATUS_DFLLRDY);
    OSCCTRL_DFLLCTRL = OSCCTRL_DFLLCTRL_ENABLE;
    await_oscillator(OSCCTRL_STATUS_DFLLRDY);
}

static void set_performance_level(uint8_t level) {
    PM_INTFLAG = PM_INTFLAG_PLRDY;
    PM_PLCFG = level;
    while (!(PM_INTFLAG & PM_INTFLAG_PLRDY)) {
    }
}

/* With room for an oscillator that runs fast: 24 MHz is the very limit without a wait state. */
static uint32_t wait_states(uint32_t cpu_mhz) {
    if (cpu_mhz > 12) {
        return cpu_mhz > 24 ? 2 : cpu_mhz > 16 ? 1 : 0;
    }
    return cpu_mhz > 4 ? 1 : 0;
}

void clock_start(uint32_t cpu_mhz) {
    NVMCTRL_CTRLB = NVMCTRL_CTRLB_MANW | NVMCTRL_CTRLB_RWS(wait_states(cpu_mhz));
    if (cpu_mhz > 12) {
        set_performance_level(PM_PLCFG_PL2);
    }
    /* The backup domain may have 6 MHz at most, also from an oscillator that runs fast. */
    MCLK_BUPDIV = cpu_mhz > 24 ? 16 : cpu_mhz > 16 ? 8 : cpu_mhz > 8 ? 4 : cpu_mhz > 4 ? 2 : 1;

    uint32_t osc16m_steps = cpu_mhz > 4 && cpu_mhz <= 16 ? cpu_mhz / 4 : 1;
    OSCCTRL_OSC16MCTRL = (uint8_t)(OSCCTRL_OSC16MCTRL_ENABLE | OSCCTRL_OSC16MCTRL_FSEL(osc16m_steps - 1));
    await_oscillator(OSCCTRL_STATUS_OSC16MRDY);
    set_generator(CLOCK_4_MHZ, GCLK_GENCTRL_OSC16M, osc16m_steps);
    if (cpu_mhz > 16) {
        start_dfll();
        set_generator(CLOCK_CPU, GCLK_GENCTRL_DFLL48M, cpu_mhz == 24 ? 2 : 1);
    } else {
        set_generator(CLOCK_CPU, GCLK_GENCTRL_OSC16M, cpu_mhz == 2 ? 2 : 1);
    }
}

void clock_start_24_mhz(uint32_t cpu_mhz) {
    if (cpu_mhz <= 12) {
        set_performance_level(PM_PLCFG_PL2);
    }
    start_dfll();
    set_generator(CLOCK_24_MHZ, GCLK_GENCTRL_DFLL48M, 2);
}

void clock_stop_24_mhz(uint32_t cpu_mhz) {
    write_generator(CLOCK_24_MHZ, GCLK_GENCTRL_DFLL48M);
    OSCCTRL_DFLLCTRL = 0;
    await_oscillator(OSCCTRL_STATUS_DFLLRDY);
    if (cpu_mhz <= 12) {
        set_performance_level(PM_PLCFG_PL0);
    }
}

void clock_connect(uint32_t channel, uint32_t generator) {
    GCLK_PCHCTRL(channel) = generator | GCLK_PCHCTRL_CHEN;
    while (!(GCLK_PCHCTRL(channel) & GCLK_PCHCTRL_CHEN)) {
    }
}

void clock_disconnect(uint32_t channel) {
    GCLK_PCHCTRL(channel) &= ~GCLK_PCHCTRL_CHEN;
    while (GCLK_PCHCTRL(channel) & GCLK_PCHCTRL_CHEN) {
    }
}
