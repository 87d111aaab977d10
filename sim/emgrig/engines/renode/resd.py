"""Renode's sensor data format, for the platform's ADC."""

import math
import struct
from pathlib import Path

import numpy as np

from emgrig.core._native import Waveform
from emgrig.errors import InputError
from emgrig.files import write_whole
from emgrig.signals.pin import SUPPLY_UV, Feed, PinSignal

# The ADC model interpolates between six samples, which needs them closer together than a recording's are.
_OVERSAMPLING = 8
_NS_PER_S = 10**9
_CONSTANT_FREQUENCY_BLOCK = 2
_VOLTAGE = 4


def write_resd(path: str | Path, signal: PinSignal, by: Feed = "time") -> None:
    """Write a signal in Renode's sensor data format.

    Args:
        path: The file.
        signal: From `to_pin`.
        by: `time` for `adc FeedByTime`, or `conversion` for `adc FeedByConversion`.
    """
    if by not in ("time", "conversion"):
        raise InputError(f"A recording is fed by 'time' or by 'conversion', not by {by!r}.")
    if not len(signal.microvolts):
        raise InputError("The signal has no samples.")
    microvolts = np.ascontiguousarray(signal.microvolts, np.int32)
    period_ns = max(1, round(_NS_PER_S / signal.rate_hz / (_OVERSAMPLING if by == "time" else 1)))
    if by == "time":
        rate_hz = _NS_PER_S / period_ns
        count = math.ceil(signal.duration_s * rate_hz)
        curve = np.frombuffer(Waveform(microvolts, signal.rate_hz).resampled(rate_hz, count), np.int32)
        microvolts = np.append(curve, microvolts[-1])
    start_ns = metadata_bytes = channel = 0
    block = struct.pack("<3Q", start_ns, period_ns, metadata_bytes)
    block += microvolts.clip(0, SUPPLY_UV).astype("<u4").tobytes()
    header = struct.pack("<4sB3xBHHQ", b"RESD", 1, _CONSTANT_FREQUENCY_BLOCK, _VOLTAGE, channel, len(block))
    write_whole(Path(path), header + block)
