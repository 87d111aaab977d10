"""The realistic bugs of named.toml: each breaks one promise of the manual."""

import tomllib
from pathlib import Path

from scripts.mutants.mutant import Mutant

_LIST = Path(__file__).with_suffix(".toml")


def named_bugs(firmware: Path) -> list[Mutant]:
    bugs = []
    for name, bug in tomllib.loads(_LIST.read_text()).items():
        source = (firmware / bug["file"]).read_text()
        if (count := source.count(bug["old"])) != 1:
            raise SystemExit(
                f"{bug['file']} holds {bug['old']!r} {count} times, not once. Mend [{name}] in {_LIST}."
            )
        start = source.index(bug["old"])
        bugs.append(
            Mutant.at(bug["file"], source, (start, start + len(bug["old"])), bug["new"], name, bug["test"])
        )
    return bugs
