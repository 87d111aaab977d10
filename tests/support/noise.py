"""Noise as code. It faults within a few instructions, so these help it over its faults."""

import struct
from contextlib import suppress

from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM
from emgrig.core._native import Core, Timeline
from emgrig.errors import BusError, ChipError
from support.thumb import EDGES, bl

PS_PER_US = 10**6
SYSTEM_REGISTERS = [0xE000E000 + offset for offset in (0x10, 0x14, 0x18, 0x100, 0x200, 0x280, 0x400, 0x41C)]
SYSTEM_REGISTERS += [0xE000ED00 + offset for offset in (0x04, 0x08, 0x0C, 0x10, 0x1C, 0x20)]
RETURN_CODES = (0xFFFFFFF1, 0xFFFFFFF9, 0xFFFFFFFD, 0xDFFFFFFF)
RARE_IN_NOISE = (
    *(
        (op,)
        for op in (0x4770, 0x4700, 0x4788, 0x4687, 0x4487, 0x4685, 0xB500, 0xBD00, 0xB5FF, 0xBDFF, 0xDF00)
    ),
    *((op,) for op in (0xB662, 0xB672, 0xBF20, 0xBF30, 0xBF40, 0x6001, 0x6808, 0xE400, 0xE3FF)),
    *((0xF380 | register, 0x8800 | special) for register in (0, 1) for special in (0, 8, 9, 16, 20)),
)


def noise(rng, size):
    halfwords = []
    while 2 * len(halfwords) < size:
        dice = rng.random()
        if dice < 0.15:
            halfwords += rng.choice(RARE_IN_NOISE)
        elif dice < 0.2:
            halfwords += bl(2 * rng.randint(-size // 8, size // 8))
        else:
            halfwords.append(rng.getrandbits(16))
    return struct.pack(f"<{len(halfwords)}H", *halfwords)[:size]


def inside(rng, memories):
    """Often right at an end."""
    base, size = rng.choice(memories)
    return base + rng.choice(
        (rng.randrange(size), rng.randrange(size), rng.randrange(40), size - rng.randrange(40))
    )


def word(rng, memories):
    if rng.random() < 0.5:
        return inside(rng, memories) & ~3 | (rng.random() < 0.3)
    return rng.choice(
        rng.choice((EDGES, SYSTEM_REGISTERS, RETURN_CODES, [0x40000000], [rng.getrandbits(32)]))
    )


class WilfulChip:
    """Its registers do to the core, in mid-instruction, whatever a peripheral may."""

    def __init__(self, rng, core, timeline, memories):
        alarm = timeline.alarm(self.act)
        self.rng = rng
        self.actions = (
            lambda: core.set_irq(rng.randrange(29), rng.random() < 0.5),
            lambda: core.set_clock(rng.choice((0, 1, 32768, 4_000_000, 48_000_000))),
            lambda: core.set_flash_timing(rng.randrange(16), rng.randrange(2), rng.random() < 0.5),
            lambda: core.block_flash(timeline.now_ps + rng.randrange(20 * PS_PER_US)),
            lambda: core.write(4 * rng.randrange(memories[0][1] // 4 - 16), noise(rng, 64)),
            lambda: core.set_deep_sleep(rng.random() < 0.5),
            lambda: alarm.after(rng.randrange(5 * PS_PER_US)),
            *(core.pend_nmi, core.request_reset, core.forget_bus, core.invalidate_flash_cache, alarm.cancel),
        )

    def act(self, *_):
        self.rng.choice(self.actions)()
        return self.rng.getrandbits(32)

    def writer(self, address, size):
        if address >> 28 != 4:
            raise BusError("nothing answers")
        return self.act

    def reader(self, address, size):
        return self.writer(address, size), self.rng.random() < 0.5

    sleep = wake = act


def start_random_profile(rng, core, memories):
    scopes, ranges = [(0, 0, 0)], []
    for _ in range(rng.randrange(30)):
        start, index = inside(rng, memories) & ~1, len(scopes)
        scopes.append((rng.choice((index, index - 1)), start, rng.randrange(index + 1)))
        ranges.append((start, start + rng.randrange(200), index))
    core.start_profile(scopes, ranges)


def everything_about(core, memories):
    counters = (
        "clock_cycles",
        "slept_cycles",
        "stall_cycles",
        "instructions",
        "side_effects",
        "thread_progress",
    )
    return {
        **{name: getattr(core, name) for name in (*counters, "last_jump_pc", "fault", "handlers")},
        "stacks": core.stacks.tables(),
        "registers": core.registers(),
        "memories": [core.read(base, size) for base, size in memories],
    }


def profile_of(core):
    """The bins are in no order."""
    return (tables := core.profile()) and (sorted(tables[0]), *tables[1:])


def wild_run(rng, translating):
    """The C core alone, with tiny memories so that the code keeps meeting their ends.

    Returns what it left after each stop, and how many instructions ran as host code.
    """
    memories = [(base, 4 * rng.randrange(64, 256)) for base in (0, RWWEE, SRAM, LP_SRAM)]
    timeline = Timeline()
    core = Core(timeline, tuple(size for _, size in memories), (1, 15, 10, 11, 0, rng.choice((1, 8, 64))))
    chip = WilfulChip(rng, core, timeline, memories)
    core.connect(chip)
    after_visits = rng.choice((0, 0, 1))
    if translating:
        core.start_translating(after_visits)
    for base, size in memories:
        core.write(base, noise(rng, size))
    core.write(0, struct.pack("<48I", SRAM + memories[2][1], *(inside(rng, memories) | 1 for _ in range(47))))
    if rng.random() < 0.7:
        start_random_profile(rng, core, memories)
    core.watch(SRAM + memories[2][1] - 4, 4, rng.choice((0, 3, 15)))
    meddlings = (
        *(chip.act, core.end_call, core.profile, core.take_watched),
        lambda: core.write_system(rng.choice(SYSTEM_REGISTERS), word(rng, memories)),
        lambda: core.write_system(0xE000E100, rng.getrandbits(32)),
        lambda: core.begin_call(inside(rng, memories), rng.random() < 0.5),
        lambda: core.set_breakpoints([inside(rng, memories) for _ in range(rng.choice((0, 0, 0, 3)))]),
        lambda: core.set_watchpoints([(inside(rng, memories), 64, True, True)] * (rng.random() < 0.25)),
    )
    stop, history = "reset", []
    for _ in range(200):
        if stop in ("reset", "lockup"):
            core.reset()
            core.set_clock(48_000_000)
        if stop != "fault" or rng.random() < 0.5:
            for index in rng.sample(range(19), 8):
                core.set_register(index, word(rng, memories))
            core.set_register(13, inside(rng, memories[2:]))
            core.set_register(15, inside(rng, rng.choice((memories, memories[:1]))))
            core.set_register(16, 1 << 24)
        rng.choice(meddlings)()
        with suppress(ChipError):
            stop = core.run(timeline.now_ps + rng.randrange(20 * PS_PER_US), rng.random() < 0.05)
        history.append((stop, everything_about(core, memories)))
    timeline.cancel_all()
    return [*history, profile_of(core)], core.translated_instructions
