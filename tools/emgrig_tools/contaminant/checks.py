"""Assertions about a run of the `contaminant` firmware."""

from collections import Counter

import numpy as np

from emgrig.checks import run_is_sound
from emgrig.checks.amounts import least_share_percent
from emgrig.checks.window import SignalCheckError, window
from emgrig.errors import CheckError
from emgrig.run.record import Run
from emgrig.signals.contaminate import contaminant_named
from emgrig.units import Duration
from emgrig_tools.common.runs import first_result_since_reset, require_app
from emgrig_tools.contaminant.model import VOTERS
from emgrig_tools.contaminant.reference.bands import SAMPLE_HZ
from emgrig_tools.contaminant.reference.firmware import Vote, contaminant_reference, read_votes

_ON_THE_LINE_SAMPLES = 20
_SILENT_STEPS, _SLOWEST_STEP = 3, 4


def _first_sample(run: Run) -> int:
    require_app(run, "contaminant")
    return first_result_since_reset(run)


def votes_of(run: Run) -> list[Vote]:
    """The votes since the firmware last started, with their times on the run's clock.

    Args:
        run: What happened on the board.
    """
    times = run.adc.times[_first_sample(run) :]

    def at(time_s: float) -> float:
        return float(times[min(round(time_s * SAMPLE_HZ), len(times) - 1)])

    return [vote._replace(start_s=at(vote.start_s), end_s=at(vote.end_s)) for vote in read_votes(run.uart)]


def contaminant_is(
    run: Run,
    name: str,
    start: Duration | None = None,
    end: Duration | None = None,
    percent: float | str = 100,
) -> float:
    """The votes that lie wholly in a window name this class. Returns their share.

    Args:
        run: What happened on the board.
        name: `clean`, `white`, `mains`, `motion` or `ecg`.
        start: From when; else time zero.
        end: Until when; else the end of the run.
        percent: The least share that must, such as `95 %`.
    """
    name = "clean" if name.strip().casefold() == "clean" else contaminant_named(name)
    percent, (start_s, end_s) = least_share_percent(percent), window(run, start, end)
    run_is_sound(run, start_s, end_s)
    sent = votes_of(run)
    votes = [vote for vote in sent if start_s <= vote.start_s + 1e-6 and vote.end_s <= end_s + 1e-6]
    if not votes:
        raise CheckError(
            f"No vote has been sent for the time from {start_s:g} s to {end_s:g} s. Run for longer."
        )
    edges_s = [start_s, *(vote.end_s for vote in votes), end_s]
    silent = int(np.argmax(np.diff(edges_s)))
    if edges_s[silent + 1] - edges_s[silent] > _SILENT_STEPS * _usual_step(sent) * _length_s(sent):
        raise SignalCheckError(
            f"No vote was sent between {edges_s[silent]:.3f} s and {edges_s[silent + 1]:.3f} s.",
            *edges_s[silent : silent + 2],
        )
    wrong = [vote for vote in votes if vote.name != name]
    share = 100 * (len(votes) - len(wrong)) / len(votes)
    if share < percent:
        others = ", ".join(
            f"{count} {other}" for other, count in Counter(v.name for v in wrong).most_common()
        )
        raise SignalCheckError(
            f"{len(votes) - len(wrong)} of {len(votes)} votes were {name} "
            f"({share:.1f} %, not {percent:g} %). The others were {others}, "
            f"the first at {wrong[0].start_s:.3f} s.",
            wrong[0].start_s,
            wrong[0].end_s,
        )
    return share


def judged_percent(run: Run) -> float:
    """The share of votes that were sent, of those that were due by the end of the run.

    Args:
        run: What happened on the board.
    """
    run_is_sound(run)
    votes = votes_of(run)
    if len(votes) < 2:
        raise CheckError("Fewer than two votes have been sent. Run for longer.")
    return 100 * (len(votes) - 1) / (votes[-1].number + _overdue(run, votes))


def _length_s(votes: list[Vote]) -> float:
    return votes[0].end_s - votes[0].start_s


def _usual_step(votes: list[Vote]) -> float:
    """A model in the background sends only every few votes."""
    return (
        float(np.ceil(np.median(np.diff([vote.number for vote in votes]))))
        if len(votes) > 1
        else _SLOWEST_STEP
    )


def _overdue(run: Run, votes: list[Vote]) -> int:
    """How many votes' time has passed in silence since the last, beyond what the model takes."""
    return max(int((run.end_s - votes[-1].end_s) / _length_s(votes) - _SILENT_STEPS * _usual_step(votes)), 0)


def matches_reference(run: Run) -> int:
    """Each vote is the reference's, as is each filtered sample and score that was watched. Counts the votes.

    Args:
        run: What happened on the board.
    """
    first, settings = _first_sample(run), run.firmware.build.settings
    expected, votes = contaminant_reference(run.adc.results[first:], settings), read_votes(run.uart)
    run_is_sound(run)
    if not votes:
        raise CheckError("No vote has been sent yet. Run for longer.")
    for vote in votes:
        if vote not in expected.votes[vote.number : vote.number + 1]:
            right = expected.votes[min(vote.number, len(expected.votes) - 1)]
            raise CheckError(f"The firmware said {vote} where the reference has {right}.")

    if settings["schedule"] == "sample":
        due = (len(expected.filtered) - expected.length - _ON_THE_LINE_SAMPLES) // (VOTERS * expected.length)
        if missing := sorted({*range(due)} - {vote.number for vote in votes}):
            raise CheckError(f"Vote {missing[0]} was never sent, nor were {len(missing) - 1} more.")

    if len(votes) > 1 and _overdue(run, timed := votes_of(run)):
        raise CheckError(f"No vote has been sent for the time after {timed[-1].end_s:.3f} s.")

    since_s = run.adc.times[first]
    watched = {name: trace.values[trace.times >= since_s] for name, trace in run.watched.items()}
    if "filtered" in watched:
        _same("Filtered sample", watched["filtered"], expected.filtered[: len(watched["filtered"])])
    if "score" in watched:
        judged = [vote.number * VOTERS + voter for vote in votes for voter in range(VOTERS)]
        scores = _changes(expected.score[judged])
        _same("Score", _changes(watched["score"])[: len(scores)], scores)
    return len(votes)


def _changes(values: np.ndarray) -> np.ndarray:
    return np.asarray(values[np.diff(values, prepend=0) != 0])


def _same(what: str, found: np.ndarray, expected: np.ndarray) -> None:
    if len(found) != len(expected):
        raise CheckError(f"{what}s: the firmware made {len(found)}, and the reference {len(expected)}.")
    if len(wrong := np.flatnonzero(found != expected)):
        raise CheckError(
            f"{what} {wrong[0]} is {found[wrong[0]]} where the reference has {expected[wrong[0]]}."
        )
