"""Random code and random register writes."""

import struct
from contextlib import suppress
from copy import copy

import numpy as np

from emgrig import Board, FirmwareFault
from emgrig.chip.parts import SRAM
from emgrig.errors import InputError
from emgrig.signals.pin import SUPPLY_UV, PinSignal
from support.noise import noise, wild_run
from support.thumb import EDGES

# mov r0, sp; ldr r1, [r0, #24]; adds r1, #2; str r1, [r0, #24]; bx lr
SKIPPING_HANDLER = (0x4668, 0x6981, 0x3102, 0x6181, 0x4770)


def bare_core(rng, _):
    """The sanitisers cannot see into translated code, so that has to match the interpreter."""
    (interpreted, _), (translated, instructions) = wild_run(copy(rng), False), wild_run(rng, True)
    assert translated == interpreted
    return "ran, partly translated" if instructions else "ran"


def board_for(rng, folder, code):
    """`code` starts at 0x200."""
    vectors = [SRAM + 0x8000, 0x201, *(0x101 if rng.random() < 0.5 else 0x109 for _ in range(46))]
    vectors[3] = 0x101
    image = struct.pack("<48I", *vectors).ljust(0x100, b"\0") + struct.pack("<5H", *SKIPPING_HANDLER)
    (folder / "image.bin").write_bytes(image.ljust(0x200, b"\0") + code)
    engine = rng.choice(("builtin", "builtin", "qemu"))
    board = Board(folder / "image.bin", engine, stop_on_fault=rng.random() < 0.5)
    microvolts = np.array([rng.randrange(SUPPLY_UV) for _ in range(rng.randint(1, 50))], np.int32)
    board.feed(PinSignal(microvolts, rng.choice((1.0, 2000.0, 1e6))), by=rng.choice(("time", "conversion")))
    board.send(rng.randbytes(4))
    return board


def random_image(rng, folder):
    with board_for(rng, folder, noise(rng, 4096)) as board:
        for _ in range(5):
            with suppress(FirmwareFault):
                board.advance("300 us")
            with suppress(FirmwareFault):
                board.call(0x200 + rng.randrange(4096), *rng.choices(EDGES, k=6), limit_cycles=1000)
            rng.choice((board.reset, board.cut_power))()
        return f"ran on {board.snapshot().engine}"


def random_register_writes(rng, folder):
    """The peripherals hand what is written to C too: times, rates, addresses and lengths."""
    with board_for(rng, folder, struct.pack("<2H", 0xBF30, 0xE7FD)) as board:
        chip = board.engine.chip
        for channel in range(3, 33):
            with suppress(InputError):
                board.write(chip.gclk.address + 0x80 + 4 * channel, b"\x40\0\0\0")
        for peripheral in rng.choices(chip.peripherals, k=6):
            for register in [*rng.choices(peripheral.registers, k=12), peripheral.registers[0]]:
                sparse = rng.getrandbits(32) & rng.getrandbits(32) & rng.getrandbits(32)
                value = rng.choice((2, sparse, sparse, rng.choice(EDGES), SRAM + rng.randrange(0x8000)))
                with suppress(InputError):
                    board.write(
                        peripheral.address + register.offset, value.to_bytes(4, "little")[: register.size]
                    )
                with suppress(InputError):
                    board.read(peripheral.address + register.offset, register.size)
            with suppress(FirmwareFault):
                board.advance("200 us")
        return f"ran on {board.snapshot().engine}"
