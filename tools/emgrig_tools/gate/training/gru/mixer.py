"""Training streams in which neither the sensor nor the level gives the class away."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.signal import butter, freqz
from scipy.signal.windows import tukey

from emgrig.signals.generate import CONTACT_ARTIFACTS, faded, generate
from emgrig.signals.labels import CONTRACTION, REST
from emgrig.signals.levels import log_uniform, scaled_to
from emgrig_tools.common.capacitive import CAPACITIVE, LEAD_FAULT
from emgrig_tools.gate.training.corpus import Corpus, Excerpt, Wave
from emgrig_tools.gate.training.interference import INTERFERENCE, wander
from emgrig_tools.gate.training.mixer import Mixer, Variety

_CONTRACTION_RMS_V = (0.017, 0.3)
_ARTIFACT_RMS_V, _CONTACT_RMS_V = (0.012, 0.35), (0.015, 0.55)
_TONE_RMS_V, _HISS_RMS_V = (0.002, 0.009), (0.005, 0.014)
_TURNS = {CAPACITIVE: 10, LEAD_FAULT: 1, "rub": 3, "vibration": 3, **dict.fromkeys(INTERFERENCE, 1)}
_USUAL_TURNS, _OWN_TURNS = 2, 12
_WEAKEST_V = 0.014
_TWITCH_TAIL_S = 0.06  # a twitch is over before its delayed envelope reaches the drive
_RECORDED_WINDOWS = (1, 1, 1, 2, 4)
_COMB = butter(2, 5, "highpass", fs=50)
_COMB_RESPONSE = freqz(*_COMB, worN=1024, whole=True)[1]


class SensorMixer(Mixer):
    """Gives any signal a capacitive sensor's notches, and moves those of the recorded artifacts."""

    def __init__(
        self, corpus: Corpus, fold: int, kinds: Sequence[str], variety: Variety, rate_hz: int
    ) -> None:
        super().__init__(corpus, fold, kinds, variety, rate_hz)
        own = {excerpt.label for excerpt in corpus.excerpts if excerpt.own}
        self._kinds = [
            kind
            for kind in dict.fromkeys(self._kinds)
            for _ in range(_TURNS.get(kind, _OWN_TURNS if kind in own else _USUAL_TURNS))
        ]

    def _coloured(self, wave: Wave, random: Generator, comb_chance: float) -> Wave:
        """Through some other sensor: a tilt, and perhaps a high-pass, a comb and a low-pass."""
        size = next_fast_len(len(wave) + round(0.15 * self._rate_hz), real=True)
        hz = rfftfreq(size, 1 / self._rate_hz)
        response = ((hz + 30) / 130) ** random.uniform(-0.3, 0.3) + 0j
        if random.random() < 0.25:
            response *= 1j * hz / (1j * hz + log_uniform(random, 3, 25))
        if random.random() < comb_chance:
            notch_hz = 50 if random.random() < 0.6 else random.uniform(38, 65)
            response *= _COMB_RESPONSE[
                (hz / notch_hz * len(_COMB_RESPONSE)).astype(int) % len(_COMB_RESPONSE)
            ]
            response /= 1 + 1j * hz / log_uniform(random, 300, 900)
        return np.asarray(irfft(rfft(wave, size) * response, size)[: len(wave)])

    def _contraction(self, count: int, random: Generator) -> Wave:
        """Twitches and long holds too, or the model would learn when a window is due to end."""
        excerpt, draw = self._pick(CONTRACTION, random), random.random()
        level_v = log_uniform(random, *_CONTRACTION_RMS_V)
        if draw < 0.18:
            count = self._count(log_uniform(random, 0.1, 0.45))
            twitch = self._effort(
                excerpt, count, max(level_v, log_uniform(random, *_CONTRACTION_RMS_V)), True, random
            )
            return np.pad(twitch, (0, self._count(_TWITCH_TAIL_S)))
        windows = random.integers(2, 5) if draw < 0.3 else 1
        wave = np.concatenate([self._effort(excerpt, count, level_v, False, random) for _ in range(windows)])
        return self._swelling(wave, _WEAKEST_V / (wave.std() if excerpt.own else level_v), 0.5, random)

    def _swelling(self, wave: Wave, least: float, chance: float, random: Generator) -> Wave:
        """It may rise from `least` times its size, and fall to that. Only spliced signals start at once."""
        for side in (wave, wave[::-1]):
            if random.random() < chance:
                count = round(log_uniform(random, 0.05, 0.5) * len(wave))
                side[:count] *= np.linspace(min(least, 1), 1, count)
        return wave

    def _effort(self, excerpt: Excerpt, count: int, level_v: float, twitch: bool, random: Generator) -> Wave:
        if excerpt.own or random.random() >= self._variety.share:
            wave = self._window(excerpt, count, random, log_uniform(random, 0.92, 1.08))
        elif random.random() < 0.5:
            wave = self._window(excerpt, count, random, log_uniform(random, 0.8, 1.45))
        else:
            wave = self._other_muscle(excerpt, count, random)
        if twitch:
            wave *= tukey(len(wave), random.uniform(0.2, 0.9))
        elif random.random() < 0.35:
            wave *= np.exp(0.35 * wander(len(wave), self._rate_hz, random, log_uniform(random, 1, 8)))
        wave *= random.choice([-1, 1])
        if excerpt.own:
            return wave * log_uniform(random, 0.6, 1.6)
        wave = self._coloured(wave, random, 0.35 * (excerpt.source != CAPACITIVE))
        wave = scaled_to(wave, self._rate_hz, level_v)
        return wave + level_v * self._disturbance(len(wave), twitch, random)

    def _disturbance(self, count: int, twitch: bool, random: Generator) -> Wave:
        """What comes with a contraction of RMS 1, and is no reason to stop the drive."""
        rate_hz, wave = self._rate_hz, np.zeros(count)
        time_s, draw = np.arange(count) / rate_hz, random.random()
        if draw < (0.35 if twitch else 0.15):  # the muscle moves under the skin
            wave = wander(count, rate_hz, random, log_uniform(random, 10, 50)) * log_uniform(
                random, 0.15, 1.2
            )
        elif draw < 0.45 and random.random() < 0.5:  # the limb starts to move
            wave = wander(count, rate_hz, random, log_uniform(random, 8, 35)) * log_uniform(random, 1, 5)
            wave *= np.exp(-time_s / log_uniform(random, 0.1, 0.5)) * tukey(count, 0.1)
        elif draw < 0.45:  # the baseline drifts
            wave = wander(count, rate_hz, random, log_uniform(random, 2, 10)) * log_uniform(random, 0.5, 8)
            wave *= tukey(count, random.uniform(0.1, 0.6))
        elif draw < 0.53 and CAPACITIVE in self._kinds:
            faint = np.resize(self._window(self._pick(CAPACITIVE, random), count, random), count)
            wave = faint * log_uniform(random, 0.1, 1.5) / np.abs(faint).max()
        if random.random() < 0.08:  # the contact changes, and with it the hum
            wave += np.sin(2 * np.pi * random.normal(50, 0.1) * time_s) * log_uniform(random, 0.3, 3)
        return faded(wave, rate_hz)

    def _artifact(self, kind: str, count: int, random: Generator) -> Wave:
        if kind in self._pools:
            wave, own = self._recorded(kind, count * int(random.choice(_RECORDED_WINDOWS)), random)
            if own:
                return wave
        else:
            count *= 3 if random.random() < 0.08 else 1
            if kind in INTERFERENCE:
                wave = INTERFERENCE[kind](count, self._rate_hz, random)
            else:
                wave = generate(kind, count / self._rate_hz, self._rate_hz, seed=random).samples
            wave = self._swelling(wave, 0.1, 0.15, random)
            contact = kind in CONTACT_ARTIFACTS
            if contact or random.random() < 0.4:
                wave = self._coloured(faded(wave, self._rate_hz), random, 0.6)
            wave = self._level(wave, random, False, _CONTACT_RMS_V if contact else _ARTIFACT_RMS_V)
        wave = faded(wave, self._rate_hz)
        if random.random() < 0.2:  # muscle tone, too weak to be a command
            tone = np.resize(self._window(self._pick(CONTRACTION, random), len(wave), random), len(wave))
            return wave + self._level(tone, random, False, _TONE_RMS_V)
        return wave + self._rest(len(wave), random)

    def _recorded(self, kind: str, count: int, random: Generator) -> tuple[Wave, bool]:
        """The louder of two windows, as recordings have quiet stretches, and whether it is a user's own."""
        excerpt = self._pick(kind, random)
        reach = 1.2 if excerpt.own else 1.45
        stretch = log_uniform(random, 1 / reach, reach)
        wave = max((self._window(excerpt, count, random, stretch) for _ in range(2)), key=np.std)
        wave = faded(wave, self._rate_hz) * random.choice([-1, 1])
        if excerpt.own:
            return wave * log_uniform(random, 0.4, 1.4), True
        if excerpt.source != CAPACITIVE:
            return self._level(wave, random, False, _ARTIFACT_RMS_V), False
        wave = self._coloured(wave, random, 0)
        return wave * (
            log_uniform(random, 0.7, 1.3) if random.random() < 0.6 else log_uniform(random, 0.15, 1)
        ), False

    def _pause(self, count: int, random: Generator) -> Wave:
        windows = random.integers(2, 7) if random.random() < 0.2 else 1
        return np.concatenate([self._rest(count, random) for _ in range(windows)])

    def _rest(self, count: int, random: Generator) -> Wave:
        if random.random() < 0.08:  # a noisy amplifier, about as loud as the drive's threshold
            return self._coloured(
                random.standard_normal(count) * log_uniform(random, *_HISS_RMS_V), random, 0.5
            )
        if REST in self._pools and random.random() < 0.3:
            return self._coloured(super()._rest(count, random), random, 1)
        return super()._rest(count, random)
