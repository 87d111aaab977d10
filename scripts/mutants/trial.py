"""Trying one mutant, in a process of its own."""

import enum
import functools
import multiprocessing
import os
import shutil
import signal
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from scripts.mutants.mutant import Mutant
from scripts.mutants.objects import reusing_objects
from scripts.mutants.suites import Case, flash_digest, run_test

from emgrig.errors import SetupError

# A test may take this much CPU time, so that a busy machine causes no time-out.
_LIMIT_S, _LIMIT_FACTOR = 60, 10


class Verdict(enum.StrEnum):
    CAUGHT = "caught"
    SURVIVED = "survived"
    TIMED_OUT = "timed out"
    DOES_NOT_COMPILE = "does not compile"
    SAME_IMAGE = "same image"

    @property
    def counts(self) -> bool:
        return self not in (Verdict.DOES_NOT_COMPILE, Verdict.SAME_IMAGE)


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    test: str = ""
    message: str = ""


def _judge(cases: Sequence[Case], suites: Path) -> Outcome:
    digest, verdict = functools.cache(flash_digest), Verdict.SAME_IMAGE
    for case in cases:
        signal.setitimer(signal.ITIMER_PROF, _LIMIT_S + _LIMIT_FACTOR * case.duration_s)
        try:
            if {image: digest(image) for image in case.images} == case.images:
                continue
        except SetupError as error:
            if "does not build" not in str(error):
                raise
            return Outcome(Verdict.DOES_NOT_COMPILE)
        status, message = run_test(suites / case.file, case.name)
        if status == "FAIL":
            return Outcome(Verdict.CAUGHT, case.full_name, message)
        verdict = Verdict.SURVIVED
    return Outcome(verdict)


class Trial:
    """Starts at once. `answer` becomes readable when it has ended."""

    def __init__(self, mutant: Mutant, cases: Sequence[Case], root: Path, work: Path) -> None:
        self.mutant = mutant
        self._scratch = Path(tempfile.mkdtemp(prefix="trial-", dir=work))
        context = multiprocessing.get_context("fork")  # The child inherits what is imported and compiled.
        self.answer, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=self._run, args=(cases, root, work, sender), daemon=True)
        self._process.start()
        sender.close()

    def _run(self, cases: Sequence[Case], root: Path, work: Path, sender: Connection) -> None:
        firmware = shutil.copytree(root / "firmware", self._scratch / "firmware")
        self.mutant.plant(firmware)
        os.environ.update(EMGRIG_FIRMWARE_DIR=str(firmware), EMGRIG_CACHE_DIR=str(self._scratch))
        os.chdir(self._scratch)
        with reusing_objects(work / "objects", self._scratch):
            sender.send(_judge(cases, root / "robot_tests"))

    def outcome(self) -> Outcome:
        try:
            outcome: Outcome = self.answer.recv()
            return outcome
        except EOFError:
            self._process.join()
            if self._process.exitcode == -signal.SIGPROF:
                return Outcome(Verdict.TIMED_OUT)
            raise SystemExit(
                f"The trial of {self.mutant} ended with status {self._process.exitcode}."
            ) from None
        finally:
            self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        shutil.rmtree(self._scratch, ignore_errors=True)
