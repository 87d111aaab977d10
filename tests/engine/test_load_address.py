"""A raw binary that is linked to follow a boot loader."""

import subprocess

import pytest

from emgrig import Board, InputError
from support.command import exit_status
from support.programs import build_c

SOURCE = """
void SysTick_Handler(void) { ++*(volatile int *)0x20001000; }
int main(void) { *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7; }
"""


def binary(folder, address):
    elf, path = build_c(SOURCE, f"-Wl,--section-start=.text={address:#x}"), folder / "image.bin"
    subprocess.run(["arm-none-eabi-objcopy", "-Obinary", elf, path], check=True)
    return path


@pytest.mark.parametrize("address", [0, 0x2000, 0x4000])
def test_it_runs_from_its_own_vectors(tmp_path, address):
    with Board(binary(tmp_path, address), load_address=hex(address)) as board:
        board.run("10.5 ms")
        assert board.read(0x20001000, 1) == b"\x0a"


@pytest.mark.parametrize("given", [None, 0x1000, 0x8000])
def test_a_wrong_place_is_refused_with_the_right_one(tmp_path, given):
    with pytest.raises(InputError, match=r"--load-address.*It looks like 0x2000\."):
        Board(binary(tmp_path, 0x2000), load_address=given)


def test_the_command(tmp_path, capsys):
    assert exit_status("run", binary(tmp_path, 0x2000), "--load-address", "0x2000") == 0
    assert exit_status("run", binary(tmp_path, 0x2000), "--load-address", "8k") == 2
    assert "Give a multiple of 0x100" in capsys.readouterr().err
    assert exit_status("run", build_c(SOURCE), "--load-address", "0x2000") == 2
