"""MATLAB, NumPy and HDF5 files. Nothing in them is ever unpickled."""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from emgrig.errors import InputError
from emgrig.extras import require
from emgrig.signals.formats.contents import Contents, Trace
from emgrig.signals.formats.variables import Variables, find_signals
from emgrig.signals.limits import check_size
from emgrig.signals.scale import COUNTS


def read_matlab(path: Path) -> Contents:
    from scipy.io import matlab

    with path.open("rb") as stream:
        is_hdf5 = matlab.matfile_version(stream)[0] == 2
        if not is_hdf5:
            check_size(sum(math.prod(shape) for _, shape, _ in matlab.whosmat(stream)), str(path))
            stream.seek(0)
            return find_signals(_flattened(matlab.loadmat(stream, simplify_cells=True)), "MATLAB", str(path))
    pymatreader = require("pymatreader", "formats", "Reading a MATLAB 7.3 file")
    with require("h5py", "formats", "Reading a MATLAB 7.3 file").File(path) as file:
        _hdf5_items(file, path)
    return find_signals(_flattened(pymatreader.read_mat(str(path))), "MATLAB 7.3", str(path))


def read_numpy(path: Path) -> Contents:
    try:
        if zipfile.is_zipfile(path):
            with np.load(path) as archive:
                check_size(sum(entry.file_size for entry in archive.zip.infolist()) / 8, str(path))
                variables = dict(archive)
        else:
            mapped = np.load(path, mmap_mode="r")
            check_size(mapped.size, str(path))
            variables = {"signal": np.array(mapped)}
    except ValueError as error:
        if "pickle" not in str(error) and "Python objects" not in str(error):
            raise
        raise InputError(
            f"{path} holds pickled Python objects, which could run code when read. Save plain arrays."
        ) from error
    return find_signals(_flattened(variables), "NumPy", str(path))


def read_hdf5(path: Path) -> Contents:
    h5py = require("h5py", "formats", "Reading an HDF5 file")
    with h5py.File(path) as file:
        items = _hdf5_items(file, path)
        devices = [
            one for name, one in items.items() if f"{name}/raw" in items and "sampling rate" in one.attrs
        ]
        if devices:
            return Contents(
                "OpenSignals HDF5", [trace for device in devices for trace in _opensignals(device)]
            )
        variables = dict(file.attrs)
        for name, item in items.items():
            if isinstance(item, h5py.Dataset):
                variables[name] = item[()]
            variables |= {f"{name}/{key}": value for key, value in item.attrs.items()}
    return find_signals(_flattened(variables), "HDF5", str(path))


def _hdf5_items(file: Any, path: Path) -> dict[str, Any]:
    """Every group and data set by its path, once their size is known to be within the limit."""
    items: dict[str, Any] = {}
    file.visititems(items.__setitem__)
    check_size(sum(getattr(item, "size", 0) or 0 for item in items.values()), str(path))
    return items


def _opensignals(device: Any) -> list[Trace]:
    rate_hz = float(device.attrs["sampling rate"])
    return [
        Trace(
            str(one.attrs.get("label", name)),
            one[()].ravel(),
            COUNTS if one.dtype.kind in "iu" else "",
            rate_hz,
        )
        for name, one in device["raw"].items()
        if name.startswith("channel")
    ]


def _flattened(nested: Mapping[str, Any], prefix: str = "") -> Variables:
    """Structures, records and cells of arrays become one variable for each member."""
    variables: Variables = {}
    for name, value in nested.items():
        if name.startswith(("__", "#")):
            continue
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {member: value[member] for member in value.dtype.names}
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            members = value if isinstance(value, list) else list(value.flat)
            if not all(map(np.isscalar, members)):
                value = {str(index): member for index, member in enumerate(members, 1)}
        if isinstance(value, dict):
            variables |= _flattened(value, f"{prefix}{name}/")
        else:
            variables[prefix + name] = value
    return variables
