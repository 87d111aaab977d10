/* The Stacks class. _native.pyi describes each method. */
#include "stacks.h"

Stacks *new_stacks(void) {
    Stacks *stacks = (Stacks *)StacksType.tp_alloc(&StacksType, 0);
    if (stacks && !(stacks->extents = calloc(1, sizeof(Extent)))) {
        Py_DECREF(stacks);
        return (Stacks *)PyErr_NoMemory();
    }
    if (stacks)
        stacks->extent_count = stacks->extent_capacity = stacks->first_since_reset = 1;
    return stacks;
}

static PyObject *stacks_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    return PyArg_ParseTuple(args, "") ? (PyObject *)new_stacks() : NULL;
}

static void stacks_dealloc(Stacks *stacks) {
    free(stacks->extents);
    free(stacks->lows);
    free(stacks->switches);
    PyObject_Free(stacks);
}

static bool read_words(PyObject *tuple, uint32_t *words) {
    for (Py_ssize_t index = 0; index < PyTuple_GET_SIZE(tuple) && !PyErr_Occurred(); index++)
        words[index] = (uint32_t)PyLong_AsUnsignedLong(PyTuple_GET_ITEM(tuple, index));
    return !PyErr_Occurred();
}

static PyObject *method_expect(Stacks *stacks, PyObject *args) {
    PyObject *offsets, *switches;
    if (!PyArg_ParseTuple(args, "IIO!O!", &stacks->current_thread, &stacks->saved_offset, &PyTuple_Type,
                          &offsets, &PyTuple_Type, &switches))
        return NULL;
    if (PyTuple_GET_SIZE(offsets) > THREAD_FIELDS)
        return PyErr_Format(PyExc_ValueError, "a thread has at most %d fields", THREAD_FIELDS);
    stacks->field_count = stacks->switch_count = 0;
    free(stacks->switches);
    if (!(stacks->switches = calloc((size_t)PyTuple_GET_SIZE(switches) + 1, sizeof(uint32_t))))
        return PyErr_NoMemory();
    if (!read_words(offsets, stacks->field_offsets) || !read_words(switches, stacks->switches))
        return NULL;
    stacks->field_count = (uint32_t)PyTuple_GET_SIZE(offsets);
    stacks->switch_count = (size_t)PyTuple_GET_SIZE(switches);
    Py_RETURN_NONE;
}

static PyObject *method_begin_call(Stacks *stacks, PyObject *args) {
    uint32_t top, pointer, pc;
    long long time_ps;
    if (!PyArg_ParseTuple(args, "IIIL", &top, &pointer, &pc, &time_ps))
        return NULL;
    stacks_begin_call(stacks, top, pointer, (Moment){pc, time_ps});
    Py_RETURN_NONE;
}

static PyObject *method_end_call(Stacks *stacks, PyObject *unused) {
    stacks_end_call(stacks);
    Py_RETURN_NONE;
}

static PyObject *method_tables(Stacks *stacks, PyObject *unused) {
    if (stacks->out_of_memory)
        return PyErr_NoMemory();
    return Py_BuildValue("y#y#", (char *)stacks->extents, (Py_ssize_t)(stacks->extent_count * sizeof(Extent)),
                         stacks->lows ? (char *)stacks->lows : "",
                         (Py_ssize_t)(stacks->low_count * sizeof(Low)));
}

static PyMethodDef methods[] = {
    METHOD("expect", method_expect, METH_VARARGS),
    METHOD("begin_call", method_begin_call, METH_VARARGS),
    METHOD("end_call", method_end_call, METH_NOARGS),
    METHOD("tables", method_tables, METH_NOARGS),
    {0},
};

PyTypeObject StacksType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Stacks",
    .tp_basicsize = sizeof(Stacks),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = stacks_new,
    .tp_dealloc = (destructor)stacks_dealloc,
    .tp_methods = methods,
};
