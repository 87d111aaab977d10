"""Choosing a file's reader by what is in it, and failing that by its name."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from emgrig.errors import EmgrigError, InputError
from emgrig.signals.formats import readers
from emgrig.signals.formats.contents import Contents
from emgrig.signals.limits import MAX_FILE_BYTES


class _Format(NamedTuple):
    name: str
    load_reader: Callable[[], readers.Reader]
    suffixes: tuple[str, ...]
    signatures: tuple[bytes, ...] = ()


_FORMATS = (
    _Format("EDF or BDF", readers.edf, (".edf", ".bdf", ".rec"), (b"\xffBIOSEMI",)),
    _Format("WAV", readers.wav, (".wav",), (b"RIFF", b"RIFX", b"RF64")),
    _Format("MATLAB", readers.matlab, (".mat",), (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")),
    _Format("NumPy", readers.numpy, (".npy", ".npz"), (b"\x93NUMPY",)),
    _Format("HDF5", readers.hdf5, (".h5", ".hdf5", ".hdf"), (b"\x89HDF",)),
    _Format("Excel", readers.spreadsheet, (".xlsx", ".xlsm")),
    _Format("WFDB", readers.wfdb, (".hea",)),
    _Format("Biopac", readers.biopac, (".acq",)),
    _Format("C3D", readers.c3d, (".c3d",)),
)
_BY_SUFFIX = {suffix: one for one in _FORMATS for suffix in one.suffixes}
_TEXT = _Format("text", readers.text, ())
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as .xlsx or .csv",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"PK\x03\x04": "a zip archive. Unpack it first",
    b"\x7fELF": "firmware, not a recording. Check the order of the arguments",
    b"version https://git-lfs": "a Git LFS pointer, not the recording itself. Run: git lfs pull",
}


def read_contents(path: Path) -> Contents:
    if path.suffix.lower() == ".dat" and path.with_suffix(".hea").is_file():
        path = path.with_suffix(".hea")
    found = _format_of(path)
    reader = found.load_reader()
    try:
        with warnings.catch_warnings():
            # The readers report in notes what matters of these.
            warnings.simplefilter("ignore")
            contents = reader(path)
    except EmgrigError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit in memory. Export a shorter stretch or fewer channels."
        ) from error
    except Exception as error:  # Libraries meet a damaged file with any error at all.
        raise InputError(
            f"{path} cannot be read as {found.name}: it is damaged, cut short or of another kind "
            f"({type(error).__name__}: {str(error)[:200]}). Copy or export it again."
        ) from error
    return contents


def _format_of(path: Path) -> _Format:
    if path.is_fifo():
        return _TEXT
    try:
        with path.open("rb") as stream:
            head = stream.read(256)
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if not head:
        raise InputError(f"{path} is empty. Check that the export finished.")
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} has {size / 2**30:.1f} GiB, and the limit is {MAX_FILE_BYTES >> 30} GiB. "
            "Export a shorter stretch or fewer channels."
        )
    for one in _FORMATS:
        if head.startswith(one.signatures):
            return one
    if head.startswith(b"0       ") and b"\n" not in head and len(head) == 256:
        return _BY_SUFFIX[".edf"]
    named = _BY_SUFFIX.get(path.suffix.lower(), _TEXT)
    if head.startswith(b"PK\x03\x04") and (named.name in ("NumPy", "Excel") or b"[Content_Types]" in head):
        return named if named.name == "NumPy" else _BY_SUFFIX[".xlsx"]
    for signature, what in _NOT_READ.items():
        if head.startswith(signature):
            raise InputError(f"{path} is {what}.")
    return named
