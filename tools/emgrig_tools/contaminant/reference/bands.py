"""The bit-exact reference for what the contaminant classifier is fed: two bands, cut into windows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.common.filters.design import design_filters
from emgrig_tools.common.filters.reference import highpass
from emgrig_tools.common.loops import Samples, run_loop

SAMPLE_HZ = 2000
REST_MV = 3.0
"""The RMS of a resting muscle at the pin that the models are trained for."""
INPUT_BITS = 12
BAND_DESIGN = design_filters(SAMPLE_HZ, highpass="butter-20")

_GAIN_BITS = 8
_PEAK_FLOOR = 16
_USUAL_PEAK = 1024
_LOW_KNEE = 128
_SLOPE_KNEE = 32


class Bands(NamedTuple):
    """One Q15 value for each ADC result."""

    band: Samples
    """20 to 500 Hz."""
    low: Samples
    """1.2 to 20 Hz, which the band-pass leaves out."""
    slope: Samples
    """In proportion to the derivative of `low`."""
    slope_peak: Samples
    """The largest magnitude of `slope`, fading in 1 s. It remembers a heartbeat until the next."""
    slope_mean: Samples
    """The mean magnitude of `slope` over 0.5 s."""
    band_peak: Samples
    """As `slope_peak`, of `band`. It tells when that peak was only a contraction's."""

    def windows(self, length: int) -> "Bands":
        return Bands(*(in_windows(samples, length) for samples in self))


def input_gain(rest_mv: float) -> int:
    """In Q8: brings a rest of `rest_mv` at the pin to the level that the models know."""
    return round(REST_MV / rest_mv * (1 << _GAIN_BITS))


def _without_offset(x: Samples, y: Samples) -> None:
    """Subtracts a running mean, whose memory starts at one sample and doubles until it is 256."""
    mean = shift = 0
    for n in range(len(x)):
        if shift < 8 and n + 1 == 2 << shift:
            shift += 1
        mean += (x[n] * 256 - mean) >> shift
        y[n] = x[n] - (mean >> 8)


def _lowpass(x: Samples, y: Samples) -> None:
    """Second-order Butterworth at a quarter of the rate, in Q13."""
    x1 = x2 = y1 = y2 = 0
    for n in range(len(x)):
        y[n] = (2399 * (x[n] + 2 * x1 + x2) - 1406 * y2 + 4096) >> 13
        x1, x2, y1, y2 = x[n], x1, y[n], y1


def _lag(x: Samples, y: Samples, shift: int) -> None:
    """A first-order low-pass; a `shift` of 4 puts it at 20.5 Hz."""
    total = 0
    for n in range(len(x)):
        total += x[n] - (total >> shift)
        y[n] = total >> shift


def _fading_peak(x: Samples, y: Samples) -> None:
    held = 0
    for n in range(len(x)):
        held = max(held - (held >> 11), x[n] << 11)
        y[n] = held >> 11


def split_bands(results: ArrayLike, rest_mv: float = REST_MV) -> Bands:
    """`results` are the ADC's 16-bit ones, from the first on."""
    centred = run_loop(_without_offset, results)
    band = run_loop(_lowpass, highpass(centred, BAND_DESIGN))
    once = run_loop(_lag, centred, 4)
    twice = run_loop(_lag, once, 4)
    gain = input_gain(rest_mv)
    band, low, slope = (np.clip(x * gain >> _GAIN_BITS, -32767, 32767) for x in (band, twice, once - twice))
    slope_peak, band_peak = (run_loop(_fading_peak, np.abs(x)) for x in (slope, band))
    return Bands(band, low, slope, slope_peak, run_loop(_lag, np.abs(slope), 10), band_peak)


def in_windows(samples: NDArray[Any], length: int) -> NDArray[Any]:
    """One row for each whole window."""
    return samples[: len(samples) // length * length].reshape(-1, length)


def _half_log2(values: ArrayLike) -> Samples:
    """In Q12; exact at powers of two and straight between them."""
    mantissa, exponent = np.frexp(np.asarray(values, np.float32))
    return np.asarray((mantissa * 2 + (exponent - 2).astype(np.float32)) * (1 << INPUT_BITS - 1), np.int64)


def _compressed(values: Samples, knee: int) -> Samples:
    return np.asarray(np.sign(values) * (_half_log2(np.abs(values) + knee) - _half_log2(knee)))


def window_peaks(band: Samples) -> Samples:
    return np.asarray(np.abs(band).max(axis=1, initial=0))


def window_inputs(windows: Bands) -> NDArray[np.int16]:
    """[window, sample, input] in Q12, from `Bands.windows`.

    The inputs are the band-passed signal over its peak in the window, the logarithm of that peak,
    and, compressed, the low band, its slope, and the three slow values at the window's end.
    """
    peak = window_peaks(windows.band)[:, None] + _PEAK_FLOOR
    inputs = np.empty((*windows.band.shape, 7), np.int16)
    inputs[..., 0] = windows.band * ((1 << 28) // peak) >> 15
    inputs[..., 1] = _half_log2(peak) - _half_log2(_USUAL_PEAK)
    inputs[..., 2] = _compressed(windows.low, _LOW_KNEE)
    inputs[..., 3] = _compressed(windows.slope, _SLOPE_KNEE)
    inputs[..., 4] = _compressed(windows.slope_peak[:, -1:], _SLOPE_KNEE) - (1 << INPUT_BITS)
    inputs[..., 5] = _compressed(windows.slope_mean[:, -1:], _SLOPE_KNEE // 4) - (1 << INPUT_BITS)
    inputs[..., 6] = _compressed(windows.band_peak[:, -1:], _LOW_KNEE) - (2 << INPUT_BITS)
    return inputs
