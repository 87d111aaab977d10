"""The analog path from electrode to pin: a gain about mid-supply, and optionally the sensor's band-pass."""

import math
from collections.abc import Iterator
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.limits import BLOCK_SAMPLES
from emgrig.signals.pin import MID_SUPPLY_UV, SUPPLY_UV, PinSignal
from emgrig.signals.recording import Channel
from emgrig.signals.scale import UNIT_CURE, UNKNOWN, Scale, is_adc_codes, scale_of
from emgrig.units import format_seconds

FrontEnd = Literal["flat", "sensor"]

SENSOR_HIGH_PASS_HZ = 11.0
SENSOR_LOW_PASS_HZ = 1064.0

# A picked gain is the largest that keeps to all three. The last keeps a resting muscle looking at rest.
_PEAK_V = 1.5
_LOUDEST_RMS_V = 0.2
_LARGEST_GAIN = 1000.0

_RMS_WINDOW_S = 0.25
_SETTLING_S = 0.25
_LEAD_SAMPLES = 128
_WELL_OVERSAMPLED_HZ = 200_000


def to_pin(
    channel: Channel,
    gain: float | None = None,
    front_end: FrontEnd = "flat",
    *,
    most_gain: float | None = None,
) -> PinSignal:
    """The voltage that a channel makes at the pin, at its own rate. The notes say which gain was used.

    Args:
        channel: The signal at the electrode.
        gain: From electrode to pin; else the recording's nominal gain, or one that is picked.
        front_end: `flat`, or `sensor` for the band-pass of Roland's sensor.
        most_gain: A gain that is picked is no higher.
    """
    if front_end not in get_args(FrontEnd):
        raise InputError(f"There is no front end {front_end!r}. Choose flat or sensor.")
    channel.require_settled()
    notes = list(channel.notes)
    if gain is None and nominal_gain(channel) is None:
        scale = scale_of(channel.unit) or Scale(1.0)
        gain, offset = pick_gain(channel)
        gain = min(gain, most_gain or gain)
        notes.append(describe_pick(channel, gain, offset - scale.zero if front_end == "flat" else 0.0))
    else:
        scale = channel.require_scale()
        offset = scale.zero
        if gain is None:
            gain = nominal_gain(channel)
            if gain != 1:
                notes.append(f"Gain {gain:g}, the recording's nominal one. Set another with --gain.")
    gain = checked_gain(gain)

    if front_end == "sensor":
        blocks = _band_passed(channel.samples, channel.rate_hz)
    else:
        blocks = _centred(channel.samples, offset)
    microvolts = np.empty(len(channel.samples), dtype=np.int32)
    position, clipped, first_clipped, peak_uv = 0, 0, 0, 0.0
    for block in blocks:
        swing_uv = np.rint(block * (scale.volts_per_unit * gain * 1e6))
        beyond = np.abs(swing_uv) > MID_SUPPLY_UV
        if beyond.any():
            first_clipped = first_clipped if clipped else position + int(beyond.argmax())
            clipped += int(beyond.sum())
            peak_uv = max(peak_uv, float(np.abs(swing_uv).max()))
        microvolts[position : position + len(block)] = np.clip(swing_uv + MID_SUPPLY_UV, 0, SUPPLY_UV)
        position += len(block)
    if clipped:
        first_at = format_seconds(first_clipped / channel.rate_hz)
        notes.append(
            f"Clipping at the ADC: {clipped:,} of {position:,} samples ({100 * clipped / position:.3g} %) "
            f"lie outside 0 to {SUPPLY_UV / 1e6:g} V, the first at {first_at}. "
            f"--gain {_round_down(abs(gain) * MID_SUPPLY_UV / peak_uv):g} or less avoids it."
        )
        mean = float(channel.samples.mean(dtype=np.float64)) - offset
        if front_end == "flat" and abs(mean * scale.volts_per_unit * gain) * 1e6 > MID_SUPPLY_UV / 2:
            notes[-1] += (
                f" The signal has an offset of {mean:.4g} {channel.unit}; without --gain it is removed."
            )
    return PinSignal(microvolts, channel.rate_hz, gain, tuple(notes))


def nominal_gain(channel: Channel) -> float | None:
    if channel.nominal_gain is None and is_adc_codes(channel.unit):
        return 1.0
    return channel.nominal_gain


def checked_gain(gain: float | None) -> float:
    if gain is None or not 0 < abs(gain) <= 1e12:
        raise InputError(
            f"A gain of {gain} cannot be used. Give a factor such as 1000, or none to have one picked."
        )
    return float(gain)


def pick_gain(channel: Channel) -> tuple[float, float]:
    """A gain that suits the channel, and the value in its own unit to put at mid-supply.

    For a channel that is no voltage, the gain is in volts at the pin for each unit.
    """
    scale = scale_of(channel.unit)
    volts_per_unit, zero = scale or Scale(1.0)
    samples = channel.samples
    mean = float(samples.mean(dtype=np.float64))
    low, high = float(samples.min()), float(samples.max())
    loudest = _loudest_rms(samples, max(2, round(_RMS_WINDOW_S * channel.rate_hz)))

    def largest_about(centre: float) -> float:
        peak = max(high - centre, centre - low)
        return min(
            _PEAK_V / (peak * volts_per_unit) if peak else math.inf,
            _LOUDEST_RMS_V / (loudest * volts_per_unit) if loudest else math.inf,
            _LARGEST_GAIN if scale or not peak else 1e12,
        )

    gain = _round_down(largest_about(mean))
    return gain, zero if largest_about(zero) >= gain and (scale or low < 0 < high) else mean


def _loudest_rms(samples: NDArray[Any], window: int) -> float:
    window = min(window, len(samples))
    windows = samples[: len(samples) // window * window].reshape(-1, window)
    rows = max(1, BLOCK_SAMPLES // window)
    return max(
        float(windows[row : row + rows].std(axis=1, dtype=np.float64).max())
        for row in range(0, len(windows), rows)
    )


def _round_down(value: float) -> float:
    """To two significant digits."""
    if value < 1e-30:
        raise InputError("The signal's values are too large to be a voltage. Check the channel and its unit.")
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / step + 1e-9) * step:.2g}")


def describe_pick(channel: Channel, gain: float, offset: float) -> str:
    unit = "" if channel.unit == UNKNOWN else f" {channel.unit}"
    removed = f" and removed an offset of {offset:.6g}{unit}" if offset else ""
    if scale_of(channel.unit):
        return f"Picked a gain of {gain:g}{removed}. Set another with --gain."
    return (
        f"The voltage of {channel.name!r} is not known (unit: {channel.unit}), so its level at the pin is "
        f"arbitrary: picked a gain of {gain * 1e3:g} mV for each unit{removed}. {UNIT_CURE}"
    )


def _centred(samples: NDArray[Any], offset: float) -> Iterator[NDArray[np.float64]]:
    for start in range(0, len(samples), BLOCK_SAMPLES):
        yield np.subtract(samples[start : start + BLOCK_SAMPLES], offset, dtype=np.float64)


def _band_passed(samples: NDArray[Any], rate_hz: float) -> Iterator[NDArray[np.float64]]:
    """Overlap-save convolution. The filter starts settled on the signal's opening level."""
    kernel = _sensor_kernel(rate_hz, len(samples))
    history = len(kernel) - 1 - _LEAD_SAMPLES
    size = 1 << (len(kernel) + min(len(samples), max(len(kernel), BLOCK_SAMPLES // 2))).bit_length()
    response = np.fft.rfft(kernel, size)
    level = samples[: max(1, round(0.02 * rate_hz))].mean(dtype=np.float64)
    step = size - len(kernel) + 1
    for start in range(0, len(samples), step):
        count = min(step, len(samples) - start)
        piece = np.subtract(
            samples[max(0, start - history) : start + count + _LEAD_SAMPLES], level, dtype=np.float64
        )
        piece = np.pad(piece, (max(0, history - start), 0))
        piece = np.pad(piece, (0, size - len(piece)), mode="edge")
        yield np.fft.irfft(np.fft.rfft(piece) * response, size)[len(kernel) - 1 :][:count]


def _sensor_kernel(rate_hz: float, longest: int) -> NDArray[np.float64]:
    """The analog filter's response to one sample, from _LEAD_SAMPLES before it.

    The low-pass corner may lie above half the rate, where no recursive filter could put it.
    """
    high, low = 2 * np.pi * SENSOR_HIGH_PASS_HZ, 2 * np.pi * SENSOR_LOW_PASS_HZ
    tail = round(_SETTLING_S * rate_hz) + _LEAD_SAMPLES
    if rate_hz > _WELL_OVERSAMPLED_HZ:
        edges_s = np.maximum(0, np.arange(-_LEAD_SAMPLES, min(tail, longest) + 1) - 0.5) / rate_hz
        step_response = low / (low - high) * (np.exp(-high * edges_s) - np.exp(-low * edges_s))
        return np.asarray(np.diff(step_response))
    size = 1 << (8 * tail).bit_length()
    s = 2j * np.pi * np.fft.rfftfreq(size, 1 / rate_hz)
    kernel = np.roll(np.fft.irfft(s / (s + high) * low / (s + low)), _LEAD_SAMPLES)[: _LEAD_SAMPLES + tail]
    fade = np.hanning(2 * _LEAD_SAMPLES + 1)[:_LEAD_SAMPLES]
    kernel[:_LEAD_SAMPLES] *= fade
    kernel[-_LEAD_SAMPLES:] *= fade[::-1]
    kernel[_LEAD_SAMPLES] -= kernel.sum()
    return np.asarray(kernel)
