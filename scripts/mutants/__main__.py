"""Plants bugs in the firmware, one at a time, and lists those that the Robot suites miss."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from scripts.mutants.campaign import Campaign
from scripts.mutants.mutant import Mutant
from scripts.mutants.named import named_bugs
from scripts.mutants.operators import seeded_mutants
from scripts.mutants.report import report
from scripts.mutants.trial import Verdict

ROOT = Path(__file__).resolve().parents[2]


def main(
    seed: Annotated[int, typer.Option(help="Chooses the generated mutants.")] = 1,
    count: Annotated[int, typer.Option(min=0, help="How many generated mutants must count.")] = 100,
    jobs: Annotated[int, typer.Option(min=1, help="How many to try at once.")] = 1,
    only: Annotated[
        list[str] | None,
        typer.Option(help="Just those with this in their id, path or kind; `named` for the named bugs."),
    ] = None,
    work: Annotated[Path, typer.Option(help="Holds the journal.")] = ROOT / "results" / "mutants",
) -> None:
    """Plants bugs in the firmware and lists those that the Robot suites miss. Fails if a named one is."""

    def is_chosen(mutant: Mutant) -> bool:
        label = f"{mutant.id} firmware/{mutant.file} {mutant.kind} {'named' if mutant.test else 'generated'}"
        return not only or any(text in label for text in only)

    named = list(filter(is_chosen, named_bugs(ROOT / "firmware")))
    generated = list(filter(is_chosen, seeded_mutants(ROOT / "firmware", seed))) if count else []
    if not named and not generated:
        sys.exit(
            "No mutant fits --only. Give an id, a path such as bsp/uart.c, an operator, named or generated."
        )
    campaign = Campaign(ROOT, work.resolve(), jobs)
    parts = {"Named bugs": campaign.run(named, len(named)), f"Seed {seed}": campaign.run(generated, count)}
    print("", *(report(title, results) for title, results in parts.items() if results), sep="\n")
    sys.exit(any(outcome.verdict != Verdict.CAUGHT for _, outcome in parts["Named bugs"]))


if __name__ == "__main__":
    typer.run(main)
