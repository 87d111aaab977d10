"""emgrig analyse"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig_tools.common.tables import table_text
from emgrig_tools.gesture.commands.options import SeedOption, TrialsArgument, protect_trials


def command(
    source: TrialsArgument,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE.html")] = Path("analysis.html"),
    with_test: Annotated[bool, typer.Option("--test", help="Score the test trials too.")] = False,
    seed: SeedOption = 0,
) -> None:
    """Report how well each feature and feature set tells recorded movements apart."""
    from emgrig.files import write_whole
    from emgrig_tools.gesture.training.analysis import analyse
    from emgrig_tools.gesture.training.report import render_report, require_plots
    from emgrig_tools.gesture.training.scoring import share
    from emgrig_tools.gesture.training.trials import load_trials

    trials = load_trials(source)
    protect_trials(out)
    require_plots()
    analysis = analyse(trials, with_test=with_test, seed=seed)
    write_whole(out, render_report(analysis, Path(source).name))
    print("Separability:", ", ".join(f"{name} {value:.2f}" for name, value in analysis.separability.items()))
    rows = [
        (name, ", ".join(f"{split} {share(s.right, s.total)}" for split, s in scores.items()))
        for name, scores in analysis.scores.items()
    ]
    print(table_text(rows, words=2))
    print(out)
