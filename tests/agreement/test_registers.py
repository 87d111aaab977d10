"""The C# models against the Python ones, for every register that the SVD gives them."""

import contextlib
from xml.etree import ElementTree

import pytest

from emgrig import Board
from emgrig.chip.parts import RWWEE
from emgrig.errors import InputError
from support.engines import needs_renode
from support.programs import build_c
from support.renode import IDLE

pytestmark = needs_renode

PERIPHERALS = (
    "PM MCLK RSTC OSCCTRL OSC32KCTRL SUPC GCLK WDT RTC PORT NVMCTRL SERCOM0 TC0 DAC ADC OPAMP PAC "
    "EIC EVSYS DMAC TCC0 TCC1 TCC2"
)
VIEWS = ("MODE0", "USART_INT", "USART", "COUNT16")


def registers_of(svd):
    for peripheral in ElementTree.parse(svd).iter("peripheral"):
        owner = peripheral.findtext("name")
        if owner not in PERIPHERALS.split():
            continue
        views = [view for view in peripheral.iter("cluster") if view.findtext("name") in VIEWS]
        for register in (views[0] if views else peripheral).iter("register"):
            start = int(peripheral.findtext("baseAddress"), 0) + int(register.findtext("addressOffset"), 0)
            size = int(register.findtext("size"), 0) // 8
            for index in range(int(register.findtext("dim", "1"))):
                if register.findtext("access") != "write-only":
                    yield (
                        f"{owner}.{register.findtext('name').replace('%s', str(index))}",
                        start + index * size,
                        size,
                    )


def test_every_register_is_there_with_the_same_value_after_power_on(data_dir):
    registers = list(registers_of(data_dir / "chip/ATSAML21E18B.svd"))
    assert len(registers) > 250
    expected = {}
    with Board(build_c(IDLE)) as board:
        for name, address, size in registers:
            with contextlib.suppress(InputError):  # The Python models leave a few out.
                expected[name] = board.read(address, size)[::-1].hex()
    with Board(build_c(IDLE), engine="renode") as board:
        values = {name: board.read(address, size)[::-1].hex() for name, address, size in registers}
    assert len(expected) > len(registers) - 10
    assert {name: (values[name], value) for name, value in expected.items() if values[name] != value} == {}


def test_pins_are_read_and_logged_alike():
    elf = build_c("""
        #define PORT(offset) (*(volatile unsigned *)(0x60000000 + offset))
        int main(void) {
            PORT(0x28) = 1 << 30 | 1 << 17 | 1 << 2;
            PORT(0x08) = 1 << 7;
            while (!PORT(0x20)) {}
            PORT(0x18) = 1 << 7;
            while (PORT(0x20)) {}
            PORT(0x04) = 1 << 7;
        }
    """)
    for engine in ("builtin", "renode"):
        with Board(elf, engine=engine, stop_on_fault=False) as board:
            for level in (False, True, None):
                board.drive_pin("PA02", level)
                run = board.run("1 ms")
        assert list(run.pins["PA07"].values) == [0, 1, 2]
        assert run.pins["PA07"].times - run.start_s == pytest.approx([0, 0.001, 0.002], abs=1e-4)


@pytest.mark.parametrize("engine", ["builtin", "renode"])
def test_a_power_cut_tears_a_flash_write_and_a_reset_does_not(engine):
    elf = build_c("""
        void write_page(volatile unsigned *page) {
            for (int word = 0; word < 16; word++) page[word] = 0;
            *(volatile unsigned short *)0x41004000 = 0xA51C;
        }
    """)
    with Board(elf, engine=engine) as board:
        for page, interruption in (RWWEE, board.cut_power), (RWWEE + 64, board.reset):
            board.call("write_page", page)
            board.advance("1.25 ms")
            interruption()
            board.advance("1 ms")
        assert board.read(RWWEE, 64) not in (bytes(64), b"\xff" * 64)
        assert board.read(RWWEE + 64, 128) == bytes(64) + b"\xff" * 64
