"""The sinc³ filter of a delta-sigma converter, which keeps most of what is too fast out of its results."""

from weakref import WeakKeyDictionary

import numpy as np

from emgrig.chip.analog import AnalogInput
from emgrig.core._native import Waveform
from emgrig.devices.device import INPUT_SCALE
from emgrig.signals.pin import MID_SUPPLY_UV, PinSignal
from emgrig.units import PS_PER_S

DELAY_PERIODS = 1.5


def _filtered(signal: PinSignal, period_ps: float) -> Waveform:
    """Without the delay."""
    from scipy import fft

    samples_per_period = signal.rate_hz * period_ps / PS_PER_S
    margin = round(4 * samples_per_period) + 64
    padded = np.pad(signal.microvolts.astype(float), margin, mode="edge")
    size = fft.next_fast_len(len(padded), real=True)
    response = np.sinc(fft.rfftfreq(size) * samples_per_period) ** 3
    smooth = fft.irfft(fft.rfft(padded - padded[0], size) * response, size) + padded[0]
    return Waveform(np.rint(smooth[margin:][: len(signal.microvolts)]).astype(np.int32), signal.rate_hz)


class Decimated:
    def __init__(self) -> None:
        self._waveforms: WeakKeyDictionary[AnalogInput, tuple[float, Waveform]] = WeakKeyDictionary()

    def volts(self, source: AnalogInput, time_ps: int, period_ps: float) -> float:
        """The result of the conversion that ends then. Fed by conversion, it is the value itself."""
        level = float(source.latest_uv)
        if source.waveform and source.signal:
            if self._waveforms.get(source, (None,))[0] != period_ps:
                self._waveforms[source] = period_ps, _filtered(source.signal, period_ps)
            played_ps = 0 if source.start_ps is None else time_ps - source.start_ps
            level = self._waveforms[source][1].microvolts_at(played_ps - round(DELAY_PERIODS * period_ps))
        return (level - MID_SUPPLY_UV) / INPUT_SCALE / 1e6
