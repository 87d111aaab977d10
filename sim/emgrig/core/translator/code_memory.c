/* Executable memory, on the hosts whose instructions and calling convention the translator writes. */
#include "cache.h"

#if !defined(EMGRIG_NO_TRANSLATOR) && defined(__x86_64__) && defined(__LP64__) &&                            \
    (defined(__linux__) || defined(__APPLE__) || defined(__FreeBSD__))
#include <sys/mman.h>

uint8_t *map_code(void) {
    void *bytes = mmap(NULL, CODE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return bytes == MAP_FAILED ? NULL : bytes;
}

void unmap_code(uint8_t *bytes) {
    if (bytes)
        munmap(bytes, CODE_BYTES);
}

bool make_code_writable(uint8_t *bytes) {
    return !mprotect(bytes, CODE_BYTES, PROT_READ | PROT_WRITE);
}

bool make_code_executable(uint8_t *bytes) {
    return !mprotect(bytes, CODE_BYTES, PROT_READ | PROT_EXEC);
}
#else
uint8_t *map_code(void) {
    return NULL;
}

void unmap_code(uint8_t *bytes) {}

bool make_code_writable(uint8_t *bytes) {
    return false;
}

bool make_code_executable(uint8_t *bytes) {
    return false;
}
#endif
