"""Imitations of three kernels: their records, and the way each starts and switches threads.

A program defines `start()`, which makes its threads with `create(name, base, bytes, depth)`. A thread calls
`deep(depth)` and yields, by turns; with a negative depth it does so once, and ends.
"""

from support.programs import build_c

PRELUDE = r"""
#include <stdint.h>
#include <string.h>
#define ASM(text) __asm__ volatile(".syntax unified;" text ::: "memory")
#define NOINIT __attribute__((section(".noinit")))
#define NAKED __attribute__((naked))
#define KEPT __attribute__((used, noinline))
#define PAINT 0xA5A5A5A5
#define STORE_HIGH "mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; stm r0!, {r4-r7};"
#define LOAD_HIGH "ldm r0!, {r4-r7}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7;"
typedef struct thread thread_t;
thread_t *threads[8];
unsigned running, made;
volatile unsigned rounds;
void start(void);
void yield(void) { *(volatile uint32_t *)0xE000ED04 = 1 << 28; ASM("dsb; isb"); }
KEPT int deep(int n) {
    volatile uint32_t pad[8];
    for (int i = 0; i < 8; i++) pad[i] = 1;
    if (!n) yield();
    return n ? deep(n - 1) + pad[0] : 0;
}
KEPT void body(int depth) {
    for (; depth >= 0; rounds++) deep(depth);
    deep(-depth);
    threads[running] = 0;
    for (;;) yield();
}
static uint32_t *first_frame(uint32_t *base, uint32_t *top, int depth) {
    for (uint32_t *word = base; word < top; word++) *word = PAINT;
    memset(top - 8, 0, 32);
    top[-1] = 1 << 24, top[-2] = (uint32_t)body & ~1, top[-8] = depth;
    return top - 8;
}
static thread_t *next_thread(void) {
    do running = (running + 1) % 8; while (!threads[running]);
    return threads[running];
}
"""

_FREERTOS = r"""
struct thread { uint32_t *pxTopOfStack, lists[%d], *pxStack; char pcTaskName[12]; } records[8];
thread_t *volatile %s;
#define current %s
void create(const char *name, void *base, unsigned bytes, int depth) {
    thread_t *thread = threads[made] = &records[made];
    uint32_t *top = (uint32_t *)(((uint32_t)base + bytes - 4) & ~7);
    thread->pxTopOfStack = memset(first_frame(base, top, depth) - 9, 0, 36);
    *thread->pxTopOfStack = 0xFFFFFFFD;
    thread->pxStack = base;
    strcpy(thread->pcTaskName, name);
    made++;
}
KEPT uint32_t *swap(uint32_t *saved) {
    if (saved) current->pxTopOfStack = saved;
    return (current = next_thread())->pxTopOfStack;
}
NAKED void SVC_Handler(void) { ASM("movs r0, #0; b 1f"); }
NAKED void PendSV_Handler(void) {
    ASM("mrs r0, psp; subs r0, #36; mov r3, lr; stm r0!, {r3-r7};" STORE_HIGH "subs r0, #36;"
        "1: bl swap; adds r0, #20;" LOAD_HIGH "msr psp, r0; subs r0, #36; ldm r0!, {r3-r7}; bx r3");
}
int main(void) { start(); ASM("svc 0"); }
"""

_RIOT = r"""
struct thread { uint32_t *sp, status; char *stack_start; const char *name; int stack_size, spare; };
thread_t *volatile sched_active_thread;
void create(const char *name, void *base, unsigned bytes, int depth) {
    thread_t *thread = threads[made++] = (thread_t *)((char *)base + bytes) - 1;
    *thread = (thread_t){memset(first_frame(base, (void *)thread, depth) - 9, 0, 36), 0, base, name, bytes};
    thread->sp[8] = 0xFFFFFFFD;
}
KEPT thread_t *choose(void) {
    thread_t *old = sched_active_thread;
    sched_active_thread = next_thread();
    return old;
}
NAKED void PendSV_Handler(void) {
    ASM("push {r0, lr}; bl choose; pop {r1, r2}; mov lr, r2; mov r12, sp; cmp r0, #0; beq 1f;"
        "mrs r1, psp; mov sp, r1; subs r1, #36; str r1, [r0];"
        "mov r0, r8; mov r1, r9; mov r2, r10; mov r3, r11; push {r0-r7, lr};"
        "1: ldr r0, =sched_active_thread; ldr r0, [r0]; ldr r0, [r0]; mov sp, r0; pop {r0-r7};"
        "mov r8, r0; mov r9, r1; mov r10, r2; mov r11, r3; pop {r0}; mov r1, sp; msr psp, r1; mov sp, r12;"
        "bx r0; .ltorg");
}
int main(void) { start(); yield(); }
"""

_ZEPHYR = r"""
struct thread {
    struct { uint32_t registers[8], *psp; } callee_saved;
    char name[32];
    struct { uint32_t start, size; } stack_info;
};
NOINIT thread_t records[8];
NOINIT struct { struct { unsigned nested; thread_t *current; } cpus[1]; } _kernel;
NOINIT _Alignas(8) char z_interrupt_stacks[1][384];
void create(const char *name, void *base, unsigned bytes, int depth) {
    thread_t *thread = threads[made] = &records[made];
    *thread = (thread_t){.stack_info = {(uint32_t)base, bytes}};
    thread->callee_saved.psp = first_frame(base, base + bytes, depth);
    strcpy(thread->name, name);
    made++;
}
KEPT thread_t *current(void) { return _kernel.cpus[0].current; }
KEPT thread_t *choose(void) { return _kernel.cpus[0].current = next_thread(); }
NAKED void PendSV_Handler(void) {
    ASM("push {r0, lr}; bl current; stm r0!, {r4-r7};" STORE_HIGH "mrs r1, psp; str r1, [r0]; bl choose;"
        "adds r0, #16;" LOAD_HIGH "ldr r1, [r0]; msr psp, r1; subs r0, #32; ldm r0!, {r4-r7}; pop {r0, pc}");
}
KEPT void boot(void) {
    start();
    __asm__ volatile("msr msp, %0" ::"r"(z_interrupt_stacks + 1));
    register uint32_t *frame __asm__("r1") = choose()->callee_saved.psp;
    __asm__ volatile("ldr r0, [%0]; add %0, #32; msr psp, %0; bl body" : "+r"(frame) :: "r0");
}
NAKED int main(void) {
    ASM("ldr r0, =z_interrupt_stacks + 384; msr psp, r0; movs r0, #2; msr control, r0; bl boot");
}
"""

KERNELS = {
    "FreeRTOS": _FREERTOS % (11, "pxCurrentTCB", "pxCurrentTCB"),
    "FreeRTOS with longer lists": _FREERTOS % (15, "pxCurrentTCB", "pxCurrentTCB"),
    "RIOT": _RIOT,
    "Zephyr": _ZEPHYR,
    "unknown": _FREERTOS % (3, "ours", "ours"),
}


def on_kernel(kernel, program, *flags):
    return build_c(PRELUDE + KERNELS[kernel] + program, "-fno-toplevel-reorder", *flags)
