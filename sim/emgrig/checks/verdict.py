"""One line of the verdict."""

from collections.abc import Iterable
from dataclasses import dataclass

from emgrig.errors import CheckError


@dataclass(frozen=True)
class Check:
    name: str
    measured: str
    limit: str
    failure: str | None = None
    """What went wrong, in a sentence or two."""

    @property
    def passed(self) -> bool:
        return self.failure is None


def exceeds(measured: float, limit: float) -> bool:
    """A limit converted from time or percent may be a rounding error short of the value that it means."""
    return measured > limit * (1 + 1e-12)


def require(checks: Iterable[Check]) -> None:
    if failures := [check.failure for check in checks if check.failure is not None]:
        raise CheckError("\n".join(failures))
