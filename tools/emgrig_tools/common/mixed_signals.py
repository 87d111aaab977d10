"""Labelled signals that are mixed from the shipped recordings, to score any drive on."""

from collections.abc import Callable
from dataclasses import dataclass

from emgrig.signals.labels import CONTRACTION
from emgrig.signals.mixing import alternating_stream
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel

_SEED = 2020


def _shipped(name: str) -> Channel:
    return open_recording(name).channel()


def _contractions() -> list[Channel]:
    return [*_shipped("bursts").labelled(CONTRACTION), *_shipped("fatigue").labelled(CONTRACTION)]


def other_amplifier(pairs: int = 100) -> Channel:
    return alternating_stream(_contractions(), pairs, rest=[_shipped("rest")], seed=_SEED)


def unseen_artifacts(pairs: int = 60) -> Channel:
    recorded = {"ecg": _shipped("ecg")}
    return alternating_stream(
        _contractions(), pairs, kinds=["cable"], recorded=recorded, rest=[_shipped("rest")], seed=_SEED + 1
    )


@dataclass(frozen=True)
class Check:
    description: str
    signal: Callable[[], Channel]


MIXED_CHECKS = {
    "other-amplifier": Check("The shipped contractions between synthetic artifacts", other_amplifier),
    "unseen-artifacts": Check("The same between recorded ECG and synthetic cable motion", unseen_artifacts),
}
