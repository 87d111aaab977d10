"""The figures, and the mutants that were not caught."""

from collections import Counter

from scripts.mutants.campaign import Results
from scripts.mutants.trial import Verdict


def caught_percent(results: Results) -> float:
    """A time-out is no catch."""
    verdicts = [outcome.verdict for _, outcome in results if outcome.verdict.counts]
    return 100 * verdicts.count(Verdict.CAUGHT) / len(verdicts) if verdicts else 0.0


def report(title: str, results: Results) -> str:
    tally = Counter(outcome.verdict for _, outcome in results)
    counted = sum(number for verdict, number in tally.items() if verdict.counts)
    lines = [
        f"{title}: {tally[Verdict.CAUGHT]} of {counted} caught ({caught_percent(results):.1f} %), "
        f"{tally[Verdict.SURVIVED]} survived, {tally[Verdict.TIMED_OUT]} timed out. Not counted: "
        f"{tally[Verdict.DOES_NOT_COMPILE]} did not compile, {tally[Verdict.SAME_IMAGE]} changed no image."
    ]
    for mutant, outcome in sorted(results, key=lambda result: (result[0].file, result[0].offset)):
        if outcome.verdict != Verdict.CAUGHT and (outcome.verdict.counts or mutant.test):
            lines.append(f"  {outcome.verdict}: {mutant}")
    return "\n".join(lines)
