"""Finding the probe's report in what a terminal program saved."""

import re
import struct
import zlib
from dataclasses import fields
from pathlib import Path

from emgrig.core.timing import Timing
from emgrig.errors import InputError
from emgrig.files import read_text
from emgrig.formatting import listed

REPORT_FORMAT = 1
NAMES = [each.name for each in fields(Timing)]

_AGAIN = "The probe repeats its report each second: capture a few seconds of it."
# Colours, and the control characters that some terminals spell out.
_DECORATION = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00\x11\x13]|<CR>|<LF>|\\r|\\n|\^M")
_HEADING = re.compile(r"emgrig\s+probe\s+report\s+(\d{1,6})", re.IGNORECASE)
_FIGURE = re.compile(rf"({'|'.join(NAMES)})\s*=\s*(-?\d{{1,7}})[.,](\d\d)", re.IGNORECASE)
_CHECK = re.compile(r"check\s*=\s*([0-9a-f]{8})", re.IGNORECASE)

Readings = dict[str, float]


def read_capture(path: Path) -> Readings:
    """The last report that is whole. Anything may stand around it, and time stamps before its lines."""
    try:
        text = read_text(path)
    except InputError:
        if not path.is_file():
            raise
        text = _bytes_of(path).decode("ascii", "replace")  # A line that floats during a reset gives noise.
    return readings_in(text, str(path))


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def readings_in(text: str, name: str) -> Readings:
    text = _DECORATION.sub(lambda found: "" if found[0][0] < " " else " ", text)
    _, *parts = _HEADING.split(text)
    if not parts:
        raise InputError(f"{name} holds no report of the probe. {_why_none(text)}")
    faults = []
    for version, report in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
        try:
            return _read_report(int(version), report)
        except ValueError as fault:
            faults.append(str(fault))
    # The last report of a capture is usually cut off, which is not what went wrong with the others.
    raise InputError(f"{name}: the probe's report {faults[min(1, len(faults) - 1)]}")


def _why_none(text: str) -> str:
    if _FIGURE.search(text) or _CHECK.search(text):
        return f"It has figures, but the line `emgrig probe report` before them is missing. {_AGAIN}"
    if "emgrig probe: measuring" in text:
        return "The probe began, but did not finish. Detach the debugger, reset the board, and wait 2 s."
    if not text.strip():
        return "It is empty. Check the port, and that the probe was built for the pin that is wired (tx_pin)."
    if (
        sum(not (each.isascii() and each.isprintable()) and not each.isspace() for each in text)
        > len(text) / 5
    ):
        return "It is noise, as at a wrong baud rate. Set the terminal to the probe's, 115200 by default."
    return "Flash what `emgrig build probe` makes, and save what its UART prints, as text."


def _read_report(version: int, report: str) -> Readings:
    """Raises ValueError with the rest of a sentence."""
    if version != REPORT_FORMAT:
        raise ValueError(f"is in format {version}, not {REPORT_FORMAT}. Use the emgrig that built the probe.")
    check = _CHECK.search(report)
    hundredths = {
        found[1].lower(): int(found[2] + found[3])
        for found in _FIGURE.finditer(report[: check.start()] if check else report)
    }
    missing = [name for name in NAMES if name not in hundredths]
    if not check and missing == NAMES[len(hundredths) :]:
        raise ValueError(f"is cut off before {missing[0] if missing else 'the end of its check'}. {_AGAIN}")
    if missing or not check:
        raise ValueError(f"is garbled: {listed(missing)} cannot be read. Check the wiring. {_AGAIN}")
    values = [hundredths[name] for name in NAMES]
    if zlib.crc32(struct.pack(f"<{len(values)}i", *values)) != int(check[1], 16):
        raise ValueError(f"is garbled or was edited: its figures do not match its check. {_AGAIN}")
    return {name: hundredths[name] / 100 for name in NAMES}
