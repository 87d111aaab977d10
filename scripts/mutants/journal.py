"""What earlier runs found, so that a run goes on where it stopped."""

import hashlib
import json
import os
from dataclasses import asdict
from pathlib import Path

from scripts.mutants.mutant import Mutant
from scripts.mutants.suites import Case
from scripts.mutants.trial import Outcome, Verdict

from emgrig.files import write_whole

_FOLDERS = ("firmware", "robot_tests", "sim", "tools")


def checkout_digest(root: Path) -> str:
    """Of all that a verdict depends on."""
    digest = hashlib.sha256()
    for path in sorted(path for folder in _FOLDERS for path in (root / folder).rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(os.fsencode(path.relative_to(root)) + path.read_bytes())
    return digest.hexdigest()


class Journal:
    """After any change to the checkout, all that it keeps is which test caught which mutant."""

    def __init__(self, path: Path, digest: str) -> None:
        self._path, self._digest = path, digest
        stored = json.loads(path.read_text()) if path.exists() else {}
        self.catchers: dict[str, str] = stored.get("catchers", {})
        if stored.get("digest") != digest:
            stored = {}
        self.cases = [Case(**case) for case in stored.get("cases", [])]
        self.outcomes = {
            id: Outcome(Verdict(each["verdict"]), each["test"], each["message"])
            for id, each in stored.get("outcomes", {}).items()
        }

    def note(self, mutant: Mutant, outcome: Outcome) -> None:
        self.outcomes[mutant.id] = outcome
        if outcome.test:
            self.catchers[mutant.id] = outcome.test
        self.save()

    def save(self) -> None:
        content = {
            "digest": self._digest,
            "outcomes": {id: asdict(outcome) for id, outcome in self.outcomes.items()},
            "catchers": self.catchers,
            "cases": [asdict(case) for case in self.cases],
        }
        write_whole(self._path, json.dumps(content, indent=1))
