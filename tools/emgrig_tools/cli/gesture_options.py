"""What the commands of the gesture workflow share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import InputError

if TYPE_CHECKING:
    from emgrig_tools.learn.gesture.scoring import Score

TRIALS_HELP = "A file from `emgrig record`, a .mat file like the authors', or their subject1 or subject2."
TrialsArgument = Annotated[str, typer.Argument(metavar="TRIALS", help=TRIALS_HELP, show_default=False)]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="For the networks' starting weights.")]


def protect_trials(out: Path) -> None:
    """Trials and models are both .json, and only the trials cannot be made again."""
    from emgrig_tools.learn.gesture.trials import load_trials

    try:
        load_trials(out)
    except InputError:
        return
    raise InputError(f"{out} holds trials, which this would overwrite. Name another file with -o.")


def score_table(score: "Score") -> str:
    """The confusion matrix, with the answers across in the same order, and the F-values."""
    width = max(map(len, score.movements))
    numbers = "".join(f"{number:>5}" for number in range(1, len(score.movements) + 1))
    lines = [f"    {'':{width}}{numbers}  F-value"]
    for index, (name, f_value) in enumerate(zip(score.movements, score.f_values, strict=True)):
        counts = "".join(f"{count:5}" for count in score.confusion[index])
        lines.append(
            f"  {index + 1} {name:{width}}{counts}  {'-' if f_value is None else f'{f_value:.4f}':>7}"
        )
    return "\n".join(lines)


def share(right: int, total: int) -> str:
    return f"{100 * right / total:.2f} % ({right} of {total})"
