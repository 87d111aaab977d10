"""The signals that a gate model is scored on. docs/reference/gate-models.md says where they are not blind."""

from dataclasses import replace
from pathlib import Path

from emgrig.signals.labels import read_labels
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.common.mixed_signals import MIXED_CHECKS, Check
from emgrig_tools.common.public_data import data_file

_GATE_CHECK_GAIN = 1000.0


def gate_check(folder: Path) -> Channel:
    channel = open_recording(data_file(folder, "gate-check/stream.edf")).channel()
    labels = read_labels(data_file(folder, "gate-check/labels.csv"))
    return replace(channel, labels=labels, nominal_gain=_GATE_CHECK_GAIN)


GATE_CHECK = "Contractions of BioPatRec subjects 12 to 14; artifacts synthetic but for electrode motion"
SHIPPED_CHECKS = {
    **MIXED_CHECKS,
    "twitches": Check("The shipped short twitches", lambda: open_recording("twitches").channel()),
    "rest": Check("The shipped resting arm", lambda: open_recording("rest").channel()),
}
