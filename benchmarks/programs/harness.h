/* What each program shares. It gives `work`, which does so many rounds and returns a checksum. */
#include <stdint.h>
#include <string.h>

#define COUNT(array) (sizeof array / sizeof *array)

/* Constant tables for the flash, filled by a formula. */
#define FOUR(f, n)       f(n), f(n + 1), f(n + 2), f(n + 3)
#define SIXTEEN(f, n)    FOUR(f, n), FOUR(f, n + 4), FOUR(f, n + 8), FOUR(f, n + 12)
#define SIXTY_FOUR(f, n) SIXTEEN(f, n), SIXTEEN(f, n + 16), SIXTEEN(f, n + 32), SIXTEEN(f, n + 48)
#define TABLE(f, n)  SIXTY_FOUR(f, n), SIXTY_FOUR(f, n + 64), SIXTY_FOUR(f, n + 128), SIXTY_FOUR(f, n + 192)
#define SCRAMBLED(n) (((n) + 1u) * ((n) + 77u) * 2654435761u ^ ((n) + 3u) * 40503u)

static inline uint32_t next_random(uint32_t *state) {
    return (*state = *state * 1664525 + 1013904223) >> 8;
}

uint32_t work(uint32_t rounds);

/* For qemu-system-arm, which is told the result and stopped through semihosting. */
static void reset(void) {
    volatile uint32_t report[2] = {0x20026, work(ROUNDS) & 0x7F};
    __asm volatile("movs r0, #0x20; mov r1, %0; bkpt #0xAB" : : "r"(report) : "r0", "r1", "memory");
}

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {(void *)0x20004000, reset};
