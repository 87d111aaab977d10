/* Registers, breakpoints, landmarks and watchpoints. */
#include "core_methods.h"

enum { XPSR = 16, FIRST_SPECIAL, REGISTERS = FIRST_SPECIAL + 4 };
static const unsigned specials[] = {MSP, PSP, PRIMASK, CONTROL};

PyObject *tuple_of_words(const uint32_t *words, Py_ssize_t count) {
    PyObject *tuple = PyTuple_New(count);
    for (Py_ssize_t index = 0; tuple && index < count; index++) {
        PyObject *word = PyLong_FromUnsignedLong(words[index]);
        if (!word || PyTuple_SetItem(tuple, index, word) < 0)
            Py_CLEAR(tuple);
    }
    return tuple;
}

PyObject *debug_registers(Cpu *cpu, PyObject *unused) {
    uint32_t words[REGISTERS];
    memcpy(words, cpu->now.r, sizeof cpu->now.r);
    words[XPSR] = read_xpsr(cpu);
    for (int index = FIRST_SPECIAL; index < REGISTERS; index++)
        words[index] = read_special(cpu, specials[index - FIRST_SPECIAL]);
    return tuple_of_words(words, REGISTERS);
}

PyObject *debug_set_register(Cpu *cpu, PyObject *args) {
    uint32_t index, value;
    if (!PyArg_ParseTuple(args, "II", &index, &value))
        return NULL;
    if (index >= REGISTERS)
        return PyErr_Format(PyExc_IndexError, "no register %u", index);
    if (index >= FIRST_SPECIAL) {
        write_special(cpu, specials[index - FIRST_SPECIAL], value);
    } else if (index == XPSR) {
        write_flags(cpu, value);
        cpu->now.thumb = value >> 24 & 1;
    } else if (index == SP) {
        write_special(cpu, cpu->now.on_process_stack ? PSP : MSP, value);
    } else if (index != PC) {
        cpu->now.r[index] = value;
    } else if ((value & ~1u) != cpu->now.r[PC]) {
        cpu->now.r[PC] = value & ~1u;
        cpu->now.refetch = true;
        cpu->now.waiting = EVENT_NONE;
    }
    Py_RETURN_NONE;
}

/* A debugger's mistake must not fault the firmware. */
static PyObject *refuse_system_access(Cpu *cpu, uint32_t address) {
    cpu->event = EVENT_NONE;
    cpu->stop = RUNNING;
    return PyErr_Format(PyExc_IndexError, "no core register at 0x%x", address);
}

PyObject *debug_read_system(Cpu *cpu, PyObject *args) {
    uint32_t address, value;
    if (!PyArg_ParseTuple(args, "I", &address))
        return NULL;
    bool found = address % 4 == 0 && system_read(cpu, address, &value);
    return found ? PyLong_FromUnsignedLong(value) : refuse_system_access(cpu, address);
}

PyObject *debug_write_system(Cpu *cpu, PyObject *args) {
    uint32_t address, value;
    if (!PyArg_ParseTuple(args, "II", &address, &value))
        return NULL;
    bool found = address % 4 == 0 && system_write(cpu, address, value);
    return found ? Py_NewRef(Py_None) : refuse_system_access(cpu, address);
}

static bool check_points(PyObject *list) {
    if (!PyList_Check(list) || PyList_GET_SIZE(list) > MAX_DEBUG_POINTS)
        PyErr_Format(PyExc_ValueError, "give a list of at most %d", MAX_DEBUG_POINTS);
    return !PyErr_Occurred();
}

PyObject *debug_set_breakpoints(Cpu *cpu, PyObject *list) {
    if (!check_points(list))
        return NULL;
    for (cpu->breakpoint_count = 0; cpu->breakpoint_count < PyList_GET_SIZE(list); cpu->breakpoint_count++) {
        uint32_t address =
            (uint32_t)PyLong_AsUnsignedLongMask(PyList_GET_ITEM(list, cpu->breakpoint_count)) & ~1u;
        if (PyErr_Occurred())
            return NULL;
        cpu->breakpoints[cpu->breakpoint_count] = address;
        forget_decoded(cpu, address, 2);
    }
    if (cpu->resume_pc != cpu->now.r[PC])
        cpu->resume_pc = NO_PC;
    Py_RETURN_NONE;
}

PyObject *debug_set_landmarks(Cpu *cpu, PyObject *calls) {
    if (!PyDict_Check(calls))
        return PyErr_Format(PyExc_TypeError, "give a dict");
    Py_XSETREF(cpu->landmarks, PyDict_GET_SIZE(calls) ? PyDict_Copy(calls) : NULL);
    forget_decoded(cpu, 0, 2 * cpu->memories[FLASH].decoded_ops);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

PyObject *debug_set_watchpoints(Cpu *cpu, PyObject *list) {
    if (!check_points(list))
        return NULL;
    for (cpu->watchpoint_count = 0; cpu->watchpoint_count < PyList_GET_SIZE(list); cpu->watchpoint_count++) {
        Watchpoint *point = &cpu->watchpoints[cpu->watchpoint_count];
        PyObject *item = PyList_GET_ITEM(list, cpu->watchpoint_count);
        if (!PyArg_ParseTuple(item, "IIpp", &point->address, &point->size, &point->on_read, &point->on_write))
            break;
    }
    update_direct_access(cpu);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}
