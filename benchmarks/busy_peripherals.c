/* At 48 MHz, one of: a main loop that copies a pin; DMA that feeds the DAC as fast as it takes codes; and DMA
 * that feeds it at a timer's events, with an interrupt for each block. */
#include <stdint.h>

#define R(bits, address) (*(volatile uint##bits##_t *)(address))
#define PORT             0x40002800
#define DAC              0x42003000
#define DMAC             0x44000400
#define TC0              0x42002000
#define EVSYS            0x43000000
#define DESCRIPTOR       0x30000000
#define CODES            0x20000000

enum { BLOCK = 100, DAC_EMPTY_0 = 0x26 };

static void run_at_48_mhz(void) {
    R(32, 0x41004004) = 3 << 1 | 1 << 7; /* Wait states. */
    R(8, 0x40000406) = 8;                /* The backup domain's divider. */
    R(8, 0x40000002) = 2;                /* Performance level 2. */
    while (!(R(8, 0x40000006) & 1)) {
    }
    R(16, 0x40000C18) = 0;
    R(32, 0x40000C1C) = (R(32, 0x00806020) >> 26) << 10 | 512;
    R(16, 0x40000C18) = 2;
    R(32, 0x40001824) = 4 << 16 | 0x107; /* Generator 1, for the DAC: a quarter of the DFLL. */
    R(32, 0x40001820) = 0x107;
}

static void copy_pin(void) {
    R(8, PORT + 0x42) = 2;
    R(32, PORT + 0x08) = 2;
    for (;;)
        R(32, PORT + (R(32, PORT + 0x20) & 4 ? 0x14 : 0x18)) = 2;
}

static void stream(int is_timed) {
    for (unsigned n = 0; n < BLOCK; n++)
        R(16, CODES + 2 * n) = (uint16_t)(40 * n);
    R(32, 0x40001880 + 4 * 32) = 0x41;
    R(32, 0x40001880 + 4 * 27) = 0x40;
    R(8, PORT + 0x31) = R(8, PORT + 0x42) = 1;
    R(8, DAC + 1) = 2;
    R(8, DAC + 2) = (uint8_t)is_timed;
    R(16, DAC + 0x0C) = 0x20A;
    R(8, DAC) = 2;
    while (!(R(8, DAC + 7) & 1)) {
    }
    R(32, DESCRIPTOR) = BLOCK << 16 | 0x501 | (uint32_t)is_timed << 3;
    R(32, DESCRIPTOR + 4) = CODES + 2 * BLOCK;
    R(32, DESCRIPTOR + 8) = DAC + (is_timed ? 0x14 : 0x10);
    R(32, DESCRIPTOR + 12) = R(32, DMAC + 0x34) = DESCRIPTOR;
    R(32, DMAC + 0x38) = DESCRIPTOR + 0x100;
    R(16, DMAC) = 0xF02;
    R(32, DMAC + 0x44) = 2 << 22 | DAC_EMPTY_0 << 8;
    R(8, DMAC + 0x4D) = R(8, DMAC + 0x40) = 2;
    R(32, 0xE000E100) = 1 << 5;
    if (is_timed) {
        R(32, EVSYS + 0x80 + 4 * 35) = 1;
        R(32, EVSYS + 0x20) = 2 << 8 | 53;
        R(16, TC0 + 6) = 1 << 8;
        R(8, TC0 + 0x0C) = 1;
        R(16, TC0 + 0x1C) = 95;
        R(32, TC0) = 2;
    }
    for (;;) {
    }
}

static void end_block(void) {
    R(8, DMAC + 0x4E) = 2;
}

void reset(void) {
    run_at_48_mhz();
    WORK ? stream(WORK - 1) : copy_pin();
}

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {(void *)0x20004000, reset,
                                                                                 [21] = end_block};
