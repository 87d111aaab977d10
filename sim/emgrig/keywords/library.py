"""The library class: its keyword groups, engine choice, tags and clean-up."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from robot.libraries.BuiltIn import BuiltIn, RobotNotRunningError
from robotlibcore import DynamicCore

from emgrig.keywords.board import BoardKeywords
from emgrig.keywords.budget import BudgetKeywords
from emgrig.keywords.dac import DacKeywords
from emgrig.keywords.failures import waveform_on_failure
from emgrig.keywords.false_starts import FalseStartKeywords
from emgrig.keywords.faults import FaultKeywords
from emgrig.keywords.feeding import FeedingKeywords
from emgrig.keywords.memory import MemoryKeywords
from emgrig.keywords.public_sets import PublicSetKeywords
from emgrig.keywords.timing import TimingKeywords
from emgrig.keywords.uart import UartKeywords
from emgrig.rig import Rig, reason_to_skip

GROUPS = (
    BoardKeywords,
    FeedingKeywords,
    DacKeywords,
    FalseStartKeywords,
    TimingKeywords,
    BudgetKeywords,
    UartKeywords,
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
    | ``undriven-dac`` | A DAC check found the DAC off or unwritten, beyond start-up |

    = Engines and tags =

    The engine is the library's ``engine`` argument, else ``--variable ENGINE:...``, else ``EMGRIG_ENGINE``,
    else ``builtin``. A test tagged ``cycles`` is skipped on ``qemu`` and makes ``renode`` count cycles.
    A test tagged ``builtin`` is skipped on the other engines.

    = The board's life =

    A board booted in a test ends with the test. One booted in a suite's setup lasts until the next boot.
    """

    ROBOT_LIBRARY_SCOPE = "SUITE"
    ROBOT_LIBRARY_VERSION = version("emgrig")

    def __init__(self, engine: str | None = None) -> None:
        """``engine`` is builtin, renode or qemu."""
        self.rig = Rig(engine or _engine_variable())
        super().__init__([group(self.rig) for group in GROUPS])
        self.ROBOT_LIBRARY_LISTENER = _Listener(self.rig)

    def run_keyword(self, name: str, args: Sequence[Any], kwargs: Mapping[str, Any] | None = None) -> Any:
        named = {"from_" if key == "from" else key: value for key, value in (kwargs or {}).items()}
        with waveform_on_failure(self.rig):
            return super().run_keyword(name, args, named)

    # Python reserves the word `from`, so the methods call that argument `from_`.

    def get_keyword_arguments(self, name: str) -> list[Any]:
        arguments = super().get_keyword_arguments(name)
        return [("from", *each[1:]) if each[0] == "from_" else each for each in arguments]

    def get_keyword_types(self, name: str) -> dict[str, Any]:
        return {key.rstrip("_"): kind for key, kind in super().get_keyword_types(name).items()}


def _engine_variable() -> str | None:
    try:
        engine: str | None = BuiltIn().get_variable_value("${ENGINE}")
    except RobotNotRunningError:  # Libdoc, or an editor.
        return None
    return engine


class _Listener:
    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._suite_board: object = None

    def start_suite(self, suite: Any, result: Any) -> None:
        self._rig.counts_cycles = any("cycles" in test.tags for test in suite.tests)

    def start_test(self, test: Any, result: Any) -> None:
        self._suite_board = self._rig.board if self._rig.has_board else None
        self._rig.counts_cycles = "cycles" in test.tags
        if reason := reason_to_skip(test.tags, self._rig.engine):
            test.setup.config(name="BuiltIn.Skip", args=[reason])
            test.teardown = None

    def end_test(self, test: Any, result: Any) -> None:
        if self._rig.has_board and self._rig.board is not self._suite_board:
            self._rig.close()

    def close(self) -> None:
        self._rig.close()
