"""Says which tests Robot skipped and why: python scripts/skipped.py results/output.xml"""

import sys
from collections import defaultdict
from pathlib import Path

from robot.api import ExecutionResult
from robot.errors import DataError


def skipped_summary(output: Path) -> str:
    try:
        tests = list(ExecutionResult(output, include_keywords=False).suite.all_tests)
    except DataError:
        return f"Robot left no readable {output}, so what it skipped is unknown."
    by_reason: dict[str, list[str]] = defaultdict(list)
    for test in (skipped := [test for test in tests if test.skipped]):
        reason = test.message.removeprefix("Skipped in parent suite setup:").strip()
        by_reason[reason].append(test.full_name.partition(".")[2])
    if not skipped:
        return f"None of the {len(tests)} tests was skipped."
    lines = [f"{len(skipped)} of {len(tests)} tests were skipped, and so checked nothing."]
    for reason, names in by_reason.items():
        lines += [f"  {reason}", *(f"    {name}" for name in names)]
    return "\n".join(lines)


if __name__ == "__main__":
    print(skipped_summary(Path(sys.argv[1])))
