"""A run's findings, as each form of report shows them."""

from emgrig.formatting import moment
from emgrig.report.text import Table, printable
from emgrig.run.findings import Finding, unwaived
from emgrig.run.record import Run


def findings_table(run: Run) -> Table:
    rows = [
        (each.id + " (allowed)" * each.is_waived, each.message, each.place, moment(each.time_s), each.source)
        for each in sorted(run.findings, key=lambda each: each.is_waived)
    ]
    headings = ("Id<", "What, and the cure<", "Where<", "First at", "Source of the rule<")
    return Table("Findings", headings, rows)


def finding_lines(run: Run, most: int | None = None) -> list[str]:
    """For the terminal. With `most`, one line for each of the first few ids, and no source."""
    found = unwaived(run.findings)
    if most is None:
        lines = [f"Finding: {finding} Source: {finding.source}." for finding in found]
    else:
        firsts = [each for index, each in enumerate(found) if each.id not in _ids(found[:index])][:most]
        lines = [f"Finding: {finding}" for finding in firsts]
        lines += [f"... and {len(found) - len(firsts):,} more findings (--all)"] * (len(found) > len(firsts))
    if waived := _ids([finding for finding in run.findings if finding.is_waived]):
        lines.append(f"Allowed findings: {', '.join(waived)}")
    return [printable(line) for line in lines]


def _ids(findings: list[Finding]) -> list[str]:
    return list(dict.fromkeys(finding.id for finding in findings))
