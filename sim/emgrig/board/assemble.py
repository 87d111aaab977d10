"""Turning an engine's observations into a Run."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from emgrig.engines.protocol import Activations, Log, Observations
from emgrig.errors import InputError
from emgrig.image.firmware import Firmware
from emgrig.image.names import ByName
from emgrig.image.variables import Variable
from emgrig.run.buses import BusLog, Kind
from emgrig.run.conduct import Conduct
from emgrig.run.deadlines import Each, in_force, regular_deadlines_s, timer_deadlines_s
from emgrig.run.findings import Finding
from emgrig.run.interrupts import InterruptStats, UnfinishedRequest
from emgrig.run.packing import Column, Deferred, Packed, resolved
from emgrig.run.pin_log import PinLog
from emgrig.run.record import Run
from emgrig.run.signals import AdcLog, DacLog, Reset, Trace
from emgrig.signals import bus_rows
from emgrig.signals.pin import PinSignal
from emgrig.units import PS_PER_S

Conversion = Callable[[NDArray[Any]], NDArray[Any]]
_Value = TypeVar("_Value")
_KINDS = ("core", "overhead", "stall", "latency", "response")


class UnknownNameError(InputError, KeyError):
    __str__ = InputError.__str__


class _Named(Mapping[str, _Value]):
    """A read-only mapping that says what it does have."""

    def __init__(self, items: Mapping[str, _Value], missing: str) -> None:
        self._items, self._missing = items, missing

    def __getitem__(self, name: str) -> _Value:
        if name not in self._items:
            raise UnknownNameError(f"{name} {self._missing}: {', '.join(self._items) or 'none'}.")
        value: _Value = resolved(self._items[name])
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def assemble_run(
    seen: Observations,
    firmware: Firmware,
    signal: PinSignal | None,
    variables: Mapping[str, Variable],
    why_not_measured: str,
    **identity: Any,
) -> Run:
    zero_ps, allowed = seen.recording_start_ps or 0, identity.get("conduct", Conduct()).allowed

    recent: deque[Any] = deque(maxlen=2)

    def array(column: Column, convert: Conversion = np.asarray) -> Any:
        if isinstance(column, Packed) and column.blocks:
            return Deferred(lambda: _frozen(column.unpacked(convert)), recent)
        return _frozen(convert(np.asarray(column)))

    def seconds(times_ps: Column) -> Any:
        return array(times_ps, lambda block: (block - zero_ps) / PS_PER_S)

    def interrupt(exception: int, log: Activations) -> InterruptStats:
        columns = {kind: getattr(log, f"{kind}_cycles") for kind in _KINDS}
        measured = {kind: array(column) for kind, column in columns.items() if column is not None}
        stats = InterruptStats(
            firmware.handler_name(exception),
            exception,
            seconds(log.start_ps),
            None,
            _Named(measured, "was not measured. Figures that were"),
            why_not_measured,
            timed_responses_s=None if log.response_ps is None else array(log.response_ps, _in_seconds),
        )
        return _with_deadlines(stats, clock, periods.get(exception))

    def time_s(time_ps: int) -> float:
        return (time_ps - zero_ps) / PS_PER_S

    clock = Trace(seconds(seen.clock_hz.times_ps), array(seen.clock_hz.values))
    periods = {
        exception: Trace(seconds(log.times_ps), array(log.values, _in_seconds))
        for exception, log in seen.periods_ps.items()
    }
    unfinished = tuple(
        UnfinishedRequest(
            firmware.handler_name(each.exception),
            each.exception,
            time_s(each.requested_ps),
            time_s(each.until_ps),
            each.is_being_served,
            each.is_enabled,
        )
        for each in seen.unfinished
    )
    interrupts = [interrupt(*item) for item in sorted(seen.interrupts.items()) if len(item[1].start_ps)]
    watched = {
        name: Trace(seconds(log.times_ps), array(log.values, partial(_as_declared, variables[name])))
        for name, log in seen.watched.items()
    }
    pin_logs = {name: _pin_log(name, seen, zero_ps) for name in seen.pins}
    pins: dict[str, Any] = {name: Deferred(log.edges, recent) for name, log in pin_logs.items()}
    pulses: dict[str, Any] = {
        name: Deferred(partial(getattr, log, "pulses"), recent) for name, log in pin_logs.items()
    }
    inputs = identity.get("inputs", {})
    sampled = {name: seconds(seen.sampled_ps.get(name, np.empty(0, np.int64))) for name in inputs}
    resets = tuple(Reset(time_s(time_ps), cause) for time_ps, cause in seen.resets)
    return Run(
        firmware=firmware,
        simulated_s=seen.now_ps / PS_PER_S,
        zero_ps=zero_ps,
        cpu_hz=seen.cpu_hz,
        instructions=seen.instructions,
        input=signal,
        dac=DacLog(
            *(seconds(seen.dac.times_ps), array(seen.dac.values, _signed), array(seen.dac_channels)),
            *(seconds(seen.dac_releases.times_ps), array(seen.dac_releases.values)),
        ),
        adc=AdcLog(
            seconds(seen.adc.times_ps),
            array(seen.adc.values, _signed),
            seconds(seen.adc_overruns_ps),
            seconds(seen.adc_blind_ps),
        ),
        uart=np.asarray(seen.uart.values, np.uint8).tobytes(),
        uart_times=seconds(seen.uart.times_ps),
        interrupts=_Named(
            ByName({stats.name: stats for stats in interrupts}), "never ran. Handlers that did"
        ),
        watched=_Named(watched, "was not watched. Variables that were"),
        pins=_Named(pins, "was never an output. Pins that were"),
        pulses=_Named(pulses, "was never an output. Pins that were"),
        pin_logs=_Named(pin_logs, "was never an output. Pins that were"),
        sampled=_Named(sampled, "has no channel of its own. Inputs that have"),
        buses=_Named(dict(_buses(seen, zero_ps)), "had no traffic. Buses that had"),
        console=seen.console,
        exit_status=seen.exit_status,
        resets=resets,
        notes=(*_input_notes(signal, inputs), *_notes(seen, firmware, signal, resets)),
        core_cycles=seen.core_cycles,
        stall_cycles=seen.stall_cycles,
        asleep_s=None if seen.asleep_ps is None else seen.asleep_ps / PS_PER_S,
        profile=seen.profile,
        why_not_measured=why_not_measured,
        clock=clock,
        periods=periods,
        unfinished=unfinished,
        stack_log=seen.stack_log,
        timing=seen.timing,
        power_states={state: time_ps / PS_PER_S for state, time_ps in seen.power_states_ps.items()},
        tape=seen.tape,
        why_unchecked=seen.why_unchecked,
        findings=tuple(
            Finding(
                rule.id,
                message,
                firmware.place(pc),
                rule.citation,
                time_s(time_ps),
                rule.id in allowed,
            )
            for rule, message, time_ps, pc in seen.breaches
        ),
        **identity,
    )


def _pin_log(name: str, seen: Observations, zero_ps: int) -> PinLog:
    levels, waves = seen.pins[name], seen.pin_waves.get(name, Log.of(()))
    times_ps, states, origins_ps, numbers = (
        _frozen(np.asarray(each)) for each in (levels.times_ps, levels.values, waves.times_ps, waves.values)
    )
    return PinLog(name, times_ps, states, zero_ps, seen.now_ps, origins_ps, numbers)


def _buses(seen: Observations, zero_ps: int) -> Iterator[tuple[str, BusLog]]:
    """A SERCOM that has been several kinds of bus has the kind in its name."""
    hosts = [host for host, _ in seen.buses]
    for (host, kind), rows in sorted(seen.buses.items(), key=lambda item: item[0]):
        times_ps, bit_ps, data, marks = np.asarray(rows).reshape(-1, bus_rows.COLUMNS).T
        received, sent = np.divmod(data, 1 << bus_rows.RECEIVED_SHIFT)
        times_s = (times_ps - zero_ps) / PS_PER_S
        log = BusLog(cast(Kind, kind), times_s, bit_ps / PS_PER_S, sent, received, marks, seen.device_names)
        yield host if hosts.count(host) == 1 else f"{host} {kind}", log


def _frozen(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values


def _in_seconds(durations_ps: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(durations_ps / PS_PER_S)


def _signed(values: NDArray[Any]) -> NDArray[np.int32]:
    """So that users can subtract codes."""
    return values.astype(np.int32, copy=False)


def _as_declared(variable: Variable, bits: NDArray[Any]) -> NDArray[Any]:
    values = bits.astype(f"<u{variable.size}", copy=False).view(variable.code)
    return values if variable.kind == "float" else values.astype(np.int64)


def _with_deadlines(stats: InterruptStats, clock: Trace, period: Trace | None) -> InterruptStats:
    """A timer's period, else the interval between activations if that is regular."""
    started_s = stats.times
    stats = replace(stats, clock_hz=in_force(clock, started_s))
    is_timed, deadlines_s = "core" in stats.measured, cast(Each, 0.0)
    if period is not None and period.values.any():
        requested_s = started_s
        if "latency" in stats.measured:
            # In place: an hour has millions.
            requested_s = np.subtract(stats.latency_cycles, stats.overhead_cycles, dtype=np.float64)
            np.maximum(requested_s, 0, out=requested_s)
            requested_s /= -stats.clock_hz
            requested_s += started_s
        deadlines_s = timer_deadlines_s(period, requested_s, started_s, requested_s + stats.responses_s)
    if not np.any(deadlines_s):
        busy_s = stats.cycles / stats.clock_hz if is_timed else stats.responses_s
        deadlines_s = regular_deadlines_s(stats.exception, started_s, busy_s)
    return replace(stats, is_periodic=bool(np.any(deadlines_s))).with_budgets(
        np.round(deadlines_s * stats.clock_hz)
    )


def _input_notes(signal: PinSignal | None, inputs: Mapping[str, PinSignal]) -> list[str]:
    if not inputs:
        return list(signal.notes if signal else ())
    routes = ", ".join(f"{each.channel} to {name}" for name, each in inputs.items() if each.channel)
    notes = dict.fromkeys(f"{name}: {note}" for name, each in inputs.items() for note in each.notes)
    return [*[f"Fed {routes}."] * bool(routes), *notes]


def _notes(
    seen: Observations, firmware: Firmware, signal: PinSignal | None, resets: tuple[Reset, ...]
) -> Iterator[str]:
    if signal is not None and seen.recording_start_ps is None:
        what = "started the ADC" if signal.scale == 1 else "read the electrodes of its front-end chip"
        yield f"The firmware has not {what}, so none of the recording was used."
    for text, pc in seen.notes:
        yield text if pc is None else f"{text.rstrip('.')}. In {firmware.place(pc)}."
    if seen.why_unchecked:
        yield seen.why_unchecked
    if bitten := [reset for reset in resets if reset.cause == "watchdog"]:
        yield f"The watchdog reset the chip {len(bitten)} time(s), first at {bitten[0].time_s:.4f} s."
