/* The Host protocol of emgrig.chip.host. */
#include "core_methods.h"

#define FASTEST_CLOCK_HZ 1000000000

uint8_t *bytes_or_error(Cpu *cpu, uint32_t address, uint64_t size) {
    Memory *memory = memory_at(cpu, address, size);
    if (memory)
        return memory->bytes + (address - memory->base);
    PyErr_Format(PyExc_IndexError, "%llu bytes at 0x%x are not in one memory", (unsigned long long)size,
                 address);
    return NULL;
}

/* An alarm may ring a few cycles late, after the instruction that it fell in. */
static int64_t request_cycle(Cpu *cpu) {
    return MIN(cycle_at(cpu, cpu->timeline->now_ps), cpu->cycles);
}

PyObject *host_set_irq(Cpu *cpu, PyObject *const *args, Py_ssize_t count) {
    long line = count == 2 ? PyLong_AsLong(args[0]) : -1;
    int level = line >= 0 && line < EXCEPTIONS - FIRST_IRQ ? PyObject_IsTrue(args[1]) : -1;
    if (level < 0)
        return PyErr_Occurred() ? NULL : PyErr_Format(PyExc_ValueError, "set_irq takes a line and a level");
    uint64_t bit = BIT(FIRST_IRQ + line);
    if (level && !(cpu->lines & bit))
        set_pending(cpu, FIRST_IRQ + (unsigned)line, request_cycle(cpu));
    cpu->lines = level ? cpu->lines | bit : cpu->lines & ~bit;
    Py_RETURN_NONE;
}

PyObject *host_pend_nmi(Cpu *cpu, PyObject *unused) {
    set_pending(cpu, NMI, request_cycle(cpu));
    Py_RETURN_NONE;
}

PyObject *host_set_clock(Cpu *cpu, PyObject *args) {
    long long hz;
    if (!PyArg_ParseTuple(args, "L", &hz))
        return NULL;
    if (hz < 0 || hz > FASTEST_CLOCK_HZ)
        return PyErr_Format(PyExc_ValueError, "impossible clock rate");
    set_clock(cpu, hz);
    Py_RETURN_NONE;
}

PyObject *host_set_flash_timing(Cpu *cpu, PyObject *args) {
    unsigned char miss_cycles, hit_cycles;
    int cache_on;
    if (!PyArg_ParseTuple(args, "bbp", &miss_cycles, &hit_cycles, &cache_on))
        return NULL;
    /* On this chip a hit is either free or as slow as a miss. */
    cpu->flash.miss_cycles = miss_cycles;
    cpu->flash.never_hit = cache_on && !hit_cycles ? 0 : 1u << 31;
    if (cpu->flash.never_hit)
        invalidate_flash_cache(cpu);
    Py_RETURN_NONE;
}

PyObject *host_set_bus_stalls(Cpu *cpu, PyObject *args) {
    unsigned short sram, lp_sram, full, of[REGISTER_BUSES][2];
    if (!PyArg_ParseTuple(args, "(HHH(HH)(HH)(HH))", &sram, &lp_sram, &full, &of[BRIDGE_B][0],
                          &of[BRIDGE_B][1], &of[LOW_POWER_BUS][0], &of[LOW_POWER_BUS][1], &of[BACKUP_BUS][0],
                          &of[BACKUP_BUS][1]))
        return NULL;
    cpu->memories[SRAM].read_stall = cpu->memories[SRAM].write_stall = sram;
    cpu->memories[LP_SRAM].read_stall = lp_sram;
    cpu->bus_stalls.full = full;
    for (int bus = 0; bus < REGISTER_BUSES; bus++)
        for (int writing = 0; writing < 2; writing++)
            cpu->bus_stalls.registers[bus][writing] = of[bus][writing];
    update_direct_access(cpu);
    Py_RETURN_NONE;
}

PyObject *host_set_wake_time(Cpu *cpu, PyObject *args) {
    long long wake_ps;
    if (!PyArg_ParseTuple(args, "L", &wake_ps))
        return NULL;
    cpu->wake_ps = MIN(MAX(wake_ps, 0), PS_PER_S);
    Py_RETURN_NONE;
}

PyObject *host_invalidate_flash_cache(Cpu *cpu, PyObject *unused) {
    invalidate_flash_cache(cpu);
    Py_RETURN_NONE;
}

PyObject *host_block_flash(Cpu *cpu, PyObject *args) {
    long long until_ps;
    if (!PyArg_ParseTuple(args, "L", &until_ps))
        return NULL;
    cpu->flash.busy_until_ps = MIN(until_ps, cpu->timeline->now_ps + PS_PER_S);
    update_direct_access(cpu);
    Py_RETURN_NONE;
}

PyObject *host_read(Cpu *cpu, PyObject *args) {
    uint32_t address, size;
    const uint8_t *bytes =
        PyArg_ParseTuple(args, "II", &address, &size) ? bytes_or_error(cpu, address, size) : NULL;
    return bytes ? PyBytes_FromStringAndSize((const char *)bytes, size) : NULL;
}

PyObject *host_write(Cpu *cpu, PyObject *args) {
    uint32_t address;
    Py_buffer data;
    if (!PyArg_ParseTuple(args, "Iy*", &address, &data))
        return NULL;
    uint8_t *bytes = bytes_or_error(cpu, address, (uint64_t)data.len);
    if (bytes && data.len) {
        memcpy(bytes, data.buf, (size_t)data.len);
        forget_decoded(cpu, address, (uint32_t)data.len);
    }
    PyBuffer_Release(&data);
    return bytes ? Py_NewRef(Py_None) : NULL;
}

PyObject *host_request_reset(Cpu *cpu, PyObject *unused) {
    cpu->stop = STOP_RESET;
    Py_RETURN_NONE;
}

PyObject *host_forget_bus(Cpu *cpu, PyObject *unused) {
    forget_bus(cpu);
    Py_RETURN_NONE;
}

PyObject *host_set_deep_sleep(Cpu *cpu, PyObject *args) {
    int selected;
    if (!PyArg_ParseTuple(args, "p", &selected))
        return NULL;
    cpu->deep_sleep_selected = selected;
    Py_RETURN_NONE;
}
