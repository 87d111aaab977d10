/* The log of handler activations and watched variables, kept in columns that NumPy can read. */
#include "cpu.h"
#include "profiler.h"

static void append(Cpu *cpu, Column *column, const void *value, size_t size) {
    if (column->size + size > column->capacity) {
        size_t capacity = MAX(column->capacity * 2, 256);
        char *bytes = realloc(column->bytes, capacity);
        if (!bytes) {
            PyErr_NoMemory();
            cpu->stop = STOP_ERROR;
            return;
        }
        column->bytes = bytes;
        column->capacity = capacity;
    }
    memcpy(column->bytes + column->size, value, size);
    column->size += size;
}

static void append_cycles(Cpu *cpu, Column *column, int64_t cycles) {
    uint32_t saturated = (uint32_t)MIN(MAX(cycles, 0), UINT32_MAX);
    append(cpu, column, &saturated, sizeof saturated);
}

PyObject *take_column(Column *column) {
    PyObject *bytes = PyBytes_FromStringAndSize(column->bytes, (Py_ssize_t)column->size);
    free(column->bytes);
    *column = (Column){0};
    return bytes;
}

void begin_activation(Cpu *cpu, Activation *activation, unsigned exception) {
    *activation = (Activation){.exception = exception, .start_ps = cpu_time_ps(cpu)};
    activation->awake_mark = activation->awake_start = awake_cycles(cpu);
    activation->stall_mark = activation->stall_start = cpu->stall_cycles;
}

/* Takes the whole of `finished` out of the handler that it interrupted. */
void discount_preemption(Cpu *cpu, const Activation *finished) {
    if (!cpu->depth)
        return;
    cpu->active[cpu->depth - 1].awake_mark += awake_cycles(cpu) - finished->awake_start;
    cpu->active[cpu->depth - 1].stall_mark += cpu->stall_cycles - finished->stall_start;
}

void log_activation(Cpu *cpu, const Activation *activation) {
    Column *log = cpu->logs[activation->exception];
    int64_t stalls = cpu->stall_cycles - activation->stall_mark;
    int64_t cycles = awake_cycles(cpu) - activation->awake_mark;
    uint8_t overhead = (uint8_t)activation->overhead_cycles;
    append(cpu, &log[LOG_START_PS], &activation->start_ps, sizeof(int64_t));
    append_cycles(cpu, &log[LOG_CORE], cycles - stalls);
    append(cpu, &log[LOG_OVERHEAD], &overhead, 1);
    append_cycles(cpu, &log[LOG_STALL], stalls);
    append_cycles(cpu, &log[LOG_LATENCY], activation->latency_cycles);
    append_cycles(cpu, &log[LOG_RESPONSE], cpu->cycles - activation->requested_cycle);
    for (size_t index = 0; index < cpu->watch_count; index++) {
        Watch *watch = &cpu->watches[index];
        if (!watch->exception)
            append(cpu, &watch->start_ps, &activation->start_ps, sizeof(int64_t));
        if (!watch->exception || watch->exception == activation->exception)
            append(cpu, &watch->values, watch->bytes, watch->size);
    }
    if (cpu->profiler)
        profile_activation_cost(cpu, activation->exception, cycles);
}

void log_systick_period(Cpu *cpu) {
    const SysTick *systick = &cpu->systick;
    bool requests = systick->enabled && systick->interrupts && systick->reload;
    int64_t change[] = {cpu_time_ps(cpu), requests ? systick->reload + 1 : 0};
    if (change[1] != cpu->logged_systick_period)
        append(cpu, &cpu->systick_periods, change, sizeof change);
    cpu->logged_systick_period = change[1];
}

void free_logs(Cpu *cpu) {
    free(cpu->systick_periods.bytes);
    for (int exception = 0; exception < EXCEPTIONS; exception++)
        for (int column = 0; column < LOG_COLUMNS; column++)
            free(cpu->logs[exception][column].bytes);
    for (size_t index = 0; index < cpu->watch_count; index++) {
        free(cpu->watches[index].start_ps.bytes);
        free(cpu->watches[index].values.bytes);
    }
    free(cpu->watches);
}
