/* The Core class: what Python sees of the CPU. _native.pyi describes each method. */
#include "core_methods.h"
#include "profiler.h"
#include "translator/translator.h"
#include <structmember.h>

/* The later figures reach the core through the chip, since registers change what follows from them. */
static bool read_timing(PyObject *figures, Timing *timing) {
    PyObject *own = PyTuple_GetSlice(figures, 0, 6);
    bool read = own && PyArg_ParseTuple(own, "iiiiii", &timing->multiply, &timing->entry, &timing->exit,
                                        &timing->tail_chain, &timing->bridge_wait, &timing->cache_lines);
    Py_XDECREF(own);
    return read;
}

static PyObject *core_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    static const uint32_t bases[MEMORIES] = {0, 0x00400000u, SRAM_BASE, 0x30000000u};
    Timeline *timeline;
    uint32_t sizes[MEMORIES];
    Timing timing;
    PyObject *figures;
    if (!PyArg_ParseTuple(args, "O!(IIII)O!", &TimelineType, &timeline, &sizes[FLASH], &sizes[RWWEE],
                          &sizes[SRAM], &sizes[LP_SRAM], &PyTuple_Type, &figures) ||
        !read_timing(figures, &timing))
        return NULL;
    int lines = timing.cache_lines;
    bool valid = lines > 0 && lines <= MAX_CACHE_LINES && !(lines & (lines - 1)) && sizes[FLASH] >= 8;
    for (int index = 0; index < MEMORIES; index++)
        valid &= sizes[index] % 4 == 0 && sizes[index] <= bases[RWWEE];
    if (!valid || timing.multiply < 1 ||
        (timing.entry | timing.exit | timing.tail_chain | timing.bridge_wait) < 0)
        return PyErr_Format(PyExc_ValueError, "impossible memory sizes or timing");
    Cpu *cpu = (Cpu *)type->tp_alloc(type, 0);
    if (!cpu)
        return NULL;
    cpu->timeline = (Timeline *)Py_NewRef(timeline);
    cpu->chip = Py_NewRef(Py_None);
    cpu->timing = timing;
    if (!(cpu->stacks = new_stacks())) {
        Py_DECREF(cpu);
        return NULL;
    }
    for (int index = 0; index < MEMORIES; index++) {
        if (!memory_allocate(&cpu->memories[index], bases[index], sizes[index])) {
            Py_DECREF(cpu);
            return PyErr_NoMemory();
        }
        if (bases[index] < SRAM_BASE)
            memset(cpu->memories[index].bytes, 0xFF, sizes[index]);
        cpu->stacks->memories[index] = (Bytes){bases[index], sizes[index], cpu->memories[index].bytes};
    }
    reset(cpu, 0);
    return (PyObject *)cpu;
}

static int core_traverse(Cpu *cpu, visitproc visit, void *arg) {
    Py_VISIT(cpu->timeline);
    Py_VISIT(cpu->chip);
    for (int slot = 0; slot < BUS_SLOTS; slot++)
        Py_VISIT(cpu->bus[slot].handler);
    return 0;
}

static int core_clear(Cpu *cpu) {
    forget_bus(cpu);
    Py_XSETREF(cpu->chip, Py_NewRef(Py_None));
    return 0;
}

static void core_dealloc(Cpu *cpu) {
    PyObject_GC_UnTrack(cpu);
    forget_bus(cpu);
    Py_XDECREF(cpu->chip);
    Py_XDECREF(cpu->landmarks);
    Py_XDECREF(cpu->timeline);
    if (cpu->stacks)
        memset(cpu->stacks->memories, 0, sizeof cpu->stacks->memories);
    Py_XDECREF(cpu->stacks);
    stop_translating(cpu);
    for (int index = 0; index < MEMORIES; index++)
        memory_free(&cpu->memories[index]);
    free_logs(cpu);
    free_profiler(cpu->profiler);
    PyObject_GC_Del(cpu);
}

static PyObject *core_connect(Cpu *cpu, PyObject *chip) {
    forget_bus(cpu);
    Py_SETREF(cpu->chip, Py_NewRef(chip));
    Py_RETURN_NONE;
}

static PyObject *core_reset(Cpu *cpu, PyObject *args) {
    uint32_t vector_table = 0;
    if (!PyArg_ParseTuple(args, "|I", &vector_table))
        return NULL;
    if (vector_table > cpu->memories[FLASH].size - 8)
        return PyErr_Format(PyExc_ValueError, "the vector table is outside the flash");
    reset(cpu, vector_table);
    Py_RETURN_NONE;
}

static PyObject *core_run(Cpu *cpu, PyObject *args) {
    static const char *const names[] = {"running", "time",  "stepped",    "returned",   "fault",
                                        "lockup",  "reset", "breakpoint", "watchpoint", "semihosting"};
    long long until_ps;
    int single_step = false;
    if (!PyArg_ParseTuple(args, "L|p", &until_ps, &single_step))
        return NULL;
    Stop stop = run(cpu, until_ps, single_step);
    if (stop == STOP_BREAKPOINT)
        cpu->resume_pc = cpu->now.r[PC];
    return stop == STOP_ERROR ? NULL : PyUnicode_FromString(names[stop]);
}

static PyObject *core_begin_call(Cpu *cpu, PyObject *args) {
    uint32_t address;
    int hold_interrupts;
    if (!PyArg_ParseTuple(args, "Ip", &address, &hold_interrupts))
        return NULL;
    end_call(cpu);
    begin_call(cpu, address, hold_interrupts);
    Py_RETURN_NONE;
}

static PyObject *core_end_call(Cpu *cpu, PyObject *unused) {
    end_call(cpu);
    Py_RETURN_NONE;
}

static PyObject *core_start_translating(Cpu *cpu, PyObject *args) {
    unsigned char after_visits = VISITS_BEFORE_TRANSLATING;
    if (!PyArg_ParseTuple(args, "|b", &after_visits))
        return NULL;
    return PyBool_FromLong(start_translating(cpu, after_visits));
}

static PyObject *core_watch(Cpu *cpu, PyObject *args) {
    uint32_t address, size, exception;
    if (!PyArg_ParseTuple(args, "III", &address, &size, &exception))
        return NULL;
    const uint8_t *bytes = bytes_or_error(cpu, address, size);
    Watch *watches = bytes ? realloc(cpu->watches, (cpu->watch_count + 1) * sizeof(Watch)) : NULL;
    if (!watches)
        return bytes ? PyErr_NoMemory() : NULL;
    cpu->watches = watches;
    watches[cpu->watch_count++] = (Watch){bytes, MIN(size, 8), exception};
    Py_RETURN_NONE;
}

static PyObject *core_take_watched(Cpu *cpu, PyObject *unused) {
    PyObject *list = PyList_New((Py_ssize_t)cpu->watch_count);
    for (size_t index = 0; list && index < cpu->watch_count; index++) {
        Watch *watch = &cpu->watches[index];
        PyObject *columns = Py_BuildValue("NN", take_column(&watch->start_ps), take_column(&watch->values));
        if (!columns || PyList_SetItem(list, (Py_ssize_t)index, columns) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *core_take_activations(Cpu *cpu, PyObject *args) {
    unsigned exception, column;
    if (!PyArg_ParseTuple(args, "II", &exception, &column))
        return NULL;
    if (exception >= EXCEPTIONS || column >= LOG_COLUMNS)
        return PyErr_Format(PyExc_IndexError, "no such exception or column");
    return take_column(&cpu->logs[exception][column]);
}

static PyObject *core_fault(Cpu *cpu, void *closure) {
    PyObject *cause = PyUnicode_DecodeUTF8(cpu->fault_cause, (Py_ssize_t)strlen(cpu->fault_cause), "replace");
    return Py_BuildValue("NN", cause, tuple_of_words(cpu->fault_registers, 16));
}

static PyObject *core_stacks(Cpu *cpu, void *closure) {
    return Py_NewRef(cpu->stacks);
}

static PyObject *core_handlers(Cpu *cpu, void *closure) {
    PyObject *list = PyList_New(cpu->depth);
    for (unsigned level = 0; list && level < cpu->depth; level++) {
        PyObject *entry =
            Py_BuildValue("IL", cpu->active[level].exception, (long long)cpu->active[level].start_ps);
        if (!entry || PyList_SetItem(list, level, entry) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static bool add_request(PyObject *list, unsigned exception, int64_t time_ps, bool active, bool enabled) {
    PyObject *row = Py_BuildValue("ILNN", exception, (long long)time_ps, PyBool_FromLong(active),
                                  PyBool_FromLong(enabled));
    bool added = row && PyList_Append(list, row) == 0;
    Py_XDECREF(row);
    return added;
}

static PyObject *core_requests(Cpu *cpu, void *closure) {
    PyObject *list = PyList_New(0);
    uint64_t waiting = cpu->pending & (cpu->enabled | cpu->lines);
    for (unsigned level = 0; list && level < cpu->depth; level++) {
        const Activation *active = &cpu->active[level];
        waiting &= ~BIT(active->exception);
        if (!add_request(list, active->exception, active->requested_ps, true, true))
            Py_CLEAR(list);
    }
    for (; list && waiting; waiting &= waiting - 1) {
        unsigned exception = lowest_bit(waiting);
        if (!add_request(list, exception, cpu->requested_ps[exception], false, cpu->enabled >> exception & 1))
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *core_take_systick_periods(Cpu *cpu, PyObject *unused) {
    return take_column(&cpu->systick_periods);
}

static PyObject *core_systick_period(Cpu *cpu, void *closure) {
    return PyLong_FromUnsignedLong(cpu->systick.zero_cycle == INT64_MAX ? 0 : cpu->systick.reload + 1);
}

static PyObject *core_asleep(Cpu *cpu, void *closure) {
    return PyBool_FromLong(cpu->now.waiting != EVENT_NONE);
}

static PyMethodDef methods[] = {
    METHOD("connect", core_connect, METH_O),
    METHOD("reset", core_reset, METH_VARARGS),
    METHOD("run", core_run, METH_VARARGS),
    METHOD("begin_call", core_begin_call, METH_VARARGS),
    METHOD("end_call", core_end_call, METH_NOARGS),
    METHOD("start_translating", core_start_translating, METH_VARARGS),
    METHOD("watch", core_watch, METH_VARARGS),
    METHOD("take_watched", core_take_watched, METH_NOARGS),
    METHOD("take_activations", core_take_activations, METH_VARARGS),
    METHOD("take_systick_periods", core_take_systick_periods, METH_NOARGS),
    METHOD("start_profile", core_start_profile, METH_VARARGS),
    METHOD("replay", core_replay, METH_VARARGS),
    METHOD("profile", core_profile, METH_NOARGS),
    HOST_METHODS,
    DEBUG_METHODS,
    {0},
};

static PyGetSetDef getters[] = {
    GETTER("fault", core_fault),
    GETTER("stacks", core_stacks),
    GETTER("handlers", core_handlers),
    GETTER("systick_period_cycles", core_systick_period),
    GETTER("asleep", core_asleep),
    GETTER("requests", core_requests),
    {0},
};

#define MEMBER(name, type, member) {name, type, offsetof(Cpu, member), READONLY, NULL}

static PyMemberDef members[] = {
    MEMBER("clock_cycles", T_LONGLONG, cycles),
    MEMBER("slept_cycles", T_LONGLONG, slept_cycles),
    MEMBER("stall_cycles", T_LONGLONG, stall_cycles),
    MEMBER("instructions", T_LONGLONG, instructions),
    MEMBER("translated_instructions", T_LONGLONG, translated_instructions),
    MEMBER("asleep_ps", T_LONGLONG, asleep_ps),
    MEMBER("side_effects", T_LONGLONG, side_effects),
    MEMBER("thread_progress", T_LONGLONG, thread_progress),
    MEMBER("last_jump_pc", T_UINT, last_jump_pc),
    MEMBER("watchpoint_hit", T_UINT, watchpoint_hit),
    {"last_register_read", T_UINT, offsetof(Cpu, last_register_read), 0, NULL},
    {0},
};

PyTypeObject CoreType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Core",
    .tp_basicsize = sizeof(Cpu),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = core_new,
    .tp_dealloc = (destructor)core_dealloc,
    .tp_traverse = (traverseproc)core_traverse,
    .tp_clear = (inquiry)core_clear,
    .tp_methods = methods,
    .tp_getset = getters,
    .tp_members = members,
};
