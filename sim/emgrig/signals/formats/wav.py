"""WAV, as sound cards and Backyard Brains' recorders write it."""

import io
import struct
from pathlib import Path

from scipy.io import wavfile

from emgrig.signals.formats.contents import Contents, Trace, cut_short
from emgrig.signals.limits import check_size
from emgrig.signals.scale import COUNTS


def read(path: Path) -> Contents:
    source, sample_bytes, notes = _mended(path)
    rate_hz, values = wavfile.read(source)
    if sample_bytes == 3 and values.dtype.kind == "i":
        values = values >> 8  # The library moves 24 bits to the top of 32.
    elif values.dtype.kind == "u":
        values = values.astype("int16") - 128
    unit = "" if values.dtype.kind == "f" else COUNTS
    channels = values.T if values.ndim == 2 else [values]
    traces = [Trace(f"channel {number}", one, unit, rate_hz) for number, one in enumerate(channels, 1)]
    return Contents("WAV", traces, notes=notes)


def _mended(path: Path) -> tuple[Path | io.BytesIO, int, list[str]]:
    """The file with true sizes in its header, the bytes of one sample, and what to tell the user."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        kind = stream.read(12)[:4]
        order = ">" if kind == b"RIFX" else "<"
        channels = frame_bytes = 1
        while True:
            name, length = struct.unpack(f"{order}4sI", stream.read(8))
            start = stream.tell()
            if name == b"data":
                break
            if name == b"fmt ":
                channels, frame_bytes = struct.unpack(f"{order}2xH8xH", stream.read(14))
            stream.seek(start + length + length % 2)
        frames = (size - start) // frame_bytes
        check_size(frames * channels, str(path))
        if kind == b"RF64" or 0 < length <= size - start:
            return path, frame_bytes // channels, []
        stream.seek(0)
        data = bytearray(stream.read(start + frames * frame_bytes))
    struct.pack_into(f"{order}I", data, 4, len(data) - 8)
    struct.pack_into(f"{order}I", data, start - 4, len(data) - start)
    unfinished = (
        f"The recorder never wrote the length into the header; all {frames:,} samples present are used."
    )
    note = unfinished if length in (0, 0xFFFFFFFF) else cut_short(frames, length // frame_bytes)
    return io.BytesIO(data), frame_bytes // channels, [note]
