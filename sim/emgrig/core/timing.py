"""The figures of the timing model that Arm's cycle table does not settle.

docs/reference/timing-model.md gives the source of each.
"""

from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Self

from emgrig.errors import InputError

MOST_CYCLES, LONGEST_US = 100, 10_000
CORE_FIGURES = ("multiply_cycles", "entry_cycles", "return_cycles", "tail_chain_cycles", "bridge_wait_cycles")
"""Those that count as core cycles."""


@dataclass(frozen=True)
class Timing:
    """Change them to match measurements on your own board. builtin follows all, and qemu the times."""

    multiply_cycles: int = 1
    """Of `MULS`."""
    entry_cycles: int = 15
    """Of exception entry."""
    return_cycles: int = 10
    """Of exception return, after the instruction that starts it."""
    tail_chain_cycles: int = 11
    """In place of a return and an entry."""
    bridge_wait_cycles: int = 0
    """Core cycles added to each access of a peripheral register, on top of the stalls below."""
    cache_lines: int = 64
    """Of 8 bytes each."""
    bridge_read_cycles: int = 2
    """The stall of a read across the bridge to the low-power bus."""
    bridge_full_cycles: int = 1
    """The stall of a write that finds that bridge's buffer full."""
    register_cycles: int = 2
    """How long a peripheral's register takes to answer, in cycles of its own bus clock."""
    low_priority_sram_cycles: int = 1
    """The stall of each SRAM access while the CPU's priority there is 0 or 1."""
    idle_wake_us: float = 1.2
    """From an interrupt's request in idle sleep until the core runs."""
    standby_wake_us: float = 5.1
    """The same in standby, at performance level 0."""
    standby_powered_wake_us: float = 2.1
    """The same with every power domain kept on."""
    standby_pl2_wake_us: float = 76
    """The same at performance level 2."""
    standby_pl2_fast_wake_us: float = 16
    """The same at level 2 with the regulator's largest voltage step."""
    backup_wake_us: float = 90
    """From the event that ends backup sleep until the reset handler runs."""
    level_change_us: float = 70
    """From a write of the performance level until it is ready."""

    def __post_init__(self) -> None:
        if self.cache_lines not in (1, 2, 4, 8, 16, 32, 64):
            raise InputError(
                f"A cache of {self.cache_lines!r} lines is impossible. Give a power of two up to 64."
            )
        for name in (each.name for each in fields(self)):
            value = getattr(self, name)
            if name.endswith("_us"):
                if not (isinstance(value, Real) and 0 <= float(value) <= LONGEST_US):
                    raise InputError(f"{name} is {value!r}. Give microseconds from 0 to {LONGEST_US}.")
            elif not (
                isinstance(value, Integral) and (name == "multiply_cycles") <= int(value) <= MOST_CYCLES
            ):
                raise InputError(
                    f"{name} is {value!r}. Timing figures are whole cycles from 0 to {MOST_CYCLES}, "
                    "and a multiplication takes at least 1."
                )
            # NumPy's numbers could not be written to run.json.
            object.__setattr__(self, name, float(value) if name.endswith("_us") else int(value))

    @classmethod
    def of_release_0_1(cls) -> Self:
        """The model of emgrig 0.1: a cache of 8 lines, no stall on the buses, and waking at once."""
        return cls(1, 15, 10, 11, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, level_change_us=10)


def picoseconds(microseconds: float) -> int:
    return round(microseconds * 1e6)
