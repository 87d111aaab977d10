"""Finding signals, their rate and their unit among named arrays, as MATLAB, NumPy and HDF5 keep them."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.cells import name_and_unit, number, seconds_per
from emgrig.signals.formats.columns import Column, is_label_name, is_time_name, sort_columns
from emgrig.signals.formats.contents import Contents, LabelledRows, Trace, runs_of
from emgrig.signals.labels import REST
from emgrig.signals.limits import MAX_CHANNELS
from emgrig.signals.scale import fold

Variables = dict[str, Any]
"""By path, with `/` between the levels. An attribute is one level below its owner."""

_SHORTEST_SIGNAL = 16
_RATE = re.compile(r"(fs|sf|sr|srate|sfreq|rate|freq(uency)?|sampl(e|ing)[ _]?(rate|freq(uency)?))(_?hz)?")
_UNIT = re.compile(r"units?")
_NAMES = re.compile(r"(ch|chan|channel)_?(names|labels)|channels|labels|names|columns")


def find_signals(variables: Variables, format_name: str, source: str) -> Contents:
    if "recSession/tdata" in variables:
        return _biopatrec(variables)
    if "emg" in variables and {"stimulus", "restimulus"} & set(variables):
        return _ninapro(variables)
    arrays = {path: np.squeeze(value) for path, value in variables.items() if _is_numeric(value)}
    shortest = 2 if len(variables) == 1 else _SHORTEST_SIGNAL
    long = {path: array for path, array in arrays.items() if max(array.shape, default=0) >= shortest}
    flat = {path: array for path, array in long.items() if array.ndim <= 2 and array.size}
    settings = _Settings(variables)
    tables: dict[int, list[Column]] = {}
    for path, array in flat.items():
        if array.ndim == 2 and min(array.shape) > MAX_CHANNELS:
            raise InputError(f"{source}: {path} has more than {MAX_CHANNELS:,} channels. Save fewer.")
        tables.setdefault(max(array.shape), []).extend(_columns(path, array, settings, alone=len(flat) == 1))
    contents = Contents(format_name, [])
    for columns in tables.values():
        columns.sort(key=lambda column: not is_time_name(column.name))
        table = sort_columns(columns, format_name)
        for trace in table.traces:
            trace.name = trace.name if len(flat) > 1 else trace.name.replace("column", _title(*flat), 1)
        contents.labelled_rows = contents.labelled_rows if contents.traces else table.labelled_rows
        contents.traces += table.traces
        contents.notes += table.notes
    if not contents.traces:
        raise InputError(
            f"{source} holds no signal: no vector or matrix has {shortest} or more real numbers in a row. "
            f"Its variables are: {_listed(variables) or 'none'}."
        )
    if deep := {path: array for path, array in long.items() if path not in flat}:
        contents.notes.append(f"Left out for having more than two dimensions: {_listed(deep)}.")
    return contents


class _Settings:
    """Looks up the small variable that lies nearest to a signal."""

    def __init__(self, variables: Variables) -> None:
        self._by_owner: dict[str, list[tuple[str, Any]]] = {}
        for path, value in variables.items():
            owner, _, name = path.rpartition("/")
            self._by_owner.setdefault(owner, []).append((fold(name), value))

    def near(self, path: str, name: re.Pattern[str]) -> list[str]:
        levels = path.split("/")
        for depth in range(len(levels), -1, -1):
            for key, value in self._by_owner.get("/".join(levels[:depth]), ()):
                if name.fullmatch(key) and 0 < np.size(value) <= MAX_CHANNELS:
                    items = np.ravel(value).tolist()
                    return [
                        (one.decode(errors="replace") if isinstance(one, bytes) else str(one)).strip()
                        for one in items
                    ]
        return []


def _columns(path: str, array: NDArray[Any], settings: _Settings, alone: bool) -> list[Column]:
    """Time runs along the longer side."""
    rows = np.atleast_2d(array.T if array.ndim == 2 and array.shape[0] >= array.shape[1] else array)
    title, own_unit = name_and_unit(_title(path))
    names, units, rates = (settings.near(path, name) for name in (_NAMES, _UNIT, _RATE))
    is_signal = not (is_time_name(title) or is_label_name(title))
    if len(names) != len(rows) or not is_signal or all(number(name) is not None for name in names):
        names = [title] if len(rows) == 1 else ["" if alone else f"{title} {i + 1}" for i in range(len(rows))]
    columns = []
    for index, (name, values) in enumerate(zip(names, rows, strict=True)):
        unit, rate = (some[index if len(some) == len(rows) else 0] if some else "" for some in (units, rates))
        name, named_unit = name_and_unit(name)
        column = Column(
            name, index + 1, values, named_unit or own_unit, number(fold(rate).removesuffix("hz"))
        )
        if is_signal:
            column.stated_unit = unit
        elif seconds_per(unit):
            column.unit = unit
        columns.append(column)
    return columns


def _biopatrec(variables: Variables) -> Contents:
    """Samples by channels by movements. The movements are put end to end, labelled by their cues."""
    session = {path.removeprefix("recSession/"): value for path, value in variables.items()}
    movements = [str(name) for name in np.ravel(session["mov"])]
    data = np.reshape(session["tdata"], (len(session["tdata"]), -1, len(movements)))
    rate_hz = float(session["sF"])
    active, resting = (round(float(session[key]) * rate_hz) for key in ("cT", "rT"))
    traces = [Trace(f"channel {i + 1}", data[:, i].T.ravel(), "V", rate_hz) for i in range(data.shape[1])]
    contents = Contents("MATLAB (BioPatRec)", traces)
    for index, movement in enumerate(movements):
        end = (index + 1) * len(data)
        for start in range(index * len(data), end, active + resting):
            middle = min(start + active, end)
            contents.labelled_rows.append(LabelledRows(start, middle, movement))
            contents.labelled_rows += [LabelledRows(middle, min(middle + resting, end), REST)] * (
                middle < end
            )
    contents.notes.append(
        f"The {len(movements)} movements are put end to end. Labels are the cues, which the muscle "
        "follows late; volts are those after the amplifier."
    )
    return contents


def _ninapro(variables: Variables) -> Contents:
    rate_hz = float(variables["frequency"]) if "frequency" in variables else None
    emg = np.reshape(variables["emg"], (len(variables["emg"]), -1))
    contents = Contents(
        "MATLAB (NinaPro)", [Trace(f"emg {i + 1}", one, "", rate_hz) for i, one in enumerate(emg.T)]
    )
    codes = np.ravel(variables["restimulus" if "restimulus" in variables else "stimulus"]).astype(np.float32)
    contents.labelled_rows = runs_of(codes, lambda code: f"movement {code:g}" if code else REST)
    contents.rate_hint = "NinaPro's DB1 is at 100 Hz, DB5 at 200 Hz, and DB2, DB3, DB4 and DB7 at 2000 Hz."
    return contents


def _is_numeric(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf"


def _title(path: str) -> str:
    return path.replace("/", ".")


def _listed(variables: Variables, most: int = 60) -> str:
    shapes = {
        _title(path): "x".join(map(str, getattr(value, "shape", ()))) for path, value in variables.items()
    }
    names = [f"{name} ({shape})" if shape else name for name, shape in shapes.items()]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
