/* Runs what emgrig.chip.shortcuts declares: whole-number steps on a peripheral's own Python attributes. */
#include "timeline.h"
#include <structmember.h>

#define MOST_STEPS 96

/* `owner.name[key]`, where either of the last two may be missing. The name must be in __slots__. */
typedef struct {
    PyObject *owner, **slot, *key;
    Py_ssize_t index;
} Field;

typedef struct {
    int action;
    int64_t constant;
    Field field;
} Step;

typedef struct {
    PyObject ob_base;
    vectorcallfunc call;
    Timeline *timeline;
    PyObject *declared; /* It keeps alive what the fields point to. */
    PyObject *otherwise;
    Step steps[MOST_STEPS + 1];
} Shortcut;

/* NULL, with no error, if there is none. */
static inline PyObject *fetch(const Field *field) {
    PyObject *found = *field->slot;
    if (!field->key || !found)
        return found;
    if (PyList_CheckExact(found))
        return field->index < PyList_GET_SIZE(found) ? PyList_GET_ITEM(found, field->index) : NULL;
    return PyDict_CheckExact(found) ? PyDict_GetItemWithError(found, field->key) : NULL;
}

/* Anything but a whole number counts as true, unless it is None. */
static inline int64_t number_of(PyObject *object) {
    if (!object || !PyLong_CheckExact(object))
        return object && object != Py_None && object != Py_False;
    int overflow;
    int64_t number = PyLong_AsLongLongAndOverflow(object, &overflow);
    return overflow ? INT64_MAX : number;
}

static inline bool store(const Field *field, int64_t number) {
    PyObject *value = PyLong_FromLongLong(number), *container = field->key ? *field->slot : NULL;
    if (value && !container) {
        Py_XSETREF(*field->slot, value);
        return true;
    }
    if (value && PyList_CheckExact(container))
        return PyList_SetItem(container, field->index, value) == 0;
    bool is_stored = value && PyDict_SetItem(container, field->key, value) == 0;
    Py_XDECREF(value);
    return is_stored;
}

/* The result takes the place of the argument. */
static bool call(const Field *field, int64_t *number, bool with_argument) {
    PyObject *callee = fetch(field);
    if (!callee)
        return PyErr_SetString(PyExc_AttributeError, "a shortcut has nothing to call"), false;
    PyObject *arguments[2] = {NULL, PyLong_FromLongLong(with_argument ? *number : 0)}, *result = NULL;
    Py_INCREF(callee);
    if (arguments[1])
        result =
            PyObject_Vectorcall(callee, arguments + 1, with_argument | PY_VECTORCALL_ARGUMENTS_OFFSET, NULL);
    Py_DECREF(callee);
    Py_XDECREF(arguments[1]);
    *number = number_of(result);
    Py_XDECREF(result);
    return result != NULL;
}

static PyObject *run_steps(PyObject *callable, PyObject *const *args, size_t flags, PyObject *keywords) {
    Shortcut *self = (Shortcut *)callable;
    int64_t stack[MOST_STEPS + 1], *top = stack;
    for (const Step *step = self->steps;; step++) {
        /* clang-format off */
        switch (step->action) {
        case '#': *++top = step->constant; break;
        case 'v': *++top = PyVectorcall_NARGS(flags) ? number_of(args[0]) : 0; break;
        case 't': *++top = self->timeline->now_ps; break;
        case 'f': *++top = number_of(fetch(&step->field)); break;
        case '+': top--; *top = (int64_t)((uint64_t)top[0] + (uint64_t)top[1]); break;
        case '&': top--; *top &= top[1]; break;
        case '|': top--; *top |= top[1]; break;
        case '>': top--; *top >>= top[1] & 63; break;
        case '<': top--; *top = top[0] <= top[1]; break;
        case '=': top--; *top = top[0] == top[1]; break;
        case '~': *top = ~*top; break;
        case 'x': top--; break;
        case '?': if (!*top--) return PyObject_Vectorcall(self->otherwise, args, flags, keywords); break;
        case 's': if (!store(&step->field, *top--)) return NULL; break;
        case 'c': if (!call(&step->field, ++top, false)) return NULL; break;
        case 'C': if (!call(&step->field, top, true)) return NULL; break;
        default: return top > stack ? PyLong_FromLongLong(*top) : Py_NewRef(Py_None);
        }
        /* clang-format on */
    }
}

static bool find_field(Field *field, PyObject *path) {
    PyObject *name = NULL;
    if (!PyArg_ParseTuple(path, "O|UO!", &field->owner, &name, &PyLong_Type, &field->key))
        return false;
    field->slot = &field->owner;
    field->index = field->key ? (Py_ssize_t)(number_of(field->key) & INT32_MAX) : 0;
    PyObject *member = name ? PyObject_GetAttr((PyObject *)Py_TYPE(field->owner), name) : NULL;
    if (member && Py_IS_TYPE(member, &PyMemberDescr_Type)) {
        const PyMemberDef *definition = ((PyMemberDescrObject *)member)->d_member;
        if (definition->type == T_OBJECT_EX)
            field->slot = (PyObject **)((char *)field->owner + definition->offset);
    }
    Py_XDECREF(member);
    if (name && field->slot == &field->owner)
        return PyErr_Format(PyExc_AttributeError, "a shortcut needs %R to be in __slots__", name), false;
    return true;
}

static bool read_steps(Shortcut *self) {
    int depth = 0;
    for (Py_ssize_t index = 0; index < PyTuple_GET_SIZE(self->declared); index++) {
        Step *step = &self->steps[index];
        PyObject *operand = Py_None;
        if (!PyArg_ParseTuple(PyTuple_GET_ITEM(self->declared, index), "C|O", &step->action, &operand))
            return false;
        int takes = strchr("+&|><=", step->action) ? 2 : strchr("~x?sC", step->action) != NULL;
        if (depth < takes)
            return PyErr_SetString(PyExc_ValueError, "a shortcut's step lacks a value"), false;
        depth += !strchr("x?s", step->action) - takes;
        if (step->action == '#')
            step->constant = number_of(operand);
        else if (strchr("fscC", step->action) && !find_field(&step->field, operand))
            return false;
        if (step->action == 's' && step->field.slot == &step->field.owner)
            return PyErr_SetString(PyExc_ValueError, "a shortcut can store only in an attribute"), false;
    }
    return true;
}

static PyObject *shortcut_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) {
    PyObject *timeline, *declared, *otherwise;
    if (!PyArg_ParseTuple(args, "O!O!O", &TimelineType, &timeline, &PyTuple_Type, &declared, &otherwise))
        return NULL;
    if (PyTuple_GET_SIZE(declared) > MOST_STEPS)
        return PyErr_Format(PyExc_ValueError, "a shortcut has at most %d steps", MOST_STEPS);
    Shortcut *self = (Shortcut *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    self->call = run_steps;
    self->timeline = (Timeline *)Py_NewRef(timeline);
    self->declared = Py_NewRef(declared);
    self->otherwise = Py_NewRef(otherwise);
    if (!read_steps(self))
        Py_CLEAR(self);
    return (PyObject *)self;
}

/* Any cycle goes through the peripheral, which the collector can clear. */
static int shortcut_traverse(Shortcut *self, visitproc visit, void *arg) {
    Py_VISIT(self->timeline);
    Py_VISIT(self->declared);
    Py_VISIT(self->otherwise);
    return 0;
}

static void shortcut_dealloc(Shortcut *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(self->timeline);
    Py_DECREF(self->declared);
    Py_DECREF(self->otherwise);
    PyObject_GC_Del(self);
}

PyTypeObject ShortcutType = {
    .ob_base = {PyObject_HEAD_INIT(NULL) 0},
    .tp_name = "emgrig.core._native.Shortcut",
    .tp_basicsize = sizeof(Shortcut),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL,
    .tp_vectorcall_offset = offsetof(Shortcut, call),
    .tp_call = PyVectorcall_Call,
    .tp_new = shortcut_new,
    .tp_dealloc = (destructor)shortcut_dealloc,
    .tp_traverse = (traverseproc)shortcut_traverse,
};
