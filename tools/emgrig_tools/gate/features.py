"""The 26 features, in integers, from the equations and Tables 1 to 7 of Roland 2020."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.common.jit import compiled

Integers = NDArray[np.int64]

FEATURE_HZ = 2000
_TOP = 2**16 - 1
_UNBOUNDED = 2**62
_EVENT = 100
_B_9961, _B_9922 = Fraction(255, 256), Fraction(127, 128)


@compiled
def _decay(inputs: Integers, numerator: int, shift: int, lower: int, upper: int) -> Integers:
    outputs = np.empty_like(inputs)
    state = 0
    for index in range(len(inputs)):
        state = min(max(((state + int(inputs[index])) * numerator) >> shift, lower), upper)
        outputs[index] = state
    return outputs


def _ema(inputs: Integers, b: Fraction, lower: int = -_UNBOUNDED, upper: int = _UNBOUNDED) -> Integers:
    """Equations 1 and 5, rounded down."""
    return _decay(inputs, b.numerator, b.denominator.bit_length() - 1, lower, upper)


def _delayed(x: Integers, samples: int) -> Integers:
    return np.concatenate([np.zeros(samples, np.int64), x])[: len(x)]


@compiled
def _crossings(x: Integers, level: Integers, hyst: int) -> Integers:
    """Equations 2 and 3."""
    f = np.zeros_like(x)
    s = 0
    for i in range(len(x)):
        if x[i] > level[i] + hyst and s == 0:
            f[i], s = _EVENT, 1
        elif x[i] < level[i] - hyst and s == 1:
            f[i], s = _EVENT, 0
    return f


@compiled
def _slope_changes(smo: Integers, d_min: int, d_max: int) -> Integers:
    """Equation 7."""
    f = np.zeros_like(smo)
    s = w = p = u = 0
    for i in range(len(smo)):
        v = int(smo[i])
        turning = (v > u and s == 0) or (v < u and s == 1)
        if turning and w >= d_min:
            f[i] = _EVENT if p < d_max else 0
            s, w, p = 1 - s, 0, 0
        elif turning:
            w += 1
        else:
            s, w, p = 1 if v > u else 0, 0, p + 1
        u = v
    return f


def _zcr(x: Integers, hyst: int) -> Integers:
    return _crossings(x, np.zeros_like(x), hyst)


def _mcr(x: Integers, c: Fraction, d: int, e: Fraction, hyst: int) -> Integers:
    return _crossings(_delayed(x, 8) * d, _ema(x, c) * e.numerator // e.denominator, hyst)


def _ssc(x: Integers, c: Fraction, d_min: int = 0, d_max: int = _UNBOUNDED) -> Integers:
    return _slope_changes(_ema(x, c), d_min, d_max)


def _wfl(x: Integers, divisor: int) -> Integers:
    return np.asarray(np.abs(x - _delayed(x, 1)) // divisor)


def _mav1(x: Integers) -> Integers:
    return np.abs(x) // 2**7


def _mav2(x: Integers, ub1: int) -> Integers:
    mav1 = _ema(np.abs(x) // 2**4, Fraction(15, 16), 0, ub1)
    return np.asarray(np.abs(mav1 - _delayed(mav1, 8)))


def _wam1(x: Integers) -> Integers:
    return np.where(np.abs(x) > 44, _EVENT, 0)


def _wam2(x: Integers) -> Integers:
    return np.where(np.abs(_delayed(x, 64) * 16 - _ema(x, _B_9922)) > 3636, 10, 0)


def _var(x: Integers) -> Integers:
    return x * x // 2**17


@dataclass(frozen=True)
class Feature:
    """Equation 1 over `f`, which never exceeds `largest_f`."""

    f: Callable[[Integers], Integers]
    largest_f: int = _EVENT
    b: Fraction = _B_9961
    lb: int = 0
    ub: int = _TOP

    @property
    def largest(self) -> int:
        """No input takes the feature higher: this is the fixed point of equation 1, or the bound."""
        return min(self.ub, int(self.largest_f * self.b / (1 - self.b)))


_zcr2 = partial(_zcr, hyst=242)
_mcr1 = partial(_mcr, c=Fraction(7, 8), d=6, e=Fraction(1), hyst=1044)
_ssc1 = partial(_ssc, c=_B_9922)
_ssc2 = partial(_ssc, c=Fraction(1, 2))
_ssc3 = partial(_ssc, c=_B_9961, d_min=5)
_ssc5 = partial(_ssc, c=Fraction(3, 4), d_min=3, d_max=200)
_wfl1 = partial(_wfl, divisor=128)

FEATURES = {
    "ZCR1": Feature(partial(_zcr, hyst=0)),
    "ZCR2": Feature(_zcr2),
    "ZCR2S": Feature(_zcr2, ub=1000),
    "MCR1": Feature(_mcr1),
    "MCR1S": Feature(_mcr1, lb=2000, ub=3600),
    "MCR2": Feature(partial(_mcr, c=Fraction(31, 32), d=1, e=Fraction(1, 32), hyst=0), b=_B_9922),
    "SSC1": Feature(_ssc1),
    "SSC1S": Feature(_ssc1, lb=2000, ub=5000),
    "SSC2": Feature(_ssc2),
    "SSC2S": Feature(_ssc2, ub=14000),
    "SSC3": Feature(_ssc3),
    "SSC3S": Feature(_ssc3, lb=900, ub=2000),
    "SSC4": Feature(partial(_ssc, c=_B_9961, d_max=1)),
    "SSC5": Feature(_ssc5),
    "SSC5S": Feature(_ssc5, lb=1500, ub=3000),
    "WFL1": Feature(_wfl1, 511),
    "WFL1S": Feature(_wfl1, 511, ub=1300),
    "WFL2S": Feature(partial(_wfl, divisor=64), 1023, _B_9922, ub=1894),
    "MAV1": Feature(_mav1, 256),
    "MAV1S": Feature(_mav1, 256, ub=600),
    "MAV2": Feature(partial(_mav2, ub1=_TOP), 15 * 2048),
    "MAV2S": Feature(partial(_mav2, ub1=4000), 4000, ub=6000),
    "WAM1": Feature(_wam1, b=_B_9922),
    "WAM2": Feature(_wam2, 10),
    "VAR": Feature(_var, 8192),
    "VARS": Feature(_var, 8192, ub=4000),
}
FEATURE_NAMES = tuple(FEATURES)


def slowed(values: ArrayLike) -> Integers:
    """A feature at 250 Hz, smoothed over about 30 ms. Beside the feature itself it shows the trend."""
    return _ema(np.ascontiguousarray(values, np.int64), Fraction(7, 8)) // 8


def saturate_q15(samples: ArrayLike) -> Integers:
    return np.clip(np.asarray(samples, np.int64), -32768, 32767)


def compute_features(
    samples_q15: ArrayLike, names: Sequence[str] = FEATURE_NAMES, every: int = 1
) -> NDArray[np.uint16]:
    """The features after each `every` samples at 2 kHz: one row a step, one column a name."""
    x = saturate_q15(samples_q15)
    inputs: dict[object, Integers] = {}
    columns = np.empty((len(names), len(x) // every), np.uint16)
    for column, name in zip(columns, names, strict=True):
        feature = FEATURES[name]
        if feature.f not in inputs:
            inputs[feature.f] = feature.f(x)
        column[:] = _ema(inputs[feature.f], feature.b, feature.lb, feature.ub)[every - 1 :: every]
    return columns.T
