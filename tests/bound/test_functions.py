"""What has a bound, how tight it is, and what is said of the rest."""

import pytest

from emgrig import InputError, Timing
from support.bounds import bound_of, cycles_and_stack, resting
from support.compilers import compile_with
from support.programs import build_asm

BUILDS = [(compiler, level) for compiler in ("gcc", "clang") for level in ("-O0", "-Os", "-O3")]
ONE_PATH = """
void *memcpy(void *, const void *, unsigned), *memset(void *, int, unsigned);
int a[40], b[40], grid[6][6]; volatile int sink;
__attribute__((noinline)) int twice(int x) { return 2 * x + sink; }
int straight(int x, int y) { return x * y + (x ^ 5); }
int counted(int x) { for (int i = 0; i < 1000; i++) sink = x + i; return x; }
int long_count(int x) { for (int i = 3000000; i; i -= 3) sink = x; return x; }
int triangle(int x) { for (int i = 0; i < 6; i++) for (int j = 0; j <= i; j++) grid[i][j] += x; return 0; }
int narrow(int x) { for (unsigned char i = 200; i--;) sink = twice(x); return 0; }
int by_pointer(const int *p) { int sum = 0; for (const int *end = p + 40; p < end;) sum += *p++; return sum; }
int tail(int x) { return twice(x + 1); }
int library(int x) { memset(a, x, sizeof a); memcpy(b, a, 37 * 4); return 0; }
int with_register(void) { return *(volatile char *)0x40000800 + *(volatile char *)0x41004014; }
"""
MANY_PATHS = """
void *memcpy(void *, const void *, unsigned), *memset(void *, int, unsigned);
volatile int sink; char buffer[300], other[300];
static int quick(int x) { return x; }
static int slow(int x) { for (int i = 0; i < 20; i++) sink = x; return x; }
static int (*const table[])(int) = {quick, slow, quick, quick};
int by_table(int x) { return table[x & 3](x); }
int by_switch(int x) {
    switch (x) { case 0: sink = 3; case 1: sink = x; break; case 2: return slow(x); case 3: sink = 9; break;
                 case 4: sink = 1; sink = 2; break; case 5: return 7; case 6: sink = 11; }
    return 0;
}
int clamped(int n) { if (n > 50) n = 50; for (int i = 0; i < n; i++) sink = i; return 0; }
int byte_count(unsigned char n) { for (unsigned char i = n; i--;) sink = i; return 0; }
int bits(unsigned x) { int n = 0; for (; x; x >>= 1) sink = ++n; return n; }
int divided(int x, int y) { return x / y + (unsigned)x % (unsigned)y; }
int divided64(int x, int y) { return (int)(((long long)x << 31) / y); }
int real(int x, int y) { return (int)((float)x / (float)y + 0.5f * x) + (int)((double)x / y - 1e-3 * y); }
int moved(int n, int at) {
    memset(buffer + (at & 3), 0, n & 255); memcpy(other, buffer + (at & 3), n & 255); return 0;
}
"""
WORDS = (0, 1, 2, 3, 5, 49, 50, 255, 12345, 2**31 - 1, -1, -(2**31))


def built(folder, source, compiler="gcc", level="-O2", name="code.c"):
    (folder / name).write_text(source)
    return compile_with(compiler, folder / name, level)


@pytest.mark.parametrize(("compiler", "level"), BUILDS)
def test_one_path_without_wait_states_is_exact(compiler, level, tmp_path):
    image = built(tmp_path, ONE_PATH, compiler, level)
    names = "straight counted long_count triangle narrow by_pointer tail library with_register"
    with resting(image) as board:
        for name in names.split():
            cycles, painted_bytes = cycles_and_stack(board, name, board.firmware.symbol("a").address, 3)
            bound = bound_of(image, name)
            assert (name, bound.cycles) == (name, cycles)
            assert painted_bytes <= bound.stack_bytes
            assert sum(line.cycles for line in bound.worst_path) == cycles


@pytest.mark.parametrize(
    "timing", [Timing(), Timing(multiply_cycles=32, cache_lines=2, bridge_wait_cycles=4)]
)
def test_one_path_from_an_empty_cache_is_exact_too(timing, tmp_path):
    image = built(tmp_path, ONE_PATH)
    for name in "straight", "counted", "triangle", "library", "with_register":
        with resting(image, 3, timing=timing) as board:
            cold, warm = (board.call(name, 5, 3).cycles for _ in range(2))
        assert warm <= cold == bound_of(image, name, 3, timing).cycles


@pytest.mark.parametrize(("compiler", "level"), BUILDS)
def test_tables_switches_and_the_library_need_no_statement(compiler, level, tmp_path):
    image = built(tmp_path, MANY_PATHS, compiler, level)
    exact, loose = (
        ("by_table", "by_switch", "byte_count", "bits"),
        ("clamped", "divided", "divided64", "real", "moved"),
    )
    with resting(image) as board:
        for name in exact + loose:
            pairs = [(x & 255 if name == "byte_count" else x, y) for x in WORDS for y in WORDS if y]
            slowest, deepest = map(
                max, zip(*(cycles_and_stack(board, name, *pair) for pair in pairs), strict=True)
            )
            bound = bound_of(image, name)
            assert not bound.reasons, name
            assert slowest <= bound.cycles, name
            assert deepest <= bound.stack_bytes, name
            assert name not in exact or bound.cycles == slowest, name


def test_assembly_with_a_loop_and_a_jump_to_another_function():
    image = build_asm(
        """function wait; movs r1, #9; 1: subs r1, #1; bne 1b; b finish; end wait
           function finish; push {r4, r5, lr}; sub sp, #16; add sp, #16; pop {r4, r5, pc}; end finish"""
    )
    bound = bound_of(image, "wait")
    assert (bound.cycles, bound.stack_bytes) == (1 + 9 * 3 - 1 + 2 + 4 + 1 + 1 + 6, 28)


HOOKS = ["first", "second"]
OPEN = """volatile int sink; void (*hook)(void);
int length(int n) {
    for (int i = 0; i < n; i++)
        sink = i;
    return n;
}
int deep(int n) { volatile int pad[4] = {n}; return n > 0 ? deep(n - 1) + pad[0] + deep(n - 2) : 0; }
void first(void) { sink = 1; }
void second(void) { sink = 1; sink = 2; sink = 3; }
void hooked(void) { hook(); sink = 0; }
__attribute__((noinline)) void fail(void) { for (;;) sink = 0; }
int asserted(int x) { if (x < 0) fail(); return x; }
int grows(int n) { volatile char array[n]; array[0] = 1; return array[0]; }
int pragma(int n) {
    _Pragma("loopbound min 0 max 12")
    while (n--) sink = n;
    return 0;
}
"""


@pytest.mark.parametrize(
    ("name", "place", "cure", "stated", "arguments"),
    [
        ("length", "length (code.c:3)", '[bounds.loops] "code.c:3" = N', {"loops": {"code.c:3": 30}}, [30]),
        ("length", "length (code.c:3)", '[bounds.loops] "code.c:3" = N', {"loops": {"length": 30}}, [30]),
        ("deep", "deep (code.c:7)", '[bounds.recursion] "deep" = N', {"recursion": {"deep": 6}}, [5]),
        ("hooked", "hooked (code.c:10)", '[bounds.calls] "code.c:10"', {"calls": {"hooked": HOOKS}}, []),
        ("asserted", "fail (code.c:11)", '[bounds] unreachable = ["fail"]', {"unreachable": ["fail"]}, [1]),
    ],
)  # fmt: skip
def test_what_has_no_bound_is_named_and_the_line_that_it_asks_for_cures_it(
    name, place, cure, stated, arguments, tmp_path
):
    image = built(tmp_path, OPEN, level="-O1")
    bound = bound_of(image, name)
    assert (bound.cycles, bound.reasons[0].place) == (None, place)
    assert bound.reasons[0].cure.startswith(cure)
    assert (bound.stack_bytes is None) == (name in ("deep", "hooked"))
    cured = bound_of(image, name, **stated)
    with resting(image) as board:
        board.write_variable("hook", board.firmware.symbol("second").address | 1)
        cycles, painted_bytes = cycles_and_stack(board, name, *arguments)
    assert painted_bytes <= cured.stack_bytes
    assert cycles <= cured.cycles
    assert name == "deep" or cycles == cured.cycles
    assert cured.relies_on


@pytest.mark.parametrize(("compiler", "level"), BUILDS)
def test_a_pragma_bounds_its_loop_however_it_is_compiled(compiler, level, tmp_path):
    image = built(tmp_path, OPEN, compiler, level)
    with resting(image) as board:
        slowest = max(board.call("pragma", passes).cycles for passes in range(13))
    assert slowest <= bound_of(image, "pragma").cycles


def test_an_array_of_any_length_leaves_the_stack_without_a_bound(tmp_path):
    bound = bound_of(built(tmp_path, OPEN), "grows")
    assert (bound.stack_bytes, bound.reasons[0].kind) == (None, "stack-pointer")


def test_a_variable_is_never_taken_to_hold_its_first_value(tmp_path):
    source = (
        "volatile int sink; int passes = 3; void repeat(void) { for (int i = 0; i < passes; i++) sink = i; }"
    )
    assert bound_of(built(tmp_path, source), "repeat").cycles is None


def test_cpp_goes_by_the_names_of_the_source(tmp_path):
    source = """volatile int sink;
        namespace dsp { template <int N> struct Taps {
            __attribute__((noinline)) void step() { for (int i = 0; i < N; i++) sink = i; } };
        template struct Taps<14>; template struct Taps<99>; }"""
    image = built(tmp_path, source, name="code.cpp")
    few, many, both = (bound_of(image, f"dsp::Taps{n}::step").cycles for n in ("<14>", "<99>", ""))
    assert few < many == both


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"loop": {}}, "Did you mean loops"),
        ({"loops": {"code.c:3": -1}}, "whole number from 0"),
        ({"loops": {"code": {"c:3": 4}}}, "needs quotes"),
        ({"loops": {"other.c:3": 4}}, "no code from other.c"),
        ({"recursion": {"depe": 4}}, "Did you mean deep"),
        ({"handlers": {"TC9_Handler": {"priority": 1}}}, "no handler 'TC9_Handler'"),
    ],
)
def test_a_bad_statement_is_refused(stated, message, tmp_path):
    with pytest.raises(InputError, match=message):
        bound_of(built(tmp_path, OPEN), "length", **stated)
