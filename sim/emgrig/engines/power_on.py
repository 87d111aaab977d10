"""What RAM holds when the power comes on."""

from random import Random

from emgrig.chip.parts import LP_SRAM, SRAM, Part


def ram_at_power_on(part: Part, seed: int | None) -> dict[int, bytes]:
    """By address. Without a seed it is zeros; with one it is the same garbage on every engine."""
    fill = bytes if seed is None else Random(seed).randbytes
    return {SRAM: fill(part.sram_bytes), LP_SRAM: fill(part.lp_sram_bytes)}
