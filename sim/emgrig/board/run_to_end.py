"""Running a board for as long as its recording lasts."""

from collections.abc import Callable, Mapping

import numpy as np

from emgrig.board.board import Board
from emgrig.engines.protocol import Observations
from emgrig.run.packing import Column
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S

LONGEST_START_UP_S = 2.0
_FIRST_STEP_S, _PROGRESS_STEP_S = 0.001, 20.0

Progress = Callable[[float], object]


def play(board: Board, signal: PinSignal, by: Feed, on_progress: Progress = lambda share: None) -> None:
    """Run until the firmware has had all of a signal that was just fed, however long it takes to start."""
    patience_s = max(signal.duration_s, LONGEST_START_UP_S)
    if by == "conversion":
        _convert_all(board, len(signal.microvolts), patience_s, on_progress)
    elif seen := _run_until(board, lambda seen: seen.recording_start_ps is not None, patience_s):
        played_s = (seen.now_ps - (seen.recording_start_ps or 0)) / PS_PER_S
        advance_with_progress(board, max(signal.duration_s - played_s, 0), on_progress)
    note_place_in_recording(board)


def note_place_in_recording(board: Board) -> None:
    """The board was run up to a point of its recording. A run that is made again must end there too."""
    if note := getattr(board.engine, "note_place_in_recording", None):
        note()


def advance_with_progress(board: Board, duration_s: float, on_progress: Progress) -> None:
    done_s = 0.0
    while duration_s - done_s > _PROGRESS_STEP_S:
        board.advance(_PROGRESS_STEP_S)
        done_s += _PROGRESS_STEP_S
        on_progress(done_s / duration_s)
    board.advance(duration_s - done_s)


def _run_until(
    board: Board, condition: Callable[[Observations], bool], patience_s: float
) -> Observations | None:
    waited_s = 0.0
    while not condition(seen := board.engine.observe()):
        if waited_s >= patience_s:
            return None
        step_s = min(max(waited_s / 2, _FIRST_STEP_S), patience_s - waited_s + 1e-12)
        board.advance(step_s)
        waited_s += step_s
    return seen


def _convert_all(board: Board, count: int, patience_s: float, on_progress: Progress) -> None:
    """The firmware sets the pace, so the end is approached in ever shorter steps."""
    first = next(iter(board.fed)) if isinstance(board.fed, Mapping) else None

    def sampled_ps(seen: Observations) -> Column:
        return seen.sampled_ps.get(first, np.empty(0)) if first else seen.adc.times_ps

    earlier, done = len(sampled_ps(board.engine.observe())), 1
    while seen := _run_until(board, lambda seen: len(sampled_ps(seen)) - earlier > done, patience_s):  # noqa: B023
        times_ps = np.asarray(sampled_ps(seen))[earlier:]
        done = int(np.count_nonzero(times_ps >= (seen.recording_start_ps or 0)))
        earlier += len(times_ps) - done  # One may have been under way at the feed.
        period_ps = float(np.median(np.diff(times_ps[-1000:])))
        # Half a period more lets the firmware deal with the last result.
        left_s = max(times_ps[-1] + (count - done + 1.5) * period_ps - seen.now_ps, 0) / PS_PER_S
        if count - done <= 4:
            board.advance(left_s)
            return
        advance_with_progress(board, left_s * (0.5 if done < 100 else 0.9), on_progress)
