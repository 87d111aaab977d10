"""A budget's checks as JUnit XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from emgrig.budget.assessment import Budget
from emgrig.report.headlines import identity
from emgrig.report.text import printable


def budget_junit(budget: Budget) -> bytes:
    name = printable(f"budget.{budget.run.firmware.name}")
    totals = {"tests": str(len(budget.checks)), "failures": str(len(budget.failures)), "errors": "0"}
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, name=name, skipped="0", time=f"{budget.run.wall_s:.3f}")
    properties = SubElement(suite, "properties")
    for key, value in identity(budget):
        SubElement(properties, "property", name=key, value=printable(value))
    for check in budget.checks:
        case = SubElement(suite, "testcase", classname=name, name=printable(check.name), time="0")
        if check.failure is not None:
            lines = [printable(line) for line in check.failure.split("\n")]
            SubElement(case, "failure", message=lines[0]).text = "\n".join(lines)
        SubElement(case, "system-out").text = printable(f"{check.measured}; limit {check.limit}")
    SubElement(suite, "system-err").text = "\n".join(map(printable, budget.warnings))
    indent(root)
    content: bytes = tostring(root, "utf-8", xml_declaration=True)
    return content + b"\n"
