/* SysTick, NVIC and the system control block. Armv6-M Architecture Reference Manual, chapter B3. */
#include "cpu.h"

#define SYST_CSR   0xE000E010u
#define SYST_RVR   0xE000E014u
#define SYST_CVR   0xE000E018u
#define SYST_CALIB 0xE000E01Cu
#define NVIC_ISER  0xE000E100u
#define NVIC_ICER  0xE000E180u
#define NVIC_ISPR  0xE000E200u
#define NVIC_ICPR  0xE000E280u
#define NVIC_IPR0  0xE000E400u
#define CPUID      0xE000ED00u
#define ICSR       0xE000ED04u
#define VTOR       0xE000ED08u
#define AIRCR      0xE000ED0Cu
#define SCR        0xE000ED10u
#define CCR        0xE000ED14u
#define SHPR2      0xE000ED1Cu
#define SHPR3      0xE000ED20u
#define SHCSR      0xE000ED24u
#define MPU_TYPE   0xE000ED90u
#define DHCSR      0xE000EDF0u
#define ACTLR      0xE000E008u

#define CORTEX_M0PLUS_R0P1 0x410CC601u
#define IRQ_LINES          ((UINT32_C(1) << 29) - 1)
#define CONFIGURABLE       (BIT(SVCALL) | BIT(PENDSV) | BIT(SYSTICK) | (uint64_t)IRQ_LINES << FIRST_IRQ)

static uint32_t systick_value(const Cpu *cpu) {
    const SysTick *systick = &cpu->systick;
    if (!systick->enabled)
        return systick->stopped_value;
    int64_t left = systick->zero_cycle - cpu->cycles;
    return left > systick->loaded ? 0 : (uint32_t)left;
}

/* From 0 the counter takes one cycle to reload, and stays there if the reload value is 0. */
static void restart_systick(SysTick *systick, uint32_t value, int64_t cycle) {
    systick->stopped_value = value;
    systick->loaded = value ? value : systick->reload;
    systick->zero_cycle = systick->enabled && systick->loaded ? cycle + systick->loaded + !value : INT64_MAX;
}

void update_systick(Cpu *cpu) {
    SysTick *systick = &cpu->systick;
    while (systick->zero_cycle <= cpu->cycles) {
        systick->counted = true;
        if (systick->interrupts)
            set_pending(cpu, SYSTICK, systick->zero_cycle);
        restart_systick(systick, 0, systick->zero_cycle);
    }
}

/* The first of the four exceptions whose priorities this word holds, or 0. */
static unsigned priority_word(uint32_t address) {
    if (address - NVIC_IPR0 < EXCEPTIONS - FIRST_IRQ)
        return FIRST_IRQ + (address - NVIC_IPR0);
    return address == SHPR2 ? 8 : address == SHPR3 ? 12 : 0;
}

static uint32_t read_icsr(const Cpu *cpu) {
    unsigned first = 0;
    for (uint64_t ready = cpu->pending & cpu->enabled; ready; ready &= ready - 1)
        if (!first || cpu->priority[lowest_bit(ready)] < cpu->priority[first])
            first = lowest_bit(ready);
    uint64_t pending = cpu->pending;
    return (uint32_t)((pending >> NMI & 1) << 31 | (pending >> PENDSV & 1) << 28 |
                      (pending >> SYSTICK & 1) << 26) |
           (uint32_t)(pending >> FIRST_IRQ != 0) << 22 | first << 12 | current_exception(cpu);
}

static bool not_modelled(Cpu *cpu, uint32_t address) {
    if (address >= 0xE0100000u)
        return fault(cpu, "nothing is at 0x%08X", address);
    PyObject *errors = PyImport_ImportModule("emgrig.errors");
    PyObject *type = errors ? PyObject_GetAttrString(errors, "ChipError") : NULL;
    char text[120];
    snprintf(text, sizeof text, "The core register at 0x%08X is reserved on a Cortex-M0+, or not modelled",
             address);
    if (type)
        PyErr_SetString(type, text);
    Py_XDECREF(type);
    Py_XDECREF(errors);
    cpu->stop = STOP_ERROR;
    return false;
}

static bool is_constant(uint32_t address, uint32_t *value) {
    *value = address == CPUID        ? CORTEX_M0PLUS_R0P1
             : address == CCR        ? 0x208
             : address == SYST_CALIB ? 3u << 30
                                     : 0;
    return *value || address == MPU_TYPE || address == DHCSR || address == ACTLR;
}

bool system_read(Cpu *cpu, uint32_t address, uint32_t *value) {
    SysTick *systick = &cpu->systick;
    update_systick(cpu);
    if (is_constant(address, value))
        return true;
    unsigned first = priority_word(address);
    for (unsigned n = 0; first && n < 4; n++)
        *value |= (uint32_t)cpu->priority[first + n] << (8 * n + 6);
    switch (address) {
    case SYST_CSR:
        *value = (uint32_t)(systick->counted << 16 | 4 | systick->interrupts << 1 | systick->enabled);
        systick->counted = false;
        return true;
    case SYST_RVR:
        return *value = systick->reload, true;
    case SYST_CVR:
        return *value = systick_value(cpu), true;
    case NVIC_ISER:
    case NVIC_ICER:
        return *value = (uint32_t)(cpu->enabled >> FIRST_IRQ), true;
    case NVIC_ISPR:
    case NVIC_ICPR:
        return *value = (uint32_t)(cpu->pending >> FIRST_IRQ), true;
    case ICSR:
        return *value = read_icsr(cpu), true;
    case VTOR:
        return *value = cpu->vector_table, true;
    case AIRCR:
        return *value = 0xFA050000u, true;
    case SCR:
        return *value = cpu->system_control, true;
    case SHCSR:
        return *value = (uint32_t)(cpu->pending >> SVCALL & 1) << 15, true;
    default:
        return first || not_modelled(cpu, address);
    }
}

static void pend_each(Cpu *cpu, uint64_t exceptions) {
    for (; exceptions; exceptions &= exceptions - 1)
        set_pending(cpu, lowest_bit(exceptions), cpu->cycles);
}

static void write_systick(Cpu *cpu, uint32_t address, uint32_t value) {
    SysTick *systick = &cpu->systick;
    uint32_t current = address == SYST_CVR ? 0 : systick_value(cpu);
    if (address == SYST_CSR) {
        systick->enabled = value & 1;
        systick->interrupts = value & 2;
    } else if (address == SYST_RVR) {
        systick->reload = value & 0xFFFFFF;
    } else {
        systick->counted = false;
    }
    restart_systick(systick, current, cpu->cycles);
    log_systick_period(cpu);
}

bool system_write(Cpu *cpu, uint32_t address, uint32_t value) {
    uint64_t irqs = (uint64_t)(value & IRQ_LINES) << FIRST_IRQ;
    update_systick(cpu);
    unsigned first = priority_word(address);
    for (unsigned n = 0; first && n < 4; n++)
        if (CONFIGURABLE & BIT(first + n))
            cpu->priority[first + n] = value >> (8 * n + 6) & 3;
    switch (address) {
    case SYST_CSR:
    case SYST_RVR:
    case SYST_CVR:
        return write_systick(cpu, address, value), true;
    case NVIC_ISER:
        return cpu->enabled |= irqs, true;
    case NVIC_ICER:
        return cpu->enabled &= ~irqs, true;
    case NVIC_ISPR:
        return pend_each(cpu, irqs), true;
    case NVIC_ICPR: { /* A line that is still high stays pending, unless its handler is running. */
        uint64_t requesting = cpu->lines;
        for (unsigned level = 0; level < cpu->depth; level++)
            requesting &= ~BIT(cpu->active[level].exception);
        return cpu->pending &= ~irqs | requesting, true;
    }
    case ICSR:
        cpu->pending &= ~((value >> 27 & 1) << PENDSV | (uint64_t)(value >> 25 & 1) << SYSTICK);
        return pend_each(cpu,
                         value >> 31 << NMI | (value >> 28 & 1) << PENDSV | (value >> 26 & 1) << SYSTICK),
               true;
    case VTOR:
        return cpu->vector_table = value & 0xFFFFFF80u, true;
    case AIRCR:
        if (value >> 16 == 0x05FA && value & 4)
            cpu->stop = STOP_RESET;
        return true;
    case SCR:
        return cpu->system_control = value & 0x16, true;
    default:
        return first || address == SHCSR || is_constant(address, &value) || not_modelled(cpu, address);
    }
}
