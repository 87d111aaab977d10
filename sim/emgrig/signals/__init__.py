"""Recordings, generated signals and analog front ends."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = [
    "PinSignal",
    "RecordingWarning",
    "Stretch",
    "add",
    "add_contaminant",
    "alternating_stream",
    "generate_signal",
    "join",
    "read_labels",
    "to_pin",
    "write_recording",
]

if TYPE_CHECKING:
    from emgrig.signals.contaminate import contaminate as add_contaminant
    from emgrig.signals.front_end import to_pin
    from emgrig.signals.generate import generate as generate_signal
    from emgrig.signals.labels import Stretch, read_labels
    from emgrig.signals.mixing import add, alternating_stream, join
    from emgrig.signals.pin import PinSignal
    from emgrig.signals.read import RecordingWarning
    from emgrig.signals.write import write_recording
else:
    __getattr__, __dir__ = offer_lazily(__name__)
