"""A budget's checks as JUnit XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from emgrig.budget.assessment import Budget
from emgrig.report.headlines import identity
from emgrig.report.text import printable
from emgrig.run.findings import unwaived


def budget_junit(budget: Budget) -> bytes:
    name = printable(f"budget.{budget.run.firmware.name}")
    # A strict run fails its check of findings. Either way each is a case, for a CI's list to show.
    findings = budget.run.findings
    totals = {
        "tests": str(len(budget.checks) + len(findings)),
        "failures": str(len(budget.failures)),
        "errors": "0",
    }
    root = Element("testsuites", totals)
    suite = SubElement(
        root, "testsuite", totals, name=name, skipped=str(len(findings)), time=f"{budget.run.wall_s:.3f}"
    )
    properties = SubElement(suite, "properties")
    for key, value in identity(budget):
        SubElement(properties, "property", name=key, value=printable(value))
    for check in budget.checks:
        case = SubElement(suite, "testcase", classname=name, name=printable(check.name), time="0")
        if check.failure is not None:
            lines = [printable(line) for line in check.failure.split("\n")]
            SubElement(case, "failure", message=lines[0]).text = "\n".join(lines)
        SubElement(case, "system-out").text = printable(f"{check.measured}; limit {check.limit}")
    for number, finding in enumerate(findings, 1):
        title = f"Finding {number}: {finding.id}" + " (allowed)" * finding.is_waived
        case = SubElement(suite, "testcase", classname=f"{name}.findings", name=title, time="0")
        SubElement(case, "skipped", message=printable(finding.note))
        SubElement(case, "system-out").text = printable(f"{finding} Source: {finding.source}.")
    SubElement(suite, "system-err").text = "\n".join(
        map(printable, (*budget.warnings, *map(str, unwaived(findings))))
    )
    indent(root)
    content: bytes = tostring(root, "utf-8", xml_declaration=True)
    return content + b"\n"
