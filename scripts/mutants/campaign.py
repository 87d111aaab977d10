"""Trying mutants until enough of them count."""

import os
from collections.abc import Iterable
from importlib import import_module
from multiprocessing.connection import wait
from pathlib import Path

from scripts.mutants.journal import Journal, checkout_digest
from scripts.mutants.mutant import Mutant
from scripts.mutants.objects import reusing_objects
from scripts.mutants.order import in_order
from scripts.mutants.suites import libraries, survey
from scripts.mutants.trial import Outcome, Trial

Results = list[tuple[Mutant, Outcome]]


class Campaign:
    def __init__(self, root: Path, work: Path, jobs: int) -> None:
        """Checks the unchanged firmware, unless that has been done for this very checkout."""
        self._root, self._work, self._jobs = root, work, jobs
        work.mkdir(parents=True, exist_ok=True)
        # Without the public data the figure is the same on every machine.
        for name in "EMGRIG_DATA", "EMGRIG_FETCH_DIR":
            os.environ.pop(name, None)
        os.environ.update(EMGRIG_FIRMWARE_DIR=str(root / "firmware"), EMGRIG_CACHE_DIR=str(work))
        os.chdir(work)  # Some tests leave a report.
        self._journal = Journal(work / "journal.json", checkout_digest(root))
        if not self._journal.cases:
            print("Running the suites on the unchanged firmware.", flush=True)
            with reusing_objects(work / "objects", work / "objects"):
                self._journal.cases = survey(root / "robot_tests")
            self._journal.save()
        for library in libraries(root / "robot_tests"):
            import_module(library)

    def run(self, mutants: Iterable[Mutant], count: int) -> Results:
        """The first `count` that compile and change an image, and those that were passed over."""
        waiting, results = iter(mutants), Results()
        trials: list[Trial] = []
        try:
            while True:
                wanted = count - sum(outcome.verdict.counts for _, outcome in results)
                if len(trials) < min(wanted, self._jobs) and (mutant := next(waiting, None)):
                    if mutant.id in self._journal.outcomes:
                        results.append((mutant, self._journal.outcomes[mutant.id]))
                    else:
                        trials.append(self._start(mutant))
                elif trials:
                    results.append(self._finish_one(trials))
                else:
                    return results
        finally:
            for trial in trials:
                trial.close()

    def _start(self, mutant: Mutant) -> Trial:
        cases = in_order(self._journal.cases, mutant, self._journal.catchers.get(mutant.id))
        if not cases:
            raise SystemExit(
                f"{mutant.kind} names the test {mutant.test!r}, which does not exist or was skipped."
            )
        return Trial(mutant, cases, self._root, self._work)

    def _finish_one(self, trials: list[Trial]) -> tuple[Mutant, Outcome]:
        ready = wait([trial.answer for trial in trials])
        trial = next(trial for trial in trials if trial.answer in ready)
        trials.remove(trial)
        outcome = trial.outcome()
        self._journal.note(trial.mutant, outcome)
        print(f"{outcome.verdict:16} {trial.mutant}{outcome.test and '  by '}{outcome.test}", flush=True)
        return trial.mutant, outcome
