import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig import Board
from emgrig.budget import checks
from emgrig.budget.checks import budget_holds, budget_of
from emgrig.budget.limits import KEYS, read_limits
from emgrig.checks.amounts import parse_amount
from emgrig.errors import CheckError, InputError, NotMeasuredError
from support.timed import run_of, sampling, spinning, ticking

SAMPLE = Path(__file__).parent / "samples" / "limits-1.toml"
PROVEN_SAMPLE = SAMPLE.with_name("limits-1-proven.toml")
TICK = "SysTick_Handler"


@pytest.fixture
def run():
    return run_of(spinning(10))


def values(path):
    entries = read_limits(path).entries
    return [(e.group, e.name, e.key, getattr(e.value, "value", e.value)) for e in entries]


def test_the_stored_sample_is_just_met():
    with Board(spinning(10), "builtin", timing="0.1") as board:  # Its latency leaves no time to wake.
        run = board.run("10 ms")
    assert len(budget_holds(run, SAMPLE).checks) == 21
    assert sum("roven" in check.name for check in budget_holds(run, PROVEN_SAMPLE).checks) == 5
    written = {
        (each.group, each.key) for path in (SAMPLE, PROVEN_SAMPLE) for each in read_limits(path).entries
    }
    written |= {("sampling", "jitter"), ("baseline", "load")}
    assert written == {(group, key) for group, keys in KEYS.items() for key in keys}


@pytest.mark.parametrize(
    ("limits", "failure"),
    [
        (
            {"interrupts": {TICK: "68 cycles"}},
            "worst case is 69 cycles, over the limit of 68 cycles. That was at",
        ),
        (
            {"interrupts": {TICK: {"max": "17 us"}}},
            "17 us (68 cycles). That was at 0.0003 s. Cycles of its slowest",
        ),
        (
            {"interrupts": {TICK: {"mean": "6.8 %"}}},
            "mean is 69 cycles, over the limit of 6.8 % (68 cycles).",
        ),
        ({"interrupts": {TICK: {"p99": 68}}}, "99th percentile is 69 cycles"),
        ({"interrupts": {TICK: {"latency": 19}}}, "longest latency is 20 cycles"),
        ({"interrupts": {TICK: {"response": 73}}}, "longest response is 74 cycles"),
        ({"interrupts": {TICK: {"deadline": "17 us"}}}, "missed 39 of 39 deadlines"),
        ({"interrupts": {"TC0_Handler": 100}}, "TC0_Handler never ran"),
        ({"functions": {"spin": 30}}, "spin: worst case is 31 cycles"),
        ({"functions": {TICK: {"own_max": 12}}}, "own worst case is 13 cycles"),
        ({"functions": {"Default_Handler": 30}}, "Default_Handler never ran"),
        ({"cpu": {"load": "7 %"}}, "CPU load is 7.2 %"),
        (
            {"memory": {"stack": 39}},
            "Stack use is 40 bytes, over the limit of 39 bytes. It was deepest in Sys",
        ),
        ({"memory": {"flash": "0.1 %"}}, "over the limit of 0.1 % (262.1 bytes). The largest: Reset_Handler"),
        ({"power": {"mean": "13 mW"}}, "Estimated power is 13.5 mW"),
        ({"sampling": {"jitter": "1 us"}}, "The ADC gave 0 results, too few"),
    ],
)
def test_each_limit_fails_once_it_is_passed(run, limits, failure):
    with pytest.raises(CheckError, match=re.escape(failure)):
        budget_holds(run, limits)


def test_an_empty_file_is_warned_of(run, tmp_path):
    (tmp_path / "limits.toml").touch()
    assert budget_of(run, tmp_path / "limits.toml").warnings[0].endswith("limits.toml holds no limits.")


def test_missed_deadlines_can_be_allowed(run):
    assert budget_of(run, {"interrupts": {TICK: {"deadline": 68, "missed": 39}}}).passed
    assert not budget_of(run, {"interrupts": {TICK: {"deadline": 68, "missed": 38}}}).passed


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: re.sub('"(.*?)"', "\u201c\\1\u201d", text).replace(" ", "\u00a0").encode(),
        lambda text: re.sub('".*?"', lambda match: match[0].upper().replace(" ", ""), text).encode(),
        lambda text: re.sub(r"(?m)^\[?\w+", lambda match: match[0].title(), text).encode(),
        lambda text: text.replace("format = 1", "").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    path = tmp_path / "limits.toml"
    path.write_bytes(saved(SAMPLE.read_text("utf-8")))
    assert values(path) == values(SAMPLE)


@pytest.mark.parametrize(
    ("written", "value"),
    [("24,000 cycles", 24_000), ("24 000", 24_000), ("24_000", 24_000), ("0,5 MS", 5e-4), ("1.5KiB", 1536)],
)
def test_numbers_as_people_write_them(written, value):
    assert parse_amount(written, ("cycles", "time", "bytes")).value == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[interupts.X]\nmax = 1", "line 1: 'interupts' is unknown. Did you mean interrupts?"),
        (
            f"[memory]\nram = 1\n[interrupts.{TICK}]\n\nmaxi = 1",
            "line 5: 'maxi' is unknown. Did you mean max?",
        ),
        ("[interrupts.Systick_handler]\nmax = 1", f"no interrupt 'Systick_handler'. Did you mean {TICK}?"),
        ("\n[functions]\nspinn = 5", "line 3: program.elf has no function 'spinn'. Did you mean spin?"),
        ("[memory]\nstack = '3 ms'", "line 2: stack: '3 ms' is no limit for this. Write \"512 bytes\""),
        ("[memory]\nstack = -1", "line 2: stack: -1 is no limit"),
        ("[memory]\nstack = nan", "line 2: stack: nan is no limit"),
        ("[memory]\nstack = true", "line 2: stack: True is no limit"),
        ("[memory]\nstack = '1,500 kB'", "line 2: stack: '1,500 kB' is no limit"),
        ("[cpu]\nload = 0.5", 'line 2: load: 0.5 is no limit for this. Write "25 %"'),
        ("[cpu]\nload = 5 %", "at line 2, column 10). A value with a unit needs quotes"),
        ("[cpu]\nload = '5 %'\nLOAD = '6 %'", "line 3: load is given twice"),
        ("tolerance = '5 %'", "line 1: 'tolerance' is unknown. It belongs under [interrupts.NAME] or"),
        ("[interrupts]\nmax = 5", "line 2: max belongs under [interrupts.NAME]."),
        ("cpu = 3", "line 1: cpu must be a table"),
        ("format = 2\n[future]", "line 1: The limits are in format 2"),
        (f"[interrupts.{TICK}]\nallow_float = 0", "line 2: allow_float must be true or false"),
    ],
)
def test_mistakes_are_refused_by_line_and_name(run, tmp_path, text, message):
    (tmp_path / "limits.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        budget_of(run, tmp_path / "limits.toml")


def test_a_share_of_no_period_is_refused_until_there_is_a_deadline():
    once = "ldr r0, =0xE000ED04; ldr r1, =1 << 28; str r1, [r0]"
    handlers = "".join(f"function {name}; bx lr; end {name}\n" for name in (TICK, "PendSV_Handler"))
    run = run_of(ticking(handlers, set_up=once))
    with pytest.raises(InputError, match="no timer gives PendSV_Handler one"):
        budget_of(run, {"interrupts": {"PendSV_Handler": "27 %"}})
    assert budget_of(run, {"interrupts": {"PendSV_Handler": {"max": "27 %", "deadline": 100}}}).passed


WORDS = st.sampled_from([*KEYS, *(key for keys in KEYS.values() for key in keys), TICK, "spin", "format"])
LEAVES = st.sampled_from(["1 us", "5 %", "1 kB", "off", "", 0, 7, 1e300, True, False, [1]])


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.sampled_from(list(KEYS)),
        st.recursive(LEAVES, lambda v: st.dictionaries(WORDS, v, max_size=2)),
        max_size=1,
    )
)
def test_any_tables_are_judged_or_refused(tables):
    try:
        budget = budget_of(run_of(spinning(10)), tables)
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert budget.checks


@pytest.mark.parametrize(
    ("check", "enough", "too_little"),
    [
        (lambda run, limit: checks.interrupt_latency_is_at_most(run, TICK, limit), 20, 19),
        (checks.cpu_load_is_at_most, "7.3 %", "7 %"),
        (checks.stack_use_is_at_most, 40, 39),
        (checks.flash_use_is_at_most, "1 kB", 256),
    ],
)
def test_single_checks(run, check, enough, too_little):
    check(run, enough)
    with pytest.raises(CheckError, match="over the limit"):
        check(run, too_little)


def test_what_an_engine_does_not_measure_never_passes():
    pytest.importorskip("unicorn")
    run = run_of(sampling(""), engine="qemu")
    for check in (budget_holds, lambda run: checks.cpu_load_is_at_most(run, "99 %")):
        with pytest.raises(NotMeasuredError, match="qemu"):
            check(run)
    with pytest.raises(NotMeasuredError, match="qemu"):
        checks.sampling_jitter_is_at_most(run, "1 s")
