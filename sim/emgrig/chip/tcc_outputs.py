"""From a TCC's compare channels to its outputs: matrix, dead time, swap and pattern."""

import math
from typing import NamedTuple

from emgrig.chip.counter import Counter
from emgrig.chip.registers import Register
from emgrig.chip.timer_waves import Pulse, Step, position_of, timer_wave
from emgrig.signals.wave import SLACK_PS, Wave, flat


class Features(NamedTuple):
    """Of one instance, from the device pack."""

    bits: int
    channels: int
    outputs: int
    lacks: dict[str, tuple[str, ...]]
    """By register, the beginnings of the fields that do nothing in it."""


_NO_EXTENSION = {"WEXCTRL": ("OTMX", "DTIEN"), "WAVE": ("SWAP",)}
FEATURES = (
    Features(24, 4, 8, {}),
    Features(24, 2, 4, _NO_EXTENSION),
    Features(16, 2, 2, {**_NO_EXTENSION, "CTRLA": ("RESOLUTION",), "PATT": ("PGE",), "PATTBUF": ("PGEB",)}),
)

Shape = Pulse | list[Step] | bool
"""What a channel does in each lap: a pulse, flips, or one level."""


class Route(NamedTuple):
    channel: int
    is_inverted: bool
    dead_clocks: int


def route_of(output: int, features: Features, extension: Register, wave: Register) -> Route:
    """Of each pair, the first output is the low side."""
    half, is_extended = features.outputs // 2, not features.lacks
    if not is_extended:
        return Route(output % features.channels, False, 0)
    pair, is_high_side = output % half, output >= half
    if wave[f"SWAP{pair}"]:
        is_high_side = not is_high_side
    has_dead_time = extension[f"DTIEN{pair}"]
    source = pair if has_dead_time else pair + half * is_high_side
    channel = (source % features.channels, source % (features.channels // 2), 0, min(source, 1))
    dead_clocks = extension["DTHS" if is_high_side else "DTLS"] * has_dead_time
    return Route(channel[extension["OTMX"]], bool(has_dead_time and is_high_side), dead_clocks)


def output_wave(counter: Counter, shape: Shape, is_inverted: bool, before: Wave | None) -> Wave:
    """Before the dead time. Without `before` the output starts afresh."""
    length = counter.top + 1
    level = before.level_at(counter.timeline.now_ps) if before else is_inverted
    if isinstance(shape, bool):
        return flat(shape != is_inverted)
    if isinstance(shape, list):
        return timer_wave(counter, level, shape)
    pulse = shape.inverted(length, is_inverted)
    if before is None or not counter.hz:
        level = pulse.level_at(position_of(counter), length)
    return timer_wave(counter, level, pulse.steps(length))


def high_since_ps(before: Wave | None, before_since_ps: float, now_ps: int) -> float:
    """When an output that is high now last rose. `before` is its wave until now."""
    if before is None or not before.level_at(now_ps - 2 * SLACK_PS):
        return now_ps
    flips = before.flips_by(now_ps - 2 * SLACK_PS)
    return before.origin_ps + before.offset_of(flips - 1) if flips else before_since_ps


def with_dead_time(wave: Wave, dead_ps: float, since_ps: float, now_ps: int) -> Wave:
    """Each rise comes late, and a pulse that is too short for that is lost."""

    def late(flips: list[float]) -> list[float]:
        pulses = zip(flips[::2], [*flips[1::2], math.inf], strict=False)
        return [edge for rise, fall in pulses if rise + dead_ps < fall for edge in (rise + dead_ps, fall)]

    # The repeating part has to begin with a rise.
    first = len(wave.head) + ((len(wave.head) + wave.level) % 2 if wave.cycle else 0)
    head = late([since_ps - now_ps] * wave.level + [wave.offset_of(n) for n in range(first)])
    cycle = late([wave.offset_of(first + n) for n in range(len(wave.cycle))])
    level = bool(head) and head[0] <= SLACK_PS
    return Wave(now_ps, level, [edge for edge in head[level:] if edge < math.inf], cycle, wave.period_ps)
