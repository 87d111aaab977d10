"""One change to one file of the firmware."""

import hashlib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Mutant:
    file: str
    """Within firmware/."""
    offset: int
    line: int
    old: str
    new: str
    kind: str
    """The operator that made it, or the promise that a named bug breaks."""
    test: str | None = None
    """For a named bug: the one test that has to catch it."""

    @classmethod
    def at(
        cls, file: str, source: str, span: tuple[int, int], new: str, kind: str, test: str | None = None
    ) -> "Mutant":
        start, end = span
        return cls(file, start, source.count("\n", 0, start) + 1, source[start:end], new, kind, test)

    @property
    def id(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:8]

    def applied_to(self, source: str) -> str:
        return source[: self.offset] + self.new + source[self.offset + len(self.old) :]

    def plant(self, firmware: Path) -> None:
        path = firmware / self.file
        path.write_text(self.applied_to(path.read_text()))

    def __str__(self) -> str:
        old, new = (" ".join(text.split()) for text in (self.old, self.new))
        return f"{self.id} firmware/{self.file}:{self.line} ({self.kind}): `{old}` -> `{new}`"
