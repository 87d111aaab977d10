/* Tells the stacks apart, and notes each new depth. */
#include "stacks.h"

#define NONE             0
#define FRAME_BYTES      32
#define FRAME_PADDED     (1u << 9)
#define RETURN_TO_THREAD 0xFFFFFFFDu

const uint8_t *stack_bytes(const Stacks *stacks, uint32_t address, uint32_t size) {
    for (size_t index = 0; index < Py_ARRAY_LENGTH(stacks->memories); index++)
        if ((uint64_t)(address - stacks->memories[index].base) + size <= stacks->memories[index].size)
            return stacks->memories[index].bytes + (address - stacks->memories[index].base);
    return NULL;
}

static inline uint32_t word_at(const Stacks *stacks, uint32_t address) {
    uint32_t word = 0;
    const Bytes *ram = &stacks->memories[2 + (address >> 28 & 1)];
    if ((uint64_t)(address - ram->base) + 4 <= ram->size)
        memcpy(&word, ram->bytes + (address - ram->base), 4);
    return word;
}

static bool has_room(Stacks *stacks, void *items_pointer, size_t count, size_t *capacity, size_t item_size) {
    void *items;
    memcpy(&items, items_pointer, sizeof items);
    if (count < *capacity)
        return true;
    if (!(items = realloc(items, (2 * count + 8) * item_size)))
        return !(stacks->out_of_memory = true);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = 2 * count + 8;
    return true;
}

static void use(Stacks *stacks, bool process, size_t index) {
    stacks->of[stacks->on_process = process] = index;
    stacks->floor = (uint32_t)stacks->extents[index].lowest;
    stacks->ceiling = (uint32_t)stacks->extents[index].top;
}

static void note_low(Stacks *stacks, size_t index, uint32_t pointer, Moment now) {
    if (pointer >= stacks->extents[index].lowest ||
        !has_room(stacks, &stacks->lows, stacks->low_count, &stacks->low_capacity, sizeof(Low)))
        return;
    stacks->lows[stacks->low_count++] = (Low){(int64_t)index, pointer, now.pc, now.time_ps};
    stacks->extents[index].lowest = pointer;
    use(stacks, stacks->on_process, stacks->of[stacks->on_process]);
}

static size_t add_extent(Stacks *stacks, Extent extent, Moment now) {
    if (!has_room(stacks, &stacks->extents, stacks->extent_count, &stacks->extent_capacity, sizeof extent))
        return NONE;
    extent.in_call = stacks->calling;
    extent.lowest = extent.top + 1;
    extent.since_ps = extent.resumed_ps = now.time_ps;
    stacks->extents[stacks->extent_count] = extent;
    note_low(stacks, stacks->extent_count, (uint32_t)extent.top, now);
    return stacks->extent_count++;
}

/* Of the extents since the reset for which that holds, the one that ran last. */
#define FIND(found, condition)                                                                               \
    for (size_t index = stacks->first_since_reset; index < stacks->extent_count; index++) {                  \
        const Extent *each = &stacks->extents[index];                                                        \
        if ((condition) && each->in_call == stacks->calling &&                                               \
            (!found || each->resumed_ps >= stacks->extents[found].resumed_ps))                               \
            found = index;                                                                                   \
    }

/* What the kernel says of its current thread. It is believed if that was saved just below the pointer. */
static void ask_kernel(const Stacks *stacks, uint32_t pointer, Extent *extent) {
    uint32_t thread = word_at(stacks, stacks->current_thread);
    uint32_t saved = word_at(stacks, thread + stacks->saved_offset);
    if (!thread || !saved || pointer - saved > FRAME_BYTES + 4 * CONTEXT_WORDS)
        return;
    extent->thread = thread;
    extent->saved = saved;
    for (uint32_t field = 0; field < stacks->field_count; field++)
        extent->fields[field] = word_at(stacks, thread + stacks->field_offsets[field]);
}

/* `top` is above `pointer` if there is an exception frame between them. */
static size_t extent_at(Stacks *stacks, bool process, uint32_t pointer, uint32_t top, Moment now) {
    Extent new = {.is_process = process, .top = top};
    size_t found = NONE;
    if (process)
        ask_kernel(stacks, pointer, &new);
    if (new.thread) {
        FIND(found, each->thread == new.thread && !memcmp(each->fields, new.fields, sizeof new.fields))
    } else {
        FIND(found, each->is_process == process && each->parked == pointer)
        if (!found)
            FIND(found, each->is_process == process && !each->thread &&
                            (top == pointer ? each->lowest <= top && top <= each->top : top == each->top))
    }
    found = found ? found : add_extent(stacks, new, now);
    if (process && stacks->extents[found].parked != pointer) /* A new thread where an old one was. */
        stacks->extents[found].since_ps = now.time_ps;
    if (new.thread)
        note_low(stacks, found, (uint32_t)new.saved, now);
    return found;
}

static void arrive(Stacks *stacks, bool process, uint32_t pointer, uint32_t top, Moment now) {
    size_t index = stacks->of[process];
    if (!index || stacks->extents[index].parked != pointer)
        index = extent_at(stacks, process, pointer, top, now);
    Extent *extent = &stacks->extents[index];
    extent->top = index ? MAX(extent->top, top) : 0;
    extent->resumed_ps = now.time_ps;
    use(stacks, process, index);
    note_low(stacks, index, pointer, now);
}

static void leave(Stacks *stacks, uint32_t pointer) {
    Extent *extent = &stacks->extents[stacks->of[stacks->on_process]];
    if (extent->is_process == stacks->on_process)
        extent->parked = pointer;
}

void stacks_reset(Stacks *stacks, uint32_t pointer, Moment now) {
    stacks->first_since_reset = stacks->extent_count;
    stacks->of[false] = stacks->of[true] = stacks->interrupted.extent = NONE;
    stacks->calling = false;
    arrive(stacks, false, pointer, pointer, now);
}

void stacks_lower(Stacks *stacks, uint32_t pointer, Moment now) {
    note_low(stacks, stacks->of[stacks->on_process], pointer, now);
}

void stacks_select(Stacks *stacks, uint32_t from, bool process, uint32_t to, Moment now) {
    leave(stacks, from);
    arrive(stacks, process, to, to, now);
}

void stacks_move(Stacks *stacks, uint32_t from, uint32_t to, Moment now) {
    size_t site = 0, borrowed = NONE;
    while (site < stacks->switch_count && stacks->switches[site] != now.pc)
        site++;
    if (site == stacks->switch_count) {
        stacks_lower(stacks, to, now);
        return;
    }
    if (!stacks->on_process) /* RIOT's PendSV handler puts MSP on a thread's stack, to use PUSH and POP. */
        FIND(borrowed, each->is_process && (uint32_t)each->parked - to <= 4 * CONTEXT_WORDS)
    leave(stacks, from);
    if (borrowed)
        use(stacks, false, borrowed);
    else
        arrive(stacks, stacks->on_process, to, to, now);
}

/* How far below a frame lie r4 to r11, or at least r4 to r7, and what was written right beneath them. */
static uint32_t context_bytes(const Stacks *stacks, const Interrupted *thread, bool switched) {
    unsigned matched = 0, words = 0;
    bool changed = false;
    for (unsigned depth = 0; depth < CONTEXT_WORDS; depth++) {
        uint32_t word = word_at(stacks, thread->frame - 4 * (depth + 1));
        unsigned number = 0;
        while (number < SAVED_REGISTERS && (matched >> number & 1 || thread->registers[number] != word))
            number++;
        bool is_new = word != thread->below[depth];
        if (number < SAVED_REGISTERS || (depth == words && (is_new || word == RETURN_TO_THREAD))) {
            matched |= 1u << number;
            changed |= is_new;
            words = depth + 1;
        } else if (depth > words) {
            break;
        }
    }
    return (matched & 0xF) == 0xF && (switched || changed) ? 4 * words : 0;
}

static Interrupted as_it_is(const Stacks *stacks, uint32_t frame, const uint32_t *saved, uint32_t pc) {
    Interrupted thread = {.extent = stacks->of[true], .frame = frame, .pc = pc};
    memcpy(thread.registers, saved, sizeof thread.registers);
    for (unsigned depth = 0; depth < CONTEXT_WORDS; depth++)
        thread.below[depth] = word_at(stacks, frame - 4 * (depth + 1));
    return thread;
}

/* A kernel that we know says where it has stored the registers. */
static void note_context(Stacks *stacks, const Interrupted *thread, bool switched, int64_t time_ps) {
    uint32_t record = (uint32_t)stacks->extents[thread->extent].thread;
    uint32_t pointer = record ? word_at(stacks, record + stacks->saved_offset)
                              : thread->frame - context_bytes(stacks, thread, switched);
    if (thread->frame - pointer <= 4 * CONTEXT_WORDS)
        note_low(stacks, thread->extent, pointer, (Moment){thread->pc, time_ps});
}

void stacks_leave_thread(Stacks *stacks, uint32_t frame, uint32_t msp, const uint32_t *saved, Moment now) {
    stacks_lower(stacks, frame, now);
    stacks->interrupted.extent = NONE;
    if (stacks->extents[stacks->of[true]].thread) {
        stacks->interrupted.extent = stacks->of[true];
        stacks->interrupted.frame = frame;
        stacks->interrupted.pc = now.pc;
    } else if (frame - 4 * CONTEXT_WORDS < stacks->floor) {
        stacks->interrupted = as_it_is(stacks, frame, saved, now.pc);
    }
    stacks_select(stacks, frame, false, msp, now);
}

void stacks_resume_thread(Stacks *stacks, uint32_t frame, uint32_t msp, const uint32_t *saved,
                          int64_t time_ps) {
    Moment now = {word_at(stacks, frame + 24) & ~1u, time_ps};
    size_t known_extents = stacks->extent_count;
    if (stacks->interrupted.extent)
        note_context(stacks, &stacks->interrupted, frame != stacks->interrupted.frame, time_ps);
    stacks->interrupted.extent = NONE;
    leave(stacks, msp);
    arrive(stacks, true, frame, frame + FRAME_BYTES + (word_at(stacks, frame + 28) & FRAME_PADDED ? 4 : 0),
           now);
    if (stacks->extent_count > known_extents && !stacks->extents[stacks->of[true]].thread) {
        Interrupted made_by_hand = as_it_is(stacks, frame, saved, now.pc);
        note_context(stacks, &made_by_hand, true, time_ps);
    }
}

void stacks_begin_call(Stacks *stacks, uint32_t top, uint32_t pointer, Moment now) {
    memcpy(stacks->before_call, stacks->of, sizeof stacks->of);
    stacks->on_process_before_call = stacks->on_process;
    stacks->calling = true;
    use(stacks, stacks->on_process, extent_at(stacks, stacks->on_process, top, top, now));
    stacks_lower(stacks, pointer, now);
}

void stacks_end_call(Stacks *stacks) {
    if (!stacks->calling)
        return;
    memcpy(stacks->of, stacks->before_call, sizeof stacks->of);
    stacks->calling = false;
    use(stacks, stacks->on_process_before_call, stacks->of[stacks->on_process_before_call]);
}
