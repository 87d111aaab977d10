"""The settings of the gate, and the integers that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from emgrig_tools.common.filters.design import (
    COMBS,
    HIGHPASSES,
    STRUCTURES,
    VOLTS_PER_COUNT,
    FilterDesign,
    design_filters,
)
from emgrig_tools.common.filters.lowpass_design import LOWPASSES, Lowpass, lag_step, published_lag
from emgrig_tools.common.settings import CPU_MHZ, Settings, sample_period_cycles, setting
from emgrig_tools.common.values import NAME_OR_PATH, integer, number, one_of
from emgrig_tools.contaminant.settings import MODEL_OR_SWITCH, REST_LEVELS

DEFAULT_MODEL = "gru-40"
STFT = "stft"
POLICIES = ("off", "hold")
GAINS = (1, 2, 4, 8, 16)
MAX_N_SLOPE = 1000
PRESETS: dict[str, dict[str, object]] = {
    "default": {},
    "low-latency": {"model": "rnn-low-latency", "delay_ms": 0, "smooth_ms": 25},
    "published": {"structure": "df2", "lowpass": "published", "sample_hz": 10_000},
}

SETTLE_MS = 200
STUCK_MS = 10
RECOVERY_MS = 100
SQUARE_BITS = 12

_LEAST_GRU_HZ = 2000  # its filter bank's rate
_LEAST_LARGE_RNN_HZ = 1000  # below this, the features differ too much from those that it knows
_GRU_CYCLES = 4800  # the shortest sample period that holds the GRU and the usual filters
_GRU_AND_ANY_FILTERS_CYCLES = 9600  # with the published structure and a floating-point low-pass


def default_model(sample_hz: int, cpu_mhz: int = 48, usual_filters: bool = True) -> str:
    """The best shipped model that works at this rate and fits in its sample period."""
    period_cycles = cpu_mhz * 1_000_000 / sample_hz
    needed_cycles = _GRU_CYCLES if usual_filters else _GRU_AND_ANY_FILTERS_CYCLES
    if sample_hz >= _LEAST_GRU_HZ and period_cycles >= needed_cycles:
        return DEFAULT_MODEL
    return "rnn-21x40" if sample_hz >= _LEAST_LARGE_RNN_HZ else "rnn-500hz"


@dataclass(frozen=True)
class GateSettings(Settings):
    preset: str = setting("default", one_of(PRESETS), "Other defaults; settings that you give still win")
    model: str = setting(DEFAULT_MODEL, NAME_OR_PATH, "A shipped model, a model file, or stft")
    n_slope: int | None = setting(
        None, integer(0, MAX_N_SLOPE), "Opposite decisions in a row that are ignored"
    )
    policy: str = setting("off", one_of(POLICIES), "What the drive does during an artifact")
    hold_ms: float = setting(5000, number(1, 600_000, "ms"), "The longest that policy=hold holds")
    delay_ms: float = setting(100, number(0, 500, "ms"), "How long the envelope waits for the decision")
    smooth_ms: float = setting(51.1, number(5, 500, "ms"), "The envelope's time constant")
    threshold_mv: float = setting(5, number(0, 100, "mV"), "Mean rectified signal that still counts as rest")
    rectify: str = setting("linear", one_of(("linear", "squared")), "The rectifier")
    gain: int = setting(1, one_of(GAINS), "OPAMP gain between the pin and the ADC")
    mains_hz: int = setting(50, one_of((50, 60), "Hz"), "The comb's first notch")
    comb: str = setting("butter-5", one_of(COMBS), "The comb, and the half width of its notches in Hz")
    highpass: str = setting("cheby-60", one_of(HIGHPASSES), "The high-pass, and its cut-off in Hz")
    structure: str = setting("delta", one_of(STRUCTURES), "Of comb and high-pass; df2 is the published one")
    lowpass: str = setting("lag", one_of(LOWPASSES), "The low-pass; all but lag are published variants")
    stft_percent: float = setting(
        20, number(1, 100), "How unlike its reference the STFT gate lets a spectrum be"
    )
    contaminant: str = setting("off", MODEL_OR_SWITCH, "Hold the drive off for a loose electrode or mains")
    rest_mv: float = setting(3, REST_LEVELS, "For contaminant: RMS of the resting muscle at the ADC")
    swamp_mv: float = setting(100, number(0, 1650, "mV"), "For contaminant: the mains peak that is too much")
    sample_hz: int = setting(2000, integer(500, 10_000, "Hz"), "The sample rate")
    cpu_mhz: int = setting(48, one_of(CPU_MHZ, "MHz"), "The core clock")

    def __post_init__(self) -> None:
        sample_period_cycles(self.cpu_mhz, self.sample_hz)
        self.filters()

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> Self:
        values = cls.read_values(given)
        values = cls.read_values(PRESETS[values.get("preset", cls.preset)]) | values
        rate, clock = (values.get(name, getattr(cls, name)) for name in ("sample_hz", "cpu_mhz"))
        usual = all(values.get(name) in (None, getattr(cls, name)) for name in ("structure", "lowpass"))
        values.setdefault("model", default_model(rate, clock, usual))
        return cls(**values)

    def filters(self) -> FilterDesign:
        return design_filters(
            self.sample_hz, self.mains_hz, self.comb, self.highpass, self.structure, self.lowpass
        )

    def samples(self, duration_ms: float) -> int:
        return round(duration_ms * self.sample_hz / 1000)

    @property
    def envelope_step(self) -> int:
        """The smoothing's `1 - c` in Q16."""
        return round(lag_step(self.smooth_ms / 1000, self.sample_hz) * 2**16)

    @property
    def published_smoothing(self) -> Lowpass | None:
        """With the published low-pass, the envelope is smoothed in that form too."""
        return published_lag(self.smooth_ms / 1000, self.sample_hz) if self.lowpass == "published" else None

    @property
    def rest_threshold(self) -> int:
        """In counts of the envelope: for squares, what Gaussian noise of that mean magnitude gives."""
        counts = self.threshold_mv / 1000 / VOLTS_PER_COUNT
        return round(counts if self.rectify == "linear" else counts**2 * math.pi / 2 / 2**SQUARE_BITS)
