/* What every file of the extension starts with. */
#pragma once

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define PS_PER_S INT64_C(1000000000000)

#ifdef __GNUC__
#define LIKELY(condition)   __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE       inline __attribute__((always_inline))
#define NEVER_INLINE        __attribute__((noinline))
#define lowest_bit(bits)    ((unsigned)__builtin_ctzll(bits))
#else
#define LIKELY(condition)   (condition)
#define UNLIKELY(condition) (condition)
#define ALWAYS_INLINE       inline
#define NEVER_INLINE
static inline unsigned lowest_bit(uint64_t bits) {
    unsigned index = 0;
    while (!(bits >> index & 1))
        index++;
    return index;
}
#endif

#define BIT(index) (UINT64_C(1) << (index))
#define MIN(a, b)  ((a) < (b) ? (a) : (b))
#define MAX(a, b)  ((a) > (b) ? (a) : (b))

/* CPython's tables want every calling convention cast to one type. */
#define METHOD(name, function, flags) {name, (PyCFunction)(void (*)(void))function, flags, NULL}
#define GETTER(name, function)        {name, (getter)function, NULL, NULL, NULL}

extern PyTypeObject AlarmType, TimelineType, WaveformType, ShortcutType, StacksType, CoreType;
