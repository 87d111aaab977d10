"""C++ names read as the source spells them, and mangled ones are still accepted."""

import json

import pytest

from emgrig import Board, InputError
from emgrig.budget.checks import budget_of
from emgrig.image.names import demangled, is_called
from support.compilers import compile_with

SOURCE = """
#define INLINE inline __attribute__((always_inline))
namespace dsp {
volatile int out;
struct State { int last; };
template <int Q> struct Shift : State { __attribute__((noinline)) int step(int x) { return last = x << Q; } };
struct Clip { INLINE void step(int x) { out = x > 500 ? 500 : x; } };
namespace { struct Mean { INLINE void step(int x) { out = (out + x) >> 1; } }; }
INLINE void put(int x) { out = x; }
INLINE void put(char x) { out = x + 1; }
Shift<2> shift;
}
namespace radio { volatile int out; }
int main() {
    for (int n = 0; n < 3 + radio::out; n++) { dsp::Clip().step(dsp::shift.step(n)); dsp::put(n); }
    dsp::Mean().step(4);
    dsp::put('a');
    return 0;
}
"""

HANDLER_SOURCE = """
#include <stdint.h>
namespace clock { volatile int ticks; void tick() { ticks = ticks + 1; } }
extern "C" void SysTick_Handler() __attribute__((weak, alias("_ZN5clock4tickEv")));
int main() {
    auto systick = (volatile uint32_t *)0xE000E010;
    systick[1] = 3999, systick[0] = 7;
    for (;;) __asm volatile("wfi");
}
"""


@pytest.fixture(params=["gcc", "clang"])
def board(request, tmp_path):
    (tmp_path / "program.cpp").write_text(SOURCE)
    return Board(compile_with(request.param, tmp_path / "program.cpp", "-O2"), "builtin", profile="full")


def test_functions_of_one_name_are_kept_apart(board):
    functions = board.run("1 ms").functions
    assert {name: stats.calls for name, stats in functions.items() if "::" in name} == {
        "dsp::Shift<2>::step": 3,
        "dsp::Clip::step": 3,
        "dsp::Mean::step": 1,
        "dsp::put(int)": 3,
        "dsp::put(char)": 1,
    }
    assert functions["_ZN3dsp5ShiftILi2EE4stepEi"] is functions["dsp::Shift<2>::step"]


def test_limits_and_baselines_of_the_first_release_still_find_their_functions(board, tmp_path):
    run, mangled = board.run("1 ms"), "_ZN3dsp5ShiftILi2EE4stepEi"
    budget = budget_of(run, {"functions": {"step": 999, mangled: 999}})
    limited = {check.name.removesuffix(": worst case") for check in budget.checks}
    assert {"dsp::Shift<2>::step", "dsp::Clip::step"} <= limited
    document = budget.document()
    document["functions"][mangled] = document["functions"].pop("dsp::Shift<2>::step") | {"max_core_cycles": 1}
    (tmp_path / "run.json").write_text(json.dumps(document))
    (failure,) = budget_of(run, baseline=tmp_path).failures
    assert "dsp::Shift<2>::step from 1 to" in failure


def test_variables_and_calls_take_either_name(board):
    board.run("1 ms")
    assert board.read_variable("dsp::out") == board.read_variable("_ZN3dsp3outE") == ord("b")
    assert board.read_variable("dsp::shift.last") == board.read_variable("shift.last") == 8
    assert board.call("dsp::Shift<2>::step", board.variable("shift").address, 5).value == 20
    with pytest.raises(InputError, match="Write dsp::out or radio::out"):
        board.variable("out")


@pytest.mark.parametrize(
    ("mangled", "short", "whole"),
    [
        ("_Z3maxIiET_S0_S0_", "max<int>", "max<int>(int, int)"),
        ("_ZNK1AclEi", "A::operator()", "A::operator()(int) const"),
        ("_ZN1AlsIiEERS_T_", "A::operator<<<int>", "A::operator<<<int>(int)"),
        ("_ZN12_GLOBAL__N_11fEv.part.0", "f.part.0", "f().part.0"),
        ("_Z1fPFviE", "f", "f(void (*)(int))"),
        ("_ZZ1fiE5count", "f(int)::count", "f(int)::count"),
        ("_ZTV4MeanIlLi10EE", "vtable for Mean<long, 10>", "vtable for Mean<long, 10>"),
        ("_Zero", "_Zero", "_Zero"),
    ],
)
def test_demangling(mangled, short, whole):
    assert (demangled(mangled), demangled(mangled, parameters=True)) == (short, whole)


def test_a_handler_in_a_namespace_takes_either_name(tmp_path):
    (tmp_path / "program.cpp").write_text(HANDLER_SOURCE)
    board = Board(compile_with("gcc", tmp_path / "program.cpp", "-O2"), "builtin")
    board.watch("clock::ticks", after="_ZN5clock4tickEv")
    run = board.run("10 ms")
    assert list(run.interrupts) == ["clock::tick"]
    assert run.interrupts["_ZN5clock4tickEv"] is run.interrupts["clock::tick"]
    budget = budget_of(run, {"interrupts": {"_ZN5clock4tickEv": 999}})
    document = budget.document()
    document["interrupts"] = {"_ZN5clock4tickEv": document["interrupts"]["clock::tick"]}
    (tmp_path / "run.json").write_text(json.dumps(document))
    assert budget.passed and budget_of(run, baseline=tmp_path).passed


def test_a_template_without_arguments_means_each_instance():
    for name in ("dsp::Biquad<14>::step", "dsp::Biquad<Fixed<long, 3>>::step", "dsp::Biquad::step<2>"):
        assert is_called(name, "Biquad::step")
    assert not is_called("dsp::Biquad<10>::step", "Biquad<14>::step")
    assert not is_called("A::operator<=>", "operator")


def test_what_a_name_may_leave_out():
    for given in ("put", "dsp::put", "dsp::put(char)", "_ZN3dsp3putEc"):
        assert is_called("dsp::put(char)", given)
    for given in ("ut", "sp::put", "radio::put", "dsp::put(int)", "_ZN3dsp3putEi"):
        assert not is_called("dsp::put(char)", given)
