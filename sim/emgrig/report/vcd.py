"""A run as a Value Change Dump, for GTKWave, Surfer or PulseView. Its time zero is power-on."""

import io
import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from vcd.writer import Variable, VCDWriter

from emgrig.report.bus_signals import bus_lines
from emgrig.report.lanes import dac_channels, input_times
from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run
from emgrig.run.sample_handler import is_timed
from emgrig.run.signals import Times
from emgrig.signals.pin import MID_SUPPLY_UV

_CHUNK = 1 << 14
MOST_PWM_EDGES = 2_000_000
"""A pin with more has only its duty."""


class _Signal(NamedTuple):
    scope: str
    name: str
    bits: int
    """0 for a real number."""
    times: Times
    values: NDArray[Any]


class _Changes(NamedTuple):
    variable: "Variable[Any]"
    times_ns: NDArray[np.int64]
    values: NDArray[Any]


def write_vcd(run: Run, stream: BinaryIO) -> None:
    text = io.TextIOWrapper(stream, "ascii", newline="\n")
    comment = f"The recording starts {-run.start_s:.9f} s after power-on."
    writer = VCDWriter(text, timescale="1 ns", date="", comment=comment, version="emgrig", check_values=False)
    changes, names = [], set()
    for signal in _signals(run):
        name = re.sub(r"\W", "_", signal.name, flags=re.ASCII)
        while (signal.scope, name) in names:
            name += "_"
        names.add((signal.scope, name))
        kind = "real" if not signal.bits else "wire"
        initial = 0 if (signal.scope, signal.bits) == ("interrupts", 1) else None
        variable = writer.register_var(("emgrig", signal.scope), name, kind, signal.bits or 64, initial)
        changes.append(_changes(signal, variable, run.start_s))
        for value in changes[-1].values[changes[-1].times_ns <= 0].tolist():
            writer.change(variable, 0, value)
    writer.close()  # It has written the header and time zero. For the rest it would take three times as long.
    latest_ns = max((int(each.times_ns.max(initial=0)) for each in changes), default=0)
    edges_ns = sorted(
        {0, latest_ns, *(time for each in changes for time in each.times_ns[::_CHUNK].tolist())}
    )
    for after_ns, until_ns in pairwise(edges_ns):
        text.write(_text_between(changes, after_ns, until_ns))
    if (end_ns := round(run.simulated_s * 1e9)) > latest_ns:
        text.write(f"#{end_ns}\n")
    text.detach()


def _signals(run: Run) -> Iterator[_Signal]:
    for name, signal in (run.inputs or {"": run.input}).items() if run.input else ():
        times = input_times(run, name)
        millivolts = (signal.microvolts[: len(times)] - MID_SUPPLY_UV) / (1000 * signal.scale)
        yield _Signal("chip", f"{name or 'input'}_mv", 0, times, millivolts)
    yield _Signal("chip", "adc", 16, run.adc.times, run.adc.results)
    for channel, dac in dac_channels(run):
        pin = dac.pin()
        yield _Signal("chip", f"dac{channel}", 16, pin.times, pin.values)
    yield _Signal("chip", "uart", 8, run.uart_times, np.frombuffer(run.uart, np.uint8))
    for name, log in run.pin_logs.items():
        if log.has_pwm:
            yield _Signal(
                "pins", f"{name}_duty_percent", 0, log.pulses.times, np.nan_to_num(100 * log.pulses.duty)
            )
        if not log.has_pwm or log.edge_count <= MOST_PWM_EDGES:
            trace = run.pins[name]
            yield _Signal("pins", name, 1, trace.times, np.array(["0", "1", "z"])[trace.values])
    for name, bus in run.buses.items():
        yield from (_Signal(re.sub(r"\W", "_", name, flags=re.ASCII), *line) for line in bus_lines(bus))
    for name, trace in run.watched.items():
        yield _Signal("watched", name, 0 if trace.values.dtype.kind == "f" else 32, trace.times, trace.values)
    for name, stats in run.interrupts.items():
        if is_timed(stats) and run.cpu_hz:
            yield _Signal("interrupts", f"{name}_cycles", 32, stats.times, stats.cycles)
            ends = np.minimum(
                stats.times + _span_cycles(stats, run.timing.entry_cycles) / stats.clock_hz,
                np.append(stats.times[1:], np.inf),
            )
            edges = np.column_stack((stats.times, ends)).ravel()
            yield _Signal("interrupts", name, 1, edges, np.tile(np.array([1, 0], np.uint8), stats.count))


def _span_cycles(stats: InterruptStats, entry_cycles: int) -> NDArray[np.integer]:
    """From entry to return: a handler that is pre-empted stays active."""
    if "response" not in stats.measured:
        return stats.cycles
    after_entry = stats.response_cycles.astype(np.int64) - stats.latency_cycles
    entry = np.minimum(stats.latency_cycles, entry_cycles)
    return np.asarray(np.maximum(stats.cycles, after_entry + entry))


def _changes(signal: _Signal, variable: "Variable[Any]", start_s: float) -> _Changes:
    values, changed = signal.values, np.ones(len(signal.values), bool)
    changed[1:] = values[1:] != values[:-1]
    changed[:1] = [value != variable.value for value in values[:1].tolist()]
    times_ns = np.rint((signal.times[changed] - start_s) * 1e9).astype(np.int64)
    return _Changes(variable, times_ns, values[changed])


def _text_between(changes: list[_Changes], after_ns: int, until_ns: int) -> str:
    """The lines of all variables by time, each new time announced once."""
    stamps = []
    lines: list[str] = []
    for variable, all_times_ns, values in changes:
        chosen = slice(*np.searchsorted(all_times_ns, (after_ns, until_ns), side="right"))
        stamps.append(all_times_ns[chosen])
        line_of = partial(variable.format_value, check=False)
        lines += map(line_of if values.dtype.kind == "f" else cache(line_of), values[chosen].tolist())
    times_ns = np.concatenate(stamps)
    order = np.argsort(times_ns, kind="stable")
    times_ns = times_ns[order]
    new = np.flatnonzero(np.diff(times_ns, prepend=after_ns))
    announcements = [f"#{time_ns}" for time_ns in times_ns[new].tolist()]
    return "\n".join([*np.insert(np.array(lines, np.object_)[order], new, announcements).tolist(), ""])
