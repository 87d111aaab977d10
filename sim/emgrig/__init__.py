"""Run real ATSAML21 firmware against recorded EMG, with no board."""

from emgrig import moved as moved
from emgrig.board.board import Board
from emgrig.board.calls import CallResult
from emgrig.engines.timing import Timing
from emgrig.errors import CheckError, EmgrigError, InputError, NotMeasuredError, SetupError
from emgrig.run.record import FirmwareFault, Run
from emgrig.signals.read import read_recording
from emgrig.signals.recording import Channel, Recording

__all__ = [
    "Board",
    "CallResult",
    "Channel",
    "CheckError",
    "EmgrigError",
    "FirmwareFault",
    "InputError",
    "NotMeasuredError",
    "Recording",
    "Run",
    "SetupError",
    "Timing",
    "read_recording",
]
