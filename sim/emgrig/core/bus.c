/* Peripheral accesses: each address is looked up in Python once, then its handler is called directly. */
#include "cpu.h"

#define POSTED_WRITES 3
#define BACKUP_SLOTS  (BIT(0) | BIT(2) | BIT(4) | BIT(5) | BIT(8)) /* PM, RSTC, OSC32KCTRL, SUPC, RTC. */

void forget_bus(Cpu *cpu) {
    for (BusSlot *slot = cpu->bus; slot < cpu->bus + BUS_SLOTS; slot++) {
        slot->key = 0;
        Py_CLEAR(slot->handler);
    }
}

/* A BusError becomes a HardFault; any other exception ends the run. */
static bool python_failed(Cpu *cpu) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    PyObject *errors = PyImport_ImportModule("emgrig.errors");
    PyObject *bus_error = errors ? PyObject_GetAttrString(errors, "BusError") : NULL;
    PyObject *text = bus_error && PyErr_GivenExceptionMatches(type, bus_error) ? PyObject_Str(error) : NULL;
    const char *cause = text ? PyUnicode_AsUTF8(text) : NULL;
    if (cause) {
        fault(cpu, "%s", cause);
        Py_XDECREF(type);
        Py_XDECREF(error);
        Py_XDECREF(traceback);
    } else {
        PyErr_Restore(type, error, traceback);
        cpu->stop = STOP_ERROR;
    }
    Py_XDECREF(text);
    Py_XDECREF(bus_error);
    Py_XDECREF(errors);
    return false;
}

static BusSlot *find_slot(Cpu *cpu, uint32_t address, unsigned size, bool writing) {
    uint64_t key = (uint64_t)address << 4 | size << 1 | writing;
    /* Two ways, so that two hot registers with one hash do not evict each other. */
    BusSlot *slot = &cpu->bus[(key * UINT64_C(0x9E3779B97F4A7C15) >> 40) % (BUS_SLOTS / 2) * 2];
    if (slot[0].key == key)
        return slot;
    if (slot[1].key == key)
        return slot + 1;
    PyObject *answer = PyObject_CallMethod(cpu->chip, writing ? "writer" : "reader", "II", address, size);
    PyObject *handler = answer;
    int steady = false;
    if (!answer || (!writing && !PyArg_ParseTuple(answer, "Op", &handler, &steady))) {
        Py_XDECREF(answer);
        return NULL;
    }
    PyObject *evicted = slot[1].handler;
    slot[1] = slot[0];
    slot[0] = (BusSlot){key, .handler = Py_NewRef(handler), .steady = steady};
    Py_XDECREF(evicted);
    Py_DECREF(answer);
    return slot;
}

static unsigned bus_of(uint32_t register_address) {
    uint32_t slot = (register_address - 0x40000000u) >> 10;
    if (slot < 32 && BACKUP_SLOTS >> slot & 1)
        return BACKUP_BUS;
    return register_address >> 24 == 0x41 ? BRIDGE_B : LOW_POWER_BUS;
}

/* The interpreter charges two cycles for every access. */
static void charge_bus(Cpu *cpu, uint32_t address, bool writing) {
    if (address >> 28 == 6) { /* The single-cycle IOBUS. */
        cpu->cycles--;
    } else if (address >> 28 == 4) {
        cpu->cycles += cpu->timing.bridge_wait;
        stall(cpu, cpu->bus_stalls.registers[bus_of(address)][writing]);
    }
}

/* For a word of a burst. Single stores come no faster than the bridge passes them on. */
void stall_for_full_bridge(Cpu *cpu, uint32_t address, unsigned words_before) {
    bool crosses = address >> 28 == 3 || (address >> 28 == 4 && bus_of(address) != BRIDGE_B);
    if (crosses && words_before >= POSTED_WRITES)
        stall(cpu, cpu->bus_stalls.full);
}

static PyObject *call_handler(Cpu *cpu, BusSlot *slot, PyObject *argument) {
    PyObject *handler = Py_NewRef(slot->handler); /* It may make the bus forget it. */
    cpu->leave = true;
    PyObject *result = NULL;
    if (timeline_settle(cpu->timeline, cpu_time_ps(cpu)))
        result = PyObject_Vectorcall(handler, &argument, argument != NULL, NULL);
    Py_DECREF(handler);
    return result;
}

bool bus_read(Cpu *cpu, uint32_t address, unsigned size, uint32_t *value) {
    BusSlot *slot = find_slot(cpu, address, size, false);
    if (!slot)
        return python_failed(cpu);
    cpu->last_register_read = address;
    if (slot->steady && slot->epoch == cpu->timeline->epoch) {
        *value = slot->value;
    } else {
        cpu->timeline->epoch += !slot->steady;
        PyObject *result = call_handler(cpu, slot, NULL);
        *value = result ? (uint32_t)(PyLong_AsUnsignedLongMask(result) & (BIT(8 * size) - 1)) : 0;
        Py_XDECREF(result);
        if (PyErr_Occurred())
            return python_failed(cpu);
        cpu->thread_progress += !cpu->depth && *value != slot->value;
        slot->value = *value;
        slot->epoch = cpu->timeline->epoch;
    }
    charge_bus(cpu, address, false);
    return true;
}

/* A handler returns emgrig.chip.registers.Unchanged, a pair of numbers, if it has changed nothing. */
static bool hand_over_write(Cpu *cpu, BusSlot *slot, uint32_t value) {
    uint64_t key = slot->key;
    PyObject *argument = PyLong_FromUnsignedLong(value);
    PyObject *result = argument ? call_handler(cpu, slot, argument) : NULL;
    Py_XDECREF(argument);
    if (result && result != Py_None && !strcmp(Py_TYPE(result)->tp_name, "Unchanged") && slot->key == key &&
        PyArg_ParseTuple(result, "II", &slot->looked_at, &slot->value))
        slot->epoch = cpu->timeline->epoch;
    else
        cpu->timeline->epoch++;
    Py_XDECREF(result);
    return result != NULL;
}

bool bus_write(Cpu *cpu, uint32_t address, unsigned size, uint32_t value) {
    BusSlot *slot = find_slot(cpu, address, size, true);
    bool is_idle = slot && slot->epoch == cpu->timeline->epoch && (value & slot->looked_at) == slot->value;
    if (!slot || !(is_idle || hand_over_write(cpu, slot, value)))
        return python_failed(cpu);
    charge_bus(cpu, address, true);
    return true;
}

bool call_chip(Cpu *cpu, const char *method) {
    cpu->timeline->epoch++;
    PyObject *result =
        timeline_settle(cpu->timeline, 0) ? PyObject_CallMethod(cpu->chip, method, NULL) : NULL;
    Py_XDECREF(result);
    if (!result)
        cpu->stop = STOP_ERROR;
    return result != NULL;
}
