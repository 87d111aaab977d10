"""What `gesture` must say for given ADC results, and what a run of it did say."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from numpy.typing import ArrayLike

from emgrig_tools.gesture.features import WINDOW, fixed_features
from emgrig_tools.gesture.model import load_gesture_model
from emgrig_tools.gesture.reference.classifier import majority, output_sums, sigmoid
from emgrig_tools.gesture.reference.front_end import front_end_counts
from emgrig_tools.gesture.settings import GestureSettings

_LINE = re.compile(rb"^(\d+)\t([^\t\r\n]+)(?:\t([^\t\r\n]+)\t([\d ]+)\t([\d ]+))?\r\n", re.MULTILINE)


class Decision(NamedTuple):
    """One line on the UART. The last three fields need the setting `verbose`."""

    window: int
    """Counted from 1."""
    movement: str
    """After the vote."""
    window_movement: str = ""
    """Before the vote."""
    features: tuple[int, ...] = ()
    """In the firmware's units."""
    outputs: tuple[int, ...] = ()
    """The network's; 2048 is 1."""


def read_decisions(uart: bytes) -> list[Decision]:
    """The decisions that `gesture` has sent.

    Args:
        uart: As in `run.uart`.
    """
    return [
        Decision(
            int(number),
            voted.decode(errors="replace"),
            own.decode(errors="replace"),
            tuple(map(int, features.split())),
            tuple(map(int, outputs.split())),
        )
        for number, voted, own, features, outputs in _LINE.findall(uart)
    ]


def gesture_reference(results: ArrayLike, settings: Mapping[str, object] | None = None) -> list[Decision]:
    """The decision that `gesture` must make on each full window.

    Args:
        results: The ADC's, as in `run.adc.results`.
        settings: Those of the build, as in `run.firmware.build.settings`; else the defaults.
    """
    given = GestureSettings.parse(settings or {})
    model = load_gesture_model(given.model)
    used = given.completed_by(model)
    assert used.filters is not None and used.mains_hz is not None
    counts = front_end_counts(results, used.filters, used.mains_hz)
    features = fixed_features(counts[: len(counts) // WINDOW * WINDOW], model.features)
    sums = output_sums(model, features)
    own, outputs = sums.argmax(axis=1).tolist(), sigmoid(sums).tolist()
    voted, names = majority(own, used.votes), model.movements
    decisions = [
        Decision(index + 1, names[voted[index]], names[own[index]], tuple(row), tuple(outputs[index]))
        for index, row in enumerate(features.tolist())
    ]
    return decisions if used.verbose else [Decision(each.window, each.movement) for each in decisions]
