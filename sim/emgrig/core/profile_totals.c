/* Adds finished calls to the histograms, the slowest calls and the chains' totals. */
#include "profiler.h"

/* New items are zero. */
bool grow_list(Profiler *profiler, void *items_pointer, size_t *capacity, size_t needed, size_t item_size) {
    void *items;
    memcpy(&items, items_pointer, sizeof items);
    if (!(items = realloc(items, 2 * needed * item_size))) {
        profiler->out_of_memory = true;
        return false;
    }
    memset((char *)items + *capacity * item_size, 0, (2 * needed - *capacity) * item_size);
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

static uint64_t name_of(const Profiler *profiler, uint32_t node) {
    return profiler->scopes[profiler->nodes.items[node].scope].name;
}

static void add_calls(Profiler *profiler, uint32_t node, Cycles whole, Cycles own, uint32_t count) {
    if (!count || !whole.all ||
        (4 * (profiler->bin_count + FIGURES) > profiler->bin_capacity && !grow_bins(profiler)))
        return;
    add_cycles(&profiler->nodes.items[node].own, own, count);
    int64_t figures[FIGURES] = {whole.all, own.all, whole.all - whole.stall};
    for (uint64_t figure = 0; figure < FIGURES; figure++) {
        uint64_t cycles = MIN((uint64_t)figures[figure], BIT(CYCLE_BITS) - 1);
        uint64_t key = (name_of(profiler, node) * FIGURES + figure) << CYCLE_BITS | cycles;
        Bin *bin = find_bin(profiler->bins, profiler->bin_capacity, key);
        profiler->bin_count += !bin->count;
        *bin = (Bin){key, bin->count + count};
    }
}

static void add_recent_calls(Profiler *profiler, RecentCalls *recent) {
    Cost halves = cost_of(UINT16_MAX, UINT16_MAX), whole = recent->costs & halves,
         own = recent->costs >> 16 & halves;
    add_calls(profiler, recent->node, cycles_of(whole), cycles_of(own), recent->count);
    recent->count = 0;
}

void record_recent_calls(Profiler *profiler) {
    for (RecentCalls *recent = profiler->recent; recent < profiler->recent + (1 << RECENT_CALL_BITS);
         recent++)
        if (recent->count)
            add_recent_calls(profiler, recent);
}

void record_unusual_call(Cpu *cpu, uint32_t node, Cycles whole, Cycles own) {
    Profiler *profiler = cpu->profiler;
    Worst *worst = &profiler->worst_calls[name_of(profiler, node)];
    if (whole.all > worst->cycles)
        *worst = (Worst){whole.all, whole.stall, cpu_time_ps(cpu)};
    if (whole.all <= UINT16_MAX) {
        uint64_t costs = interleaved(cost_of(whole.all, whole.stall), cost_of(own.all, own.stall));
        RecentCalls *recent = recent_calls(profiler, node, costs);
        add_recent_calls(profiler, recent);
        *recent = (RecentCalls){costs, node, 1};
    } else {
        add_calls(profiler, node, whole, own, 1);
    }
}

void credit_open_calls(Profiler *profiler, const Shadow *shadow, int times) {
    for (size_t depth = 0; depth < shadow->frames.count; depth++) {
        const Frame *frame = &shadow->frames.items[depth];
        for (uint32_t n = 0; n <= profiler->scopes[frame->function].last - frame->function; n++) {
            Cycles *total = &profiler->nodes.items[frame->nodes + n].own;
            add_cycles(total, cycles_of(frame->tallies[n].own), times);
            if (frame->carried)
                add_cycles(total, frame->carried[n].own, times);
        }
    }
}

/* Leaves one share for each node: its first, grown by the later ones. */
void merge_shares(Profiler *profiler, Shares *shares) {
    size_t kept = 0;
    for (size_t index = 0; index < shares->count; index++) {
        Share share = shares->items[index];
        Node *node = &profiler->nodes.items[share.node];
        if (node->share < kept && shares->items[node->share].node == share.node) {
            shares->items[node->share].own += share.own;
        } else {
            node->share = (uint32_t)kept;
            shares->items[kept++] = share;
        }
    }
    shares->count = kept;
}
