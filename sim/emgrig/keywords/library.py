"""The library class: its keyword groups, engine choice, tags and clean-up."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from robot.libraries.BuiltIn import BuiltIn, RobotNotRunningError
from robot.utils import FALSE_STRINGS, TRUE_STRINGS
from robotlibcore import DynamicCore

from emgrig.errors import InputError
from emgrig.keywords.board import BoardKeywords
from emgrig.keywords.budget import BudgetKeywords
from emgrig.keywords.buses import BusKeywords
from emgrig.keywords.console import ConsoleKeywords
from emgrig.keywords.dac import DacKeywords
from emgrig.keywords.failures import waveform_on_failure
from emgrig.keywords.false_starts import FalseStartKeywords
from emgrig.keywords.faults import FaultKeywords
from emgrig.keywords.feeding import FeedingKeywords
from emgrig.keywords.listener import Listener
from emgrig.keywords.memory import MemoryKeywords
from emgrig.keywords.proof import ProofKeywords
from emgrig.keywords.public_sets import PublicSetKeywords
from emgrig.keywords.timing import TimingKeywords
from emgrig.keywords.uart import UartKeywords
from emgrig.rig import Rig
from emgrig.run.corners import read_corners

GROUPS = (
    BoardKeywords,
    FeedingKeywords,
    DacKeywords,
    FalseStartKeywords,
    TimingKeywords,
    BudgetKeywords,
    ProofKeywords,
    UartKeywords,
    BusKeywords,
    ConsoleKeywords,
    MemoryKeywords,
    FaultKeywords,
    PublicSetKeywords,
)


class EmgRig(DynamicCore):  # type: ignore[misc]
    """Runs ATSAML21 firmware against recorded EMG, with no board.

    | Boot Firmware | gate | policy=off |
    | Feed Recording | rest | add=tap | at=1 s |
    | Run For | 3 s |
    | DAC Should Stay At | 113 | from=1 s | to=3 s |

    = Time =

    All time is simulated. It counts from the first conversion of the latest recording, or from power-on
    when nothing was fed. Write ``2 s``, ``500 ms`` or ``20 us``; a bare number is seconds. Checks look at
    everything from time zero to now, unless ``from`` and ``to`` say otherwise. A check of the signal
    refuses time that was not simulated, or that lies past the recording's end.

    = Sound runs =

    Every check fails if, in the time that it covers, the firmware was not at work. Firmware that does one of
    these on purpose is booted with ``allow=``:

    | ``watchdog-reset``, ``system-reset`` | A reset that the test did not cause |
    | ``stalled-interrupt`` | A handler has not returned, or a request was not served, past its deadline |
    | ``stopped-interrupt`` | A periodic interrupt that the check names has ceased |
    | ``sampling-pause`` | The recording is no longer sampled, or never was |
    | ``stack-overflow`` | A stack grew past its end |
    | ``undriven-dac`` | The DAC was off or unwritten, or a PWM drive had no pulses, beyond start-up |

    = Engines and tags =

    The engine is the library's ``engine`` argument, else ``--variable ENGINE:...``, else ``EMGRIG_ENGINE``,
    else ``builtin``. A test tagged ``cycles`` is skipped on ``qemu`` and makes ``renode`` count cycles.
    A test tagged ``latency`` or ``builtin`` runs on ``builtin`` only.

    ``timing=FILE``, or ``--variable TIMING_FILE:FILE``, gives timing figures for each boot that names none: a
    file from ``emgrig probe``, or a ``run.json``. Else ``EMGRIG_TIMING`` does.

    = Findings, boards and corners =

    A finding is a way in which the firmware leaves the data sheet. It is a warning, unless ``allow=`` names
    its id. Each of these is an argument of the library and a variable:

    | ``strict=True`` | ``--variable STRICT:True`` | A finding fails its test, even after the last check |
    | ``board=FILE`` | ``--variable BOARD_FILE:FILE`` | Says what is wired, for each boot that names none |
    | ``corners=all`` | ``--variable CORNERS:all`` | Repeats each test at the oscillators' limits |

    In a corner RAM starts with garbage too. The suite's setup is repeated before each corner's tests. A test
    tagged ``nominal`` is not repeated.

    = The board's life =

    A board booted in a test ends with the test. One booted in a suite's setup lasts until the next boot.
    """

    ROBOT_LIBRARY_SCOPE = "SUITE"
    ROBOT_LIBRARY_VERSION = version("emgrig")

    def __init__(
        self,
        engine: str | None = None,
        strict: bool | None = None,
        board: str = "",
        corners: str | None = None,
        timing: str | None = None,
    ) -> None:
        """For ``engine`` and ``timing`` see `Engines`; for the others `Findings, boards and corners`."""
        self.rig = Rig(
            engine or _variable("ENGINE"),
            strict=_is_on(strict) or _is_on(_variable("STRICT")),
            board=_variable("BOARD_FILE") or board or None,
            timing=_variable("TIMING_FILE") or timing,
        )
        super().__init__([group(self.rig) for group in GROUPS])
        self.ROBOT_LIBRARY_LISTENER = Listener(self.rig, read_corners(_variable("CORNERS") or corners))

    def run_keyword(self, name: str, args: Sequence[Any], kwargs: Mapping[str, Any] | None = None) -> Any:
        named = {"from_" if key == "from" else key: value for key, value in (kwargs or {}).items()}
        try:
            with waveform_on_failure(self.rig):
                returned = super().run_keyword(name, args, named)
        finally:
            self.ROBOT_LIBRARY_LISTENER.warn_of_findings()
        self.ROBOT_LIBRARY_LISTENER.after_keyword()
        return returned

    # Python reserves the word `from`, so the methods call that argument `from_`.

    def get_keyword_arguments(self, name: str) -> list[Any]:
        arguments = super().get_keyword_arguments(name)
        return [("from", *each[1:]) if each[0] == "from_" else each for each in arguments]

    def get_keyword_types(self, name: str) -> dict[str, Any]:
        return {key.rstrip("_"): kind for key, kind in super().get_keyword_types(name).items()}


def _variable(name: str) -> Any:
    try:
        return BuiltIn().get_variable_value(f"${{{name}}}")
    except RobotNotRunningError:  # Libdoc, or an editor.
        return None


def _is_on(strict: object) -> bool:
    if (word := str(strict or False).upper()) not in (*TRUE_STRINGS, *FALSE_STRINGS):
        raise InputError(f"strict is {strict!r}. Give True or False.")
    return word in TRUE_STRINGS
