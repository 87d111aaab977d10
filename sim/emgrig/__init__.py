"""Run real ATSAML21 firmware against recorded EMG, with no board."""

from typing import TYPE_CHECKING

from emgrig import moved as moved
from emgrig.board.board import Board
from emgrig.board.calls import CallResult
from emgrig.engines.timing import Timing
from emgrig.errors import CheckError, EmgrigError, FindingWarning, InputError, NotMeasuredError, SetupError
from emgrig.lazy import offer_lazily
from emgrig.run.buses import BusLog, Transfer
from emgrig.run.corners import Corner, read_corners
from emgrig.run.findings import Finding
from emgrig.run.interrupts import InterruptStats
from emgrig.run.profile import Distribution, FunctionStats
from emgrig.run.pulses import Pulses
from emgrig.run.record import FirmwareFault, Run
from emgrig.run.signals import AdcLog, DacLog, Trace
from emgrig.signals.read import read_recording
from emgrig.signals.recording import Channel, Recording

__all__ = [
    "AdcLog",
    "Board",
    "BusLog",
    "CallResult",
    "Channel",
    "CheckError",
    "Corner",
    "DacLog",
    "Distribution",
    "EmgrigError",
    "Finding",
    "FindingWarning",
    "FirmwareFault",
    "FunctionStats",
    "InputError",
    "InterruptStats",
    "NotMeasuredError",
    "Pulses",
    "Recording",
    "Rig",
    "Run",
    "SetupError",
    "Timing",
    "Trace",
    "Transfer",
    "read_corners",
    "read_recording",
]

if TYPE_CHECKING:
    from emgrig.rig import Rig
else:
    __getattr__, __dir__ = offer_lazily(__name__)
