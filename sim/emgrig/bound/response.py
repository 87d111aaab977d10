"""From a handler's request to the end of its return, by response-time analysis with fixed priorities."""

import math
from collections.abc import Iterator, Mapping

from emgrig.bound.analysis import Analysis, entry_cycles, return_cycles
from emgrig.bound.machine import registers
from emgrig.bound.machine.state import FOREVER
from emgrig.bound.reasons import moved_vectors
from emgrig.bound.results import Reason, Response
from emgrig.bound.settings import field_values
from emgrig.checks.amounts import Amount
from emgrig.errors import InputError

FASTEST_HZ = 49e6
"""The DFLL at its limit. Waking takes most cycles on the fastest clock."""
_STANDBY = 4
_LONGEST_INSTRUCTION_CYCLES, _MOST_ACCESSES = 12, 10  # POP of nine registers, with its own fetch
_MOST_DEADLINES = 100


def in_cycles(amount: Amount, clock_hz: float | None) -> int:
    if amount.kind == "cycles":
        return int(amount.value)
    if clock_hz is None:
        raise InputError(f'{amount.text} is a time. Add clock = "48 MHz" under [bounds], or give cycles.')
    return math.floor(amount.value * clock_hz + 1e-6)


def periods_of(analysis: Analysis) -> dict[int, int]:
    """The fewest cycles between two requests: as stated, else by the build note or SysTick's reload."""
    survey, note, periods = analysis.survey, analysis.firmware.build, {}
    reloads = [write.value for write in survey.writes if write.address == registers.SYST_RVR]
    least = min((each.low for each in reloads if each.low), default=0)
    if least and not any(each.free for each in reloads):
        periods[registers.SYSTICK] = least + 1
    if note.sample_handler and note.least_period_cycles:
        periods[survey.exception_of(note.sample_handler)] = note.least_period_cycles
    for name, facts in analysis.annotations.handlers.items():
        if facts.period:
            periods[survey.exception_of(name)] = in_cycles(facts.period, analysis.annotations.clock_hz)
    return {exception: period for exception, period in periods.items() if exception in survey.priorities}


def response_of(analysis: Analysis, exception: int, deadline: int, periods: Mapping[int, int]) -> Response:
    survey, own = analysis.survey, analysis.handler(exception)
    least_urgent = max(survey.priorities_of(exception))
    others = [each for each in survey.priorities if each != exception]
    # Of equal priorities the lower number goes first, as often as it is asked for.
    ahead = [each for each in others if (min(survey.priorities_of(each)), each) < (least_urgent, exception)]
    beside = [each for each in others if survey.priorities_of(each) & survey.priorities_of(exception)]
    bounds = {each: analysis.handler(each) for each in (*ahead, *beside)}
    reasons = [*own.reasons, *(reason for each in bounds.values() for reason in each.reasons)]
    reasons += _unbounded_waits(analysis)
    for name in (bounds[each].name for each in ahead if each not in periods):
        cure = f'[bounds.handlers.{name}] period = "N cycles"'
        reasons.append(Reason("period", name, "It comes first, and may be asked for again and again.", cure))
    if reasons or own.cycles is None:
        return Response(own.name, None, deadline, reasons=tuple(dict.fromkeys(reasons)))

    blocked, by = max(
        [*_waits(analysis), *((bounds[each].cycles or 0, bounds[each].name) for each in beside)]
    )
    blocked += _cycles_to_react(analysis)
    cycles, earlier = blocked + own.cycles, 0
    while earlier != cycles <= _MOST_DEADLINES * deadline:
        preempted = sum(-(-cycles // periods[each]) * (bounds[each].cycles or 0) for each in ahead)
        earlier, cycles = cycles, blocked + own.cycles + preempted
    if cycles > min(periods.get(exception, cycles), _MOST_DEADLINES * deadline):
        message = f"It may take more than {min(periods.get(exception, deadline), cycles - 1):,} cycles"
        reason = Reason("overload", own.name, f"{message}, and so lose a request or never catch up.")
        return Response(own.name, None, deadline, blocked, by, (reason,))
    return Response(own.name, cycles, deadline, blocked, by)


def _stretches(analysis: Analysis) -> list[tuple[int, int]]:
    """The longest with interrupts masked, of each thread and handler."""
    survey = analysis.survey
    found = (*survey.timed_threads, *map(survey.handler, survey.priorities))
    return [each.findings.longest_masked for each in found if each.findings.longest_masked[0] >= 0]


def _waits(analysis: Analysis) -> Iterator[tuple[int, str]]:
    survey = analysis.survey
    for cycles, address in _stretches(analysis):
        yield cycles, f"interrupts masked until {analysis.firmware.place(address)}"
    # A less urgent handler's entry is taken over, but its return is not.
    yield (
        max(entry_cycles(survey.hardware, analysis.firmware), return_cycles(survey.hardware)),
        "an exception",
    )


def _cycles_to_react(analysis: Analysis) -> int:
    """The instruction under way ends, or the core wakes. Either may come before a masked stretch goes on."""
    survey, timing, hardware = analysis.survey, analysis.timing, analysis.survey.hardware
    wake_us = timing.idle_wake_us
    if max(field_values(survey.writes, registers.SLEEP_MODE, 0, 3), default=0) >= _STANDBY:
        standby_us = timing.standby_wake_us, timing.standby_powered_wake_us
        wake_us = max(wake_us, *standby_us, timing.standby_pl2_wake_us, timing.standby_pl2_fast_wake_us)
    found = (*survey.threads.values(), *map(survey.handler, survey.priorities))
    sleeps = any(kind == "sleep" for each in found for kind, _ in each.findings.obstacles)
    sleeps |= 1 in field_values(survey.writes, registers.SCR, 1, 1)
    waking = math.ceil(wake_us * (analysis.annotations.clock_hz or FASTEST_HZ) / 1e6) + 1
    access = max(hardware.longest_wait(0, 0xFFFF_FFFF, writing, True) for writing in (False, True))
    instruction = _LONGEST_INSTRUCTION_CYCLES + _MOST_ACCESSES * (access + hardware.stalls.full)
    return max(instruction, timing.multiply_cycles + hardware.miss_cycles) + waking * sleeps


def _unbounded_waits(analysis: Analysis) -> Iterator[Reason]:
    survey, firmware = analysis.survey, analysis.firmware
    yield from moved_vectors(firmware, survey.writes)
    for found in survey.threads.values():
        yield from analysis.reasons_for(survey.gaps_in(found))
    for found in (*survey.threads.values(), *map(survey.handler, survey.priorities)):
        hidden = found.findings.gaps if found not in survey.threads.values() else []
        stalls = [each for each in found.findings.obstacles if each[0] == "flash-write"]
        yield from analysis.reasons_for([*hidden, *stalls])
    for cycles, address in _stretches(analysis):
        if cycles >= FOREVER // 2:
            yield Reason("masked", firmware.place(address), "Interrupts may stay masked here without end.")
