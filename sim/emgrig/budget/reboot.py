"""Booting the firmware of a run once more."""

from collections.abc import Callable

from emgrig.board.board import Board
from emgrig.board.board_file import NO_BOARD
from emgrig.engines.protocol import ProfileLevel
from emgrig.errors import InputError
from emgrig.image.load import is_raw
from emgrig.run.record import Run

Boot = Callable[[], Board]
"""Makes a new board that has not run or been fed."""


def boot_like(run: Run, send: bytes = b"") -> Board:
    """The same image, engine, chip, board and corner; `send` is queued for the UART."""
    # A function's own cycles depend on whether those inlined into it are counted apart.
    is_full = run.profile and any(stats.inlined for stats in run.functions.values())
    profile: ProfileLevel = "full" if is_full else "functions"
    board = Board(
        run.firmware.path,
        run.engine,
        chip=run.chip,
        profile=profile,
        timing=run.timing,
        allow=run.conduct.allowed,
        board=run.board_file or NO_BOARD,
        corner=run.corner,
        load_address=run.firmware.vector_table if is_raw(run.firmware.path, run.firmware.content) else None,
    )
    if board.firmware.sha256 != run.firmware.sha256:
        board.close()
        raise InputError(f"{run.firmware.path} has changed since the run. Run it again.")
    if send:
        board.send(send)
    return board
