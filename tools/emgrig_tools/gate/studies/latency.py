"""How long the drive takes to follow a contraction, on the firmware."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from emgrig import Board, checks
from emgrig.gate_defaults import IDLE_CODE
from emgrig.signals.labels import CONTRACTION, REST
from emgrig.signals.mixing import at_pin_level, join
from emgrig.signals.recording import Channel
from emgrig_tools.gate.studies.stretches import stretches_labelled

_HELD_S = 0.6
_FINAL_FROM_S = 0.3
_REST_S = 1.0


def half_rise_times_s(
    channel: Channel, settings: Mapping[str, object], engine: str | None = None
) -> NDArray[np.float64]:
    """For each contraction, from its onset until the drive first reaches half of its final level.

    So that the onset is known, the middle 0.6 s of each is spliced onto the channel's rest. The final
    level is the mean over its second half. Where the drive never rises to it, the time is infinite.
    """
    pin = at_pin_level(channel)
    longest_rest = max(stretches_labelled(pin, REST, 0.2), key=lambda stretch: stretch.duration_s)
    rest = pin.between(longest_rest.start_s, longest_rest.end_s).repeated(_REST_S)
    middles_s = [(start + end) / 2 for start, end, _ in stretches_labelled(pin, CONTRACTION, _HELD_S)]
    held = [pin.between(middle - _HELD_S / 2, middle + _HELD_S / 2) for middle in middles_s]
    pieces = [piece for contraction in held for piece in (rest, contraction)]
    stream = join(pieces)
    with Board("gate", engine, settings=settings) as board:
        board.feed(stream)
        run = board.run(stream.duration_s)
    checks.run_is_sound(run)
    offsets_s = np.arange(0, _HELD_S, 0.0005)
    times_s = []
    for onset_s in np.cumsum([piece.duration_s for piece in pieces])[::2]:
        level = run.dac.at(onset_s + offsets_s) - IDLE_CODE
        final = level[offsets_s >= _FINAL_FROM_S].mean()
        rises = final > 0 and level[0] < final / 2
        times_s.append(offsets_s[np.argmax(level >= final / 2)] if rises else np.inf)
    return np.array(times_s)
