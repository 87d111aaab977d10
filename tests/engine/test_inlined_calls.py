"""Calls of inlined functions, against the counts that their source gives."""

import pytest

from emgrig import Board
from support.compilers import compile_with
from support.programs import build_c

SOURCE = """
#define INLINE static inline __attribute__((always_inline))
#define APART __attribute__((noinline))
volatile unsigned in = 5, out, turns = 6, choice = 3;
unsigned table[16];
APART unsigned outside(unsigned x) { out = x; return x * 7 + 3; }

INLINE unsigned starts_with_a_loop(unsigned x) {
    do { x += 1 + 4 * (table[x & 15] + outside(x)); } while (x & 3);
    return x;
}
INLINE unsigned has_constants(unsigned x) { return (x * 48271u ^ 0x5A5A1234u) + (x >> 3) * 69069u; }
INLINE void seldom(unsigned x) { out = x * 16807u + 0x12345u; }
INLINE void in_a_case(unsigned x) { out = x; out = x + 1; }
INLINE void inner(unsigned x) { table[x & 15] += in; }
INLINE void outer(unsigned x) { for (unsigned n = turns; n; n--) inner(x + n); out = x; }
static void split(unsigned x) {
    if (__builtin_expect(x == 1000, 1)) return;
    out = outside(x) * in; out = outside(x + 1) * in; out = outside(x + 2) * in; out = outside(x + 3) * in;
    out = outside(x + 4) * in; out = outside(x + 5) * in; out = outside(x + 6) * in;
}
void (*volatile pointer)(unsigned) = split;

APART void work(unsigned x) {
    for (unsigned n = turns; n; n--) out = starts_with_a_loop(x + n);
    for (unsigned n = turns; n; n--) out = has_constants(in + n);
    for (unsigned n = turns; n; n--) if (n == choice) seldom(in);
    for (unsigned n = turns; n; n--)
        switch (n) {
        case 1: out = in; break;
        case 2: outside(n); break;
        case 3: in_a_case(in); break;
        case 4: table[2] = in; break;
        case 5: turns = 6; break;
        case 6: choice = 3; break;
        }
    outer(x);
    pointer(x);
}
int main(void) { for (unsigned x = 0; x < 10; x++) { work(x); split(in); } return 0; }
"""
CALLS = {
    "starts_with_a_loop": 60,
    "has_constants": 60,
    "seldom": 10,
    "in_a_case": 10,
    "outer": 10,
    "inner": 60,
    "split": 20,
}


def functions_of(path):
    return Board(path, "builtin", profile="full").run("50 ms").functions


@pytest.mark.parametrize("level", ["-O1", "-O2", "-Os", "-O3"])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_each_call_counts_once(compiler, level, tmp_path, monkeypatch):
    (tmp_path / "program.c").write_text(SOURCE)
    # An unrolled loop has no turns to count.
    path = compile_with(compiler, tmp_path / "program.c", level, "-fno-unroll-loops")
    for interpret in "01":
        monkeypatch.setenv("EMGRIG_INTERPRET", interpret)
        functions = functions_of(path)
        assert {name: functions[name].calls for name in CALLS} == CALLS


def test_an_endless_loop_in_which_the_caller_decides_nothing():
    source = """
        volatile unsigned count;
        static inline __attribute__((always_inline)) void nap(void) { __asm__ volatile("wfi"); }
        int main(void) {
            *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7;
            for (;;) { nap(); (void)count; }
        }
        void SysTick_Handler(void) { count++; }"""
    functions = functions_of(build_c(source))
    assert functions["nap"].calls == functions["SysTick_Handler"].calls == 49


def test_a_function_that_is_inlined_in_itself_counts_each_level():
    source = """
        volatile unsigned out, depth = 5;
        static inline void down(unsigned n) { out = n; if (n) down(n - 1); out = n; }
        int main(void) { down(depth); return 0; }"""
    down = functions_of(build_c(source, "-O3"))["down"]
    assert (down.calls, down.inlined) == (6, True)
