"""Training streams: contractions, artifacts and rest in windows of varying length, in volts at the pin."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, prev_fast_len, rfft, rfftfreq
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from emgrig.signals.generate import faded, generate
from emgrig.signals.labels import CONTRACTION, REST, Stretch
from emgrig.signals.levels import log_uniform, scaled_to
from emgrig.signals.recording import Channel
from emgrig_tools.gate.training.corpus import Corpus, Excerpt, Wave
from emgrig_tools.gate.training.interference import INTERFERENCE, wander

# Wider than the 20 to 250 mV that the models are scored on, and alike for both classes.
_RMS_V = (0.017, 0.33)
_REST_RMS_V = (0.0004, 0.006)
_TIME_STRETCH = (0.85, 1.85)
_HIGHEST_CORNER_HZ = 180
_FLAT_FROM_HZ = 60  # below this the public sets have a high-pass and a mains notch
_WINDOW_STEP_S = 0.02
_FOLLOWERS = {
    CONTRACTION: {"artifact": 0.75, REST: 0.25},
    "artifact": {CONTRACTION: 0.8, REST: 0.1, "artifact": 0.1},
    REST: {CONTRACTION: 0.55, "artifact": 0.45},
}


class Variety(NamedTuple):
    """The share of the public contractions that get another spectrum, and its lowest upper corner."""

    share: float
    lowest_hz: float


class Mixer:
    """Draws on one fold of a corpus. `kinds` are the artifacts, generated or recorded."""

    def __init__(
        self, corpus: Corpus, fold: int, kinds: Sequence[str], variety: Variety, rate_hz: int
    ) -> None:
        self._rate_hz, self._variety = rate_hz, variety
        self._pools: dict[str, dict[bool, list[Excerpt]]] = {}
        for excerpt in corpus.excerpts:
            if excerpt.fold == fold:
                self._pools.setdefault(excerpt.label, {}).setdefault(excerpt.own, []).append(excerpt)
        present = [kind for kind in kinds if kind in self._pools or kind not in corpus.artifact_kinds]
        self._kinds = [kind for kind in present for _ in range(1 if kind in INTERFERENCE else 2)]

    def stream(self, duration_s: float, random: Generator) -> Channel:
        total = round(duration_s * self._rate_hz)
        waves, labels = [], []
        position, state = 0, REST
        while position < total:
            count = self._count(random.uniform(0.3, 0.8) if state == REST else random.uniform(0.6, 1.4))
            label = str(random.choice(self._kinds)) if state == "artifact" else state
            if state == CONTRACTION:
                wave = self._contraction(count, random)
            else:
                wave = self._pause(count, random) if state == REST else self._artifact(label, count, random)
            waves.append(wave)
            labels.append(Stretch(position / self._rate_hz, (position + len(wave)) / self._rate_hz, label))
            position += len(wave)
            state = str(random.choice(list(_FOLLOWERS[state]), p=list(_FOLLOWERS[state].values())))
        samples = np.concatenate(waves)[:total]
        if random.random() < 0.25:
            hum_hz = float(random.choice([50, 50, 50, 60]) + random.uniform(-0.3, 0.3))
            level_v = log_uniform(random, 0.001, 0.1 if hum_hz < 55 else 0.01)
            hum = generate(
                "mains", duration_s, self._rate_hz, rms_v=level_v, frequency_hz=hum_hz, harmonics=3
            )
            samples += hum.samples
        return Channel("stream", samples, self._rate_hz, nominal_gain=1.0, labels=tuple(labels))

    def _count(self, duration_s: float) -> int:
        return round(round(duration_s / _WINDOW_STEP_S) * _WINDOW_STEP_S * self._rate_hz)

    def _pick(self, label: str, random: Generator) -> Excerpt:
        """A user's recordings get as many turns as the public ones, however few they are."""
        pools = list(self._pools[label].values())
        pool = pools[random.integers(len(pools))]
        return pool[random.integers(len(pool))]

    def _window(self, excerpt: Excerpt, count: int, random: Generator, stretch: float = 1.0) -> Wave:
        """Up to `count` samples from anywhere in the excerpt, played `stretch` times slower."""
        ratio = self._rate_hz * stretch / excerpt.rate_hz
        margin = round(0.02 * excerpt.rate_hz)
        length = min(next_fast_len(int(count / ratio) + 2 * margin + 2), prev_fast_len(len(excerpt.samples)))
        start = random.integers(len(excerpt.samples) - length + 1)
        source = excerpt.samples[start : start + length]
        source = source - np.linspace(source[0], source[-1], length)  # so that its ends meet
        resampled = irfft(rfft(source - source.mean()), round(length * ratio))
        trim = max(0, (len(resampled) - count) // 2)
        return np.asarray(resampled[trim : trim + count] * len(resampled) / length)

    def _level(self, wave: Wave, random: Generator, own: bool, rms_v: tuple[float, float] = _RMS_V) -> Wave:
        if own:
            return wave * log_uniform(random, 0.7, 1.4)
        return scaled_to(wave, self._rate_hz, log_uniform(random, *rms_v))

    def _contraction(self, count: int, random: Generator) -> Wave:
        excerpt = self._pick(CONTRACTION, random)
        twitch = random.random() < 0.2
        if twitch:
            count = self._count(random.uniform(0.16, 0.45))
        if excerpt.own or random.random() >= self._variety.share:
            wave = self._window(excerpt, count, random)
        elif random.random() < 0.45:
            wave = self._other_amplifier(excerpt, count, random)
        else:
            wave = self._other_muscle(excerpt, count, random)
        if twitch:
            wave *= tukey(len(wave), random.uniform(0.2, 0.7))
        elif random.random() < 0.3:
            wave *= np.exp(0.35 * wander(len(wave), self._rate_hz, random, log_uniform(random, 1, 6)))
        wave = self._level(wave, random, excerpt.own)
        if random.random() < (0.5 if twitch else 0.2):  # the muscle moves under the skin
            sway = wander(len(wave), self._rate_hz, random, log_uniform(random, 10, 60))
            wave += faded(sway, self._rate_hz) * wave.std() * log_uniform(random, 0.2, 2)
        return wave

    def _other_amplifier(self, excerpt: Excerpt, count: int, random: Generator) -> Wave:
        """Electrodes and amplifiers shift the spectrum, mostly downwards."""
        wave = self._window(excerpt, count, random, log_uniform(random, *_TIME_STRETCH))
        size = next_fast_len(len(wave) + 64)
        relative = rfftfreq(size, 1 / self._rate_hz) / log_uniform(random, 170, 900)
        response = 1 / np.sqrt(1 + relative ** (2 * random.integers(1, 5)))
        return np.asarray(irfft(rfft(wave, size) * response, size)[: len(wave)])

    def _other_muscle(self, excerpt: Excerpt, count: int, random: Generator) -> Wave:
        """Whitened, and given the spectrum of the usual two-corner model of surface EMG."""
        wave = self._window(excerpt, count, random, random.uniform(1, 1.4))
        size = next_fast_len(len(wave) + 64)
        spectrum, hz = rfft(wave, size), rfftfreq(size, 1 / self._rate_hz)
        skipped = round(_FLAT_FROM_HZ / hz[1])
        spectrum = np.pad(spectrum[skipped:], (0, skipped))
        present = uniform_filter1d(np.abs(spectrum) ** 2, round(50 / hz[1]))
        upper_hz = log_uniform(random, self._variety.lowest_hz, _HIGHEST_CORNER_HZ)
        lower_hz = upper_hz * random.uniform(0.3, 0.8)
        wanted = hz**2 / (hz**2 + lower_hz**2) / (hz**2 + upper_hz**2) ** 2
        wanted /= 1 + (hz / random.uniform(300, 600)) ** 6
        if random.random() < 0.5:  # tired motor units fire together, which adds a hump
            wanted *= 1 + random.uniform(0, 4) * np.exp(-(((hz - random.uniform(40, 80)) / 30) ** 2))
        return np.asarray(
            irfft(spectrum * np.sqrt(wanted / (present + 1e-4 * present.max())), size)[: len(wave)]
        )

    def _pause(self, count: int, random: Generator) -> Wave:
        """Rest with nothing on it."""
        return self._rest(count, random)

    def _rest(self, count: int, random: Generator) -> Wave:
        if random.random() < 0.2:
            return np.zeros(count)
        if REST not in self._pools or random.random() < 0.2:
            return random.standard_normal(count) * log_uniform(random, *_REST_RMS_V)
        excerpt = self._pick(REST, random)
        wave = self._window(excerpt, count, random, 1.0 if excerpt.own else random.uniform(1, 1.5))
        return self._level(np.resize(wave, count), random, excerpt.own, _REST_RMS_V)

    def _artifact(self, kind: str, count: int, random: Generator) -> Wave:
        own = False
        if kind in self._pools:
            excerpt = self._pick(kind, random)
            wave, own = self._window(excerpt, count, random), excerpt.own
        elif kind in INTERFERENCE:
            wave = INTERFERENCE[kind](count, self._rate_hz, random)
        else:
            wave = generate(kind, count / self._rate_hz, self._rate_hz, seed=random).samples
        wave = self._level(faded(wave, self._rate_hz), random, own)
        return wave if own else wave + self._rest(len(wave), random)
