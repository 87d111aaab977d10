/* The profiler's tables: setting them up, and handing them to Python. */
#include "profiler.h"
#include "translator/translator.h"

static void free_shadow(Shadow *shadow) {
    for (size_t depth = 0; depth < shadow->frames.capacity; depth++) {
        free(shadow->frames.items[depth].tallies);
        free(shadow->frames.items[depth].carried);
    }
    free(shadow->frames.items);
    free(shadow->shares.items);
}

void free_profiler(Profiler *profiler) {
    if (!profiler)
        return;
    for (Shadow *shadow = profiler->shadows; shadow < profiler->shadows + SHADOWS; shadow++)
        free_shadow(shadow);
    for (int exception = 0; exception < EXCEPTIONS; exception++)
        free(profiler->worst_shares[exception].items);
    free(profiler->nodes.items);
    free(profiler->starts.items);
    free(profiler->bins);
    free(profiler->worst_calls);
    free(profiler->spare_tallies);
    free(profiler->scopes);
    free(profiler);
}

static bool read_starts(Profiler *profiler, Scope *scope, PyObject *others) {
    Py_ssize_t count = others ? PyTuple_GET_SIZE(others) : 0;
    if (!RESERVE(profiler, profiler->starts, (size_t)count + 1))
        return PyErr_NoMemory(), false;
    scope->first_start = (uint32_t)profiler->starts.count;
    profiler->starts.items[profiler->starts.count++] = scope->entry_pc;
    for (Py_ssize_t index = 0; index < count; index++)
        profiler->starts.items[profiler->starts.count++] =
            (uint32_t)PyLong_AsUnsignedLong(PyTuple_GET_ITEM(others, index));
    scope->end_start = (uint32_t)profiler->starts.count;
    return !PyErr_Occurred();
}

/* Reads (parent, entry, name) for each scope, and any other starts. A function is its own parent. */
static bool read_scopes(Profiler *profiler, PyObject *list) {
    Scope *scopes = profiler->scopes;
    for (uint32_t index = 0; index < profiler->scope_count; index++) {
        Scope *scope = &scopes[index];
        PyObject *other_starts = NULL;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(list, index), "III|O!", &scope->parent, &scope->entry_pc,
                              &scope->name, &PyTuple_Type, &other_starts) ||
            !read_starts(profiler, scope, other_starts))
            return false;
        bool in_order =
            scope->parent == index || (scope->parent < index && scopes[scope->parent].last == index - 1);
        if (!in_order || scope->name >= profiler->scope_count)
            return PyErr_Format(PyExc_ValueError, "scope %u is out of order", index), false;
        scope->bytes_to_parents_tally = (index - scope->parent) * sizeof(Tally);
        scope->function = scope->parent == index ? index : scopes[scope->parent].function;
        for (uint32_t outer = index; scopes[outer].last = index, outer != scope->function;)
            outer = scopes[outer].parent;
    }
    return true;
}

/* Reads (start, end, scope); later ranges cover earlier ones. */
static bool read_ranges(Cpu *cpu, PyObject *list, uint32_t scope_count) {
    for (Py_ssize_t index = 0; index < PyList_GET_SIZE(list); index++) {
        uint32_t start, end, scope;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(list, index), "III", &start, &end, &scope))
            return false;
        Memory *memory = end > start && scope < scope_count ? memory_at(cpu, start, end - start) : NULL;
        for (uint32_t address = start; memory && address < end; address += 2)
            memory->ops[(address - memory->base) / 2].scope = scope;
    }
    return true;
}

PyObject *core_start_profile(Cpu *cpu, PyObject *args) {
    PyObject *scopes, *ranges;
    if (!PyArg_ParseTuple(args, "O!O!", &PyList_Type, &scopes, &PyList_Type, &ranges))
        return NULL;
    if (cpu->profiler || cpu->instructions || !PyList_GET_SIZE(scopes))
        return PyErr_Format(PyExc_ValueError, "a profile starts once, before the run, with at least scope 0");
    Profiler *profiler = calloc(1, sizeof(Profiler));
    if (!profiler)
        return PyErr_NoMemory();
    profiler->scope_count = (uint32_t)PyList_GET_SIZE(scopes);
    profiler->scopes = calloc(profiler->scope_count, sizeof(Scope));
    profiler->spare_tallies = calloc(profiler->scope_count, sizeof(Tally));
    profiler->worst_calls = calloc(profiler->scope_count, sizeof(Worst));
    bool allocated = profiler->scopes && profiler->spare_tallies && profiler->worst_calls &&
                     RESERVE(profiler, profiler->nodes, EXCEPTIONS);
    if (!allocated || !read_scopes(profiler, scopes) || !read_ranges(cpu, ranges, profiler->scope_count)) {
        free_profiler(profiler);
        return allocated ? NULL : PyErr_NoMemory();
    }
    for (uint32_t root = 0; root < EXCEPTIONS; root++)
        profiler->nodes.items[profiler->nodes.count++] = (Node){.parent = root, .exception = root};
    profiler->running = profiler->thread = &profiler->shadows[THREAD_SHADOWS];
    cpu->profiler = profiler;
    forget_translations(cpu);
    Py_RETURN_NONE;
}

/* After a failure the list is gone. */
static void add_row(PyObject **list, const int64_t *values, Py_ssize_t count) {
    PyObject *row = *list ? PyTuple_New(count) : NULL;
    for (Py_ssize_t index = 0; row && index < count; index++)
        if (PyTuple_SetItem(row, index, PyLong_FromLongLong(values[index])) < 0 || PyErr_Occurred())
            Py_CLEAR(row);
    if (!row || PyList_Append(*list, row) < 0)
        Py_CLEAR(*list);
    Py_XDECREF(row);
}

#define ADD_ROW(list, ...)                                                                                   \
    add_row(&list, (int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__}) / sizeof(int64_t))

static PyObject *bin_rows(const Profiler *profiler) {
    PyObject *rows = PyList_New(0);
    for (size_t index = 0; index < profiler->bin_capacity; index++) {
        Bin bin = profiler->bins[index];
        int64_t series = (int64_t)(bin.key >> CYCLE_BITS), cycles = (int64_t)(bin.key % BIT(CYCLE_BITS));
        if (bin.count)
            ADD_ROW(rows, series / FIGURES, series % FIGURES, cycles, (int64_t)bin.count);
    }
    return rows;
}

static PyObject *slowest_call_rows(const Profiler *profiler) {
    PyObject *rows = PyList_New(0);
    for (uint32_t name = 0; name < profiler->scope_count; name++) {
        Worst call = profiler->worst_calls[name];
        if (call.cycles)
            ADD_ROW(rows, name, call.stall_cycles, call.end_ps);
    }
    return rows;
}

static PyObject *node_rows(Profiler *profiler) {
    PyObject *rows = PyList_New(0);
    for (int shadow = 0; shadow < SHADOWS; shadow++)
        credit_open_calls(profiler, &profiler->shadows[shadow], 1);
    for (Node *node = profiler->nodes.items; node < profiler->nodes.items + profiler->nodes.count; node++)
        ADD_ROW(rows, node->parent, node->scope, node->exception, node->own.all, node->own.stall);
    for (int shadow = 0; shadow < SHADOWS; shadow++)
        credit_open_calls(profiler, &profiler->shadows[shadow], -1);
    return rows;
}

static int earlier_first(const void *first, const void *second) {
    const Share *one = first, *other = second;
    int64_t order = one->entered_cycle - other->entered_cycle;
    order = order ? order : (int64_t)one->node - other->node;
    return (order > 0) - (order < 0);
}

static PyObject *share_rows(Profiler *profiler) {
    PyObject *rows = PyList_New(0);
    for (int exception = 0; exception < EXCEPTIONS; exception++) {
        merge_shares(profiler, &profiler->worst_shares[exception]);
        Shares shares = profiler->worst_shares[exception];
        if (!shares.count)
            continue;
        qsort(shares.items, shares.count, sizeof(Share), earlier_first);
        for (Share *share = shares.items; share < shares.items + shares.count; share++)
            ADD_ROW(rows, exception, share->node, cycles_of(share->own).all, cycles_of(share->own).stall);
    }
    return rows;
}

static PyObject *coverage_rows(Cpu *cpu) {
    PyObject *rows = PyList_New(0);
    collect_coverage(cpu);
    for (Memory *memory = cpu->memories; memory < cpu->memories + MEMORIES; memory++)
        for (Op *op = memory->ops; op < memory->ops + memory->decoded_ops; op++)
            if (op->executed)
                ADD_ROW(rows, op->pc, (int64_t)op->executed, (int64_t)op->taken);
    return rows;
}

/* The rows are described in _native.pyi. */
PyObject *core_profile(Cpu *cpu, PyObject *unused) {
    Profiler *profiler = cpu->profiler;
    if (!profiler)
        Py_RETURN_NONE;
    record_recent_calls(profiler);
    if (profiler->out_of_memory)
        return PyErr_NoMemory();
    bool was_metering = profiler->metering;
    set_metering(cpu, false);
    PyObject *nodes = node_rows(profiler);
    set_metering(cpu, was_metering);
    return Py_BuildValue("NNNNN", bin_rows(profiler), slowest_call_rows(profiler), nodes,
                         share_rows(profiler), coverage_rows(cpu));
}
