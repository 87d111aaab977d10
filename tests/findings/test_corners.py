"""Firmware that passes on a lucky chip, and the corner that shows it up."""

import json

import pytest

from emgrig import Board, Corner, InputError, read_corners
from support.command import exit_status
from support.engines import ENGINES
from support.programs import build_c
from support.wired import board_file, wired_firmware


def test_the_names():
    assert [*map(str, read_corners("all"))] == ["nominal", "slow:1", "fast:2", "slow-cpu:3", "fast-cpu:4"]
    assert read_corners("all:20")[2] == Corner("fast", 21)
    assert read_corners("Slow_CPU : 0, nominal:7") == (Corner("slow-cpu", 0), Corner("nominal", 7))
    for text in "hot", "slow:-1", "slow:":
        with pytest.raises(InputError, match="is no corner"):
            read_corners(text)
    with pytest.raises(InputError, match="One board is in one corner"):
        Board(wired_firmware(), corner="all")


@pytest.mark.parametrize("engine", ENGINES)
def test_each_oscillator_is_at_its_own_limit_and_the_crystal_is_true(engine):
    """The program clocks the CPU from the source that the test has left in the low-power RAM."""
    image = build_c("""
    #define R(address) (*(volatile unsigned *)(address))
    int main(void) {
        R(0x40001014) = 0x0E; R(0x40001018) = 0x3F0006; *(volatile short *)0x40000C18 = 2;
        while (R(0x30000000) == 5 && !(R(0x4000100C) & 1) || !(R(0x4000100C) & 2)) {}
        R(0x40001820) = 0x100 | R(0x30000000) | (R(0x30000000) == 7 ? 10 << 16 : 0);
    }""")

    def hz(corner, source):
        with Board(image, engine, corner=corner) as board:
            board.write(0x3000_0000, source.to_bytes(4, "little"))
            return board.run("70 ms" if source == 5 else "2 ms").cpu_hz

    osculp32k, osc32k, xosc32k, osc16m, dfll = 3, 4, 5, 6, 7
    assert [hz("slow-cpu", each) for each in (dfll, osc16m)] == [4_660_000, 3_780_960]
    assert [hz("slow-cpu", each) for each in (osc32k, osculp32k, xosc32k)] == [34_716, 38_400, 32_768]
    assert [hz("fast-cpu", each) for each in (dfll, osc16m)] == [4_900_000, 4_224_480]
    assert [hz("fast-cpu", each) for each in (osc32k, osculp32k)] == [28_581, 26_300]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_garbage_follows_the_seed_and_comes_back_with_the_power(engine):
    def rams(engine, corner, cut=False):
        with Board(wired_firmware(), engine, corner=corner) as board:
            if cut:
                board.write(0x2000_4000, bytes(64))
                board.cut_power()
            return board.read(0x2000_4000, 64) + board.read(0x3000_0000, 64)

    garbage = rams(engine, "nominal:1")
    assert garbage == rams("builtin", "slow:1") == rams(engine, "nominal:1", cut=True)
    assert garbage != rams(engine, "nominal:2")
    assert garbage.count(0) < 8
    assert rams(engine, "slow") == bytes(128)


@pytest.mark.parametrize(
    ("flaw", "failing", "why"),
    [
        ({}, [], ""),
        ({"trusts_ram": 1}, ["slow:1", "fast:2", "slow-cpu:3", "fast-cpu:4"], "HardFault"),
        # It has 62.5 ms on a nominal chip, and 53.3 ms at worst.
        ({"feed_ms": 52}, ["slow-cpu:3"], "The watchdog reset the chip"),
        ({"uses_crystal": 0}, ["slow:1", "fast:2", "slow-cpu:3", "fast-cpu:4"], "[uart-baud]"),
    ],
)
@pytest.mark.parametrize("command", ["run", "budget"])
def test_a_lucky_run_hides_what_the_corners_show(command, flaw, failing, why, tmp_path, capsys):
    line = [
        command,
        wired_firmware(**flaw),
        "--duration",
        "0.2s",
        "--strict",
        "--board",
        board_file(tmp_path),
    ]
    line += ["--estimate-clock"] * (command == "budget")
    assert exit_status(*line, "--corners", "all", "--out", tmp_path) == bool(failing)
    document, said = json.loads((tmp_path / "run.json").read_text()), "".join(capsys.readouterr())
    assert [each["corner"] for each in document["corners"] if not each["passed"]] == failing
    assert len([check for check in document["checks"] if not check["passed"]]) == len(failing)
    if failing:
        assert why in said
        assert f"give --corners {failing[0]} " in said
        assert exit_status(*line, "--corners", failing[0]) == 1
        assert why in "".join(capsys.readouterr())
