"""Putting signals on the analog input."""

from pathlib import Path

from robotlibcore import keyword

from emgrig.board.inputs import read_routes
from emgrig.errors import InputError
from emgrig.keywords.base import KeywordGroup, Time
from emgrig.signals import mixing
from emgrig.signals.front_end import FrontEnd, nominal_gain, pick_gain
from emgrig.signals.generate import ARTIFACTS, generate
from emgrig.signals.labels import CONTRACTION, Stretch
from emgrig.signals.levels import scaled_to
from emgrig.signals.pin import Feed
from emgrig.signals.read import open_recording, with_labels
from emgrig.signals.recording import Channel
from emgrig.units import seconds, volts

RATE_HZ = 2000


class FeedingKeywords(KeywordGroup):
    @keyword
    def feed_recording(
        self,
        recording: str,
        *,
        channel: str | None = None,
        gain: float | None = None,
        by: Feed = "time",
        front_end: FrontEnd | None = None,
        from_: Time | None = None,
        to: Time | None = None,
        labels: Path | None = None,
        rate: str | None = None,
        unit: str | None = None,
        gaps: str | None = None,
        add: str | None = None,
        at: Time = 0,
        lasting: Time | None = None,
        rms: str | None = None,
        frequency: str | None = None,
        seed: int = 0,
        pins: str | None = None,
    ) -> None:
        """Feeds a file, or the shipped ``bursts``, ``fatigue``, ``twitches``, ``rest`` or ``ecg``.

        ``gain`` is the whole gain to the pin. ``from`` and ``to`` cut out a part. ``rate``, ``unit`` and
        ``gaps`` settle what the file leaves open. ``add`` mixes in a kind of `Feed Signal`, starting ``at``
        a time, with ``rms`` at the pin. ``pins`` gives each pin, or input of a device, a channel of its own;
        else the board file does. What is added goes to each, with a seed of its own.

        | Feed Recording | ${CURDIR}/forearm.edf | channel=EMG | gain=1000 |
        | Feed Recording | ${CURDIR}/forearm.edf | pins=PA06=flexor, PA07=extensor |
        | Feed Recording | rest | add=tap | at=1 s | rms=100 mV | seed=3 |
        """
        if channel is not None and pins:
            raise InputError(
                "channel names one channel for all pins, and pins one for each. Give one of them."
            )
        if add is None and (at or lasting or rms or frequency):
            raise InputError("at, lasting, rms and frequency describe what is added. Name it: add=tap.")
        source, routes = open_recording(recording, rate, unit, gaps), read_routes(pins or ())
        chosen = self.rig.board.channels_for(source, routes) if channel is None else source.channel(channel)
        each = [chosen] if isinstance(chosen, Channel) else list(chosen.values())
        each = [with_labels(signal, labels, recording) for signal in each]
        if from_ is not None or to is not None:
            each = [signal.between(from_ or 0, to) for signal in each]
        if add is not None:
            shape = {"frequency_hz": frequency} if frequency else {}
            if len(each) > 1 and gain is None and nominal_gain(each[0]) is None:
                gain = min(pick_gain(signal)[0] for signal in each)
            each = [signal.resampled(max(signal.rate_hz, RATE_HZ)) for signal in each]
            each = [
                mixing.add(signal, add, at, lasting, gain=gain, rms_v=rms, seed=seed + number, **shape)
                for number, signal in enumerate(each)
            ]
            gain = None
        fed = each[0] if isinstance(chosen, Channel) else dict(zip(chosen, each, strict=True))
        self.rig.feed(fed, gain, by, front_end)

    @keyword
    def feed_signal(
        self,
        kind: str,
        duration: Time = "1 s",
        *,
        rms: str | None = None,
        frequency: str | None = None,
        seed: int = 0,
        by: Feed = "time",
        front_end: FrontEnd | None = None,
        **shape: str,
    ) -> None:
        """Feeds a synthetic signal, at the level of the pin and about mid-supply.

        The artifacts are ``tap``, ``lift-off``, ``vibration``, ``rub`` and ``cable``, and the harder
        ``knock``, ``scrape``, ``squeak`` and ``sway``. The others are
        ``mains`` (``harmonics``), ``sine``, ``white``, ``ramp`` (``start_v``, ``end_v``) and ``level``
        (``level_v``).

        | Feed Signal | mains | 3 s | frequency=49.5 Hz | rms=200 mV |
        """
        shape |= {"frequency_hz": frequency} if frequency else {}
        signal = generate(kind, duration, RATE_HZ, rms_v=rms, seed=seed, band_hz=(20, 500), **shape)
        self.rig.feed(signal, None, by, front_end)

    @keyword
    def feed_contractions_and_artifacts(
        self, *kinds: str, pairs: int = 20, contractions: str = "fatigue", seed: int = 0, by: Feed = "time"
    ) -> None:
        """Feeds seconds of recorded contraction in turn with seconds of synthetic artifact, all labelled.

        Both are 20 to 250 mV RMS at the pin, so that loudness tells nothing. Without ``kinds``,
        the first five of `Feed Signal` take turns.
        """
        active = open_recording(contractions).channel().labelled(CONTRACTION)
        rest = [open_recording("rest").channel()]
        self.rig.feed(
            mixing.alternating_stream(active, pairs, kinds=kinds or ARTIFACTS, rest=rest, seed=seed), by=by
        )

    @keyword
    def feed_artifacts_on_a_resting_arm(self, kind: str, count: int = 20, *, seed: int = 0) -> None:
        """Feeds recorded rest with ``count`` synthetic artifacts: 1 s each, 0.5 s apart, labelled."""
        signal = open_recording("rest").channel().resampled(RATE_HZ).repeated(1.5 * count + 0.5)
        for index in range(count):
            signal = mixing.add(signal, kind, 0.5 + 1.5 * index, seed=seed * 100_000 + index)
        self.rig.feed(signal)

    @keyword
    def feed_contraction_at_levels(
        self, *levels: str, each: Time = "1 s", recording: str = "fatigue"
    ) -> None:
        """Feeds the same piece of recorded contraction once at each RMS level, labelled with that level.

        | Feed Contraction At Levels | 25 mV | 50 mV | 100 mV |
        """
        longest = max(
            open_recording(recording).channel().labelled(CONTRACTION),
            key=lambda c: c.duration_s,
            default=None,
        )
        if longest is None or longest.duration_s < seconds(each):
            raise InputError(f"No labelled contraction of {recording} lasts {each}.")
        margin_s = (longest.duration_s - seconds(each)) / 2
        piece = longest.between(margin_s, margin_s + seconds(each)).resampled(RATE_HZ)
        steps = [
            Channel(
                level,
                scaled_to(piece.samples - piece.samples.mean(), RATE_HZ, volts(level)),
                RATE_HZ,
                nominal_gain=1.0,
                labels=(Stretch(0, piece.duration_s, level),),
            )
            for level in levels
        ]
        self.rig.feed(mixing.join(steps))
