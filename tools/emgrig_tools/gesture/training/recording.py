"""A recording session: prompt, wait, fetch a window, save."""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from emgrig.errors import InputError
from emgrig_tools.gesture.link import GestureLink
from emgrig_tools.gesture.model import FrontEnd, check_movements
from emgrig_tools.gesture.reference.front_end import HIGHEST_COUNT, LOWEST_COUNT
from emgrig_tools.gesture.training.trials import Split, Trial, Trials, load_trials

MOVEMENTS = ("extension", "pronation", "supination", "flexion")
# Three training trials go with each of the others: the paper's 60, 20 and 20 %.
_WEIGHTS: dict[Split, int] = {"training": 1, "validation": 3, "test": 3}


def _next_split(trials: Trials, movement: str) -> Split:
    """A trial keeps its split for good, so recording more never moves a test trial into training."""
    have = Counter(trial.split for trial in trials.trials if trial.movement == movement)
    return min(_WEIGHTS, key=lambda split: have[split] * _WEIGHTS[split])


def _doubt(counts: Sequence[int]) -> str:
    if min(counts) == LOWEST_COUNT or max(counts) == HIGHEST_COUNT:
        return "That trial reaches the end of the ADC's range. Lower the gain."
    if min(counts) == max(counts):
        return "That trial is flat. Check the electrodes and the amplifier."
    return ""


def _described(front_end: FrontEnd) -> str:
    return f"filters={'on' if front_end.filters else 'off'} and mains_hz={front_end.mains_hz}"


def open_session(path: Path, movements: Sequence[str] | None = None) -> Trials:
    """The trials in `path` to add to, or none yet."""
    try:
        names = check_movements(MOVEMENTS if movements is None else movements)
    except ValueError as error:
        raise InputError(f"Cannot record these movements: {error}.") from error
    if path.suffix.lower() == ".mat":
        raise InputError(f"Trials are stored as JSON, not as {path.name}. Name a .json file.")
    if not path.exists():
        return Trials(movements=names, front_end=FrontEnd(), trials=[])
    earlier = load_trials(path)
    if movements is not None and set(names) != set(earlier.movements):
        raise InputError(
            f"{path} holds trials of {', '.join(earlier.movements)}. "
            "Leave out --movements to add to them, or name another file."
        )
    return earlier


def record(
    link: GestureLink,
    path: Path,
    movements: Sequence[str] | None = None,
    *,
    each: int = 40,
    hold_s: float = 3.0,
    rest_s: float = 1.5,
    seed: int | None = None,
    prompt: Callable[[str, int, int], None] = lambda movement, number, total: None,
    say: Callable[[str], None] = lambda text: None,
) -> Trials:
    """Add to `path` until every movement has `each` trials. The file is whole after every trial.

    `prompt` gets the movement to make, the trial's number and the total.
    """
    trials = open_session(path, movements)
    to_do = [name for name in trials.movements for _ in range(each - trials.count(name))]
    random.Random(seed).shuffle(to_do)
    if not to_do:
        return trials
    front_end = link.window().front_end
    if not trials.trials:
        trials = trials.model_copy(update={"front_end": front_end})
    _check_front_end(front_end, trials, path)
    trials.save(path)  # A place that cannot be written shows before anybody has moved.

    total = len(trials.trials) + len(to_do)
    for movement in to_do:
        link.wait(rest_s)
        prompt(movement, len(trials.trials) + 1, total)
        link.wait(hold_s)
        window = link.window()
        _check_front_end(window.front_end, trials, path)
        trials.trials.append(
            Trial(movement=movement, split=_next_split(trials, movement), counts=window.counts)
        )
        trials.save(path)
        say(f"Relax. {_doubt(window.counts)}".strip())
    return trials


def _check_front_end(front_end: FrontEnd, trials: Trials, path: Path) -> None:
    if front_end != trials.front_end:
        raise InputError(
            f"{path} was recorded with {_described(trials.front_end)}, and the device has "
            f"{_described(front_end)}. Build its firmware as before, or name another file."
        )
