"""What the text exports of particular instruments say in their own way."""

import json
import re

from emgrig.errors import InputError
from emgrig.signals import cells
from emgrig.signals.formats.columns import is_time_name
from emgrig.signals.formats.header import Header
from emgrig.signals.formats.layout import Layout
from emgrig.signals.scale import fold

_EMGWORKS_LABEL = re.compile(
    r"label: (.*) sampling frequency: (\S+) number of points: (\d+) .*?unit: (\S*) domain unit", re.IGNORECASE
)


def apply_vendor(header: Header, layout: Layout, source: str) -> None:
    """Complete `header` if the file is an export that we know."""
    opening = fold(" ".join(line[:300] for line in layout.above[:12]))
    if "opensignals" in opening:
        _opensignals(header, layout, source)
    elif "openbci" in opening:
        _openbci(header)
    elif "trigno discover" in opening:
        _trigno_discover(header)
    elif "domain unit" in opening:
        _emgworks(header, layout)
    elif "noraxon" in opening or header.beneath("begin_time"):
        _noraxon(header)
    elif header.beside("channeltitle="):
        _labchart(header)
    elif opening.startswith("devices"):
        _vicon(header)
    elif header.beneath("increment"):
        _rigol(header)
    elif fold(layout.rows[0][0]) == "record length":
        _tektronix_side_by_side(header, layout)
    elif length := cells.number(header.beside("record length")):
        header.format, header.promised_rows = "oscilloscope export", int(min(length, 1e18))


def _opensignals(header: Header, layout: Layout, source: str) -> None:
    header.format = "OpenSignals text"
    try:
        line = next(line for line in layout.above if "{" in line)
        line = cells.split(line, layout.delimiter)[0] if line.startswith('"') else line
        devices = sorted(
            json.JSONDecoder().raw_decode(line[line.index("{") :])[0].values(),
            key=lambda one: one.get("position", 0),
        )
        columns = iter(header.columns)
        for device in devices:
            analog = len(device["column"]) - len(device["label"])
            for index, (name, column) in enumerate(zip(device["column"], columns, strict=False)):
                column.name, column.unit = str(name), ""
                column.rate_hz = float(device["sampling rate"])
                column.ignored = 0 < index < analog
    except (StopIteration, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{source}: the OpenSignals header on line 2 is damaged ({error!r}). "
            "Export it again, or delete the header and give --rate."
        ) from error


def _openbci(header: Header) -> None:
    header.format = "OpenBCI text"
    if not any(fold(column.name).startswith("exg") for column in header.columns):
        # Older versions name no columns: a counter, the electrodes, then motion and time.
        electrodes = next((count for count in (16, 8, 4) if len(header.columns) > count + 3), 0)
        for index, column in enumerate(header.columns):
            column.name = (
                "Sample Index"
                if index == 0
                else f"EXG Channel {index - 1}"
                if index <= electrodes
                else "Other"
            )
    for column in header.columns:
        name = fold(column.name)
        column.unit = "uV" if name.startswith("exg") else "g" if name.startswith("accel") else column.unit
        # Its time stamps say when a packet reached the computer; lost samples show in the counter.
        column.ignored = name.startswith(("timestamp", "not used", "other", "digital", "marker"))
        column.is_counter = name == "sample index"


def _trigno_discover(header: Header) -> None:
    header.format = "Delsys Trigno Discover"
    modes = next((i for i, row in enumerate(header.settings) if "sensor mode" in fold(" ".join(row))), 0)
    sensors = iter(header.settings[modes - 1] if modes else [])
    sensor = ""
    for column in header.columns:
        sensor = next(sensors, "") or sensor
        if sensor and column.name and not is_time_name(column.name):
            column.name = f"{sensor}: {column.name}"
    length_s = cells.number(header.beside("collection length (seconds)"))
    fastest_hz = max(column.rate_hz or 0 for column in header.columns)
    # The length is rounded, and sensors stop a packet apart.
    header.promised_rows = round(min((length_s or 0) * fastest_hz, 1e18))
    header.spare_rows = round(min(0.05 * fastest_hz, 1e18))


def _emgworks(header: Header, layout: Layout) -> None:
    header.format = "Delsys EMGworks"
    columns = {fold(column.name): column for column in header.columns}
    for line in layout.above:
        if match := _EMGWORKS_LABEL.search(" ".join(line[:500].split())):
            header.promised_rows = max(header.promised_rows or 0, int(match[3]))
            if column := columns.get(fold(cells.name_and_unit(match[1])[0])):
                column.rate_hz, column.unit = cells.number(match[2]), match[4]


def _noraxon(header: Header) -> None:
    header.format = "Noraxon"
    header.set_rate(cells.number(header.beneath("frequency")))
    count = header.beneath("count") or header.beside("number of samples")
    header.promised_rows = int(count[:18]) if count.isdecimal() else None
    for column in header.columns:
        if is_time_name(column.name):
            column.unit = column.unit or "s"
        elif cells.is_unit(header.beneath("units")):
            column.unit = column.unit or header.beneath("units")


def _labchart(header: Header) -> None:
    header.format = "LabChart text"
    rows = {fold(row[0]): row[1:] for row in header.settings if row}
    names = [name for name in rows["channeltitle="] if name]
    units = rows.get("unitname=") or [cell.rpartition(" ")[2] for cell in rows.get("range=", [])]
    first_signal = max(0, len(header.columns) - len(names))
    for column in header.columns[:first_signal]:
        column.name, column.unit = "time", "s"
    for column, name, unit in zip(
        header.columns[first_signal:], names, units + [""] * len(names), strict=False
    ):
        column.name, column.unit = name, unit


def _vicon(header: Header) -> None:
    header.format = "Vicon Nexus"
    header.set_rate(cells.number(header.beneath("devices")))
    for column in header.columns:
        column.ignored = fold(column.name) in ("frame", "sub frame")


def _rigol(header: Header) -> None:
    header.format = "oscilloscope export"
    if increment_s := cells.number(header.beneath("increment")):
        header.set_rate(float(f"{1 / increment_s:.12g}"))


def _tektronix_side_by_side(header: Header, layout: Layout) -> None:
    """The settings fill the first columns of the first rows, beside the time and the signal."""
    header.format, header.settings = "oscilloscope export", layout.rows
    time, signal = [header.columns[index] for index in (layout.filled * 2)[-2:]]
    time.name, time.unit = "time", "s"
    signal.name, signal.unit = header.beside("source"), header.beside("vertical units")
