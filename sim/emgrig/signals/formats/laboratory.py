"""WFDB, Biopac and C3D, each through its own library."""

import logging
import struct
from pathlib import Path

from emgrig.errors import InputError
from emgrig.extras import require
from emgrig.signals.formats.contents import Contents, Trace, cut_short
from emgrig.signals.limits import check_size

_WFDB_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 1.5}
_C3D_BLOCK = 512
_C3D_MIPS = 86


def read_wfdb(path: Path) -> Contents:
    wfdb = require("wfdb", "formats", "Reading a WFDB record")
    name = str(path.absolute().with_suffix(""))
    header = wfdb.rdheader(name)
    check_size((header.sig_len or 0) * header.n_sig, str(path))
    length, notes = header.sig_len, []
    file_names = getattr(header, "file_name", None) or []
    for file_name in dict.fromkeys(file_names):
        data = path.with_name(file_name)
        if not data.is_file():
            raise InputError(
                f"{path} keeps its samples in {file_name}, which is missing. Put it beside the header."
            )
        signals = [index for index, one in enumerate(file_names) if one == file_name]
        frame_bytes = sum(
            _WFDB_BYTES.get(header.fmt[i], 0) * (header.samps_per_frame[i] or 1) for i in signals
        )
        if length and frame_bytes:
            length = min(
                length, int((data.stat().st_size - (header.byte_offset[signals[0]] or 0)) / frame_bytes)
            )
    if length != header.sig_len:
        notes.append(cut_short(length, header.sig_len))
    record = wfdb.rdrecord(name, sampto=length, smooth_frames=False)
    traces = [
        Trace(
            record.sig_name[i] or f"signal {i + 1}",
            values,
            record.units[i] or "",
            record.fs * record.samps_per_frame[i],
        )
        for i, values in enumerate(record.e_p_signal)
    ]
    return Contents("WFDB", traces, notes=notes)


def read_biopac(path: Path) -> Contents:
    bioread = require("bioread", "formats", "Reading a Biopac file")
    logging.getLogger("bioread").setLevel(logging.CRITICAL)  # It logs its errors and goes on; see below.
    with path.open("rb") as stream:
        channels = bioread.read_headers(stream).channels
        check_size(sum(channel.point_count for channel in channels), str(path))
        stream.seek(0)
        reader = bioread.reader.Reader.read(stream)
    file = reader.datafile
    if errors := [error for error in reader.read_errors if "journal" not in error]:
        raise InputError(f"{path} is damaged or cut short ({errors[0]}). Copy or export it again.")
    return Contents(
        "Biopac", [Trace(one.name, one.data, one.units, one.samples_per_second) for one in file.channels]
    )


def read_c3d(path: Path) -> Contents:
    ezc3d = require("ezc3d", "formats", "Reading a C3D file")
    _check_c3d_length(path)
    file = ezc3d.c3d(str(path))
    analog, values = file["parameters"]["ANALOG"], file["data"]["analogs"][0]
    if not values.size:
        raise InputError(f"{path} has no analog channels, only markers. Export it with the analog data.")
    names, units = (
        [text for key in (stem, f"{stem}2") if key in analog for text in analog[key]["value"]]
        + [""] * len(values)
        for stem in ("LABELS", "UNITS")
    )
    rate_hz = float(f"{analog['RATE']['value'][0]:.7g}")
    return Contents(
        "C3D", [Trace(names[i] or f"analog {i + 1}", one, units[i], rate_hz) for i, one in enumerate(values)]
    )


def _check_c3d_length(path: Path) -> None:
    """The library reads on past the end of a file that was cut, and makes up what it finds there."""
    with path.open("rb") as stream:
        header = stream.read(_C3D_BLOCK)
        stream.seek((header[0] - 1) * _C3D_BLOCK + 3)
        processor = stream.read(1)[0]
    order = ">" if processor == _C3D_MIPS else "<"
    points, analogs, first, last, data_block = struct.unpack_from(f"{order}2x4H6xH", header)
    scale_sign = header[{_C3D_MIPS: 12, _C3D_MIPS - 1: 13}.get(processor, 15)] & 0x80
    frame_bytes = (4 * points + analogs) * (4 if scale_sign else 2)
    promised = (data_block - 1) * _C3D_BLOCK + (last - first + 1) * frame_bytes
    if (size := path.stat().st_size) < promised:
        raise InputError(
            f"{path} is cut short: its header promises {promised:,} bytes, and it has {size:,}. "
            "Copy or export it again."
        )
