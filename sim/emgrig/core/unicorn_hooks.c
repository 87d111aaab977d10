/* The callbacks that the qemu engine gives Unicorn, in C because they run for every block.
 * They know nothing of our own core. engines/qemu/hooks.py finds them with ctypes. */
#include "unicorn_hooks.h"

enum { UC_MEM_FETCH = 18, UC_PROT_READ_WRITE = 3, UC_PROT_ALL = 7, PAGE_SHIFT = 10 };

typedef struct {
    Hooks *hooks;
    uint64_t base;
} Window;

typedef struct {
    uint64_t address;
    int permissions;
} TlbEntry;

/* Not asked of a run's first block. */
static bool must_stop(Hooks *hooks, void *uc, uint64_t address) {
    return address < hooks->stop_below || address == hooks->stop_at ||
           (hooks->stop_when_unmasked && !register_of(hooks, uc, ID_PRIMASK));
}

/* A block costs one step for each halfword and one for the branch that ends it. */
Py_EXPORTED_SYMBOL void unicorn_on_block(void *uc, uint64_t address, uint32_t size, Hooks *hooks) {
    if (UNLIKELY(hooks->steps >= hooks->step_limit || (hooks->steps && must_stop(hooks, uc, address)))) {
        hooks->stopped = true;
        hooks->stop(uc);
        return;
    }
    hooks->steps_before_block = hooks->steps;
    hooks->steps += size / 2 + 1;
    hooks->previous_block_end = hooks->block_end;
    hooks->block_end = (uint32_t)address + size;
    Dip *known = &hooks->dips[address / 2 % KNOWN_BLOCKS];
    if (known->bytes || known->start != address || known->end != hooks->block_end || address >> 29)
        follow_pushes(hooks, uc, known, (uint32_t)address);
}

Py_EXPORTED_SYMBOL void unicorn_on_trap(void *uc, uint32_t number, Hooks *hooks) {
    hooks->trap = (int32_t)number;
    hooks->stop(uc);
}

Py_EXPORTED_SYMBOL void unicorn_on_sev(void *uc, uint64_t address, uint32_t size, Hooks *hooks) {
    hooks->event = true;
}

/* Unicorn searches for stale code at every store to an executable page, so a page becomes so only when used.
 */
Py_EXPORTED_SYMBOL bool unicorn_on_tlb_fill(void *uc, uint64_t page, int access, TlbEntry *entry,
                                            Hooks *hooks) {
    uint64_t page_bit = BIT(page >> PAGE_SHIFT & 63);
    bool ram = page >> 29 == 1;
    if (ram && access == UC_MEM_FETCH)
        hooks->code_pages |= page_bit;
    entry->address = page;
    entry->permissions = !ram || hooks->code_pages & page_bit ? UC_PROT_ALL : UC_PROT_READ_WRITE;
    return true;
}

/* An exception stops the CPU at the access and stays set, for ctypes to raise from uc_emu_start. */
static uint32_t finish_access(void *uc, Hooks *hooks, PyObject *result) {
    uint32_t value = result && result != Py_None ? (uint32_t)PyLong_AsUnsignedLongMask(result) : 0;
    Py_XDECREF(result);
    if (PyErr_Occurred())
        hooks->stop(uc);
    return value;
}

Py_EXPORTED_SYMBOL uint64_t unicorn_on_read(void *uc, uint64_t offset, unsigned size, Window *window) {
    Hooks *hooks = window->hooks;
    if (PyErr_Occurred())
        return 0;
    unsigned address = (unsigned)(window->base + offset);
    return finish_access(uc, hooks, PyObject_CallFunction(hooks->read, "II", address, size));
}

static void call_write(void *uc, Hooks *hooks, uint64_t address, unsigned size, uint64_t value) {
    unsigned bits = (unsigned)(value & (BIT(8 * size) - 1));
    if (!PyErr_Occurred())
        finish_access(uc, hooks, PyObject_CallFunction(hooks->write, "III", (unsigned)address, size, bits));
}

Py_EXPORTED_SYMBOL void unicorn_on_write(void *uc, uint64_t offset, unsigned size, uint64_t value,
                                         Window *window) {
    call_write(uc, window->hooks, window->base + offset, size, value);
}

/* Unicorn goes on and drops the store, since the flash is mapped read-only. */
Py_EXPORTED_SYMBOL bool unicorn_on_flash_write(void *uc, int access, uint64_t address, int size,
                                               int64_t value, Hooks *hooks) {
    call_write(uc, hooks, address, (unsigned)size, (uint64_t)value);
    return true;
}
