"""What a board needs when it runs for hours and nobody will ask for its Run."""

from collections.abc import Callable

from emgrig.board.board import Board
from emgrig.engines.chip_engine import ChipEngine
from emgrig.report.text import printable
from emgrig.signals.pin import PinSignal

_LOG_LIFETIME_S = 10.0


class Upkeep:
    """Called with the simulated time, it repeats `looped`, passes warnings on and empties the logs."""

    def __init__(self, board: Board, looped: PinSignal | None, say: Callable[[str], object]) -> None:
        self._board, self._looped, self._say = board, looped, say
        self._fed_s = self._emptied_s = 0.0
        self._notes_told = self._console_told = 0

    def __call__(self, simulated_s: float) -> None:
        if self._looped and simulated_s - self._fed_s >= self._looped.duration_s:
            self._board.feed(self._board.fed or self._looped)
            self._fed_s = simulated_s
        engine = self._board.engine
        if not isinstance(engine, ChipEngine):
            return
        for text, pc in engine.notes[self._notes_told :]:
            label = "".join({f"[{each.rule.id}] " for each in engine.breaches if each.message == text})
            self._say(
                label + (text if pc is None else f"{text.rstrip('.')}. In {self._board.firmware.place(pc)}.")
            )
        self._notes_told = len(engine.notes)
        lines, is_whole, _ = engine.semihosting.console[self._console_told :].rpartition(b"\n")
        for line in lines.decode(errors="replace").splitlines():
            self._say(printable(line))
        self._console_told += len(lines + is_whole)
        if simulated_s - self._emptied_s >= _LOG_LIFETIME_S:
            self._emptied_s = simulated_s
            engine.discard_logs()
