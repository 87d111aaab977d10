"""The standard tests of a gate model. docs/gate-models.md says where they are not blind."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from emgrig.signals.labels import CONTRACTION, read_labels
from emgrig.signals.mixing import alternating_stream
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.learn.public_data import data_file

_SEED = 2020
_GATE_CHECK_GAIN = 1000.0


def gate_check(folder: Path) -> Channel:
    channel = open_recording(data_file(folder, "gate-check/stream.edf")).channel()
    labels = read_labels(data_file(folder, "gate-check/labels.csv"))
    return replace(channel, labels=labels, nominal_gain=_GATE_CHECK_GAIN)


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


GATE_CHECK = "Contractions of BioPatRec subjects 12 to 14; artifacts synthetic but for electrode motion"
MIXED_CHECKS = {
    "other-amplifier": Check("The shipped contractions between synthetic artifacts", other_amplifier),
    "unseen-artifacts": Check("The same between recorded ECG and synthetic cable motion", unseen_artifacts),
}
SHIPPED_CHECKS = {
    **MIXED_CHECKS,
    "twitches": Check("The shipped short twitches", lambda: _shipped("twitches")),
    "rest": Check("The shipped resting arm", lambda: _shipped("rest")),
}
