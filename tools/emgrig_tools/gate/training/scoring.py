"""Scoring the compiled gate on a labelled recording, by what it writes to the DAC."""

from collections.abc import Iterable, Mapping

from emgrig import Board
from emgrig.board.run_to_end import play
from emgrig.signals.recording import Channel
from emgrig_tools.common.drive_score import Score, require_scorable, score_run
from emgrig_tools.gate.app import APP


def score_firmware(
    channel: Channel,
    settings: Mapping[str, object],
    gain: float | None = None,
    engine: str | None = None,
    allow: Iterable[str] = (),
) -> Score:
    """Builds the gate, and feeds it the channel by time through the sensor's front end."""
    require_scorable(channel.labels, channel.duration_s)
    with Board(APP.build(settings), engine=engine, profile="off", allow=allow) as board:
        play(board, board.feed(channel, gain), "time")
        run = board.snapshot()
    return score_run(run, channel.labels, channel.duration_s)
