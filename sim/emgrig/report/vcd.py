"""A run as a Value Change Dump, for GTKWave, Surfer or PulseView. Its time zero is power-on."""

import heapq
import io
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from vcd import VCDWriter

from emgrig.budget.figures import is_timed
from emgrig.engines.timing import Timing
from emgrig.report.lanes import dac_channels, input_times
from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.signals.pin import MID_SUPPLY_UV

_CHUNK = 1 << 14


class _Signal(NamedTuple):
    scope: str
    name: str
    bits: int
    """0 for a real number."""
    times: Times
    values: NDArray[Any]


def write_vcd(run: Run, stream: BinaryIO) -> None:
    text = io.TextIOWrapper(stream, "ascii", newline="\n")
    comment = f"The recording starts {-run.start_s:.9f} s after power-on."
    writer = VCDWriter(text, timescale="1 ns", date="", comment=comment, version="emgrig", check_values=False)
    variables, changes, names = [], [], set()
    for index, signal in enumerate(_signals(run)):
        name = re.sub(r"\W", "_", signal.name, flags=re.ASCII)
        while (signal.scope, name) in names:
            name += "_"
        names.add((signal.scope, name))
        kind = "real" if not signal.bits else "wire"
        initial = 0 if (signal.scope, signal.bits) == ("interrupts", 1) else None
        variables.append(
            writer.register_var(("emgrig", signal.scope), name, kind, signal.bits or 64, initial)
        )
        changes.append(_changes(signal, index, run.start_s))
    latest_ns = 0
    for latest_ns, index, value in heapq.merge(*changes):
        writer.change(variables[index], latest_ns, value)
    writer.close(max(round(run.simulated_s * 1e9), latest_ns))
    text.detach()


def _signals(run: Run) -> Iterator[_Signal]:
    if run.input:
        times = input_times(run)
        millivolts = (run.input.microvolts[: len(times)] - MID_SUPPLY_UV) / 1000
        yield _Signal("chip", "input_mv", 0, times, millivolts)
    yield _Signal("chip", "adc", 16, run.adc.times, run.adc.results)
    for channel, dac in dac_channels(run):
        yield _Signal("chip", f"dac{channel}", 16, dac.times, dac.codes)
    yield _Signal("chip", "uart", 8, run.uart_times, np.frombuffer(run.uart, np.uint8))
    for name, trace in run.pins.items():
        yield _Signal("pins", name, 1, trace.times, np.array(["0", "1", "z"])[trace.values])
    for name, trace in run.watched.items():
        yield _Signal("watched", name, 0 if trace.values.dtype.kind == "f" else 32, trace.times, trace.values)
    for name, stats in run.interrupts.items():
        if is_timed(stats) and run.cpu_hz:
            yield _Signal("interrupts", f"{name}_cycles", 32, stats.times, stats.cycles)
            ends = np.minimum(
                stats.times + _span_cycles(stats) / run.cpu_hz, np.append(stats.times[1:], np.inf)
            )
            edges = np.column_stack((stats.times, ends)).ravel()
            yield _Signal("interrupts", name, 1, edges, np.tile(np.array([1, 0], np.uint8), stats.count))


def _span_cycles(stats: InterruptStats) -> NDArray[np.integer]:
    """From entry to return: a handler that is pre-empted stays active."""
    if "response" not in stats.measured:
        return stats.cycles
    after_entry = stats.response_cycles.astype(np.int64) - stats.latency_cycles
    entry = np.minimum(stats.latency_cycles, Timing.entry_cycles)
    return np.asarray(np.maximum(stats.cycles, after_entry + entry))


def _changes(signal: _Signal, index: int, start_s: float) -> Iterator[tuple[int, int, Any]]:
    for first in range(0, len(signal.times), _CHUNK):
        times_ns = np.rint((signal.times[first : first + _CHUNK] - start_s) * 1e9).astype(np.int64)
        yield from zip(times_ns.tolist(), repeat(index), signal.values[first : first + _CHUNK].tolist())
