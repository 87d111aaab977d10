"""A 1 kHz threshold gate on the reset clock, with places to plant faults."""

import numpy as np

from emgrig import Board, Channel
from emgrig.signals.labels import Stretch
from support.programs import build_c

SOURCE = """
#include <stdint.h>
#define R(bits, address) (*(volatile uint##bits##_t *)(address))
#define SYST_CSR R(32, 0xE000E010)
#define SYST_RVR R(32, 0xE000E014)
#define ADC_START() (R(8, 0x43000C18) = 2)
#define RESET() for (R(32, 0xE000ED0C) = 0x05FA0004;;)
#define WATCHDOG_ON() (R(8, 0x40001C01) = 3, R(8, 0x40001C00) = 2) /* 62.5 ms */
#define KICK() if (!R(32, 0x40001C08)) R(8, 0x40001C0C) = 0xA5
#define FIRST_BOOT (R(8, 0x40000800) & 1)
volatile uint32_t ticks, sink, version = 7, sampling = 1, driving = 1, knob;
static int32_t envelope;
__attribute__((noinline)) void burn(uint32_t n) { while (n--) sink++; }
__attribute__((noinline)) void deep(void) { volatile uint8_t room[700]; room[0] = 1; sink = room[0]; }
__attribute__((noinline)) int32_t smooth(int32_t x) {
    return (envelope += (x < 0 ? -x : x) - (envelope >> 2)) >> 2;
}
__attribute__((noinline)) void chore(void) { burn(2); CHORE }
EXTRA
void SysTick_Handler(void) {
    ticks++;
    int32_t level = smooth(sampling ? R(16, 0x43000C24) - 2048 : 0);
    if (sampling) ADC_START();
    if (driving) R(16, 0x42003010) = level > 20 ? 113 + level : 113;
    TICK
}
int main(void) {
    R(32, 0x40001880 + 4 * 30) = R(32, 0x40001880 + 4 * 32) = R(32, 0x40001880 + 4 * 18) = 0x40;
    R(32, 0x42000000) = 0x40100004; R(32, 0x42000004) = 1 << 16; R(32, 0x42000000) |= 2;
    R(8, 0x43000C02) = 5; R(16, 0x43000C08) = 0x1806; R(8, 0x43000C00) = 2;
    R(8, 0x42003001) = 2; R(16, 0x4200300C) = 6; R(8, 0x42003000) = 2;
    R(32, 0x40002808) = R(32, 0x40002818) = 1 << 10;
    while (R(16, 0x43000C20) || !(R(8, 0x42003007) & 1) || R(32, 0x4200001C)) {}
    START
    R(16, 0x42000028) = '>';
    if (driving) R(16, 0x42003010) = 113;
    if (sampling) ADC_START();
    SYST_RVR = 3999; SYST_CSR = 7;
    for (;;) { chore(); __asm volatile("wfi"); }
}
"""
DURATION_S = 0.9
LABELS = (Stretch(0, 0.3, "rest"), Stretch(0.3, 0.6, "contraction"), Stretch(0.6, DURATION_S, "rest"))

# Each strikes at 0.55 s or before, and with it the allowances that it needs.
FAULTS = {
    "watchdog is not fed": ({"start": "WATCHDOG_ON();"}, "watchdog-reset"),
    "resets itself once": ({"tick": "if (ticks == 500 && FIRST_BOOT) RESET();"}, "system-reset"),
    "handler never returns": (
        {"tick": "if (ticks == 500) burn(-1);"},
        "stalled-interrupt sampling-pause",
    ),
    "handler is away for 5 periods": ({"tick": "if (ticks == 500) burn(2200);"}, "stalled-interrupt"),
    "interrupts stay masked": (
        {"chore": 'if (ticks == 500) { __asm volatile("cpsid i"); burn(-1); }'},
        "stalled-interrupt sampling-pause",
    ),
    "timer stops": ({"tick": "if (ticks == 500) SYST_CSR = 0;"}, "sampling-pause stopped-interrupt"),
    "ADC is never started": ({"start": "sampling = 0;"}, "sampling-pause"),
    "sampling pauses": ({"tick": "sampling = ticks < 500 || ticks > 530;"}, "sampling-pause"),
    "results are no longer read": (
        {"tick": "if (ticks >= 500) { sampling = 0; ADC_START(); }"},
        "sampling-pause",
    ),
    "ADC is on another input": ({"start": "R(16, 0x43000C08) = 0x181B;"}, "sampling-pause"),
    "ADC moves to another input": (
        {"tick": "if (ticks == 500) R(16, 0x43000C08) = 0x181B;"},
        "sampling-pause",
    ),
    "rate collapses": ({"tick": "if (ticks == 100) SYST_RVR = 600000;"}, "sampling-pause"),
    "stack overflows": ({"chore": "if (ticks == 10) deep();"}, "stack-overflow"),
}


def small_gate(*flags, start="", tick="", chore="", extra=""):
    source = SOURCE.replace("    START\n", start + "\n").replace("TICK", tick).replace("CHORE", chore)
    return build_c(source.replace("EXTRA", extra), "-Wl,--defsym=__StackLimit=0x20007E00", *flags)


def signal():
    times_s = np.arange(round(DURATION_S * 1000)) / 1000
    volts = 0.1 * np.where((times_s >= 0.3) & (times_s < 0.6), (-1.0) ** np.arange(len(times_s)), 0)
    return Channel("EMG", volts, 1000, nominal_gain=1.0, labels=LABELS)


def fed_board(engine="builtin", allow=None, profile="functions", **planted):
    board = Board(small_gate(**planted), engine, allow=allow, profile=profile)
    board.feed(signal())
    return board


def fed_run(engine="builtin", allow=None, profile="functions", **planted):
    with fed_board(engine, allow, profile, **planted) as board:
        return board.run(DURATION_S)
