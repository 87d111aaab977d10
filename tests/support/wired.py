"""A small correct firmware and its board, and ways to make it wrong: each is a macro."""

from support.programs import build_c

BOARD = """format = 1
part = "ATSAML21E18B"
[crystals]
xosc32k = "32.768 kHz"
[signal]
pin = "PA06"
[drive]
pin = "PA02"
[uart]
tx = "PA22"
rx = "PA23"
baud = 1200
"""

# It copies the ADC to the DAC 1000 times a second, says "up", and echoes what it hears.
SOURCE = """
#include <stdint.h>
#define R(bits, address) (*(volatile uint##bits##_t *)(address))
#define ADC 0x43000C00
#define DAC 0x42003000
#define UART 0x42000C00
#define WDT 0x40001C00
static volatile int ticks;
static void say(char c) { while (!(R(8, UART + 0x18) & 1)) {} R(16, UART + 0x28) = c; }
static void convert(int input) {
    R(16, ADC + 8) = 0x1800 | input;
    while (R(16, ADC + 0x20)) {}
    R(8, ADC + 0x18) = 2;
    while (!(R(8, ADC + 6) & 1)) {}
}
void SysTick_Handler(void) {
    R(16, DAC + 0x10) = R(16, ADC + 0x24);
    R(8, ADC + 0x18) = 2;
    if (++ticks == STRAY_WRITE_MS) R(16, DAC + 0x12) = 1;
    if (FEED_MS && ticks % (FEED_MS + !FEED_MS) == 0) R(8, WDT + 0x0C) = 0xA5;
    if (R(8, UART + 0x18) & 4) say(R(16, UART + 0x28));
}
int main(void) {
    if (TRUSTS_RAM && R(32, 0x20004000)) __builtin_trap();
    if (OVERCLOCKS) { R(8, 0x40000C14) = 0x0E; }
    R(8, 0x40002831) = R(8, 0x40002833) = 1;
    R(8, 0x4000283B) = 0x22;
    R(8, 0x40002842) = R(8, 0x40002846) = R(8, 0x40002856) = R(8, 0x40002857) = 1;
    if (USES_CRYSTAL) {
        R(32, 0x40001014) = 0x0E;
        while (!(R(32, 0x4000100C) & 1)) {}
        R(32, 0x40001824) = 0x105;
        while (R(32, 0x40001804)) {}
    }
    R(32, 0x40001880 + 4 * 30) = R(32, 0x40001880 + 4 * 32) = 0x40;
    R(32, 0x40001880 + 4 * 21) = 0x40 | USES_CRYSTAL;
    R(32, UART) = 1 << 30 | 1 << 20 | 1 << 2;
    R(32, UART + 4) = 3 << 16;
    R(16, UART + 0x0C) = 65536 - 65536.0 * 16 * 1200 / (USES_CRYSTAL ? 32768 : OVERCLOCKS ? 16e6 : 4e6) + 0.5;
    R(32, UART) |= 2;
    R(16, ADC + 0x2C) = (R(32, 0x00806020) & 7) << 8 | (R(32, 0x00806020) >> 3 & 7);
    R(8, ADC + 2) = 5;
    R(8, ADC) = 2;
    R(8, DAC + 1) = 2;
    R(16, DAC + 0x0C) = 0x206;
    R(8, DAC) = 2;
    while (R(32, UART + 0x1C) || R(16, ADC + 0x20) || !(R(8, DAC + 7) & 1)) {}
    convert(0x1B);
    R(8, ADC + 6) = 1;
    convert(6);
    if (FEED_MS) { R(8, WDT + 1) = 3; R(8, WDT) = 2; }
    R(32, 0xE000E014) = (OVERCLOCKS ? 16000 : 4000) - 1;
    R(32, 0xE000E010) = 7;
    say('u');
    say('p');
}
"""
_USUAL = {"uses_crystal": 1, "stray_write_ms": 0, "feed_ms": 0, "trusts_ram": 0, "overclocks": 0}


def wired_firmware(**changes):
    """`stray_write_ms` is when it writes to the DAC channel that is off. Its watchdog bites after 62.5 ms."""
    return build_c(SOURCE, *(f"-D{name.upper()}={value:d}" for name, value in (_USUAL | changes).items()))


def board_file(folder, *changes):
    text = BOARD
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "board.toml").write_text(text)
    return folder / "board.toml"
