/* Methods of the Core class that live in files of their own. */
#pragma once

#include "cpu.h"

/* host_methods.c: what the chip's peripherals ask of the core. */
uint8_t *bytes_or_error(Cpu *cpu, uint32_t address, uint64_t size);
PyObject *host_set_irq(Cpu *cpu, PyObject *const *args, Py_ssize_t count);
PyObject *host_pend_nmi(Cpu *cpu, PyObject *unused);
PyObject *host_set_clock(Cpu *cpu, PyObject *args);
PyObject *host_set_flash_timing(Cpu *cpu, PyObject *args);
PyObject *host_set_bus_stalls(Cpu *cpu, PyObject *args);
PyObject *host_set_wake_time(Cpu *cpu, PyObject *args);
PyObject *host_invalidate_flash_cache(Cpu *cpu, PyObject *unused);
PyObject *host_block_flash(Cpu *cpu, PyObject *args);
PyObject *host_read(Cpu *cpu, PyObject *args);
PyObject *host_write(Cpu *cpu, PyObject *args);
PyObject *host_request_reset(Cpu *cpu, PyObject *unused);
PyObject *host_forget_bus(Cpu *cpu, PyObject *unused);
PyObject *host_set_deep_sleep(Cpu *cpu, PyObject *args);

/* stream.c */
PyObject *host_stream(Cpu *cpu, PyObject *args);

/* debug_methods.c: what a debugger or a test asks of it. */
PyObject *tuple_of_words(const uint32_t *words, Py_ssize_t count);
PyObject *debug_registers(Cpu *cpu, PyObject *unused);
PyObject *debug_set_register(Cpu *cpu, PyObject *args);
PyObject *debug_read_system(Cpu *cpu, PyObject *args);
PyObject *debug_write_system(Cpu *cpu, PyObject *args);
PyObject *debug_set_landmarks(Cpu *cpu, PyObject *calls);
PyObject *debug_set_breakpoints(Cpu *cpu, PyObject *list);
PyObject *debug_set_watchpoints(Cpu *cpu, PyObject *list);

/* clang-format off */
#define HOST_METHODS                                                            \
    METHOD("set_irq", host_set_irq, METH_FASTCALL),                             \
    METHOD("pend_nmi", host_pend_nmi, METH_NOARGS),                             \
    METHOD("set_clock", host_set_clock, METH_VARARGS),                          \
    METHOD("set_flash_timing", host_set_flash_timing, METH_VARARGS),            \
    METHOD("set_bus_stalls", host_set_bus_stalls, METH_VARARGS),                \
    METHOD("set_wake_time", host_set_wake_time, METH_VARARGS),                  \
    METHOD("invalidate_flash_cache", host_invalidate_flash_cache, METH_NOARGS), \
    METHOD("block_flash", host_block_flash, METH_VARARGS),                      \
    METHOD("read", host_read, METH_VARARGS),                                    \
    METHOD("write", host_write, METH_VARARGS),                                  \
    METHOD("request_reset", host_request_reset, METH_NOARGS),                   \
    METHOD("stream", host_stream, METH_VARARGS),                                \
    METHOD("forget_bus", host_forget_bus, METH_NOARGS),                         \
    METHOD("set_deep_sleep", host_set_deep_sleep, METH_VARARGS)

#define DEBUG_METHODS                                         \
    METHOD("registers", debug_registers, METH_NOARGS),        \
    METHOD("set_register", debug_set_register, METH_VARARGS), \
    METHOD("read_system", debug_read_system, METH_VARARGS),   \
    METHOD("write_system", debug_write_system, METH_VARARGS), \
    METHOD("set_landmarks", debug_set_landmarks, METH_O), \
    METHOD("set_breakpoints", debug_set_breakpoints, METH_O), \
    METHOD("set_watchpoints", debug_set_watchpoints, METH_O)
/* clang-format on */
