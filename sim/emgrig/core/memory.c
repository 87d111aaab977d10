/* The address map, for every access that the interpreter does not serve itself. Hosts are little-endian. */
#include "cpu.h"
#include "translator/translator.h"

#define GUARD_OPS 1100 /* A near branch out of a memory still lands on an Op, which then faults. */

bool memory_allocate(Memory *memory, uint32_t base, uint32_t size) {
    Op *ops = calloc(size / 2 + 2 * GUARD_OPS, sizeof(Op));
    *memory = (Memory){base, size, calloc(size + 4, 1), ops ? ops + GUARD_OPS : NULL};
    return memory->bytes && ops;
}

void memory_free(Memory *memory) {
    free(memory->bytes);
    if (memory->ops)
        free(memory->ops - GUARD_OPS);
}

Memory *memory_at(Cpu *cpu, uint32_t address, uint64_t size) {
    for (Memory *memory = cpu->memories; memory < cpu->memories + MEMORIES; memory++)
        if ((uint64_t)(address - memory->base) + size <= memory->size)
            return memory;
    return NULL;
}

/* Only the flash keeps its decoded instructions. */
void forget_decoded(Cpu *cpu, uint32_t address, uint32_t size) {
    Memory *flash = &cpu->memories[FLASH];
    if (address >= flash->size)
        return;
    Op *end = flash->ops + (MIN(address + size, flash->size) + 1) / 2;
    for (Op *op = flash->ops + address / 2 - 1; op < end; op++) {
        if (op->translated)
            forget_translations(cpu);
        if (op->code || op->translated) /* Reading first leaves untouched pages unallocated. */
            op->code = OP_UNDECODED, op->translated = false;
    }
}

void invalidate_flash_cache(Cpu *cpu) {
    memset(cpu->flash.tags, 0xFF, sizeof cpu->flash.tags);
}

void update_direct_access(Cpu *cpu) {
    bool watching = cpu->watchpoint_count;
    cpu->direct_sram_size = watching || cpu->memories[SRAM].read_stall ? 0 : cpu->memories[SRAM].size;
    cpu->direct_flash_size = watching || cpu->flash.busy_until_ps ? 0 : cpu->memories[FLASH].size;
}

static void check_watchpoints(Cpu *cpu, uint32_t address, unsigned size, bool writing) {
    for (Watchpoint *point = cpu->watchpoints; point < cpu->watchpoints + cpu->watchpoint_count; point++) {
        bool overlaps = address - point->address < point->size || point->address - address < size;
        if (overlaps && (writing ? point->on_write : point->on_read) && !cpu->stop) {
            cpu->watchpoint_hit = MAX(address, point->address);
            cpu->stop = STOP_WATCHPOINT;
            cpu->leave = true;
        }
    }
}

static bool check_access(Cpu *cpu, uint32_t address, unsigned size, bool writing) {
    const char *verb = writing ? "write to" : "read of";
    if (address & (size - 1))
        return fault(cpu, "unaligned %u-byte %s 0x%08X", size, verb, address);
    if (address >= 0xE0000000u && size != 4)
        return fault(cpu, "%u-byte %s the core register 0x%08X, which takes words only", size, verb, address);
    check_watchpoints(cpu, address, size, writing);
    return true;
}

bool load(Cpu *cpu, uint32_t address, unsigned size, uint32_t *value) {
    if (!check_access(cpu, address, size, false))
        return false;
    Memory *memory = memory_at(cpu, address, size);
    if (!memory)
        return address >= 0xE0000000u ? system_read(cpu, address, value)
                                      : bus_read(cpu, address, size, value);
    if (memory == &cpu->memories[FLASH]) {
        if (cpu->flash.busy_until_ps)
            stall(cpu, MAX(cycle_at(cpu, cpu->flash.busy_until_ps) - cpu->cycles, 0));
        stall(cpu, flash_wait(cpu, address));
    } else if (memory == &cpu->memories[RWWEE]) {
        stall(cpu, cpu->flash.miss_cycles);
    } else {
        stall(cpu, memory->read_stall);
    }
    *value = 0;
    memcpy(value, memory->bytes + (address - memory->base), size);
    return true;
}

bool store(Cpu *cpu, uint32_t address, unsigned size, uint32_t value) {
    if (!check_access(cpu, address, size, true))
        return false;
    Memory *memory = memory_at(cpu, address, size);
    if (memory && memory->base >= SRAM_BASE) {
        memcpy(memory->bytes + (address - memory->base), &value, size);
        stall(cpu, memory->write_stall);
        return true;
    }
    cpu->side_effects++;
    cpu->thread_progress += !cpu->depth;
    cpu->leave |= address >= 0xE0000000u;
    if (address >= 0xE0000000u)
        return system_write(cpu, address, value);
    return bus_write(cpu, address, size, value & (uint32_t)(BIT(8 * size) - 1));
}
