"""A run or a budget once more in other corners."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from emgrig.budget.document import findings_document
from emgrig.checks.verdict import Check
from emgrig.run.corners import Corner, how_to_repeat
from emgrig.run.findings import Finding


@dataclass(frozen=True)
class CornerVerdict:
    corner: Corner
    failures: Sequence[str]
    findings: Sequence[Finding]

    @property
    def check(self) -> Check:
        failure = "\n".join(
            (f"In {self.corner.description}:", *self.failures, how_to_repeat(self.corner, "--corners "))
        )
        return Check(
            f"Failures in corner {self.corner}",
            str(len(self.failures)),
            "0",
            failure if self.failures else None,
        )

    def document(self) -> dict[str, Any]:
        return {
            "corner": str(self.corner),
            "passed": not self.failures,
            "failures": list(self.failures),
            "findings": findings_document(self.findings),
        }


def further_findings(known: Sequence[Finding], verdicts: Sequence[CornerVerdict]) -> list[str]:
    """Those of a rule and place that only a corner showed. Their messages differ with the clock."""
    seen, lines = {(finding.id, finding.place) for finding in known}, []
    for verdict in verdicts:
        for finding in verdict.findings:
            if not finding.is_waived and (finding.id, finding.place) not in seen:
                seen.add((finding.id, finding.place))
                lines.append(f"In corner {verdict.corner}: {finding}")
    return lines
