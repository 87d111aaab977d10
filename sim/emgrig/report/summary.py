"""A run in a few lines, for the terminal."""

import numpy as np

from emgrig.budget.figures import by_importance, interrupt_figures, load_percent
from emgrig.formatting import counted, megahertz, moment, number, percent
from emgrig.report.lanes import dac_channels, shown_drives
from emgrig.report.text import Table, aligned, printable
from emgrig.run.corners import NOMINAL
from emgrig.run.record import Run
from emgrig.units import format_seconds


def summary(run: Run) -> str:
    """What ran, what came out, and what each interrupt cost. Notes and a fault are the caller's to show."""
    lines = [printable(what_ran(run)), *_dac_lines(run), *_pwm_lines(run)]
    if len(run.adc.times):
        overruns = len(run.adc.overrun_times)
        lost = f", {counted(overruns, 'overrun')}" if overruns else ""
        lines.append(f"ADC: {counted(len(run.adc.times), 'result')}{lost}")
    lines.append(f"UART: {counted(len(run.uart), 'byte')}")
    for name, bus in run.buses.items():
        devices = f", with {' and '.join(bus.devices)}" * bool(bus.devices)
        lines.append(printable(f"{name}: {counted(len(bus.times), 'byte')} on {bus.kind.upper()}{devices}"))
    if run.exit_status is not None:
        lines.append(f"Exit: status {run.exit_status} at {moment(run.end_s)}")
    if run.resets:
        first = run.resets[0]
        lines.append(f"Resets: {len(run.resets):,}, the first at {moment(first.time_s)} ({first.cause})")
    if (load := load_percent(run)) is not None:
        lines.append(f"CPU load: {percent(load)}")
    if run.interrupts:
        table = _interrupt_table(run)
        lines += ["", *aligned(table, table.rows)]
    lines.append(f"The cycles leave out {run.leaves_out}." if run.counts_cycles else run.why_not_measured)
    return "\n".join(lines)


def what_ran(run: Run) -> str:
    corner = f", corner {run.corner}" if run.corner != NOMINAL else ""
    return (
        f"{run.firmware.name} on {run.engine} ({run.chip}, {megahertz(run.cpu_hz)}{corner}): "
        f"{format_seconds(run.simulated_s)} simulated in {format_seconds(run.wall_s)}"
    )


def _dac_lines(run: Run) -> list[str]:
    lines = []
    for channel, dac in dac_channels(run):
        codes = dac.codes
        low, high = codes.min(), codes.max()
        span = f"always code {low}" if low == high else f"codes {low} to {high}"
        lines.append(f"DAC{channel}: {counted(len(codes), 'write')}, {span}")
    return lines or ["DAC: never written"]


def _pwm_lines(run: Run) -> list[str]:
    lines = []
    for drive in shown_drives(run):
        pulses = run.pulses[drive.pin]
        values, periods_s = (each[~np.isnan(each)] for each in (drive.values(pulses), pulses.period_s))
        rate = f" at {1 / np.median(periods_s):.6g} Hz" if len(periods_s) else ""
        span = f"{values.min():.4g} to {values.max():.4g} {drive.unit}{rate}" if len(values) else "no pulses"
        lines.append(f"PWM on {drive.pin}: {span}")
    return lines


def _interrupt_table(run: Run) -> Table:
    if not run.counts_cycles:
        return Table("", ("Interrupt<", "Count"), [(n, number(s.count)) for n, s in run.interrupts.items()])
    rows = []
    for name, stats in by_importance(run).items():
        f = interrupt_figures(run, stats)
        used = 100 * f.max_cycles / f.budget_cycles if f.max_cycles and f.budget_cycles else None
        cycles = map(number, (f.count, f.mean_cycles, f.max_cycles, f.budget_cycles))
        rows.append((name, *cycles, percent(used), number(f.missed if f.budget_cycles else None)))
    return Table("", ("Interrupt<", "Count", "Mean cycles", "Worst", "Budget", "Used", "Missed"), rows)
