"""Repeating a suite's tests in corners."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from emgrig.run.corners import NOMINAL, Corner


class Repetition(NamedTuple):
    corner: Corner
    is_setup: bool = False
    """It stands for the suite's setup, whose board or variables the corner's tests may use."""


def repeat_in_corners(suite: Any, corners: Sequence[Corner]) -> dict[int, Repetition]:
    """Replaces the suite's tests. Returns what each of the new ones is, by its `id`."""
    repeated = [test for test in suite.tests if "nominal" not in test.tags]
    suite.tests = [test for test in suite.tests if NOMINAL in corners or "nominal" in test.tags]
    repetitions = {}
    for corner in corners if repeated else ():
        if corner == NOMINAL:
            continue
        if suite.has_setup:
            again = suite.tests.create(f"Suite Setup [{corner}]")
            for fixture in filter(None, (suite.teardown, suite.setup)):
                again.body.create_keyword(fixture.name, fixture.args, lineno=fixture.lineno)
            repetitions[id(again)] = Repetition(corner, is_setup=True)
        for test in repeated:
            suite.tests.append(_copy(test, f"{test.name} [{corner}]"))
            repetitions[id(suite.tests[-1])] = Repetition(corner)
    return repetitions


def _copy(test: Any, name: str) -> Any:
    """`deepcopy` would take the suite along."""
    return type(test).from_dict({**test.to_dict(), "name": name})
