/* Samples the source of a steady DMA transfer at each beat's time, while the peripherals stand still.
 * emgrig.chip.dma_stream begins one, and catches up on it before any other Python runs. */
#include "core_methods.h"

#define MOST_BEATS      4096
#define REPLAYED_BEATS  2
#define DESCRIPTOR_SIZE 16

struct Stream {
    int64_t due_ps, period_ps, remainder, divisor, fraction; /* The period is a mixed number. */
    const uint8_t *source_end, *descriptor;
    uint8_t *count_written_back;
    uint8_t as_fetched[DESCRIPTOR_SIZE];
    unsigned step, beats_left, block_beats; /* The last is 0 unless the block repeats with no ado. */
    unsigned count;
    PyObject *hand_back;
    int64_t times_ps[MOST_BEATS];
    uint16_t values[MOST_BEATS];
};

PyObject *host_stream(Cpu *cpu, PyObject *args) {
    long long period_ps, remainder, divisor, fraction;
    uint32_t source_end, descriptor, written_back;
    unsigned step, beats_left, block_beats;
    PyObject *hand_back;
    if (!PyArg_ParseTuple(args, "(LLLL)(IIII)(II)O", &period_ps, &remainder, &divisor, &fraction, &source_end,
                          &step, &beats_left, &block_beats, &descriptor, &written_back, &hand_back))
        return NULL;
    uint64_t span = (uint64_t)step * MAX(beats_left, block_beats);
    Memory *memory = memory_at(cpu, (uint32_t)(source_end - span), MAX(span, 2));
    uint8_t *fetched = bytes_or_error(cpu, descriptor, DESCRIPTOR_SIZE);
    uint8_t *written = bytes_or_error(cpu, written_back, DESCRIPTOR_SIZE);
    if (!fetched || !written)
        return NULL;
    bool is_possible = memory && span >> 32 == 0 && step != 1 && beats_left && period_ps > 0 && divisor > 0;
    Stream *stream = is_possible && !cpu->timeline->stream ? malloc(sizeof *stream) : NULL;
    if (!stream)
        Py_RETURN_FALSE;
    stream->due_ps = cpu->timeline->now_ps;
    stream->period_ps = period_ps, stream->remainder = remainder;
    stream->divisor = divisor, stream->fraction = fraction;
    stream->source_end = memory->bytes + (source_end - memory->base);
    stream->descriptor = fetched, stream->count_written_back = written + 2;
    memcpy(stream->as_fetched, fetched, DESCRIPTOR_SIZE);
    stream->step = step, stream->beats_left = beats_left, stream->block_beats = block_beats;
    stream->count = 0;
    stream->hand_back = Py_NewRef(hand_back);
    cpu->timeline->stream = stream;
    Py_RETURN_TRUE;
}

int64_t stream_due_ps(const Timeline *timeline) {
    return timeline->stream ? timeline->stream->due_ps : NEVER_PS;
}

/* Whether another can follow. */
static bool take_beat(Stream *stream) {
    memcpy(&stream->values[stream->count], stream->source_end - (size_t)stream->step * stream->beats_left, 2);
    stream->times_ps[stream->count++] = stream->due_ps;
    uint16_t beats_left = (uint16_t)--stream->beats_left;
    memcpy(stream->count_written_back, &beats_left, sizeof beats_left);
    if (!stream->beats_left && !memcmp(stream->descriptor, stream->as_fetched, DESCRIPTOR_SIZE))
        stream->beats_left = stream->block_beats;
    stream->fraction += stream->remainder;
    stream->due_ps += stream->period_ps + (stream->fraction >= stream->divisor);
    stream->fraction -= stream->fraction >= stream->divisor ? stream->divisor : 0;
    return stream->beats_left && stream->count < MOST_BEATS;
}

bool stream_advance(Timeline *timeline, int64_t time_ps) {
    Stream *stream = timeline->stream;
    timeline->epoch++;
    while (!stream->count || (stream->due_ps <= time_ps && stream->due_ps < timeline->next_ps))
        if (!take_beat(stream))
            return stream_end(timeline);
    return timeline->next_ps > time_ps || stream_end(timeline);
}

/* Time goes back to the last beats, which the peripherals then make themselves. No other alarm lies between.
 */
bool stream_end(Timeline *timeline) {
    Stream *stream = timeline->stream;
    Py_ssize_t count = stream->count, skipped = MAX(count - REPLAYED_BEATS, 0);
    timeline->stream = NULL;
    timeline->now_ps = stream->times_ps[skipped];
    PyObject *result = PyObject_CallFunction(stream->hand_back, "y#y#", stream->times_ps, skipped * 8,
                                             stream->values, count * 2);
    Py_DECREF(stream->hand_back);
    free(stream);
    Py_XDECREF(result);
    return result != NULL;
}

void stream_drop(Timeline *timeline) {
    Stream *stream = timeline->stream;
    timeline->stream = NULL;
    if (stream)
        Py_DECREF(stream->hand_back);
    free(stream);
}
