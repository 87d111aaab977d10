"""Assertions: plain functions of a Run. Each raises CheckError, which is an AssertionError."""

from emgrig.checks.buses import bus_has_received, bus_has_sent, bus_transfers
from emgrig.checks.cycles import function_takes_at_most, interrupt_meets_deadlines, interrupt_takes_at_most
from emgrig.checks.dac import (
    dac_code_at,
    dac_codes_equal,
    dac_is_proportional,
    dac_reaches,
    dac_stays_above,
    dac_stays_at,
    dac_stays_between,
    mean_dac_code,
    on_dac_channel,
)
from emgrig.checks.drive_pin import on_drive_pin
from emgrig.checks.false_starts import drive_starts_falsely_at_most
from emgrig.checks.gating import drive_follows_labels, drive_is_off, drive_is_on
from emgrig.checks.sampling import adc_has_no_overruns, sample_rate_is, variable_values_equal
from emgrig.checks.soundness import allowing, run_is_sound, strictly
from emgrig.checks.system import (
    chip_was_not_reset,
    console_contains,
    cpu_clock_is,
    exit_status_is,
    uart_contains,
    uart_matches,
)

__all__ = [
    "adc_has_no_overruns",
    "allowing",
    "bus_has_received",
    "bus_has_sent",
    "bus_transfers",
    "chip_was_not_reset",
    "console_contains",
    "cpu_clock_is",
    "dac_code_at",
    "dac_codes_equal",
    "dac_is_proportional",
    "dac_reaches",
    "dac_stays_above",
    "dac_stays_at",
    "dac_stays_between",
    "drive_follows_labels",
    "drive_is_off",
    "drive_is_on",
    "drive_starts_falsely_at_most",
    "exit_status_is",
    "function_takes_at_most",
    "interrupt_meets_deadlines",
    "interrupt_takes_at_most",
    "mean_dac_code",
    "on_dac_channel",
    "on_drive_pin",
    "run_is_sound",
    "sample_rate_is",
    "strictly",
    "uart_contains",
    "uart_matches",
    "variable_values_equal",
]
