"""What is kept of a downloaded file. Dates, comments and other personal fields are not."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, savemat, wavfile

from emgrig.public_sets.catalog import File, Source

_SESSION_FIELDS = ("sF", "sT", "cT", "rT", "nM", "nR", "nCh", "dev", "mov", "tdata")
_MOTION_HZ = 360


def kept_of(content: bytes, source: Source, file: File) -> bytes:
    """The part of `file` that comes from this source."""
    return _rows(content, source, file) if file.method == "rows" else _WHOLE[file.method](content)


def joined(parts: Sequence[bytes], file: File) -> bytes:
    """The file's content, from what was kept of each of its sources."""
    if file.method != "rows":
        [whole] = parts
        return whole
    layout = file.layout
    arrays = {name: np.zeros(shape, np.float32) for name, shape in layout["shapes"].items()}
    for source, part in zip(file.sources, parts, strict=True):
        with np.load(io.BytesIO(part)) as cut:
            for name, places in source.rows.items():
                arrays[name][[row for row, _, _ in places]] = cut[name]
    samples = np.arange(arrays["continuous"].shape[1] if "continuous" in arrays else 0)
    masks = {
        name: np.array([np.searchsorted(edges, samples, "right") % 2 == 1 for edges in rows])
        for name, rows in layout["mask_edges"].items()
    }
    return _npz(layout["given"] | arrays | masks)


def _rows(content: bytes, source: Source, file: File) -> bytes:
    columns = _columns(content, source.path) * file.layout["scale"]

    def cut(column: int, start: int, length: int) -> NDArray[np.float32]:
        row = columns[start : start + length, column]
        return np.asarray(row - row.mean(), np.float32)

    shapes = file.layout["shapes"]
    return _npz(
        {
            name: [cut(column, start, shapes[name][1]) for _, column, start in places]
            for name, places in source.rows.items()
        }
    )


def _columns(content: bytes, path: str) -> NDArray[np.float64]:
    """Those of a BioPatRec session are each movement of its first channel, then of the next."""
    stream = io.BytesIO(content)
    if path.endswith(".mat"):
        samples = loadmat(stream, simplify_cells=True)["recSession"]["tdata"]
    elif path.endswith(".wav"):
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):  # Unknown chunks.
            _, samples = wavfile.read(stream)
    else:
        samples = np.loadtxt(stream, encoding="latin-1")
    return np.asarray(samples, np.float64).reshape(len(samples), -1)


def _session(content: bytes) -> bytes:
    session = loadmat(io.BytesIO(content))["recSession"][0, 0]
    return _matlab({"recSession": {name: session[name] for name in _SESSION_FIELDS}})


def _first_motion_lead(content: bytes) -> bytes:
    return _matlab({"em": loadmat(io.BytesIO(content))["EM"][:, :1].astype(np.float32), "fs": _MOTION_HZ})


def _without_comments(content: bytes) -> bytes:
    return b"".join(line for line in content.splitlines(keepends=True) if not line.startswith(b"#"))


def _matlab(variables: dict[str, Any]) -> bytes:
    savemat(stream := io.BytesIO(), variables, do_compression=True)
    return stream.getvalue()


def _npz(arrays: dict[str, Any]) -> bytes:
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


_WHOLE: dict[str, Callable[[bytes], bytes]] = {
    "copy": bytes,
    "session": _session,
    "first-motion-lead": _first_motion_lead,
    "without-comments": _without_comments,
}
