"""Keywords for the `gesture` firmware."""

from itertools import zip_longest

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.checks import run_is_sound
from emgrig.checks.amounts import least_share_percent
from emgrig.checks.window import window
from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import Time, current_rig, from_argument
from emgrig.keywords.failures import CONTEXT_S, log_waveform
from emgrig.run.record import Run
from emgrig_tools.common.runs import first_result_since_reset, require_app
from emgrig_tools.gesture.features import WINDOW
from emgrig_tools.gesture.model import load_gesture_model
from emgrig_tools.gesture.reference.firmware import Decision, gesture_reference, read_decisions
from emgrig_tools.gesture.reference.front_end import SAMPLE_HZ
from emgrig_tools.gesture.training.scoring import accuracy_at_least, score_firmware, score_table, share
from emgrig_tools.gesture.training.trials import Split, load_trials

# A window that ended this recently may still be on its way through the UART.
_IN_FLIGHT_SAMPLES = 60


def _run() -> Run:
    run = current_rig().run
    require_app(run, "gesture")
    return run


def _since_reset(run: Run) -> tuple[list[Decision], int]:
    """The decisions since the firmware last started, and the index of the first result that they rest on."""
    latest_start = run.uart.rpartition(b"emgrig gesture: ")[2]
    return read_decisions(latest_start), first_result_since_reset(run)


def _check_movement(movement: str, start: Time | None, end: Time | None, *, wanted: bool) -> None:
    run = _run()
    known = load_gesture_model(run.firmware.build.settings["model"]).movements
    if movement not in known:
        raise InputError(f"The model has no movement {movement!r}. It knows {', '.join(known)}.")
    decisions, first = _since_reset(run)
    start_s, end_s = window(run, start, end)
    run_is_sound(run, start_s, end_s)
    ends = {each.window: float(run.adc.times[first + each.window * WINDOW - 1]) for each in decisions}
    chosen = [each for each in decisions if start_s <= ends[each.window] <= end_s]
    if not chosen:
        raise CheckError(f"No window ended between {start_s:g} s and {end_s:g} s. Run for longer.")
    due_s = run.adc.times[first + WINDOW - 1 : -_IN_FLIGHT_SAMPLES : WINDOW].tolist()
    if silent_s := [t for n, t in enumerate(due_s, 1) if n not in ends and start_s <= t <= end_s]:
        raise CheckError(
            f"No movement was named for {len(silent_s)} window(s), the first at {silent_s[0]:.3f} s."
        )
    if wrong := [each for each in chosen if (each.movement == movement) != wanted]:
        at_s = ends[wrong[0].window]
        log_waveform(current_rig(), at_s - CONTEXT_S, at_s + CONTEXT_S, (at_s - WINDOW / SAMPLE_HZ, at_s))
        raise CheckError(
            f"The movement was {wrong[0].movement} at {at_s:.3f} s, "
            f"and {'not ' * wanted}{movement} in {len(wrong)} of {len(chosen)} windows. "
            "Waveform: see the log."
        )


@library(scope="GLOBAL")
class Gesture:
    """Checks of the ``gesture`` firmware. Import ``emgrig.keywords.EmgRig`` too."""

    @keyword
    def get_movements(self) -> list[str]:
        """The movement that the firmware named after each window."""
        return [decision.movement for decision in read_decisions(_run().uart)]

    @keyword
    def movement_should_be(self, movement: str, *, to: Time | None = None, **start: Time) -> None:
        """After every window that ends between ``from`` and ``to``.

        | Movement Should Be | flexion | from=1 s | to=2 s |
        """
        _check_movement(movement, from_argument(start), to, wanted=True)

    @keyword
    def movement_should_not_be(self, movement: str, *, to: Time | None = None, **start: Time) -> None:
        """After no window that ends between ``from`` and ``to``."""
        _check_movement(movement, from_argument(start), to, wanted=False)

    @keyword
    def movements_should_match_the_reference(self) -> None:
        """No window is missing, and each line is what Python makes of the ADC's results.

        With ``verbose=on`` that covers every feature and output, bit for bit.
        """
        run_is_sound(run := _run())
        decisions, first = _since_reset(run)
        results = run.adc.results[first:]
        due = max(len(decisions), (len(results) - _IN_FLIGHT_SAMPLES) // WINDOW)
        if not due:
            raise CheckError("No window has been classified yet. Run for 150 ms or more.")
        expected = gesture_reference(results, run.firmware.build.settings)[:due]
        for said, right in zip_longest(decisions, expected, fillvalue="nothing"):
            if said != right:
                raise CheckError(f"The firmware said {said} where the reference has {right}.")

    @keyword
    def gesture_accuracy_should_be_at_least(
        self, accuracy: str, *trials: str, model: str | None = None, split: Split = "test"
    ) -> None:
        """Feeds trials through the ADC of a board of its own, as ``emgrig evaluate gesture`` does.

        ``subject1`` and ``subject2`` need ``emgrig fetch cardenas``, and have a shipped model each.

        | Gesture Accuracy Should Be At Least | 95 % | arm.json | model=arm-model.json |
        """
        if not trials:
            raise InputError("Name the trials to score: a file from `emgrig record`, subject1 or subject2.")
        least_share_percent(accuracy)  # To refuse it before the runs.
        right, total = 0, 0
        for source in trials:
            score, _ = score_firmware(model or source, load_trials(source), split, current_rig().engine)
            logger.info(f"{source}: {share(score.right, score.total)}\n{score_table(score)}")
            right, total = right + score.right, total + score.total
        accuracy_at_least(right, total, accuracy)
