"""Whole random programs, with branches, loops and calls, on our core and on QEMU's CPU."""

import struct
from random import Random

import pytest

from emgrig.engines.qemu.cpu import Stop
from support.random_programs import (
    DATA,
    DATA_BYTES,
    HANDLER_ADDRESS,
    SCRAMBLING_HANDLER,
    SYST_CSR,
    SYST_RVR,
    SYSTICK_VECTOR,
    program,
)
from support.thumb import RAM, RAM_BYTES, operand
from support.twin_cpus import PLACES, TwinCpus


@pytest.mark.parametrize("interrupted", [False, True], ids=["alone", "interrupted"])
@pytest.mark.parametrize("place", PLACES)
def test_random_programs(place, interrupted):
    """Ours run in slices of random length; a SysTick handler that they alone get must leave no trace."""
    address = PLACES[place]
    cpus = TwinCpus(address, bytes(0x2000))
    cpus.write(SYSTICK_VECTOR, struct.pack("<I", HANDLER_ADDRESS | 1))
    cpus.write(HANDLER_ADDRESS, SCRAMBLING_HANDLER)
    for seed in range(100):
        rng = Random(f"{place} {interrupted} {seed}")
        code, start = program(rng)
        cpus.write(address, struct.pack(f"<{len(code)}H", *code))
        registers = [operand(rng) for _ in range(15)]
        registers[DATA], registers[13] = RAM, RAM + RAM_BYTES - 4 * rng.randrange(2)
        for core in cpus.ours:
            core.reset()
            core.write_system(SYST_RVR, rng.randrange(40, 200))
            core.write_system(SYST_CSR, 7 * interrupted)
        cpus.start(address + 2 * start, registers, rng.getrandbits(4))
        assert cpus.qemu.run(address + 2 * start | 1, 1 << 20) is Stop.BREAKPOINT
        for core in cpus.ours:
            while core.run(core.clock_cycles * 10**12 // 48_000_000 + rng.randrange(1, 10**7)) == "time":
                pass
        cpus.assert_alike(lambda seed=seed: f"seed {seed}", DATA_BYTES)
    assert all(bool(core.take_activations(15, 0)) == interrupted for core in cpus.ours)
