"""Signals at the electrode: a recording and its channels."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.cells import name_and_unit
from emgrig.signals.labels import Stretch, cropped, shifted
from emgrig.signals.limits import check_size
from emgrig.signals.resample import resample
from emgrig.signals.scale import COUNTS, UNIT_CURE, UNKNOWN, Scale, fold, scale_of, tidy_unit
from emgrig.units import Duration, format_seconds, hertz, seconds

_NO_MUSCLE = re.compile(
    r"\b(status|trig(ger)?|markers?|events?|sync|digital|acc(el(erometer)?)?|gyro(scope)?|mag|not used"
    r"|(re)?stimulus|(re)?repetition|labels?|class|battery)(\b|[_\d])"
)
_NAMES_SHOWN = 24


def positive_rate(rate_hz: str | float) -> float:
    rate = hertz(rate_hz)
    if not 1e-6 <= rate <= 1e12:
        raise InputError(f"A sample rate of {rate:g} Hz cannot be right. Give the samples in one second.")
    return rate


@dataclass(frozen=True, eq=False)
class Channel:
    """Evenly spaced samples of one signal, in the unit that they were recorded in."""

    name: str
    """As in the file."""
    samples: NDArray[Any] = field(repr=False)
    """One row of real numbers."""
    rate_hz: float
    """Samples a second."""
    unit: str = "V"
    """As for `read_recording`."""
    nominal_gain: float | None = None
    """The gain to the pin that suits this signal, where that is known."""
    labels: tuple[Stretch, ...] = field(default=(), repr=False)
    """Its labelled stretches."""
    notes: tuple[str, ...] = ()
    """What the user should be told about how it was read."""
    doubts: tuple[str, ...] = ()
    """Faults in the file that the user must settle before the signal is used."""

    def __post_init__(self) -> None:
        samples = np.asarray(self.samples)
        if samples.ndim != 1 or not samples.size or samples.dtype.kind not in "iuf":
            raise InputError(
                f"Channel {self.name!r} needs one row of real numbers, "
                f"not {samples.dtype} of shape {samples.shape}."
            )
        if not (math.isfinite(samples.min()) and math.isfinite(samples.max())):
            index = int(np.argmin(np.isfinite(samples)))
            raise InputError(f"Sample {index} of channel {self.name!r} is {samples[index]}. Replace it.")
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "rate_hz", positive_rate(self.rate_hz))
        object.__setattr__(self, "unit", tidy_unit(self.unit))

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def times_s(self) -> NDArray[np.float64]:
        return np.arange(len(self.samples)) / self.rate_hz

    @property
    def volts(self) -> NDArray[np.float64]:
        self.require_settled()
        scale = self.require_scale()
        volts: NDArray[np.float64] = np.subtract(self.samples, scale.zero, dtype=np.float64)
        volts *= scale.volts_per_unit
        return volts

    def require_settled(self) -> None:
        """Raise InputError if it has `doubts`."""
        if self.doubts:
            raise InputError("\n".join(self.doubts))

    def require_scale(self) -> Scale:
        """The volts for each unit, and the value of 0 V; InputError if it is no voltage."""
        scale = scale_of(self.unit)
        if scale is None:
            state = "has no unit" if self.unit == UNKNOWN else f"is in {self.unit}"
            raise InputError(f"Channel {self.name!r} {state}, so its voltage is not known. {UNIT_CURE}")
        return scale

    def with_samples(self, samples: NDArray[Any], unit: str | None = None) -> "Channel":
        """A copy with other values.

        Args:
            samples: At the same rate.
            unit: Theirs; else the same.
        """
        return replace(self, samples=samples, unit=unit or self.unit)

    def between(self, start: Duration = 0, end: Duration | None = None) -> "Channel":
        """A part of it. Time, and the labels, start again at zero.

        Args:
            start: From when.
            end: Up to but without this time; else to its end.
        """
        first = self._index_at(seconds(start))
        last = len(self.samples) if end is None else min(self._index_at(seconds(end)), len(self.samples))
        if not 0 <= first < last:
            until = "its end" if end is None else format_seconds(seconds(end))
            raise InputError(
                f"Channel {self.name!r} lasts {format_seconds(self.duration_s)} and has no samples from "
                f"{format_seconds(seconds(start))} to {until}."
            )
        start_s = first / self.rate_hz
        labels = shifted(cropped(self.labels, start_s, last / self.rate_hz), -start_s)
        return replace(self, samples=self.samples[first:last], labels=labels)

    def labelled(self, label: str) -> list["Channel"]:
        """Each stretch that has this label, as a channel of its own.

        Args:
            label: Such as `contraction`, in any letter case.
        """
        bare = replace(self, labels=())
        pieces = [
            bare.between(stretch.start_s, stretch.end_s)
            for stretch in cropped(self.labels, 0, self.duration_s)
            if fold(stretch.label) == fold(label)
            and self._index_at(stretch.start_s) < self._index_at(stretch.end_s)
        ]
        return [replace(piece, labels=(Stretch(0.0, piece.duration_s, label),)) for piece in pieces]

    def resampled(self, rate_hz: float) -> "Channel":
        """Band-limited: nothing above half the lower rate is kept or made.

        Args:
            rate_hz: The new rate.
        """
        rate_hz = positive_rate(rate_hz)
        if rate_hz == self.rate_hz:
            return self
        return replace(self, samples=resample(self.samples, self.rate_hz, rate_hz), rate_hz=rate_hz)

    def repeated(self, duration: Duration) -> "Channel":
        """Looped or cut to a length.

        Args:
            duration: Such as `3 s`, or seconds.
        """
        count = sample_count(duration, self.rate_hz)
        turns = math.ceil(count / len(self.samples)) if self.labels else 0
        labels = [one for turn in range(turns) for one in shifted(self.labels, turn * self.duration_s)]
        return replace(
            self, samples=np.resize(self.samples, count), labels=cropped(labels, 0, count / self.rate_hz)
        )

    def _index_at(self, time_s: float) -> int:
        return math.ceil(time_s * self.rate_hz - 1e-4)


def sample_count(duration: Duration, rate_hz: float) -> int:
    duration_s = seconds(duration)
    check_size(duration_s * rate_hz, f"{format_seconds(duration_s)} at {rate_hz:g} Hz")
    if round(duration_s * rate_hz) < 1:
        raise InputError(
            f"{format_seconds(duration_s)} holds no sample at {rate_hz:g} Hz. Give a longer time."
        )
    return round(duration_s * rate_hz)


@dataclass(frozen=True, eq=False)
class Recording:
    """The signals of one file."""

    channels: tuple[Channel, ...]
    """In the file's order."""
    labels: tuple[Stretch, ...] = field(default=(), repr=False)
    """Its labelled stretches."""
    notes: tuple[str, ...] = ()
    """Everything that the user should be told about the file and any of its channels."""
    source: str = "The recording"
    """What messages call it."""
    format: str = ""
    """What kind of file it was."""

    def channel(self, which: str | int | None = None) -> Channel:
        """One of its channels.

        Args:
            which: A name, a part of a name that only one has, or an index from 0; else the only channel that
                can be EMG.
        """
        if which is None:
            return self._only_likely()
        if isinstance(which, str):
            found = [one for one in self.channels if one.name == which]
            found = found or [one for one in self.channels if fold(one.name) == fold(which)]
            found = found or [one for one in self.channels if (one.name, one.unit) == _heading(which)]
            if not found and re.fullmatch(r"\s*-?\d{1,9}\s*", which):
                return self.channel(int(which))
            found = found or [one for one in self.channels if fold(which) in fold(one.name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(f"{self.source} has several channels like {which!r}. {self._choose(found)}")
        elif 0 <= which < len(self.channels):
            return self.channels[which]
        raise InputError(f"{self.source} has no channel {which!r}. {self._choose(list(self.channels))}")

    def likely_channels(self) -> list[Channel]:
        """Those that names, units and content leave as candidates for EMG."""
        likely = list(self.channels)
        for passes in (_may_be_voltage, _may_be_muscle, _is_named_emg, _varies):
            likely = [one for one in likely if passes(one)] or likely
        return likely

    def _only_likely(self) -> Channel:
        likely = self.likely_channels()
        if len(likely) != 1:
            raise InputError(
                f"{self.source} has {len(likely)} channels that may be the EMG. {self._choose(likely)}"
            )
        if len(self.channels) == 1:
            return likely[0]
        note = (
            f"Took {likely[0].name!r}, the only one of {len(self.channels)} channels that looks like EMG. "
            "Choose another with --channel."
        )
        return replace(likely[0], notes=(*likely[0].notes, note))

    def _choose(self, candidates: list[Channel]) -> str:
        names = ", ".join(f"{self.channels.index(one)} {one.name!r}" for one in candidates[:_NAMES_SHOWN])
        more = " and more, which `emgrig inspect` lists" if len(candidates) > _NAMES_SHOWN else ""
        return f"Choose with --channel, by index or name: {names}{more}."


def _heading(text: str) -> tuple[str, str]:
    name, unit = name_and_unit(text)
    return name, tidy_unit(unit)


def _may_be_voltage(channel: Channel) -> bool:
    return channel.unit in (COUNTS, UNKNOWN) or scale_of(channel.unit) is not None


def _may_be_muscle(channel: Channel) -> bool:
    return not _NO_MUSCLE.search(fold(channel.name))


def _is_named_emg(channel: Channel) -> bool:
    return "emg" in fold(channel.name)


def _varies(channel: Channel) -> bool:
    return bool(channel.samples.min() != channel.samples.max())
