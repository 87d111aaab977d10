"""Lines and inlined calls against binutils, and variables against the C source, in each flavour of DWARF."""

import re
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest

from emgrig import InputError
from emgrig.apps import resolve_firmware
from emgrig.image.dwarf.cursor import Cursor
from emgrig.image.dwarf.entries import Dwarf
from emgrig.image.dwarf.ranges import code_ranges
from emgrig.image.load import load_firmware
from support.programs import build_asm, build_c

SOURCE = """
typedef struct { int sum; union { short taps[2][3]; float gain; }; unsigned char last; } State;
volatile State state = {1};
static inline __attribute__((always_inline)) int tap(int n) { return state.taps[n & 1][1] * n; }
static inline __attribute__((always_inline)) int pair(int n) {
    if (__builtin_expect(state.last, 0)) { int first = tap(n); state.last = first; }
    return tap(n + 1);
}
#line 900 "elsewhere.c"
__attribute__((noinline)) void step(int n) { for (int k = 0; k < n; k++) state.sum += pair(k); }
#line 12 "program.c"
int main(void) { step(state.sum); return pair(state.sum); }
"""
GCC_FLAGS = [
    *("-gdwarf-2", "-gdwarf-3", "-gdwarf-4", "-gdwarf-5", "-gz", "-flto", "-ffunction-sections"),
    *("-gdwarf-4 -ffunction-sections", "-gdwarf-4 -fdebug-types-section"),
]


def assert_agrees_with_addr2line(path):
    firmware = load_firmware(path)
    addresses = [a for f in firmware.functions for a in range(f.address, f.address + f.size, 2)]
    answer = subprocess.check_output(
        ["arm-none-eabi-addr2line", "-aife", path], input="\n".join(map(hex, addresses)), text=True
    )
    inlined_count = 0
    for address, block in zip(addresses, re.split(r"0x\w{8}\n", answer)[1:], strict=True):
        names, places = block.splitlines()[::2], [Path(p.split()[0]).name for p in block.splitlines()[1::2]]
        line, calls = firmware.debug.line_at(address), firmware.debug.inlined_at(address)[::-1]
        assert [call.name for call in calls] == names[:-1], hex(address)
        assert [f"{Path(call.call_file).name}:{call.call_line}" for call in calls] == places[1:], hex(address)
        if line:
            assert str(line.line) == places[0].split(":")[1], hex(address)
        else:
            assert places[0].endswith((":?", ":0")), hex(address)
        inlined_count += len(calls) > 1
    assert inlined_count


@pytest.mark.parametrize("flags", GCC_FLAGS)
def test_lines_and_inlined_calls_from_gcc(flags):
    path = build_c(SOURCE, *flags.split())
    assert_agrees_with_addr2line(path)
    firmware = load_firmware(path)
    assert firmware.place(firmware.symbol("step").address) == "step (elsewhere.c:900)"
    assert firmware.place(firmware.symbol("main").address) == "main (program.c:12)"


def test_lines_and_inlined_calls_of_the_gate():
    assert_agrees_with_addr2line(resolve_firmware("gate"))


@pytest.mark.skipif(not shutil.which("clang"), reason="needs clang")
@pytest.mark.parametrize("flags", ["-gdwarf-4", "-gdwarf-5", "-gdwarf-5 -ffunction-sections"])
def test_lines_and_inlined_calls_from_clang(flags, tmp_path):
    (tmp_path / "program.c").write_text(SOURCE)
    command = ["clang", "--target=thumbv6m-none-eabi", "-O2", "-fno-unwind-tables", *flags.split()]
    subprocess.run([*command, "-c", "program.c"], cwd=tmp_path, check=True)
    firmware = load_firmware(build_asm("", str(tmp_path / "program.o")))
    step = firmware.symbol("step")
    chains = {
        tuple((call.name, call.call_line) for call in firmware.debug.inlined_at(address))
        for address in range(step.address, step.address + step.size, 2)
    }
    assert chains == {(), (("pair", 900),), (("pair", 900), ("tap", 6)), (("pair", 900), ("tap", 7))}
    assert firmware.place(step.address) == "step (elsewhere.c:900)"


# DWARF 2 gives a member's offset as a program, and addr2line cannot read DWARF 5's type units.
@pytest.mark.parametrize("flags", [*GCC_FLAGS[1:], "-gdwarf-5 -fdebug-types-section"])
def test_variables(flags):
    firmware = load_firmware(build_c(SOURCE, *flags.split()))
    start = firmware.symbol("state").address
    found = [firmware.debug.variable(f"state{part}") for part in ("", ".taps[1][2]", ".gain", ".last")]
    assert [(each.address - start, each.size, each.kind) for each in found] == [
        *((0, 20, "aggregate"), (14, 2, "int"), (4, 4, "float"), (16, 1, "uint"))
    ]


@pytest.mark.parametrize(
    ("data", "unsigned", "signed"),
    [("02", 2, 2), ("7f", 127, -1), ("ff00", 127, 127), ("807f", 16256, -128), ("e58e26", 624485, 624485)],
)
def test_numbers_of_varying_length(data, unsigned, signed):
    assert Cursor(bytes.fromhex(data)).uleb() == unsigned
    assert Cursor(bytes.fromhex(data)).sleb() == signed


def test_a_64_bit_unit_whose_entries_name_their_own_forms():
    abbreviations = bytes.fromhex("01 11 00  0316 1101 1216 0000  00")
    body = bytes.fromhex("0400 0000000000000000 04  01 0e0200000000000000 00010000 0120010000")
    info = b"\xff" * 4 + len(body).to_bytes(8, "little") + body
    (unit,) = Dwarf({"info": info, "abbrev": abbreviations, "str": b"a\0main.c\0"}).units
    assert (unit.top.tag, unit.top["name"]) == ("compile_unit", b"main.c")
    assert code_ranges(unit.top) == ((0x100, 0x120),)


def test_damaged_sections_give_what_can_be_read(tmp_path):
    good = build_c(SOURCE).read_bytes()
    listing = subprocess.check_output(["arm-none-eabi-readelf", "-SW", build_c(SOURCE)], text=True)
    spans = re.findall(r"\.debug_(?:info|abbrev|line|rnglists) +\w+ +\w+ (\w+) (\w+)", listing)
    random, line_counts = Random(0), set()
    for _ in range(100):
        content = bytearray(good)
        for offset, size in random.choices(spans, k=3):
            content[int(offset, 16) + random.randrange(int(size, 16))] = random.choice((0, 1, 0x80, 0xFF))
        (tmp_path / "damaged.elf").write_bytes(content)
        firmware = load_firmware(tmp_path / "damaged.elf")
        assert firmware.place(firmware.symbol("step").address)
        line_counts.add(len(firmware.debug.lines))
        with pytest.raises(InputError):
            firmware.debug.variable("state.missing")
    assert len(line_counts) > 2
