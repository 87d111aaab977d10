#include "costs.h"

static PyMethodDef functions[] = {METHOD("describe_instruction", describe_instruction, METH_VARARGS), {0}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "emgrig.core._native", .m_size = -1,
                                        .m_methods = functions};

PyMODINIT_FUNC PyInit__native(void) {
    PyTypeObject *types[] = {&AlarmType, &TimelineType, &WaveformType, &ShortcutType, &StacksType, &CoreType};
    PyObject *module = PyModule_Create(&definition);
    for (size_t i = 0; module && i < Py_ARRAY_LENGTH(types); i++)
        if (PyModule_AddType(module, types[i]) < 0)
            Py_CLEAR(module);
    return module;
}
