"""Renode's own device models on our SPI, I2C and port."""

import pytest

from emgrig import Board
from emgrig.errors import InputError
from support.engines import needs_renode
from support.programs import build_c
from support.registers import OnBoard
from support.renode import IDLE

pytestmark = needs_renode


@pytest.fixture
def board():
    with Board(build_c(IDLE), engine="renode") as board:
        board.advance("1 ms")
        yield board


def add(board, description):
    board.monitor(f'machine LoadPlatformDescriptionFromString "{description}"')


def test_a_flash_on_spi_is_written_and_read_while_it_is_selected(board):
    add(
        board,
        "cells: Memory.MappedMemory { size: 0x800000 }; "
        "store: SPI.Micron_MT25Q @ sercom1 18 { underlyingMemory: cells }",
    )
    chip = OnBoard(board)
    chip.start_spi()
    assert chip.spi("9F 00 00").hex() == "0020bb"
    chip.spi("06")
    chip.spi("20 00 00 00")
    chip.spi("06")
    chip.spi("02 00 01 20 C0 FF EE")
    assert chip.spi("03 00 01 20 00 00 00")[4:].hex() == "c0ffee"


def test_a_thermometer_on_i2c_answers_at_its_address(board):
    add(board, "thermometer: Sensors.TMP108 @ sercom1 0x48")
    board.monitor("sercom1.thermometer Temperature 37")
    chip = OnBoard(board)
    chip.start_i2c()
    assert chip.i2c(0x48, "00", read=2)[0] == 37
    assert chip.i2c(0x49, "00", read=2) is None


def test_an_led_follows_its_pin(board):
    add(board, "led: Miscellaneous.LED @ port 10; port: { 10 -> led@0 }")
    chip = OnBoard(board)
    chip.put("PORT.DIRSET0", 1 << 10)
    assert board.monitor("port.led State") == "False"
    chip.put("PORT.OUTSET0", 1 << 10)
    assert board.monitor("port.led State") == "True"


def test_a_line_that_renode_refuses(board):
    with pytest.raises(InputError, match="Renode refuses 'adc Sing'"):
        board.monitor("adc Sing")


def test_only_renode_has_a_monitor():
    with Board(build_c(IDLE), engine="builtin") as board, pytest.raises(InputError, match="renode"):
        board.monitor("version")


def test_only_the_boards_own_warnings_stop_it(board):
    assert board.monitor('log "Thread has been woken up 2 times" 2') == ""
    board.run("1 ms")
    with pytest.raises(InputError, match="TRNG"):
        board.monitor("sysbus WriteByte 0x42003800 2")
