"""The messages of protocol version 1; docs/reference/protocol.md has their layout."""

import enum
import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig_tools.common.port import LinkError
from emgrig_tools.gate.settings import POLICIES, GateSettings

PROTOCOL_VERSION = 1
REPLY = 0x80
SIGNALS_MESSAGE = 0x40
MAX_WORDS_PER_S = 4200
LIVE_SETTINGS = ("n_slope", "policy", "gain")

# Each signal's word in a streamed sample, and its lowest bit and width there.
_SIGNALS = {
    "sample": (0, 0, 16),
    "filtered": (1, 0, 16),
    "envelope": (2, 0, 16),
    "code": (3, 0, 12),
    "raw_decision": (3, 14, 1),
    "decision": (3, 15, 1),
}
SIGNALS = tuple(_SIGNALS)

_REPLY_LAYOUT = struct.Struct("<BBBBHHBBBBHH")
_BLOCK_HEADER = struct.Struct("<BBHI")
_STFT_STATES = ("absent", "generic", "calibrated", "calibrating")
_RESET_CAUSES = {0x01: "power-on", 0x06: "brown-out", 0x10: "reset pin", 0x20: "watchdog", 0x40: "software"}


class Command(enum.IntEnum):
    STATUS = 1
    SET = 2
    STREAM = 3
    CALIBRATE = 4
    RESTORE = 5


class Result(enum.IntEnum):
    DONE = 0
    UNKNOWN_COMMAND = 1
    BAD_ARGUMENT = 2
    FLASH_FAILED = 3
    NOT_AVAILABLE = 4


@dataclass(frozen=True)
class Status:
    """What every reply says of the device."""

    sample_hz: int
    """Its sample rate."""
    n_slope: int
    """The longest opposite run of decisions that it ignores."""
    policy: str
    """`off` or `hold`."""
    gain: int
    """The OPAMP's."""
    stft: str
    """The STFT gate's reference spectrum: absent, generic, calibrated or calibrating."""
    reset_cause: str
    """Why it last restarted."""
    frames_refused: int
    """Since then, modulo 65536."""
    code: int
    """The DAC's."""


def parse_reply(message: bytes) -> tuple[Result, Status]:
    """Fields that later firmware appends are ignored."""
    try:
        _, _, result, version, rate, n_slope, policy, gain, stft, reset, refused, code = (
            _REPLY_LAYOUT.unpack_from(message)
        )
        if version == PROTOCOL_VERSION:
            cause = next((name for bits, name in _RESET_CAUSES.items() if reset & bits), "unknown")
            return Result(result), Status(
                rate, n_slope, POLICIES[policy], gain, _STFT_STATES[stft], cause, refused, code
            )
    except (struct.error, ValueError, IndexError):
        pass
    raise LinkError(
        f"The device's reply ({message.hex(' ')}) is not of protocol version {PROTOCOL_VERSION}. "
        "Use the emgrig that built its firmware."
    )


def set_arguments(settings: Mapping[str, object]) -> bytes:
    if fixed := [name for name in settings if name not in LIVE_SETTINGS]:
        raise InputError(
            f"{fixed[0]} cannot be set over the link, only {', '.join(LIVE_SETTINGS)}. "
            "The other settings are those of `emgrig build gate`."
        )
    values = GateSettings.read_values(settings)
    policy = POLICIES.index(values["policy"]) if "policy" in values else 0xFF
    return struct.pack("<HBB", values.get("n_slope", 0xFFFF), policy, values.get("gain", 0xFF))


def signal_mask(names: Iterable[str]) -> int:
    mask = 0
    for name in names:
        if name not in _SIGNALS:
            raise InputError(f"There is no signal {name!r}. Choose from: {', '.join(SIGNALS)}.")
        mask |= 1 << _SIGNALS[name][0]
    return mask


def parse_block(
    message: bytes, names: Sequence[str], every: int
) -> tuple[NDArray[np.int64], dict[str, NDArray[np.int64]]] | None:
    """The samples' numbers and the signals, if this is a block of that very stream."""
    mask = signal_mask(names)
    payload = message[_BLOCK_HEADER.size :]
    if not payload or len(payload) % (2 * mask.bit_count()):
        return None
    *header, first = _BLOCK_HEADER.unpack_from(message)
    if header != [SIGNALS_MESSAGE, mask, every]:
        return None
    rows = np.frombuffer(payload, dtype="<u2").reshape(-1, mask.bit_count()).astype(np.int64)
    signals = {}
    for name in names:
        word, lowest, width = _SIGNALS[name]
        values = rows[:, (mask % (1 << word)).bit_count()] >> lowest & (1 << width) - 1
        signals[name] = values.astype(np.int16).astype(np.int64) if name == "filtered" else values
    return first + every * np.arange(len(rows)), signals
