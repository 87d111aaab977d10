/* Measures once, then repeats its report, so that a terminal may be opened at any time. */
#include "probe.h"

#define RSTC_RCAUSE_BACKUP (1u << 7)
#define PAUSE_CYCLES       12000000

/* Returns what it read just before. */
static inline uint32_t restart_stopwatch(void) {
    uint32_t before;
    SYST_RVR = STOPWATCH_TOP;
    SYST_CSR = SYST_CSR_RUN;
    __asm volatile("ldr %0, [%1]\n str %0, [%1]" : "=&l"(before) : "l"(&SYST_CVR) : "memory");
    return before;
}

int main(void) {
    uint32_t stopwatch = restart_stopwatch();
    cpu_disable_interrupts();
    if (!(RSTC_RCAUSE & RSTC_RCAUSE_BACKUP)) {
        report_start();
        report_text("\r\nemgrig probe: measuring. If no report follows, detach the debugger and reset.\r\n");
        enter_backup();
    }
    figures_t figures;
    figures.backup_wake = time_backup_wake(stopwatch);
    time_core(&figures);
    time_buses(&figures);
    time_level_change(&figures);
    time_wakes(&figures);
    report_start();
    for (;;) {
        report_figures(&figures);
        for (uint32_t start = SYST_CVR; cycles_between(start, SYST_CVR) < PAUSE_CYCLES;) {
        }
    }
}
