"""Running a board for as long as its recording lasts."""

from collections.abc import Callable

import numpy as np

from emgrig.board.board import Board
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S

LONGEST_START_UP_S = 2.0
_FIRST_STEP_S, _PROGRESS_STEP_S = 0.001, 20.0


def play(
    board: Board, signal: PinSignal, by: Feed, on_progress: Callable[[float], object] = lambda share: None
) -> None:
    """Run until the firmware has had all of a signal that was just fed, however long it takes to start."""
    patience_s = board.time_s + max(signal.duration_s, LONGEST_START_UP_S)
    step_s, left_s = _FIRST_STEP_S, 0.0
    while board.time_s < patience_s:
        board.advance(min(step_s, patience_s - board.time_s + 1e-9))
        step_s *= 2
        seen = board.engine.observe()
        if seen.recording_start_ps is None:
            continue
        times_ps = np.asarray(seen.adc.times_ps)
        times_ps = times_ps[times_ps >= seen.recording_start_ps]
        length_s = signal.duration_s
        if by == "conversion":
            if len(times_ps) < min(len(signal.microvolts), 100):
                continue
            settled_ps = times_ps[len(times_ps) // 2 :]
            period_s = float(np.ptp(settled_ps)) / max(len(settled_ps) - 1, 1) / PS_PER_S
            # Half a period more lets the firmware deal with the last result.
            length_s = (len(signal.microvolts) + 0.5) * period_s
        left_s = (seen.recording_start_ps - seen.now_ps) / PS_PER_S + length_s
        break
    advance_with_progress(board, max(left_s, 0), on_progress)


def advance_with_progress(board: Board, duration_s: float, on_progress: Callable[[float], object]) -> None:
    done_s = 0.0
    while duration_s - done_s > _PROGRESS_STEP_S:
        board.advance(_PROGRESS_STEP_S)
        done_s += _PROGRESS_STEP_S
        on_progress(done_s / duration_s)
    board.advance(duration_s - done_s)
