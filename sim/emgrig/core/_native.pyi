from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

def describe_instruction(
    pc: int, first: int, second: int, multiply_cycles: int, /
) -> tuple[str, int, int, int, int, int, int]:
    """From two half-words: the name in ops.h, size in bytes, d, n, m, imm, and the cycles in costs.h."""

class Alarm:
    """A reusable call at a virtual time. Setting it again moves it."""

    @property
    def armed(self) -> bool: ...
    @property
    def due_ps(self) -> int: ...
    def at(self, time_ps: int, /) -> None: ...
    def after(self, delay_ps: int, /) -> None: ...
    def cancel(self) -> None: ...

class Timeline:
    """Virtual time. Alarms ring in order of time, then of setting; while one rings, `now_ps` is its time."""

    @property
    def now_ps(self) -> int: ...
    @property
    def next_ps(self) -> int | None:
        """When the next alarm is due."""
    def alarm(self, callback: Callable[[], object], /) -> Alarm: ...
    def advance_to(self, time_ps: int, /) -> None:
        """Ring what is due up to `time_ps`. A Core does this itself."""
    def cancel_all(self) -> None: ...

class Shortcut:
    """Runs the steps that emgrig.chip.shortcuts makes, or `otherwise` if one of their conditions fails."""

    def __init__(
        self, timeline: Timeline, steps: tuple[tuple[Any, ...], ...], otherwise: Callable[..., Any], /
    ) -> None: ...
    def __call__(self, *value: int) -> Any: ...

class Stacks:
    """How deep each stack has been, and when. A Core keeps its own up to date."""

    def expect(
        self, current_thread: int, saved_offset: int, offsets: tuple[int, ...], switches: tuple[int, ...], /
    ) -> None:
        """Where the kernel keeps its current thread, that thread its stack pointer and the words that tell it
        from others; and the address of each MOV SP that goes to another stack."""
    def begin_call(self, top: int, pointer: int, pc: int, time_ps: int, /) -> None:
        """Until `end_call`, what is pushed is kept apart from the firmware's own use."""
    def end_call(self) -> None: ...
    def tables(self) -> tuple[bytes, bytes]:
        """Extents and lows, as emgrig.run.stack_log reads them."""

class Waveform:
    """A band-limited voltage through the given samples; it holds the first and the last beyond its ends."""

    def __init__(self, microvolts: NDArray[np.int32], rate_hz: float, /) -> None: ...
    def microvolts_at(self, time_ps: int, /) -> float: ...
    def convert(
        self,
        start_ps: int,
        step_ps: int,
        count: int,
        codes_per_uv: float,
        offset: float,
        low: int,
        high: int,
        /,
    ) -> int:
        """The sum of `count` codes: clamp(floor(microvolts * codes_per_uv + offset + 0.5), low, high)."""
    def convert_since(self, zero_ps: int | None, /, *arguments: float) -> int:
        """The same with the start last, and counted from `zero_ps`."""
    def resampled(self, rate_hz: float, count: int, /) -> bytes:
        """The first `count` values at another rate, as native int32 microvolts."""

Stop = Literal[
    "time", "stepped", "returned", "fault", "lockup", "reset", "breakpoint", "watchpoint", "semihosting"
]
Rows = list[tuple[int, ...]]

class Core:
    """A Cortex-M0+ with the SAM L21's memories. It has no clock until `set_clock`."""

    clock_cycles: int
    """Asleep or awake."""
    slept_cycles: int
    stall_cycles: int
    instructions: int
    translated_instructions: int
    """Those that ran as host code."""
    asleep_ps: int
    side_effects: int
    """Register writes and exception entries so far."""
    thread_progress: int
    """Register writes, and reads that gave a new value, in thread mode."""
    last_register_read: int
    last_jump_pc: int
    """The latest jump that left its memory or lacked the Thumb bit."""
    watchpoint_hit: int

    def __init__(
        self, timeline: Timeline, memory_bytes: tuple[int, int, int, int], timing: tuple[int, ...], /
    ) -> None:
        """Sizes of flash, RWWEE, SRAM and LP SRAM; the fields of Timing, of which it takes the first six."""
    def connect(self, chip: object, /) -> None:
        """Give it the `reader`, `writer`, `sleep` and `wake` of an emgrig.chip.soc.Chip."""
    def reset(self, vector_table: int = 0, /) -> None: ...
    def run(self, until_ps: int, single_step: bool = False, /) -> Stop:
        """A step is an instruction or an exception entry. After "fault" the HardFault is pending; after
        "breakpoint" the next run passes it; after "reset" the caller resets.
        Peripherals' exceptions pass through."""
    def start_translating(self, after_visits: int = ..., /) -> bool:
        """From now on, turn often visited code in flash into host code. False if this host cannot."""
    def begin_call(self, address: int, hold_interrupts: bool, /) -> None: ...
    def end_call(self) -> None: ...
    @property
    def fault(self) -> tuple[str, tuple[int, ...]]:
        """The latest fault's cause, and r0 to r15 then."""
    @property
    def handlers(self) -> list[tuple[int, int]]:
        """Exception number and start time of each active handler, innermost last."""
    @property
    def requests(self) -> list[tuple[int, int, bool, bool]]:
        """Exception number, time of the request, whether it is active, and whether enabled: for each active
        handler, and each other exception that is pending while enabled or while its line is high."""
    @property
    def stacks(self) -> Stacks: ...
    @property
    def systick_period_cycles(self) -> int: ...
    @property
    def asleep(self) -> bool: ...

    # Logs. Taking one empties it.
    def watch(self, address: int, size: int, exception: int, /) -> None: ...
    def take_watched(self) -> list[tuple[bytes, bytes]]:
        """For each watch, int64 start times (only with exception 0, which is any) and values."""
    def take_systick_periods(self) -> bytes:
        """Pairs of int64: a time, and the cycles between SysTick's requests from then on, or 0."""
    def take_activations(self, exception: int, column: int, /) -> bytes:
        """Columns: int64 start, then cycles: core, overhead (uint8), stall, latency, response (uint32)."""
    def start_profile(
        self, scopes: list[tuple[int, int, int, tuple[int, ...]]], ranges: list[tuple[int, int, int]], /
    ) -> None:
        """Scopes are (parent, entry address, name's index, further entries if any), ranges (start, end,
        scope). See profiler.h."""
    def replay(self, trace: bytes, /) -> None:
        """Profile what another simulator has run, on a core that runs nothing itself."""
    def profile(self) -> tuple[Rows, Rows, Rows, Rows, Rows] | None:
        """Bins (name, figure, cycles, count); slowest calls (name, stalls, end_ps); nodes (parent, scope,
        exception, cycles, stalls); slowest activations (exception, node, cycles, stalls); coverage (address,
        executed, taken)."""

    # For debuggers and tests.
    def registers(self) -> tuple[int, ...]:
        """r0 to r15, xPSR, MSP, PSP, PRIMASK, CONTROL."""
    def set_register(self, index: int, value: int, /) -> None: ...
    def read_system(self, address: int, /) -> int: ...
    def write_system(self, address: int, value: int, /) -> None: ...
    def set_landmarks(self, calls: dict[int, Callable[[int, int], None]], /) -> None: ...
    def set_breakpoints(self, addresses: list[int], /) -> None: ...
    def set_watchpoints(self, points: list[tuple[int, int, bool, bool]], /) -> None:
        """Each is (address, size, on read, on write)."""

    # emgrig.chip.host.Host. Addresses outside the memories raise IndexError.
    def set_irq(self, line: int, level: bool, /) -> None: ...
    def pend_nmi(self) -> None: ...
    def set_clock(self, cpu_hz: int, /) -> None: ...
    def set_flash_timing(self, miss_cycles: int, hit_cycles: int, cache_on: bool, /) -> None: ...
    def set_bus_stalls(self, stalls: tuple[object, ...], /) -> None: ...
    def set_wake_time(self, wake_ps: int, /) -> None: ...
    def invalidate_flash_cache(self) -> None: ...
    def block_flash(self, until_ps: int, /) -> None: ...
    def read(self, address: int, size: int, /) -> bytes: ...
    def write(self, address: int, data: bytes, /) -> None: ...
    def request_reset(self) -> None: ...
    def stream(
        self,
        period: tuple[int, int, int, int],
        source: tuple[int, int, int, int],
        descriptors: tuple[int, int],
        hand_back: Callable[[bytes, bytes], None],
        /,
    ) -> bool:
        """Sample half-words from now on, as emgrig.chip.dma_stream asks. False if it cannot."""
    def forget_bus(self) -> None: ...
    def set_deep_sleep(self, selected: bool, /) -> None: ...
