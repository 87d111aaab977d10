"""Reading a board file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig import Board, InputError
from emgrig.board.board_file import read_board
from emgrig.chip.wiring import Wiring
from emgrig.run.board_file import BoardFile
from support.wired import BOARD, board_file, wired_firmware

WIRING = Wiring(3_300_000, True, None, frozenset({6}), {}, frozenset({2}), 22, 23, 1200)


def read(old="", new="", chip=None):
    assert old in BOARD
    return read_board(BoardFile("mine.toml", BOARD.replace(old, new, 1)), chip)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ('"PA06"', '["pa6"]'),
        ('"PA06"', "\u201cPA06\u201d"),
        ("[signal]\npin", "[[Signal]]\nPin"),
        ('"32.768 kHz"', "32768"),
        ('"32.768 kHz"', "true\nxosc = false"),
        ("1200", '"1.2 kBd"'),
        ("[crystals]", 'supply = "3300 mV"\n[crystals]'),
    ],
)
def test_every_spelling_gives_the_same_wiring(old, new):
    part, wiring = read(old, new)
    assert (part.name, wiring) == ("ATSAML21E18B", WIRING)


def test_the_rest_of_the_format():
    rest = 'supply = 3\n[held]\nPA03 = "1.5 V"\npa4 = 0\n[crystals]\nxosc = "12 MHz"'
    wiring = read('[crystals]\nxosc32k = "32.768 kHz"', rest).wiring
    assert (wiring.supply_uv, wiring.held_uv) == (3_000_000, {3: 1_500_000, 4: 0})
    assert (wiring.has_xosc32k, wiring.xosc_hz) == (False, 12_000_000)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1\n", "", "mine.toml: A board file begins with the line: format = 1"),
        ("format = 1", "format = 2\n[[device]]", "line 1: .* format 2. This emgrig reads format 1"),
        ('part = "ATSAML21E18B"', "", "part is missing"),
        ("E18B", "E19B", "line 2: part: 'ATSAML21E19B' is not a chip"),
        ("[signal]", "[singal]", "line 5: .*Did you mean signal"),
        ("baud = 1200", "baud = 1200\nsupply = 3", "line 13: .*at the top of the file"),
        ("[crystals]", "baud = 1\n[crystals]", r"belongs under \[uart\]"),
        ("PA06", "PB06", "line 6: pin: The ATSAML21E18B has no pin 'PB06'"),
        ("PA06", "PA22", "PA22 is taken by the UART's tx"),
        ("PA06", "PA00", "PA00 is taken by the crystal"),
        ('pin = "PA06"', "", "line 5: signal.pin is missing"),
        ('"PA06"', "[]", "The list is empty"),
        ('"PA06"', '"PA06"\nPIN = "PA07"', "line 7: PIN is given twice"),
        ('[signal]\npin = "PA06"', '[[signal]]\npin = "PA06"\n[[signal]]\npin = "PA07"', "takes one"),
        ("baud = 1200", "", "line 9: uart.baud is missing"),
        ("1200", "115.200", "No UART runs at 115.2"),
        ('tx = "PA22"\nrx = "PA23"', "", "The UART has no pins"),
        ('"32.768 kHz"', "32.768", 'no crystal of 33 Hz. Write "32.768 kHz"'),
        ("[signal]", "xosc = 16\n[signal]", 'Write it like "16 MHz"'),
        ("[crystals]", "supply = 5\n[crystals]", "cannot run on 5 V"),
        ("[crystals]", "supply = 3.3 V\n[crystals]", "needs quotes"),
        ("[crystals]", "[held]\nPA03 = 3.4\n[crystals]", "line 4: PA03: 3.4 is beyond the rails"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_cure(old, new, message):
    with pytest.raises(InputError, match=message):
        read(old, new)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([line for line in BOARD.splitlines() if "=" in line]),
    st.sampled_from(
        ["true", "[]", "[1]", "[{}]", "{}", "{a = 1}", "nan", "inf", "-1", "0", '""', "1979-05-27"]
    ),
)
def test_a_value_of_any_type_is_read_or_refused(line, value):
    try:
        wiring = read(line, f"{line.partition('=')[0]}= {value}").wiring
    except InputError as error:
        wiring, message = WIRING, str(error)
        assert message.startswith("mine.toml, line")
    assert wiring == WIRING


def test_the_chip_takes_the_place_of_the_part():
    assert read("PA06", "PB06", chip="ATSAML21J18B").wiring.signal_pins == {38}


def test_an_application_brings_its_board_in_its_image_and_gives_way_to_another(tmp_path):
    def board_of(firmware, **options):
        with Board(firmware, **options) as board:
            return board.board_file and board.board_file.name, board.part.name, board.firmware.path

    *own, image = board_of("gate")
    assert own == ["gate's own board", "ATSAML21E18B"]
    assert board_of(image, chip="ATSAML21J18B")[:2] == ("gate's own board", "ATSAML21J18B")
    other = board_file(tmp_path, ("E18B", "G18B"))
    assert board_of("gate", board=other)[:2] == (str(other), "ATSAML21G18B")
    assert board_of("gate", board="none")[0] is board_of(wired_firmware())[0] is None
