#include "cache.h"

#define MOST_VISITS_NEEDED (1u << 16)

bool start_translating(Cpu *cpu, unsigned after_visits) {
    stop_translating(cpu);
    Translator *translator = cpu->translator = calloc(1, sizeof(Translator));
    if (!translator)
        return false;
    translator->visits_needed = after_visits;
    translator->code = (Code){map_code(), 0, CODE_BYTES / 2};
    translator->detours = (Code){translator->code.bytes, CODE_BYTES / 2, CODE_BYTES};
    if (translator->code.bytes && (translator->entries = calloc(cpu->memories[FLASH].size, sizeof(Entry))) &&
        (translator->links = malloc(MAX_LINKS * sizeof(Link))) &&
        (translator->passages = malloc(MAX_PASSAGES * sizeof(Passage)))) {
        write_routines(cpu);
        if (make_code_executable(translator->code.bytes))
            return true;
    }
    stop_translating(cpu);
    return false;
}

void stop_translating(Cpu *cpu) {
    Translator *translator = cpu->translator;
    if (!translator)
        return;
    collect_coverage(cpu);
    unmap_code(translator->code.bytes);
    free(translator->entries);
    free(translator->links);
    free(translator->passages);
    free(translator);
    cpu->translator = NULL;
}

void collect_coverage(Cpu *cpu) {
    for (uint32_t index = 0; cpu->translator && index < cpu->translator->passage_count; index++) {
        Passage *passage = &cpu->translator->passages[index];
        Op *ops = cpu->memories[FLASH].ops;
        if (!passage->count)
            continue;
        for (Op *op = ops + passage->start_pc / 2; op < ops + passage->end_pc / 2; op += half_words_of(op))
            op->executed += passage->count;
        if (passage->ends_in_taken_branch)
            ops[passage->end_pc / 2 - 1].taken += passage->count;
        passage->count = 0;
    }
}

/* All at once, since blocks jump straight into each other. */
void forget_translations(Cpu *cpu) {
    Translator *translator = cpu->translator;
    if (!translator || translator->code.size == translator->routines.end)
        return;
    collect_coverage(cpu);
    memset(translator->entries, 0, translator->places_in_use * sizeof(Entry));
    translator->places_in_use = translator->link_count = translator->passage_count = 0;
    translator->code.size = translator->routines.end;
    translator->detours.size = CODE_BYTES / 2;
    translator->code.full = translator->detours.full = false;
    /* Firmware that keeps changing its code or its wait states is better interpreted. */
    translator->visits_needed = MIN(translator->visits_needed * 3 / 2, MOST_VISITS_NEEDED);
}

static Entry *use_entry(Translator *translator, Place place) {
    translator->places_in_use = MAX(translator->places_in_use, place + 1);
    return &translator->entries[place];
}

void link_jump(Translator *translator, Jump jump, Place target) {
    Entry *entry = use_entry(translator, target);
    if (translator->link_count + 1 == MAX_LINKS) {
        translator->code.full = true;
        return;
    }
    translator->links[++translator->link_count] = (Link){jump, entry->first_link};
    entry->first_link = translator->link_count;
}

Passage *add_passage(Translator *translator, Passage passage) {
    if (translator->passage_count == MAX_PASSAGES) {
        translator->code.full = true;
        return NULL;
    }
    translator->passages[translator->passage_count] = passage;
    return &translator->passages[translator->passage_count++];
}

uint32_t visit_place(Cpu *cpu, Place place) {
    Translator *translator = cpu->translator;
    if (translator->miss_cycles != cpu->flash.miss_cycles || translator->never_hit != cpu->flash.never_hit) {
        forget_translations(cpu);
        translator->miss_cycles = cpu->flash.miss_cycles;
        translator->never_hit = cpu->flash.never_hit;
    }
    Entry *entry = use_entry(translator, place);
    if (entry->code || entry->visits++ < translator->visits_needed ||
        !cpu->memories[FLASH].ops[place / 2].code)
        return entry->code;
    bool permitted = make_code_writable(translator->code.bytes);
    if (permitted) {
        entry->code = translator->code.size;
        translate_block(cpu, place);
        for (uint32_t link = entry->first_link; link; link = translator->links[link].next)
            x86_aim(&translator->code, translator->links[link].jump, entry->code);
        if (translator->code.full || translator->detours.full)
            forget_translations(cpu);
    }
    if (permitted && make_code_executable(translator->code.bytes))
        return entry->code;
    stop_translating(cpu);
    return 0;
}
