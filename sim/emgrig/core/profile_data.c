/* The profiler's tables: setting them up, filling the histograms, and handing them to Python. */
#include "profiler.h"

#define CYCLE_BITS 40

bool grow_list(Profiler *profiler, void *items_pointer, size_t *capacity, size_t needed, size_t item_size) {
    void *items;
    memcpy(&items, items_pointer, sizeof items);
    if (!(items = realloc(items, 2 * needed * item_size))) {
        profiler->out_of_memory = true;
        return false;
    }
    memcpy(items_pointer, &items, sizeof items);
    *capacity = 2 * needed;
    return true;
}

static Bin *find_bin(Bin *bins, size_t capacity, uint64_t key) {
    size_t index = (size_t)((key ^ key >> 29) * UINT64_C(0x9E3779B97F4A7C15) >> 32) & (capacity - 1);
    while (bins[index].count && bins[index].key != key)
        index = (index + 1) & (capacity - 1);
    return &bins[index];
}

static bool grow_bins(Profiler *profiler) {
    size_t capacity = MAX(2 * profiler->bin_capacity, 1024);
    Bin *bins = calloc(capacity, sizeof(Bin));
    if (!bins)
        return profiler->out_of_memory = true, false;
    for (size_t index = 0; index < profiler->bin_capacity; index++)
        if (profiler->bins[index].count)
            *find_bin(bins, capacity, profiler->bins[index].key) = profiler->bins[index];
    free(profiler->bins);
    profiler->bins = bins;
    profiler->bin_capacity = capacity;
    return true;
}

static void bin_repeats(Profiler *profiler, Scope *scope) {
    if (!scope->repeats ||
        (4 * (profiler->bin_count + FIGURES) > profiler->bin_capacity && !grow_bins(profiler)))
        return;
    const Tally *tally = &scope->usual;
    int64_t figures[FIGURES] = {tally->cycles, tally->own_cycles, tally->cycles - tally->stall_cycles};
    for (uint64_t figure = 0; figure < FIGURES; figure++) {
        uint64_t cycles = MIN((uint64_t)figures[figure], BIT(CYCLE_BITS) - 1);
        uint64_t key = ((uint64_t)scope->name * FIGURES + figure) << CYCLE_BITS | cycles;
        Bin *bin = find_bin(profiler->bins, profiler->bin_capacity, key);
        profiler->bin_count += !bin->count;
        *bin = (Bin){key, bin->count + scope->repeats};
    }
    scope->repeats = 0;
}

void record_unusual_call(Cpu *cpu, Scope *scope, const Tally *tally) {
    bin_repeats(cpu->profiler, scope);
    scope->usual = *tally;
    Worst *worst = &cpu->profiler->worst_calls[scope->name];
    if (tally->cycles > worst->cycles)
        *worst = (Worst){tally->cycles, tally->stall_cycles, cpu_time_ps(cpu)};
}

static void free_shadow(Shadow *shadow) {
    free(shadow->frames.items);
    free(shadow->tallies.items);
    free(shadow->visited.items);
}

void free_profiler(Profiler *profiler) {
    if (!profiler)
        return;
    for (int thread = 0; thread < THREADS; thread++)
        free_shadow(&profiler->threads[thread]);
    for (int depth = 0; depth <= EXCEPTIONS; depth++)
        free_shadow(&profiler->handlers[depth]);
    for (int exception = 0; exception < EXCEPTIONS; exception++)
        free(profiler->worst_shares[exception].items);
    free_shadow(&profiler->call);
    free(profiler->nodes.items);
    free(profiler->bins);
    free(profiler->worst_calls);
    free(profiler->scopes);
    free(profiler);
}

/* Reads (parent, entry, name) for each scope. A function is its own parent. */
static bool read_scopes(Profiler *profiler, PyObject *list) {
    Scope *scopes = profiler->scopes;
    for (uint32_t index = 0; index < profiler->scope_count; index++) {
        Scope *scope = &scopes[index];
        if (!PyArg_ParseTuple(PyList_GET_ITEM(list, index), "III", &scope->parent, &scope->entry_pc,
                              &scope->name))
            return false;
        bool in_order =
            scope->parent == index || (scope->parent < index && scopes[scope->parent].last == index - 1);
        if (!in_order || scope->name >= profiler->name_count)
            return PyErr_Format(PyExc_ValueError, "scope %u is out of order", index), false;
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
    profiler->name_count = profiler->scope_count = (uint32_t)PyList_GET_SIZE(scopes);
    profiler->scopes = calloc(profiler->scope_count, sizeof(Scope));
    profiler->worst_calls = calloc(profiler->name_count, sizeof(Worst));
    bool allocated =
        profiler->scopes && profiler->worst_calls && RESERVE(profiler, profiler->nodes, EXCEPTIONS);
    if (!allocated || !read_scopes(profiler, scopes) || !read_ranges(cpu, ranges, profiler->scope_count)) {
        free_profiler(profiler);
        return allocated ? NULL : PyErr_NoMemory();
    }
    for (uint32_t root = 0; root < EXCEPTIONS; root++)
        profiler->nodes.items[profiler->nodes.count++] = (Node){.parent = root, .exception = root};
    profiler->running = profiler->thread = profiler->threads;
    cpu->profiler = profiler;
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

/* The rows are described in _native.pyi. */
PyObject *core_profile(Cpu *cpu, PyObject *unused) {
    Profiler *profiler = cpu->profiler;
    if (!profiler)
        Py_RETURN_NONE;
    profile_charge(cpu);
    for (uint32_t scope = 0; scope < profiler->scope_count; scope++)
        bin_repeats(profiler, &profiler->scopes[scope]);
    if (profiler->out_of_memory)
        return PyErr_NoMemory();
    PyObject *bins = PyList_New(0), *worst = PyList_New(0), *nodes = PyList_New(0);
    PyObject *shares = PyList_New(0), *coverage = PyList_New(0);
    for (size_t index = 0; index < profiler->bin_capacity; index++) {
        Bin bin = profiler->bins[index];
        int64_t series = (int64_t)(bin.key >> CYCLE_BITS), cycles = (int64_t)(bin.key % BIT(CYCLE_BITS));
        if (bin.count)
            ADD_ROW(bins, series / FIGURES, series % FIGURES, cycles, (int64_t)bin.count);
    }
    for (uint32_t name = 0; name < profiler->name_count; name++) {
        Worst call = profiler->worst_calls[name];
        if (call.cycles)
            ADD_ROW(worst, name, call.stall_cycles, call.end_ps);
    }
    for (Node *node = profiler->nodes.items; node < profiler->nodes.items + profiler->nodes.count; node++)
        ADD_ROW(nodes, node->parent, node->scope, node->exception, node->cycles, node->stall_cycles);
    for (int exception = 0; exception < EXCEPTIONS; exception++) {
        for (size_t index = 0; index < profiler->worst_shares[exception].count; index++) {
            Share share = profiler->worst_shares[exception].items[index];
            ADD_ROW(shares, exception, share.node, share.cycles, share.stall_cycles);
        }
    }
    for (Memory *memory = cpu->memories; memory < cpu->memories + MEMORIES; memory++)
        for (Op *op = memory->ops; op < memory->ops + memory->decoded_ops; op++)
            if (op->executed)
                ADD_ROW(coverage, op->pc, (int64_t)op->executed, (int64_t)op->taken);
    return Py_BuildValue("NNNNN", bins, worst, nodes, shares, coverage);
}
